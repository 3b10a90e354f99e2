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

/// For one loop. Each takes three registers.
const MOST_DIVISORS: usize = 4;
/// How many loops a reciprocal may move out of.
const MOST_LEVELS: usize = 8;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut divisors = vec![Vec::new(); function.loops.len()];
    for block in &function.blocks {
        let Some(id) = block.in_loop.filter(|&id| !function.is_settled(id) && block.edge_count > 0) else { continue };
        for divisor in function.insts[block.insts()].iter().filter_map(|inst| variable_divisor(function, inst)) {
            let nest = std::iter::successors(Some(id), |&id| function[id].parent).take(MOST_LEVELS);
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
    largest_remainder: Value,
    /// This and the multiplier are unsigned `I64`s.
    magnitude: Value,
    multiplier: Value,
    /// By how much the quotient of a negative number comes out too large.
    excess: Value,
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
    let largest_remainder = writer.binary(Op::Sub, ty, magnitude, Value::ONE);
    let magnitude = extend(writer, Op::ZeroExtend, ty, magnitude);
    let scale = if ty == Type::I32 { writer.constant(i64::MIN) } else { Value::small(-1) };
    let rounded_down = writer.binary(Op::DivUnsigned, Type::I64, scale, magnitude);
    let (multiplier, excess) = match ty {
        Type::I32 => {
            (writer.binary(Op::Add, Type::I64, rounded_down, Value::ONE), writer.convert(Op::Truncate, rounded_down))
        }
        _ => (rounded_down, rounded_down),
    };
    Reciprocal { sign, largest_remainder, magnitude, multiplier, excess }
}

/// The signs of the dividend and of the divisor.
fn signs(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> [Value; 2] {
    match inst.flags.has(Flags::NON_NEGATIVE) {
        true => [Value::ZERO; 2],
        false => [sign_of(writer, inst.ty, inst.left()), reciprocal.sign],
    }
}

/// Taken as unsigned, a negative factor adds the other one to the upper half of a product. This takes `excess` away
/// again.
fn corrected(writer: &mut Writer, ty: Type, high: Value, excess: Value, sign: Value) -> Value {
    let excess = writer.binary(Op::And, ty, excess, sign);
    writer.binary(Op::Sub, ty, high, excess)
}

/// The product of twice the dividend and the multiplier has the quotient in its upper half, and the fraction below.
fn divide_narrow(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> Value {
    let [sign, divisor_sign] = signs(writer, inst, reciprocal);
    let wide = writer.convert(if sign == Value::ZERO { Op::ZeroExtend } else { Op::SignExtend }, inst.left());
    let doubled = writer.binary(Op::Add, Type::I64, wide, wide);
    if inst.op == Op::Rem {
        let fraction = writer.binary(Op::Mul, Type::I64, doubled, reciprocal.multiplier);
        let high = writer.binary(Op::MulHigh, Type::I64, fraction, reciprocal.magnitude);
        let high = writer.convert(Op::Truncate, high);
        return corrected(writer, Type::I32, high, reciprocal.largest_remainder, sign);
    }
    let high = writer.binary(Op::MulHigh, Type::I64, doubled, reciprocal.multiplier);
    let high = writer.convert(Op::Truncate, high);
    let quotient = corrected(writer, Type::I32, high, reciprocal.excess, sign);
    with_sign(writer, Type::I32, quotient, divisor_sign)
}

fn divide_wide(writer: &mut Writer, inst: &Inst, reciprocal: Reciprocal) -> Value {
    let (ty, [sign, divisor_sign]) = (Type::I64, signs(writer, inst, reciprocal));
    let high = writer.binary(Op::MulHigh, ty, inst.left(), reciprocal.multiplier);
    let estimate = corrected(writer, ty, high, reciprocal.excess, sign);
    let product = writer.binary(Op::Mul, ty, estimate, reciprocal.magnitude);
    let rest = writer.binary(Op::Sub, ty, inst.left(), product);
    // The remainder of a negative number is at most zero.
    let largest = corrected(writer, ty, reciprocal.largest_remainder, reciprocal.largest_remainder, sign);
    let is_short = Test::new(Cond::Gt, ty, rest, largest);
    if inst.op == Op::Rem {
        let less = writer.binary(Op::Sub, ty, rest, reciprocal.magnitude);
        return writer.select(ty, is_short, less, rest);
    }
    let correction = writer.compare(ty, is_short);
    let quotient = writer.binary(Op::Add, ty, estimate, correction);
    with_sign(writer, ty, quotient, divisor_sign)
}
