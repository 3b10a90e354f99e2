//! Stack allocation: puts a small object that does not escape in the frame.
//!
//! `while (…) { seen = new int[16]; seen[i] = 1; … }` clears and uses the same 136 bytes in every iteration.
//!
//! It is safe because the object has one name, which no phi passes on. So when the allocation runs again, or the
//! function returns, nothing can reach the object that it made before.

use rustc_hash::FxHashMap;

use crate::ir::{Function, Helper, Inst, Memory, Op, Region, Safety, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::escape::{confined_objects, small_allocation};
use crate::opt::rewrite::inlining::frame_bytes;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const LARGEST_FRAME: u64 = 4096;
/// A larger object is cleared by a call.
const LARGEST_CLEARED_BY_STORES: u32 = 160;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    // A larger frame would overflow the stack at a smaller depth.
    if !facts.effects.of_function(function).allocates || facts.effects.is_recursive(function) {
        return false;
    }
    let (mut regions, mut frame) = (FxHashMap::default(), frame_bytes(function));
    for set in confined_objects(function).iter().filter(|set| !set.is_tested_for_null) {
        if let [name] = set.names[..]
            && let Some(bytes) = small_allocation(function, &function[name])
            && frame + u64::from(bytes) <= LARGEST_FRAME
        {
            frame += u64::from(bytes);
            regions.insert(name, Region::local((function.slots.len() + regions.len()) as u32));
        }
    }
    !regions.is_empty() && rewriter.rewrite(function, &mut Mover { regions })
}

struct Mover {
    /// By allocation. Each object gets a region of its own, which no call can touch.
    regions: FxHashMap<Value, Region>,
}

impl Changes for Mover {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (source, inst) = (copier.source, &copier.source[value]);
        if let Some((&region, bytes)) = self.regions.get(&value).zip(small_allocation(source, inst)) {
            copier.translate(value);
            return cleared_slot(copier, bytes, region);
        }
        match inst.has_memory().then(|| self.regions.get(&inst.memory().base)).flatten() {
            Some(&region) => {
                let access = Inst { region, ..copier.translate(value) };
                copier.writer().add(access)
            }
            None => copier.copy(value),
        }
    }
}

fn cleared_slot(copier: &mut Copier, bytes: u32, region: Region) -> Value {
    let writer = copier.writer();
    writer.function.slots.push(bytes);
    let slot = writer.numbered(Op::Slot, Type::I64, writer.function.slots.len() as u32 - 1);
    if bytes > LARGEST_CLEARED_BY_STORES {
        writer.fill_with_helper(Helper::Clear, region, &[slot, Value::small(bytes as i32)]);
    } else {
        for offset in (0..bytes as i32).step_by(8) {
            writer.store(Type::I64, Memory::at(slot, offset, region), Value::ZERO, Safety::Anywhere);
        }
    }
    slot
}
