//! The control flow of one loop: its exits, and the blocks that every iteration passes.

use crate::ir::{BlockId, Edge, Function, LoopId, Op, Test, Value};

/// An edge after which there is no further iteration.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Exit {
    pub block: BlockId,
    pub edge: Edge,
}

impl Exit {
    /// The test under which the loop goes on.
    pub fn staying_test(self, function: &Function) -> Test {
        let test = function.terminator(self.block).test();
        if function[self.block].edges[0] == self.edge { test.negated() } else { test }
    }

    /// The other edge of the branch.
    pub fn staying_edge(self, function: &Function) -> Edge {
        let edges = function[self.block].edges;
        edges[usize::from(edges[0] == self.edge)]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Reach {
    /// The block lies in the loop's range, on a way out of the loop or of the function.
    Leaving,
    Sometimes,
    Always,
}

pub struct LoopFlow {
    pub id: LoopId,
    header: BlockId,
    /// By block, from the header on.
    reaches: Vec<Reach>,
    /// In layout order.
    pub exits: Vec<Exit>,
}

impl LoopFlow {
    pub fn new(function: &Function, id: LoopId) -> Self {
        Self::without(function, id, &[])
    }

    /// The flow that is left if an edge to any of `excluded` counts as an exit.
    pub fn without(function: &Function, id: LoopId, excluded: &[BlockId]) -> Self {
        let around = &function[id];
        let reaches = vec![Reach::Leaving; around.blocks().count()];
        let mut flow = Self { id, header: around.header, reaches, exits: Vec::new() };
        let blocks = (around.header.0..=around.latch.0).map(BlockId);
        for block in blocks.clone().rev().filter(|block| !excluded.contains(block)) {
            if function[block].edges().iter().any(|edge| edge.to <= block || flow.goes_on(edge.to)) {
                flow.reaches[block.index() - around.header.index()] = Reach::Sometimes;
            }
        }
        let mut furthest = around.header;
        for block in blocks {
            let is_reached =
                block == around.header || function.predecessors(block).iter().any(|&from| flow.goes_on(from));
            match &mut flow.reaches[block.index() - around.header.index()] {
                reach if !is_reached => *reach = Reach::Leaving,
                reach @ Reach::Sometimes if furthest == block => *reach = Reach::Always,
                _ => {}
            }
            for &edge in if flow.goes_on(block) { function[block].edges() } else { &[] } {
                if flow.goes_on(edge.to) {
                    furthest = furthest.max(edge.to)
                } else {
                    flow.exits.push(Exit { block, edge })
                }
            }
        }
        flow
    }

    fn reach(&self, block: BlockId) -> Reach {
        *self.reaches.get(block.index().wrapping_sub(self.header.index())).unwrap_or(&Reach::Leaving)
    }

    /// Whether another iteration may follow `block`.
    pub fn goes_on(&self, block: BlockId) -> bool {
        self.reach(block) > Reach::Leaving
    }

    /// Whether each iteration that another follows passes `block`.
    pub fn is_on_every_iteration(&self, block: BlockId) -> bool {
        self.reach(block) == Reach::Always
    }

    /// The blocks that another iteration may follow.
    pub fn blocks(&self) -> impl Iterator<Item = BlockId> + Clone {
        (self.header.0..).take(self.reaches.len()).map(BlockId).filter(|&block| self.goes_on(block))
    }

    /// The instructions of [`Self::blocks`], each with its block.
    pub fn values(&self, function: &Function) -> impl Iterator<Item = (BlockId, Value)> + Clone {
        self.blocks().flat_map(|block| function[block].insts().map(move |at| (block, Value::of(at))))
    }

    /// The exit, if there is only one and it is the last thing in an iteration.
    pub fn only_exit_at_latch(&self, function: &Function) -> Option<Exit> {
        let around = &function[self.id];
        let last = match *function.predecessors(around.latch) {
            [before] if function[around.latch].edge_count == 1 && is_empty(function, around.latch) => before,
            _ => around.latch,
        };
        match self.exits[..] {
            [exit] if exit.block == last && !around.contains(exit.edge.to) => Some(exit),
            _ => None,
        }
    }
}

fn is_empty(function: &Function, block: BlockId) -> bool {
    (function[block].start as usize..function[block].last()).all(|at| function.insts[at].op <= Op::Site)
}
