//! Exactly which values are live at the ends of each block, for when the code matters more than the time it takes.
//!
//! A live range is one stretch of the layout, so a value that only an `else` needs seems live all through the `then`,
//! and would be saved from its calls. One backward sweep finds the true sets, since what is live at a loop's header is
//! live throughout the loop (Wimmer and Franz, "Linear scan register allocation on SSA form", 2010).

use super::{Class, Node, RegSet};
use crate::ir::{BlockId, Function, Op, Value};

/// The sets take blocks times values, so a function that would need more steps than this goes without.
const MOST_WORK: usize = 1 << 22;
const WORD: usize = u64::BITS as usize;

pub struct LiveSets {
    /// The values that outlive their blocks, and by instruction its place among them.
    values: Vec<Value>,
    numbers: Vec<Option<u32>>,
    words: usize,
    /// By block, a bit for each of those values.
    live_in: Vec<u64>,
    live_out: Vec<u64>,
}

impl LiveSets {
    /// Also corrects what `nodes` say is clobbered.
    pub fn compute(function: &Function, nodes: &mut [Node]) -> Option<Self> {
        let (mut values, mut numbers) = (Vec::new(), vec![None; nodes.len()]);
        for block in &function.blocks {
            for at in block.insts().filter(|&at| nodes[at].end >= block.end && !function.insts[at].op.is_floating()) {
                numbers[at] = Some(values.len() as u32);
                values.push(Value::of(at));
            }
        }
        let words = values.len().div_ceil(WORD);
        let visits = function.blocks.len() + function.loops.iter().map(|each| each.blocks().count()).sum::<usize>();
        let clobbering = nodes.iter().filter(|node| !node.demand.clobbers.is_empty()).count();
        if words == 0 || WORD * visits * words + clobbering * values.len() > MOST_WORK {
            return None;
        }
        let empty = vec![0; function.blocks.len() * words];
        let mut sets = Self { values, numbers, words, live_in: empty.clone(), live_out: empty };
        sets.solve(function, nodes);
        if clobbering > 0 {
            sets.correct_clobbers(function, nodes);
        }
        Some(sets)
    }

    /// It says yes of a value that it does not follow.
    pub fn is_live_in(&self, block: BlockId, value: Value) -> bool {
        self.has(&self.live_in, block, value)
    }

    /// As [`Self::is_live_in`]. Being the input of a phi does not count.
    pub fn is_live_out(&self, block: BlockId, value: Value) -> bool {
        self.has(&self.live_out, block, value)
    }

    fn has(&self, sets: &[u64], block: BlockId, value: Value) -> bool {
        self.numbers[value.index()].is_none_or(|number| {
            sets[self.row(block.index())][number as usize / WORD] >> (number as usize % WORD) & 1 != 0
        })
    }

    fn row(&self, block: usize) -> std::ops::Range<usize> {
        block * self.words..(block + 1) * self.words
    }

    fn solve(&mut self, function: &Function, nodes: &[Node]) {
        let mut live = vec![0; self.words];
        for id in function.block_ids().rev() {
            live.fill(0);
            for edge in function[id].edges().iter().filter(|edge| edge.to > id) {
                unite(&mut live, &self.live_in[self.row(edge.to.index())]);
            }
            let row = self.row(id.index());
            self.live_out[row.clone()].copy_from_slice(&live);
            self.walk(function, nodes, id, &mut live, |_, _| {});
            self.live_in[row].copy_from_slice(&live);
            let around = function.loop_at(id).into_iter().flat_map(|around| function[around].blocks());
            for block in around.filter(|&block| function.blocks[block].edge_count != 0) {
                let row = self.row(block);
                unite(&mut self.live_in[row.clone()], &live);
                unite(&mut self.live_out[row], &live);
            }
        }
    }

    /// Turns the set at the end of `block` into that at its start, and shows `clobber` what lives through each loss.
    fn walk(
        &self,
        function: &Function,
        nodes: &[Node],
        block: BlockId,
        live: &mut [u64],
        mut clobber: impl FnMut(RegSet, &[u64]),
    ) {
        let set = |live: &mut [u64], value: Value, is_live: bool| {
            if let Some(&Some(number)) = self.numbers.get(value.index_or(usize::MAX)) {
                let (word, bit) = (&mut live[number as usize / WORD], 1 << (number as usize % WORD));
                *word = if is_live { *word | bit } else { *word & !bit };
            }
        };
        for edge in function[block].edges() {
            let phis = Class::General.phis(function, &function[edge.to]);
            phis.for_each(|(phi, _)| set(live, function.phi_input(phi, edge.slot), true));
        }
        for at in function[block].insts().rev() {
            let (inst, demand) = (&function.insts[at], nodes[at].demand);
            set(live, Value::of(at), false);
            if inst.op == Op::Call {
                clobber(demand.clobbers, live);
                function.list(inst).iter().for_each(|&argument| set(live, argument, true));
            }
            demand.operands().for_each(|operand| set(live, inst.operands()[operand], true));
            if inst.op != Op::Call && !demand.clobbers.is_empty() {
                clobber(demand.clobbers, live);
            }
        }
    }

    fn correct_clobbers(&self, function: &Function, nodes: &mut [Node]) {
        let (mut clobbered, mut live) = (vec![RegSet::EMPTY; self.values.len()], vec![0; self.words]);
        for block in function.block_ids() {
            live.copy_from_slice(&self.live_out[self.row(block.index())]);
            self.walk(function, nodes, block, &mut live, |lost, live| {
                for (index, &word) in live.iter().enumerate() {
                    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
                    let bits = rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize);
                    bits.for_each(|bit| clobbered[index * WORD + bit] |= lost);
                }
            });
        }
        for (&value, clobbered) in self.values.iter().zip(clobbered) {
            // The rest also speak for the values that they want to share a register with.
            let node = &mut nodes[value.index()];
            if node.group as usize == value.index() && function[value].op != Op::Phi {
                node.clobbered = clobbered;
            }
        }
    }
}

fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}
