//! Dead store elimination, which also removes the small objects that are only ever stored to.
//!
//! `p.x = 1; p.x = 2` becomes `p.x = 2`.
//!
//! It is safe because no load or call in between, or none in the whole program, can read the place.

use crate::ir::{Function, Inst, Memory, Op, Region};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::{Regions, are_apart};
use crate::opt::rewrite::Omit;
use crate::opt::rewrite::Rewriter;

/// How many later stores of a block are remembered.
const STORES_REMEMBERED: usize = 16;
/// Leaving out an allocation of this size cannot hide that memory runs out at once.
const SMALL_OBJECT_BYTES: i64 = 1024;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let is_small_object = |inst: &Inst| {
        inst.op == Op::Allocate
            && function.constant(inst.allocated_bytes()).is_some_and(|bytes| bytes <= SMALL_OBJECT_BYTES)
    };
    let mut is_dead: Vec<_> = function.insts.iter().map(is_small_object).collect();
    for inst in &function.insts {
        match inst.op {
            Op::Store if inst.stored().is_inst() => is_dead[inst.stored().index()] = false,
            Op::Store => {}
            _ => function.for_each_operand(inst, |operand| is_dead[operand.index()] = false),
        }
    }
    let read = facts.effects.read_anywhere | Regions::of(Region::IMMUTABLE);
    let mut overwritten: Vec<Memory> = Vec::new();
    for (at, inst) in function.insts.iter().enumerate().rev() {
        match inst.op {
            Op::Store => {
                let memory = inst.memory();
                let is_in_dead_object =
                    function.defined_by(memory.base, Op::Allocate).is_some() && is_dead[memory.base.index()];
                is_dead[at] = is_in_dead_object || !read.contains(memory.region) || overwritten.contains(&memory);
                overwritten.truncate(STORES_REMEMBERED - 1);
                overwritten.insert(0, memory);
            }
            Op::Load => overwritten.retain(|&later| are_apart(function, later, inst.memory())),
            op if op == Op::Call || op.is_terminator() => overwritten.clear(),
            _ => {}
        }
    }
    is_dead.contains(&true) && rewriter.rewrite(function, &mut Omit(&is_dead))
}
