//! Long chains of additions in which the same few terms come again and again.

use super::Kernel;
use crate::tree::Expr;
use crate::tree::Operator::*;

pub fn chain(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let mut atoms: Vec<_> = (0..kernel.dice.among(1..=4)).map(|_| kernel.any_input(&kernel.integer_type())).collect();
    let totals: Vec<_> = (0..kernel.dice.among(1..=4)).map(|_| kernel.accumulator(&ty)).collect();
    if kernel.dice.percent(40) {
        return additions(kernel, &totals, &atoms);
    }
    let limit = kernel.extent(0, 12).expr;
    kernel.count(&limit, |kernel, counter| {
        atoms.push(counter.clone());
        additions(kernel, &totals, &atoms)
    })
}

fn additions(kernel: &mut Kernel, totals: &[Expr], atoms: &[Expr]) -> Option<()> {
    let (statements, terms) = kernel.dice.pick(&[(2, 40), (6, 8), (30, 2), (60, 1)]);
    let mut atoms = [atoms, &totals[..kernel.dice.among(0..=totals.len() as i64) as usize]].concat();
    for _ in 0..kernel.dice.among(1..=statements) {
        let total = kernel.dice.pick(totals);
        let more_terms = 1..kernel.dice.among(1..=terms);
        let sign = || kernel.dice.pick(&[Add, Add, Subtract]);
        let first = term(kernel, &atoms).cast(&total.ty);
        let sum = more_terms.fold(first, |sum, _| sum.apply(sign(), term(kernel, &atoms)));
        match kernel.dice.among(1..=12) {
            // A partial sum that has a second use.
            1 => atoms.push(kernel.temporary(&total + sum)),
            2 => kernel.set(&total, sum - &total)?,
            _ => kernel.modify(&total, sign(), sum)?,
        }
    }
    Some(())
}

fn term(kernel: &Kernel, atoms: &[Expr]) -> Expr {
    let [atom, other] = [(); 2].map(|()| kernel.dice.pick(atoms));
    match kernel.dice.among(1..=16) {
        1 => kernel.constant(&atom.ty),
        2..=3 => &atom * kernel.number(&atom.ty),
        4 => -&atom,
        5 => atom * other,
        6 => (atom - other) * kernel.dice.among(-3..=5),
        7 if kernel.dialect.has(ShiftLeft) => atom.apply(ShiftLeft, kernel.dice.favouring_ends(0..=65)),
        8 => atom + other,
        _ => atom,
    }
}
