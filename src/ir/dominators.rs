//! The dominator tree. Loops are entered only at their headers, so one sweep over the forward edges finds it.

use super::{BlockId, Function};

#[derive(Clone, Copy, Default)]
struct Node {
    parent: BlockId,
    /// A further ancestor, chosen as in Myers's skew-binary lists ("An applicative random-access stack", 1983) so
    /// that any ancestor is a logarithmic number of steps away.
    skip: BlockId,
    depth: u32,
    /// The node's subtree is `first..first + size` in preorder.
    first: u32,
    size: u32,
}

pub struct Dominators {
    nodes: Vec<Node>,
}

impl Dominators {
    pub fn new(function: &Function) -> Self {
        let mut dominators = Self { nodes: Vec::with_capacity(function.blocks.len()) };
        dominators.compute(function);
        dominators
    }

    fn compute(&mut self, function: &Function) {
        self.nodes.push(Node { size: 1, ..Node::default() });
        for block in function.block_ids().skip(1) {
            let forward = function.predecessors(block).iter().copied().filter(|&from| from < block);
            let parent = forward.reduce(|a, b| self.common_ancestor(a, b)).unwrap_or_default();
            let above = self.nodes[parent.index()];
            let hop = self.nodes[above.skip.index()];
            let is_even = above.depth - hop.depth == hop.depth - self.nodes[hop.skip.index()].depth;
            let skip = if is_even { hop.skip } else { parent };
            self.nodes.push(Node { parent, skip, depth: above.depth + 1, first: 0, size: 1 });
        }
        // Each node takes the end of what its parent has gathered so far, which is then made absolute.
        for index in (1..self.nodes.len()).rev() {
            let Node { parent, size, .. } = self.nodes[index];
            self.nodes[index].first = self.nodes[parent.index()].size;
            self.nodes[parent.index()].size += size;
        }
        for index in 1..self.nodes.len() {
            self.nodes[index].first += self.nodes[self.nodes[index].parent.index()].first;
        }
    }

    fn common_ancestor(&self, mut a: BlockId, mut b: BlockId) -> BlockId {
        while a != b {
            let (x, y) = (self.nodes[a.index()], self.nodes[b.index()]);
            if x.depth < y.depth {
                (a, b) = (b, a);
            } else if x.depth > y.depth {
                a = if self.nodes[x.skip.index()].depth >= y.depth { x.skip } else { x.parent };
            } else {
                (a, b) = if x.skip == y.skip { (x.parent, y.parent) } else { (x.skip, y.skip) };
            }
        }
        a
    }

    /// The immediate dominator. The first block is its own.
    pub fn parent(&self, block: BlockId) -> BlockId {
        self.nodes[block.index()].parent
    }

    /// Whether every path to `block` passes `dominator`. A block dominates itself.
    pub fn dominates(&self, dominator: BlockId, block: BlockId) -> bool {
        let Node { first, size, .. } = self.nodes[dominator.index()];
        self.nodes[block.index()].first.wrapping_sub(first) < size
    }
}
