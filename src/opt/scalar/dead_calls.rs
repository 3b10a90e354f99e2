//! Dead call elimination: drops a call of a pure function whose result is not used.
//!
//! `for (i = 0; i < n; i++) { unused = digit_sum(i); }` becomes an empty loop.
//!
//! It is safe because the callee writes nothing, has no check that could fail, and is sure to return.

use crate::ir::{Function, Inst, Op};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::{Omit, Rewriter};

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let is_optional = |inst: &Inst| inst.op == Op::Call && facts.effects.of(function, inst).is_optional();
    if !function.insts.iter().any(is_optional) {
        return false;
    }
    let mut is_dead: Vec<_> = function.insts.iter().map(|inst| !inst.op.has_effect() || is_optional(inst)).collect();
    let mut needed: Vec<_> = (0..function.insts.len()).filter(|&at| !is_dead[at]).collect();
    while let Some(user) = needed.pop() {
        function.for_each_operand(&function.insts[user], |operand| {
            if std::mem::take(&mut is_dead[operand.index()]) {
                needed.push(operand.index());
            }
        });
    }
    // The rest goes by itself once the calls have gone.
    is_dead.iter_mut().zip(&function.insts).for_each(|(is_dead, inst)| *is_dead &= inst.op == Op::Call);
    is_dead.contains(&true) && rewriter.rewrite(function, &mut Omit(&is_dead))
}
