//! The x86-64 back end: [`select`]s instructions, has registers allocated, and [`emit`]s what [`encode`] spells out.

mod abi;
mod code;
mod emit;
mod encode;
mod select;
pub mod thunks;
pub mod unwind;
#[cfg(all(test, target_arch = "x86_64"))]
mod vector_tests;

pub use code::{Code, CompiledFunction, FunctionDebug, LineRow, Reference, Target, VectorConstant};

use self::select::Selector;
use crate::ir::{Function, Inst, UseCounts};
use crate::options::{Level, Options};
use crate::regalloc::{Allocation, Allocator, Effort, Machine, Select};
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

/// Compiles functions one after another, reusing its buffers.
pub struct Backend<'a> {
    source: &'a Source<'a>,
    settings: Settings,
    uses: UseCounts,
    allocator: Allocator,
    general: Allocation,
    scratch: emit::Scratch,
}

impl<'a> Backend<'a> {
    pub fn new(source: &'a Source<'a>, settings: Settings) -> Self {
        let (uses, allocator, general, scratch) = Default::default();
        Self { source, settings, uses, allocator, general, scratch }
    }

    /// Appends the machine code of `function`, which is rewritten on the way, to `code`.
    pub fn compile(&mut self, function: &mut Function, code: &mut Code, timings: &mut Timings) {
        let vectors = self.choose_registers(function);
        timings.lap(Stage::Allocate);
        emit::emit(self.source, function, &self.general, vectors.as_deref(), self.settings, &mut self.scratch, code);
        timings.lap(Stage::Encode);
    }

    /// Fills in `self.general`, and gives the vector registers if the function needs any.
    fn choose_registers(&mut self, function: &mut Function) -> Option<Box<Allocation>> {
        let Settings { level, has_v3, few_registers, .. } = self.settings;
        let effort = match level {
            Level::O0 => Effort::Least,
            Level::O1 => Effort::Usual,
            Level::O2 => Effort::Most,
        };
        let machine = Machine { effort, ..abi::machine(few_registers) };
        let mut selector = Selector { has_v3 };
        // `-O0` makes no phis, and the optimiser leaves no dead ones.
        if level == Level::O1 {
            self.uses.prune_loop_phis(function);
        }
        // Only the optimiser makes vectors.
        if level != Level::O2 || !function.insts.iter().any(Inst::involves_vectors) {
            allocate(&mut self.allocator, function, &mut selector, &machine, &mut self.general);
            return None;
        }
        let mut general = self.allocator.select(function, &mut selector, &machine);
        let mut vector = select::split_demands(function, &mut general);
        let (vector_machine, mut vectors) = (abi::vector_machine(few_registers), Box::default());
        allocate(&mut Allocator::default(), function, &mut vector, &vector_machine, &mut vectors);
        allocate(&mut self.allocator, function, &mut general, &machine, &mut self.general);
        Some(vectors)
    }
}

fn allocate(
    allocator: &mut Allocator,
    function: &mut Function,
    selector: &mut impl Select,
    machine: &Machine,
    allocation: &mut Allocation,
) {
    allocator.allocate(function, selector, machine, allocation);
    #[cfg(debug_assertions)]
    if let Err(fault) = crate::regalloc::check(function, machine, allocation) {
        panic!("wrong allocation of the function at byte {}: {fault}", function.span.start);
    }
}
