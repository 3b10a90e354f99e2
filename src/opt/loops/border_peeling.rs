//! Border peeling: gives the middle of a loop a copy of its own, in which the tests of the counter are decided.
//!
//! `for (x = 0; x < w; x++) { s += a[x > 0 ? x - 1 : 0]; }` becomes one iteration for `x = 0`, and then a loop that
//! reads `a[x - 1]`, which can be vectorised.
//!
//! It is safe because a value that steps by one without wrapping passes an invariant once, in an iteration that is
//! worked out in front. The original loop does everything before and after the middle.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Cond, Function, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::evolution::{Counter, Evolution, Polynomial, TripCount};
use crate::opt::analysis::invariants::Invariants;
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Changes, Copier, FastPath, Rewriter, Unchanged};

const LARGEST_LOOP: usize = 300;
const MOST_BORDERS: usize = 12;
/// A shorter loop has no middle to speak of.
const FEWEST_ITERATIONS: i64 = 16;
/// A border of at most this many iterations is not worth optimising.
const NARROW: u64 = 8;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let writes = facts.effects.loop_writes(function);
    rewriter.replace_loops(function, |id| plan(function, id, writes[id.0 as usize]), write)
}

/// Where a test changes its outcome.
#[derive(PartialEq)]
struct Border {
    /// What is tested in the first iteration, and what it is tested against.
    ends: [Polynomial; 2],
    ty: Type,
    /// 1 or -1.
    step: i64,
    /// Whether the middle starts here, or else ends.
    is_at_start: bool,
    /// Whether it starts or ends only after the iteration in which the two are equal.
    is_past_equal: bool,
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    counter: Counter,
    borders: Vec<Border>,
    /// By branch, select or comparison, whether its test holds in the middle.
    outcomes: FxHashMap<Value, bool>,
    are_narrow: bool,
}

fn plan(function: &Function, id: LoopId, writes: Regions) -> Option<Plan<'_>> {
    let body = function.is_open_inner_loop(id, LARGEST_LOOP).then(|| &function.insts[function[id].insts()])?;
    let tests = body.iter().filter(|inst| inst.op.has_test() && inst.op != Op::Check);
    if tests.count() < 2 || body.iter().any(|inst| inst.op == Op::Call) {
        return None;
    }
    let mut evolution = Evolution::with_invariants(function, id, Invariants::behind_tests(function, id, writes));
    let flow = LoopFlow::new(function, id);
    let count = TripCount::find(&mut evolution, &flow).filter(|count| matches!(count.step(), Some(1 | -1)))?;
    let counter = count.counter(&mut evolution)?;
    let length = Polynomial::default().plus(counter.step, &count.bound.minus(&count.counter.first)?)?.wrapped(count.ty);
    let mut plan =
        Plan { evolution, count, counter, borders: Vec::new(), outcomes: FxHashMap::default(), are_narrow: true };
    for (block, value) in flow.values(function) {
        let (inst, is_exit) = (&function[value], flow.exits.iter().any(|exit| exit.block == block));
        if matches!(inst.op, Op::Select | Op::Compare) || (inst.op == Op::Branch && !is_exit) {
            let outcome = [inst.test(), inst.test().swapped()].into_iter().find_map(|test| plan.decide(test, &length));
            plan.outcomes.extend(outcome.map(|holds| (value, holds)));
            if let Some(holds) = outcome.filter(|_| inst.op == Op::Select) {
                plan.evolution.equate(value, inst.arms()[usize::from(!holds)]);
            }
        }
    }
    (!plan.borders.is_empty() && length.as_constant().is_none_or(|length| length >= FEWEST_ITERATIONS)).then_some(plan)
}

