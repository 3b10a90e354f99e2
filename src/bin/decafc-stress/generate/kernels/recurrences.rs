//! Loops on scalars alone, whose results have a closed form, are unused, or are the same on each outer trip.

use super::super::require;
use super::Kernel;
use crate::tree::Operator::{self, *};
use crate::tree::{Expr, Statement, Type};

const DEEPEST_NEST: usize = 3;

/// What the statements of a nest draw on.
#[derive(Clone)]
struct Nest {
    /// Each mostly depends only on those before it, which keeps it a polynomial.
    totals: Vec<Expr>,
    invariants: Vec<Expr>,
    counters: Vec<Expr>,
    /// The innermost counter and its limit, if it runs plainly from 0 up to that.
    triangle: Option<(Expr, Expr)>,
    /// The start and the limit of an enclosing loop, if `any_header` made them.
    ends: Option<[Expr; 2]>,
    depth: usize,
    most_trips: i64,
    degree: i64,
}

type Step = fn(&mut Kernel, &Nest) -> Option<()>;

const STEPS: &[(i64, Step)] = &[
    (30, add_polynomial),
    (8, keep_last_value),
    (8, add_under_condition),
    (4, add_what_is_no_polynomial),
    (3, feed_back),
    (2, pass_round),
    (3, leave_early),
    (3, unused_check),
    (1, |kernel, _| kernel.interfere()),
];

pub fn recurrences(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let any_type = |kernel: &Kernel| if kernel.dice.percent(75) { ty.clone() } else { kernel.integer_type() };
    let totals = (0..kernel.dice.among(1..=4)).map(|_| kernel.accumulator(&any_type(kernel))).collect();
    let invariants = (0..2).map(|_| kernel.any_input(&any_type(kernel))).collect();
    if kernel.dice.percent(12) {
        kernel.results.clear();
    }
    let (depth, most_trips) = kernel.dice.pick(&[(1, 20), (1, 100), (1, 100), (2, 16), (2, 20), (DEEPEST_NEST, 7)]);
    let degree = kernel.dice.among(1..=3);
    let nest = Nest { totals, invariants, counters: Vec::new(), triangle: None, ends: None, depth, most_trips, degree };
    if kernel.strays(4) { long_loop(kernel, &nest) } else { any_loop(kernel, &nest) }
}

/// So many trips that the product of two or three of them overflows 32 bits, before a formula divides it.
fn long_loop(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (trips, degree) = if kernel.dice.percent(25) { (65_536, 1) } else { (2_400, 3) };
    let mut counts = vec![5; kernel.calls];
    counts[0] = trips + kernel.dice.among(0..=600);
    let limit = kernel.input(&kernel.int(), &counts);
    kernel.count(&limit, |kernel, counter| {
        let power =
            (1..kernel.dice.among(1..=degree)).fold(counter.clone().cast(&nest.totals[0].ty), |x, _| x * counter);
        kernel.modify(&nest.totals[0], Add, power)
    })
}

fn any_loop(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let ty = if kernel.dice.percent(70) { kernel.int() } else { kernel.integer_type() };
    match (&nest.triangle, kernel.dice.among(1..=10)) {
        (Some((outer, limit)), 1..=6) => {
            let zero = Expr::constant(&outer.ty, 0);
            let (from, to) = kernel.dice.pick(&[
                (zero.clone(), outer.clone()),
                (zero.clone(), outer + 1),
                (outer.clone(), limit.clone()),
                (outer + 1, limit.clone()),
                (zero, limit - outer),
                (outer * 2, limit.clone()),
                (Expr::constant(&outer.ty, 3), outer.clone()),
            ]);
            let step = kernel.dice.pick(&[1, 1, 1, 1, -1, 2]);
            kernel.walk(from, &to, step, |kernel, counter| body(kernel, nest, counter, Some(limit)))
        }
        (_, 1..=5) => {
            let limit = kernel.extent(0, nest.most_trips).expr.cast(&ty);
            if kernel.dice.percent(30) {
                let from = kernel.input_among(&ty, -4..=4);
                return kernel
                    .walk(from, &limit, kernel.direction(), |kernel, counter| body(kernel, nest, counter, None));
            }
            kernel.count(&limit, |kernel, counter| body(kernel, nest, counter, Some(&limit)))
        }
        (_, 6) => fused_loop(kernel, nest, &ty),
        _ => {
            let header = kernel.any_header(&ty, Some(nest.most_trips));
            let nest = Nest { ends: Some([header.start.clone(), header.limit.clone()]), ..nest.clone() };
            kernel.iterate(header, None, |kernel, counter| body(kernel, &nest, counter, None))
        }
    }
}

