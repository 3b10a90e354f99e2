//! Division by an invariant: computes the divisor's reciprocal in front of the loop, and multiplies by it inside.
//!
//! `while (c) { a[i] = a[i] / d; }` becomes `m = 2^63 / d + 1; while (c) { a[i] = a[i] * m >> 63; }`.
//!
//! For 32 bits the reciprocal is precise enough to give the quotient (Granlund and Montgomery, 1994), and the remainder
//! from the fraction (Lemire, Kaser and Kurz, 2019). For 64 bits it gives an estimate that is at most one too small
//! (Barrett, 1986). It is safe because the check of the divisor stays where it is, and zero gets the reciprocal of one.

use rustc_hash::FxHashMap;

use crate::ir::{Cond, Flags, Function, Inst, LoopId, Op, Test, Type, Value, Writer};
use crate::opt::analysis::Facts;
use crate::opt::analysis::invariants::is_outside;
use crate::opt::rewrite::{Changes, Copier, Rewriter, extend};

/// For one loop. Each takes two registers.
const MOST_DIVISORS: usize = 4;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut divisors = vec![Vec::new(); function.loops.len()];
    for block in &function.blocks {
        let Some(id) = block.in_loop.filter(|&id| !function.is_settled(id) && block.edge_count > 0) else { continue };
        for divisor in function.insts[block.insts()].iter().filter_map(|inst| variable_divisor(function, inst)) {
            let nest = std::iter::successors(Some(id), |&id| function[id].parent);
            if let Some(outermost) = nest.take_while(|&id| is_outside(function, &function[id], divisor)).last() {
                let known: &mut Vec<Value> = &mut divisors[outermost.0 as usize];
                known.extend((known.len() < MOST_DIVISORS && !known.contains(&divisor)).then_some(divisor));
            }
        }
    }
    divisors.iter().any(|divisors| !divisors.is_empty())
        && rewriter.rewrite(function, &mut Multiplier { divisors, reciprocals: FxHashMap::default() })
}

fn variable_divisor(function: &Function, inst: &Inst) -> Option<Value> {
    let is_division = matches!(inst.op, Op::Div | Op::Rem) && !inst.ty.is_vector();
    Some(inst.right()).filter(|&divisor| is_division && !function.is_floating(divisor))
}

#[derive(Clone, Copy)]
struct Reciprocal {
    /// -1 if the divisor is negative, else 0.
    sign: Value,
    /// This and the multiplier are unsigned `I64`s.
    magnitude: Value,
    multiplier: Value,
}

struct Multiplier {
    /// By loop, those whose reciprocals are computed in front of it.
    divisors: Vec<Vec<Value>>,
    reciprocals: FxHashMap<Value, Reciprocal>,
}

impl Changes for Multiplier {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (function, inst) = (copier.source, copier.translate(value));
        match variable_divisor(function, &function[value]).and_then(|divisor| self.reciprocals.get(&divisor)) {
            Some(&reciprocal) if inst.ty == Type::I32 => divide_narrow(copier.writer(), &inst, reciprocal),
            Some(&reciprocal) => divide_wide(copier.writer(), &inst, reciprocal),
            None => copier.copy(value),
        }
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let divisors = std::mem::take(&mut self.divisors[id.0 as usize]);
        for &divisor in &divisors {
            let (ty, copy) = (copier.source[divisor].ty, copier.get(divisor));
            self.reciprocals.insert(divisor, reciprocal(copier.writer(), ty, copy));
        }
        copier.repeat(self, id);
        self.reciprocals.retain(|divisor, _| !divisors.contains(divisor));
    }
}

fn sign_of(writer: &mut Writer, ty: Type, value: Value) -> Value {
    writer.binary(Op::Sar, ty, value, Value::small(ty.bits() as i32 - 1))
}

/// `value` if `sign` is 0, and its negation if that is -1.
fn with_sign(writer: &mut Writer, ty: Type, value: Value, sign: Value) -> Value {
    let flipped = writer.binary(Op::Xor, ty, value, sign);
    writer.binary(Op::Sub, ty, flipped, sign)
}

fn reciprocal(writer: &mut Writer, ty: Type, divisor: Value) -> Reciprocal {
    let sign = sign_of(writer, ty, divisor);
    let magnitude = with_sign(writer, ty, divisor, sign);
    let magnitude = writer.select(ty, Test::nonzero(ty, divisor), magnitude, Value::ONE);
    let magnitude = extend(writer, Op::ZeroExtend, ty, magnitude);
    let (scale, rounding) = if ty == Type::I32 { (writer.constant(i64::MIN), 1) } else { (Value::small(-1), 0) };
    let multiplier = writer.binary(Op::DivUnsigned, Type::I64, scale, magnitude);
    Reciprocal { sign, magnitude, multiplier: writer.binary(Op::Add, Type::I64, multiplier, Value::small(rounding)) }
}

/// The signs of the dividend and of the divisor.
fn signs(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> [Value; 2] {
    match inst.flags.has(Flags::NON_NEGATIVE) {
        true => [Value::ZERO; 2],
        false => [sign_of(writer, inst.ty, inst.left()), reciprocal.sign],
    }
}

/// The product of twice the dividend and the multiplier has the quotient in its upper half, and the fraction below.
fn divide_narrow(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> Value {
    let (Reciprocal { magnitude, multiplier, .. }, [sign, divisor_sign]) =
        (reciprocal, signs(writer, inst, reciprocal));
    let wide = writer.convert(if sign == Value::ZERO { Op::ZeroExtend } else { Op::SignExtend }, inst.left());
    let doubled = writer.binary(Op::Add, Type::I64, wide, wide);
    let (left, right) = match inst.op {
        Op::Div => (doubled, multiplier),
        _ => (writer.binary(Op::Mul, Type::I64, doubled, multiplier), magnitude),
    };
    let high = writer.binary(Op::MulHigh, Type::I64, left, right);
    // Taken as unsigned, a negative `left` adds `right` to the upper half, and rounding down takes one away.
    let [high, right] = [high, right].map(|value| writer.convert(Op::Truncate, value));
    let excess = writer.binary(Op::Sub, Type::I32, right, Value::ONE);
    let excess = writer.binary(Op::And, Type::I32, excess, sign);
    let result = writer.binary(Op::Sub, Type::I32, high, excess);
    if inst.op == Op::Div { with_sign(writer, Type::I32, result, divisor_sign) } else { result }
}

fn divide_wide(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> Value {
    let (Reciprocal { magnitude, multiplier, .. }, [sign, divisor_sign]) =
        (reciprocal, signs(writer, inst, reciprocal));
    let (ty, dividend) = (Type::I64, with_sign(writer, Type::I64, inst.left(), sign));
    let estimate = writer.binary(Op::MulHigh, ty, dividend, multiplier);
    let product = writer.binary(Op::Mul, ty, estimate, magnitude);
    let rest = writer.binary(Op::Sub, ty, dividend, product);
    let is_short = Test::new(Cond::AboveEq, ty, rest, magnitude);
    if inst.op == Op::Rem {
        let less = writer.binary(Op::Sub, ty, rest, magnitude);
        let remainder = writer.select(ty, is_short, less, rest);
        return with_sign(writer, ty, remainder, sign);
    }
    let correction = writer.compare(ty, is_short);
    let (quotient, sign) =
        (writer.binary(Op::Add, ty, estimate, correction), writer.binary(Op::Xor, ty, sign, divisor_sign));
    with_sign(writer, ty, quotient, sign)
}