impl Plan<'_> {
    /// Notes the border of `test`, and gives its outcome in the middle of a loop of about this `length`.
    fn decide(&mut self, Test { cond, ty, a, b }: Test, length: &Polynomial) -> Option<bool> {
        let is_signed = !matches!(cond, Cond::Below | Cond::BelowEq | Cond::Above | Cond::AboveEq);
        let bound = (is_signed && self.evolution.invariants.contains(b)).then(|| self.evolution.of(b))?;
        let tested = self.evolution.linear(a).filter(|_| self.borders.len() < MOST_BORDERS)?;
        let step = tested.step.as_constant().filter(|step| step.unsigned_abs() == 1)?;
        let from_start = Polynomial::default().plus(step, &bound.minus(&tested.first)?)?.wrapped(ty);
        let from_end = length.minus(&from_start)?.wrapped(ty);
        let size = |distance: &Polynomial| (distance.factors().count(), distance.constant_term().unsigned_abs());
        let (is_at_start, (unknowns, width)) =
            (size(&from_start) <= size(&from_end), size(&from_start).min(size(&from_end)));
        let is_narrow = unknowns == 0 && width <= NARROW;
        if matches!(cond, Cond::Eq | Cond::Ne) && !is_narrow {
            return None;
        }
        // In the middle, the tested value has gone past the bound or has yet to get there.
        let outcome = cond.holds(if is_at_start { step } else { -step }, 0);
        let is_past_equal = (cond.holds(0, 0) == outcome) != is_at_start;
        let border = Border { ends: [tested.first, bound], ty, step, is_at_start, is_past_equal };
        if !self.borders.contains(&border) {
            self.borders.push(border);
        }
        self.are_narrow &= is_narrow;
        Some(outcome)
    }

    /// The first iteration of the middle and the first after it, which is at the latest the last of all.
    fn middle(&self, copier: &mut Copier, path: &FastPath, repeats: Value) -> [Value; 2] {
        let mut ends = [Value::ZERO, repeats];
        for border in &self.borders {
            let [first, bound] = border.ends.each_ref().map(|end| copier.expand_index(end, border.ty, &[]));
            [first, bound].into_iter().for_each(|end| path.require_within(copier, end));
            let writer = copier.writer();
            let (high, low) = if border.step > 0 { (bound, first) } else { (first, bound) };
            let equal = writer.binary(Op::Sub, Type::I64, high, low);
            let iteration = writer.binary(Op::Add, Type::I64, equal, Value::small(border.is_past_equal.into()));
            let (end, is_tighter) =
                if border.is_at_start { (&mut ends[0], Cond::Gt) } else { (&mut ends[1], Cond::Lt) };
            *end = writer.select(Type::I64, Test::new(is_tighter, Type::I64, iteration, *end), iteration, *end);
        }
        ends
    }
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan) {
    let (exit, staying) = (plan.count.exit.block, plan.count.exit.staying_edge(copier.source));
    let path = FastPath::begin(copier, &plan.evolution);
    let repeats = path.require_repeats(copier, &plan.count);
    path.require_constant(copier, repeats, Cond::Ge, FEWEST_ITERATIONS);
    path.require_small(copier, repeats);
    let [start, end] = plan.middle(copier, &path, repeats);
    path.require(copier, Test::new(Cond::Lt, Type::I64, start, end));

    let first_border = path.optional_part(copier);
    first_border.require_constant(copier, start, Cond::Gt, 0);
    copier.repeat_for(&mut Unchanged.deciding(exit, staying), id, plan.counter, start, plan.are_narrow);
    first_border.resume(copier);

    let iterations = copier.writer().binary(Op::Sub, Type::I64, end, start);
    copier.repeat_for(&mut Decided(&plan.outcomes).deciding(exit, staying), id, plan.counter, iterations, false);
    path.resume(copier);
    if plan.are_narrow { copier.repeat_settled(&mut Unchanged, id) } else { copier.repeat(&mut Unchanged, id) }
}

struct Decided<'a>(&'a FxHashMap<Value, bool>);

impl Changes for Decided<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        match (self.0.get(&value), &copier.source[value]) {
            (Some(&holds), inst) if inst.op == Op::Select => copier.get(inst.arms()[usize::from(!holds)]),
            (Some(&holds), _) => Value::small(holds.into()),
            (None, _) => copier.copy(value),
        }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match self.0.get(&Value::of(copier.source[block].last())) {
            Some(&holds) => copier.follow(copier.source[block].edges[usize::from(!holds)]),
            None => copier.terminator(block),
        }
    }
}
