//! Encodes the instructions that compute, compare and store. A result may share a register with any operand.

use super::Emitter;
use super::operands::Operand;
use crate::ir::{Cond, Fused, Inst, Op, Type};
use crate::regalloc::{Assignment, Reg};
use crate::x64::abi::{RAX, RCX};
use crate::x64::encode::{Alu, Place, Shift, Unary};

fn alu_for(op: Op) -> Alu {
    match op {
        Op::Add => Alu::Add,
        Op::Sub => Alu::Sub,
        Op::And => Alu::And,
        Op::Or => Alu::Or,
        _ => Alu::Xor,
    }
}

impl Emitter<'_> {
    /// Any operation from `Add` to `Xor`. Most compute a register from a register and one other operand.
    #[inline(never)]
    pub(super) fn arithmetic(&mut self, inst: &Inst, assignment: &Assignment) {
        let (op, ty, Some(to)) = (inst.op, inst.ty, assignment.result) else { return };
        match (inst.fused, assignment.operands) {
            (Fused::No, [Some(a), Some(b), ..]) => self.on_registers(op, ty, to, a, b),
            (Fused::No, [Some(a), ..]) if !inst.right().is_inst() => {
                self.on_immediate(op, ty, to, Place::Reg(a), inst.right().immediate());
            }
            _ => self.on_any_operands(inst, assignment, to),
        }
    }

    #[inline(never)]
    fn on_any_operands(&mut self, inst: &Inst, assignment: &Assignment, to: Reg) {
        self.binary(inst.op, inst.ty, to, self.operand(inst, assignment, 0), self.second(inst, assignment));
    }

    #[inline(always)]
    pub(super) fn on_registers(&mut self, op: Op, ty: Type, to: Reg, a: Reg, b: Reg) {
        let (op, other) = match op {
            _ if a == to => (op, b),
            Op::Sub if b == to => {
                self.buffer.unary(Unary::Neg, ty, Place::Reg(to));
                (Op::Add, a)
            }
            _ if b == to => (op, a),
            Op::Add => return self.buffer.lea(ty, to, Place::Indexed { base: a, index: b, scale: 0, offset: 0 }),
            _ => {
                self.buffer.load(ty, to, Place::Reg(a));
                (op, b)
            }
        };
        self.buffer.combine(op, ty, to, Place::Reg(other));
    }

    #[inline(always)]
    fn on_immediate(&mut self, op: Op, ty: Type, to: Reg, a: Place, b: i32) {
        match (op, a, b) {
            (Op::Add, Place::Reg(base), offset) if base != to => self.buffer.lea(ty, to, Place::Based { base, offset }),
            (Op::Mul, Place::Reg(base), 3 | 5 | 9) => {
                let scale = (b - 1).trailing_zeros() as u8;
                self.buffer.lea(ty, to, Place::Indexed { base, index: base, scale, offset: 0 });
            }
            (Op::Mul, ..) => self.buffer.multiply_immediate(ty, to, a, b),
            _ => {
                self.copy(ty, to, Operand::Place(a));
                match (op, b) {
                    (Op::Xor, -1) => self.buffer.unary(Unary::Not, ty, Place::Reg(to)),
                    _ => self.buffer.alu_immediate(alu_for(op), ty, Place::Reg(to), b),
                }
            }
        }
    }

    #[inline(never)]
    pub(super) fn load(&mut self, inst: &Inst, assignment: &Assignment) {
        if let Some(to) = assignment.result {
            self.buffer.load(inst.ty, to, self.memory(inst, assignment));
        }
    }

    /// The instructions that are less usual.
    #[inline(never)]
    pub(super) fn compute(&mut self, at: usize, inst: &Inst, assignment: &Assignment) {
        let to = match (inst.op, assignment.result) {
            (Op::Allocate, _) => return self.allocate(at, inst, assignment),
            (Op::Fail, _) => return self.fail(inst, assignment),
            (_, Some(to)) => to,
            (_, None) => return,
        };
        let ty = inst.ty;
        let first = |emitter: &Self| emitter.operand(inst, assignment, 0);
        match inst.op {
            Op::Param => self.buffer.load(Type::I32, to, Place::Reg(to)),
            Op::Lea => self.buffer.lea(ty, to, self.memory(inst, assignment)),
            Op::Shl | Op::Shr | Op::Sar => {
                self.shift(Shift::of(inst.op), ty, to, first(self), self.second(inst, assignment));
            }
            Op::MulHigh => self.multiply_high(inst, assignment, to),
            Op::DivUnsigned => self.divide_unsigned(inst, assignment, to),
            Op::HasAvx2 => self.test_for_avx2(at, to),
            Op::Div | Op::Rem => self.divide(at, inst, assignment, to),
            Op::SignExtend | Op::Truncate => {
                let from = if inst.fused == Fused::Load { self.second(inst, assignment) } else { first(self) };
                match (from, inst.op) {
                    (Operand::Place(place), Op::SignExtend) => self.buffer.sign_extend(to, place),
                    (Operand::Place(place), _) => self.buffer.load(Type::I32, to, place),
                    (immediate, _) => self.copy(ty, to, immediate),
                }
            }
            Op::ZeroExtend => self.copy(Type::I32, to, first(self)),
            Op::Compare => {
                let cond = self.compare(inst, assignment);
                self.buffer.set_al(cond);
                self.buffer.zero_extend_al(to);
            }
            Op::Select => self.select(inst, assignment, to),
            _ => self.copy(ty, to, first(self)),
        }
    }

    #[inline(always)]
    pub(super) fn binary(&mut self, op: Op, ty: Type, to: Reg, mut a: Operand, mut b: Operand) {
        if op.is_commutative() && (b == Operand::reg(to) || matches!(a, Operand::Immediate(_))) {
            (a, b) = (b, a);
        }
        match (a, b) {
            (Operand::Place(a), Operand::Immediate(b)) => self.on_immediate(op, ty, to, a, b),
            (Operand::Immediate(0), _) if op == Op::Sub => {
                self.copy(ty, to, b);
                self.buffer.unary(Unary::Neg, ty, Place::Reg(to));
            }
            (_, Operand::Place(from)) => {
                let accumulator = if a != Operand::reg(to) && from.uses(to) { RAX } else { to };
                self.copy(ty, accumulator, a);
                self.buffer.combine(op, ty, accumulator, from);
                self.buffer.move_register(ty, to, accumulator);
            }
            _ => unreachable!("an operation on constants is folded"),
        }
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, shift: Shift, ty: Type, to: Reg, a: Operand, count: Operand) {
        match (shift, a, count) {
            (Shift::Shl, Operand::Place(Place::Reg(base)), Operand::Immediate(1)) => {
                self.on_registers(Op::Add, ty, to, base, base);
            }
            (_, _, Operand::Immediate(count)) => {
                self.copy(ty, to, a);
                self.buffer.shift(shift, ty, to, Some(count as u32));
            }
            _ if self.settings.has_v3 => self.shift_by_any_register(shift, ty, to, a, count),
            _ => {
                let accumulator = if to == RCX { RAX } else { to };
                self.copy(Type::I32, RCX, count);
                self.copy(ty, accumulator, a);
                self.buffer.shift(shift, ty, accumulator, None);
                self.copy(ty, to, Operand::reg(accumulator));
            }
        }
    }

    #[inline(never)]
    fn shift_by_any_register(&mut self, shift: Shift, ty: Type, to: Reg, a: Operand, count: Operand) {
        let (from, count) = match (a, count) {
            (Operand::Place(from), _) => (from, self.in_register(ty, count)),
            (_, Operand::Place(Place::Reg(count))) => (Place::Reg(self.in_register(ty, a)), count),
            _ => {
                self.copy(ty, to, count);
                (Place::Reg(self.in_register(ty, a)), to)
            }
        };
        self.buffer.shift_by_register(shift, ty, to, from, count);
    }

    /// Sets the flags for the test of `inst`, and gives the condition under which it holds.
    pub(super) fn compare(&mut self, inst: &Inst, assignment: &Assignment) -> Cond {
        let ty = inst.compared;
        let (mut cond, mut a, mut b) = (inst.cond, self.operand(inst, assignment, 0), self.second(inst, assignment));
        if let Operand::Immediate(_) = a {
            (cond, a, b) = (cond.swapped(), b, a);
        }
        match (inst.fused == Fused::Mask, a, b) {
            (true, Operand::Place(a), Operand::Immediate(mask)) => self.buffer.test_immediate(ty, a, mask),
            (false, Operand::Place(Place::Reg(a)), Operand::Immediate(0)) => self.buffer.test(ty, Place::Reg(a), a),
            (false, Operand::Place(a), Operand::Immediate(b)) => self.buffer.alu_immediate(Alu::Cmp, ty, a, b),
            (is_mask, _, Operand::Place(b)) => match self.in_register(ty, a) {
                a if is_mask => self.buffer.test(ty, b, a),
                a => self.buffer.alu(Alu::Cmp, ty, a, b),
            },
            (_, Operand::Immediate(_), Operand::Immediate(_)) => unreachable!("a test of constants is folded"),
        }
        cond
    }

    fn select(&mut self, inst: &Inst, assignment: &Assignment, to: Reg) {
        let mut cond = self.compare(inst, assignment);
        let (mut if_true, mut if_false) = (self.operand(inst, assignment, 2), self.operand(inst, assignment, 3));
        let is_register = |operand| matches!(operand, Operand::Place(Place::Reg(_)));
        if if_true == Operand::reg(to) || (!is_register(if_true) && if_false != Operand::reg(to)) {
            (cond, if_true, if_false) = (cond.negated(), if_false, if_true);
        }
        let chosen = self.in_register(inst.ty, if_true);
        self.copy(inst.ty, to, if_false);
        self.buffer.move_if(cond, inst.ty, to, chosen);
    }

    #[inline(never)]
    pub(super) fn store(&mut self, inst: &Inst, assignment: &Assignment) {
        let (ty, place) = (inst.ty, self.memory(inst, assignment));
        match (inst.fused, self.operand(inst, assignment, 0)) {
            (Fused::Update(op), Operand::Immediate(b)) => self.buffer.alu_immediate(alu_for(op), ty, place, b),
            (_, Operand::Immediate(immediate)) => self.buffer.store_immediate(ty, place, immediate),
            (fused, value) => match (fused, self.in_register(ty, value)) {
                (Fused::Update(op), value) => self.buffer.alu_into(alu_for(op), ty, place, value),
                (_, value) => self.buffer.store(ty, place, value),
            },
        }
    }
}
