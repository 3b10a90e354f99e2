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

use crate::ir::{Function, Inst};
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

/// What one function asks of one class of registers, and what it gets.
#[derive(Default)]
struct Plan {
    demands: Vec<Demand>,
    allocation: Allocation,
}

impl Plan {
    fn allocate(&mut self, function: &Function, allocator: &mut Allocator, machine: &Machine) {
        allocator.allocate(function, &self.demands, machine, &mut self.allocation);
        #[cfg(debug_assertions)]
        if let Err(fault) = crate::regalloc::check(function, &self.demands, machine, &self.allocation) {
            panic!("wrong allocation of the function at byte {}: {fault}", function.span.start);
        }
    }
}

/// Compiles groups of functions one after another, reusing its buffers.
pub struct Backend<'a> {
    settings: Settings,
    selector: select::Selector,
    /// By function of a group, for general registers and perhaps for vector registers.
    plans: Vec<(Plan, Option<Box<Plan>>)>,
    allocator: Allocator,
    scratch: emit::Scratch<'a>,
}

impl<'a> Backend<'a> {
    pub fn new(source: &'a Source<'a>, settings: Settings) -> Self {
        Self {
            settings,
            selector: select::Selector::default(),
            plans: Vec::new(),
            allocator: Allocator::default(),
            scratch: emit::Scratch::new(source),
        }
    }

    /// Appends the machine code of `functions`, which are rewritten on the way, to `code`.
    pub fn compile(&mut self, functions: &mut [Function], code: &mut Code, timings: &mut Timings) {
        let Settings { level, has_v3, few_registers, .. } = self.settings;
        self.plans.resize_with(self.plans.len().max(functions.len()), Default::default);
        for (function, (general, vector)) in functions.iter_mut().zip(&mut self.plans) {
            self.selector.select(function, &mut general.demands, has_v3);
            // Only the optimiser makes vectors.
            *vector = (level == Level::O2 && function.insts.iter().any(Inst::involves_vectors)).then(|| {
                let mut plan = Box::<Plan>::default();
                select::split_demands(function, &mut general.demands, &mut plan.demands);
                plan.allocate(function, &mut Allocator::default(), &abi::vector_machine(few_registers));
                plan
            });
        }
        let machine = abi::machine(few_registers);
        for (function, (general, _)) in functions.iter().zip(&mut self.plans) {
            general.allocate(function, &mut self.allocator, &machine);
        }
        timings.lap(Stage::Allocate);
        for (function, (general, vector)) in functions.iter().zip(&self.plans) {
            let vectors = vector.as_ref().map(|plan| &plan.allocation);
            emit::emit(function, &general.allocation, vectors, self.settings, &mut self.scratch, code);
        }
        timings.lap(Stage::Encode);
    }
}
