//! Oat.

use super::syntax::{POSTFIX, Syntax, digits, function_name, joined, print_in_turn, symbol};
use crate::tree::Operator::{self, *};
use crate::tree::{Assignment, Builtin, Declaration, Expr, Form, Function, Program, Type};

pub struct Oat;

fn type_name(ty: &Type) -> String {
    match ty {
        Type::Void => "void".into(),
        Type::Bool => "bool".into(),
        Type::I32 | Type::I64 => "int".into(),
        Type::Text => "string".into(),
        Type::Array(element, _) => type_name(element) + "[]",
        Type::Struct(shape) => format!("S{}", shape.id),
        Type::Function(signature) => {
            format!("(({}) -> {})", joined(&signature.parameters, ", ", type_name), type_name(&signature.result))
        }
        Type::Nullable(inner) => type_name(inner) + "?",
    }
}

fn builtin_name(builtin: Builtin) -> &'static str {
    match builtin {
        Builtin::StringOfInt => "string_of_int",
        Builtin::StringCat => "string_cat",
        Builtin::LengthOfString => "length_of_string",
        Builtin::ArrayOfString => "array_of_string",
        Builtin::StringOfArray => "string_of_array",
    }
}

impl Oat {
    pub fn if_present(&self, Declaration { name, value }: &Declaration) -> String {
        format!("if? ({} {name} = {})", type_name(value.ty.non_null()), self.expression(value))
    }
}

impl Syntax for Oat {
    fn prologue(&self, program: &Program) -> String {
        joined(&program.structs, "", |shape| {
            let fields =
                joined(0..shape.width, "; ", |field| format!("{} m{field}", type_name(&program.fields[field])));
            format!("struct {} {{ {fields} }}\n", type_name(&Type::Struct(*shape)))
        })
    }

    fn global(&self, Declaration { name, value }: &Declaration) -> String {
        format!("global {name} = {};", self.expression(value))
    }

    fn heading(&self, function: &Function, is_main: bool) -> String {
        if is_main {
            return "int program(int argc, string[] argv)".into();
        }
        let parameters = joined(&function.parameters, ", ", |(name, ty)| format!("{} {name}", type_name(ty)));
        format!("{} {}({parameters})", type_name(&function.result), function_name(function.id))
    }

    fn at_top_of_block(&self, _: &Declaration) -> Option<String> {
        None
    }

    fn initialisation(&self, Declaration { name, value }: &Declaration) -> String {
        format!("var {name} = {}", self.expression(value))
    }

    fn step(&self, step: &Assignment) -> String {
        self.assignment(step) + ";"
    }

    fn print(&self, values: &[Expr]) -> String {
        print_in_turn(values, |value| format!("print_{}({});", type_name(&value.ty), self.expression(value)))
    }

    fn precedence(&self, operator: Operator) -> u8 {
        match operator {
            BitOr => 1,
            BitAnd => 2,
            Or => 3,
            And => 4,
            Equal | Unequal => 5,
            Less | LessOrEqual | Greater | GreaterOrEqual => 6,
            ShiftLeft | ShiftRight | ShiftRightSigned => 7,
            Add | Subtract => 8,
            _ => 9,
        }
    }

    fn symbol(&self, operator: Operator) -> &'static str {
        match operator {
            And => "&",
            Or => "|",
            _ => symbol(operator),
        }
    }

    fn integer(&self, value: i64, _: &Type) -> String {
        // The minus is an operator here, and this one magnitude is too large for a decimal literal.
        if value == i64::MIN { format!("{value:#x}") } else { digits(value) }
    }

    fn own_form(&self, expr: &Expr) -> String {
        let new_array = |length| format!("new {}[{}]", type_name(expr.ty.element()), self.expression(length));
        match (&expr.form, expr.operands.as_slice()) {
            (Form::Text(text), _) => format!("\"{text}\""),
            (Form::Null, _) => format!("{} null", type_name(expr.ty.non_null())),
            (Form::Builtin(builtin), _) => builtin_name(*builtin).into(),
            (Form::Complement, [operand]) => format!("~{}", self.operand(operand, POSTFIX)),
            (Form::Length, [array]) => format!("length({})", self.expression(array)),
            (Form::Field(field), [owner]) => format!("{}.m{field}", self.operand(owner, POSTFIX)),
            (Form::DefaultArray, [length]) => new_array(length),
            (Form::ComputedArray(index), [length, element]) => {
                format!("{}{{{index} -> {}}}", new_array(length), self.expression(element))
            }
            (Form::ListedArray, elements) => format!("new {}{{{}}}", type_name(&expr.ty), self.expressions(elements)),
            (Form::NewStruct(fields), values) => {
                let show = |(field, value)| format!("m{field} = {}", self.expression(value));
                format!("new {}{{{}}}", type_name(&expr.ty), joined(fields.iter().zip(values), "; ", show))
            }
            _ => unreachable!("Oat has no such expression"),
        }
    }
}
