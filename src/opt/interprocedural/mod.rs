//! The passes that need the whole program in view.

mod inline;
mod recursion;
mod tail_calls;

use crate::ir::{Function, Module};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::CallGraph;
use crate::opt::analysis::constants::Constants;
use crate::opt::analysis::effects::Effects;
use crate::opt::rewrite::Rewriter;

/// Has each function take in its callees, drops those that are no longer called, and gives what is known of the rest.
pub fn run<'a>(module: &'a Module, functions: &mut Vec<Function>) -> Facts<'a> {
    let mut rewriter = Rewriter::default();
    let mut graph = CallGraph::prune(module, functions);
    let mut facts = Facts { module, effects: Effects::new(module, functions, &graph), constants: Constants::default() };
    // What the first round finds to be constant includes callees, which the second can inline.
    for round in [inline::Round::First, inline::Round::Second] {
        inline::run(functions, &graph, &facts, round, &mut rewriter);
        graph = CallGraph::prune(module, functions);
        facts.effects = Effects::new(module, functions, &graph);
        facts.constants = Constants::new(module, functions, &graph, &facts.effects);
    }
    facts
}
