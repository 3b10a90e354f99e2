//! Recursion as it is taught: trees of pure calls, functions that call each other, and calls that select a mode.

use super::super::require;
use super::Kernel;
use crate::tree::Operator::*;
use crate::tree::{Expr, Statement, Type};

pub fn any(kernel: &mut Kernel) -> Option<()> {
    let ty = kernel.integer_type();
    let (callee, deepest) = kernel.dice.pick([tree, tree, circle, modes].as_slice())(kernel, &ty)?;
    let total = kernel.accumulator(&ty);
    let call = |kernel: &mut Kernel| {
        let level = kernel.input_among(&kernel.int(), -1..=deepest);
        let outcome = callee.clone().call([level, kernel.input_among(&ty, 0..=3)]);
        // Even if its result is unused, a call has to fail a check or write a global.
        let outcome = kernel.temporary(outcome);
        kernel.dice.percent(65).then(|| kernel.set(&total, &total * 31 + outcome));
    };
    for _ in 0..kernel.dice.among(1..=3) {
        match kernel.dice.percent(25) {
            true => kernel.count(&Expr::constant(&kernel.int(), 3), |kernel, _| call(kernel))?,
            false => call(kernel),
        }
    }
    Some(())
}

/// What keeps a function from being pure, if anything does.
enum Effect {
    None,
    Counts(Expr),
    Reads(Expr),
    Divides,
}

impl Effect {
    fn any(kernel: &mut Kernel, ty: &Type) -> Self {
        match kernel.dice.among(1..=8) {
            1..=2 => {
                let global = kernel.global(Expr::constant(ty, 0));
                kernel.results.push(global.clone());
                Self::Counts(global)
            }
            3 => {
                let (global, value) = (kernel.global(Expr::constant(ty, 0)), kernel.any_input(ty));
                kernel.set(&global, value);
                Self::Reads(global)
            }
            4 if kernel.dialect.has(Divide) => Self::Divides,
            _ => Self::None,
        }
    }

    /// Writes the effect, and gives a term for the result.
    fn term(&self, kernel: &mut Kernel, level: &Expr, value: &Expr) -> Expr {
        match self {
            Self::None => kernel.dice.pick(&[value.clone(), value + level, Expr::constant(&value.ty, 1)]),
            Self::Counts(global) => {
                kernel.set(global, global * 3 + level);
                kernel.dice.pick(&[global, value]).clone()
            }
            Self::Reads(global) => global + value,
            Self::Divides => value / (level - if kernel.is_reckless { 5 } else { -5 }),
        }
    }
}

/// Like Fibonacci's numbers or the binomial coefficients. Also gives the deepest level that is affordable.
fn tree(kernel: &mut Kernel, ty: &Type) -> Option<(Expr, i64)> {
    let (types, effect) = ([kernel.int(), ty.clone()], Effect::any(kernel, ty));
    let (itself, branches) = (kernel.next_helper(0, &types, ty), kernel.dice.pick(&[1, 2, 2, 2, 3]));
    let callee = kernel.helper(&types, ty, |kernel, parameters| {
        let [level, value] = parameters else { unreachable!("there are two") };
        let mut is_base = level.below(kernel.dice.among(1..=2));
        if kernel.dice.percent(30) {
            is_base = is_base.binary(Or, value.equals(level));
        }
        kernel.when(is_base, |kernel| kernel.answer(kernel.dice.pick(&[value + level, Expr::constant(ty, 1)])));
        let mut terms = vec![effect.term(kernel, level, value)];
        terms.truncate(usize::from(kernel.dice.percent(70)));
        for _ in 0..branches {
            let next = kernel.dice.pick(&[value.clone(), value.clone(), value - 1, value * 2 + level]);
            let call = itself.clone().call([level - kernel.dice.among(1..=2), next]);
            terms.push(if kernel.dice.percent(25) { kernel.temporary(call) } else { call });
        }
        let combine = |left: Expr, right| left.apply(kernel.dice.pick(&[Add, Add, Add, Subtract, Multiply]), right);
        let result = kernel.dice.shuffled(terms).into_iter().reduce(combine)?;
        kernel.answer(result)
    });
    Some((callee, [40, 7, 5][branches - 1]))
}

/// Each function calls the next, and the last calls the first. Only one of them has the effect.
fn circle(kernel: &mut Kernel, ty: &Type) -> Option<(Expr, i64)> {
    require(kernel.dialect.calls_later_functions)?;
    let (types, effect, count) = ([kernel.int(), ty.clone()], Effect::any(kernel, ty), kernel.dice.pick(&[2, 2, 3, 4]));
    let members: Vec<_> = (0..count).map(|sooner| kernel.next_helper(sooner, &types, ty)).collect();
    let effective = kernel.dice.any(0..count)?;
    for position in 0..count {
        kernel.helper(&types, ty, |kernel, parameters| {
            let [level, value] = parameters else { unreachable!("there are two") };
            kernel.when(level.at_most(0), |kernel| kernel.answer(value + position as i64));
            let term = if position == effective { &effect } else { &Effect::None }.term(kernel, level, value);
            let next = kernel.dice.pick(&[value.clone(), value + 1, Expr::constant(ty, 2), term.clone()]);
            let call = members[(position + 1) % count].clone().call([level - 1, next]);
            let aside = kernel.dice.pick(&members).call([level - 4, value.clone()]);
            let result = kernel.dice.pick(&[call.clone(), &term + &call, &call * 3 - term, call + aside]);
            kernel.emit(Statement::Return(Some(result)))
        });
    }
    Some((kernel.dice.pick(&members), 12))
}

