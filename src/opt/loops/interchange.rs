//! Loop interchange (Allen and Kennedy, 1984): swaps two perfectly nested loops if the inner one walks down columns.
//!
//! `for (x…) { for (y…) { a[y * w + x]++; } }` becomes `for (y…) { for (x…) { a[y * w + x]++; } }`.
//!
//! It is safe because any two accesses that can meet share their outer iteration or their inner one, and so keep their
//! order. Tests in front show that, and that no check can fail.

use crate::ir::{Function, LoopId, Op, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::dependence::{Access, Separation};
use crate::opt::analysis::effects::is_harmless;
use crate::opt::analysis::evolution::{Evolution, TripCount};
use crate::opt::analysis::invariants::Invariants;
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::analysis::reductions::Reduction;
use crate::opt::analysis::sweeps::Sweep;
use crate::opt::rewrite::{Changes, Copier, FastPath, LoopClosedSsa, Omit, Rewriter, omit_tested};

const LARGEST_NEST: usize = 400;
const MOST_ACCESSES: usize = 40;
/// A stride of up to this many elements uses every cache line that it passes.
const DENSE_STRIDE: u64 = 4;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    if !function.loop_ids().any(|id| is_perfect_nest(function, id)) {
        return false;
    }
    let (writes, live_outs) = (facts.effects.loop_writes(function), LoopClosedSsa::new(function));
    let mut omitted = vec![false; function.insts.len()];
    rewriter.replace_loops(
        function,
        |id| plan(function, id, writes[id.0 as usize], &live_outs),
        |copier, id, plan| write(copier, id, plan, &mut omitted),
    )
}

/// Whether a loop is one block, an innermost loop, and one more block.
fn is_perfect_nest(function: &Function, id: LoopId) -> bool {
    let outer = &function[id];
    let fills_it = |inner: LoopId| {
        function.is_open_inner_loop(inner, LARGEST_NEST)
            && (function[inner].header, function[inner].latch.next()) == (outer.header.next(), outer.latch)
    };
    !function.is_settled(id)
        && outer.insts().len() <= LARGEST_NEST
        && function.inner_loops(id).next().is_some_and(fills_it)
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    /// Of the outer loop, and of the inner one.
    counts: [TripCount; 2],
    /// The phis of each reduction, in the outer loop and in the inner one.
    reductions: Vec<[Value; 2]>,
    sweeps: Vec<Sweep>,
    separations: Vec<Separation>,
}

fn plan<'a>(function: &'a Function, id: LoopId, writes: Regions, live_outs: &LoopClosedSsa) -> Option<Plan<'a>> {
    let nest @ [_, inner] = is_perfect_nest(function, id).then_some([id, LoopId(id.0 + 1)])?;
    let mut evolution = Evolution::with_invariants(function, id, Invariants::behind_tests(function, id, writes));
    let flows = nest.map(|id| LoopFlow::new(function, id));
    let mut count =
        |flow: &LoopFlow| flow.only_exit_at_latch(function).and_then(|_| TripCount::find(&mut evolution, flow));
    let counts = [count(&flows[0])?, count(&flows[1])?];

    let (mut accesses, mut sweeps) = (Vec::new(), Vec::new());
    for (block, value) in flows[0].values(function) {
        let (inst, is_inside) = (&function[value], function[inner].contains(block));
        match inst.op {
            _ if evolution.invariants.contains(value) || is_harmless(inst) => {}
            Op::Phi | Op::Jump | Op::Branch => {}
            // What stands around the inner loop will run in each of its iterations.
            _ if block == function[id].latch => return None,
            Op::Load | Op::Store if is_inside => accesses.push(Access::new(&mut evolution, value)),
            Op::Load if !writes.contains(inst.region) => {}
            Op::Check => sweeps.push(Sweep::of(&mut evolution, &nest, &counts[1], block, value)?),
            Op::Div | Op::Rem => {}
            _ => return None,
        }
    }
    if accesses.len() > MOST_ACCESSES || !is_better_swapped(&accesses, nest) {
        return None;
    }
    let separations = separations(&evolution, &accesses, inner)?;
    let reductions = reductions(&mut evolution, &counts[0], inner, live_outs)?;
    Some(Plan { evolution, counts, reductions, sweeps, separations })
}

fn is_better_swapped(accesses: &[Access], nest: [LoopId; 2]) -> bool {
    let is_sparse = |access: &Access, id| access.stride(id).is_none_or(|stride| stride.unsigned_abs() > DENSE_STRIDE);
    let [by_outer, by_inner] = nest.map(|id| accesses.iter().filter(|access| is_sparse(access, id)).count());
    by_outer < by_inner
}

