//! Programs that any correct compiler of a course must get right.
//!
//! The generator only steers toward them. Here each is audited by the evaluator and mended wherever it relies on one of
//! decafc's own rulings, until nothing is left to mend.

mod checks;
mod mend;
mod wording;

use fastrand::Rng;

use crate::dialect::Dialect;
use crate::disguise::disguise;
use crate::evaluate::{Prediction, Reliance, Ruling, Watch, evaluate};
use crate::generate::{Style, drafts};
use crate::tree::{Expr, Function, Program, Statement, Type};

/// Mending one place changes the values that reach the next, so it takes a few rounds.
const MOST_ROUNDS: usize = 12;
const PERCENT_FAILING_A_CHECK: u8 = 12;

/// The same arguments always give the same program, and [`predict_portable`] always has an answer for it.
pub fn portable_program(dialect: &'static Dialect, seed: u64, size: u32) -> Program {
    let mut programs =
        drafts(dialect.language, seed, Style { size: size.into(), is_portable: true }).filter_map(mended);
    let mut program = programs.find(|program| predict_portable(program).is_some()).expect("there is no end of drafts");
    let mut rng = Rng::with_seed(!seed);
    if rng.u8(..100) < PERCENT_FAILING_A_CHECK {
        program = checks::failing_a_check(&program, &mut rng).unwrap_or(program);
    }
    disguise(&mut program, seed);
    program
}

/// Prints 1.
pub fn trivial_program(dialect: &'static Dialect) -> Program {
    let int = dialect.int();
    let mut main = Function::new(0, Vec::new(), Type::Void, vec![Statement::Print(vec![Expr::constant(&int, 1)])]);
    if dialect.main_has_result {
        main.body.push(Statement::Return(Some(Expr::constant(&int, 0))));
        main.result = int;
    }
    Program { functions: vec![main], ..Program::new(dialect) }
}

/// `None` unless all correct compilers agree on what this legal program does.
pub fn predict_portable(program: &Program) -> Option<Prediction<'_>> {
    if wording::reword(&mut program.clone()) {
        return None;
    }
    let audit = evaluate(program, Watch::Audit);
    audit.prediction.filter(|_| audit.reliances.iter().all(|reliance| is_guaranteed(reliance, program.dialect)))
}

fn is_guaranteed(reliance: &Reliance, dialect: &Dialect) -> bool {
    reliance.ruling == Ruling::IndexCheck && dialect.guarantees.index_check
}

fn mended(mut program: Program) -> Option<Program> {
    for _ in 0..MOST_ROUNDS {
        wording::reword(&mut program);
        let mut reliances = evaluate(&program, Watch::Audit).reliances;
        reliances.retain(|reliance| !is_guaranteed(reliance, program.dialect));
        if reliances.is_empty() {
            return program.is_legal().then_some(program);
        }
        mend::Defects::of(&reliances).mend(&mut program);
    }
    None
}
