//! Hoists a whole inner loop that computes the same in every iteration of the loop around it.
//!
//! `while (c) { for (…) { s += a[j]; } }` becomes `t = 0; for (…) { t += a[j]; } while (c) { s += t; }`.
//!
//! It is safe because the inner loop writes nothing, and is either sure to run before the outer one has shown anything,
//! or sure to end without an error.

use crate::ir::{Dominators, Function, LoopId, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::effects::is_harmless;
use crate::opt::analysis::evolution::loop_ends;
use crate::opt::analysis::invariants::{self, LARGEST_LOOP, is_outside};
use crate::opt::analysis::loop_flow::{Exit, LoopFlow};
use crate::opt::analysis::reductions::Reduction;
use crate::opt::rewrite::{Changes, Copier, Rewriter, Unchanged};

const LARGEST_HOISTED: usize = 400;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    if function.loops.iter().all(|around| around.is_innermost) {
        return false;
    }
    let writes = facts.effects.loop_writes(function);
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id, &writes)).collect();
    plans.iter().any(Option::is_some)
        && rewriter.rewrite(function, &mut Hoister { plans, dominators: Dominators::new(function) })
}

struct Plan {
    exit: Exit,
    /// Those that start from something else each time.
    reductions: Vec<Reduction>,
    /// What the phis of the hoisted copy are in its last iteration.
    results: Vec<Value>,
}

fn plan(function: &Function, id: LoopId, writes: &[Regions]) -> Option<Plan> {
    let (inner, parent) = (&function[id], function[id].parent?);
    let outer = &function[parent];
    if inner.insts().len() > LARGEST_HOISTED || outer.insts().len() > LARGEST_LOOP {
        return None;
    }
    let is_invariant = |value: Value| is_outside(function, outer, value) || inner.insts().contains(&value.index());
    let mut varying_phis = Vec::new();
    for value in inner.insts().map(Value::of) {
        let inst = &function[value];
        let reads_invariants = match inst.op {
            Op::Phi if function[inner.header].insts().contains(&value.index()) => {
                varying_phis.extend((!is_invariant(function.phi_input(value, 0))).then_some(value));
                is_invariant(function.phi_input(value, 1))
            }
            Op::Phi => function.list(inst).iter().all(|&input| is_invariant(input)),
            Op::Load if writes[parent.0 as usize].contains(inst.region) => false,
            op if op.has_effect() && !matches!(op, Op::Check | Op::Jump | Op::Branch) => false,
            _ => inst.operands().into_iter().all(is_invariant),
        };
        reads_invariants.then_some(())?;
    }
    let flow = LoopFlow::new(function, id);
    let &[exit] = &flow.exits[..] else { return None };
    let rebased = |phi| Reduction::of(function, id, phi).filter(|reduction| reduction.identity().is_some());
    let reductions = varying_phis.into_iter().map(rebased).collect::<Option<_>>()?;
    (flow.blocks().count() == inner.blocks().count() && may_run_first(function, id, parent)).then_some(Plan {
        exit,
        reductions,
        results: Vec::new(),
    })
}

fn may_run_first(function: &Function, id: LoopId, parent: LoopId) -> bool {
    let entry = Value::of(function[id].start as usize - 1);
    let (mut is_certain, mut is_regular) = (false, false);
    invariants::walk(function, parent, |value, state| {
        if value == entry {
            (is_certain, is_regular) = (state.is_certain, state.is_on_every_iteration);
        }
        false
    });
    let cannot_fail = function.insts[function[id].insts()].iter().all(|inst| match inst.op {
        Op::Phi | Op::Jump | Op::Branch => true,
        Op::Load => inst.safety() != Safety::InPlace,
        _ => is_harmless(inst),
    });
    is_certain || (is_regular && cannot_fail && loop_ends(function, id))
}

struct Hoister {
    /// By loop.
    plans: Vec<Option<Plan>>,
    dominators: Dominators,
}

impl Changes for Hoister {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if let Some(plan) = &self.plans[id.0 as usize] {
            return self.use_results(copier, id, plan);
        }
        let function = copier.source;
        for inner in function.inner_loops(id).filter(|&inner| function[inner].parent == Some(id)) {
            self.plans[inner.0 as usize].iter_mut().for_each(|plan| hoist(copier, inner, plan));
        }
        copier.repeat(self, id);
    }
}

fn hoist(copier: &mut Copier, id: LoopId, plan: &mut Plan) {
    let (function, done) = (copier.source, copier.writer().label());
    for phi in function.phis(function[id].header) {
        let identity = plan.reductions.iter().find(|reduction| reduction.phi == phi).and_then(Reduction::identity);
        copier.set(phi, identity.unwrap_or_else(|| copier.get(function.phi_input(phi, 0))));
    }
    copier.repeat(&mut Unchanged.diverting(plan.exit.block, plan.exit.edge, done), id);
    copier.rewriter.arrive(done);
    plan.results = function.phis(function[id].header).map(|phi| copier.get(phi)).collect();
}

impl Hoister {
    /// Stands where the loop stood, whose phis are now what it would have started from.
    fn use_results(&self, copier: &mut Copier, id: LoopId, plan: &Plan) {
        let function = copier.source;
        let starts: Vec<_> = plan.reductions.iter().map(|reduction| copier.get(reduction.phi)).collect();
        copier.set_phis(function[id].header, plan.results.iter().copied());
        let flow = LoopFlow::new(function, id);
        for (_, value) in flow.values(function).filter(|&(block, _)| self.dominators.dominates(block, plan.exit.block))
        {
            for (reduction, &start) in
                plan.reductions.iter().zip(&starts).filter(|(own, _)| own.members.contains(&value))
            {
                let partial = copier.get(value);
                let whole = copier.writer().binary(reduction.op, function[value].ty, start, partial);
                copier.set(value, whole);
            }
        }
        copier.follow(plan.exit.edge);
    }
}
