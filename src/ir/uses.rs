//! Counts the uses of each value, and deletes what nothing needs.

use super::{Function, Inst, Value};

#[derive(Default)]
pub struct UseCounts {
    counts: Vec<u32>,
    /// Values that a back edge has shown to be needed after the sweep had passed them.
    revived: Vec<Value>,
}

impl UseCounts {
    /// Counts, and turns what is not needed into `Nop`s. Cycles of phis go too.
    pub fn prune(&mut self, function: &mut Function) {
        self.count(function);
        for (inst, &count) in function.insts.iter_mut().zip(&self.counts) {
            if (count == 0) & !inst.op.has_effect() {
                *inst = Inst::NOP;
            }
        }
    }

    /// Deletes the phis of loop headers that are not needed. A backward sweep finds all other dead code by itself.
    pub fn prune_loop_phis(&mut self, function: &mut Function) {
        let Some(first) = function.loops.first() else { return };
        self.count_from(function, first.start as usize);
        for around in &function.loops {
            let phis = around.start as usize..function.blocks[around.header.index()].body as usize;
            phis.filter(|&at| self.counts[at] == 0).for_each(|at| function.insts[at] = Inst::NOP);
        }
    }

    /// Counts the uses by instructions that are needed.
    pub fn count(&mut self, function: &Function) {
        self.count_from(function, 0);
    }

    fn count_from(&mut self, function: &Function, start: usize) {
        // Inline operands are counted too, in spare entries, since telling them apart would mispredict.
        let spare = function.insts.len();
        self.counts.clear();
        self.counts.resize(spare + 2, 0);
        let counts = &mut self.counts[..spare + 2];
        for (index, inst) in (start..spare).zip(&function.insts[start..]).rev() {
            if (counts[index] == 0) & !inst.op.has_effect() {
                continue;
            }
            let [a, b, c, d] = inst.args;
            counts[a.index_or(spare)] += 1;
            counts[b.index_or(spare + 1)] += 1;
            counts[c.index_or(spare)] += 1;
            if d.is_inst() | inst.op.has_list() {
                count_the_rest(counts, &mut self.revived, function, index);
            }
        }
    }

    pub fn of(&self, value: Value) -> u32 {
        self.counts[value.index()]
    }
}

/// Counts the last operand and the list of instruction `index`, which the sweep has come to.
#[inline(never)]
fn count_the_rest(counts: &mut [u32], revived: &mut Vec<Value>, function: &Function, index: usize) {
    let mut count = |value: Value, revived: &mut Vec<Value>| {
        counts[value.index()] += 1;
        if value.index() > index && counts[value.index()] == 1 && !function[value].op.has_effect() {
            revived.push(value);
        }
    };
    let inst = &function.insts[index];
    let rest = if inst.op.has_list() { function.list(inst) } else { &inst.args[3..] };
    rest.iter().filter(|input| input.is_inst()).for_each(|&input| count(input, revived));
    while let Some(user) = revived.pop() {
        function.for_each_operand(&function[user], |operand| count(operand, revived));
    }
}