/// The counter's own test may never fail, as with `i <= largest`, and a second count ends the loop.
fn fused_loop(kernel: &mut Kernel, nest: &Nest, ty: &Type) -> Option<()> {
    let (header, length) = (kernel.any_header(ty, None), kernel.extent(0, nest.most_trips).expr);
    let fuse = kernel.temporary(length);
    let breaks = kernel.dialect.has_break_and_continue && kernel.dice.percent(60);
    kernel.iterate(header, (!breaks).then(|| fuse.above(0)), |kernel, counter| {
        kernel.modify(&fuse, Subtract, 1);
        if breaks {
            kernel.when(fuse.below(0), |kernel| kernel.emit(Statement::Break));
        }
        body(kernel, nest, counter, None);
    })
}

fn body(kernel: &mut Kernel, outer: &Nest, counter: &Expr, limit: Option<&Expr>) {
    let mut nest = outer.clone();
    nest.counters.push(counter.clone());
    nest.triangle = limit.map(|limit| (counter.clone(), limit.clone()));
    nest.depth -= 1;
    let steps = |kernel: &mut Kernel, least, most| {
        for _ in 0..kernel.dice.among(least..=most) {
            while kernel.draw(STEPS)(kernel, &nest).is_none() {}
        }
    };
    if nest.depth == 0 {
        return steps(kernel, 1, 3);
    }
    steps(kernel, -1, 1);
    if kernel.dice.percent(35) {
        invariant_loop(kernel, &nest);
    } else {
        any_loop(kernel, &nest);
    }
    steps(kernel, -1, 1);
}

/// An inner loop that computes the same each time, unless its start, a term or a global that it reads has changed.
fn invariant_loop(kernel: &mut Kernel, outer: &Nest) {
    let total = kernel.dice.pick(&outer.totals);
    let start = kernel.dice.pick(if kernel.dice.percent(85) { &outer.invariants } else { &outer.counters });
    let (part, mut invariants) = (kernel.temporary(start.cast(&total.ty)), outer.invariants.clone());
    let table = kernel.dice.percent(35).then(|| kernel.target(&total.ty, 2));
    let cell = |kernel: &Kernel| Some(table.as_ref()?.cell(&Expr::constant(&kernel.int(), kernel.dice.among(0..=1))));
    invariants.extend(cell(kernel));
    invariants.extend(kernel.dice.percent(10).then(|| total.clone()));
    let nest =
        Nest { totals: vec![part.clone()], invariants, counters: Vec::new(), triangle: None, ends: None, ..*outer };
    let limit = kernel.extent(0, nest.most_trips).expr;
    let work = |kernel: &mut Kernel| {
        kernel.count(&limit, |kernel, counter| {
            kernel.modify(&part, Multiply, 3);
            body(kernel, &nest, counter, Some(&limit));
        })
    };
    match kernel.dice.percent(20) {
        true => kernel.when(kernel.modulo(&outer.counters[0], 2).equals(1), work),
        false => work(kernel),
    };
    kernel.modify(&total, Add, &part);
    if let Some(cell) = cell(kernel).filter(|_| kernel.dice.percent(50)) {
        kernel.modify(&cell, Add, 1);
    }
}

impl Nest {
    /// A total, and a polynomial in the counters and the totals before it.
    fn total_and_term(&self, kernel: &Kernel) -> (Expr, Expr) {
        let position = kernel.dice.among(0..=self.totals.len() as i64 - 1) as usize;
        let (total, earlier) = (self.totals[position].clone(), &self.totals[..position]);
        let factor = || match kernel.dice.any(earlier).filter(|_| kernel.dice.percent(25)) {
            Some(earlier) => earlier.clone(),
            None => kernel.dice.pick(&self.counters) + kernel.dice.pick(&[0, 0, 0, 0, 1, -1, 5]),
        };
        let monomial = || {
            let coefficient = match kernel.dice.percent(50) {
                true => kernel.dice.pick(&self.invariants),
                false => Expr::constant(&total.ty, kernel.dice.pick(&[1, 1, 1, 2, 3, -1, 7])),
            };
            let factors = (0..kernel.dice.favouring_ends(0..=self.degree)).map(|_| factor());
            // A product that is widened afterwards has wrapped at the narrow width.
            let widens_first = kernel.dice.percent(60);
            let factors = factors.map(|factor| if widens_first { factor.cast(&total.ty) } else { factor });
            factors.chain([coefficient]).reduce(|x, y| x * y).expect("there is a coefficient").cast(&total.ty)
        };
        let more_terms = 0..kernel.dice.pick(&[0, 0, 1, 2]);
        let term = more_terms.fold(monomial(), |sum, _| sum.apply(kernel.dice.pick(&[Add, Subtract]), monomial()));
        (total, term)
    }

