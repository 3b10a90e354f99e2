//! What each call can read and write.
//!
//! C code reaches only the arrays whose addresses the program hands out, and whatever the exported functions do.

use super::alias::Regions;
use super::call_graph::CallGraph;
use super::evolution::loops_end;
use crate::ir::{Definition, Flags, Function, Helper, Inst, Module, Op, Region, Routine, Symbol, SymbolId};

#[derive(Clone, Copy, Default)]
pub struct Effect {
    pub reads: Regions,
    pub writes: Regions,
    /// Whether doing it twice differs from doing it once in some other way: it prints, say, or allocates.
    pub is_observable: bool,
    /// Whether it takes memory from the heap that is never freed.
    pub allocates: bool,
    /// Whether it may end in a run-time error, or never.
    pub may_not_return: bool,
}

impl Effect {
    /// The runtime reads the arrays that it is handed, and writes only memory that it has just made.
    const RUNTIME: Self = Self {
        reads: Regions::SHARED,
        writes: Regions::NONE,
        is_observable: true,
        allocates: false,
        may_not_return: true,
    };

    fn include(&mut self, other: Self) {
        self.reads |= other.reads;
        self.writes |= other.writes;
        self.is_observable |= other.is_observable;
        self.allocates |= other.allocates;
        self.may_not_return |= other.may_not_return;
    }

    /// Whether the result depends only on the arguments and on the memory that is read.
    pub fn is_pure(self) -> bool {
        !self.is_observable && self.writes == Regions::NONE
    }

    /// Whether nothing but the result tells that it was done.
    pub fn is_optional(self) -> bool {
        self.is_pure() && !self.may_not_return
    }
}

pub struct Effects {
    /// By symbol, for the functions of the program and of the runtime.
    of_symbols: Vec<Effect>,
    is_recursive: Vec<bool>,
    indirect: Effect,
    foreign: Effect,
    /// What anything at all reads.
    pub read_anywhere: Regions,
}

impl Effects {
    pub fn new(module: &Module, functions: &[Function], graph: &CallGraph) -> Self {
        let addresses = functions.iter().flat_map(|function| &function.insts).filter(|inst| inst.op == Op::Lea);
        let exposed = addresses.fold(Regions::NONE, |all, inst| all | Regions::of(inst.region));
        let of_symbol = |symbol: &Symbol| {
            if matches!(symbol.definition, Definition::Runtime) { Effect::RUNTIME } else { Effect::default() }
        };
        let mut effects = Self {
            of_symbols: module.symbols.iter().map(of_symbol).collect(),
            is_recursive: vec![false; module.symbols.len()],
            indirect: Effect::RUNTIME,
            foreign: Effect { reads: exposed, writes: exposed, ..Effect::RUNTIME },
            // An exported function may return a reference to anything.
            read_anywhere: if graph.callees[graph.foreign()].is_empty() { exposed } else { exposed | Regions::SHARED },
        };
        effects.of_symbols[Helper::UseHugePages.symbol().index()].reads = Regions::NONE;
        for &(symbol, routine) in &module.routines {
            let allocates = routine == Routine::Allocates;
            effects.of_symbols[symbol.index()] =
                if routine == Routine::Pure { Effect::default() } else { Effect { allocates, ..Effect::RUNTIME } };
            effects.indirect.allocates |= allocates && graph.is_address_taken[symbol.index()];
        }
        let mut of_nodes = vec![Effect::default(); graph.callees.len()];
        for component in &graph.components {
            let mut all = Effect::default();
            for &node in component {
                graph.callees[node].iter().for_each(|&callee| all.include(of_nodes[callee]));
                match functions.get(node) {
                    Some(function) => function.insts.iter().for_each(|inst| all.include(effects.of(function, inst))),
                    None => all.include(if node == graph.foreign() { effects.foreign } else { effects.indirect }),
                }
            }
            effects.read_anywhere |= all.reads;
            // A caller cannot see the arrays of a callee.
            let visible = Regions::SHARED | exposed;
            (all.reads, all.writes) = (all.reads & visible, all.writes & visible);
            let is_recursive = component.len() > 1 || graph.callees[component[0]].contains(&component[0]);
            // Trip counts are costly, so they are asked for only where the answer matters.
            all.may_not_return =
                is_recursive || !all.is_optional() || !functions.get(component[0]).is_some_and(loops_end);
            for &node in component {
                of_nodes[node] = all;
                match functions.get(node) {
                    Some(function) => {
                        effects.of_symbols[function.symbol.index()] = all;
                        effects.is_recursive[function.symbol.index()] = is_recursive;
                    }
                    None if node == graph.foreign() => effects.foreign = all,
                    None => effects.indirect = all,
                }
            }
        }
        effects
    }

    pub fn of_symbol(&self, symbol: SymbolId) -> Effect {
        self.of_symbols[symbol.index()]
    }

    pub fn of_function(&self, function: &Function) -> Effect {
        self.of_symbol(function.symbol)
    }

    /// Whether a call of `function` can lead to another.
    pub fn is_recursive(&self, function: &Function) -> bool {
        self.is_recursive[function.symbol.index()]
    }

    pub fn of(&self, function: &Function, inst: &Inst) -> Effect {
        let nothing = Effect::default();
        match inst.op {
            Op::Load | Op::MaskedLoad => Effect { reads: Regions::of(inst.region), ..nothing },
            // What is immutable is new when it is written, so no earlier load can have seen it.
            Op::Store if inst.region == Region::IMMUTABLE => nothing,
            Op::Store | Op::MaskedStore => Effect { writes: Regions::of(inst.region), ..nothing },
            Op::Allocate => Effect { is_observable: true, allocates: true, ..nothing },
            Op::Check | Op::Fail => Effect { may_not_return: true, ..nothing },
            Op::Call => self.of_call(function, inst),
            _ => nothing,
        }
    }

    fn of_call(&self, function: &Function, call: &Inst) -> Effect {
        let Some(symbol) = function.symbol_at(call.callee()) else { return self.indirect };
        let writing = |writes| Effect { writes, ..Effect::default() };
        match Helper::of(symbol) {
            _ if call.flags.has(Flags::FOREIGN) => self.foreign,
            Some(Helper::Clear | Helper::Fill) => writing(Regions::of(call.region)),
            Some(Helper::Copy) => Effect { reads: Regions::ALL, ..writing(Regions::of(call.region)) },
            Some(Helper::AcquireArray | Helper::ReleaseArrays) => {
                Effect { is_observable: true, ..writing(Regions::LOCAL) }
            }
            _ => self.of_symbol(symbol),
        }
    }

    /// By loop, what one iteration can write for the next. A block that leaves the function also sees its own writes.
    pub fn loop_writes(&self, function: &Function) -> Vec<Regions> {
        let mut writes = vec![Regions::NONE; function.loops.len()];
        for block in &function.blocks {
            let Some(id) = block.in_loop else { continue };
            // Nothing that a block writes on its way out of the function is seen by a later iteration.
            let writers =
                function.insts[block.insts()].iter().filter(|inst| inst.op.has_effect() && block.edge_count > 0);
            writers.for_each(|inst| writes[id.0 as usize] |= self.of(function, inst).writes);
        }
        for (index, around) in function.loops.iter().enumerate().rev() {
            if let Some(parent) = around.parent {
                writes[parent.0 as usize] = writes[parent.0 as usize] | writes[index];
            }
        }
        writes
    }
}

/// Whether an instruction can neither fail nor be seen.
pub fn is_harmless(inst: &Inst) -> bool {
    inst.op <= Op::Site || (inst.op.is_arithmetic() && !inst.op.is_division() && !inst.involves_vectors())
}
