//! Folds values into a checksum, so that a wrong value anywhere changes the output.

use super::Generator;
use super::loops::Course;
use crate::tree::Operator::*;
use crate::tree::{Block, Builtin, Expr, Form, Statement, Type};

impl Generator {
    pub(super) fn checksum(&self) -> Expr {
        self.routine.checksum.clone().expect("every function has a checksum")
    }

    /// Leaves out a few, which makes dead code.
    pub(super) fn absorb_variables_from(&mut self, first: usize) {
        let mut bindings = self.scope.split_off(first);
        for binding in &bindings {
            if self.dice.percent(85) {
                self.absorb(binding.variable.clone(), 2);
            }
        }
        self.scope.append(&mut bindings);
    }

    /// Looks into structs and nullable references to at most this depth, and into arrays if there is any depth left.
    pub(super) fn absorb(&mut self, value: Expr, depth: u32) {
        match &value.ty {
            // A person would rather see the value itself.
            ty if ty.is_scalar()
                && self.style.is_portable
                && self.routine.result.is_none()
                && self.position.repeats == 1 =>
            {
                self.emit(Statement::Print(vec![value]));
            }
            Type::I32 | Type::I64 => _ = self.emit(self.mixing(value)),
            Type::Bool => {
                let then = vec![self.mixing(Expr::constant(&self.dialect.int(), 1))];
                self.emit(Statement::when(value, then));
            }
            Type::Text => self.absorb(Expr::builtin(Builtin::ArrayOfString).call([value]), depth.min(1)),
            _ if depth == 0 => {}
            Type::Array(..) => self.absorb_elements(value, depth),
            Type::Struct(_) => self.fields_of(&value).into_iter().for_each(|field| self.absorb(field, depth - 1)),
            Type::Nullable(_) => {
                let (binding, then) = self.unwrapping(value, |this, present| {
                    this.absorb(Expr::constant(&this.dialect.int(), 1), 0);
                    this.absorb(present, depth - 1);
                });
                self.emit(Statement::IfPresent { binding, then, otherwise: Block::new() });
            }
            Type::Function(_) | Type::Void => {}
        }
    }

    fn absorb_elements(&mut self, array: Expr, depth: u32) {
        const STEPS_AN_ELEMENT: i64 = 15;
        let length = array.ty.length();
        if self.affordable(STEPS_AN_ELEMENT) < length {
            let index = self.index(length, 0);
            return self.absorb(array.at(index), depth);
        }
        let limit = self.length_of(array.clone()).unwrap_or_else(|| Expr::constant(&self.dialect.int(), length));
        self.repeat(Course::up_to(limit, length), |this, counter, _| {
            this.scope.pop();
            this.absorb(array.at(counter.clone()), depth);
        });
    }

    pub(super) fn mixing(&self, value: Expr) -> Statement {
        let checksum = self.checksum();
        // An odd factor loses nothing of what has been mixed in already. A portable sum must not overflow.
        let mixed = match self.style.is_portable {
            false => (&checksum * 31).binary(Add, value.cast(&checksum.ty)),
            true if matches!(value.form, Form::Constant(0..10_007)) => {
                self.modulo(&(&checksum * 31 + value), 1_000_003)
            }
            true if self.dialect.has(Remainder) => (&checksum * 31 + value % 10_007) % 1_000_003,
            true => (&checksum * 31 + value.apply(BitAnd, (1 << 48) - 1)).apply(BitAnd, (1 << 48) - 1),
        };
        Statement::assign(checksum, mixed)
    }
}
