//! Loops over arrays with bodies of several statements, most of which can be vectorised.
//!
//! A body is drawn from [`statements`] and [`reductions`], which compute [`values`] from the elements of [`streams`].

mod borders;
mod reductions;
mod searches;
mod statements;
mod streams;
mod values;

pub use searches::{insertion, search};
pub use streams::{Axis, Stream};

use super::Kernel;
use super::inputs::Extent;
use super::writing::Header;
use crate::tree::Operator::*;
use crate::tree::{Expr, Type};

/// What the statements of a loop's body draw on.
#[derive(Clone)]
pub struct Sweep {
    /// The enclosing loops, innermost last.
    axes: Vec<Axis>,
    /// The type of most elements and values.
    lane: Type,
    /// The first is written.
    streams: Vec<Stream>,
    /// Whether an array that is written may be read or written at another element in the same trip.
    has_dependences: bool,
    is_plain: bool,
    temporaries: Vec<Expr>,
    /// Sums that later statements may add to as well.
    pub sums: Vec<Expr>,
    /// How many conditions enclose the statement being written.
    nesting: u32,
}

impl Sweep {
    pub fn new(kernel: &Kernel, axes: Vec<Axis>, lane: Type, streams: Vec<Stream>) -> Self {
        let (has_dependences, is_plain) = (kernel.dice.percent(40), kernel.dice.percent(30 * axes.len() as i64));
        Self { axes, lane, streams, has_dependences, is_plain, temporaries: Vec::new(), sums: Vec::new(), nesting: 0 }
    }

    /// Writes from one statement to `most`.
    pub fn statements(&mut self, kernel: &mut Kernel, most: i64) {
        let table = if self.is_plain { statements::PLAIN_STATEMENTS } else { statements::STATEMENTS };
        for _ in 0..kernel.dice.among(1..=most) {
            while kernel.draw(table)(kernel, self).is_none() {}
        }
    }

    fn axis(&self) -> &Axis {
        self.axes.last().expect("a sweep is in a loop")
    }
}

pub fn sweep(kernel: &mut Kernel) -> Option<()> {
    let most_trips = if kernel.strays(1) { 1_100 } else { kernel.dice.pick(&[20, 45, 45, 80, 110]) };
    let margin = kernel.dice.pick(&[0, 0, 0, 1, 1, 2, 4, 9, 34]);
    let lane = kernel.integer_type();
    let measured = (kernel.dialect.has_length && kernel.dice.percent(15)).then(|| {
        let length = 2 * margin + kernel.trips(most_trips);
        kernel.target(&lane, length)
    });
    let extent = match &measured {
        Some(array) => Extent { expr: kernel.length_of(array.clone())?, values: vec![array.ty.length(); kernel.calls] },
        None => kernel.extent(2 * margin, most_trips),
    };
    let from = match kernel.dice.percent(20) {
        true => kernel.input_among(&kernel.int(), margin..=margin + 9),
        false => Expr::constant(&kernel.int(), margin),
    };
    let counter_type = if kernel.dice.percent(90) { kernel.int() } else { kernel.integer_type() };
    let to = (&extent.expr - margin).cast(&counter_type);
    let step = kernel.dice.pick(&[1, 1, 1, 1, 1, 1, 1, 1, 1, 1, -1, -1, 2, 3, 4, -2]);
    let body = |kernel: &mut Kernel, counter: &Expr| {
        let axis = Axis { counter: counter.clone().cast(&kernel.int()), extent: extent.clone(), margin };
        let mut streams = Stream::several(kernel, &lane, |kernel, ty, is_written| axis.stream(kernel, ty, is_written));
        if let Some(array) = &measured {
            let position = kernel.dice.among(0..=streams.len() as i64 - 1);
            streams[position as usize] = axis.stream_over(array.clone());
        }
        let most = kernel.dice.pick(&[1, 2, 3, 4, 7]);
        Sweep::new(kernel, vec![axis], lane.clone(), streams).statements(kernel, most);
    };
    let work = |kernel: &mut Kernel| match kernel.strays(8) {
        true => biased_walk(kernel, margin, &extent, &counter_type, body),
        false => kernel.walk(&from, &to, step, body),
    };
    if most_trips < 100 && kernel.dice.percent(12) {
        let rounds = kernel.extent(0, 3).expr;
        return kernel.count(&rounds, |kernel, _| work(kernel));
    }
    work(kernel)
}

/// The counter runs far from zero, perhaps past the largest integer, and the index is its distance from where it began.
fn biased_walk(
    kernel: &mut Kernel,
    margin: i64,
    extent: &Extent,
    ty: &Type,
    body: impl FnOnce(&mut Kernel, &Expr),
) -> Option<()> {
    let bias_for = |length: &i64| match kernel.dice.among(1..=4) {
        1 => kernel.number(ty),
        2 => -kernel.dice.among(0..=*length),
        3 => ty.largest() - length + kernel.dice.among(0..=1.min(*length)),
        _ => ty.largest() - kernel.dice.among(0..=*length),
    };
    let mut biases: Vec<_> = extent.values.iter().map(bias_for).collect();
    if kernel.dice.percent(kernel.constancy) {
        biases = vec![biases[0]; kernel.calls];
    }
    let (bias, stride) = (kernel.input(ty, &biases), Expr::constant(ty, 1));
    let (start, limit) = (&bias + margin, &bias + &extent.expr - margin);
    let header = Header { start, offset: 0, test: kernel.dice.pick(&[Unequal, Less]), limit, advance: Add, stride };
    kernel.iterate(header, None, |kernel, counter| body(kernel, &(counter - &bias)))
}
