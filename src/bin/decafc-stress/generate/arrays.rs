//! Local arrays, and the loops over arrays that an optimiser knows by sight.

use super::constants::LARGEST_ON_STACK;
use super::intervals::Interval;
use super::loops::Course;
use super::scope::Binding;
use super::{Generator, Statements, require};
use crate::tree::Operator::*;
use crate::tree::{Expr, Form, Statement, Type};

/// A guess at the steps that one of these loops spends on an element.
const STEPS_AN_ELEMENT: i64 = 20;

const ARRAY_WORK: &Statements = &[
    (1, Generator::local),
    (8, Generator::local_array),
    (2, Generator::large_array),
    (5, Generator::fill),
    (7, Generator::copy),
    (6, Generator::combine),
    (6, Generator::reduce),
    (5, Generator::recurrence),
    (5, Generator::traversal),
    (4, Generator::matrix),
    (3, Generator::overrun_with_exit),
    (1, Generator::clear),
];

impl Generator {
    pub(super) fn array_work(&mut self) -> Option<()> {
        self.write_from(ARRAY_WORK);
        Some(())
    }

    fn local_array(&mut self) -> Option<()> {
        let length = if self.strays(10) { self.large_length() } else { self.array_length() };
        require(self.dialect.has_local_arrays && self.affordable(STEPS_AN_ELEMENT) >= length)?;
        let ty = Type::array(self.scalar_type(), length);
        let value = if self.dialect.has_references { self.new_array(&ty, 2) } else { Some(self.default_array(&ty)) };
        let array = self.declare_hidden(value?);
        if !self.dialect.clears_local_arrays || self.dice.percent(40) {
            self.fill_array(&array);
        }
        self.scope.push(Binding::writable(array));
        Some(())
    }

    fn large_length(&self) -> i64 {
        self.dice.pick(&[LARGEST_ON_STACK / 2, LARGEST_ON_STACK]) + self.dice.favouring_ends(0..=40)
    }

    /// Uses one cell of an array that is too large for the stack, around code that may leave its scope by any exit.
    fn large_array(&mut self) -> Option<()> {
        let length = self.large_length();
        require(self.dialect.has_local_arrays && !self.style.is_portable && self.affordable(length / 8) > 0)?;
        self.spend(length / 8);
        let array = self.declare_hidden(self.default_array(&Type::array(self.scalar_type(), length)));
        let cell = array.at(self.declare_within(&self.dialect.int(), Interval::below(length)));
        if self.dialect.clears_local_arrays {
            self.absorb(cell.clone(), 0);
        }
        self.assign_anything(cell.clone());
        self.exit();
        self.statement();
        self.absorb(cell, 0);
        Some(())
    }

    /// An array that the budget allows a loop over.
    fn array(&mut self, suits_element: impl Fn(&Type) -> bool) -> Option<Expr> {
        let longest = self.affordable(STEPS_AN_ELEMENT);
        self.place(&|ty| ty.is_scalar_array() && suits_element(ty.element()) && ty.length() <= longest)
    }

    fn fill(&mut self) -> Option<()> {
        let array = self.array(|_| true)?;
        if self.dice.percent(50) {
            return self.fill_array(&array);
        }
        let value = self.expression(array.ty.element(), 0);
        self.sweep([array], |_, [cell]| Statement::assign(cell, value))
    }

    /// Writes every element.
    pub(super) fn fill_array(&mut self, array: &Expr) -> Option<()> {
        let step = self.dice.pick(&[1, 1, 1, -1]);
        let course = self.exact_course(&self.dialect.int(), Interval::below(array.ty.length()), step);
        self.repeat(course, |this, counter, _| {
            let value = match array.ty.element() {
                ty if this.dice.percent(30) => this.constant(ty),
                ty if ty.is_integer() && this.dice.percent(60) => {
                    counter.clone().cast(ty).with(Multiply, this.number(ty)).binary(Add, this.expression(ty, 0))
                }
                ty => this.expression(ty, 1),
            };
            this.emit(Statement::assign(array.clone().at(counter.clone()), value));
        })
    }

    /// A loop of one statement, which is given a cell of each array at some distance from the counter.
    fn sweep<const N: usize>(
        &mut self,
        arrays: [Expr; N],
        body: impl FnOnce(&mut Self, [Expr; N]) -> Statement,
    ) -> Option<()> {
        let (int, shortest) = (self.dialect.int(), arrays.iter().map(|array| array.ty.length()).min()?);
        let count = (shortest - self.dice.pick(&[0, 0, 1, 1, 2, 3, shortest / 2])).max(1);
        let course = self.course(&int, Interval { low: self.dice.favouring_ends(0..=shortest - count), count });
        self.repeat(course, |this, counter, values| {
            let cells = arrays.map(|array| {
                let indices = this.indices(array.ty.length());
                let is_plain = this.dice.percent(40);
                array.at(if is_plain { counter.clone() } else { this.mapped(counter.clone(), values, &int, indices) })
            });
            let statement = body(this, cells);
            this.emit(statement);
        })
    }

    /// Often the same array, so that the loop reads what it has written.
    fn array_like(&mut self, other: &Expr) -> Option<Expr> {
        if self.dice.percent(30) { Some(other.clone()) } else { self.array(|ty| ty == other.ty.element()) }
    }

    fn copy(&mut self) -> Option<()> {
        let target = self.array(|_| true)?;
        let source = self.array_like(&target)?;
        self.sweep([target, source], |_, [target, source]| Statement::assign(target, source))
    }

