//! Store sinking: replaces the stores that all arms of a conditional end with by one store after it.
//!
//! `if (c) { a[i] = x; } else { a[i] = y; }` becomes `a[i] = c ? x : y`, which if-conversion can go on from.
//!
//! It is safe because each arm stores to the same place, and nothing that a store moves past can read it.

use crate::ir::{BlockId, Function, Memory, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::effects::is_harmless;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const MOST_ARMS: usize = 8;
const MOST_STORES: usize = 4;
/// How many operations deep the arms may each compute the same address.
const ADDRESS_DEPTH: u32 = 5;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let sunk: Vec<_> = function.block_ids().map(|join| common_stores(function, join)).collect();
    sunk.iter().any(|&count| count > 0) && rewriter.rewrite(function, &mut Sinker { sunk, pending: Vec::new() })
}

/// The stores at the end of an arm, the last one first.
fn final_stores(function: &Function, arm: BlockId) -> impl Iterator<Item = Value> {
    let values = (function[arm].start as usize..function[arm].last()).rev().map(Value::of);
    let is_scalar_store = |&value: &Value| function[value].op == Op::Store && !function[value].ty.is_vector();
    values.filter(|&value| !is_harmless(&function[value])).take_while(is_scalar_store).take(MOST_STORES)
}

/// How many stores all the ways into `join` end with.
fn common_stores(function: &Function, join: BlockId) -> usize {
    let arms = function.predecessors(join);
    let is_plain = |&arm: &BlockId| function[arm].edge_count == 1 && function[arm].in_loop == function[join].in_loop;
    if !(2..=MOST_ARMS).contains(&arms.len()) || !arms.iter().all(is_plain) {
        return 0;
    }
    let is_same_place = |&(a, b): &(Value, Value)| {
        let (a, b) = (function[a].memory(), function[b].memory());
        Memory { base: a.base, index: a.index, ..b } == a
            && a.base == b.base
            && are_alike(function, a.index, b.index, ADDRESS_DEPTH)
    };
    let in_common =
        |&arm| final_stores(function, arms[0]).zip(final_stores(function, arm)).take_while(is_same_place).count();
    arms[1..].iter().map(in_common).min().unwrap_or(0)
}

/// Whether two values are one, or come from the same values by the same arithmetic.
fn are_alike(function: &Function, a: Value, b: Value, depth: u32) -> bool {
    a == b
        || depth > 0 && a.is_inst() && b.is_inst() && {
            let (a, b) = (&function[a], &function[b]);
            let is_plain = matches!(a.op, Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::SignExtend | Op::ZeroExtend);
            let mut pairs = a.pair().into_iter().zip(b.pair());
            is_plain && (a.op, a.ty) == (b.op, b.ty) && pairs.all(|(a, b)| are_alike(function, a, b, depth - 1))
        }
}

/// Writes again, after the join, an index that the arms have computed alike.
fn recompute(copier: &mut Copier, copies: &[Value]) -> Value {
    let (function, first) = (copier.source, copies[0]);
    if copies.iter().all(|&copy| copy == first) {
        return copier.get(first);
    }
    let mut side = 0;
    let inst = function[first].map_operands(|_| {
        let operands: Vec<_> = copies.iter().map(|&copy| function[copy].operands()[side]).collect();
        side += 1;
        recompute(copier, &operands)
    });
    copier.writer().add(inst)
}

struct Sinker {
    /// By block, how many stores sink into it.
    sunk: Vec<usize>,
    /// Those of the current block. The edge carries their values in cells.
    pending: Vec<Value>,
}

impl Changes for Sinker {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        let (function, cells) = (copier.source, std::mem::take(&mut copier.rewriter.cells));
        for (number, &(_, value)) in cells.iter().enumerate().rev() {
            let arms = function.predecessors(block).iter();
            let stores: Vec<_> = arms.filter_map(|&arm| final_stores(function, arm).nth(number)).collect();
            let indices: Vec<_> = stores.iter().map(|&store| function[store].memory().index).collect();
            let (store, index) = (copier.translate(stores[0]), recompute(copier, &indices));
            copier.writer().store(store.ty, Memory { index, ..store.memory() }, value, Safety::InPlace);
        }
        let count = if let [edge] = function[block].edges() { self.sunk[edge.to.index()] } else { 0 };
        self.pending = final_stores(function, block).take(count).collect();
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if self.pending.contains(&value) { Value::ZERO } else { copier.copy(value) }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let stores = self.pending.iter().map(|&store| &copier.source[store]);
        copier.rewriter.cells = stores.map(|store| (store.ty, copier.get(store.stored()))).collect();
        copier.terminator(block);
    }
}
