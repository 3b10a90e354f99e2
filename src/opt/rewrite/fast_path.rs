//! Code that stands in front of a loop, and does some or all of its work if tests at run time allow.
//!
//! The original loop is the fallback. Whatever the tests turn away behaves exactly as before, errors included.

use super::expansion::{Iterations, extend};
use super::{Changes, Copier, Omit};
use crate::ir::{Cond, Label, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::dependence::{MOST_ROWS_APART, Separation};
use crate::opt::analysis::evolution::{Evolution, Polynomial, TripCount};
use crate::opt::analysis::sweeps::Sweep;

/// Counts and steps are below this where their products must not wrap.
const LARGEST_FACTOR: i64 = 1 << 30;

pub struct FastPath<'a> {
    id: LoopId,
    invariants: &'a [Value],
    /// The original loop. Edges to it carry the values of its phis.
    fallback: Label,
}

impl<'a> FastPath<'a> {
    /// Starts at the end of the loop's preheader, and copies the loop's invariants.
    pub fn begin(copier: &mut Copier, evolution: &'a Evolution) -> Self {
        let path =
            Self { id: evolution.id, invariants: &evolution.invariants.inside, fallback: copier.writer().label() };
        for &value in path.invariants {
            let inst = copier.translate(value);
            if inst.op == Op::Check {
                path.require(copier, inst.test());
            }
            // A check cannot fail now. It stays for the loads that rely on it.
            copier.copy_early(value);
        }
        evolution.invariants.distinct_objects.iter().for_each(|&objects| path.require_distinct(copier, objects));
        path
    }

    /// A part of this path that may be skipped. [`Self::resume`] ends it.
    pub fn optional_part(&self, copier: &mut Copier) -> Self {
        Self { fallback: copier.writer().label(), ..*self }
    }

    /// Leaves the work to the original loop, from the values that its phis have now, unless `test` holds.
    pub fn require(&self, copier: &mut Copier, test: Test) {
        let phis = copier.phi_values(copier.source[self.id].header);
        copier.rewriter.require(test, self.fallback, &phis);
    }

    fn require_distinct(&self, copier: &mut Copier, [a, b]: [Value; 2]) {
        self.require(copier, Test::new(Cond::Ne, Type::I64, copier.get(a), copier.get(b)));
    }

    /// Like [`Self::require`], for a test of an `I64` against a constant.
    pub fn require_constant(&self, copier: &mut Copier, value: Value, cond: Cond, constant: i64) {
        let constant = copier.writer().constant(constant);
        self.require(copier, Test::new(cond, Type::I64, value, constant));
    }

    /// How often a loop of the nest goes back to its start, as an unsigned `I64`.
    pub fn repeats(&self, copier: &mut Copier, count: &TripCount) -> Value {
        let (does_repeat, repeats) = self.count(copier, count);
        does_repeat.map_or(repeats, |test| copier.writer().select(Type::I64, test, repeats, Value::ZERO))
    }

    /// The same, for a fast path that need not be taken if the count is zero.
    pub fn require_repeats(&self, copier: &mut Copier, count: &TripCount) -> Value {
        let (does_repeat, repeats) = self.count(copier, count);
        does_repeat.into_iter().for_each(|test| self.require(copier, test));
        repeats
    }

    fn count(&self, copier: &mut Copier, count: &TripCount) -> (Option<Test>, Value) {
        copier.assumptions(count).into_iter().for_each(|test| self.require(copier, test));
        copier.repeats(count)
    }

    /// Requires that these checks would pass, given how often each loop repeats. An index is linear in each counter,
    /// so it is valid throughout if it is at the corners. They are worked out in 64 bits, where they cannot wrap.
    pub fn require_sweeps(&self, copier: &mut Copier, sweeps: &[Sweep], repeats: Iterations) {
        for &(_, count) in if sweeps.is_empty() { &[] } else { repeats } {
            self.require_small(copier, count);
        }
        for sweep in sweeps {
            let Test { ty, b: length, .. } = copier.translate(sweep.check).test();
            let length = extend(copier.writer(), Op::ZeroExtend, ty, length);
            let mut corners = vec![copier.expand_index(&sweep.index, ty, &[])];
            for &(id, count) in repeats.iter().filter(|&&(id, _)| sweep.index.degree(id) > 0) {
                let step = self.small_step(copier, &sweep.index.coefficient(id, 1), ty);
                let writer = copier.writer();
                let steps = writer.binary(Op::Sub, Type::I64, count, Value::small(sweep.is_after_exit.into()));
                let distance = writer.binary(Op::Mul, Type::I64, steps, step);
                corners
                    .extend(corners.clone().into_iter().map(|near| writer.binary(Op::Add, Type::I64, near, distance)));
            }
            corners
                .into_iter()
                .for_each(|index| self.require(copier, Test::new(Cond::Below, Type::I64, index, length)));
        }
    }

