//! Loops that are sure to end.

use super::intervals::Interval;
use super::scope::Binding;
use super::{Generator, Statements, require};
use crate::tree::Operator::{self, *};
use crate::tree::{Block, Declaration, Expr, Statement, Type};

/// A guess at the steps in one trip, from which to tell how many trips the budget allows.
const STEPS_A_TRIP: i64 = 60;

const LOOPS: &Statements = &[
    (20, Generator::counted_loop),
    (4, Generator::loop_at_the_limits),
    (4, Generator::accumulation),
    (2, Generator::digit_loop),
    (4, Generator::irregular_loop),
    (8, Generator::loop_on_leaf),
];

/// How a counter moves: `for (i = start; i <test> limit; i += step)`.
pub struct Course {
    pub start: Expr,
    pub test: Operator,
    pub limit: Expr,
    pub step: i64,
    /// The values that the body sees are among these.
    pub values: Interval,
}

impl Course {
    /// Up by one from zero, while below `limit`, which is expected to be `count`.
    pub fn up_to(limit: Expr, count: i64) -> Self {
        Self { start: Expr::constant(&limit.ty, 0), test: Less, limit, step: 1, values: Interval::below(count) }
    }
}

impl Generator {
    pub(super) fn any_loop(&mut self) -> Option<()> {
        require(self.affordable(STEPS_A_TRIP) >= 2)?;
        self.write_from(LOOPS);
        Some(())
    }

    fn counted_loop(&mut self) -> Option<()> {
        self.repeat_some(|this, _, _| this.statements())
    }

    /// Nothing but sums and products, which may have a closed form.
    fn accumulation(&mut self) -> Option<()> {
        self.repeat_some(|this, counter, _| {
            if let Some(total) = this.writable_variable(&Type::is_integer) {
                let term = counter.clone().cast(&total.ty).binary(Multiply, this.expression(&total.ty, 0));
                this.emit_update(total, Add, term);
            }
            this.update();
        })
    }

    fn trip_count(&self) -> i64 {
        let wish = if self.dice.percent(35) { self.dice.among(1..=8) } else { self.size() };
        wish.min(self.affordable(STEPS_A_TRIP)).max(1)
    }

    pub(super) fn repeat_some(&mut self, body: impl FnOnce(&mut Self, &Expr, Interval)) -> Option<()> {
        let ty = if self.dice.percent(70) { self.dialect.int() } else { self.integer_type() };
        let values = Interval { low: self.dice.pick(&[0, 0, 0, 0, 0, 1, 1, 2, -1, -7, 100]), count: self.trip_count() };
        let course = self.course(&ty, values);
        self.repeat(course, body)
    }

    fn stride(&self) -> i64 {
        self.dice.pick(&[1, 1, 1, 1, 1, 1, 1, 2, 2, 3, 4, 7])
    }

    /// Any course within `values`, which must be far from where the type wraps around.
    pub(super) fn course(&mut self, ty: &Type, values: Interval) -> Course {
        let mut course = self.exact_course(ty, values, self.stride() * self.dice.pick(&[1, 1, -1]));
        if course.test != Unequal {
            if self.dice.percent(15) {
                course.start = self.within(ty, values, 1);
            }
            match self.dice.among(1..=10) {
                1 => course.limit = self.within(ty, values, 2),
                2..=3 => course.limit = self.declare_within(ty, values),
                4 => course.limit = course.limit.cast(&self.dialect.widest()),
                _ => {}
            }
        }
        course
    }

    /// From one end of `values` to the other.
    pub(super) fn exact_course(&self, ty: &Type, values: Interval, step: i64) -> Course {
        let (first, last, inclusive, exclusive) = match step > 0 {
            true => (values.low, values.high(), LessOrEqual, Less),
            false => (values.high(), values.low, GreaterOrEqual, Greater),
        };
        let (test, limit) = match self.dice.among(1..=6) {
            1 => (Unequal, past_the_end(first, values, step)),
            2..=3 => (inclusive, last),
            _ => (exclusive, last.wrapping_add(step.signum())),
        };
        Course { start: self.exactly(ty, first), test, limit: self.exactly(ty, limit), step, values }
    }

    /// The counter stops just short of overflowing, or overflows and so ends the loop, or overflows and carries on.
    fn loop_at_the_limits(&mut self) -> Option<()> {
        let (ty, count, stride) = (self.integer_type(), self.trip_count(), self.stride());
        let goes_up = self.dice.percent(50);
        let step = if goes_up { stride } else { -stride };
        let leaving = |margin: i64| {
            let low = if goes_up {
                (ty.largest() - (count - 1)).wrapping_sub(margin)
            } else {
                ty.smallest().wrapping_add(margin)
            };
            let values = Interval { low, count };
            (values, if goes_up { low } else { values.high() })
        };
        let course = |values, first, test, limit| Course {
            start: self.exactly(&ty, first),
            test,
            limit: self.exactly(&ty, limit),
            step,
            values,
        };
        let course = match self.dice.among(if self.style.is_portable { 3 } else { 1 }..=4) {
            1 => {
                let (values, first) = leaving(0);
                course(values, first, if goes_up { GreaterOrEqual } else { LessOrEqual }, self.dice.pick(&[first, 0]))
            }
            2 => {
                let (values, first) = leaving(-self.dice.among(0..=count - 1));
                course(values, first, Unequal, past_the_end(first, values, step))
            }
            _ => self.exact_course(&ty, leaving(stride).0, step),
        };
        self.repeat(course, |this, _, _| this.statements())
    }

