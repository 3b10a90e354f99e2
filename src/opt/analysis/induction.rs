//! Recognises the variable that counts a loop's iterations, and what depends on it linearly.

use crate::ir::{BlockId, Cond, Function, Inst, Loop, LoopId, Op, Test, Type, Value};
use crate::opt::rewrite::Copier;

/// How many tests before the back edge are looked at, and how deep an expression of the counter may be.
const TESTS_SEARCHED: usize = 4;
const LINEAR_DEPTH: u32 = 6;

/// The loop goes on only while `phi + step` stands in relation `cond` to `bound`. It may also end earlier.
#[derive(Clone, Copy)]
pub struct Counter {
    pub phi: Value,
    pub ty: Type,
    pub step: Value,
    pub cond: Cond,
    pub bound: Value,
}

/// Tests that hold whenever control goes from `from` to `to`, the nearest first.
pub fn tests_on_the_way(function: &Function, from: BlockId, to: BlockId) -> impl Iterator<Item = Test> {
    let earlier = |&(block, _): &(BlockId, BlockId)| match *function.predecessors(block) {
        [only] => Some((only, block)),
        _ => None,
    };
    std::iter::successors(Some((from, to)), earlier)
        .take(TESTS_SEARCHED)
        .filter_map(|(from, to)| edge_test(function, from, to))
}

pub fn edge_test(function: &Function, from: BlockId, to: BlockId) -> Option<Test> {
    let test = Some(function.terminator(from)).filter(|inst| inst.op == Op::Branch)?.test();
    Some(if function[from].edges[0].to == to { test } else { test.negated() })
}

/// The tests of `value` that hold on the back edge, with `value` on the left.
pub fn back_edge_tests(function: &Function, around: &Loop, value: Value) -> impl Iterator<Item = Test> {
    let tests = tests_on_the_way(function, around.latch, around.header);
    tests.flat_map(|test| [test, test.swapped()]).filter(move |test| test.a == value)
}

pub fn is_outside(function: &Function, around: &Loop, value: Value) -> bool {
    function.is_floating(value) || value.index() < around.start as usize
}

/// What a phi of the header gains on each iteration.
pub fn step(function: &Function, phi: Value) -> Option<Value> {
    let [a, b, ..] = function.defined_by(function.phi_input(phi, 1), Op::Add)?.args;
    [(a, b), (b, a)].into_iter().find(|&(own, _)| own == phi).map(|(_, step)| step)
}

impl Counter {
    pub fn find(function: &Function, id: LoopId, is_invariant: impl Fn(Value) -> bool) -> Option<Self> {
        function.phis(function[id].header).find_map(|phi| {
            let step = step(function, phi).filter(|&step| is_invariant(step))?;
            let test = back_edge_tests(function, &function[id], function.phi_input(phi, 1))
                .find(|test| is_invariant(test.b))?;
            Some(Self { phi, ty: test.ty, step, cond: test.cond, bound: test.b })
        })
    }

    /// The counter of a loop that is one block, if its step is a small constant toward its bound.
    pub fn of_simple_loop(function: &Function, id: LoopId) -> Option<(Self, i64)> {
        let around = Some(&function[id]).filter(|around| around.header == around.latch)?;
        let counter = Self::find(function, id, |value| is_outside(function, around, value))?;
        let step = function.constant(counter.step).filter(|step| step.unsigned_abs() < 1 << 16)?;
        (counter.rises()? == (step > 0)).then_some((counter, step))
    }

    /// Whether the bound is above or below, if it is either.
    pub fn rises(&self) -> Option<bool> {
        match self.cond {
            Cond::Lt | Cond::Le => Some(true),
            Cond::Gt | Cond::Ge => Some(false),
            _ => None,
        }
    }

    /// Writes the furthest value that passes the test, and its distance from `first`. Both wrap.
    pub fn extent(&self, copier: &mut Copier, first: Value) -> (Value, Value) {
        let inward = match self.cond {
            Cond::Lt => -1,
            Cond::Gt => 1,
            _ => 0,
        };
        let bound = copier.get(self.bound);
        let last = copier.writer().binary(Op::Add, self.ty, bound, Value::small(inward));
        let (high, low) = if self.rises() == Some(true) { (last, first) } else { (first, last) };
        (last, copier.writer().binary(Op::Sub, self.ty, high, low))
    }

    /// How much `value` gains when the counter gains 1, if that is constant.
    pub fn slope(&self, function: &Function, value: Value, is_invariant: &impl Fn(Value) -> bool) -> Option<i64> {
        self.slope_within(function, value, is_invariant, LINEAR_DEPTH)
    }

    fn slope_within(
        &self,
        function: &Function,
        value: Value,
        is_invariant: &impl Fn(Value) -> bool,
        depth: u32,
    ) -> Option<i64> {
        if value == self.phi || is_invariant(value) {
            return Some((value == self.phi).into());
        }
        let [a, b, ..] = function[value].args;
        let slope = |operand| self.slope_within(function, operand, is_invariant, depth.checked_sub(1)?);
        match function[value].op {
            Op::Add => slope(a)?.checked_add(slope(b)?),
            Op::Sub => slope(a)?.checked_sub(slope(b)?),
            Op::Mul => slope(a)?.checked_mul(function.constant(b)?),
            Op::Shl => slope(a)?.checked_mul(1 << function.constant(b).filter(|&count| count < 31)?),
            _ => None,
        }
    }

    /// Writes what `value`, which has a slope, is when the counter is `count`.
    pub fn evaluate(
        &self,
        copier: &mut Copier,
        value: Value,
        count: Value,
        is_invariant: &impl Fn(Value) -> bool,
    ) -> Value {
        if value == self.phi || is_invariant(value) {
            return if value == self.phi { count } else { copier.get(value) };
        }
        let inst = copier.source[value];
        let args = inst.args.map(|operand| self.evaluate(copier, operand, count, is_invariant));
        copier.writer().add(Inst { args, ..inst })
    }
}
