//! Dead store elimination.
//!
//! `p.x = 1; p.x = 2` becomes `p.x = 2`.
//!
//! It is safe because no load or call in between, or none in the whole program, can read the place.

use std::ops::BitOr;

use crate::ir::{Function, Memory, Op, Region};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::{Regions, are_apart};
use crate::opt::rewrite::{Omit, Rewriter};

/// How many later stores of a block are remembered.
const STORES_REMEMBERED: usize = 16;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut is_dead = vec![false; function.insts.len()];
    // Objects that have moved to the frame have regions that the whole program has not heard of.
    let loaded = function.insts.iter().filter(|inst| inst.op == Op::Load).map(|load| Regions::of(load.region));
    let read = loaded.fold(facts.effects.read_anywhere | Regions::of(Region::IMMUTABLE), BitOr::bitor);
    let mut overwritten: Vec<Memory> = Vec::new();
    for (at, inst) in function.insts.iter().enumerate().rev() {
        match inst.op {
            Op::Store => {
                let memory = inst.memory();
                is_dead[at] = !read.contains(memory.region) || overwritten.contains(&memory);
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