    /// Writes a loop as a `for`, or as a `while` whose counter lives on after it. `body` is given the counter and its
    /// values.
    pub(super) fn repeat(&mut self, course: Course, body: impl FnOnce(&mut Self, &Expr, Interval)) -> Option<()> {
        let Course { start, test, limit, step, values } = course;
        let name = self.fresh_name('i');
        let counter = Expr::variable(name, &start.ty);
        let condition = match self.dice.percent(85) {
            true => counter.clone().binary(test, limit),
            false => limit.binary(test.mirrored(), counter.clone()),
        };
        let (operator, stride) = (if step > 0 { Add } else { Subtract }, Expr::constant(&start.ty, step.abs()));
        let advance = self.updating(counter.clone(), operator, stride, true);
        let declaration = Declaration { name, value: start };
        let (is_for, advances_first) = (self.dice.percent(70), self.dice.percent(30));
        let block = self.loop_body(trips(values, step), is_for || advances_first, |this| {
            if !is_for && advances_first {
                this.emit(Statement::Assign(advance.clone()));
                // One step behind, the value is again one of those that the caller asked for.
                let previous = this.declare_hidden(counter.clone().plus(-step));
                this.scope.push(Binding::within(previous.clone(), values));
                body(this, &previous, values);
            } else {
                this.scope.push(Binding::within(counter.clone(), values));
                body(this, &counter, values);
                if !is_for {
                    this.emit(Statement::Assign(advance.clone()));
                }
            }
        });
        if is_for {
            return self.emit(Statement::For { counter: declaration, condition, step: Box::new(advance), body: block });
        }
        self.emit(Statement::Declare(declaration));
        self.scope.push(Binding::writable(counter));
        self.emit(Statement::While { condition, body: block })
    }

    fn loop_body(&mut self, trips: i64, may_continue: bool, write: impl FnOnce(&mut Self)) -> Block {
        self.nested(|this| {
            this.position.repeats *= trips.max(1);
            this.position.may_break = this.dialect.has_break_and_continue;
            this.position.may_continue = this.dialect.has_break_and_continue && may_continue;
            this.spend(8);
            write(this);
        })
    }

    /// Looks counted, but the body moves the counter or the limit, or the condition has a second part.
    fn irregular_loop(&mut self) -> Option<()> {
        let (ty, count) = (self.dialect.int(), self.trip_count());
        let counter = self.declare_hidden(self.exactly(&ty, 0));
        let limit = self.declare_hidden(self.exactly(&ty, count));
        let mut condition = counter.clone().binary(Less, limit.clone());
        if self.dice.percent(40) {
            condition = condition.binary(And, self.condition());
        }
        let body = self.loop_body(count, false, |this| {
            this.scope.push(Binding::within(counter.clone(), Interval::below(count)));
            this.statements();
            let (moved, operator) = this.dice.pick(&[(counter.clone(), Add), (limit, Subtract)]);
            let (is_hurried, amount) = (this.condition(), this.within(&ty, Interval::below(3), 1));
            let hurry = this.updating(moved, operator, amount, true);
            this.emit(Statement::when(is_hurried, vec![Statement::Assign(hurry)]));
            this.emit_update(counter.clone(), Add, Expr::constant(&ty, 1));
        });
        self.scope.push(Binding::writable(counter));
        self.emit(Statement::While { condition, body })
    }

    /// Runs until a number has no digits left, so nothing tells the trip count in advance.
    fn digit_loop(&mut self) -> Option<()> {
        const DIGIT_BITS: i64 = 6;
        let ty = self.integer_type();
        let trips = i64::from(ty.bits()) / DIGIT_BITS + 1;
        require(self.affordable(STEPS_A_TRIP) >= trips)?;
        let value = self.any_expression(&ty);
        let rest = self.declare_hidden(value);
        let (take, drop) = match self.dialect.has(Divide) {
            true => ((Remainder, 100), (Divide, 100)),
            false => ((BitAnd, (1 << DIGIT_BITS) - 1), (ShiftRight, DIGIT_BITS)),
        };
        let condition = rest.clone().with(self.dice.pick(&[Unequal, Unequal, Greater]), 0);
        let body = self.loop_body(trips, true, |this| {
            let digit = this.declare(rest.clone().with(take.0, take.1));
            this.emit_update(rest, drop.0, Expr::constant(&ty, drop.1));
            this.statements();
            this.absorb(digit, 0);
        });
        self.emit(Statement::While { condition, body })
    }
}

/// The first value outside `values` that a counter reaches.
fn past_the_end(first: i64, values: Interval, step: i64) -> i64 {
    first.wrapping_add(trips(values, step) * step)
}

fn trips(values: Interval, step: i64) -> i64 {
    (values.count + step.abs() - 1) / step.abs()
}
