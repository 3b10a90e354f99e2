//! MIT Decaf, both years.

use super::syntax::{Syntax, digits, function_name, joined};
use crate::tree::Operator::{self, *};
use crate::tree::{Declaration, Expr, Form, Function, Program, Type};

pub struct Mit {
    /// Whether the 64-bit integer is called `long`, and not `int`.
    pub has_long: bool,
}

impl Mit {
    fn type_name(&self, ty: &Type) -> &'static str {
        match ty {
            Type::Void => "void",
            Type::Bool => "bool",
            Type::I64 if self.has_long => "long",
            _ => "int",
        }
    }
}

impl Syntax for Mit {
    fn prologue(&self, program: &Program) -> String {
        let mut clears = false;
        program.each_expression(&mut |expr| clears |= matches!(expr.form, Form::Clear(_)));
        if clears { "import memset;\nimport printf;\n" } else { "import printf;\n" }.into()
    }

    fn global(&self, Declaration { name, value }: &Declaration) -> String {
        match &value.ty {
            Type::Array(element, _) => {
                format!("{} {name}[{}];", self.type_name(element), self.expression(&value.operands[0]))
            }
            scalar => format!("{} {name};", self.type_name(scalar)),
        }
    }

    fn heading(&self, function: &Function, is_main: bool) -> String {
        let name = if is_main { "main".into() } else { function_name(function.id) };
        let parameters = joined(&function.parameters, ", ", |(name, ty)| format!("{} {name}", self.type_name(ty)));
        format!("{} {name}({parameters})", self.type_name(&function.result))
    }

    fn at_top_of_block(&self, declaration: &Declaration) -> Option<String> {
        Some(self.global(declaration))
    }

    fn print(&self, values: &[Expr]) -> String {
        let format = joined(values, " ", |value| if value.ty == Type::I64 { "%ld" } else { "%d" }.into());
        format!(r#"printf("{format}\n", {});"#, self.expressions(values))
    }

    fn precedence(&self, operator: Operator) -> u8 {
        match operator {
            Or => 1,
            And => 2,
            Equal | Unequal => 3,
            Less | LessOrEqual | Greater | GreaterOrEqual => 4,
            Add | Subtract => 5,
            _ => 6,
        }
    }

    fn integer(&self, value: i64, ty: &Type) -> String {
        digits(value) + if self.type_name(ty) == "long" { "L" } else { "" }
    }

    fn own_form(&self, expr: &Expr) -> String {
        match (&expr.form, expr.operands.as_slice()) {
            (Form::Cast, [operand]) => format!("{}({})", self.type_name(&expr.ty), self.expression(operand)),
            (Form::Length, [array]) => format!("len({})", self.expression(array)),
            (Form::Conditional, [condition, then, otherwise]) => {
                format!("{} ? {} : {}", self.operand(condition, 1), self.expression(then), self.expression(otherwise))
            }
            (Form::Clear(count), [array]) => {
                let bytes = count * i64::from(array.ty.element().bits() / 8);
                format!("memset({}, 0, {})", self.expression(array), self.integer(bytes, &Type::I64))
            }
            _ => unreachable!("MIT Decaf has no such expression"),
        }
    }
}
