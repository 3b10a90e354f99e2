//! Loops whose variables are linear in one another, as Fibonacci's numbers are, so that a matrix power can skip trips.

use super::Kernel;
use crate::tree::Expr;

pub fn linear_recurrence(kernel: &mut Kernel) -> Option<()> {
    let (ty, limit) = (kernel.integer_type(), kernel.extent(0, kernel.dice.pick(&[40, 300, 300, 700])).expr);
    let count = kernel.dice.pick(&[1, 1, 2, 2, 3, 4, 5, 7]);
    let variable = |_| {
        let ty = if kernel.dice.percent(95) { ty.clone() } else { kernel.integer_type() };
        let first_value = kernel.input_among(&ty, -2..=9);
        kernel.result(first_value)
    };
    let variables: &[Expr] = &(0..count).map(variable).collect::<Vec<_>>();
    let (invariant, is_flawed) = (kernel.any_input(&ty), kernel.dice.percent(20));
    kernel.walk(kernel.dice.pick(&[0, 0, 2]), &limit, kernel.dice.pick(&[1, 1, 1, -1, 3]), |kernel, counter| {
        let term = |kernel: &Kernel| match (kernel.dice.pick(variables), kernel.dice.among(1..=12)) {
            (_, 1) => counter.clone(),
            (_, 2) => invariant.clone(),
            (_, 3) => kernel.constant(&ty),
            (variable, 4) if is_flawed => variable * kernel.dice.pick(&[&variables[0], &invariant, counter]),
            (variable, 5..=6) => variable * kernel.number(&ty),
            (variable, _) => variable,
        };
        // An odd factor keeps the variable from becoming zero for good.
        let combination = |kernel: &Kernel, first: &Expr| {
            let scaled = first * kernel.dice.pick(&[1, 1, 5, -1, 1_103_515_245]);
            (0..kernel.dice.among(1..=3)).fold(scaled, |sum, _| sum + term(kernel))
        };
        if kernel.dice.percent(50) {
            return variables.iter().try_for_each(|variable| kernel.set(variable, combination(kernel, variable)));
        }
        let next = kernel.temporary(combination(kernel, &variables[0]));
        variables
            .iter()
            .zip(variables[1..].iter().chain([&next]))
            .try_for_each(|(place, value)| kernel.set(place, value))
    })
}
