//! Decides whether a loop can be vectorised, and gathers what writing it takes.

use rustc_hash::FxHashMap;

use super::hazards::{self, Hazard};
use super::places::Places;
use super::shapes::{Shape, Shapes};
use super::{arithmetic, cost};
use crate::ir::{BlockId, Cond, Dominators, Function, LoopId, Op, Trap, Type, Value};
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::evolution::{Evolution, Polynomial, TripCount};
use crate::opt::analysis::invariants::Invariants;
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::analysis::reductions::Reduction;

const LARGEST_LOOP: usize = 600;
const MOST_BLOCKS: usize = 80;

/// A quick test that most loops fail.
pub fn is_candidate(function: &Function, id: LoopId) -> bool {
    let around = &function[id];
    around.insts().len() <= LARGEST_LOOP
        && around.blocks().count() <= MOST_BLOCKS
        && !function.is_settled(id)
        && function.insts[around.insts()]
            .iter()
            .all(|inst| !matches!(inst.op, Op::Call | Op::Allocate) && !inst.involves_vectors())
}

/// A phi that gains an invariant step with each iteration.
pub struct Induction {
    pub phi: Value,
    pub step: Polynomial,
}

/// The loop and those inside it.
pub struct Nest<'a> {
    /// The first is the loop's own.
    flows: Vec<LoopFlow>,
    pub dominators: &'a Dominators,
}

impl<'a> Nest<'a> {
    /// Fails unless each loop is left only at its end, and runs in every iteration of the one around it.
    fn new(function: &Function, id: LoopId, dominators: &'a Dominators) -> Option<Self> {
        let flows: Vec<_> =
            [id].into_iter().chain(function.inner_loops(id)).map(|id| LoopFlow::new(function, id)).collect();
        let is_regular = |flow: &LoopFlow| {
            let (around, is_own) = (&function[flow.id], flow.id == id);
            let is_always_run = || {
                around
                    .parent
                    .is_some_and(|parent| flows[(parent.0 - id.0) as usize].is_on_every_iteration(around.header))
            };
            let falls_out = |to: BlockId| to == around.latch.next() && function.predecessors(to).len() == 1;
            flow.only_exit_at_latch(function).is_some_and(|exit| is_own || (falls_out(exit.edge.to) && is_always_run()))
        };
        flows.iter().all(is_regular).then_some(Self { flows, dominators })
    }

    pub fn flow(&self, id: LoopId) -> &LoopFlow {
        &self.flows[(id.0 - self.flows[0].id.0) as usize]
    }

    pub fn has_inner_loops(&self) -> bool {
        self.flows.len() > 1
    }

    /// Whether all lanes run `block`.
    pub fn is_unmasked(&self, function: &Function, block: BlockId) -> bool {
        function[block].in_loop.is_some_and(|id| self.flow(id).is_on_every_iteration(block))
    }

    /// Whether the branch that ends `block` is the test of a loop.
    pub fn ends_iteration(&self, function: &Function, block: BlockId) -> bool {
        function[block].in_loop.is_some_and(|id| self.flow(id).exits[0].block == block)
    }

    /// The instructions of all the loops, each with its block.
    pub fn values(&self, function: &Function) -> impl Iterator<Item = (BlockId, Value)> + Clone {
        self.flows[0].values(function)
    }
}

pub struct Plan<'a> {
    pub evolution: Evolution<'a>,
    pub nest: Nest<'a>,
    pub count: TripCount,
    pub inductions: Vec<Induction>,
    pub reductions: Vec<Reduction>,
    pub shapes: Shapes,
    pub places: Places,
    pub hazards: Vec<Hazard>,
    /// The checks whose first and last lanes decide for all, each with the stride of its index.
    pub sweeping_checks: FxHashMap<Value, i64>,
    /// The fewest lanes that fill all vectors.
    pub lanes: u32,
    /// How many times as many iterations the main loop does in one of its own.
    pub factor: u32,
    /// Whether a step may have to be left to the original loop.
    pub can_bail_out: bool,
}

