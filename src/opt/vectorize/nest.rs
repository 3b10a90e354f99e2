//! The control flow that a step follows: a loop, the loops inside it, and the side exits that it does not take.
//!
//! A side exit leaves the loop early, or leads to a block that vectors cannot do and that is taken to be rare.

use super::shapes::WIDEST_STRIDE;
use crate::ir::{BlockId, Dominators, Function, LoopId, Op, Value};
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::{Evolution, TripCount};
use crate::opt::analysis::loop_flow::{Exit, LoopFlow};

pub struct Nest<'a> {
    pub function: &'a Function,
    pub dominators: &'a Dominators,
    pub count: TripCount,
    /// The first is the loop's own, without what lies behind side exits.
    flows: Vec<LoopFlow>,
    /// The loop's own, with everything.
    whole: LoopFlow,
}

impl<'a> Nest<'a> {
    /// Fails unless each inner loop is left only at its end, and runs in every iteration of the one around it.
    pub fn new(evolution: &mut Evolution<'a>, whole: LoopFlow, dominators: &'a Dominators) -> Option<Self> {
        let (function, id) = (evolution.function, evolution.id);
        let count = TripCount::find(evolution, &whole)?;
        evolution.assume(&count);
        let mut is_rare = |block: BlockId| {
            function[id].is_innermost
                && !whole.is_on_every_iteration(block)
                && function[block].insts().any(|at| is_beyond_vectors(evolution, Value::of(at)))
        };
        let rare: Vec<_> = whole.blocks().filter(|&block| is_rare(block)).collect();
        let own = LoopFlow::without(function, id, &rare);
        let flows: Vec<_> =
            [own].into_iter().chain(function.inner_loops(id).map(|id| LoopFlow::new(function, id))).collect();
        let is_regular = |flow: &LoopFlow| {
            let around = &function[flow.id];
            let is_always_run = |parent: LoopId| flows[(parent.0 - id.0) as usize].is_on_every_iteration(around.header);
            let falls_out = |to: BlockId| to == around.latch.next() && function.predecessors(to).len() == 1;
            flow.only_exit_at_latch(function).is_some_and(|exit| {
                flow.id == id || (falls_out(exit.edge.to) && around.parent.is_some_and(is_always_run))
            })
        };
        let is_possible =
            if flows.len() > 1 { flows.iter().all(is_regular) } else { flows[0].goes_on(function[id].header) };
        is_possible.then_some(Self { function, dominators, count, flows, whole })
    }

    pub fn flow(&self, id: LoopId) -> &LoopFlow {
        &self.flows[(id.0 - self.whole.id.0) as usize]
    }

    pub fn has_inner_loops(&self) -> bool {
        self.flows.len() > 1
    }

    pub fn has_side_exits(&self) -> bool {
        self.flows[0].exits.len() > 1
    }

    /// The side exit at the end of `block`, if it has one.
    pub fn side_exit(&self, block: BlockId) -> Option<Exit> {
        self.flows[0].exits.iter().copied().find(|&exit| exit.block == block && exit != self.count.exit)
    }

    /// Whether the last iteration too runs all the way through.
    pub fn ends_at_latch(&self) -> bool {
        self.whole.only_exit_at_latch(self.function).is_some()
    }

    /// Whether the loop runs `block` in each iteration that its count promises, whatever is behind the side exits.
    pub fn is_inevitable(&self, block: BlockId) -> bool {
        let can_stop = |(_, value): (_, Value)| matches!(self.function[value].op, Op::Call | Op::Allocate | Op::Check);
        self.whole.exits.len() == 1
            && self.whole.is_on_every_iteration(block)
            && !self.whole.values(self.function).any(can_stop)
    }

    /// Whether a step runs `block` at all.
    pub fn contains(&self, block: BlockId) -> bool {
        self.flows[0].goes_on(block)
    }

    /// Whether all lanes run `block`.
    pub fn is_unmasked(&self, block: BlockId) -> bool {
        self.function[block].in_loop.is_some_and(|id| self.flow(id).is_on_every_iteration(block))
    }

    /// Whether the branch that ends `block` is the test of a loop's counter.
    pub fn is_counting(&self, block: BlockId) -> bool {
        let inner = self.function[block].in_loop.filter(|&id| id != self.whole.id);
        block == inner.map_or(self.count.exit, |id| self.flow(id).exits[0]).block
    }

    /// The instructions that a step runs, each with its block.
    pub fn values(&self) -> impl Iterator<Item = (BlockId, Value)> + Clone {
        self.flows[0].values(self.function)
    }

    /// The inputs of a phi that is no loop's, each with the block that a step brings it from.
    pub fn inputs(&self, phi: Value) -> impl Iterator<Item = (Value, BlockId)> + Clone {
        let (inputs, blocks) =
            (self.function.list(&self.function[phi]), self.function.predecessors(self.function.block_of(phi)));
        inputs.iter().copied().zip(blocks.iter().copied()).filter(|&(_, block)| self.contains(block))
    }
}

fn is_beyond_vectors(evolution: &mut Evolution, value: Value) -> bool {
    match evolution.function[value].op {
        Op::Call | Op::Allocate => true,
        Op::Store => {
            let stride = Access::new(evolution, value).linear(evolution).and_then(|index| index.step.as_constant());
            !matches!(stride, Some(-1 | 1..=WIDEST_STRIDE))
        }
        _ => false,
    }
}
