//! One thread's way from the text of functions to their IR.

use std::sync::Arc;

use crate::front::{Extent, Lowerer, Program, Worker};
use crate::ir::{self, Builder, Function, Leaves, Storage, Strings, SymbolId};
use crate::options::{Level, Options, Output};
use crate::source::Problem;
use crate::timings::Timings;

pub struct Lowering<'a, 's> {
    extents: &'a [Extent],
    lowerer: Lowerer<'a>,
    worker: Worker<'s>,
    /// Holds a caller while its callees are lowered.
    caller: Function,
}

/// What the threads are to share. It is `None` at the levels that do not inline as they go.
pub fn leaves(program: &Program, options: &Options) -> Option<Arc<Leaves>> {
    let inlines = options.level == Level::O1 && options.output != Output::Check;
    inlines.then(|| Arc::new(Leaves::new(program.module.symbols.len())))
}

impl<'a, 's> Lowering<'a, 's> {
    pub fn new(program: &'a Program<'s>, options: &Options, leaves: Option<Arc<Leaves>>) -> Self {
        let mut builder = Builder::default();
        builder.leaves = leaves;
        builder.is_for_optimizer = options.level == Level::O2;
        builder.describes_variables = options.debug_info;
        let storage = if options.level == Level::O0 { Storage::Frame } else { Storage::Values };
        Self {
            extents: &program.functions,
            lowerer: program.bodies.lowerer(&program.functions),
            worker: Worker::new(&program.scanner, builder, storage),
            caller: Function::default(),
        }
    }

    /// The errors so far, those of the declarations included.
    pub fn problems(&mut self) -> &mut Vec<Problem> {
        self.worker.problems()
    }

    /// The string literals of the functions since the last call.
    pub fn take_strings(&mut self) -> Strings {
        std::mem::take(&mut self.worker.builder.strings)
    }

    /// Checks a function, and gives its IR unless any error has been found.
    pub fn function(&mut self, index: usize, timings: &mut Timings) -> Option<&mut Function> {
        (self.lowerer)(index, &mut self.worker, timings);
        while !self.worker.builder.undecided_callees.is_empty() && self.problems().is_empty() {
            self.decide_calls(index, timings);
        }
        if !self.problems().is_empty() {
            self.worker.builder.undecided_callees.clear();
            return None;
        }
        let function = &mut self.worker.builder.function;
        debug_assert_eq!(ir::verify(function), Ok(()));
        Some(function)
    }

    /// Lowers the callees that come later or belong to another thread, and then the caller again if one is a leaf.
    #[cold]
    fn decide_calls(&mut self, caller: usize, timings: &mut Timings) {
        let leaves = self.worker.builder.leaves.clone().expect("only inlining leaves calls undecided");
        let callees = std::mem::take(&mut self.worker.builder.undecided_callees);
        std::mem::swap(&mut self.caller, &mut self.worker.builder.function);
        for &callee in &callees {
            let is_short = |&index: &usize| Leaves::is_short(self.extents[index].name.to(self.extents[index].body));
            match self.index_of(callee).filter(is_short) {
                _ if leaves.find(callee).is_some() => {}
                Some(index) => self.lower_aside(index, timings),
                None => leaves.rule_out(callee),
            }
        }
        std::mem::swap(&mut self.caller, &mut self.worker.builder.function);
        self.worker.builder.undecided_callees.clear();
        if callees.iter().any(|&callee| leaves.find(callee).flatten().is_some()) {
            self.lower_aside(caller, timings);
        }
    }

    fn index_of(&self, symbol: SymbolId) -> Option<usize> {
        self.extents.binary_search_by_key(&symbol, |extent| extent.symbol).ok()
    }

    /// Lowers a function out of its turn, in which its strings are kept.
    fn lower_aside(&mut self, index: usize, timings: &mut Timings) {
        let strings = self.take_strings();
        (self.lowerer)(index, &mut self.worker, timings);
        self.worker.builder.strings = strings;
    }
}
