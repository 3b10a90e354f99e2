//! What a language's printer has to supply, and the spellings that most of them share.
//!
//! Expressions get only the parentheses that they need, which puts the parsers' precedence to the test.

use crate::tree::Operator::{self, *};
use crate::tree::{Assignment, Declaration, Expr, Form, Function, Program, Spelling, Type};

const UNARY: u8 = 20;
pub const POSTFIX: u8 = 21;

pub trait Syntax {
    fn prologue(&self, program: &Program) -> String;
    fn global(&self, declaration: &Declaration) -> String;
    fn heading(&self, function: &Function, is_main: bool) -> String;
    /// The line that declares a local, if that has to come before the statements of its block.
    fn at_top_of_block(&self, declaration: &Declaration) -> Option<String>;
    fn print(&self, values: &[Expr]) -> String;
    /// From 1 for the loosest, and below that of the unary operators.
    fn precedence(&self, operator: Operator) -> u8;

    /// An expression of a form that not every language has.
    fn own_form(&self, _expr: &Expr) -> String {
        unreachable!("the language has no such expression")
    }

    fn epilogue(&self) -> &'static str {
        ""
    }

    fn initialisation(&self, Declaration { name, value }: &Declaration) -> String {
        format!("{name} = {}", self.expression(value))
    }

    fn assignment(&self, Assignment { place, operator, value }: &Assignment) -> String {
        let (place, symbol) = (self.expression(place), operator.map_or("", symbol));
        match (operator, &value.form) {
            (Some(Add | Subtract), Form::Constant(1)) => format!("{place}{symbol}{symbol}"),
            _ => format!("{place} {symbol}= {}", self.expression(value)),
        }
    }

    fn step(&self, step: &Assignment) -> String {
        self.assignment(step)
    }

    fn result(&self, value: &Expr) -> String {
        self.expression(value)
    }

    fn integer(&self, value: i64, _ty: &Type) -> String {
        digits(value)
    }

    fn symbol(&self, operator: Operator) -> &'static str {
        symbol(operator)
    }

    fn expression(&self, expr: &Expr) -> String {
        match (&expr.form, expr.operands.as_slice()) {
            (Form::Constant(value), _) if expr.ty == Type::Bool => (*value != 0).to_string(),
            (Form::Constant(value), _) => self.integer(*value, &expr.ty),
            (Form::Character(code), _) => format!("'{}'", code.escape_ascii()),
            (Form::Variable(name), _) => name.to_string(),
            (Form::Function(id), _) => function_name(*id),
            (Form::Negate, [operand]) => format!("-{}", self.operand(operand, POSTFIX)),
            (Form::Not, [operand]) => format!("!{}", self.operand(operand, UNARY)),
            (Form::Binary(operator), [left, right]) => {
                let level = self.precedence(*operator);
                [&self.operand(left, level), self.symbol(*operator), &self.operand(right, level + 1)].join(" ")
            }
            (Form::Call, [callee, arguments @ ..]) => {
                format!("{}({})", self.operand(callee, POSTFIX), self.expressions(arguments))
            }
            (Form::Element, [array, index]) => format!("{}[{}]", self.operand(array, POSTFIX), self.expression(index)),
            _ => self.own_form(expr),
        }
    }

    fn expressions(&self, exprs: &[Expr]) -> String {
        joined(exprs, ", ", |expr| self.expression(expr))
    }

    /// In parentheses, unless it binds at least as tightly as `least`.
    fn operand(&self, expr: &Expr, least: u8) -> String {
        let level = match expr.form {
            Form::Conditional => 0,
            Form::Binary(operator) => self.precedence(operator),
            Form::Constant(..0) | Form::Negate | Form::Not | Form::Complement => UNARY,
            Form::DefaultArray | Form::ListedArray | Form::ComputedArray(_) | Form::NewStruct(_) => UNARY,
            _ => POSTFIX,
        };
        if level < least { format!("({})", self.expression(expr)) } else { self.expression(expr) }
    }
}

pub fn function_name(id: usize) -> String {
    Spelling::of_function(id).to_string()
}

/// In hexadecimal where that shows a pattern.
pub fn digits(value: i64) -> String {
    if value > 255 && (value.count_ones() == 1 || value.trailing_ones() == value.count_ones()) {
        format!("{value:#x}")
    } else {
        value.to_string()
    }
}

pub fn joined<T>(items: impl IntoIterator<Item = T>, separator: &str, show: impl FnMut(T) -> String) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

/// A line of output from functions that each print one value and no newline.
pub fn print_in_turn(values: &[Expr], call: impl FnMut(&Expr) -> String) -> String {
    joined(values, r#" print_string(" "); "#, call) + r#" print_string("\n");"#
}

pub fn symbol(operator: Operator) -> &'static str {
    match operator {
        Add => "+",
        Subtract => "-",
        Multiply => "*",
        Divide => "/",
        Remainder => "%",
        ShiftLeft => "<<",
        ShiftRight => ">>",
        ShiftRightSigned => ">>>",
        BitAnd => "[&]",
        BitOr => "[|]",
        Less => "<",
        LessOrEqual => "<=",
        Greater => ">",
        GreaterOrEqual => ">=",
        Equal => "==",
        Unequal => "!=",
        And => "&&",
        Or => "||",
    }
}
