//! Translates the body of a loop into vector steps, and hands out their registers.

use rustc_hash::FxHashMap;

use super::Walk;
use crate::ir::{Cond, Inst, Op, Test, Type, VECTOR_BYTES, VECTOR_REGISTERS, Value, VectorOp, VectorStep, magic};

#[derive(Clone, Copy)]
pub struct Step {
    pub step: VectorStep,
    /// The instruction that it is a part of.
    pub source: Value,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Splat {
    Value(Value),
    Constant(i64),
    /// The counter of each lane's first turn.
    Counter,
}

#[derive(Default)]
pub struct Program {
    /// The registers to fill before the loop.
    pub splats: Vec<(Splat, u8)>,
    pub steps: Vec<Step>,
}

struct Translator<'a> {
    walk: Walk<'a>,
    lane: Type,
    sums: &'a [Value],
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
        Op::Store | Op::Shl | Op::Shr | Op::Sar | Op::Div | Op::Rem | Op::SignExtend => &inst.args[..1],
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
            sums,
            program,
            source: Value::ZERO,
            registers,
            untouched: VECTOR_REGISTERS,
            free: Vec::new(),
        };
        let mut gathered = Vec::new();
        for &phi in sums {
            let register = translator.untouched.next()?;
            let is_extreme = function[function.phi_input(phi, 1)].op == Op::Select;
            translator.program.splats.push((Splat::Value(if is_extreme { phi } else { Value::ZERO }), register));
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
                translator.push(VectorOp::Or, to, next, next);
            }
        }
        if let Some(&counts) = translator.registers.get(&walk.counter.phi) {
            let turns = translator.splat(Splat::Constant((VECTOR_BYTES / lane.bytes()).into()))?;
            translator.source = walk.counter.phi;
            translator.push(VectorOp::Add, counts, counts, turns);
        }
        (!needed.is_empty()).then_some((translator.program, gathered))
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
        if let Some(&known) = self.registers.get(&value) {
            return Some(known);
        }
        let is_counter = value == self.walk.counter.phi;
        let register = (is_counter || self.walk.is_invariant(value)).then(|| self.untouched.next())??;
        self.program.splats.push((if is_counter { Splat::Counter } else { Splat::Value(value) }, register));
        self.registers.insert(value, register);
        Some(register)
    }

    fn splat(&mut self, splat: Splat) -> Option<u8> {
        let known = self.program.splats.iter().find(|&&(known, _)| known == splat).map(|&(_, register)| register);
        known.or_else(|| self.untouched.next().inspect(|&register| self.program.splats.push((splat, register))))
    }

    /// Whether `value` is `sum + long(x)` or that `long(x)`, the one place where lanes may be wider than the rest.
    fn is_wide_sum(&self, value: Value) -> bool {
        let function = self.walk.function;
        let adds_to_phi = |sum: Value, widened: Value| {
            let operands = function.defined_by(sum, Op::Add).map(|inst| [inst.args[0], inst.args[1]]);
            let is_sum = |phi: Value| self.sums.contains(&phi) && function.phi_input(phi, 1) == sum;
            operands.is_some_and(|[a, b]| (a == widened && is_sum(b)) || (b == widened && is_sum(a)))
        };
        let users = || self.walk.values().filter(|&user| function[user].args.contains(&value));
        let is_extension = |operand| !self.walk.is_invariant(operand) && function[operand].op == Op::SignExtend;
        (is_extension(value) && users().all(|user| adds_to_phi(user, value)))
            || function[value].args.into_iter().any(|operand| is_extension(operand) && adds_to_phi(value, operand))
    }

    fn translate(&mut self, value: Value, mut dying: Vec<Value>) -> Option<()> {
        let inst = Some(&self.walk.function[value]).filter(|inst| inst.ty == self.lane || self.is_wide_sum(value))?;
        let [mut a, mut b, ..] = inst.args;
        self.source = value;
        // A sum is best added to where it stands, and otherwise an operand that nothing else needs is overwritten.
        let is_sum = |operand: Value| self.sums.contains(&operand);
        if inst.op.is_commutative() && (is_sum(b) || (dying.contains(&b) && !dying.contains(&a) && !is_sum(a))) {
            (a, b) = (b, a);
        }
        let is_one_step = (Op::Add..=Op::Sar).contains(&inst.op) && self.shift_and_add(inst).is_none();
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
        if let Some((count, op)) = self.shift_and_add(inst) {
            let operand = self.register(inst.args[0])?;
            self.push(VectorOp::Shl, to, operand, count);
            self.push(op, to, to, operand);
            return Some(());
        }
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
            Op::SignExtend if is_narrow => VectorOp::Widen,
            Op::Div | Op::Rem if is_narrow => return self.divide(inst.op, to, a, constant?),
            Op::Compare if is_narrow => return self.select(inst.test(), to, Value::ONE, Value::ZERO),
            Op::Select if is_narrow => return self.select(inst.test(), to, inst.args[2], inst.args[3]),
            _ => return None,
        };
        let (a, b) = match op {
            VectorOp::Load => (0, 0),
            VectorOp::Store | VectorOp::Widen => (self.register(a)?, 0),
            VectorOp::Shl | VectorOp::Shr | VectorOp::Sar => (self.register(a)?, constant? as u8),
            _ => (self.register(a)?, self.register(b)?),
        };
        self.push(op, to, a, b);
        Some(())
    }

    /// The two steps that multiply by a constant next to a power of two. A real multiplication takes six.
    fn shift_and_add(&self, inst: &Inst) -> Option<(u8, VectorOp)> {
        let factor = self
            .walk
            .function
            .constant(inst.args[1])
            .filter(|factor| inst.op == Op::Mul && (3..1 << 30).contains(factor))?;
        let (power, op) = [(factor - 1, VectorOp::Add), (factor + 1, VectorOp::Sub)]
            .into_iter()
            .find(|(power, _)| power.count_ones() == 1)?;
        Some((power.ilog2() as u8, op))
    }

    fn divide(&mut self, op: Op, to: u8, dividend: Value, divisor: i64) -> Option<()> {
        let exponent = divisor.checked_ilog2().filter(|&exponent| exponent > 0)? as u8;
        let is_power = 1 << exponent == divisor;
        let (dividend, quotient) = (self.register(dividend)?, if op == Op::Div { to } else { self.fresh()? });
        if is_power {
            // A shift rounds down, so a negative dividend first gains `divisor - 1`.
            self.push(VectorOp::Sar, quotient, dividend, 31);
            self.push(VectorOp::Shr, quotient, quotient, 32 - exponent);
            self.push(VectorOp::Add, quotient, quotient, dividend);
            self.push(VectorOp::Sar, quotient, quotient, exponent);
        } else {
            self.multiply_by_inverse(quotient, dividend, divisor)?;
        }
        if op == Op::Rem {
            let (scaling, by) = if is_power {
                (VectorOp::Shl, exponent)
            } else {
                (VectorOp::Mul, self.splat(Splat::Constant(divisor))?)
            };
            self.push(scaling, quotient, quotient, by);
            self.push(VectorOp::Sub, to, dividend, quotient);
            self.free.push(quotient);
        }
        Some(())
    }

    fn multiply_by_inverse(&mut self, to: u8, dividend: u8, divisor: i64) -> Option<()> {
        let inverse = magic(divisor as u64, 32);
        let multiplier = self.splat(Splat::Constant(Type::I32.wrap(inverse.multiplier as i64)))?;
        let (sign, excess) = (self.fresh()?, self.fresh()?);
        self.push(VectorOp::Sar, sign, dividend, 31);
        // The unsigned product took a negative dividend for `2^32` more than it is.
        self.push(VectorOp::And, excess, sign, multiplier);
        self.push(VectorOp::MulHigh, to, dividend, multiplier);
        self.push(VectorOp::Sub, to, to, excess);
        self.push(VectorOp::Sar, to, to, inverse.shift.checked_sub(32)? as u8);
        self.push(VectorOp::Sub, to, to, sign);
        self.free.extend([sign, excess]);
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