impl<'a> Plan<'a> {
    pub fn new(function: &'a Function, id: LoopId, writes: Regions, dominators: &'a Dominators) -> Option<Self> {
        let nest = Nest::new(function, id, dominators)?;
        let mut evolution = Evolution::with_invariants(function, id, Invariants::behind_tests(function, id, writes));
        let count = TripCount::find(&mut evolution, nest.flow(id))?;
        evolution.assume(&count);
        let (mut inductions, mut reductions) = (Vec::new(), Vec::new());
        for phi in function.phis(function[id].header) {
            match evolution.linear(phi) {
                Some(linear) => inductions.push(Induction { phi, step: linear.step }),
                None => reductions.push(Reduction::of(function, id, phi)?),
            }
        }
        let mut shapes = Shapes::new(&evolution, &nest, &reductions);
        let places = Places::new(&mut evolution, &nest, &shapes)?;
        let sweeping_checks = sweeping_checks(&mut evolution, &nest, &shapes);
        shapes.find_widened(function, &nest, &reductions, &sweeping_checks);

        let is_narrow = |value: Value| shapes.is_widened(value) && function[value].ty == Type::I32;
        let stores_narrow = places.all.iter().any(|place| place.is_stored() && place.access.element == Type::I32);
        let lanes = if stores_narrow || nest.values(function).any(|(_, value)| is_narrow(value)) { 8 } else { 4 };
        let mut plan = Self {
            evolution,
            nest,
            count,
            inductions,
            reductions,
            shapes,
            places,
            hazards: Vec::new(),
            sweeping_checks,
            lanes,
            factor: 1,
            can_bail_out: false,
        };
        plan.can_bail_out = plan.check_instructions()?;
        plan.factor = cost::factor(&plan)?;
        plan.hazards = hazards::find(&mut plan)?;
        Some(plan)
    }

    /// Fails if an instruction cannot be written, and tells whether any can bail out.
    fn check_instructions(&self) -> Option<bool> {
        let (function, shapes) = (self.evolution.function, &self.shapes);
        // An outer loop's stores cannot wait for the end of the step, and one in an inner loop comes before all of that.
        let is_immediate =
            |&(_, value): &(BlockId, Value)| function[value].op == Op::Store && self.nest.has_inner_loops();
        let first_store = self.nest.values(function).find(is_immediate).map(|(block, store)| {
            let loops = std::iter::successors(function[block].in_loop, |&id| function[id].parent);
            loops
                .take_while(|&id| id != self.evolution.id)
                .last()
                .map_or(store.index(), |id| function[id].start as usize)
        });
        let mut can_bail_out = false;
        for (block, value) in
            self.nest.values(function).filter(|&(_, value)| !self.evolution.invariants.contains(value))
        {
            let (inst, is_unmasked) = (&function[value], self.nest.is_unmasked(function, block));
            let is_uniform = shapes.of(value) == Shape::Uniform;
            let is_possible = match inst.op {
                Op::Branch if function[block].in_loop != Some(self.evolution.id) => {
                    is_uniform || !self.nest.ends_iteration(function, block)
                }
                Op::Phi | Op::Jump | Op::Branch | Op::Load | Op::Store => true,
                // Lanes after one that divides by zero may have invalid indices that nothing checks.
                Op::Check => inst.trap == Trap::Index,
                Op::Pin => is_uniform && is_unmasked,
                op if is_uniform => {
                    op.is_arithmetic() && (is_unmasked || !op.is_division() || function.is_floating(inst.right()))
                }
                _ => !shapes.is_widened(value) || arithmetic::cost(function, inst).is_some(),
            };
            let bails_out =
                inst.op == Op::Check || (shapes.is_widened(value) && arithmetic::is_speculative(function, inst));
            if !is_possible || (bails_out && first_store.is_some_and(|first| first <= value.index())) {
                return None;
            }
            can_bail_out |= bails_out;
        }
        Some(can_bail_out)
    }
}

fn sweeping_checks(evolution: &mut Evolution, nest: &Nest, shapes: &Shapes) -> FxHashMap<Value, i64> {
    let function = evolution.function;
    let stride = |(block, check): (BlockId, Value)| {
        let test = function.defined_by(check, Op::Check).filter(|_| nest.is_unmasked(function, block))?.test();
        let is_simple =
            test.cond == Cond::Below && shapes.of(test.a) != Shape::Varying && shapes.of(test.b) == Shape::Uniform;
        let index = is_simple.then(|| evolution.of(test.a))?;
        Some((check, shapes.stride(&index, evolution.id)?))
    };
    nest.values(function).filter_map(stride).collect()
}