    fn small_step(&self, copier: &mut Copier, step: &Polynomial, ty: Type) -> Value {
        let step = copier.expand_index(step, ty, &[]);
        if ty == Type::I64 {
            self.require_within(copier, step);
        }
        step
    }

    /// Requires that a count is one of those that cannot wrap when they are multiplied.
    pub fn require_small(&self, copier: &mut Copier, count: Value) {
        self.require_constant(copier, count, Cond::Below, LARGEST_FACTOR);
    }

    /// The same for a number that may be negative.
    pub fn require_within(&self, copier: &mut Copier, value: Value) {
        let raise = copier.writer().constant(LARGEST_FACTOR);
        let raised = copier.writer().binary(Op::Add, Type::I64, value, raise);
        self.require_constant(copier, raised, Cond::Below, 2 * LARGEST_FACTOR);
    }

    /// Requires that no two of `columns` consecutive iterations of the outer loop meet, if the inner loop repeats so
    /// often.
    pub fn require_separation(&self, copier: &mut Copier, separation: &Separation, columns: Value, repeats: Value) {
        match separation {
            Separation::Always => {}
            &Separation::Bases(objects) => self.require_distinct(copier, objects),
            Separation::Rows { pitch, column_step, ty } => {
                let pitch = copier.expand_index(pitch, *ty, &[]);
                self.require_within(copier, pitch);
                [columns, repeats].into_iter().for_each(|count| self.require_small(copier, count));
                let writer = copier.writer();
                let negated = writer.binary(Op::Sub, Type::I64, Value::ZERO, pitch);
                let pitch =
                    writer.select(Type::I64, Test::new(Cond::Lt, Type::I64, pitch, Value::ZERO), negated, pitch);
                let step = writer.constant(column_step.saturating_abs().min(LARGEST_FACTOR));
                let width = writer.binary(Op::Mul, Type::I64, columns, step);
                let rows = writer.binary(Op::Add, Type::I64, repeats, Value::small(MOST_ROWS_APART as i32));
                let area = writer.binary(Op::Mul, Type::I64, rows, pitch);
                self.require(copier, Test::new(Cond::Ge, Type::I64, pitch, width));
                // An index that wrapped could land in another column.
                self.require_small(copier, area);
            }
        }
    }

    /// Ends a fast path that has done some iterations, in front of the original loop with the phis that it has left.
    pub fn resume(self, copier: &mut Copier) {
        let header = copier.source[self.id].header;
        copier.rewriter.jump(self.fallback, copier.phi_values(header));
        self.arrive(copier);
    }

    /// Writes the original loop for those who have failed a test, and goes on where all have passed. The fallback
    /// comes first, so that what only it needs is not kept alive through the fast path.
    pub fn set_fallback_aside(self, copier: &mut Copier) {
        let inputs = copier.source.phis(copier.source[self.id].header).chain(self.invariants.iter().copied());
        let inputs: Vec<_> = inputs.map(|value| (value, copier.get(value))).collect();
        let fast = copier.writer().label();
        copier.rewriter.jump(fast, []);
        self.arrive(copier);
        Settle.whole_loop(copier, self.id);
        inputs.into_iter().for_each(|(value, copy)| copier.set(value, copy));
        copier.rewriter.arrive(fast);
    }

    fn arrive(&self, copier: &mut Copier) {
        if copier.rewriter.arrive(self.fallback) {
            copier.set_phis(copier.source[self.id].header, copier.rewriter.arrived.clone());
        }
    }
}

/// Marks what a copy of the loop can leave out behind the tests of a fast path: its invariants, and these checks.
pub fn omit_tested<'a, 'b>(
    copier: &mut Copier,
    evolution: &Evolution,
    sweeps: impl IntoIterator<Item = &'b Sweep>,
    omitted: &'a mut [bool],
) -> Omit<'a> {
    evolution.invariants.inside.iter().for_each(|value| omitted[value.index()] = true);
    for sweep in sweeps {
        omitted[sweep.check.index()] = true;
        copier.set(sweep.check, Value::ZERO);
    }
    Omit(omitted)
}

/// Settles a whole nest, which is not expected to run.
struct Settle;

impl Changes for Settle {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        copier.repeat_settled(self, id);
    }
}
