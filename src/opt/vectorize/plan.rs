//! Decides whether a loop can be vectorised, and gathers what writing it takes.

use rustc_hash::FxHashMap;

use super::hazards::{self, Hazard};
use super::nest::Nest;
use super::places::Places;
use super::roles::Role;
use super::shapes::{Shape, Shapes};
use super::{arithmetic, cost};
use crate::ir::{BlockId, Cond, Dominators, Function, LoopId, Op, Trap, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::evolution::{Counter, Evolution};
use crate::opt::analysis::invariants::Invariants;
use crate::opt::analysis::loop_flow::LoopFlow;

const LARGEST_LOOP: usize = 600;
const MOST_BLOCKS: usize = 80;

/// The flow of a loop that passes a quick test, which most fail.
pub fn candidate(function: &Function, id: LoopId) -> Option<LoopFlow> {
    let around = &function[id];
    if around.insts().len() > LARGEST_LOOP || around.blocks().count() > MOST_BLOCKS || function.is_settled(id) {
        return None;
    }
    let flow = LoopFlow::new(function, id);
    let is_possible = |(block, value): (BlockId, Value)| match function[value].op {
        Op::Call | Op::Allocate => around.is_innermost && !flow.is_on_every_iteration(block),
        _ => !function[value].involves_vectors(),
    };
    let is_possible = flow.values(function).all(is_possible);
    is_possible.then_some(flow)
}

pub struct Plan<'a> {
    pub evolution: Evolution<'a>,
    pub nest: Nest<'a>,
    pub phis: Vec<(Value, Role)>,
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
    /// If that is to be expected from time to time, for a side exit or a steady phi: what counts the scalar runs.
    pub speculation: Option<Counter>,
    /// Whether the last lane has the first iteration, because all accesses go downward.
    pub is_reversed: bool,
}

impl<'a> Plan<'a> {
    pub fn new(
        function: &'a Function,
        facts: &Facts,
        flow: LoopFlow,
        writes: Regions,
        dominators: &'a Dominators,
    ) -> Option<Self> {
        let id = flow.id;
        let mut evolution = Evolution::with_invariants(function, id, Invariants::behind_tests(function, id, writes));
        let nest = Nest::new(&mut evolution, flow, dominators)?;
        let with_role = |phi| Some((phi, Role::of(&mut evolution, &nest, phi)?));
        let phis: Vec<_> = function.phis(function[id].header).map(with_role).collect::<Option<_>>()?;
        let is_speculative = nest.has_side_exits() || phis.iter().any(|(_, role)| matches!(role, Role::Steady));
        let mut shapes = Shapes::new(&evolution, &nest, &phis);
        let places = Places::new(&mut evolution, facts, &nest, &shapes, is_speculative)?;
        let sweeping_checks = sweeping_checks(&mut evolution, &nest, &shapes);
        shapes.find_widened(&nest, &phis, &sweeping_checks);

        let is_narrow = |value: Value| shapes.is_widened(value) && function[value].ty == Type::I32;
        let stores_narrow = places.all.iter().any(|place| place.is_stored() && place.access.element == Type::I32);
        let lanes = if stores_narrow || nest.values().any(|(_, value)| is_narrow(value)) { 8 } else { 4 };
        let speculation = if is_speculative { Some(nest.count.counter(&mut evolution)?) } else { None };
        let minds_order = |(phi, role): &(Value, Role)| match role {
            Role::Induction(_) => shapes.is_widened(*phi),
            role => matches!(role, Role::Delay),
        };
        let is_reversed = places.all.iter().all(|place| place.stride <= 0)
            && !phis.iter().any(minds_order)
            && !nest.has_inner_loops();
        let mut plan = Self {
            evolution,
            nest,
            phis,
            shapes,
            places,
            hazards: Vec::new(),
            sweeping_checks,
            lanes,
            factor: 1,
            can_bail_out: false,
            speculation,
            is_reversed,
        };
        let is_lagging_vector = |&(phi, ref role): &(Value, Role)| {
            !matches!(role, Role::Delay) || plan.shapes.is_widened(function.phi_input(phi, 1))
        };
        plan.phis.iter().all(is_lagging_vector).then_some(())?;
        plan.can_bail_out = plan.check_instructions()?;
        plan.factor = cost::factor(&plan, facts)?;
        plan.hazards = hazards::find(&mut plan)?;
        Some(plan)
    }

    pub fn steady_phis(&self) -> impl Iterator<Item = Value> {
        self.phis.iter().filter(|(_, role)| matches!(role, Role::Steady)).map(|&(phi, _)| phi)
    }

    /// Fails if an instruction cannot be written, and tells whether any can bail out.
    fn check_instructions(&self) -> Option<bool> {
        let (function, shapes) = (self.evolution.function, &self.shapes);
        // An outer loop's stores cannot wait for the end of the step, and one in an inner loop comes before all of
        // that.
        let is_immediate =
            |&(_, value): &(BlockId, Value)| function[value].op == Op::Store && self.nest.has_inner_loops();
        let first_store = self.nest.values().find(is_immediate).map(|(block, store)| {
            let loops = std::iter::successors(function[block].in_loop, |&id| function[id].parent);
            loops
                .take_while(|&id| id != self.evolution.id)
                .last()
                .map_or(store.index(), |id| function[id].start as usize)
        });
        let mut can_bail_out = false;
        for (block, value) in self.nest.values().filter(|&(_, value)| !self.evolution.invariants.contains(value)) {
            let (inst, is_unmasked) = (&function[value], self.nest.is_unmasked(block));
            let is_uniform = shapes.of(value) == Shape::Uniform;
            let is_possible = match inst.op {
                Op::Branch if function[block].in_loop != Some(self.evolution.id) => {
                    is_uniform || !self.nest.is_counting(block)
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
        let test = function.defined_by(check, Op::Check).filter(|_| nest.is_unmasked(block))?.test();
        let is_simple =
            test.cond == Cond::Below && shapes.of(test.a) != Shape::Varying && shapes.of(test.b) == Shape::Uniform;
        let index = is_simple.then(|| evolution.of(test.a))?;
        Some((check, shapes.stride(&index, evolution.id)?))
    };
    nest.values().filter_map(stride).collect()
}
