//! Encodes the instructions that compute, compare and store. A result may share a register with any operand.

use std::hint::select_unpredictable;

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

impl Emitter<'_, '_> {
    /// Deals with the most usual instructions, which compute a register from a register and one other operand.
    #[inline(always)]
    pub(super) fn plain_arithmetic(&mut self, inst: &Inst, assignment: &Assignment) -> bool {
        let is_plain = (Op::Add..=Op::Shl).contains(&inst.op);
        let (true, Some(to), [Some(a), b, ..]) = (is_plain, assignment.result, assignment.operands) else {
            return false;
        };
        match (matches!(inst.fused, Fused::No) & (inst.op != Op::Shl), b) {
            (true, Some(b)) => self.on_registers(inst, to, a, b),
            _ if inst.args[1].is_inst() => self.on_memory(inst, assignment, to, a),
            _ => self.on_immediate(inst, to, a),
        }
    }

    #[inline(never)]
    fn on_memory(&mut self, inst: &Inst, assignment: &Assignment, to: Reg, a: Reg) -> bool {
        if !matches!(inst.fused, Fused::Load) {
            return false;
        }
        let place = self.memory(inst, assignment);
        if (a != to) & place.uses(to) {
            return false;
        }
        self.buffer.move_register(inst.ty, to, a);
        self.buffer.combine(inst.op, inst.ty, to, place);
        true
    }

    #[inline(never)]
    fn on_immediate(&mut self, inst: &Inst, to: Reg, a: Reg) -> bool {
        let (a, b) = (Operand::reg(a), Operand::Immediate(inst.args[1].immediate()));
        match inst.op {
            _ if !matches!(inst.fused, Fused::No) => return false,
            Op::Add => self.binary_inline(Op::Add, inst.ty, to, a, b),
            Op::Mul => self.binary_inline(Op::Mul, inst.ty, to, a, b),
            Op::Shl => self.shift(Shift::Shl, inst.ty, to, a, b),
            _ => return false,
        }
        true
    }

    #[inline(always)]
    fn on_registers(&mut self, inst: &Inst, to: Reg, a: Reg, b: Reg) -> bool {
        let (a, b) = select_unpredictable(inst.op.is_commutative() & (b == to), (b, a), (a, b));
        if (a != to) & ((b == to) | (inst.op == Op::Add)) {
            if inst.op == Op::Add {
                self.buffer.lea(inst.ty, to, Place::Indexed { base: a, index: b, scale: 0, offset: 0 });
            }
            return inst.op == Op::Add;
        }
        self.buffer.move_register(inst.ty, to, a);
        self.buffer.combine(inst.op, inst.ty, to, Place::Reg(b));
        true
    }

    #[inline]
    pub(super) fn compute(&mut self, at: usize, inst: &Inst, assignment: &Assignment, to: Reg) {
        let ty = inst.ty;
        let first = |emitter: &Self| emitter.operand(inst, assignment, 0);
        match inst.op {
            Op::Load => self.buffer.load(ty, to, self.memory(inst, assignment)),
            Op::Lea => self.buffer.lea(ty, to, self.memory(inst, assignment)),
            Op::Add | Op::Sub | Op::Mul | Op::And | Op::Or | Op::Xor => {
                self.binary(inst.op, ty, to, first(self), self.second(inst, assignment));
            }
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

    #[inline(never)]
    pub(super) fn binary(&mut self, op: Op, ty: Type, to: Reg, a: Operand, b: Operand) {
        self.binary_inline(op, ty, to, a, b);
    }

    /// Where the operation and the kinds of operand are known, little of this is left.
    #[inline(always)]
    fn binary_inline(&mut self, op: Op, ty: Type, to: Reg, mut a: Operand, mut b: Operand) {
        if op.is_commutative() && (b == Operand::reg(to) || matches!(a, Operand::Immediate(_))) {
            (a, b) = (b, a);
        }
        let is_in_place = a == Operand::reg(to);
        match (op, a, b) {
            (Op::Add, Operand::Place(Place::Reg(base)), Operand::Immediate(offset)) if !is_in_place => {
                self.buffer.lea(ty, to, Place::Based { base, offset });
            }
            (Op::Add, Operand::Place(Place::Reg(base)), Operand::Place(Place::Reg(index))) if !is_in_place => {
                self.buffer.lea(ty, to, Place::Indexed { base, index, scale: 0, offset: 0 });
            }
            (Op::Mul, Operand::Place(Place::Reg(base)), Operand::Immediate(factor @ (3 | 5 | 9))) => {
                let scale = (factor - 1).trailing_zeros() as u8;
                self.buffer.lea(ty, to, Place::Indexed { base, index: base, scale, offset: 0 });
            }
            (Op::Mul, Operand::Place(from), Operand::Immediate(factor)) => {
                self.buffer.multiply_immediate(ty, to, from, factor);
            }
            (Op::Sub, Operand::Immediate(0), _) => {
                self.copy(ty, to, b);
                self.buffer.unary(Unary::Neg, ty, Place::Reg(to));
            }
            (Op::Xor, _, Operand::Immediate(-1)) => {
                self.copy(ty, to, a);
                self.buffer.unary(Unary::Not, ty, Place::Reg(to));
            }
            _ => {
                let accumulator = if !is_in_place && b.uses(to) { RAX } else { to };
                self.copy(ty, accumulator, a);
                match (op, b) {
                    (Op::Mul, Operand::Immediate(by)) => self.buffer.multiply_immediate(ty, to, Place::Reg(to), by),
                    (_, Operand::Place(from)) => self.buffer.combine(op, ty, accumulator, from),
                    (_, Operand::Immediate(b)) => self.buffer.alu_immediate(alu_for(op), ty, Place::Reg(to), b),
                }
                self.copy(ty, to, Operand::reg(accumulator));
            }
        }
    }

    #[inline(always)]
    pub(super) fn shift(&mut self, shift: Shift, ty: Type, to: Reg, a: Operand, count: Operand) {
        match (shift, a, count) {
            (Shift::Shl, Operand::Place(Place::Reg(base)), Operand::Immediate(1)) => {
                self.binary(Op::Add, ty, to, Operand::reg(base), a);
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
