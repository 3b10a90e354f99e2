//! What is known of each value at the current place of a forward walk: its bounds, and how it compares with others.

use rustc_hash::FxHashMap;

use super::conditions::{edge_test, tests_on_the_way};
use super::interval::Interval;
use super::invariants::is_outside;
use crate::ir::{BlockId, Cond, Dominators, Function, Inst, Loop, Op, Region, Test, Type, Value, log2};

/// What is immutable is the length of an array or an address.
const IMMUTABLE_BOUNDS: Interval = Interval::new(0, 1 << 56);

/// Which of less, equal and greater a signed test allows, as three bits.
fn orderings(cond: Cond) -> u8 {
    match cond {
        Cond::Lt => 0b100,
        Cond::Le => 0b110,
        Cond::Eq => 0b010,
        Cond::Ne | Cond::Below | Cond::Above => 0b101,
        Cond::Ge => 0b011,
        Cond::Gt => 0b001,
        Cond::BelowEq | Cond::AboveEq => 0b111,
    }
}

/// Bounds that hold in the blocks that `block` dominates.
struct Refinement {
    block: BlockId,
    bounds: Interval,
    outer: Option<u32>,
}

pub struct Ranges<'a> {
    function: &'a Function,
    dominators: Dominators,
    block: BlockId,
    /// By instruction. For a phi, those of the inputs seen so far.
    defined: Vec<Option<Interval>>,
    latest: Vec<Option<u32>>,
    refinements: Vec<Refinement>,
    /// The orderings that two values can have in the blocks that one dominates.
    relations: FxHashMap<(Value, Value), (BlockId, u8)>,
    /// Bits of a value that are clear in the blocks that one dominates.
    clear_bits: FxHashMap<Value, (BlockId, i64)>,
}

