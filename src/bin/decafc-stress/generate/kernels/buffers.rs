//! The arrays that a kernel works on, and what they hold at first.

use std::mem;

use super::super::intervals::Interval;
use super::super::loops::Course;
use super::super::{Generator, Position};
use super::inputs::Extent;
use super::{Argument, Kernel};
use crate::tree::Operator::*;
use crate::tree::{Declaration, Expr, Form, Statement, Type};

#[derive(Clone, Copy)]
pub enum Contents {
    Within(Interval),
    /// Like `Within`, and the kernel relies on it, so the array is no other's alias.
    Indices(Interval),
    /// The largest and the smallest few.
    Extremes,
    Anything,
}

impl Contents {
    pub fn any(generator: &Generator) -> Self {
        let dice = &generator.dice;
        if generator.style.is_portable {
            return Self::Within(Interval { low: dice.pick(&[0, -8]), count: dice.pick(&[16, 100]) });
        }
        let (low, count) = dice.pick(&[(0, 4), (0, 16), (-8, 16), (0, 256), (-128, 512), (-30_000, 65_536)]);
        match dice.among(1..=12) {
            1 => Self::Extremes,
            2..=3 => Self::Anything,
            // Wide numbers that only just fit in half the width, or that mostly do.
            4..=5 => {
                let low = dice.pick(&[1 << 32, 1 << 31, 1 << 30]) - dice.pick(&[1024, 1024, 1000]);
                Self::Within(Interval { low, count: 1024 })
            }
            _ => Self::Within(Interval { low, count }),
        }
    }

    fn interval(self, ty: &Type) -> Option<Interval> {
        match self {
            Self::Within(interval) | Self::Indices(interval) => Some(interval),
            Self::Extremes => Some(Interval { low: ty.largest() - 3, count: 8 }),
            Self::Anything => None,
        }
    }

    pub fn sample(self, generator: &Generator, ty: &Type) -> i64 {
        match self.interval(ty) {
            Some(Interval { low, count }) => ty.wrap(low.wrapping_add(generator.dice.among(0..=count - 1))),
            None => generator.number(ty),
        }
    }
}

#[derive(Clone)]
pub struct Buffer {
    /// As the kernel names it.
    pub array: Expr,
    pub contents: Contents,
    pub is_written: bool,
    pub is_local: bool,
}

/// A table of two dimensions.
#[derive(Clone)]
pub struct Grid {
    array: Expr,
    /// The distance between rows in a flat array. `None` for an array of arrays.
    pitch: Option<Expr>,
}

impl Grid {
    pub fn cell(&self, row: &Expr, column: &Expr) -> Expr {
        match &self.pitch {
            Some(pitch) => self.array.cell(&(row * pitch + column)),
            None => self.array.cell(row).cell(column),
        }
    }
}

impl Kernel<'_> {
    /// An array to read.
    pub(super) fn source(&mut self, element: &Type, length: i64) -> Expr {
        self.buffer(element, length, self.contents, false)
    }

    /// An array to read and write.
    pub(super) fn target(&mut self, element: &Type, length: i64) -> Expr {
        self.buffer(element, length, self.contents, true)
    }

    /// An array to read, of `int`s that are sure to be among `values`.
    pub(super) fn indices_among(&mut self, values: Interval, length: i64) -> Expr {
        self.buffer(&self.int(), length, Contents::Indices(values), false)
    }

    /// A doomed kernel now and then gets a shorter one, so that a check fails part of the way through a loop.
    pub(super) fn buffer(&mut self, element: &Type, length: i64, contents: Contents, is_written: bool) -> Expr {
        let slack = if self.is_doomed && self.dice.percent(30) {
            -self.dice.among(1..=9)
        } else {
            self.dice.pick(&[0, 0, 1, 9])
        };
        let ty = Type::array(element.clone(), (length + slack).max(1));
        let is_local = self.dialect.has_local_arrays && self.dice.percent(15);
        let array = if is_local {
            let array = Expr::variable(self.fresh_name('v'), &ty);
            let filling = self.block(|kernel| kernel.declare_filled(&array, contents));
            self.prologue.extend(filling);
            array
        } else if self.dialect.has_references {
            self.port(&ty, Argument::Buffer(self.buffers.len()))
        } else {
            let zeros = self.default_array(&ty);
            self.global(zeros)
        };
        self.buffers.push(Buffer { array: array.clone(), contents, is_written, is_local });
        array
    }

    /// An array of zeros that the kernel's helpers can name too.
    pub(super) fn global_array(&mut self, element: &Type, length: i64) -> Expr {
        let ty = Type::array(element.clone(), length);
        let zeros = match self.dialect.has_references {
            true => Expr::new(ty, Form::ListedArray, vec![Expr::constant(element, 0); length as usize]),
            false => self.default_array(&ty),
        };
        self.global(zeros)
    }

    /// The program's long array, and the start of `length` elements in it that have been filled.
    pub(super) fn window(&mut self, element: &Type, length: i64) -> Option<(Expr, Expr)> {
        let array = self.long_array.clone().filter(|array| array.ty.element() == element)?;
        let last = array.ty.length() - length;
        let round = (1 << self.dice.among(20..=26)) - self.dice.among(0..=length);
        let first = self.dice.pick(&[last, self.dice.among(0..=last), round.min(last)]);
        let count = Expr::constant(&self.int(), length);
        let each = |kernel: &mut Self, visit: &dyn Fn(&mut Self, Expr, &Expr)| {
            let position = mem::replace(&mut kernel.position, Position::OUTERMOST);
            let block =
                kernel.block(|kernel| _ = kernel.count(&count, |kernel, i| visit(kernel, array.cell(&(i + first)), i)));
            kernel.position = position;
            block
        };
        let filling =
            each(self, &|kernel, cell, i| _ = kernel.set(&cell, kernel.scattered(i, element, kernel.contents)));
        self.prologue.extend(filling);
        let digest = each(self, &|kernel, cell, _| kernel.absorb(cell, 0));
        self.epilogue.extend(digest);
        Some((array, self.input(&self.int(), &vec![first; self.calls])))
    }

    /// The rows of a flat one may have gaps between them, or overlap.
    pub(super) fn grid(&mut self, element: &Type, rows: &Extent, columns: &Extent, is_written: bool) -> Grid {
        if self.dialect.has_structs && self.dice.percent(55) {
            let row = Type::array(element.clone(), columns.most());
            return Grid { array: self.buffer(&row, rows.most(), self.contents, is_written), pitch: None };
        }
        let (pitch, widest) = match self.dice.among(1..=10) {
            1..=2 => (Expr::constant(&self.int(), columns.most()), columns.most()),
            3..=4 => {
                let gaps = self.per_call(|kernel| kernel.dice.pick(&[0, 1, 3, -1, -1, -2, -5, -100]));
                let pitches: Vec<_> =
                    columns.values.iter().zip(gaps).map(|(width, gap)| (width + gap).max(0)).collect();
                (self.input(&self.int(), &pitches), columns.most() + 3)
            }
            _ => (columns.expr.clone(), columns.most()),
        };
        let length = (rows.most() - 1) * widest + columns.most();
        Grid { array: self.buffer(element, length, self.contents, is_written), pitch: Some(pitch) }
    }
}

