//! Counts the uses of each value, and deletes what nothing needs.

use super::{Function, Inst, Op, Value};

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
            if count == 0 && !inst.op.has_effect() {
                *inst = Inst::NOP;
            }
        }
    }

    /// Counts the uses by instructions that are needed.
    pub fn count(&mut self, function: &Function) {
        self.counts.clear();
        self.counts.resize(function.insts.len(), 0);
        for (index, inst) in function.insts.iter().enumerate().rev() {
            if self.counts[index] == 0 && !inst.op.has_effect() {
                continue;
            }
            if inst.op != Op::Phi {
                function.for_each_operand(inst, |operand| self.counts[operand.index()] += 1);
                continue;
            }
            self.revived.push(Value::of(index));
            while let Some(user) = self.revived.pop() {
                function.for_each_operand(&function[user], |operand| {
                    self.counts[operand.index()] += 1;
                    if operand.index() > index
                        && self.counts[operand.index()] == 1
                        && !function[operand].op.has_effect()
                    {
                        self.revived.push(operand);
                    }
                });
            }
        }
    }

    pub fn of(&self, value: Value) -> u32 {
        self.counts[value.index()]
    }
}
