//! Takes a program from its declarations to its output.

use std::num::NonZeroUsize;
use std::ops::Range;
use std::sync::Mutex;

use bumpalo::Bump;

use crate::elf::{self, LinkError};
use crate::front::{self, Depth, Program};
use crate::ir::{self, Definition, Function, Linkage, Module, Strings, UseCounts};
use crate::lowering::Lowering;
use crate::options::{Language, Level, Options, Output};
use crate::parallel::{BATCH_BYTES, BATCH_INSTS};
use crate::source::{Problem, Source, Span};
use crate::timings::{Stage, Timings};
use crate::x64::{Backend, Code, Settings};
use crate::{Error, opt, parallel};

/// Functions go through each stage in groups of this much source. One at a time, the compiler's own code would not
/// stay in cache from one to the next; many more, and their data would not.
const GROUP_BYTES: usize = 8 << 10;

pub enum Failure {
    Program(Vec<Problem>),
    Other(Error),
}

impl From<Vec<Problem>> for Failure {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Program(problems)
    }
}

pub struct Pipeline<'a> {
    pub source: &'a Source<'a>,
    pub language: Language,
    pub options: &'a Options,
    pub depth: Depth,
}

impl Pipeline<'_> {
    pub fn run(&self, timings: &mut Timings) -> Result<Vec<u8>, Failure> {
        let (options, arena) = (self.options, Bump::new());
        let mut program = front::declare(&self.source.text, self.language, options, self.depth, &arena, timings);
        if !program.scanner.problems.list.is_empty() && self.depth == Depth::Outline {
            return Err(program.scanner.problems.list.into());
        }
        let exported = export(&mut program.module, &options.exports);

        if options.output == Output::Check || exported.is_err() {
            self.lower::<(), _>(&program, timings, || |_: &mut [Function], _: &mut _, _: &mut _| {})?;
            return exported.map(|()| Vec::new()).map_err(Failure::Other);
        }
        let runs = if options.level == Level::O2 || options.output == Output::Ir {
            let functions = self.lower_whole(&mut program, timings)?;
            if options.output == Output::Ir {
                return Ok(print_ir(&program.module, functions).into_bytes());
            }
            self.encode_whole(&functions, timings)
        } else {
            self.single_pass(&program, timings)?
        };
        let linked = match options.output {
            Output::Executable => elf::write_executable(&mut program.module, &runs, self.source, options),
            _ => elf::write_object(&program.module, &runs, self.source, options),
        };
        timings.lap(Stage::Link);
        linked.map_err(|error| self.explain(error, &program.module))
    }

    /// Functions go from text to machine code while they are in cache.
    fn single_pass(&self, program: &Program, timings: &mut Timings) -> Result<Vec<Code>, Vec<Problem>> {
        let batches = self.lower(program, timings, || {
            let mut backend = self.backend();
            move |functions: &mut [Function], code: &mut Code, timings: &mut Timings| {
                backend.compile(functions, code, timings)
            }
        })?;
        Ok(batches.into_iter().map(|(code, strings)| Code { strings, ..code }).collect())
    }

    /// The IR of every function, optimised if that is asked for.
    fn lower_whole(&self, program: &mut Program, timings: &mut Timings) -> Result<Vec<Function>, Vec<Problem>> {
        let keep =
            |functions: &mut [Function], kept: &mut Vec<Function>, _: &mut Timings| kept.extend_from_slice(functions);
        let mut functions = Vec::with_capacity(program.functions.len());
        for (batch, strings) in self.lower(program, timings, || keep)? {
            functions.extend(batch);
            program.module.strings.append(&strings);
        }
        if self.options.level == Level::O2 {
            functions = opt::optimize(&program.module, functions, self.options, timings);
        }
        Ok(functions)
    }

    fn encode_whole(&self, functions: &[Function], timings: &mut Timings) -> Vec<Code> {
        let batches = parallel::batches(functions.iter().map(|function| function.insts.len()), BATCH_INSTS);
        parallel::map(batches.len(), self.options.threads, timings, |jobs, timings| {
            let mut backend = self.backend();
            jobs.run(|batch| {
                let mut code = Code::default();
                backend.compile(&mut functions[batches[batch].clone()].to_vec(), &mut code, timings);
                code
            });
        })
    }

    /// Lowers every function and hands it to its thread's consumer, which gathers one `Batch` for each batch.
    fn lower<Batch: Default + Send, Consumer: FnMut(&mut [Function], &mut Batch, &mut Timings)>(
        &self,
        program: &Program,
        timings: &mut Timings,
        new_consumer: impl Fn() -> Consumer + Sync,
    ) -> Result<Vec<(Batch, Strings)>, Vec<Problem>> {
        let sizes = |range: Range<usize>| program.functions[range].iter().map(|extent| extent.body.range().len());
        let batches = parallel::batches(sizes(0..program.functions.len()), BATCH_BYTES);
        // Errors are reported from a whole reading, which one thread makes so that they are always the same.
        let threads = if self.depth == Depth::Whole { Some(NonZeroUsize::MIN) } else { self.options.threads };
        let problems = Mutex::new(Vec::new());
        let results = parallel::map(batches.len(), threads, timings, |jobs, timings| {
            let (mut lowering, mut consumer) = (Lowering::new(program, self.options), new_consumer());
            jobs.run(|batch| {
                let mut result = Batch::default();
                let Range { start, end } = batches[batch];
                for group in parallel::batches(sizes(start..end), GROUP_BYTES) {
                    if (lowering.problems().is_empty() || self.depth == Depth::Whole)
                        && let Some(functions) = lowering.functions(start + group.start..start + group.end, timings)
                    {
                        consumer(functions, &mut result, timings);
                    }
                }
                (result, lowering.take_strings())
            });
            problems.lock().expect("no thread panics with the lock").append(lowering.problems());
        });
        let problems = problems.into_inner().expect("no thread panics with the lock");
        if problems.is_empty() { Ok(results) } else { Err(problems) }
    }

    fn backend(&self) -> Backend<'_> {
        let Options { debug_info, level, few_registers, .. } = *self.options;
        Backend::new(self.source, Settings { debug_info, aligns_loops: level != Level::O0, few_registers })
    }

    fn explain(&self, error: LinkError, module: &Module) -> Failure {
        let end = self.source.text.trim_end().len();
        let about_file = |message: &str, help: &str| vec![Problem::new(Span::new(end, end), message).help(help)].into();
        match error {
            LinkError::MissingImports(symbols) => {
                let missing = |symbol: ir::SymbolId| {
                    let ir::Symbol { name, span, .. } = module[symbol];
                    let help = format!(
                        "to define it in C, write an object and link both: `decafc {} -o prog.o && cc prog.o your_code.c`",
                        self.source.name
                    );
                    Problem::new(span, format!("the C library has no function `{name}`")).help(help)
                };
                Failure::Program(symbols.into_iter().map(missing).collect())
            }
            LinkError::NoEntryPoint => {
                let entry =
                    if self.language == Language::Oat { "int program(int argc, string[] argv)" } else { "main" };
                about_file(
                    &format!("an executable needs the entry point `{entry}`"),
                    "define it, or write an object with `-c`",
                )
            }
            LinkError::TooLarge => about_file(
                "the program's code and initialised data take more than 2 GiB",
                "split it into libraries with `--export`",
            ),
            LinkError::Host(message) => Failure::Other(Error::Host(message)),
        }
    }
}

fn export(module: &mut Module, names: &[String]) -> Result<(), Error> {
    for name in names {
        let has_starter =
            module.entry.is_some_and(|entry| entry.starter.is_some_and(|starter| module[starter].name == name));
        let is_named =
            |symbol: &&mut ir::Symbol| symbol.name == name && matches!(symbol.definition, Definition::Function(_));
        let reason = match module.symbols.iter_mut().find(is_named) {
            _ if has_starter || name == "_start" => "the program's entry point has that symbol",
            None => "the program defines no function of that name",
            Some(symbol) => {
                symbol.definition = Definition::Function(Linkage::Exported);
                continue;
            }
        };
        return Err(Error::Options(format!("cannot export `{}`: {reason}", crate::source::printable(name))));
    }
    Ok(())
}

fn print_ir(module: &Module, functions: Vec<Function>) -> String {
    let (mut text, mut uses) = (ir::print_globals(module), UseCounts::default());
    for mut function in functions {
        uses.prune(&mut function);
        text += if text.is_empty() { "" } else { "\n" };
        text += &ir::print_function(&function, module);
    }
    text
}
