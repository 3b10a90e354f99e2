//! Address mode formation: moves the parts of an index that a loop does not change into the access's offset and base.
//!
//! `a[row + j + 1]` becomes `[(a + 8 * row) + 8 * j + 8]`, whose base is computed before the loop.
//!
//! It is safe because a 64-bit index wraps as the address does.

use rustc_hash::FxHashMap;

use crate::ir::{Function, Inst, LoopId, Memory, Op, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::invariants::is_outside;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// Each new base takes a register.
const MOST_BASES: usize = 6;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let has_work = |inst: &Inst| inst.has_memory() && sum(function, inst.memory().index).is_some();
    function.insts.iter().any(has_work) && rewriter.rewrite(function, &mut Splitter { bases: FxHashMap::default() })
}

fn sum(function: &Function, index: Value) -> Option<[Value; 2]> {
    function.defined_by(index, Op::Add).filter(|sum| sum.ty == Type::I64).map(Inst::pair)
}

fn without_constant(function: &Function, memory: Memory) -> Memory {
    let advanced = sum(function, memory.index)
        .and_then(|[index, constant]| Some(Memory { index, ..memory.advanced(function.constant(constant)?)? }));
    advanced.unwrap_or(memory)
}

/// A base and a part of its index, with the index's scale.
type Row = (Value, Value, u8);

struct Splitter {
    /// The rows whose addresses the current loop has at hand.
    bases: FxHashMap<Row, Value>,
}

/// Each way to read an access as a row and an index into that.
fn rows(function: &Function, memory: Memory) -> impl Iterator<Item = (Row, Value)> {
    let orders = sum(function, memory.index).into_iter().flat_map(|[a, b]| [(a, b), (b, a)]);
    orders.map(move |(row, index)| ((memory.base, row, memory.scale), index))
}

impl Changes for Splitter {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let function = copier.source;
        if !function[value].has_memory() {
            return copier.copy(value);
        }
        let (inst, memory) = (copier.translate(value), without_constant(function, function[value].memory()));
        let split = rows(function, memory).find_map(|(row, index)| Some((*self.bases.get(&row)?, index)));
        let (base, index) = split.unwrap_or((copier.get(memory.base), memory.index));
        let memory = Memory { base, index: copier.get(index), ..memory };
        copier.writer().add(inst.with_memory(memory))
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let (function, around) = (copier.source, &copier.source[id]);
        let accesses =
            function.insts[around.insts()].iter().take_while(|_| around.is_innermost).filter(|inst| inst.has_memory());
        for memory in accesses.map(|inst| without_constant(function, inst.memory())) {
            let is_fixed = |&((base, row, _), _): &(Row, Value)| {
                row.is_inst() && [base, row].iter().all(|&part| is_outside(function, around, part))
            };
            if let Some((row @ (base, index, _), _)) =
                rows(function, memory).find(is_fixed).filter(|_| self.bases.len() < MOST_BASES)
            {
                let start = Memory { base: copier.get(base), index: copier.get(index), offset: 0, ..memory };
                self.bases.entry(row).or_insert_with(|| {
                    copier.writer().add(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(start))
                });
            }
        }
        copier.repeat(self, id);
        self.bases.clear();
    }
}
