//! Finds the globals and the parameters that have one value wherever they are read.

use rustc_hash::FxHashMap;

use super::alias::Regions;
use super::call_graph::CallGraph;
use super::effects::Effects;
use crate::ir::{Cell, Definition, Function, Inst, Memory, Module, Op, Region, SymbolId, Type, Value, Writer};

#[derive(Default)]
pub struct Constants {
    globals: FxHashMap<SymbolId, Cell>,
    /// By function and number. `None` if the calls differ.
    parameters: FxHashMap<(SymbolId, u32), Option<Cell>>,
}

pub fn known(function: &Function, value: Value) -> Option<Cell> {
    let text = || function.defined_by(value, Op::Text).map(|text| Cell::Text(text.number()));
    function.constant(value).map(Cell::Integer).or_else(|| function.symbol_at(value).map(Cell::Address)).or_else(text)
}

pub fn materialize(cell: Cell, writer: &mut Writer) -> Value {
    match cell {
        Cell::Integer(integer) => writer.constant(integer),
        Cell::Address(symbol) => writer.address(symbol),
        Cell::Text(position) => writer.numbered(Op::Text, Type::I64, position),
    }
}

/// The symbol that is read or written, if the place is its very start.
fn accessed_symbol(function: &Function, inst: &Inst) -> Option<SymbolId> {
    let is_plain =
        matches!(inst.op, Op::Load | Op::Store) && (inst.memory().index, inst.memory().offset) == (Value::ZERO, 0);
    function.symbol_at(inst.memory().base).filter(|_| is_plain)
}

impl Constants {
    pub fn new(module: &Module, functions: &[Function], graph: &CallGraph, effects: &Effects) -> Self {
        let mut constants = Self::default();
        let store_counts = count_stores(module, functions);
        for symbol in module.symbol_ids() {
            if let (Definition::Data(data), Some(0)) = (&module[symbol].definition, store_counts[symbol.index()]) {
                constants.globals.insert(symbol, data.cells.first().copied().unwrap_or(Cell::Integer(0)));
            }
        }
        let is_only_way_in = |&entry: &usize| {
            graph.call_counts[entry] == 0
                && graph.callees[graph.foreign()].is_empty()
                && !graph.callees[graph.indirect()].contains(&entry)
        };
        if let Some(entry) = module.entry.and_then(|entry| graph.index(entry.function)).filter(is_only_way_in) {
            constants.find_set_once(&functions[entry], &store_counts, effects);
        }
        functions.iter().for_each(|function| constants.note_arguments(function, graph));
        constants
    }

    /// Finds the globals whose only store is in the entry point, on its every path, before anything reads them.
    fn find_set_once(&mut self, entry: &Function, store_counts: &[Option<u32>], effects: &Effects) {
        let (mut read, mut furthest) = (Regions::NONE, 0);
        for (index, block) in entry.blocks.iter().enumerate() {
            let is_unavoidable = furthest == index && block.in_loop.is_none();
            for inst in &entry.insts[block.insts()] {
                if inst.op == Op::Store && is_unavoidable && !read.contains(inst.region) {
                    let symbol = accessed_symbol(entry, inst).filter(|symbol| store_counts[symbol.index()] == Some(1));
                    self.globals.extend(symbol.zip(known(entry, inst.stored())));
                }
                read |= effects.of(entry, inst).reads;
            }
            furthest = block.edges().iter().map(|edge| edge.to.index()).fold(furthest, usize::max);
        }
    }

    fn note_arguments(&mut self, caller: &Function, graph: &CallGraph) {
        for call in caller.insts.iter().filter(|inst| inst.op == Op::Call) {
            let is_closed =
                |&callee: &SymbolId| graph.index(callee).is_some_and(|index| !graph.has_unseen_callers[index]);
            let Some(callee) = caller.symbol_at(call.callee()).filter(is_closed) else { continue };
            for (&argument, number) in caller.list(call).iter().zip(0..) {
                if !(caller.is_parameter(argument, number as usize) && callee == caller.symbol) {
                    let value = known(caller, argument);
                    let all = self.parameters.entry((callee, number)).or_insert(value);
                    *all = value.filter(|_| *all == value);
                }
            }
        }
    }

    pub fn parameter(&self, function: SymbolId, number: u32) -> Option<Cell> {
        *self.parameters.get(&(function, number))?
    }

    pub fn load(&self, module: &Module, function: &Function, memory: Memory) -> Option<Cell> {
        let symbol = function.symbol_at(memory.base).filter(|_| memory.index == Value::ZERO && memory.offset == 0)?;
        match &module[symbol].definition {
            Definition::Data(data) if memory.region == Region::IMMUTABLE => data.cells.first().copied(),
            _ => self.globals.get(&symbol).copied(),
        }
    }
}

/// By symbol, how many stores it has, or `None` if it can be reached other than by plain loads and stores.
fn count_stores(module: &Module, functions: &[Function]) -> Vec<Option<u32>> {
    let mut counts = vec![Some(0); module.symbols.len()];
    module.addresses_in_data().for_each(|symbol| counts[symbol.index()] = None);
    for function in functions {
        for inst in &function.insts {
            let accessed = accessed_symbol(function, inst);
            if let Some(count) =
                accessed.filter(|_| inst.op == Op::Store).and_then(|symbol| counts[symbol.index()].as_mut())
            {
                *count += 1;
            }
            function.for_each_operand(inst, |operand| {
                if let Some(symbol) = function.symbol_at(operand).filter(|&symbol| Some(symbol) != accessed) {
                    counts[symbol.index()] = None;
                }
            });
        }
    }
    counts
}
