//! The x86-64 back end: selects instructions, has registers allocated, and encodes.

mod abi;
mod arithmetic;
mod assembler;
mod buffer;
mod code;
mod divide;
mod emit;
mod encoding;
mod frame;
mod fuse;
mod operands;
mod select;
mod stubs;
pub mod thunks;
pub mod unwind;

pub use code::{Code, CompiledFunction, FunctionDebug, LineRow, Reference, Target};

use crate::ir::Function;
use crate::options::{Level, Options};
use crate::regalloc::{Allocation, Allocator, Demand, Machine};
use crate::source::Source;
use crate::timings::{Stage, Timings};

#[derive(Clone, Copy)]
pub struct Settings {
    /// Whether to record lines and variables. The code is the same either way.
    debug_info: bool,
    level: Level,
    /// Whether the instructions of x86-64-v3 may be used anywhere.
    has_v3: bool,
    /// These two are for tests, as in [`Options`].
    few_registers: bool,
    pretend_no_avx2: bool,
}

impl Settings {
    pub fn new(options: &Options) -> Self {
        let Options { debug_info, level, architecture, few_registers, pretend_no_avx2, .. } = *options;
        Self { debug_info, level, has_v3: architecture.has_v3(), few_registers, pretend_no_avx2 }
    }
}

/// Compiles groups of functions one after another, reusing its buffers.
pub struct Backend<'a> {
    settings: Settings,
    machine: Machine,
    selector: select::Selector,
    /// By function of a group.
    results: Vec<(Vec<Demand>, Allocation)>,
    allocator: Allocator,
    scratch: emit::Scratch<'a>,
}

impl<'a> Backend<'a> {
    pub fn new(source: &'a Source<'a>, settings: Settings) -> Self {
        Self {
            settings,
            machine: abi::machine(settings.few_registers),
            selector: select::Selector::default(),
            results: Vec::new(),
            allocator: Allocator::default(),
            scratch: emit::Scratch::new(source),
        }
    }

    /// Appends the machine code of `functions`, which are rewritten on the way, to `code`.
    pub fn compile(&mut self, functions: &mut [Function], code: &mut Code, timings: &mut Timings) {
        self.results.resize_with(self.results.len().max(functions.len()), Default::default);
        for (function, (demands, _)) in functions.iter_mut().zip(&mut self.results) {
            self.selector.select(function, demands);
        }
        for (function, (demands, allocation)) in functions.iter().zip(&mut self.results) {
            self.allocator.allocate(function, demands, &self.machine, allocation);
            #[cfg(debug_assertions)]
            if let Err(fault) = crate::regalloc::check(function, demands, &self.machine, allocation) {
                panic!("wrong allocation of the function at byte {}: {fault}", function.span.start);
            }
        }
        timings.lap(Stage::Allocate);
        for (function, (_, allocation)) in functions.iter().zip(&self.results) {
            emit::emit(function, allocation, self.settings, &mut self.scratch, code);
        }
        timings.lap(Stage::Encode);
    }
}
