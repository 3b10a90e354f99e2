//! Rewrites the constructs on which the compilers of a course may differ whatever the values.

use std::mem;

use super::mend::zeroing;
use crate::dialect::{Dialect, Skipping};
use crate::tree::Operator::{self, *};
use crate::tree::{Assignment, Block, Expr, Form, Name, Program, Statement, Type};

/// MIT's compilers need pass only six arguments to an import, and the format is one.
const MOST_PRINTED: usize = 5;

/// Returns whether it changed anything.
pub fn reword(program: &mut Program) -> bool {
    let mut editor = Editor { dialect: program.dialect, names_used: program.names_used(), has_changed: false };
    program.edit_blocks(&mut |block| editor.block(block));
    // Oat's own compiler takes the address of a global that initialises another.
    for position in 0..program.globals.len() {
        let (earlier, rest) = program.globals.split_at_mut(position);
        rest[0].value.edit_each(&mut |expr| {
            if let Some(global) = earlier.iter().find(|global| expr.form == Form::Variable(global.name)) {
                editor.replace(expr, global.value.clone());
            }
        });
    }
    editor.has_changed
}

struct Editor {
    dialect: &'static Dialect,
    names_used: usize,
    has_changed: bool,
}

impl Editor {
    fn replace(&mut self, expr: &mut Expr, replacement: Expr) {
        *expr = replacement;
        self.has_changed = true;
    }

    fn block(&mut self, block: &mut Block) {
        for mut statement in mem::take(block) {
            let condition = match statement {
                Statement::If { .. } | Statement::While { .. } => Some(0),
                Statement::For { .. } => Some(1),
                _ => None,
            };
            for (position, expr) in statement.parts_mut().0.into_iter().enumerate() {
                self.expression(expr, Some(position) == condition);
            }
            let replacement = self.replacement(&statement);
            self.has_changed |= replacement.is_some();
            block.extend(replacement.unwrap_or_else(|| vec![statement]));
        }
    }

    fn replacement(&mut self, statement: &Statement) -> Option<Block> {
        match statement {
            Statement::Print(values) if self.dialect.has_imports && values.len() > MOST_PRINTED => {
                Some(values.chunks(MOST_PRINTED).map(|line| Statement::Print(line.to_vec())).collect())
            }
            // The width of an element is the compiler's choice.
            Statement::Call(Expr { form: Form::Clear(count), operands, .. }) => {
                Some(vec![zeroing(self.dialect, &operands[0], *count, &mut self.names_used)])
            }
            // Oat's own checker takes a global of function type for a function, which cannot be assigned.
            Statement::Assign(Assignment {
                place: Expr { form: Form::Variable(Name { prefix: 'g', .. }), ty: Type::Function(_), .. },
                ..
            }) => Some(Block::new()),
            _ => None,
        }
    }

    fn expression(&mut self, expr: &mut Expr, is_condition: bool) {
        let guarantees = &self.dialect.guarantees;
        let is_connective = matches!(expr.form, Form::Binary(And | Or));
        let decides_branch = is_condition && (is_connective || expr.form == Form::Not);
        expr.operands.iter_mut().for_each(|operand| self.expression(operand, decides_branch));
        let may_not_skip = is_connective && !is_condition && guarantees.skipping == Skipping::InConditions;
        let may_be_smallest = guarantees.smallest_literal && expr.ty == Type::I32;
        let replacement = match (&expr.form, expr.operands.as_slice()) {
            (Form::Constant(value), _) if !may_be_smallest && *value == expr.ty.smallest() => {
                Expr::constant(&expr.ty, value + 1)
            }
            (Form::Binary(_), [left, right]) if may_not_skip && right.contains(&Expr::is_hazard) => {
                left.clone().binary(Equal, right.clone())
            }
            // The specification neither allows nor forbids comparing an `int` with a `long`.
            (Form::Binary(operator), [left, right])
                if Operator::ORDERINGS.contains(operator) && left.ty != right.ty =>
            {
                left.clone().cast(&Type::I64).binary(*operator, right.clone().cast(&Type::I64))
            }
            _ => return,
        };
        self.replace(expr, replacement);
    }
}