    fn combine(&mut self) -> Option<()> {
        let target = self.array(Type::is_integer)?;
        let (left, right) = (self.array_like(&target)?, self.array_like(&target)?);
        self.sweep([target, left, right], |this, [target, left, mut right]| {
            if this.dice.percent(50) {
                let operator = this.dice.pick(this.dialect.arithmetic);
                right = right.binary(operator, this.right_operand(operator, &target.ty, 0));
            }
            let operator = this.dice.pick(&[Add, Add, Subtract, Multiply]);
            match this.dice.percent(30) {
                true => Statement::Assign(this.updating(target, operator, right, true)),
                false => Statement::assign(target, left.binary(operator, right)),
            }
        })
    }

    /// A sum, a dot product, a count or an extreme.
    fn reduce(&mut self) -> Option<()> {
        let (total, left) = (self.place(&Type::is_integer)?, self.array(Type::is_integer)?);
        let right = self.array_like(&left)?;
        self.sweep([left, right], |this, [left, right]| {
            let add = |term: Expr| Statement::Assign(this.updating(total.clone(), Add, term.cast(&total.ty), true));
            match this.dice.among(1..=4) {
                1 => add(left),
                2 => add(left.binary(Multiply, right)),
                3 => Statement::when(left.binary(Less, right), vec![add(Expr::constant(&total.ty, 1))]),
                _ => this.keeping_extreme(total.clone(), left.cast(&total.ty)),
            }
        })
    }

    /// Each iteration reads a cell near the one that it writes, often the one that the last has written.
    fn recurrence(&mut self) -> Option<()> {
        let array = self.array(Type::is_integer)?;
        let (length, step) = (array.ty.length(), self.dice.pick(&[1, 1, -1]));
        require(length > 4)?;
        let course = self.exact_course(&self.dialect.int(), Interval { low: 2, count: length - 4 }, step);
        self.repeat(course, |this, counter, _| {
            let cell = |distance| array.clone().at(counter.clone().with(Add, distance));
            let earlier = cell(this.dice.pick(&[-step, -step, -step, -2 * step, step]));
            let (operator, gain) = (this.dice.pick(&[Add, Subtract]), this.expression(array.ty.element(), 1));
            let store = Statement::assign(cell(0), earlier.clone().binary(operator, gain));
            this.emit(if this.dice.percent(15) { Statement::when(cell(0).with(Less, 0), vec![store]) } else { store });
            match this.dice.among(1..=6) {
                1 => this.absorb(earlier, 0),
                2 => _ = this.assign_anything(array.clone().at(this.exactly(&counter.ty, length / 2))),
                3 => _ = this.exit(),
                4 => this.statement(),
                _ => {}
            }
        })
    }

    /// Reads or writes a cell, to some effect.
    pub(super) fn use_cell(&mut self, cell: Expr) {
        if self.dice.percent(50) {
            self.assign_anything(cell);
        } else {
            self.absorb(cell, 0);
        }
    }

    /// A loop up to the array's own length, with anything else in its body.
    fn traversal(&mut self) -> Option<()> {
        let array = self.array(|_| true)?;
        let length = array.ty.length();
        let limit = self.length_of(array.clone()).unwrap_or_else(|| self.exactly(&self.dialect.int(), length));
        let mut course = Course::up_to(limit, length);
        if self.takes_chance_with_index() {
            course.test = LessOrEqual;
        }
        self.repeat(course, |this, counter, _| {
            if this.dialect.has_references {
                // The array may be longer than its type says, so the counter is no safe index for any other.
                this.scope.pop();
            }
            this.use_cell(array.at(counter.clone()));
            this.statement();
        })
    }

    fn matrix(&mut self) -> Option<()> {
        let (array, int) = (self.array(|_| true)?, self.dialect.int());
        let width = self.dice.any(self.sizes.iter().copied().filter(|size| size * 2 <= array.ty.length()))?;
        let rows = self.course(&int, self.indices(array.ty.length() / width));
        self.repeat(rows, |this, row, _| {
            let columns = this.course(&int, Interval::below(width));
            this.repeat(columns, |this, column, _| {
                let row_start = row.clone().binary(Multiply, this.exactly(&int, width));
                this.use_cell(array.at(row_start.binary(Add, column.clone())));
                this.update();
            });
        })
    }

    /// The counter's course runs past the array, so only a test in the body keeps the index in bounds.
    fn overrun_with_exit(&mut self) -> Option<()> {
        let array = self.array(|_| true)?;
        let (int, length) = (self.dialect.int(), array.ty.length());
        let course = self.exact_course(&int, Interval::below(length + self.dice.among(1..=3)), 1);
        self.repeat(course, |this, counter, _| {
            let is_last = counter.clone().binary(GreaterOrEqual, this.exactly(&int, length - 1));
            let is_inside = counter.clone().binary(Less, this.exactly(&int, length));
            let cell = array.at(counter.clone());
            if this.position.may_break && this.dice.percent(60) {
                this.use_cell(cell);
                this.emit(Statement::when(is_last, vec![Statement::Break]));
            } else {
                let access = this.nested(|this| this.use_cell(cell));
                this.emit(Statement::when(is_inside, access));
            }
        })
    }

    fn clear(&mut self) -> Option<()> {
        require(self.dialect.has_imports && !self.style.is_portable)?;
        let array = self.variable(&|ty| ty.is_array() && ty.element().is_integer())?;
        let count = self.dice.favouring_ends(1..=array.ty.length());
        self.emit(Statement::Call(Expr::new(Type::Void, Form::Clear(count), [array])))
    }
}
