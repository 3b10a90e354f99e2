//! The optimiser of `-O2`: near-linear passes over the same IR, one a file.
//!
//! The whole program is in view. First each function takes in its callees, bottom-up, and what is constant throughout
//! the program is found. From there functions are independent, and go through [`PASSES`] on any thread.
//!
//! No pass edits control flow in place. It copies the function through [`rewrite`], changing what it wants on the
//! way, and the folding writer cleans up behind it.

mod addresses;
mod alias;
mod bounds;
mod call_graph;
mod carry;
mod constants;
mod counter;
mod dead_stores;
mod divisions;
mod effects;
mod escapes;
mod hoist;
mod inline;
mod interval;
mod invariants;
mod leaves;
mod promote;
mod ranges;
mod reassociate;
mod recursion;
mod rewrite;
mod scalars;
mod select;
mod simplify;
mod tail_calls;
mod thread;
mod unpin;
mod unroll;
mod version;
mod widen;
mod workshop;

use self::call_graph::CallGraph;
use self::constants::Constants;
use self::effects::Effects;
pub use self::leaves::{LEAF_BYTES, Leaves};
use self::workshop::Workshop;
use crate::ir::{Function, Module};
use crate::options::{Level, Options, Output};
use crate::parallel;
use crate::timings::{Stage, Timings};

/// What is known of the whole program.
pub struct Facts<'a> {
    module: &'a Module<'a>,
    effects: Effects,
    constants: Constants,
}

/// Either writes a new function in the workshop and returns `true`, or finds nothing to do.
type Pass = fn(&Function, &Facts, &mut Workshop) -> bool;

/// The name of the steps before [`PASSES`].
const INLINE: &str = "inline";

/// The passes that leave nothing for [`simplify`] to find, or whose successor does not mind. It is most of the time.
const NEEDING_NO_TIDYING: [&str; 8] =
    ["thread", "thread-again", "hoist", "ranges", "dead-stores", "carry", "ranges-again", "addresses"];

/// The others are followed by [`simplify`] if they change anything. The order matters in these ways:
///
/// - A pass whose name ends in `-again` runs only if the one before it has changed something.
/// - `unroll` makes indices constant, which `scalars` needs.
/// - `hoist` comes before `ranges`, because a load that has lost its check is harder to move.
/// - `version` comes after `ranges`, so that it copies no loop for checks that could simply be dropped.
/// - `promote`, `carry` and `widen` want loops without checks, and the last two want them without branches.
const PASSES: &[(&str, Pass)] = &[
    ("thread", thread::run),
    ("thread-again", thread::run),
    ("unroll", unroll::run),
    ("unroll-outer", unroll::run),
    ("scalars", scalars::run),
    ("reassociate", reassociate::run),
    ("hoist", hoist::run),
    ("ranges", ranges::run),
    ("version", version::run),
    ("promote", promote::run),
    ("dead-stores", dead_stores::run),
    ("select", select::run),
    ("select-outer", select::run),
    ("carry", carry::run),
    ("widen", widen::run),
    ("reassociate-again", reassociate::run),
    ("ranges-again", ranges::run),
    ("addresses", addresses::run),
    ("divisions", divisions::run),
    ("unpin", unpin::run),
];

fn pass_names() -> impl Iterator<Item = &'static str> {
    [INLINE].into_iter().chain(PASSES.iter().map(|&(name, _)| name))
}

/// Explains why the optimiser cannot stop after `pass`, if it cannot.
pub fn check_last_pass(pass: &str, options: &Options) -> Result<(), String> {
    if (options.level, options.output) != (Level::O2, Output::Ir) {
        return Err("stopping after a pass needs `-O2 --emit ir`".to_owned());
    }
    let unknown = || format!("no pass is called `{pass}`: they are {}", pass_names().collect::<Vec<_>>().join(", "));
    pass_names().any(|name| name == pass).then_some(()).ok_or_else(unknown)
}

/// Gives the functions that are still needed, in their order.
pub fn optimize(
    module: &Module,
    mut functions: Vec<Function>,
    options: &Options,
    timings: &mut Timings,
) -> Vec<Function> {
    let mut workshop = Workshop::default();
    let mut graph = CallGraph::prune(module, &mut functions);
    let mut facts =
        Facts { module, effects: Effects::new(module, &functions, &graph), constants: Constants::default() };
    // What the first round finds to be constant includes callees, which the second can inline.
    for round in [inline::Round::First, inline::Round::Second] {
        inline::run(&mut functions, &graph, &facts, round, &mut workshop);
        graph = CallGraph::prune(module, &mut functions);
        facts.effects = Effects::new(module, &functions, &graph);
        facts.constants = Constants::new(module, &functions, &graph, &facts.effects);
    }
    timings.lap(Stage::Optimize);

    let count = pass_names().position(|name| Some(name) == options.last_pass.as_deref()).unwrap_or(PASSES.len());
    let batches = parallel::batches(functions.iter().map(|function| function.insts.len()), parallel::BATCH_INSTS);
    let optimized = parallel::map(batches.len(), options.threads, timings, |jobs, timings| {
        let mut workshop = Workshop::default();
        let mut optimize = |function: &Function| run_passes(function.clone(), &PASSES[..count], &facts, &mut workshop);
        jobs.run(|batch| functions[batches[batch].clone()].iter().map(&mut optimize).collect::<Vec<_>>());
        timings.lap(Stage::Optimize);
    });
    let mut functions = optimized.into_iter().flatten().collect();
    CallGraph::prune(module, &mut functions);
    functions
}

fn run_passes(mut function: Function, passes: &[(&str, Pass)], facts: &Facts, workshop: &mut Workshop) -> Function {
    tidy(&mut function, facts, workshop);
    let mut has_changed = true;
    for &(name, pass) in passes {
        has_changed = (has_changed || !name.ends_with("-again")) && pass(&function, facts, workshop);
        if has_changed {
            workshop.deliver(&mut function, name);
            if !NEEDING_NO_TIDYING.contains(&name) {
                tidy(&mut function, facts, workshop);
            }
        }
    }
    function
}

fn tidy(function: &mut Function, facts: &Facts, workshop: &mut Workshop) {
    simplify::run(function, facts, workshop);
    workshop.deliver(function, "simplify");
}
