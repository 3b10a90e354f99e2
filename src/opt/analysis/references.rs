//! Finds the values that may be references into the heap, and the functions that may leave one behind.
//!
//! The IR has no type for references, so they are followed from their allocations: through phis, arguments and results,
//! and through memory by region. The analysis is flow-insensitive, and repeats until nothing changes.

use super::alias::Regions;
use super::call_graph::CallGraph;
use super::effects::Effects;
use super::escape::for_each_source;
use crate::ir::{Definition, Flags, Function, Helper, Inst, Module, Op, Value};

/// If a function has not settled after this many sweeps, all its values count as references. If the program has not,
/// nothing is known.
const FUNCTION_SWEEPS: usize = 8;
const PROGRAM_SWEEPS: usize = 12;

#[derive(Clone, Copy, Default, PartialEq)]
struct Summary {
    /// A bit for each parameter that may be a reference. The last stands for all that follow too.
    parameters: u64,
    returns_reference: bool,
    /// Whether it may store a reference in memory that is older than the call.
    leaks: bool,
}

fn parameter_bit(number: usize) -> u64 {
    1 << number.min(63)
}

#[derive(Clone, PartialEq)]
pub struct References {
    /// The regions that may hold one.
    regions: Regions,
    /// By symbol, and then one for calls through a value.
    summaries: Vec<Summary>,
}

impl References {
    /// `None` if the program allocates nothing, or if the answer would take too long.
    pub fn new(module: &Module, functions: &[Function], graph: &CallGraph, effects: &Effects) -> Option<Self> {
        functions.iter().find(|function| effects.of_function(function).allocates)?;
        let mut known = Self { regions: Regions::NONE, summaries: vec![Summary::default(); module.symbols.len() + 1] };
        for symbol in module.symbol_ids().filter(|&symbol| matches!(module[symbol].definition, Definition::Runtime)) {
            known.summaries[symbol.index()].returns_reference = effects.of_symbol(symbol).allocates;
        }
        let mut order: Vec<_> = graph.components.iter().flatten().filter_map(|&node| functions.get(node)).collect();
        for _ in 0..PROGRAM_SWEEPS {
            let before = known.clone();
            order.iter().for_each(|function| known.learn_from(function));
            known.join_indirect_callees(graph);
            if known == before {
                return Some(known);
            }
            // Results flow up the call graph, and arguments down.
            order.reverse();
        }
        None
    }

    /// By instruction, whether it may be a reference.
    pub fn in_function(&self, function: &Function) -> Vec<bool> {
        let parameters = self.summaries[function.symbol.index()].parameters;
        let is_origin = |inst: &Inst| match inst.op {
            Op::Allocate => true,
            Op::Param => parameters & parameter_bit(inst.number() as usize) != 0,
            Op::Load => self.regions.contains(inst.region),
            Op::Call => self.summaries[self.callee(function, inst)].returns_reference,
            _ => false,
        };
        let mut marks: Vec<_> = function.insts.iter().map(is_origin).collect();
        for _ in 0..FUNCTION_SWEEPS {
            let mut has_changed = false;
            for (at, inst) in function.insts.iter().enumerate() {
                for_each_source(function, inst, |source| {
                    if source.is_inst() && marks[source.index()] && !marks[at] {
                        (marks[at], has_changed) = (true, true);
                    }
                });
            }
            if !has_changed || function.loops.is_empty() {
                return marks;
            }
        }
        vec![true; marks.len()]
    }

    /// Whether `inst` may store one of the values for which `matters` holds, or a callee's references, in memory that
    /// is older than instruction `since`.
    pub fn leaks(&self, function: &Function, inst: &Inst, since: usize, matters: impl Fn(Value) -> bool) -> bool {
        match inst.op {
            Op::Store => {
                let base = inst.memory().base;
                let is_new = function.defined_by(base, Op::Allocate).is_some() && base.index() >= since;
                !is_new && inst.stored().is_inst() && matters(inst.stored())
            }
            Op::Call => {
                let copies = function.symbol_at(inst.callee()) == Some(Helper::Copy.symbol());
                copies || inst.flags.has(Flags::FOREIGN) || self.summaries[self.callee(function, inst)].leaks
            }
            _ => false,
        }
    }

    /// Whether all that a call of `function` allocates is garbage once it has returned.
    pub fn keeps_nothing(&self, function: &Function) -> bool {
        let summary = self.summaries[function.symbol.index()];
        !summary.leaks && !summary.returns_reference
    }

    fn callee(&self, function: &Function, call: &Inst) -> usize {
        function.symbol_at(call.callee()).map_or(self.summaries.len() - 1, |symbol| symbol.index())
    }

    fn learn_from(&mut self, function: &Function) {
        let (marks, own) = (self.in_function(function), function.symbol.index());
        let is_reference = |value: Value| value.is_inst() && marks[value.index()];
        for inst in &function.insts {
            self.summaries[own].leaks |= self.leaks(function, inst, 0, is_reference);
            match inst.op {
                Op::Store if is_reference(inst.stored()) => self.regions |= Regions::of(inst.region),
                Op::Return => self.summaries[own].returns_reference |= inst.returned().is_some_and(is_reference),
                Op::Call => {
                    let callee = self.callee(function, inst);
                    let references = function.list(inst).iter().enumerate().filter(|&(_, &value)| is_reference(value));
                    references.for_each(|(number, _)| self.summaries[callee].parameters |= parameter_bit(number));
                }
                _ => {}
            }
        }
    }

    /// A call through a value may be a call of any function whose address is taken.
    fn join_indirect_callees(&mut self, graph: &CallGraph) {
        let Some((indirect, summaries)) = self.summaries.split_last_mut() else { return };
        for (callee, _) in summaries.iter_mut().zip(&graph.is_address_taken).filter(|&(_, &is_taken)| is_taken) {
            callee.parameters |= indirect.parameters;
            indirect.returns_reference |= callee.returns_reference;
            indirect.leaks |= callee.leaks;
        }
    }
}