impl<'a> Ranges<'a> {
    pub fn new(function: &'a Function) -> Self {
        let (defined, latest) = (vec![None; function.insts.len()], vec![None; function.insts.len()]);
        Self {
            function,
            dominators: Dominators::new(function),
            block: BlockId(0),
            defined,
            latest,
            refinements: Vec::new(),
            relations: FxHashMap::default(),
            clear_bits: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, value: Value) -> Interval {
        if let Some(constant) = self.function.constant(value) {
            return Interval::new(constant, constant);
        }
        while let Some(refinement) = self.latest[value.index()].map(|index| &self.refinements[index as usize]) {
            if self.dominators.dominates(refinement.block, self.block) {
                return refinement.bounds;
            }
            self.latest[value.index()] = refinement.outer;
        }
        self.defined[value.index()].unwrap_or_else(|| Interval::all(self.function[value].ty))
    }

    /// The bounds of `value` where `test` holds too.
    fn of_given(&mut self, value: Value, test: Test) -> Interval {
        let (own, about) = (self.of(value), [test, test.swapped()].into_iter().find(|test| test.a == value));
        about.and_then(|test| own.given(test.cond, self.of(test.b))).unwrap_or(own)
    }

    fn relation(&self, a: Value, b: Value) -> u8 {
        let known = self.relations.get(&(a, b)).filter(|(block, _)| self.dominators.dominates(*block, self.block));
        known.map_or(0b111, |&(_, orderings)| orderings)
    }

    /// `n`, if `divisor` is `2^n` and a test has shown `value` to be a multiple of it.
    pub fn exact_shift(&self, value: Value, divisor: Value) -> Option<i64> {
        let exponent = log2(self.function.constant(divisor)?)?;
        let &(block, clear) = self.clear_bits.get(&value)?;
        (self.dominators.dominates(block, self.block) && i64::from(clear.trailing_ones()) >= exponent)
            .then_some(exponent)
    }

    /// Whether `a` lies strictly between `-b` and `b`.
    pub fn is_nearer_zero(&mut self, a: Value, b: Value) -> bool {
        let (own, bound) = (self.of(a), self.of(b).low);
        (bound > 0 && own.low > -bound && own.high < bound)
            || (own.is_natural() && self.relation(a, b) == orderings(Cond::Lt))
    }

    /// Whether `a` is at least 0, and below `2 * b`.
    pub fn is_below_twice(&mut self, a: Value, b: Value) -> bool {
        let terms = self.function.defined_by(a, Op::Add).map(Inst::pair);
        let is_remainder = |this: &mut Self, term| this.of(term).is_natural() && this.is_nearer_zero(term, b);
        self.of(a).is_natural()
            && (self.of(a).high / 2 < self.of(b).low
                || terms.is_some_and(|[x, y]| is_remainder(self, x) && (y == Value::ONE || is_remainder(self, y))))
    }

    /// `test` as a signed one, if that is the same.
    fn signed(&mut self, test: Test) -> Test {
        let cond = match test.cond {
            Cond::Below => Cond::Lt,
            Cond::BelowEq => Cond::Le,
            Cond::Above => Cond::Gt,
            Cond::AboveEq => Cond::Ge,
            _ => return test,
        };
        if self.of(test.a).is_natural() && self.of(test.b).is_natural() { Test { cond, ..test } } else { test }
    }

    /// The outcome of `test`, if it is known.
    pub fn decide(&mut self, test: Test) -> Option<bool> {
        let test = self.signed(test);
        let (a, b, relation) = (self.of(test.a), self.of(test.b), self.relation(test.a, test.b));
        let is_impossible = |cond| a.given(cond, b).is_none() || relation & orderings(cond) == 0;
        [(test.cond, false), (test.cond.negated(), true)]
            .into_iter()
            .find(|&(cond, _)| is_impossible(cond))
            .map(|(_, outcome)| outcome)
    }

    /// Notes that `test` holds from here on.
    pub fn assume(&mut self, test: Test) {
        for value in [test.a, test.b].into_iter().filter(|&value| !self.function.is_floating(value)) {
            let bounds = self.of_given(value, test);
            let outer = self.latest[value.index()].replace(self.refinements.len() as u32);
            self.refinements.push(Refinement { block: self.block, bounds, outer });
        }
        if (test.cond, test.b) == (Cond::Eq, Value::ZERO)
            && let Some((value, mask)) = self.function.with_constant(test.a, Op::And)
        {
            self.clear_bits.insert(value, (self.block, mask));
        }
        let test = self.signed(test);
        for Test { cond, a, b, .. } in [test, test.swapped()] {
            self.relations.insert((a, b), (self.block, self.relation(a, b) & orderings(cond)));
        }
    }

    pub fn enter(&mut self, block: BlockId) {
        let function = self.function;
        self.block = block;
        if let Some(id) = function.loop_at(block) {
            let scalars = function.phis(block).filter(|&phi| !function[phi].ty.is_vector());
            scalars.for_each(|phi| self.define_loop_phi(&function[id], phi));
        } else if let &[from] = function.predecessors(block) {
            edge_test(function, from, block).inspect(|&test| self.assume(test));
        }
    }

    /// Passes bounds to the phis of the current block's successors.
    pub fn leave(&mut self) {
        let (function, block) = (self.function, self.block);
        for edge in function[block].edges().iter().filter(|edge| edge.to > block) {
            for phi in function.phis(edge.to) {
                let input = function.phi_input(phi, edge.slot);
                let bounds = match edge_test(function, block, edge.to) {
                    Some(test) => self.of_given(input, test),
                    None => self.of(input),
                };
                self.defined[phi.index()] =
                    Some(self.defined[phi.index()].map_or(bounds, |others| others.hull(bounds)));
            }
        }
    }

    /// The tests on the back edge bound a phi, and one that steps without wrapping never passes its first value.
    fn define_loop_phi(&mut self, around: &Loop, phi: Value) {
        let (function, ty) = (self.function, self.function[phi].ty);
        let (first, next) = (function.phi_input(phi, 0), function.phi_input(phi, 1));
        let tests = tests_on_the_way(function, around.latch, around.header).flat_map(|test| [test, test.swapped()]);
        let tests: Vec<_> = tests.filter(|test| test.a == next).collect();
        let outside = |this: &mut Self, value| {
            if is_outside(function, around, value) { this.of(value) } else { Interval::all(ty) }
        };

        let mut later = match next.is_inst().then(|| &function[next]).filter(|inst| inst.op.is_binary()) {
            Some(inst) => {
                outside(self, inst.left()).apply(inst.op, ty, outside(self, inst.right())).unwrap_or(Interval::all(ty))
            }
            None => outside(self, next),
        };
        for test in &tests {
            later = later.given(test.cond, outside(self, test.b)).unwrap_or(later);
        }
        let initial = self.of(first);
        let mut bounds = initial.hull(later);
        let terms = function.defined_by(next, Op::Add).map(Inst::pair);
        if let Some(step) = terms.filter(|terms| terms.contains(&phi)).map(|[a, b]| if a == phi { b } else { a }) {
            let step = outside(self, step);
            let rising = Interval::new(initial.low, bounds.high);
            let falling = Interval::new(bounds.low, initial.high);
            let monotonic = [(rising, step.low >= 0), (falling, step.high <= 0)].into_iter();
            bounds = monotonic
                .filter(|&(bounds, applies)| applies && bounds.apply(Op::Add, ty, step).is_some())
                .fold(bounds, |_, (bounds, _)| bounds);
        }
        self.defined[phi.index()] = Some(bounds);
        for test in tests.into_iter().filter(|test| is_outside(function, around, test.b)) {
            if self.decide(Test { a: first, ..test }) == Some(true) {
                self.assume(Test { a: phi, ..test });
            }
        }
    }

    /// Works out the bounds of an instruction's result, and tells whether they show that it does not wrap.
    pub fn define(&mut self, value: Value) -> bool {
        let inst @ Inst { op, ty, region, .. } = self.function[value];
        let [a, b] = inst.pair();
        self.defined[value.index()] = match op {
            _ if ty.is_vector() => None,
            _ if op.is_binary() => self.of(a).apply(op, ty, self.of(b)),
            Op::SignExtend | Op::Truncate => Some(self.of(a)).filter(|bounds| bounds.fits(Type::I32)),
            Op::ZeroExtend => {
                Some(self.of(a)).filter(|bounds| bounds.is_natural()).or(Some(Interval::new(0, u32::MAX.into())))
            }
            Op::Compare => Some(Interval::new(0, 1)),
            Op::Select => Some(self.select(inst.test(), inst.arms())),
            Op::Load if region == Region::IMMUTABLE => Some(IMMUTABLE_BOUNDS),
            _ => None,
        };
        self.defined[value.index()].is_some()
    }

    fn select(&mut self, test: Test, [if_true, if_false]: [Value; 2]) -> Interval {
        let mut given = |value, test: Test| {
            // A remainder is corrected by adding the divisor.
            let sum = self.function.with_constant(value, Op::Add).filter(|&(inner, _)| inner == test.a);
            let shifted =
                sum.and_then(|(inner, by)| self.of_given(inner, test).apply(Op::Add, test.ty, Interval::new(by, by)));
            shifted.unwrap_or_else(|| self.of_given(value, test))
        };
        given(if_true, test).hull(given(if_false, test.negated()))
    }
}
