//! One thread's way from the text of functions to their IR.

use std::ops::Range;

use crate::front::{Extent, Lowerer, Program, Worker};
use crate::ir::{self, Builder, Function, Storage, Strings};
use crate::opt::{LEAF_BYTES, Leaves};
use crate::options::{Level, Options, Output};
use crate::source::Problem;
use crate::timings::{Stage, Timings};

pub struct Lowering<'a, 's> {
    extents: &'a [Extent],
    lowerer: Lowerer<'a>,
    worker: Worker<'s>,
    /// `None` at the levels that do not inline as they go.
    leaves: Option<Leaves>,
    functions: Vec<Function>,
}

impl<'a, 's> Lowering<'a, 's> {
    pub fn new(program: &'a Program<'s>, options: &Options) -> Self {
        let mut builder = Builder::default();
        builder.is_for_optimizer = options.level == Level::O2;
        builder.describes_variables = options.debug_info;
        let storage = if options.level == Level::O0 { Storage::Frame } else { Storage::Values };
        Self {
            extents: &program.functions,
            lowerer: program.bodies.lowerer(&program.functions),
            worker: Worker::new(&program.scanner, builder, storage),
            leaves: (options.level == Level::O1 && options.output != Output::Check).then(Leaves::default),
            functions: Vec::new(),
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

    /// Checks some functions, and gives their IR unless any error has been found.
    pub fn functions(&mut self, range: Range<usize>, timings: &mut Timings) -> Option<&mut [Function]> {
        let Self { extents, lowerer, worker, leaves, functions } = self;
        lowerer(range.clone(), worker, timings);
        if !worker.problems().is_empty() {
            return None;
        }
        std::mem::swap(functions, &mut worker.functions);
        let functions = &mut functions[..range.len()];
        debug_assert_eq!(functions.iter().try_for_each(ir::verify), Ok(()));
        if let Some(leaves) = leaves {
            let mut lower_leaf = |symbol| {
                let index = extents.binary_search_by_key(&symbol, |extent| extent.symbol).ok();
                let index = index.filter(|&index| extents[index].body.range().len() <= LEAF_BYTES)?;
                // The callee's strings are kept when its own turn comes.
                let strings = std::mem::take(&mut worker.builder.strings);
                lowerer(index..index + 1, worker, timings);
                worker.builder.strings = strings;
                worker.problems().is_empty().then(|| worker.functions[0].clone())
            };
            functions.iter_mut().for_each(|function| leaves.inline(function, &mut lower_leaf));
            timings.lap(Stage::Optimize);
        }
        Some(functions)
    }
}