/// A function that is too large to inline, and that a constant argument would make much simpler.
fn modes(kernel: &mut Kernel, ty: &Type) -> Option<(Expr, i64)> {
    let types = [kernel.int(), ty.clone()];
    let itself = kernel.next_helper(0, &types, ty);
    let callee = kernel.helper(&types, ty, |kernel, parameters| {
        let [level, mode] = parameters else { unreachable!("there are two") };
        let (total, i) = (kernel.temporary(mode + level), kernel.temporary(Expr::constant(&level.ty, 0)));
        kernel.repeat_while(i.below(level), |kernel| {
            for _ in 0..kernel.dice.among(2..=30) {
                let operator = kernel.dice.pick(kernel.dialect.arithmetic);
                let value = (&total * 5 + &i).apply(operator, mode + kernel.dice.among(1..=3));
                kernel.when(mode.differs(kernel.dice.among(0..=3)), |kernel| kernel.modify(&total, Add, value));
            }
            kernel.modify(&i, Add, 1)
        });
        if kernel.dice.percent(50) {
            let next = kernel.dice.pick(&[mode.clone(), mode + 1, Expr::constant(ty, 1)]);
            kernel.when(level.above(0), |kernel| kernel.modify(&total, Add, itself.call([level - 3, next])));
        }
        kernel.answer(total)
    });
    Some((callee, 7))
}

/// A tree of calls that meet the same arguments again, or ones that differ only in high bits, or never the same.
/// What it reads changes between one outermost call and the next.
pub fn overlapping_calls(kernel: &mut Kernel) -> Option<()> {
    let (int, ty) = (kernel.int(), kernel.scalar_type());
    let mut types = vec![int.clone()];
    types.extend((0..kernel.dice.pick(&[0, 1, 1, 2, 3, 5, 6])).map(|_| kernel.integer_type()));
    let table = kernel.global_array(&int, 2);
    let state = match kernel.dice.percent(50) {
        true => kernel.global(Expr::constant(&int, 0)),
        false => table.cell(&Expr::constant(&int, 1)),
    };
    let (itself, scatters) = (kernel.next_helper(0, &types, &ty), kernel.dice.percent(25));
    let callee = kernel.helper(&types, &ty, |kernel, parameters| {
        let (level, wide) = (&parameters[0], kernel.dialect.widest());
        let first = if kernel.dice.percent(70) { state.clone() } else { level.clone() };
        let digest = parameters.iter().fold(first.cast(&wide), |digest, parameter| digest * 3 + parameter);
        let digest = if kernel.dialect.has(Remainder) { digest % 1_000_003 } else { digest };
        let base = if ty == Type::Bool { kernel.modulo(&digest, 4).above(0) } else { digest.cast(&ty) };
        kernel.when(level.below(1), |kernel| kernel.answer(base));
        if kernel.dice.percent(10) {
            kernel.when(level.equals(3), |kernel| kernel.modify(&state, Add, 1));
        }
        let [left, right] = [0, 1].map(|side| {
            let next = |key: &Expr| match kernel.dice.among(1..=4) {
                _ if scatters => key * 2 + side,
                1 => key + (1 << kernel.dice.pick(&[14, 16, 30, key.ty.bits() / 2, key.ty.bits() - 2])),
                2 => key - side,
                _ => key.clone(),
            };
            let descent = if scatters { 1 } else { kernel.dice.among(1..=1 + side) };
            itself.clone().call([level - descent].into_iter().chain(parameters[1..].iter().map(next)))
        });
        kernel.answer(if ty == Type::Bool { left.differs(right) } else { left * kernel.dice.pick(&[1, 3]) + right })
    });
    // Enough calls, once, for a table that never helps to be given up.
    let mut deepest = if scatters && kernel.calls == 1 && !kernel.style.is_portable { 11 } else { 6 };
    let keys: Vec<_> = types[1..].iter().map(|ty| kernel.input_among(ty, -1..=2)).collect();
    for _ in 0..kernel.dice.among(2..=3) {
        let level = kernel.input_among(&int, deepest - 2..=deepest);
        let outcome = kernel.temporary(callee.clone().call([level].into_iter().chain(keys.clone())));
        kernel.absorb(outcome, 0);
        kernel.modify(&state, Add, kernel.dice.among(0..=2));
        deepest = 5;
    }
    Some(())
}
