//! Scalar replacement of aggregates: turns the elements of a local array into plain values.
//!
//! `a[0] = x; a[1] = y; return a[0] + a[1]` becomes `return x + y`.
//!
//! It is safe because every index is a constant and the array's address goes nowhere else.

use crate::ir::{Function, Helper, Inst, Op, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// Each element follows every edge of the function, so both are limited.
const MAX_ELEMENTS: usize = 64;
const MAX_WORK: usize = 1 << 16;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    if function.slots.is_empty() {
        return false;
    }
    // By slot, its elements that are used, or `None` if it must stay in memory.
    let mut used: Vec<Option<Vec<(i32, Type)>>> = vec![Some(Vec::new()); function.slots.len()];
    for inst in function.insts.iter().filter(|inst| cleared_slot(function, inst).is_none()) {
        let element = element(function, inst);
        function.for_each_operand(inst, |operand| {
            if let Some(slot) = slot_at(function, operand).filter(|&slot| element.is_none_or(|(own, _)| own != slot)) {
                used[slot] = None;
            }
        });
        if let Some((slot, offset)) = element
            && let Some(elements) = used[slot]
                .as_mut()
                .filter(|elements| elements.len() <= MAX_ELEMENTS && !elements.contains(&(offset, inst.ty)))
        {
            elements.push((offset, inst.ty));
        }
    }
    let (mut places, mut cells) = (Vec::new(), Vec::new());
    let limit = MAX_ELEMENTS.min(MAX_WORK / function.blocks.len());
    for (slot, elements) in used.iter().enumerate() {
        for &(offset, ty) in
            elements.as_ref().filter(|elements| places.len() + elements.len() <= limit).into_iter().flatten()
        {
            places.push((slot, offset));
            cells.push((ty, Value::ZERO));
        }
    }
    if places.is_empty() {
        return false;
    }
    let mut copier = rewriter.begin(function);
    places.iter().for_each(|&(slot, _)| copier.writer().function.slots[slot] = 0);
    copier.rewriter.cells = cells;
    copier.all_blocks(&mut Replacer { places });
    true
}

fn slot_at(function: &Function, address: Value) -> Option<usize> {
    function.defined_by(address, Op::Slot).map(|slot| slot.number() as usize)
}

/// The slot and offset that a load or a store is of, if they are constant.
fn element(function: &Function, inst: &Inst) -> Option<(usize, i32)> {
    let memory =
        matches!(inst.op, Op::Load | Op::Store).then(|| inst.memory()).filter(|memory| memory.index == Value::ZERO)?;
    Some((slot_at(function, memory.base)?, memory.offset))
}

fn cleared_slot(function: &Function, inst: &Inst) -> Option<usize> {
    let is_clear = inst.op == Op::Call && function.symbol_at(inst.callee()) == Some(Helper::Clear.symbol());
    is_clear.then(|| slot_at(function, function.list(inst)[0]))?
}

struct Replacer {
    /// The slot and offset of each cell.
    places: Vec<(usize, i32)>,
}

impl Changes for Replacer {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (source, inst) = (copier.source, &copier.source[value]);
        if let Some(slot) = cleared_slot(source, inst).filter(|&slot| self.places.iter().any(|place| place.0 == slot)) {
            let cells = copier.rewriter.cells.iter_mut().zip(&self.places).filter(|(_, place)| place.0 == slot);
            cells.for_each(|(cell, _)| cell.1 = Value::ZERO);
            return Value::ZERO;
        }
        match element(source, inst).and_then(|place| self.places.iter().position(|&known| known == place)) {
            Some(cell) => copier.access_cell(cell, value),
            None => copier.copy(value),
        }
    }
}
