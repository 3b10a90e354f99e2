//! Index-set splitting: cuts a loop in two at the one iteration whose store can change what an invariant address holds.
//!
//! `for (j = 0; j < n; j++) { d[j] += d[k]; }` becomes a loop up to `j = k` and one for the rest, each with `d[k]`
//! loaded in front of it.
//!
//! It is safe because the store sweeps its array, and so has the load's index in one iteration at most. That is the
//! last of the first loop, and there the load comes before the store.

use crate::ir::{Cond, Function, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::{Counter, Evolution, Polynomial, TripCount};
use crate::opt::analysis::invariants;
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Changes, Copier, FastPath, Omit, Rewriter};

const LARGEST_LOOP: usize = 100;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut omitted = vec![false; function.insts.len()];
    rewriter.replace_loops(function, |id| plan(function, id), |copier, id, plan| write(copier, id, plan, &mut omitted))
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    counter: Counter,
    load: Value,
    /// The number of the iteration in which the store has the load's index, and the type that it wraps in.
    meeting: (Polynomial, Type),
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    let around = Some(&function[id]).filter(|_| function.is_open_inner_loop(id, LARGEST_LOOP))?;
    let (mut loads, mut stores, mut has_other_effects) = (Vec::new(), Vec::new(), false);
    invariants::walk(function, id, |value, state| {
        let inst = &function[value];
        let is_fixed = || inst.operands().iter().all(|&operand| invariants::is_outside(function, around, operand));
        match inst.op {
            Op::Load if state.is_certain && is_fixed() => loads.push(value),
            Op::Store => stores.push(value),
            op => has_other_effects |= op.has_effect() && !op.is_terminator(),
        }
        false
    });
    let (load, store) = loads.into_iter().find_map(|load| {
        let mut writers = stores.iter().filter(|&&store| function[store].region == function[load].region);
        writers.next().filter(|&&store| load < store && writers.next().is_none()).map(|&store| (load, store))
    })?;
    let (mut evolution, flow) = (Evolution::new(function, id), LoopFlow::new(function, id));
    flow.only_exit_at_latch(function).filter(|_| !has_other_effects)?;
    let count = TripCount::find(&mut evolution, &flow).filter(|count| matches!(count.step(), Some(1 | -1)))?;
    let [read, written] = [load, store].map(|access| Access::new(&mut evolution, access));
    // Where the arrays may differ, a test of that is cheaper.
    (read.memory.base == written.memory.base).then_some(())?;
    let stride = written.linear(&evolution)?.step.as_constant().filter(|stride| matches!(stride, 1 | -1))?;
    let meeting = Polynomial::default().plus(stride, &written.distance_to(&read)?.coefficient(id, 0))?;
    let ty = Some(written.index_type).filter(|&ty| ty == read.index_type || read.index.as_constant().is_some())?;
    Some(Plan { counter: count.counter(&mut evolution)?, evolution, count, load, meeting: (meeting, ty) })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan, omitted: &mut [bool]) {
    omitted[plan.load.index()] = true;
    let checked = FastPath::begin(copier, &plan.evolution);
    let repeats = checked.repeats(copier, &plan.count);
    checked.require_small(copier, repeats);
    let first_part = checked.optional_part(copier);
    checked.set_fallback_aside(copier);

    let meeting = copier.expand_index(&plan.meeting.0, plan.meeting.1, &[]);
    first_part.require(copier, Test::new(Cond::Below, Type::I64, meeting, repeats));
    let (iterations, exit) = (copier.writer().binary(Op::Add, Type::I64, meeting, Value::ONE), plan.count.exit);
    copier.copy_early(plan.load);
    let mut changes = Omit(omitted).deciding(exit.block, exit.staying_edge(copier.source));
    copier.repeat_for(&mut changes, id, plan.counter, iterations, false);
    first_part.resume(copier);
    copier.copy_early(plan.load);
    copier.repeat(&mut Omit(omitted), id);
}
