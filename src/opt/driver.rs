//! Takes a program through the passes.

use super::analysis::Facts;
use super::analysis::call_graph::CallGraph;
use super::pass::Pass;
use super::rewrite::Rewriter;
use super::rewrite::budget::Budget;
use super::scalar::value_numbering;
use super::{PASSES, interprocedural};
use crate::ir::{Function, Module};
use crate::options::{Level, Options};
use crate::parallel;
use crate::timings::{Stage, Timings};

/// What `--after` calls the interprocedural passes.
const INLINE: &str = "inline";

/// The passes that run if `last` is the last, or `None` if there is no such pass.
fn passes_up_to(last: &str) -> Option<&'static [Pass]> {
    let count = if last == INLINE { 0 } else { PASSES.iter().position(|pass| pass.is_called(last))? + 1 };
    Some(&PASSES[..count])
}

/// Explains why the optimiser cannot stop after `pass`, if it cannot.
pub fn check_last_pass(pass: &str, options: &Options) -> Result<(), String> {
    if options.level != Level::O2 || !options.output.shows_ir() {
        return Err("stopping after a pass needs `-O2`, and `--emit ir` or `--emit cfg`".to_owned());
    }
    passes_up_to(pass).map(drop).ok_or_else(|| {
        let names: Vec<_> = [INLINE].into_iter().chain(PASSES.iter().map(|pass| pass.name)).collect();
        format!("no pass is called `{pass}`: they are {}", names.join(", "))
    })
}

/// Gives the functions that are still needed, in their order.
#[inline(never)]
pub fn optimize(
    module: &mut Module,
    mut functions: Vec<Function>,
    options: &Options,
    timings: &mut Timings,
) -> Vec<Function> {
    let facts = interprocedural::run(module, &mut functions, options.architecture.has_v3());
    timings.lap(Stage::Optimize);

    let passes = options.last_pass.as_deref().and_then(passes_up_to).unwrap_or(PASSES);
    let batches = parallel::batches(functions.iter().map(|function| function.insts.len()), parallel::BATCH_INSTS);
    let optimized = parallel::map(batches.len(), options.threads, timings, |jobs, timings| {
        let mut rewriter = Rewriter::default();
        let mut optimize = |function: &Function| run_passes(function.clone(), passes, &facts, &mut rewriter);
        jobs.run(|batch| functions[batches[batch].clone()].iter().map(&mut optimize).collect::<Vec<_>>());
        timings.lap(Stage::Optimize);
    });
    let mut functions = optimized.into_iter().flatten().collect();
    CallGraph::prune(facts.module, &mut functions);
    functions
}

fn run_passes(mut function: Function, passes: &[Pass], facts: &Facts, rewriter: &mut Rewriter) -> Function {
    clean_up(&mut function, facts, rewriter);
    let position = |name| passes.iter().position(|pass| pass.name == name);
    let (budget, mut latest_change) = (Budget::for_function(&function), None);
    let (mut next, mut returns) = (0, [0; PASSES.len()]);
    while let Some(pass) = passes.get(next) {
        rewriter.budget = if pass.is_required { Budget::UNLIMITED } else { budget };
        let is_idle = (pass.needs_loops && function.loops.is_empty())
            || pass.needs_change_from.is_some_and(|earlier| latest_change < position(earlier));
        if is_idle || !(pass.run)(&function, facts, rewriter) || !rewriter.deliver(&mut function, pass.name) {
            next += 1;
            continue;
        }
        if pass.needs_clean_up {
            clean_up(&mut function, facts, rewriter);
        }
        latest_change = Some(next);
        let goes_back = returns[next] < pass.most_returns;
        returns[next] += u8::from(goes_back);
        next = position(pass.returns_to).filter(|_| goes_back).unwrap_or(next + 1);
    }
    function
}

pub fn clean_up(function: &mut Function, facts: &Facts, rewriter: &mut Rewriter) {
    let budget = std::mem::replace(&mut rewriter.budget, Budget::UNLIMITED);
    value_numbering::run(function, facts, rewriter);
    rewriter.deliver(function, "value numbering");
    rewriter.budget = budget;
}
