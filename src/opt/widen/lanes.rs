//! Translates the body of a loop into vector steps, and hands out their registers.

use rustc_hash::FxHashMap;

use super::Walk;
use crate::ir::{Cond, Inst, Op, Test, Type, VECTOR_REGISTERS, Value, VectorOp, VectorStep};

#[derive(Clone, Copy)]
pub struct Step {
    pub step: VectorStep,
    /// The instruction that it is a part of.
    pub source: Value,
}

#[derive(Default)]
pub struct Program {
    /// The registers to fill before the loop.
    pub splats: Vec<(Value, u8)>,
    pub steps: Vec<Step>,
}

struct Translator<'a> {
    walk: Walk<'a>,
    lane: Type,
    program: Program,
    source: Value,
    registers: FxHashMap<Value, u8>,
    /// Registers that nothing has used, which alone can hold a splat, and those that are free again.
    untouched: std::ops::Range<u8>,
    free: Vec<u8>,
}

/// The operands that become vectors.
fn lane_operands(inst: &Inst) -> &[Value] {
    match inst.op {
        Op::Load | Op::Phi => &[],
        Op::Store | Op::Shl | Op::Shr | Op::Sar | Op::Div | Op::Rem => &inst.args[..1],
        Op::Select => &inst.args,
        _ => &inst.args[..2],
    }
}

impl Program {
    /// Also gives the register of each of the `sums`. Fails if a step is lacking, or the registers run out.
    pub fn translate(walk: Walk, lane: Type, sums: &[Value]) -> Option<(Self, Vec<(Value, u8)>)> {
        let function = walk.function;
        let mut last_users: FxHashMap<Value, Value> =
            sums.iter().map(|&phi| (function.phi_input(phi, 1), phi)).collect();
        let mut needed = Vec::new();
        for value in walk.values().rev().filter(|&value| function[value].op > Op::Phi) {
            if function[value].op == Op::Store || last_users.contains_key(&value) {
                needed.push(value);
                lane_operands(&function[value])
                    .iter()
                    .for_each(|&operand| _ = last_users.entry(operand).or_insert(value));
            }
        }
        let (program, registers) = (Self::default(), FxHashMap::default());
        let mut translator = Translator {
            walk,
            lane,
            program,
            source: Value::ZERO,
            registers,
            untouched: VECTOR_REGISTERS,
            free: Vec::new(),
        };
        let mut gathered = Vec::new();
        for &phi in sums.iter().filter(|&&phi| function[phi].ty == lane) {
            let register = translator.untouched.next()?;
            let is_extreme = function[function.phi_input(phi, 1)].op == Op::Select;
            translator.program.splats.push((if is_extreme { phi } else { Value::ZERO }, register));
            translator.registers.insert(phi, register);
            gathered.push((phi, register));
        }
        for &value in needed.iter().rev() {
            let dies = |operand: &Value| {
                !walk.is_invariant(*operand) && function[*operand].op != Op::Phi && last_users[operand] == value
            };
            translator.translate(value, lane_operands(&function[value]).iter().copied().filter(dies).collect())?;
        }
        for &(phi, to) in &gathered {
            let next = *translator.registers.get(&function.phi_input(phi, 1))?;
            if next != to {
                translator.push(VectorOp::Shl, to, next, 0);
            }
        }
        (gathered.len() == sums.len() && !needed.is_empty()).then_some((translator.program, gathered))
    }
}

