//! Scalar evolution: each value of a loop nest as a polynomial in the counters of its loops.
//!
//! The method is that of Bachmann, Wang and Zima ("Chains of recurrences", 1994). A value is first written out over
//! whatever is not a sum or a product ([`polynomial`]). A phi that gains such a polynomial in each iteration is then
//! replaced by the sum of its gains. A test of a linear one gives the loop its count ([`trip_count`]).
//!
//! Wrapping arithmetic is a ring, so all of this is exact. Only a comparison or an extension needs to know more.

mod polynomial;
mod trip_count;

use rustc_hash::FxHashMap;

pub use self::polynomial::{Factor, Polynomial};
pub use self::trip_count::{Counter, TripCount, loop_ends, loops_end};
use super::conditions::tests_on_the_way;
use super::invariants::Invariants;
use crate::ir::{Function, LoopId, Op, Test, Value};

/// How many operations deep a value is written out, inside the nest and in front of it.
const DEPTH: u32 = 96;
const DEPTH_OUTSIDE: u32 = 4;
/// What is computed in front stays whole if it has more terms than the start of a row does.
const MOST_TERMS_OUTSIDE: usize = 4;

/// What is known of one loop and those inside it. The counters of the loops around it are values like any others.
pub struct Evolution<'a> {
    pub function: &'a Function,
    pub id: LoopId,
    pub invariants: Invariants,
    /// Values with their sums and products written out.
    forms: FxHashMap<Value, Polynomial>,
    /// `None` for a phi that has no closed form, or whose closed form is being sought.
    closed_forms: FxHashMap<Value, Option<Polynomial>>,
    /// A phi that is taken not to wrap.
    monotonic: Option<Value>,
}

/// A value that is `first` in a loop's first iteration, and gains the invariant `step` with each.
#[derive(Clone)]
pub struct Linear {
    pub first: Polynomial,
    pub step: Polynomial,
}

impl<'a> Evolution<'a> {
    pub fn new(function: &'a Function, id: LoopId) -> Self {
        Self::with_invariants(function, id, Invariants::of(function, id))
    }

    pub fn with_invariants(function: &'a Function, id: LoopId, invariants: Invariants) -> Self {
        let (forms, closed_forms) = Default::default();
        Self { function, id, invariants, forms, closed_forms, monotonic: None }
    }

    /// Sees through extensions of the loop's counter from now on, which is right where the assumptions of `count` hold.
    pub fn assume(&mut self, count: &TripCount) {
        self.monotonic = count.monotonic_phi(self);
        self.closed_forms.clear();
    }

    /// Takes `value` to be `other` within each iteration from now on. The phis are solved first, since it may not have
    /// been in the iterations before.
    pub fn equate(&mut self, value: Value, other: Value) {
        let function = self.function;
        function.phis(function[self.id].header).for_each(|phi| _ = self.closed_form(phi));
        let form = self.form(other, DEPTH);
        self.forms.insert(value, form);
    }

    /// At worst this is `value` itself.
    pub fn of(&mut self, value: Value) -> Polynomial {
        let form = self.form(value, DEPTH);
        let closed = form.substitute(|factor| self.closed_form(factor));
        let closed =
            if value.is_inst() { closed.map(|closed| closed.wrapped(self.function[value].ty)) } else { closed };
        closed.unwrap_or(form)
    }

    /// `value` in terms of the phis as its own iteration has them.
    pub fn in_one_iteration(&mut self, value: Value) -> Polynomial {
        self.form(value, DEPTH)
    }

    /// The polynomial of `value`, if nothing in it changes but the loop's own counter.
    pub fn in_closed_form(&mut self, value: Value) -> Option<Polynomial> {
        let polynomial = self.of(value);
        let is_own_counter = |factor| matches!(factor, Factor::Counter { loop_number, .. } if loop_number == self.id.0);
        let is_closed = polynomial.factors().all(|factor| is_own_counter(factor) || self.is_invariant_factor(factor));
        is_closed.then_some(polynomial)
    }

    /// The phis of the loop's header, if all have closed forms.
    pub fn solved_phis(&mut self) -> Option<Vec<(Value, Polynomial)>> {
        let function = self.function;
        function.phis(function[self.id].header).map(|phi| Some((phi, self.in_closed_form(phi)?))).collect()
    }

    pub fn linear(&mut self, value: Value) -> Option<Linear> {
        let polynomial = self.of(value);
        self.as_linear(&polynomial, self.id)
    }

    /// `polynomial` as linear in the loop `id` of the nest, with a start and a step that the whole nest leaves alone.
    pub fn as_linear(&self, polynomial: &Polynomial, id: LoopId) -> Option<Linear> {
        let [first, step] = [0, 1].map(|degree| polynomial.coefficient(id, degree));
        (polynomial.degree(id) <= 1 && self.is_invariant(&first) && self.is_invariant(&step))
            .then_some(Linear { first, step })
    }

    pub fn is_invariant(&self, polynomial: &Polynomial) -> bool {
        polynomial.factors().all(|factor| self.is_invariant_factor(factor))
    }