impl Generator {
    /// Declares the local `array`, with a value in every element.
    pub(super) fn declare_filled(&mut self, array: &Expr, contents: Contents) {
        let Form::Variable(name) = array.form else { unreachable!("an array is declared by name") };
        if self.dialect.has_structs {
            let value = self.computed_array(&array.ty, contents, None);
            self.emit(Statement::Declare(Declaration { name, value }));
        } else {
            self.emit(Statement::Declare(Declaration { name, value: self.default_array(&array.ty) }));
            self.fill_with(array, contents);
        }
    }

    pub(super) fn fill_with(&mut self, array: &Expr, contents: Contents) {
        let length = array.ty.length();
        self.repeat(Course::up_to(Expr::constant(&self.dialect.int(), length), length), |this, counter, _| {
            this.emit(Statement::assign(array.cell(counter), this.scattered(counter, array.ty.element(), contents)));
        });
    }

    /// Within an array of arrays, `row` is the outer index. Rows may then be ragged.
    fn computed_array(&mut self, ty: &Type, contents: Contents, row: Option<&Expr>) -> Expr {
        let name = self.fresh_name('i');
        let (index, mut length) = (Expr::variable(name, &Type::I64), Expr::constant(&Type::I64, ty.length()));
        if let Some(row) = row.filter(|_| self.dice.percent(25)) {
            let direction = if self.is_reckless && self.dice.percent(15) { Subtract } else { Add };
            length = length.apply(direction, row.apply(BitAnd, self.dice.among(1..=3)));
        }
        let element = match (ty.element(), row) {
            (inner @ Type::Array(..), _) => self.computed_array(inner, contents, Some(&index)),
            (scalar, Some(row)) => self.scattered(&(row * 13 + &index), scalar, contents),
            (scalar, None) => self.scattered(&index, scalar, contents),
        };
        Expr::new(ty.clone(), Form::ComputedArray(name), [length, element])
    }

    /// A function of `index` that shows little pattern.
    fn scattered(&self, index: &Expr, ty: &Type, contents: Contents) -> Expr {
        let square = (index + self.dice.among(1..=90)) * (index + self.dice.among(100..=300));
        let mixed = match self.dialect.has(Remainder) {
            true => square % self.dice.pick(&[1009, 2003, 10_007]) * self.dice.pick(&[1, 7, 37]),
            false => (square * self.dice.pick(&[1009, 2003, 10_007])).apply(ShiftRight, 7),
        };
        if *ty == Type::Bool {
            return self.modulo(&mixed, 4).above(self.dice.among(0..=2));
        }
        match contents.interval(ty) {
            Some(Interval { low, count }) => self.modulo(&mixed, count).cast(ty) + low,
            None => mixed.cast(ty) * (self.dice.bits() as i64 | 1),
        }
    }
}
