//! Scalar replacement of aggregates: turns the elements of a local array, or the fields of an object that does not
//! escape, into plain values.
//!
//! `p = new Point { x = a; y = b }; if (c) { p = q; } return p.x` becomes `return c ? q_x : a`.
//!
//! It is safe because every index is a constant and the address goes nowhere else. Each name of an object gets its own
//! copy of the fields, which cannot be told from sharing them, since an object with two names no longer changes.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Edge, Function, Inst, Label, Op, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::escape::{cleared_slot, confined_objects};
use crate::opt::rewrite::{Changes, Copier, Rewriter};

/// Each field follows every edge of the function, so both are limited.
const MOST_CELLS: usize = 96;
const MOST_WORK: usize = 1 << 16;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut objects = confined_objects(function);
    objects.retain(|set| !set.has_variable_indices && !set.changes_while_shared);
    let (mut names, mut cells) = (FxHashMap::default(), Vec::new());
    let limit = MOST_CELLS.min(MOST_WORK / function.blocks.len());
    for set in &objects {
        if cells.len() + set.names.len() * set.fields.len() <= limit {
            for &name in &set.names {
                names.insert(name, Fields { first_cell: cells.len(), places: &set.fields });
                cells.extend(set.fields.iter().map(|&(_, ty)| (ty, Value::ZERO)));
            }
        }
    }
    if names.is_empty() {
        return false;
    }
    let mut copier = rewriter.begin(function);
    for slot in names.keys().filter_map(|&name| function.defined_by(name, Op::Slot)) {
        copier.writer().function.slots[slot.number() as usize] = 0;
    }
    copier.rewriter.cells = cells;
    copier.all_blocks(&mut Replacer { names });
    true
}

/// The cells that stand for what one name leads to.
#[derive(Clone, Copy)]
struct Fields<'a> {
    first_cell: usize,
    places: &'a [(i32, Type)],
}

impl Fields<'_> {
    fn cells(self, cells: &mut [(Type, Value)]) -> impl Iterator<Item = &mut (Type, Value)> {
        cells[self.first_cell..][..self.places.len()].iter_mut()
    }
}

struct Replacer<'a> {
    names: FxHashMap<Value, Fields<'a>>,
}

impl Replacer<'_> {
    /// The value of a name's `field`th field. Null has none, and none of it is read.
    fn field(&self, cells: &[(Type, Value)], name: Value, field: usize) -> Value {
        self.names.get(&name).map_or(Value::ZERO, |fields| cells[fields.first_cell + field].1)
    }

    /// Gives its fields to a name that `inst` defines.
    fn define(&self, copier: &mut Copier, name: Value, inst: &Inst, fields: Fields) {
        let test = (inst.op == Op::Select).then(|| copier.translate(name).test());
        for (field, &(_, ty)) in fields.places.iter().enumerate() {
            let of = |source| self.field(&copier.rewriter.cells, source, field);
            let value = match test {
                Some(test) => {
                    let [if_true, if_false] = inst.arms().map(of);
                    copier.writer().select(ty, test, if_true, if_false)
                }
                None if inst.op == Op::Pin => of(inst.operand()),
                None => Value::ZERO,
            };
            copier.rewriter.cells[fields.first_cell + field].1 = value;
        }
    }

    /// Hands the fields of their inputs to the phis that `edge` leads to, all at once and for that edge alone.
    fn edge(&self, copier: &mut Copier, edge: Edge) -> (Label, u32) {
        let (source, before) = (copier.source, copier.rewriter.cells.clone());
        for (phi, fields) in source.phis(edge.to).filter_map(|phi| Some((phi, self.names.get(&phi)?))) {
            for (field, cell) in fields.cells(&mut copier.rewriter.cells).enumerate() {
                cell.1 = self.field(&before, source.phi_input(phi, edge.slot), field);
            }
        }
        let target = copier.edge(edge);
        copier.rewriter.cells = before;
        target
    }
}

impl Changes for Replacer<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (source, inst) = (copier.source, &copier.source[value]);
        if let Some(&fields) = self.names.get(&value) {
            self.define(copier, value, inst, fields);
            // All that can still be asked of an address is whether it is null.
            return if inst.op == Op::Allocate { Value::ONE } else { copier.copy(value) };
        }
        if let Some(fields) = cleared_slot(source, inst).and_then(|slot| self.names.get(&slot)) {
            fields.cells(&mut copier.rewriter.cells).for_each(|cell| cell.1 = Value::ZERO);
            return Value::ZERO;
        }
        let is_access = matches!(inst.op, Op::Load | Op::Store);
        let Some(fields) = is_access.then(|| self.names.get(&inst.memory().base)).flatten() else {
            return copier.copy(value);
        };
        match fields.places.iter().position(|&place| place == (inst.memory().offset, inst.ty)) {
            Some(field) => copier.access_cell(fields.first_cell + field, value),
            // A store that nothing loads.
            None => Value::ZERO,
        }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        copier.routed_terminator(block, |copier, edge| self.edge(copier, edge));
    }
}
