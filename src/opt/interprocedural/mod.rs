//! The passes that need the whole program in view, and the order in which each function goes through them.

mod inline;
mod recursion;
mod tail_calls;

use self::inline::{Inliner, Round};
use crate::ir::{Function, Module, Op};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::{CallGraph, self_calls};
use crate::opt::analysis::constants::Constants;
use crate::opt::analysis::effects::Effects;
use crate::opt::analysis::references::References;
use crate::opt::clean_up;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::inlining::{Allowance, compact, frame_bytes};
use crate::opt::scalar::scalar_replacement;

/// How many times a small recursive function may take in copies of itself.
const UNFOLDINGS: usize = 3;
/// An object that is held in another can become values only once that has.
const NESTED_OBJECTS: usize = 3;

/// Has each function take in its callees, drops those that are no longer called, and gives what is known of the rest.
pub fn run<'a>(module: &'a Module, functions: &mut Vec<Function>, assumes_avx2: bool) -> Facts<'a> {
    let mut rewriter = Rewriter::default();
    let mut graph = CallGraph::prune(module, functions);
    let mut facts = Facts {
        module,
        effects: Effects::new(module, functions, &graph),
        constants: Constants::default(),
        references: None,
        assumes_avx2,
    };
    // What the first round finds to be constant includes callees, which the second can inline.
    for round in [Round::First, Round::Second] {
        let allowance = Allowance::for_program(functions);
        BottomUp { facts: &facts, rewriter: &mut rewriter, allowance }.run(functions, &graph, round);
        graph = CallGraph::prune(module, functions);
        facts.effects = Effects::new(module, functions, &graph);
        facts.constants = Constants::new(module, functions, &graph, &facts.effects);
    }
    facts.references = References::new(module, functions, &graph, &facts.effects);
    facts
}

/// One visit to each function, after those that it calls.
struct BottomUp<'a> {
    facts: &'a Facts<'a>,
    rewriter: &'a mut Rewriter,
    allowance: Allowance,
}

impl BottomUp<'_> {
    fn run(&mut self, functions: &mut [Function], graph: &CallGraph, round: Round) {
        let mut inliner = Inliner::new(functions, graph, round);
        for component in &graph.components {
            for &caller in component.iter().filter(|&&node| node < graph.indirect()) {
                if round == Round::Second {
                    if !inliner.is_promising(caller) {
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
                if round == Round::First && self_calls(function).next().is_some() && frame_bytes(function) == 0 {
                    self.shorten_recursion(function);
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

    fn shorten_recursion(&mut self, function: &mut Function) {
        compact(function, self.rewriter);
        let original = function.clone();
        if tail_calls::run(function, self.rewriter) {
            self.accept(function, "tail calls");
        }
        let looped = function.clone();
        for _ in 0..UNFOLDINGS {
            if recursion::unfold(function, &looped, &mut self.allowance, self.rewriter) {
                self.accept(function, "unfolding");
            }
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
