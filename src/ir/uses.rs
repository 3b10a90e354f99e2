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

    /// Counts the uses by instructions that are needed.
    pub fn count(&mut self, function: &Function) {
        // Inline operands are counted too, in spare entries, since telling them apart would mispredict.
        let spare = function.insts.len();
        self.counts.clear();
        self.counts.resize(spare + 4, 0);
        for (index, inst) in function.insts.iter().enumerate().rev() {
            let is_needed = (self.counts[index] != 0) | inst.op.has_effect();
            for (arg, spare) in inst.args.iter().zip(spare..) {
                self.counts[arg.index_or(spare)] += u32::from(is_needed);
            }
            if inst.op.has_list() & is_needed {
                self.count_list(function, index);
            }
        }
    }

    fn count_list(&mut self, function: &Function, index: usize) {
        for input in function.list(&function.insts[index]).iter().filter(|input| input.is_inst()) {
            self.count_passed(function, *input, index);
        }
        while let Some(user) = self.revived.pop() {
            function.for_each_operand(&function[user], |operand| self.count_passed(function, operand, index));
        }
    }

    /// Counts a use of a value that the sweep, which is at `index`, may have passed.
    #[inline]
    fn count_passed(&mut self, function: &Function, value: Value, index: usize) {
        self.counts[value.index()] += 1;
        if value.index() > index && self.counts[value.index()] == 1 && !function[value].op.has_effect() {
            self.revived.push(value);
        }
    }

    pub fn of(&self, value: Value) -> u32 {
        self.counts[value.index()]
    }
}
