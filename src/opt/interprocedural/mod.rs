//! The passes that need the whole program in view, and the order in which each function goes through them.

mod huge_pages;
mod inline;
mod memoization;
mod recursion;
mod specialization;
mod tail_calls;

use self::inline::{Inliner, Round};
use crate::ir::{Definition, Function, Linkage, Module, Op};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::{CallGraph, self_calls};
use crate::opt::analysis::constants::Constants;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::references::References;
use crate::opt::clean_up;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::additions::Additions;
use crate::opt::rewrite::inlining::{Allowance, compact, frame_bytes};
use crate::opt::scalar::scalar_replacement;

/// An object that is held in another can become values only once that has.
const NESTED_OBJECTS: usize = 3;

/// Has each function take in its callees, drops those that are no longer called, and gives what is known of the rest.
pub fn run<'a>(module: &'a mut Module, functions: &mut Vec<Function>, assumes_avx2: bool) -> Facts<'a> {
    let mut rewriter = Rewriter::default();
    let mut knowledge = Knowledge::gather(module, functions);
    BottomUp::run(functions, knowledge, module, Round::First, &mut rewriter);

    knowledge = Knowledge::gather(module, functions);
    huge_pages::run(module, functions, &knowledge.graph, &mut rewriter);
    knowledge = knowledge.with_constants(module, functions);
    for pass in [specialization::run, memoization::run] {
        let (mut additions, (graph, facts)) = (Additions::to(module), knowledge.lend(module));
        pass(functions, &graph, &facts, &mut additions, &mut rewriter);
        knowledge = Knowledge { graph, effects: facts.effects, constants: facts.constants };
        if additions.commit(module, functions) {
            knowledge = Knowledge::gather(module, functions).with_constants(module, functions);
        }
    }
    // The constants that have been found include callees, which can now be inlined.
    BottomUp::run(functions, knowledge, module, Round::Second, &mut rewriter);

    let (graph, facts) = Knowledge::gather(module, functions).with_constants(module, functions).lend(module);
    Facts { references: References::new(module, functions, &graph, &facts.effects), assumes_avx2, ..facts }
}

/// The analyses of the whole program, apart from the module, which may grow while they are kept.
struct Knowledge {
    graph: CallGraph,
    effects: Effects,
    constants: Constants,
}

impl Knowledge {
    /// Also drops the functions that nothing calls.
    fn gather(module: &Module, functions: &mut Vec<Function>) -> Self {
        let graph = CallGraph::prune(module, functions);
        Self { effects: Effects::new(module, functions, &graph), graph, constants: Constants::default() }
    }

    fn with_constants(self, module: &Module, functions: &[Function]) -> Self {
        Self { constants: Constants::new(module, functions, &self.graph, &self.effects), ..self }
    }

    fn lend<'a>(self, module: &'a Module) -> (CallGraph, Facts<'a>) {
        let Self { graph, effects, constants } = self;
        (graph, Facts { module, effects, constants, references: None, assumes_avx2: false })
    }
}

fn is_copy(module: &Module, function: &Function) -> bool {
    matches!(module[function.symbol].definition, Definition::Function(Linkage::Copy))
}

/// One visit to each function, after those that it calls.
struct BottomUp<'a> {
    facts: &'a Facts<'a>,
    rewriter: &'a mut Rewriter,
    allowance: Allowance,
}

impl BottomUp<'_> {
    fn run(functions: &mut [Function], knowledge: Knowledge, module: &Module, round: Round, rewriter: &mut Rewriter) {
        let ((graph, facts), allowance) = (knowledge.lend(module), Allowance::for_program(functions));
        BottomUp { facts: &facts, rewriter, allowance }.visit_all(functions, &graph, round);
    }

    fn visit_all(&mut self, functions: &mut [Function], graph: &CallGraph, round: Round) {
        let mut inliner = Inliner::new(functions, graph, round);
        for component in &graph.components {
            for &caller in component.iter().filter(|&&node| node < graph.indirect()) {
                if round == Round::Second {
                    if !inliner.is_promising(caller) && !is_copy(self.facts.module, &functions[caller]) {
                        continue;
                    }
                    clean_up(&mut functions[caller], self.facts, self.rewriter);
                }
                if inliner.run(functions, caller, component.len() > 1, &mut self.allowance, self.rewriter) {
                    self.rewriter.deliver(&mut functions[caller], "inline");
                }
                let function = &mut functions[caller];
                clean_up(function, self.facts, self.rewriter);
                self.replace_objects(function);
                // Each copy would add the function's arrays to its frame.
                if self_calls(function).next().is_some() && frame_bytes(function) == 0 {
                    match round {
                        Round::First => self.remove_recursion(function),
                        Round::Second => self.shorten_recursion(function),
                    }
                }
                compact(function, self.rewriter);
                inliner.update(caller, function);
            }
        }
    }

    /// This comes before callers look at the function, since it may shrink a lot, and may no longer allocate.
    fn replace_objects(&mut self, function: &mut Function) {
        for _ in 0..NESTED_OBJECTS {
            let allocates = function.insts.iter().any(|inst| inst.op == Op::Allocate);
            if !allocates || !scalar_replacement::run(function, self.facts, self.rewriter) {
                return;
            }
            self.accept(function, "sroa");
        }
    }

    /// A function that becomes a loop can be inlined. Any other stays as it is for memoisation to look at.
    fn remove_recursion(&mut self, function: &mut Function) {
        if tail_calls::run(function, self.rewriter) && self_calls(&self.rewriter.writer.function).next().is_none() {
            self.accept(function, "tail calls");
        }
    }

    fn shorten_recursion(&mut self, function: &mut Function) {
        compact(function, self.rewriter);
        let original = function.clone();
        if tail_calls::run(function, self.rewriter) {
            self.accept(function, "tail calls");
        }
        // A second round would halve the calls again, but loses as much in spills.
        if recursion::unfold(function, &mut self.allowance, self.rewriter) {
            self.accept(function, "unfolding");
        }
        if recursion::test_base_cases_first(function, &original, &mut self.allowance, self.rewriter) {
            self.accept(function, "base cases");
        }
    }

    fn accept(&mut self, function: &mut Function, pass: &str) {
        self.rewriter.deliver(function, pass);
        clean_up(function, self.facts, self.rewriter);
    }
}
