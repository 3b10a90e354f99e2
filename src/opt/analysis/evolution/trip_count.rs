//! How often a loop repeats.

use super::{Evolution, Linear, Polynomial};
use crate::ir::{Cond, Function, LoopId, Test, Type, Value};
use crate::opt::analysis::conditions::tests_on_the_way;
use crate::opt::analysis::invariants::LARGEST_LOOP;
use crate::opt::analysis::loop_flow::{Exit, LoopFlow};

/// The loop goes on only while a linear value stands in relation `cond` to `bound`. It may also end in other ways.
///
/// A count follows from that under two assumptions: the step leads toward the bound, and the value does not wrap on
/// its way past it. Either may have to be tested at run time.
#[derive(Clone)]
pub struct TripCount {
    pub exit: Exit,
    pub ty: Type,
    tested: Value,
    pub counter: Linear,
    /// `Ne`, with a step of 1 or -1, or a signed ordering.
    pub cond: Cond,
    pub bound: Polynomial,
    /// What the value would be one step before its first, if a test in front of the loop shows that this passes too,
    /// or if the count is right without one.
    pub guarded_start: Option<Polynomial>,
}

/// A phi that takes no value twice while its loop runs.
#[derive(Clone, Copy)]
pub struct Counter {
    pub phi: Value,
    pub step: i64,
}

impl TripCount {
    /// The count of the loop that `flow` describes, in terms of what the whole nest leaves alone.
    pub fn find(evolution: &mut Evolution, flow: &LoopFlow) -> Option<Self> {
        let function = evolution.function;
        let is_regular =
            |exit: &&Exit| flow.is_on_every_iteration(exit.block) && function[exit.block].in_loop == Some(flow.id);
        flow.exits.iter().rev().filter(is_regular).find_map(|&exit| {
            let stays = exit.staying_test(function);
            [stays, stays.swapped()].into_iter().find_map(|test| Self::of_test(evolution, flow.id, exit, test))
        })
    }

    fn of_test(evolution: &mut Evolution, id: LoopId, exit: Exit, Test { cond, ty, a, b }: Test) -> Option<Self> {
        let (tested, bound) = (evolution.of(a), evolution.of(b));
        let counter = evolution.as_linear(&tested, id).filter(|_| evolution.is_invariant(&bound))?;
        let can_arrive = match (cond, counter.step.as_constant()) {
            (Cond::Ne, step) => matches!(step, Some(1 | -1)),
            (Cond::Lt | Cond::Le, step) => step.is_none_or(|step| step > 0),
            (Cond::Gt | Cond::Ge, step) => step.is_none_or(|step| step < 0 && step > ty.min()),
            _ => false,
        };
        let start = counter.first.minus(&counter.step).filter(|_| can_arrive)?.wrapped(ty);
        let (function, header) = (evolution.function, evolution.function[id].header);
        let mut guards = tests_on_the_way(function, header.previous(), header).flat_map(|test| [test, test.swapped()]);
        let is_guarded = cond == Cond::Ne
            || guards.any(|guard| {
                (guard.cond, guard.ty) == (cond, ty) && evolution.of(guard.b) == bound && evolution.of(guard.a) == start
            });
        Some(Self { exit, ty, tested: a, counter, cond, bound, guarded_start: is_guarded.then_some(start) })
    }

    pub fn rises(&self) -> bool {
        matches!(self.cond, Cond::Lt | Cond::Le) || (self.cond == Cond::Ne && self.step() == Some(1))
    }

    /// Whether the bound itself fails the test.
    pub fn is_strict(&self) -> bool {
        !matches!(self.cond, Cond::Le | Cond::Ge)
    }

    pub fn step(&self) -> Option<i64> {
        self.counter.step.as_constant()
    }

    /// Whether the assumptions hold whatever the values are, so that the loop is sure to end.
    pub fn is_certain(&self) -> bool {
        self.step().is_some_and(|step| {
            let overshoot = (step.abs() - i64::from(self.is_strict())) * step.signum();
            let fits = |bound: i64| bound.checked_add(overshoot).is_some_and(|end| self.ty.wrap(end) == end);
            overshoot == 0 || self.bound.as_constant().is_some_and(fits)
        })
    }

    /// How often the loop goes back to its start, if that is constant where the assumptions hold and it does so at all.
    pub fn constant_repeats(&self) -> Option<u64> {
        let (step, distance) = (self.step()?, self.bound.minus(&self.counter.first)?.wrapped(self.ty).as_constant()?);
        let passing = distance.checked_mul(step.signum())?.checked_sub(self.is_strict().into())?;
        u64::try_from(passing).ok().map(|passing| passing / step.unsigned_abs() + 1)
    }

    /// Whether the first test is sure to fail.
    pub fn never_repeats(&self) -> bool {
        let ends = self.counter.first.as_constant().zip(self.bound.as_constant());
        ends.is_some_and(|(first, bound)| !self.cond.holds(first, bound))
    }

    /// A phi that has the constant step of the tested value.
    pub fn counter(&self, evolution: &mut Evolution) -> Option<Counter> {
        let (function, id) = (evolution.function, evolution.id);
        let counts = |&phi: &Value| {
            function[phi].ty == self.ty && evolution.linear(phi).is_some_and(|own| own.step == self.counter.step)
        };
        Some(Counter { phi: function.phis(function[id].header).find(counts)?, step: self.step()? })
    }

    /// A phi that is sure never to be negative.
    pub fn natural_phi(&self, evolution: &mut Evolution) -> Option<Value> {
        let function = evolution.function;
        let starts_natural =
            |&phi: &Value| function.constant(function.phi_input(phi, 0)).is_some_and(|first| first >= 0);
        self.monotonic_phi(evolution).filter(starts_natural).filter(|_| self.rises() && self.is_certain())
    }

    /// The phi whose next value is tested, if it is sure not to wrap in its first step, and so in any.
    pub(super) fn monotonic_phi(&self, evolution: &mut Evolution) -> Option<Value> {
        let (function, around) = (evolution.function, &evolution.function[evolution.id]);
        let phi = function.phis(around.header).find(|&phi| function.phi_input(phi, 1) == self.tested)?;
        let (first, step) = (function.phi_input(phi, 0), evolution.linear(phi)?.step.as_constant()?);
        let fits = |first: i64| first.checked_add(step).is_some_and(|next| self.ty.wrap(next) == next);
        let starts_in_range = self.guarded_start.is_some() || function.constant(first).is_some_and(fits);
        (starts_in_range && self.cond != Cond::Ne).then_some(phi)
    }
}

/// Whether a loop and those inside it are sure to end, if the calls in them do.
pub fn loop_ends(function: &Function, id: LoopId) -> bool {
    let ends = |id| {
        TripCount::find(&mut Evolution::new(function, id), &LoopFlow::new(function, id))
            .is_some_and(|count| count.is_certain())
    };
    function[id].insts().len() <= LARGEST_LOOP && ends(id) && function.inner_loops(id).all(ends)
}

/// Whether all loops of a function are sure to end, if the calls in them do.
pub fn loops_end(function: &Function) -> bool {
    function.loop_ids().filter(|&id| function[id].parent.is_none()).all(|id| loop_ends(function, id))
}
