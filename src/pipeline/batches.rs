//! Moves a program's functions through the stages in batches, which threads share out.

use std::num::NonZeroUsize;
use std::sync::Mutex;

use crate::front::{Depth, Program};
use crate::ir::{Function, Strings};
use crate::lowering::{self, Lowering};
use crate::options::Options;
use crate::parallel::{self, BATCH_BYTES, BATCH_INSTS};
use crate::source::{Problem, Source};
use crate::timings::Timings;
use crate::x64::{Backend, Code, Settings};

pub struct Batches<'a> {
    pub source: &'a Source<'a>,
    pub options: &'a Options,
    pub depth: Depth,
}

impl Batches<'_> {
    /// Finds the errors in every body.
    #[inline(never)]
    pub fn check(&self, program: &Program, timings: &mut Timings) -> Result<(), Vec<Problem>> {
        let discard = |_: &mut Function, _: &mut (), _: &mut Timings| {};
        self.lower_into(program, timings, || discard, std::mem::take).map(drop)
    }

    /// The IR of every function. Their string literals go into the module.
    #[inline(never)]
    pub fn lower(&self, program: &mut Program, timings: &mut Timings) -> Result<Vec<Function>, Vec<Problem>> {
        let keep = |function: &mut Function, kept: &mut Vec<Function>, _: &mut Timings| kept.push(function.clone());
        let mut functions = Vec::with_capacity(program.functions.len());
        for (batch, strings) in self.lower_into(program, timings, || keep, std::mem::take)? {
            functions.extend(batch);
            program.module.strings.append(&strings);
        }
        Ok(functions)
    }

    /// The machine code of `functions`.
    #[inline(never)]
    pub fn encode(&self, functions: &[Function], timings: &mut Timings) -> Vec<Code> {
        let batches = parallel::batches(functions.iter().map(|function| function.insts.len()), BATCH_INSTS);
        parallel::map(batches.len(), self.options.threads, timings, |jobs, timings| {
            let mut backend = self.backend();
            jobs.run(|batch| {
                let mut code = Code::default();
                for function in &functions[batches[batch].clone()] {
                    backend.compile(&mut function.clone(), &mut code, timings);
                }
                code
            });
        })
    }

    /// The single pass: each function goes from text to machine code while it is in cache.
    pub fn lower_and_encode(&self, program: &Program, timings: &mut Timings) -> Result<Vec<Code>, Vec<Problem>> {
        let new_encoder = || {
            let mut backend = self.backend();
            move |function: &mut Function, code: &mut Code, timings: &mut Timings| {
                backend.compile(function, code, timings)
            }
        };
        let batches = self.lower_into(program, timings, new_encoder, Code::take_compact)?;
        Ok(batches.into_iter().map(|(code, strings)| Code { strings, ..code }).collect())
    }

    /// Lowers every function and hands it to its thread's consumer, which gathers a `Batch`. `take` empties that
    /// at the end of each batch.
    fn lower_into<Batch: Default + Send, Consumer: FnMut(&mut Function, &mut Batch, &mut Timings)>(
        &self,
        program: &Program,
        timings: &mut Timings,
        new_consumer: impl Fn() -> Consumer + Sync,
        take: fn(&mut Batch) -> Batch,
    ) -> Result<Vec<(Batch, Strings)>, Vec<Problem>> {
        let batches = parallel::batches(program.functions.iter().map(|extent| extent.body.range().len()), BATCH_BYTES);
        // Errors are reported from a whole reading, which one thread makes so that they are always the same.
        let threads = if self.depth == Depth::Whole { Some(NonZeroUsize::MIN) } else { self.options.threads };
        let (problems, leaves) = (Mutex::new(Vec::new()), lowering::leaves(program, self.options));
        let results = parallel::map(batches.len(), threads, timings, |jobs, timings| {
            let (mut lowering, mut consumer) = (Lowering::new(program, self.options, leaves.clone()), new_consumer());
            let mut result = Batch::default();
            jobs.run(|batch| {
                for index in batches[batch].clone() {
                    if (lowering.problems().is_empty() || self.depth == Depth::Whole)
                        && let Some(function) = lowering.function(index, timings)
                    {
                        consumer(function, &mut result, timings);
                    }
                }
                (take(&mut result), lowering.take_strings())
            });
            problems.lock().expect("no thread panics with the lock").append(lowering.problems());
        });
        let problems = problems.into_inner().expect("no thread panics with the lock");
        if problems.is_empty() { Ok(results) } else { Err(problems) }
    }

    fn backend(&self) -> Backend<'_> {
        Backend::new(self.source, Settings::new(self.options))
    }
}
