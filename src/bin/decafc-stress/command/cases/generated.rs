//! Random legal programs, which start small and grow.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::{io, mem};

use super::{Behaviour, Case, Cases, Judge, Prepared};
use crate::dialect::Dialect;
use crate::generate::FULL_SIZE;
use crate::portable::{portable_program, predict_portable, trivial_program};
use crate::print;
use crate::shrink::shrink;
use crate::tree::{Form, Program, Statement};

#[derive(Clone, Copy)]
pub struct Generated {
    pub dialect: &'static Dialect,
    pub seed: u64,
    pub count: u64,
}

impl Generated {
    pub fn trivial_case(dialect: &'static Dialect) -> Case {
        case_of(&trivial_program(dialect), "trivial").expect("the trivial program is portable")
    }

    /// Does not depend on the count, so a longer run repeats a shorter one first.
    pub(super) fn program(&self, number: u64) -> Program {
        let sizes = u64::from(FULL_SIZE) + 1;
        // Once they have grown, all sizes take turns.
        let size = if number < 2 * sizes { number / 2 } else { number % sizes * 37 % sizes };
        portable_program(self.dialect, self.seed_of(number), size as u32)
    }

    pub(super) fn seed_of(&self, number: u64) -> u64 {
        fastrand::Rng::with_seed(self.seed).u64(..).wrapping_add(number)
    }
}

impl Cases for Generated {
    fn count(&self) -> u64 {
        self.count
    }

    fn prepare(&self, number: u64) -> io::Result<Prepared> {
        Ok(Ok(case_of(&self.program(number), &stem(number)).expect("a generated program is portable")))
    }

    fn shrink(&self, number: u64, judge: &mut dyn Judge) -> String {
        constructs(&shrink_with(self.program(number), judge, |program| case_of(program, &stem(number))))
    }
}

pub(super) fn shrink_with(
    program: Program,
    judge: &mut dyn Judge,
    case_of: impl Fn(&Program) -> Option<Case>,
) -> Program {
    let judge = RefCell::new(judge);
    let still_fails = |candidate: &Program| case_of(candidate).is_some_and(|case| judge.borrow_mut().still_fails(case));
    shrink(program, || judge.borrow().has_patience(), still_fails)
}

/// No two that run at once share it, since some compilers put files named after the source in one folder.
pub(super) fn stem(number: u64) -> String {
    format!("program{}", number + 1)
}

fn case_of(program: &Program, stem: &str) -> Option<Case> {
    let prediction = predict_portable(program)?;
    let behaviour = Behaviour {
        stdout: prediction.stdout.into(),
        status: prediction.status.into(),
        ends_in_error: prediction.error.is_some(),
    };
    let file_name = format!("{stem}.{}", program.dialect.extension);
    Some(Case { behaviour: Some(behaviour), ..Case::new(file_name, print::list(program, None).text) })
}

/// What a program is made of, leaving aside its names, its numbers and its plumbing.
fn constructs(program: &Program) -> String {
    let mut found = BTreeSet::new();
    program.each_statement(&mut |statement| match statement {
        Statement::Assign(assignment) => found.extend(assignment.operator.map(|operator| format!("{operator:?}="))),
        Statement::Declare(_) | Statement::Call(_) | Statement::Print(_) | Statement::Return(_) => {}
        _ => _ = found.insert(format!("{:?}", mem::discriminant(statement))),
    });
    program.each_expression(&mut |expr| {
        found.insert(match &expr.form {
            Form::Binary(operator) => format!("{operator:?}"),
            Form::Constant(value) if i32::try_from(*value).is_err() => "a wide constant".into(),
            Form::Call if expr.operands.len() > 7 => "arguments on the stack".into(),
            Form::Constant(_) | Form::Variable(_) => String::new(),
            form => format!("{:?}", mem::discriminant(form)),
        });
    });
    format!("{found:?}")
}
