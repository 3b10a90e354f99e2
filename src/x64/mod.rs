//! The x86-64 back end: selects instructions, has registers allocated, and encodes one function at a time.

mod abi;
mod arithmetic;
mod assembler;
mod buffer;
mod code;
mod divide;
mod emit;
mod encoding;
mod frame;
mod magic;
mod operands;
mod select;
mod stubs;
pub mod thunks;
pub mod unwind;
mod vectors;

pub use code::{Code, CompiledFunction, FunctionDebug, LineRow, Reference, Target};

use crate::ir::{Function, UseCounts};
use crate::regalloc::{Allocator, Demand, Machine};
use crate::source::Source;
use crate::timings::{Stage, Timings};

#[derive(Clone, Copy)]
pub struct Settings {
    /// Whether to record lines and variables. The code is the same either way.
    pub debug_info: bool,
    pub aligns_loops: bool,
    /// Whether to allocate only four registers, which makes small tests spill.
    pub few_registers: bool,
}

/// Compiles functions one after another, reusing its buffers.
pub struct Backend<'a> {
    settings: Settings,
    machine: Machine,
    uses: UseCounts,
    demands: Vec<Demand>,
    allocator: Allocator,
    scratch: emit::Scratch<'a>,
}

impl<'a> Backend<'a> {
    pub fn new(source: &'a Source<'a>, settings: Settings) -> Self {
        Self {
            settings,
            machine: abi::machine(settings.few_registers),
            uses: UseCounts::default(),
            demands: Vec::new(),
            allocator: Allocator::default(),
            scratch: emit::Scratch::new(source),
        }
    }

    /// Appends the machine code of `function`, which is rewritten on the way, to `code`.
    pub fn compile(&mut self, function: &mut Function, code: &mut Code, timings: &mut Timings) {
        self.uses.count(function);
        select::select(function, &self.uses, &mut self.demands);
        self.allocator.allocate(function, &self.demands, &self.machine);
        #[cfg(debug_assertions)]
        if let Err(fault) = crate::regalloc::check(function, &self.demands, &self.machine, &self.allocator.allocation) {
            panic!("wrong allocation of the function at byte {}: {fault}", function.span.start);
        }
        timings.lap(Stage::Allocate);
        emit::emit(function, &self.allocator.allocation, self.settings, &mut self.scratch, code);
        timings.lap(Stage::Encode);
    }
}
