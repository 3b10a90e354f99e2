//! Regroups the sums in loops: what changes least often comes first, and the constant last.
//!
//! Then `(i - 1) * n + j + 1` and its neighbours share one sum, of which a part can be hoisted, and differ only in a
//! constant that an address can hold. Wrapping arithmetic is a ring, so any grouping gives the same result.

use crate::ir::{BlockId, Function, Op, Type, UseCounts, Value, log2};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// The most operations that are regrouped together.
const LARGEST_SUM: usize = 24;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut uses = UseCounts::default();
    uses.count(function);
    rewriter.rewrite(
        function,
        &mut Regrouper { uses, block: BlockId(0), since: 0, terms: Vec::new(), constant: 0, steps: 0 },
    )
}

struct Regrouper {
    uses: UseCounts,
    block: BlockId,
    /// Sums from before here stay whole: taking them apart would keep their operands alive across a call or a block.
    since: usize,
    /// The sum being regrouped, as values with their factors.
    terms: Vec<(Value, i64)>,
    constant: i64,
    steps: usize,
}

impl Changes for Regrouper {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        (self.block, self.since) = (block, copier.source[block].start as usize);
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (function, inst) = (copier.source, copier.translate(value));
        if matches!(inst.op, Op::Call | Op::Store) {
            self.since = value.index();
        }
        let scaled_sum =
            scaling(function, value).filter(|&(operand, _)| function.with_constant(operand, Op::Add).is_some());
        let is_sum = (matches!(inst.op, Op::Add | Op::Sub) || scaled_sum.is_some()) && !inst.ty.is_vector();
        let Some(around) = function[self.block].in_loop.map(|id| &function[id]).filter(|_| is_sum) else {
            return copier.copy(value);
        };
        (self.constant, self.steps) = (0, 0);
        self.terms.clear();
        match scaled_sum {
            Some((operand, factor)) => self.add_term(function, operand, factor),
            None => self.take_apart(function, value, 1),
        }
        // A value that the loop carries comes last, so that the next iteration waits for one addition only.
        let is_carried =
            |term: Value| function[around.header].insts().contains(&term.index()) && function[term].op == Op::Phi;
        if let Some(at) =
            self.terms.iter().position(|&(term, factor)| is_carried(term) && nearby_power(factor).is_some())
        {
            // For the same reason, `31 * h` becomes `32 * h - h`: a shift is quicker than a multiplication.
            let (term, factor) = self.terms[at];
            self.terms[at].1 = factor - nearby_power(factor).unwrap_or(0);
            self.terms.push((term, factor - self.terms[at].1));
        }
        self.terms.sort_by_key(|&(term, _)| (is_carried(term), term));
        self.write_sum(copier, inst.ty)
    }
}

/// `x` and `c`, if `value` is `x` times a constant `c`.
fn scaling(function: &Function, value: Value) -> Option<(Value, i64)> {
    let shifted = || function.with_constant(value, Op::Shl).map(|(operand, count)| (operand, 1 << count));
    function.with_constant(value, Op::Mul).or_else(shifted)
}

/// The power of two that is next to `factor`, unless one address computation can multiply by that anyway.
fn nearby_power(factor: i64) -> Option<i64> {
    let neighbours = [factor.wrapping_sub(1), factor.wrapping_add(1)];
    neighbours
        .into_iter()
        .find(|&power| log2(power).is_some())
        .filter(|_| factor == 7 || (10..1 << 30).contains(&factor))
}

impl Regrouper {
    fn take_apart(&mut self, function: &Function, sum: Value, factor: i64) {
        let [a, b] = function[sum].pair();
        self.steps += 1;
        self.add_term(function, a, factor);
        self.add_term(function, b, if function[sum].op == Op::Sub { factor.wrapping_neg() } else { factor });
    }

    fn add_term(&mut self, function: &Function, term: Value, factor: i64) {
        if let Some(constant) = function.constant(term) {
            self.constant = self.constant.wrapping_add(constant.wrapping_mul(factor));
            return;
        }
        if term.index() >= self.since && self.steps < LARGEST_SUM {
            let is_private = self.uses.of(term) == 1;
            let has_constant = |sum| function.with_constant(sum, Op::Add).is_some();
            let is_own_sum = matches!(function[term].op, Op::Add | Op::Sub) && is_private && factor.unsigned_abs() == 1;
            if has_constant(term) || is_own_sum {
                return self.take_apart(function, term, factor);
            }
            if let Some((operand, by)) =
                scaling(function, term).filter(|&(operand, _)| is_private || has_constant(operand))
            {
                self.steps += 1;
                return self.add_term(function, operand, factor.wrapping_mul(by));
            }
        }
        match self.terms.iter_mut().find(|(known, _)| *known == term) {
            Some((_, total)) => *total = total.wrapping_add(factor),
            None => self.terms.push((term, factor)),
        }
    }

    fn write_sum(&self, copier: &mut Copier, ty: Type) -> Value {
        // Subtracted terms wait until there is something to subtract them from.
        let (mut sum, mut owed, mut constant) = (None, None, ty.wrap(self.constant));
        for &(term, factor) in &self.terms {
            let (factor, term, writer) = (ty.wrap(factor), copier.get(term), copier.writer());
            let magnitude = writer.constant(ty.wrap(factor.wrapping_abs()));
            let product = writer.binary(Op::Mul, ty, term, magnitude);
            match (sum, factor < 0) {
                (Some(before), is_negative) => {
                    sum = Some(writer.binary(if is_negative { Op::Sub } else { Op::Add }, ty, before, product))
                }
                (None, true) => owed = Some(writer.binary(Op::Add, ty, owed.unwrap_or(Value::ZERO), product)),
                (None, false) => sum = Some(writer.binary(Op::Sub, ty, product, owed.take().unwrap_or(Value::ZERO))),
            }
        }
        let writer = copier.writer();
        let sum = sum.unwrap_or_else(|| {
            let minuend = writer.constant(std::mem::take(&mut constant));
            writer.binary(Op::Sub, ty, minuend, owed.unwrap_or(Value::ZERO))
        });
        let constant = writer.constant(constant);
        writer.binary(Op::Add, ty, sum, constant)
    }
}