    fn condition(&self, kernel: &mut Kernel) -> Expr {
        let counter = kernel.dice.pick(&self.counters);
        let test = kernel.dice.pick(&[&Operator::ORDERINGS[..], &Operator::EQUALITIES].concat());
        if let Some(ends) = self.ends.as_ref().filter(|_| kernel.dice.percent(60)) {
            return (counter + kernel.dice.among(-2..=2)).apply(test, kernel.dice.pick(ends));
        }
        // The loop's own test, or nearly, as when something is done between trips.
        if let Some((counter, limit)) = self.triangle.as_ref().filter(|_| kernel.dice.percent(25)) {
            return (counter + kernel.dice.pick(&[1, 1, 1, 0, 2]))
                .apply(kernel.dice.pick(&[Less, GreaterOrEqual, test]), limit);
        }
        match kernel.dice.among(1..=6) {
            1..=2 => kernel.invariant_condition(),
            3 => kernel.modulo(&counter, kernel.dice.among(2..=4)).equals(kernel.dice.among(0..=1)),
            4 => counter.apply(test, kernel.dice.pick(&[&self.counters[..], &self.totals].concat())),
            _ => counter.apply(test, kernel.input_among(&counter.ty, -1..=self.most_trips)),
        }
    }
}

fn add_polynomial(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (total, term) = nest.total_and_term(kernel);
    kernel.modify(&total, kernel.dice.pick(&[Add, Add, Add, Subtract]), term)
}

fn keep_last_value(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (total, term) = nest.total_and_term(kernel);
    kernel.set(&total, term)
}

fn add_under_condition(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let condition = nest.condition(kernel);
    let arm = |kernel: &mut Kernel| {
        kernel.dice.pick([add_polynomial, add_polynomial, keep_last_value].as_slice())(kernel, nest)
    };
    kernel.either(condition, arm, |kernel| kernel.dice.percent(40).then(|| arm(kernel)))
}

fn add_what_is_no_polynomial(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (total, term) = nest.total_and_term(kernel);
    let operator = kernel.dice.pick(&kernel.dialect.arithmetic[3..]);
    kernel.modify(&total, Add, term.apply(operator, kernel.dice.among(1..=7)))
}

/// The total's own value is scaled or negated, so it is no plain sum.
fn feed_back(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (total, term) = nest.total_and_term(kernel);
    let other = kernel.dice.pick(&nest.totals);
    let narrowed = total.clone().cast(&kernel.int()).cast(&total.ty);
    let choices =
        [&term - &total, &total * 3 + &term, &total + &total, &total * &term, &total + other, narrowed + term];
    kernel.set(&total, kernel.dice.pick(&choices))
}

/// Each total takes the value that the next had a trip earlier.
fn pass_round(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let [first, second] = [(); 2].map(|()| kernel.dice.pick(&nest.totals));
    require(first.ty == second.ty)?;
    match kernel.dice.percent(50) {
        true => kernel.swap(&first, &second),
        false => kernel.set(&first, second)?,
    }
    Some(())
}

fn leave_early(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let condition = nest.condition(kernel);
    kernel.when(condition, |kernel| match kernel.dice.among(1..=4) {
        1..=2 if kernel.position.may_break => kernel.emit(Statement::Break),
        3 if kernel.position.may_continue => kernel.emit(Statement::Continue),
        _ => kernel.give(kernel.dice.pick(&nest.totals)),
    })
}

/// A division or a load whose result is unused. The loop must stay if its check can fail.
fn unused_check(kernel: &mut Kernel, nest: &Nest) -> Option<()> {
    let (counter, _) = nest.triangle.clone()?;
    let can_fail = kernel.is_reckless && kernel.dice.percent(40);
    let value = if kernel.dialect.has(Divide) && kernel.dice.percent(50) {
        let pole = if can_fail { kernel.input_among(&counter.ty, 0..=nest.most_trips) } else { &counter * 2 + 1 };
        Expr::constant(&counter.ty, 100) / (&counter - pole)
    } else {
        let length = if can_fail && kernel.checks_indices() { nest.most_trips / 2 } else { nest.most_trips + 1 };
        kernel.source(&counter.ty, length).at(counter.cast(&kernel.int()))
    };
    kernel.temporary(value);
    Some(())
}