fn separations(evolution: &Evolution, accesses: &[Access], inner: LoopId) -> Option<Vec<Separation>> {
    let share_a_row = |a: &Access, b: &Access| {
        let row = evolution.as_linear(&a.index, inner).and_then(|index| index.step.as_constant());
        row.is_some_and(|step| matches!(step, 1 | -1)) && a.distance_to(b).is_some_and(|apart| apart.is_zero())
    };
    let mut separations = Vec::new();
    for (at, a) in accesses.iter().enumerate() {
        for b in accesses[at..].iter().filter(|b| (a.is_store || b.is_store) && !share_a_row(a, b)) {
            let separation = a.separation(b, evolution)?;
            if !separations.contains(&separation) {
                separations.push(separation);
            }
        }
    }
    Some(separations)
}

/// Fails unless each other phi steps with its own loop alone.
fn reductions(
    evolution: &mut Evolution,
    count: &TripCount,
    inner: LoopId,
    live_outs: &LoopClosedSsa,
) -> Option<Vec<[Value; 2]>> {
    let (function, outer) = (evolution.function, evolution.id);
    let mut others = |id: LoopId| -> Vec<Value> {
        let is_induction = |evolution: &mut Evolution, phi| {
            let closed_form = evolution.of(phi);
            evolution.as_linear(&closed_form, id).is_some() && evolution.invariants.contains(function.phi_input(phi, 0))
        };
        function.phis(function[id].header).filter(|&phi| !is_induction(evolution, phi)).collect()
    };
    let (outer_phis, inner_phis) = (others(outer), others(inner));
    let exit = count.exit.edge;
    let at_exit = function.phis(exit.to).map(|phi| function.phi_input(phi, exit.slot));
    let used_later: Vec<_> = live_outs.live_outs(function, outer).chain(at_exit).collect();
    let pair = |&phi: &Value| {
        let (members, total) = (Reduction::of(function, outer, phi)?.members, function.phi_input(phi, 1));
        let is_twin = |&twin: &Value| [0, 1].map(|slot| function.phi_input(twin, slot)) == [phi, total];
        // The partial results come in another order.
        let shows_partial = used_later.iter().any(|&value| value != total && members.contains(&value));
        Some([phi, inner_phis.iter().copied().find(is_twin)?]).filter(|_| !shows_partial)
    };
    outer_phis.iter().map(pair).collect::<Option<Vec<_>>>().filter(|pairs| pairs.len() == inner_phis.len())
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan, omitted: &mut [bool]) {
    let path = FastPath::begin(copier, &plan.evolution);
    let [outer, inner] = plan.counts.each_ref().map(|count| path.require_repeats(copier, count));
    path.require_sweeps(copier, &plan.sweeps, &[(id, outer), (LoopId(id.0 + 1), inner)]);
    let columns = copier.writer().binary(Op::Add, Type::I64, outer, Value::ONE);
    plan.separations.iter().for_each(|separation| path.require_separation(copier, separation, columns, inner));
    path.set_fallback_aside(copier);
    omit_tested(copier, &plan.evolution, &plan.sweeps, omitted);
    if copier.writer().is_reachable() {
        write_swapped(copier, &plan, omitted);
    }
}

/// Each loop keeps its phis and its test. A reduction enters by the phi that is now the outer one.
fn write_swapped(copier: &mut Copier, plan: &Plan, omitted: &[bool]) {
    let (function, outer, inner) = (copier.source, plan.evolution.id, LoopId(plan.evolution.id.0 + 1));
    let (first, last, body) = (function[outer].header, function[outer].latch, function[inner].header);
    let [outer_exit, inner_exit] = plan.counts.each_ref().map(|count| count.exit);

    function.phis(body).for_each(|phi| copier.set(phi, copier.get(function.phi_input(phi, 0))));
    let rows = copier.rewriter.open_loop(copier.phi_values(body), false);
    copier.set_phis(body, rows.phis.iter().copied());
    plan.reductions.iter().for_each(|&[phi, twin]| copier.set(phi, copier.get(twin)));
    let columns = copier.rewriter.open_loop(copier.phi_values(first), false);
    copier.set_phis(first, columns.phis.iter().copied());
    plan.reductions.iter().for_each(|&[phi, twin]| copier.set(twin, copier.get(phi)));

    copier.contents(&mut Omit(omitted), first);
    copier.iteration(&mut Omit(omitted).deciding(inner_exit.block, inner_exit.edge), inner);
    copier.arrive(last);
    copier.contents(&mut Omit(omitted), last);
    for (open, exit, header) in [(columns, outer_exit, first), (rows, inner_exit, body)] {
        let test = copier.translate_test(exit.staying_test(function));
        copier.rewriter.repeat_while(open, test, copier.next_phi_values(header));
    }
    copier.follow(outer_exit.edge);
}
