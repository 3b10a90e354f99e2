//! SFU Decaf.

use super::syntax::{Syntax, function_name, joined, print_in_turn};
use crate::tree::Operator::{self, *};
use crate::tree::{Declaration, Expr, Function, Program, Type};

pub struct Sfu;

fn type_name(ty: &Type) -> &'static str {
    match ty {
        Type::Void => "void",
        Type::Bool => "bool",
        _ => "int",
    }
}

impl Sfu {
    fn variable(&self, Declaration { name, value }: &Declaration) -> String {
        match &value.ty {
            Type::Array(element, _) => {
                format!("var {name} [{}]{}", self.expression(&value.operands[0]), type_name(element))
            }
            scalar => format!("var {name} {}", type_name(scalar)),
        }
    }
}

impl Syntax for Sfu {
    fn prologue(&self, _: &Program) -> String {
        "extern func print_int(int) void;\nextern func print_string(string) void;\n\npackage Random {\n".into()
    }

    fn epilogue(&self) -> &'static str {
        "}\n"
    }

    fn global(&self, declaration: &Declaration) -> String {
        if declaration.has_default_value() {
            format!("{};", self.variable(declaration))
        } else {
            format!("{} = {};", self.variable(declaration), self.expression(&declaration.value))
        }
    }

    fn heading(&self, function: &Function, is_main: bool) -> String {
        let name = if is_main { "main".into() } else { function_name(function.id) };
        let parameters = joined(&function.parameters, ", ", |(name, ty)| format!("{name} {}", type_name(ty)));
        format!("func {name}({parameters}) {}", type_name(&function.result))
    }

    fn at_top_of_block(&self, declaration: &Declaration) -> Option<String> {
        Some(format!("{};", self.variable(declaration)))
    }

    fn print(&self, values: &[Expr]) -> String {
        print_in_turn(values, |value| format!("print_int({});", self.expression(value)))
    }

    fn result(&self, value: &Expr) -> String {
        format!("({})", self.expression(value))
    }

    fn precedence(&self, operator: Operator) -> u8 {
        match operator {
            Or => 1,
            And => 2,
            Equal | Unequal | Less | LessOrEqual | Greater | GreaterOrEqual => 3,
            Add | Subtract => 4,
            _ => 5,
        }
    }
}