    fn is_invariant_factor(&self, factor: Factor) -> bool {
        match factor {
            Factor::Value(value) | Factor::Extension(value) => self.invariants.contains(value),
            _ => false,
        }
    }

    fn form(&mut self, value: Value, depth: u32) -> Polynomial {
        if let Some(constant) = self.function.constant(value) {
            return Polynomial::constant(constant);
        }
        let inst = &self.function[value];
        if let Some(known) = self.forms.get(&value) {
            return known.clone();
        }
        let opaque = || Polynomial::of(Factor::Value(value));
        if !matches!(inst.op, Op::Add | Op::Sub | Op::Mul | Op::Shl) || inst.ty.is_vector() || depth == 0 {
            return opaque();
        }
        let form = self.write_out(value, depth - 1).map_or_else(opaque, |form| form.wrapped(inst.ty));
        self.forms.insert(value, form.clone());
        form
    }

    fn write_out(&mut self, value: Value, mut depth: u32) -> Option<Polynomial> {
        let (function, inst) = (self.function, &self.function[value]);
        let is_outside = value.index() < function[self.id].start as usize;
        if is_outside {
            depth = depth.min(DEPTH_OUTSIDE);
            // An earlier loop may be copied, and then only those of its values that are used after it are merged.
            let block = &function[function.block_of(value)];
            if block.in_loop.is_some_and(|around| !function[around].contains(function[self.id].header)) {
                return None;
            }
        }
        let form = self.form(inst.left(), depth).apply(inst.op, &self.form(inst.right(), depth));
        form.filter(|form| !is_outside || form.terms().len() <= MOST_TERMS_OUTSIDE)
    }

    fn closed_form(&mut self, value: Value) -> Option<Polynomial> {
        let (function, around) = (self.function, &self.function[self.id]);
        match function[value].op {
            _ if !around.insts().contains(&value.index()) => None,
            Op::SignExtend | Op::ZeroExtend => self.extension(value),
            Op::Phi => self.closed_forms.get(&value).cloned().unwrap_or_else(|| {
                self.closed_forms.insert(value, None);
                let closed = self.solve(value);
                self.closed_forms.insert(value, closed.clone());
                closed
            }),
            _ => None,
        }
    }

    /// The closed form of a phi that leads a loop of the nest.
    fn solve(&mut self, phi: Value) -> Option<Polynomial> {
        let function = self.function;
        let later_loops = function.loops[self.id.0 as usize..].partition_point(|l| l.start as usize <= phi.index());
        let id = LoopId(self.id.0 + later_loops as u32 - 1);
        let around = Some(&function[id]).filter(|around| function[around.header].insts().contains(&phi.index()))?;

        let next = self.form(function.phi_input(phi, 1), DEPTH).substitute(|value| self.on_back_edge(id, value))?;
        let gain = next.minus(&Polynomial::of(Factor::Value(phi)))?.wrapped(function[phi].ty);
        let gain = gain.substitute(|value| self.closed_form(value))?;
        let is_known = |factor| match factor {
            Factor::Counter { loop_number, .. } => loop_number <= id.0,
            Factor::Value(value) => value.index() < around.start as usize || self.invariants.contains(value),
            _ => true,
        };
        let gains = gain.summed(id).filter(|_| gain.factors().all(is_known))?;
        Some(self.of(function.phi_input(phi, 0)).plus(1, &gains)?.wrapped(function[phi].ty))
    }

    /// What a comparison or a select is in an iteration that another follows, if it has the loop's own test.
    fn on_back_edge(&mut self, id: LoopId, value: Value) -> Option<Polynomial> {
        let (function, around) = (self.function, &self.function[id]);
        let inst = Some(&function[value]).filter(|inst| matches!(inst.op, Op::Compare | Op::Select))?;
        let is_known = |test: Test| {
            tests_on_the_way(function, around.latch, around.header).any(|known| [test, test.swapped()].contains(&known))
        };
        let side = [inst.test(), inst.test().negated()].into_iter().position(is_known)?;
        let arms = if inst.op == Op::Select { inst.arms() } else { [Value::ONE, Value::ZERO] };
        Some(self.form(arms[side], DEPTH))
    }

    /// The extension of a counter that does not wrap steps as the counter does.
    fn extension(&mut self, value: Value) -> Option<Polynomial> {
        let (function, inst) = (self.function, &self.function[value]);
        let phi = self.monotonic?;
        let iterations_ahead = [phi, function.phi_input(phi, 1)].iter().position(|&own| own == inst.operand())?;
        let (first, step) = (function.phi_input(phi, 0), self.linear(phi)?.step);
        let is_natural = function.constant(first).is_some_and(|first| first >= 0) && step.as_constant()? > 0;
        if inst.op == Op::ZeroExtend && !is_natural || step.as_constant().is_none() {
            return None;
        }
        let first = function.constant(first).map_or(Polynomial::of(Factor::Extension(first)), Polynomial::constant);
        first.plus(iterations_ahead as i64, &step)?.plus(1, &step.summed(self.id)?)
    }
}
