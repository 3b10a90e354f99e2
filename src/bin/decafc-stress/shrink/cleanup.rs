//! Tidies up after an edit.

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Cursor, Facts};
use crate::tree::{Declaration, Expr, Form, Name, Program, Spelling, Statement, Type, each_expression};

/// Puts constants in the place of what is no longer declared, and removes the statements in which that cannot be done.
pub fn repair(program: &mut Program, facts: &Facts) {
    let mut has_removed = true;
    while mem::take(&mut has_removed) {
        let variables: FxHashSet<_> = program.variables().iter().map(|name| name.id).collect();
        let functions: FxHashSet<_> = program.functions.iter().map(|function| function.id).collect();
        let is_missing = |expr: &Expr| match expr.form {
            Form::Variable(name) => !variables.contains(&name.id),
            Form::Function(id) => !functions.contains(&id),
            _ => false,
        };
        program.edit_expressions(&mut |expr| {
            if expr.ty.is_scalar() && expr.contains(&is_missing) {
                *expr = facts.stand_in(expr);
            }
        });
        program.edit_blocks(&mut |block| {
            let length = block.len();
            block.retain(|statement| match statement {
                Statement::Assign(assignment) if matches!(assignment.place.form, Form::Constant(_)) => false,
                Statement::Call(call) if !matches!(call.form, Form::Call | Form::Clear(_)) => false,
                _ => !statement.parts().0.iter().any(|expr| expr.contains(&is_missing)),
            });
            has_removed |= block.len() < length;
        });
    }
}

/// Removes the functions, variables and structs that nothing mentions.
pub fn sweep(program: &mut Program) {
    let mut has_removed = true;
    while mem::take(&mut has_removed) {
        let (mut variables, mut functions) = (FxHashSet::default(), FxHashSet::from_iter([program.main().id]));
        let mut note = |expr: &Expr, user: Option<usize>| match expr.form {
            Form::Variable(name) => _ = variables.insert(name.id),
            Form::Function(id) if Some(id) != user => _ = functions.insert(id),
            _ => {}
        };
        program.globals.iter().for_each(|global| global.value.each(&mut |expr| note(expr, None)));
        for function in &program.functions {
            each_expression(&function.body, &mut |expr| note(expr, Some(function.id)));
        }
        let mut keep = |is_needed: bool| {
            has_removed |= !is_needed;
            is_needed
        };
        let is_needed = |Declaration { name, value }: &Declaration| {
            variables.contains(&name.id) || value.contains(&Expr::is_hazard)
        };
        program.functions.retain(|function| keep(functions.contains(&function.id)));
        program.globals.retain(|global| keep(is_needed(global)));
        program.edit_blocks(&mut |block| {
            block.retain(|statement| keep(!matches!(statement, Statement::Declare(local) if !is_needed(local))));
        });
    }
    sweep_structs(program);
}

fn sweep_structs(program: &mut Program) {
    let mut types: Vec<Type> = program.functions.iter().map(|function| function.ty()).collect();
    program.each_expression(&mut |expr| types.push(expr.ty.clone()));
    let mut mentioned = FxHashSet::default();
    while let Some(ty) = types.pop() {
        match ty {
            Type::Array(inner, _) | Type::Nullable(inner) => types.push(Type::clone(&inner)),
            Type::Function(signature) => types.extend(signature.parameters.iter().chain([&signature.result]).cloned()),
            Type::Struct(shape) if mentioned.insert(shape.id) => {
                types.extend_from_slice(&program.fields[..shape.width])
            }
            _ => {}
        }
    }
    program.structs.retain(|shape| mentioned.contains(&shape.id));
}

/// Gives a variable that is spelled like something else its own name back.
pub fn stop_hiding(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    let own = |name: Name| Name::new(name.prefix, name.id).spelling;
    let chosen = program.variables().into_iter().find(|name| name.spelling != own(*name) && cursor.is_here());
    chosen.map(|chosen| program.respell(|name| if name == chosen { own(name) } else { name.spelling })).is_some()
}

/// Numbers the functions, and the variables of each letter, from 1.
pub fn renumber(program: &mut Program, cursor: &mut Cursor, _: &Facts) -> bool {
    let functions = program.functions.iter().map(|function| Spelling::of_function(function.id));
    let mut numbers: FxHashMap<Spelling, u32> = FxHashMap::default();
    for spelling in functions.chain(program.variables().iter().map(|name| name.spelling)) {
        let next = 1 + numbers.keys().filter(|other| other.letter == spelling.letter).count() as u32;
        numbers.entry(spelling).or_insert(next);
    }
    program.respell(|name| Spelling { number: numbers[&name.spelling], ..name.spelling });
    let renumber = |id: &mut usize| *id = numbers[&Spelling::of_function(*id)] as usize;
    program.functions.iter_mut().for_each(|function| renumber(&mut function.id));
    program.edit_expressions(&mut |expr| {
        if let Form::Function(id) = &mut expr.form {
            renumber(id);
        }
    });
    cursor.is_here()
}
