//! The ways in which a loop moves through an array.

use super::super::Kernel;
use super::super::buffers::Grid;
use super::super::inputs::Extent;
use crate::tree::{Expr, Type};

/// A loop whose counter stays `margin` away from both ends of `0..extent`.
#[derive(Clone)]
pub struct Axis {
    pub counter: Expr,
    pub extent: Extent,
    pub margin: i64,
}

#[derive(Clone)]
pub struct Stream {
    pub is_written: bool,
    layout: Layout,
}

#[derive(Clone)]
enum Layout {
    /// Each trip has `group` elements to itself from `index` on, as a pixel has its colours.
    Line {
        array: Expr,
        index: Expr,
        group: i64,
        margin: i64,
    },
    Table {
        grid: Grid,
        row: Box<Axis>,
        column: Box<Axis>,
    },
}

impl Axis {
    pub fn stream(&self, kernel: &mut Kernel, ty: &Type, is_written: bool) -> Stream {
        let Self { counter, extent, margin } = self;
        let (index, group, spread, margin) = match kernel.dice.among(1..=30) {
            1..=3 => {
                let group = kernel.dice.among(2..=4);
                (counter * group, group, group, *margin)
            }
            4..=5 => (&extent.expr - 1 - counter, 1, 1, *margin),
            6 => (counter * kernel.input_among(&counter.ty, 0..=3), 1, 3, 0),
            7 if extent.most() < 30 => (counter * kernel.dice.pick(&[5, 8, 16]), 1, 16, *margin),
            8 => (counter + kernel.input_among(&counter.ty, 0..=extent.most()), 1, 2, *margin),
            _ => (counter.clone(), 1, 1, *margin),
        };
        let length = extent.most() * spread;
        let (array, index) = match kernel.dice.percent(60).then(|| kernel.window(ty, length)).flatten() {
            Some((array, first)) => (array, index + first),
            None => (kernel.buffer(ty, length, kernel.contents, is_written), index),
        };
        Stream { is_written, layout: Layout::Line { array, index, group, margin } }
    }

    /// Goes straight through an array that has been made already.
    pub fn stream_over(&self, array: Expr) -> Stream {
        Stream {
            is_written: true,
            layout: Layout::Line { array, index: self.counter.clone(), group: 1, margin: self.margin },
        }
    }

    /// The counter, or a neighbour.
    fn displaced(&self, kernel: &mut Kernel) -> Expr {
        displaced(kernel, &self.counter, self.margin)
    }
}

/// A distance that is known only at run time is a different dependence in each call.
fn displaced(kernel: &mut Kernel, index: &Expr, margin: i64) -> Expr {
    let reach = margin.min(kernel.dice.pick(&[1, 4, 9, margin, margin]));
    match kernel.dice.among(1..=10) {
        1..=3 => index.clone(),
        4 if margin > 0 => index + kernel.input_from(&index.ty, |kernel| kernel.dice.among(-reach..=reach)),
        _ => index + kernel.dice.among(-reach..=reach),
    }
}

impl Stream {
    /// A few that `make` gives, of which the first is written and has elements of type `lane`.
    pub fn several(
        kernel: &mut Kernel,
        lane: &Type,
        mut make: impl FnMut(&mut Kernel, &Type, bool) -> Self,
    ) -> Vec<Self> {
        let mixes_widths = kernel.dice.percent(30);
        let mut streams = vec![make(kernel, lane, true)];
        for _ in 0..kernel.dice.pick(&[0, 1, 1, 2, 2, 3]) {
            let ty = if mixes_widths { kernel.integer_type() } else { lane.clone() };
            streams.push(make(kernel, &ty, kernel.dice.percent(25)));
        }
        streams
    }

    pub fn over_table(kernel: &mut Kernel, ty: &Type, row: &Axis, column: &Axis, is_written: bool) -> Self {
        let grid = kernel.grid(ty, &row.extent, &column.extent, is_written);
        Self { is_written, layout: Layout::Table { grid, row: row.clone().into(), column: column.clone().into() } }
    }

    /// An element that belongs to this trip, or with `may_stray` to a trip nearby.
    pub fn cell(&self, kernel: &mut Kernel, may_stray: bool) -> Expr {
        match &self.layout {
            Layout::Line { array, index, group, margin } => {
                let index = index + kernel.dice.among(0..=group - 1);
                array.cell(&displaced(kernel, &index, if may_stray { *margin } else { 0 }))
            }
            Layout::Table { grid, row, column } if may_stray => {
                // A neighbour in the same row or column allows more orders of the loops than one across a corner.
                let keeps = kernel.dice.pick(&[[false, true], [false, true], [true, false], [false, false]]);
                let [row, column] = [(row, keeps[0]), (column, keeps[1])]
                    .map(|(axis, is_kept)| if is_kept { axis.counter.clone() } else { axis.displaced(kernel) });
                grid.cell(&row, &column)
            }
            Layout::Table { grid, row, column } => grid.cell(&row.counter, &column.counter),
        }
    }

    pub fn array(&self) -> Option<Expr> {
        let Layout::Line { array, .. } = &self.layout else { return None };
        Some(array.clone())
    }

    /// One element under two names, which only multiplying out shows to be the same.
    pub fn twins(&self) -> Option<[Expr; 2]> {
        let Layout::Line { array, index, .. } = &self.layout else { return None };
        Some([array.cell(index), array.cell(&((index + 1) * (index - 1) - index * (index - 1) + 1))])
    }

    /// All elements that belong to this trip, if it has several.
    pub fn group(&self) -> Option<Vec<Expr>> {
        let Layout::Line { array, index, group: group @ 2.., .. } = &self.layout else { return None };
        Some((0..*group).map(|offset| array.cell(&(index + offset))).collect())
    }

    /// An element that the innermost loop does not move from, though it may come across it.
    pub fn fixed_cell(&self, kernel: &mut Kernel) -> Expr {
        match &self.layout {
            Layout::Line { array, index, .. } => array.cell(&kernel.input_among(&index.ty, 0..=array.ty.length() - 1)),
            Layout::Table { grid, row, .. } => grid.cell(&row.counter, &Expr::constant(&row.counter.ty, 0)),
        }
    }
}
