//! Short-circuiting: tests the parts of an `&` or an `|` of conditions one after the other.
//!
//! `if (i >= 0 & i < n) { … }` becomes `if (i >= 0) { if (i < n) { … } }`. No flag is turned into a number, and each
//! test can tell the passes that follow something about `i`. A select on such a condition becomes a select for each
//! part.
//!
//! It is safe because the parts have been computed already, so nothing is skipped but their combination.

use crate::ir::{BlockId, Cond, Function, Inst, Label, Op, Test, Type, Value, Writer};
use crate::opt::analysis::Facts;
use crate::opt::analysis::effects::is_harmless;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

/// A condition is taken apart to this depth. Each part of a select's costs a conditional move.
const DEEPEST_BRANCH: u32 = 6;
const DEEPEST_SELECT: u32 = 1;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    function.block_ids().any(|block| is_worth_splitting(function, block)) && rewriter.rewrite(function, &mut Branches)
}

pub fn run_on_selects(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let is_combined = |inst: &Inst| inst.op == Op::Select && parts(function, inst.test()).is_some();
    function.insts.iter().any(is_combined) && rewriter.rewrite(function, &mut Selects)
}

/// Whether `value` is sure to be 0 or 1.
fn is_flag(function: &Function, value: Value, depth: u32) -> bool {
    let is_part_flag = |&part: &Value| is_flag(function, part, depth - 1);
    match value.is_inst().then(|| &function[value]) {
        None => value == Value::ZERO || value == Value::ONE,
        Some(inst) if inst.op == Op::Compare => true,
        Some(inst) if inst.op == Op::And && depth > 0 => inst.pair().iter().any(is_part_flag),
        Some(inst) if matches!(inst.op, Op::Or | Op::Xor) && depth > 0 => inst.pair().iter().all(is_part_flag),
        Some(_) => false,
    }
}

/// The `And` or the `Or` that `test` compares with zero, if that has a condition among its operands.
fn parts(function: &Function, test: Test) -> Option<Inst> {
    let is_of_zero = test.b == Value::ZERO && matches!(test.cond, Cond::Eq | Cond::Ne) && test.a.is_inst();
    let inst = is_of_zero.then(|| function[test.a]).filter(|inst| matches!(inst.op, Op::And | Op::Or))?;
    inst.pair().iter().any(|&part| part.is_inst() && is_flag(function, part, DEEPEST_BRANCH)).then_some(inst)
}

/// A branch around a little arithmetic is left for if-conversion, and a loop has only one way back.
fn is_worth_splitting(function: &Function, block: BlockId) -> bool {
    let (branch, edges) = (function.terminator(block), function[block].edges());
    if branch.op != Op::Branch || parts(function, branch.test()).is_none() || edges.iter().any(|edge| edge.to <= block)
    {
        return false;
    }
    let after_arithmetic = |arm: BlockId| match (function.predecessors(arm), function[arm].edges()) {
        ([_], [on]) if function.insts[function[arm].start as usize..function[arm].last()].iter().all(is_harmless) => {
            on.to
        }
        _ => arm,
    };
    after_arithmetic(edges[0].to) != after_arithmetic(edges[1].to)
}

/// The tests that the two operands of `combined` count as true.
fn tests_of(writer: &mut Writer, combined: Inst) -> [Test; 2] {
    combined.pair().map(|part| {
        // The other operand of the `And` is then a flag, so only this one's lowest bit matters.
        let is_whole = combined.op == Op::Or || is_flag(&writer.function, part, DEEPEST_BRANCH);
        let part = if is_whole { part } else { writer.binary(Op::And, combined.ty, part, Value::ONE) };
        Test::new(Cond::Ne, combined.ty, part, Value::ZERO)
    })
}

fn oriented<T>(test: Test, [if_true, if_false]: [T; 2]) -> [T; 2] {
    if test.cond == Cond::Ne { [if_true, if_false] } else { [if_false, if_true] }
}

fn branch(rewriter: &mut Rewriter, test: Test, targets: [(Label, u32); 2], depth: u32) {
    let Some(combined) = parts(&rewriter.writer.function, test).filter(|_| depth > 0) else {
        return rewriter.writer.branch(test, targets);
    };
    let ([holds, fails], [first, second]) = (oriented(test, targets), tests_of(&mut rewriter.writer, combined));
    let undecided = (rewriter.writer.label(), rewriter.depart([]));
    branch(rewriter, first, if combined.op == Op::And { [undecided, fails] } else { [holds, undecided] }, depth - 1);
    if rewriter.arrive(undecided.0) {
        branch(rewriter, second, [holds, fails], depth - 1);
    }
}

fn select(writer: &mut Writer, ty: Type, test: Test, arms: [Value; 2], depth: u32) -> Value {
    let Some(combined) = parts(&writer.function, test).filter(|_| depth > 0) else {
        return writer.select(ty, test, arms[0], arms[1]);
    };
    let ([holds, fails], mut tests) = (oriented(test, arms), tests_of(writer, combined));
    // A test of the two arms comes last, where it makes a minimum or a maximum.
    tests
        .sort_by_key(|&test| writer.fold_test(test).is_ok_and(|test| arms.contains(&test.a) && arms.contains(&test.b)));
    let [first, second] = tests;
    let undecided = select(writer, ty, second, [holds, fails], depth - 1);
    select(writer, ty, first, if combined.op == Op::And { [undecided, fails] } else { [holds, undecided] }, depth - 1)
}

struct Selects;

impl Changes for Selects {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        match copier.translate(value) {
            inst if inst.op == Op::Select => select(copier.writer(), inst.ty, inst.test(), inst.arms(), DEEPEST_SELECT),
            _ => copier.copy(value),
        }
    }
}

struct Branches;

impl Changes for Branches {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        if !is_worth_splitting(copier.source, block) {
            return copier.terminator(block);
        }
        let test = copier.translate(Value::of(copier.source[block].last())).test();
        let targets = copier.source[block].edges.map(|edge| copier.edge(edge));
        branch(copier.rewriter, test, targets, DEEPEST_BRANCH);
    }
}
