//! Gives an inner loop a second copy without checks, and tests before the loop whether they would all pass.
//!
//! An invariant check is made once. An index that is linear in the counter is tested at its two ends. If any test
//! fails the original loop runs, and reports the error at the right moment, if it ever comes to that.

use crate::ir::{Cond, Function, Inst, Label, LoopId, Op, Test, Value};
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::induction::Counter;
use crate::opt::analysis::{Facts, invariants};
use crate::opt::rewrite::LoopClosedSsa;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Omit, Unchanged};

const LARGEST_LOOP: usize = 300;
/// An index may move this far during a loop. Valid ends then imply a valid middle, since nothing can wrap around.
const LONGEST_SWEEP: i64 = 1 << 29;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut omitted = vec![false; function.insts.len()];
    let writes = facts.effects.loop_writes(function);
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id, writes[id.0 as usize], &mut omitted)).collect();
    plans.iter().any(Option::is_some)
        && rewriter.rewrite(function, &mut Versioner { plans, omitted, live_outs: LoopClosedSsa::new(function) })
}

struct Plan {
    /// What is computed or checked once, in order.
    invariants: Vec<Value>,
    /// The counter, the checks that follow it, and their steepest slope.
    sweep: Option<(Counter, Vec<Value>, i64)>,
}

fn plan(function: &Function, id: LoopId, writes: Regions, omitted: &mut [bool]) -> Option<Plan> {
    let around = Some(&function[id]).filter(|around| around.is_innermost && around.insts().len() <= LARGEST_LOOP)?;
    let checks = || around.insts().map(Value::of).filter(|&value| function[value].op == Op::Check);
    checks().next()?;
    let invariants = invariants::choose(function, id, writes, true, omitted);
    let is_invariant = |value| invariants::is_invariant(function, id, omitted, value);

    let heads_for_bound = |counter: &Counter| {
        counter.rises().is_some_and(|rises| function.constant(counter.step).map_or(rises, |step| (step > 0) == rises))
    };
    let sweep = Counter::find(function, id, is_invariant).filter(heads_for_bound).and_then(|counter| {
        let slope = |check: Value| {
            let test = Some(function[check].test())
                .filter(|test| test.cond == Cond::Below && is_invariant(test.b) && !is_invariant(check))?;
            let slope =
                counter.slope(function, test.a, &is_invariant)?.checked_abs().filter(|&slope| slope < LONGEST_SWEEP)?;
            Some((check, slope))
        };
        let (linear, slopes): (Vec<_>, Vec<_>) = checks().filter_map(slope).unzip();
        Some((counter, linear, slopes.into_iter().max()?.max(1)))
    });
    (sweep.is_some() || checks().any(is_invariant)).then_some(Plan { invariants, sweep })
}

struct Versioner {
    /// By loop.
    plans: Vec<Option<Plan>>,
    /// What the fast copies leave out.
    omitted: Vec<bool>,
    live_outs: LoopClosedSsa,
}

impl Changes for Versioner {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let Some(plan) = self.plans[id.0 as usize].take().filter(|_| self.live_outs.allow_copies(copier, id)) else {
            return copier.repeat(self, id);
        };
        let (slow, fast) = (copier.writer().label(), copier.writer().label());
        for &value in &plan.invariants {
            if let check @ Inst { op: Op::Check, .. } = copier.translate(value) {
                copier.rewriter.require(check.test(), slow, &[]);
            }
            // A check cannot fail now. It stays for the loads that rely on it.
            copier.copy_early(value);
        }
        if let Some((counter, checks, slope)) = &plan.sweep {
            self.test_sweep(copier, id, counter, checks, *slope, slow);
            checks.iter().for_each(|check| self.omitted[check.index()] = true);
        }
        copier.rewriter.jump(fast, []);

        // The slow copy comes first, so that what only it needs is not kept alive through the fast one.
        let inputs = copier.source.phis(copier.source[id].header).chain(plan.invariants);
        let inputs = inputs.chain(plan.sweep.into_iter().flat_map(|(_, checks, _)| checks));
        let inputs: Vec<_> = inputs.map(|value| (value, copier.get(value))).collect();
        if copier.rewriter.arrive(slow) {
            copier.repeat(&mut Unchanged, id);
        }
        inputs.into_iter().for_each(|(value, copy)| copier.set(value, copy));
        if copier.rewriter.arrive(fast) {
            copier.repeat(&mut Omit(&self.omitted), id);
        }
    }
}

impl Versioner {
    fn test_sweep(
        &self,
        copier: &mut Copier,
        id: LoopId,
        counter: &Counter,
        checks: &[Value],
        slope: i64,
        slow: Label,
    ) {
        let (function, ty) = (copier.source, counter.ty);
        let require = |copier: &mut Copier, cond, a, b: i64| {
            let b = copier.writer().constant(b);
            copier.rewriter.require(Test::new(cond, ty, a, b), slow, &[]);
        };
        let first = copier.get(counter.phi);
        let (last, distance) = counter.extent(copier, first);
        require(copier, Cond::Below, distance, LONGEST_SWEEP / slope);

        // The step past `last` must fail the loop's test, and not wrap around to pass it.
        let step = function.constant(counter.step).unwrap_or_else(|| {
            require(copier, Cond::Below, copier.get(counter.step), LONGEST_SWEEP);
            LONGEST_SWEEP
        });
        match (counter.cond, step) {
            (Cond::Lt, 1) | (Cond::Gt, -1) => {}
            (_, 1..) => require(copier, Cond::Le, last, ty.max() - step),
            _ => require(copier, Cond::Ge, last, ty.min() - step),
        }
        let is_invariant = |value| invariants::is_invariant(function, id, &self.omitted, value);
        for test in checks.iter().map(|&check| function[check].test()) {
            for count in [first, last] {
                let index = counter.evaluate(copier, test.a, count, &is_invariant);
                copier.rewriter.require(Test { a: index, b: copier.get(test.b), ..test }, slow, &[]);
            }
        }
    }
}
