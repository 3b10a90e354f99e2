//! Writes the code for what scalar evolution has found: polynomials, trip counts and addresses.
//!
//! The loop's invariants must have been copied, as [`super::FastPath`] does.

use super::Copier;
use crate::ir::{Cond, Flags, Inst, LoopId, Memory, Op, Test, Type, Value, Writer, log2};
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::{Factor, Polynomial, TripCount};

/// Multiplying by this divides a multiple of 3, even one that has wrapped.
const ONE_THIRD: i64 = 0xaaaa_aaaa_aaaa_aaab_u64 as i64;

/// For some loops, how many iterations are over, as an `I64`. The others are in their first.
pub type Iterations<'a> = &'a [(LoopId, Value)];

impl Copier<'_> {
    /// Terms whose coefficients differ only in sign share one multiplication.
    pub fn expand(&mut self, polynomial: &Polynomial, ty: Type, iterations: Iterations) -> Value {
        let (terms, mut sum) = (polynomial.terms(), Value::ZERO);
        let are_alike = |a: i64, b: i64| ty.wrap(a).unsigned_abs() == ty.wrap(b).unsigned_abs();
        for (at, &(_, coefficient)) in terms.iter().enumerate() {
            if terms[..at].iter().any(|&(_, earlier)| are_alike(earlier, coefficient)) {
                continue;
            }
            let mut group = Value::ZERO;
            for &(monomial, own) in terms[at..].iter().filter(|&&(_, own)| are_alike(own, coefficient)) {
                let product = monomial.factors().fold(Value::ONE, |product, factor| {
                    let factor = self.expand_factor(factor, ty, iterations);
                    self.writer().binary(Op::Mul, ty, product, factor)
                });
                group = self.writer().binary(
                    if ty.wrap(own) == ty.wrap(coefficient) { Op::Add } else { Op::Sub },
                    ty,
                    group,
                    product,
                );
            }
            let is_subtracted = ty.wrap(coefficient) < 0 && sum != Value::ZERO;
            let writer = self.writer();
            let magnitude =
                writer.constant(ty.wrap(if is_subtracted { coefficient.wrapping_neg() } else { coefficient }));
            let scaled = writer.binary(Op::Mul, ty, group, magnitude);
            sum = writer.binary(if is_subtracted { Op::Sub } else { Op::Add }, ty, sum, scaled);
        }
        sum
    }

    fn expand_factor(&mut self, factor: Factor, ty: Type, iterations: Iterations) -> Value {
        match factor {
            Factor::Value(value) => self.get(value),
            Factor::Extension(value) => self.rewriter.writer.convert(Op::SignExtend, self.get(value)),
            Factor::Counter { loop_number, degree } => {
                let count = iterations.iter().find(|(id, _)| id.0 == loop_number).map_or(Value::ZERO, |&(_, n)| n);
                let wide = binomial(self.writer(), count, degree);
                if ty == Type::I32 { self.writer().convert(Op::Truncate, wide) } else { wide }
            }
            Factor::One => Value::ONE,
        }
    }

    /// Has phis stand for what they are after `count` iterations of their loop.
    pub fn advance(&mut self, id: LoopId, phis: &[(Value, Polynomial)], count: Value) {
        let mut later = |(phi, polynomial): &(Value, Polynomial)| {
            let ty = self.source[*phi].ty;
            self.expand(polynomial, ty, &[(id, count)])
        };
        let values: Vec<_> = phis.iter().map(&mut later).collect();
        phis.iter().zip(values).for_each(|(&(phi, _), value)| self.set(phi, value));
    }

    /// An index as an `I64`.
    pub fn expand_index(&mut self, index: &Polynomial, ty: Type, iterations: Iterations) -> Value {
        let index = self.expand(index, ty, iterations);
        extend(self.writer(), Op::SignExtend, ty, index)
    }

    /// The place of an access whose base is invariant.
    pub fn expand_place(&mut self, access: &Access, iterations: Iterations) -> Memory {
        let index = self.expand_index(&access.index, access.index_type, iterations);
        Memory::at(self.get(access.memory.base), 0, access.memory.region).indexed(index, access.element)
    }

    pub fn expand_address(&mut self, access: &Access, iterations: Iterations) -> Value {
        let place = self.expand_place(access, iterations);
        self.writer().add(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(place))
    }

    /// The tests under which the count of a loop is right.
    pub(super) fn assumptions(&mut self, count: &TripCount) -> Vec<Test> {
        if count.is_certain() {
            return Vec::new();
        }
        let (ty, bound, stride) = (count.ty, self.expand(&count.bound, count.ty, &[]), self.stride(count));
        let writer = self.writer();
        let overshoot = writer.binary(Op::Sub, ty, stride, Value::small(count.is_strict().into()));
        let (end, back, cond) =
            if count.rises() { (ty.max(), Op::Sub, Cond::Le) } else { (ty.min(), Op::Add, Cond::Ge) };
        let end = writer.constant(end);
        let limit = writer.binary(back, ty, end, overshoot);
        vec![Test::new(Cond::Gt, ty, stride, Value::ZERO), Test::new(cond, ty, bound, limit)]
    }

    /// How often a loop goes back to its start, as an unsigned `I64`, and any test without which it does not at all.
    pub(super) fn repeats(&mut self, count: &TripCount) -> (Option<Test>, Value) {
        let start = count.guarded_start.as_ref().unwrap_or(&count.counter.first);
        let [start, bound] = [start, &count.bound].map(|end| self.expand(end, count.ty, &[]));
        let (ty, stride, writer) = (count.ty, self.stride(count), self.writer());
        let (high, low) = if count.rises() { (bound, start) } else { (start, bound) };
        let distance = writer.binary(Op::Sub, ty, high, low);
        let passing = writer.binary(Op::Sub, ty, distance, Value::small(count.is_strict().into()));
        let passing = extend(writer, Op::ZeroExtend, ty, passing);
        let stride = extend(writer, Op::ZeroExtend, ty, stride);
        let steps = match writer.function.constant(stride).and_then(log2) {
            Some(exponent) => writer.binary(Op::Shr, Type::I64, passing, Value::small(exponent as i32)),
            None if ty == Type::I32 => {
                writer.add(Inst::new(Op::Div, Type::I64, passing, stride).with_flags(Flags::NON_NEGATIVE))
            }
            None => writer.binary(Op::DivUnsigned, Type::I64, passing, stride),
        };
        match count.guarded_start {
            Some(_) => (None, steps),
            None => {
                (Some(Test::new(count.cond, ty, start, bound)), writer.binary(Op::Add, Type::I64, steps, Value::ONE))
            }
        }
    }

    /// The counter's step toward its bound.
    fn stride(&mut self, count: &TripCount) -> Value {
        let step = self.expand(&count.counter.step, count.ty, &[]);
        if count.rises() { step } else { self.writer().binary(Op::Sub, count.ty, Value::ZERO, step) }
    }
}

/// `value`, which is a `ty`, as an `I64`.
pub fn extend(writer: &mut Writer, op: Op, ty: Type, value: Value) -> Value {
    if ty == Type::I32 { writer.convert(op, value) } else { value }
}

/// `C(n, degree)`. Factors of 2 are taken out before the product can wrap.
fn binomial(writer: &mut Writer, n: Value, degree: u8) -> Value {
    if degree == 1 {
        return n;
    }
    let one_third = writer.constant(ONE_THIRD);
    let mut apply = |op, a, b| writer.binary(op, Type::I64, a, b);
    // Of `n` and `n - 1`, half of the even one, and the odd one.
    let (half, before) = (apply(Op::Shr, n, Value::ONE), apply(Op::Sub, n, Value::ONE));
    let odd = apply(Op::Or, before, Value::ONE);
    let factors = match degree {
        2 => vec![half],
        3 => vec![half, apply(Op::Sub, n, Value::small(2)), one_third],
        _ => vec![apply(Op::Sub, odd, Value::small(2)), one_third, binomial(writer, half, 2)],
    };
    factors.into_iter().fold(odd, |product, factor| writer.binary(Op::Mul, Type::I64, product, factor))
}
