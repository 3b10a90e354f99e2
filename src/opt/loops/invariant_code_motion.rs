//! Loop-invariant code motion: moves what a loop computes alike in every iteration as far out as it can go.
//!
//! `while (c) { a[i] = x * y; }` becomes `t = x * y; while (c) { a[i] = t; }`.
//!
//! It is safe because what moves either cannot fault, or is sure to run before the loop has had any effect that shows.
//! A load from an array of known size cannot fault if its index is first made valid, and is used only where it was.

use crate::ir::{Cond, Function, Inst, LoopId, Memory, Op, Safety, Test, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::invariants::{self, LARGEST_LOOP, is_outside};
use crate::opt::rewrite::{Changes, Copier, Omit, Rewriter};

/// In a loop this small, even what runs in only some iterations is worth a register.
const SMALL_LOOP: usize = 200;
/// Each moved value competes for registers with the loop's own.
const MOST_MOVED: usize = 24;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut moved = vec![false; function.insts.len()];
    let writes = facts.effects.loop_writes(function);
    let hoisted: Vec<_> =
        function.loop_ids().map(|id| choose(function, facts, id, writes[id.0 as usize], &mut moved)).collect();
    hoisted.iter().any(|values| !values.is_empty()) && rewriter.rewrite(function, &mut Hoister { moved, hoisted })
}

/// Marks what should move out of a loop that writes `writes`, and gives it in order.
fn choose(function: &Function, facts: &Facts, id: LoopId, writes: Regions, moved: &mut [bool]) -> Vec<Hoisted> {
    let (mut chosen, around) = (Vec::new(), &function[id]);
    if around.insts().len() > LARGEST_LOOP {
        return chosen;
    }
    let follows_pointers = invariants::follows_pointers(function, id);
    invariants::walk(function, id, |value, state| {
        let inst = &function[value];
        let is_permitted = state.permits(function, inst);
        let elements = (inst.op == Op::Load && !is_permitted && !follows_pointers)
            .then(|| elements_from(function, facts, inst))
            .flatten();
        let is_possible = match inst.op {
            // It runs at most once, perhaps after a store that `writes` leaves out.
            _ if state.is_leaving => false,
            Op::Load if writes.contains(inst.region) => false,
            Op::Store => false,
            Op::Call => {
                let effect = facts.effects.of(function, inst);
                state.is_certain && effect.is_pure() && effect.reads & writes == Regions::NONE
            }
            _ => is_permitted || elements.is_some(),
        };
        let is_wanted =
            (state.is_on_every_iteration || around.insts().len() <= SMALL_LOOP) && chosen.len() < MOST_MOVED;
        let is_invariant = |operand: Value| is_outside(function, around, operand) || moved[operand.index()];
        let arguments = if inst.op == Op::Call { function.list(inst) } else { &[] };
        let mut operands = inst.operands().into_iter().chain(arguments.iter().copied());
        if !moved[value.index()] && is_possible && is_wanted && operands.all(is_invariant) {
            moved[value.index()] = true;
            chosen.push(Hoisted { value, elements });
        }
        moved[value.index()]
    });
    chosen
}

/// How many elements a load could read, if it is from an array of known size.
fn elements_from(function: &Function, facts: &Facts, load: &Inst) -> Option<i64> {
    let memory = Some(load.memory()).filter(|memory| memory.index.is_inst() && memory.offset == 0)?;
    Some((facts.object_bytes(function, memory.base)? >> memory.scale) as i64)
        .filter(|&elements| elements > 0 && !load.ty.is_vector())
}

struct Hoisted {
    value: Value,
    /// For a load whose index may be invalid in front of the loop, the length of its array.
    elements: Option<i64>,
}

struct Hoister {
    moved: Vec<bool>,
    /// By loop.
    hoisted: Vec<Vec<Hoisted>>,
}

impl Changes for Hoister {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        Omit(&self.moved).inst(copier, value)
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        for &Hoisted { value, elements } in &self.hoisted[id.0 as usize] {
            match elements {
                Some(elements) => load_with_valid_index(copier, value, elements),
                None => copier.copy_early(value),
            }
        }
        copier.repeat(self, id);
    }
}

fn load_with_valid_index(copier: &mut Copier, load: Value, elements: i64) {
    let (inst, ty) = (copier.translate(load), copier.source[copier.source[load].memory().index].ty);
    let (memory, writer) = (inst.memory(), copier.writer());
    let length = writer.constant(elements.min(ty.max()));
    let index = writer.select(ty, Test::new(Cond::Below, ty, memory.index, length), memory.index, Value::ZERO);
    let loaded = writer.load(inst.ty, Memory { index, ..memory }, Safety::Anywhere);
    copier.set(load, loaded);
}
