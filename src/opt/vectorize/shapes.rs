//! How each value of a loop differs between lanes, and which values are needed as vectors.

use rustc_hash::FxHashMap;

use super::nest::Nest;
use super::roles::{Role, choices, hands_on};
use crate::ir::{LoopId, Op, Value};
use crate::opt::analysis::effects::is_harmless;
use crate::opt::analysis::evolution::{Evolution, Factor, Polynomial};

/// Wider strides would load more than they use.
pub const WIDEST_STRIDE: i64 = 4;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shape {
    /// The same in all lanes, and kept as a scalar.
    Uniform,
    /// Arithmetic on counters. Its first lane is kept as a scalar, for addresses.
    Stepping,
    Varying,
}

pub struct Shapes {
    start: usize,
    /// By instruction of the loop.
    shapes: Vec<Shape>,
    is_widened: Vec<bool>,
}

impl Shapes {
    pub fn new(evolution: &Evolution, nest: &Nest, phis: &[(Value, Role)]) -> Self {
        let (function, around) = (evolution.function, &evolution.function[evolution.id]);
        let (start, count) = (around.start as usize, around.insts().len());
        let mut all = Self { start, shapes: vec![Shape::Uniform; count], is_widened: vec![false; count] };
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (block, value) in nest.values().filter(|&(_, value)| !evolution.invariants.contains(value)) {
                let (inst, mut of_operands) = (&function[value], Shape::Uniform);
                function.for_each_operand(inst, |operand| of_operands = of_operands.max(all.of(operand)));
                let shape = match inst.op {
                    Op::Phi if block == around.header => match phis.iter().find(|&&(phi, _)| phi == value) {
                        Some((_, Role::Induction(_))) => Shape::Stepping,
                        Some((_, Role::Steady)) => Shape::Uniform,
                        _ => Shape::Varying,
                    },
                    Op::Phi if function.loop_at(block).is_some() => of_operands,
                    Op::Phi => Shape::Varying,
                    Op::Check => Shape::Uniform,
                    _ if of_operands == Shape::Stepping && !is_harmless(inst) => Shape::Varying,
                    _ => of_operands,
                };
                has_changed |= std::mem::replace(&mut all.shapes[value.index() - start], shape) != shape;
            }
            has_changed &= nest.has_inner_loops();
        }
        all
    }

    pub fn of(&self, value: Value) -> Shape {
        self.position(value).map_or(Shape::Uniform, |at| self.shapes[at])
    }

    pub fn is_widened(&self, value: Value) -> bool {
        self.position(value).is_some_and(|at| self.is_widened[at])
    }

    fn position(&self, value: Value) -> Option<usize> {
        value.is_inst().then(|| value.index().checked_sub(self.start)).flatten()
    }

    /// By how much an index differs from one lane to the next, if that is a small constant.
    pub fn stride(&self, index: &Polynomial, id: LoopId) -> Option<i64> {
        let is_uniform = |factor| match factor {
            Factor::Value(value) | Factor::Extension(value) => self.of(value) == Shape::Uniform,
            _ => true,
        };
        let stride = index.coefficient(id, 1).as_constant().filter(|stride| (-1..=WIDEST_STRIDE).contains(stride));
        stride.filter(|_| index.degree(id) <= 1 && index.factors().all(is_uniform))
    }

    /// Marks what the phis, the stores, the masks and the checks take as vectors.
    pub fn find_widened(&mut self, nest: &Nest, phis: &[(Value, Role)], sweeping: &FxHashMap<Value, i64>) {
        let (function, mut wanted) = (nest.function, Vec::new());
        for &(phi, ref role) in phis {
            match role {
                Role::Induction(_) => {}
                Role::Reduction(_) | Role::Delay => wanted.push(function.phi_input(phi, 1)),
                Role::Steady => tests_that_change(nest, phi, function.phi_input(phi, 1), &mut wanted),
            }
        }
        for (block, value) in nest.values() {
            let inst = &function[value];
            match inst.op {
                Op::Store => wanted.push(inst.stored()),
                Op::Branch if !nest.is_counting(block) => wanted.extend(inst.pair()),
                Op::Check if !sweeping.contains_key(&value) => wanted.extend(inst.pair()),
                _ => {}
            }
        }
        while let Some(value) = wanted.pop() {
            if self.of(value) == Shape::Uniform
                || std::mem::replace(&mut self.is_widened[value.index() - self.start], true)
            {
                continue;
            }
            let inst = &function[value];
            if inst.op != Op::Load && !phis.iter().any(|&(phi, _)| phi == value) {
                function.for_each_operand(inst, |operand| wanted.push(operand));
            }
        }
    }
}

/// Adds the operands of the selects that decide whether `value` is still `phi`.
fn tests_that_change(nest: &Nest, phi: Value, value: Value, operands: &mut Vec<Value>) {
    if value != phi && hands_on(nest, phi, value) {
        operands.extend(nest.function.defined_by(value, Op::Select).into_iter().flat_map(|select| select.pair()));
        choices(nest, phi, value).into_iter().for_each(|choice| tests_that_change(nest, phi, choice, operands));
    }
}