impl Translator<'_> {
    fn push(&mut self, op: VectorOp, to: u8, a: u8, b: u8) {
        self.program.steps.push(Step { step: VectorStep { op, to, a, b }, source: self.source });
    }

    fn fresh(&mut self) -> Option<u8> {
        self.free.pop().or_else(|| self.untouched.next())
    }

    fn register(&mut self, value: Value) -> Option<u8> {
        if self.walk.is_invariant(value) && !self.registers.contains_key(&value) {
            let register = self.untouched.next()?;
            self.program.splats.push((value, register));
            self.registers.insert(value, register);
        }
        self.registers.get(&value).copied()
    }

    fn translate(&mut self, value: Value, mut dying: Vec<Value>) -> Option<()> {
        let inst = Some(&self.walk.function[value]).filter(|inst| inst.ty == self.lane)?;
        let [mut a, mut b, ..] = inst.args;
        self.source = value;
        // A sum is best added to where it stands, and otherwise an operand that nothing else needs is overwritten.
        let is_sum = |operand: Value| !self.walk.is_invariant(operand) && self.walk.function[operand].op == Op::Phi;
        if inst.op.is_commutative() && (is_sum(b) || (dying.contains(&b) && !dying.contains(&a) && !is_sum(a))) {
            (a, b) = (b, a);
        }
        let is_one_step = (Op::Add..=Op::Sar).contains(&inst.op);
        let to = match inst.op {
            Op::Store => 0,
            _ if is_one_step && (is_sum(a) || dying.contains(&a)) => {
                dying.retain(|&operand| operand != a);
                self.register(a)?
            }
            _ => self.fresh()?,
        };
        self.compute(inst, to, a, b)?;
        self.registers.insert(value, to);
        dying.sort_unstable();
        dying.dedup();
        self.free.extend(dying.iter().map(|operand| self.registers[operand]));
        Some(())
    }

    fn compute(&mut self, inst: &Inst, to: u8, a: Value, b: Value) -> Option<()> {
        let (is_narrow, constant) = (self.lane == Type::I32, self.walk.function.constant(b));
        let op = match inst.op {
            Op::Load => VectorOp::Load,
            Op::Store => VectorOp::Store,
            Op::Add => VectorOp::Add,
            Op::Sub => VectorOp::Sub,
            Op::And => VectorOp::And,
            Op::Or => VectorOp::Or,
            Op::Xor => VectorOp::Xor,
            Op::Shl => VectorOp::Shl,
            Op::Shr => VectorOp::Shr,
            Op::Sar if is_narrow => VectorOp::Sar,
            Op::Mul if is_narrow => VectorOp::Mul,
            Op::Div | Op::Rem if is_narrow => return self.divide(inst.op, to, a, constant?),
            Op::Compare if is_narrow => return self.select(inst.test(), to, Value::ONE, Value::ZERO),
            Op::Select if is_narrow => return self.select(inst.test(), to, inst.args[2], inst.args[3]),
            _ => return None,
        };
        let (a, b) = match op {
            VectorOp::Load => (0, 0),
            VectorOp::Store => (self.register(a)?, 0),
            VectorOp::Shl | VectorOp::Shr | VectorOp::Sar => (self.register(a)?, constant? as u8),
            _ => (self.register(a)?, self.register(b)?),
        };
        self.push(op, to, a, b);
        Some(())
    }

    /// A shift rounds down, so a negative dividend first gains `divisor - 1`.
    fn divide(&mut self, op: Op, to: u8, dividend: Value, divisor: i64) -> Option<()> {
        let exponent = divisor.checked_ilog2().filter(|&exponent| exponent > 0 && 1 << exponent == divisor)? as u8;
        let (dividend, quotient) = (self.register(dividend)?, if op == Op::Div { to } else { self.fresh()? });
        self.push(VectorOp::Sar, quotient, dividend, 31);
        self.push(VectorOp::Shr, quotient, quotient, 32 - exponent);
        self.push(VectorOp::Add, quotient, quotient, dividend);
        self.push(VectorOp::Sar, quotient, quotient, exponent);
        if op == Op::Rem {
            self.push(VectorOp::Shl, quotient, quotient, exponent);
            self.push(VectorOp::Sub, to, dividend, quotient);
            self.free.push(quotient);
        }
        Some(())
    }

    fn select(&mut self, test: Test, to: u8, if_true: Value, if_false: Value) -> Option<()> {
        let op = match test.cond {
            _ if test.ty != self.lane => return None,
            Cond::Eq => VectorOp::Equal,
            Cond::Gt => VectorOp::Greater,
            Cond::Lt => return self.select(test.swapped(), to, if_true, if_false),
            Cond::Ne | Cond::Le | Cond::Ge => return self.select(test.negated(), to, if_false, if_true),
            _ => return None,
        };
        let [a, b, if_true, if_false] = [test.a, test.b, if_true, if_false].map(|value| self.register(value));
        let chosen = self.fresh()?;
        self.push(op, to, a?, b?);
        self.push(VectorOp::And, chosen, to, if_true?);
        self.push(VectorOp::AndNot, to, to, if_false?);
        self.push(VectorOp::Or, to, to, chosen);
        self.free.push(chosen);
        Some(())
    }
}
