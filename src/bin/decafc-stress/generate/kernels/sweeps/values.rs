//! The values and conditions that a trip computes from its elements.

use super::super::super::intervals::Interval;
use super::super::super::require;
use super::{Axis, Kernel, Sweep};
use crate::tree::Operator::{self, *};
use crate::tree::{Expr, Form, Type};

type Leaf = fn(&mut Kernel, &Sweep) -> Option<Expr>;
/// Is given its first operand, and the depth that is left for others.
type Operation = fn(&mut Kernel, &Sweep, Expr, u32) -> Option<Expr>;

const LEAVES: &[(i64, Leaf)] = &[
    (20, |kernel, sweep| Some(sweep.element(kernel))),
    (6, |kernel, sweep| Some(kernel.typical_input(&sweep.lane))),
    (5, |kernel, sweep| Some(kernel.dice.pick(&sweep.axes).counter)),
    (1, |kernel, sweep| Some(kernel.dice.pick(&sweep.streams).fixed_cell(kernel))),
    (1, gather),
    (2, wrapped_counter),
    // This turns out to be constant only while the vector loop is being written.
    (2, |kernel, sweep| {
        let [element, twin] = kernel.dice.pick(&sweep.streams).twins()?;
        Some(element - twin + kernel.dice.pick(&[0, 0, -1, 1, -200, kernel.number(&sweep.lane)]))
    }),
];

const OPERATIONS: &[(i64, Operation)] = &[
    (16, |kernel, sweep, left, depth| Some(left.apply(kernel.dice.pick(&[Add, Subtract]), sweep.value(kernel, depth)))),
    (8, |kernel, sweep, left, depth| Some(left * sweep.value(kernel, depth))),
    (8, |kernel, _, left, _| Some(&left * kernel.number(&left.ty))),
    (8, divide),
    (8, shift),
    (6, mask),
    (2, negate),
    (4, |kernel, sweep, left, depth| Some(left.cast(&kernel.integer_type()) * sweep.value(kernel, depth))),
    (4, select),
    (3, |kernel, sweep, left, depth| Some(left.cast(&kernel.dialect.widest()) + sweep.value(kernel, depth))),
    (5, |kernel, sweep, left, depth| {
        let right = sweep.value(kernel, depth).cast(&left.ty);
        Some(kernel.small_function(&left.ty).call([left, right]))
    }),
];

impl Sweep {
    /// Of type `lane`.
    pub(super) fn value(&self, kernel: &mut Kernel, depth: u32) -> Expr {
        if depth == 0 || kernel.dice.percent(15) {
            return self.leaf(kernel).cast(&self.lane);
        }
        let first = self.value(kernel, depth - 1);
        loop {
            if let Some(value) = kernel.draw(OPERATIONS)(kernel, self, first.clone(), depth - 1) {
                return value.cast(&self.lane);
            }
        }
    }

    pub fn any_value(&self, kernel: &mut Kernel) -> Expr {
        self.value(kernel, kernel.dice.pick(&[0, 0, 1, 1, 1, 2, 2, 3]))
    }

    fn leaf(&self, kernel: &mut Kernel) -> Expr {
        if let Some(temporary) = kernel.dice.any(&self.temporaries).filter(|_| kernel.dice.percent(45)) {
            return temporary.clone();
        }
        loop {
            if let Some(leaf) = kernel.draw(LEAVES)(kernel, self) {
                return leaf;
            }
        }
    }

    pub(super) fn element(&self, kernel: &mut Kernel) -> Expr {
        let stream = kernel.dice.pick(&self.streams);
        stream.cell(kernel, self.has_dependences || !stream.is_written)
    }

    /// An element that may be written.
    pub(super) fn place(&self, kernel: &mut Kernel) -> Expr {
        let stream = kernel.dice.any(self.streams.iter().filter(|stream| stream.is_written));
        stream.expect("the first stream is written").cell(kernel, self.has_dependences && kernel.dice.percent(50))
    }

    pub(super) fn condition(&self, kernel: &mut Kernel) -> Expr {
        let test =
            kernel.dice.pick(if kernel.dice.percent(75) { &Operator::ORDERINGS[..] } else { &Operator::EQUALITIES });
        match kernel.dice.among(1..=20) {
            1..=2 => kernel.invariant_condition(),
            3..=5 => self.condition_on_counter(kernel),
            6..=7 => {
                let value = self.value(kernel, 0);
                kernel.modulo(&value, kernel.dice.among(2..=4)).apply(test, kernel.dice.among(0..=1))
            }
            8..=9 => self.condition(kernel).binary(kernel.dice.pick(&[And, Or]), self.condition(kernel)),
            10 => kernel.source(&Type::Bool, self.axis().extent.most()).cell(&self.axis().counter),
            11 => !self.condition(kernel),
            17 if kernel.dice.percent(40) => match self.streams[0].twins() {
                Some([element, twin]) => element.apply(test, twin),
                None => self.condition(kernel),
            },
            16 => {
                let operands = [self.value(kernel, 0), self.value(kernel, 0)];
                kernel.small_function(&self.lane).call(operands).apply(test, kernel.dice.pick(&[0, 0, 255]))
            }
            12..=15 => self.value(kernel, 1).apply(test, self.value(kernel, 0)),
            _ => {
                let element = self.element(kernel);
                element.apply(test, kernel.typical_input(&element.ty))
            }
        }
    }

