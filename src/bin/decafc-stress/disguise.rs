//! Changes how a program is written but not what it does, to test a compiler's scanner and its symbol table.

use fastrand::Rng;

use crate::tree::Operator::{Divide, Remainder};
use crate::tree::{Expr, Form, Program, Spelling, Type};

/// Each is a walk over the program, and about half of them turn out to be legal.
const ATTEMPTS_TO_HIDE: usize = 8;

pub fn disguise(program: &mut Program, seed: u64) {
    let mut rng = Rng::with_seed(seed);
    if rng.bool() {
        (0..ATTEMPTS_TO_HIDE).for_each(|_| _ = hide_a_name(program, &mut rng));
    }
    if program.dialect.has_characters && rng.bool() {
        let int = program.dialect.int();
        program.edit_blocks(&mut |block| {
            let exprs = block.iter_mut().flat_map(|statement| statement.parts_mut().0);
            exprs.for_each(|expr| write_characters(expr, &int, &mut rng));
        });
    }
}

/// Gives a local or a parameter the name of a global, a function or an earlier local, unless that would capture a use.
fn hide_a_name(program: &mut Program, rng: &mut Rng) -> Option<()> {
    let position = rng.usize(..program.functions.len());
    let locals = program.functions[position].variables();
    let chosen = rng.choice(0..locals.len())?;
    let spelling = match rng.u8(..5) {
        0 => Spelling::of_function(rng.choice(&program.functions[..position])?.id),
        1 | 2 => rng.choice(&program.globals)?.name.spelling,
        _ => rng.choice(&locals[..chosen])?.spelling,
    };
    let local = locals[chosen];
    for spelling in [spelling, local.spelling] {
        program.respell(|name| if name.id == local.id { spelling } else { name.spelling });
        if program.is_legal() {
            break;
        }
    }
    Some(())
}

fn write_characters(expr: &mut Expr, int: &Type, rng: &mut Rng) {
    match expr.form {
        // An array's size has to be a number.
        Form::DefaultArray => {}
        // A constant divisor is known to be safe, and must stay so.
        Form::Binary(Divide | Remainder) => write_characters(&mut expr.operands[0], int, rng),
        Form::Constant(code @ (9 | 10 | 32..=126)) if expr.ty == *int && rng.u8(..4) == 0 => {
            expr.form = Form::Character(code as u8);
        }
        _ => expr.operands.iter_mut().for_each(|operand| write_characters(operand, int, rng)),
    }
}