    pub(super) fn condition_on_counter(&self, kernel: &mut Kernel) -> Expr {
        let (axis, other) = (self.axis(), kernel.dice.pick(&self.axes).counter);
        let test = kernel.dice.pick(&[Less, LessOrEqual, Greater, GreaterOrEqual, Equal, Unequal, Unequal]);
        match kernel.dice.among(1..=6) {
            1 => kernel.modulo(&axis.counter, kernel.dice.among(2..=4)).equals(kernel.dice.among(0..=1)),
            2 => (&axis.counter + kernel.dice.pick(&[0, 0, 0, -1, -2, 1])).apply(test, axis.margin),
            3 => (&axis.counter + kernel.dice.pick(&[0, 0, 0, 1, 2, -1]))
                .apply(test, &axis.extent.expr - (axis.margin + 1)),
            4 if self.axes.len() > 1 => axis.counter.apply(test, other),
            _ => axis.counter.apply(test, kernel.input_among(&other.ty, -1..=axis.extent.most())),
        }
    }

    /// An index below `length` that each trip reads from an array.
    pub(super) fn indirect_index(&self, kernel: &mut Kernel, length: i64) -> Expr {
        kernel.indices_among(Interval::below(length), self.axis().extent.most()).cell(&self.axis().counter)
    }
}

fn gather(kernel: &mut Kernel, sweep: &Sweep) -> Option<Expr> {
    let length = kernel.dice.among(2..=20);
    Some(kernel.source(&sweep.lane, length).at(sweep.indirect_index(kernel, length)))
}

/// `(i + 1) % n` and its relatives, which need no division if the dividend stays below twice `n`.
fn wrapped_counter(kernel: &mut Kernel, sweep: &Sweep) -> Option<Expr> {
    let Axis { counter, extent, .. } = sweep.axis();
    require(kernel.dialect.has(Remainder) && extent.expr.form != Form::Constant(0))?;
    let dividends =
        [counter.clone(), counter + 1, counter + 1, counter - 1, counter + 2, counter + &extent.expr - 1, counter * 2];
    Some(kernel.dice.pick(&dividends).apply(kernel.dice.pick(&[Remainder, Remainder, Divide]), &extent.expr))
}

fn divide(kernel: &mut Kernel, sweep: &Sweep, left: Expr, _: u32) -> Option<Expr> {
    require(kernel.dialect.has(Divide))?;
    let nonzero = |kernel: &Kernel| match kernel.dice.percent(50) {
        true => kernel.dice.pick(&[2, 3, 4, 5, 7, 8, 9, 10, 16, 255, 256]),
        false => Some(kernel.number(&left.ty)).filter(|number| *number != 0).unwrap_or(-1),
    };
    let divisor = match kernel.dice.among(1..=10) {
        1..=4 if kernel.is_doomed && !kernel.style.is_portable => {
            &sweep.axis().counter - kernel.input_among(&kernel.int(), 0..=sweep.axis().extent.most())
        }
        1 => sweep.value(kernel, 0) * 2 + 1,
        2..=3 => kernel.input_from(&left.ty, nonzero),
        _ => Expr::constant(&left.ty, nonzero(kernel)),
    };
    Some(left.apply(kernel.dice.pick(&[Divide, Divide, Remainder]), divisor))
}

fn shift(kernel: &mut Kernel, sweep: &Sweep, left: Expr, _: u32) -> Option<Expr> {
    let operator = kernel.dice.pick(&[ShiftLeft, ShiftRight, ShiftRightSigned]);
    require(kernel.dialect.has(operator))?;
    let bits = i64::from(left.ty.bits());
    // A vector shift gives 0 for a count that the languages take modulo the width.
    let count = match kernel.dice.among(1..=6) {
        1 => sweep.value(kernel, 0),
        2 => kernel.input_among(&left.ty, -1..=bits + 1),
        _ => Expr::constant(&left.ty, kernel.dice.favouring_ends(1..=bits - 1)),
    };
    Some(left.apply(operator, count))
}

fn mask(kernel: &mut Kernel, sweep: &Sweep, left: Expr, depth: u32) -> Option<Expr> {
    require(kernel.dialect.has(BitAnd))?;
    let right = if kernel.dice.percent(50) { kernel.constant(&left.ty) } else { sweep.value(kernel, depth) };
    Some(left.apply(kernel.dice.pick(&[BitAnd, BitOr]), right))
}

fn negate(kernel: &mut Kernel, _: &Sweep, value: Expr, _: u32) -> Option<Expr> {
    Some(if kernel.dialect.has(BitAnd) && kernel.dice.percent(50) { value.unary(Form::Complement) } else { -&value })
}

fn select(kernel: &mut Kernel, sweep: &Sweep, then: Expr, depth: u32) -> Option<Expr> {
    require(kernel.dialect.has_conditional)?;
    Some(Expr::new(then.ty.clone(), Form::Conditional, [sweep.condition(kernel), then, sweep.value(kernel, depth)]))
}
