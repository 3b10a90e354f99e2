//! Compares the literal format of a `printf` or a `scanf` with its arguments, for `--sanitize` and for `-Wall`.

use super::Rules;
use super::c_library;
use crate::front::decaf::ast::{Call, Expr, ExprKind, Import, Type};
use crate::front::lex::literal;
use crate::front::lex::token::{Ident, Kind};
use crate::ir;
use crate::options::Options;
use crate::source::{Problem, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Family {
    Printf,
    Scanf,
}

/// Each with the number of arguments that come before its format.
const FUNCTIONS: [(&str, Family, usize); 9] = [
    ("printf", Family::Printf, 0),
    ("fprintf", Family::Printf, 1),
    ("dprintf", Family::Printf, 1),
    ("sprintf", Family::Printf, 1),
    ("asprintf", Family::Printf, 1),
    ("snprintf", Family::Printf, 2),
    ("scanf", Family::Scanf, 0),
    ("fscanf", Family::Scanf, 1),
    ("sscanf", Family::Scanf, 1),
];

/// What an argument is, or what a name gives.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Argument {
    Scalar(Type),
    Array(Type),
}

impl Argument {
    fn of(expr: &Expr, named: &dyn Fn(Ident) -> Self) -> Self {
        Self::Scalar(match expr.kind {
            ExprKind::Variable(ident) | ExprKind::Call(&Call { callee: ident, .. }) => return named(ident),
            ExprKind::Element(array, _) => match named(array) {
                Self::Array(ty) | Self::Scalar(ty) => ty,
            },
            ExprKind::Number { ty, .. } | ExprKind::Cast(ty, _) => ty,
            ExprKind::Character(_) | ExprKind::Length(_) => Type::Int,
            ExprKind::String => Type::String,
            ExprKind::Boolean(_) | ExprKind::Not(_) => Type::Bool,
            ExprKind::Chain(_, [.., last]) if !(Kind::Plus..=Kind::ShiftRight).contains(&last.operator) => Type::Bool,
            ExprKind::Chain(operand, _) | ExprKind::Negate(operand) | ExprKind::Conditional([_, operand, _]) => {
                return Self::of(operand, named);
            }
        })
    }

    fn description(self) -> String {
        match self {
            Self::Scalar(Type::String) => "a string literal".to_owned(),
            Self::Scalar(ty) => ty.to_string(),
            Self::Array(ty) => format!("an array of {ty}"),
        }
    }
}

/// What a conversion takes.
#[derive(Clone, Copy)]
enum Wanted {
    /// An `int` or a `long` of C.
    Integer(Type),
    /// Where to store one.
    Destination(Type),
    /// Where to store bytes.
    Buffer,
    /// Bytes to read.
    Text,
    /// An address to print, which is not followed.
    Address,
    Float,
}

impl Wanted {
    fn description(self, rules: &Rules) -> String {
        let own = |ty| if rules.word == ir::Type::I64 { Type::Int } else { ty };
        match self {
            Self::Integer(ty) => own(ty).to_string(),
            Self::Destination(ty) => Argument::Array(own(ty)).description(),
            Self::Buffer => "an array".to_owned(),
            Self::Text | Self::Address => "a string or an array".to_owned(),
            Self::Float => "a floating-point number".to_owned(),
        }
    }
}

/// One argument that a format takes, and the text that asks for it.
struct Conversion<'f> {
    text: &'f str,
    wanted: Wanted,
}

/// `None` for a format that numbers its arguments, or has a conversion that the C library may not know.
fn conversions(mut format: &str, family: Family) -> Option<Vec<Conversion<'_>>> {
    let mut found = Vec::new();
    while let Some(start) = format.find('%') {
        let sized = format[start + 1..].trim_start_matches(|c: char| c.is_ascii_digit() || "-+ #'.*".contains(c));
        let last = sized.trim_start_matches(['h', 'l', 'L', 'q', 'j', 'z', 't']);
        let (size, letter) = (&sized[..sized.len() - last.len()], last.chars().next()?);
        let rest = match letter {
            // A `]` that comes first is a member of the set.
            '[' => last[1..].strip_prefix('^').unwrap_or(&last[1..]).get(1..)?.split_once(']')?.1,
            _ => &last[letter.len_utf8()..],
        };
        let text = &format[start..format.len() - rest.len()];
        let stars = format[start..format.len() - sized.len()].matches('*').count();
        format = rest;

        let integer = if size.is_empty() || size.starts_with('h') { Type::Int } else { Type::Long };
        let wanted = match (family, letter) {
            (_, '%') | (Family::Printf, 'm') => continue,
            (Family::Scanf, _) if stars > 0 => continue,
            (_, 'a' | 'A' | 'e' | 'E' | 'f' | 'F' | 'g' | 'G') => Wanted::Float,
            (Family::Printf, 'd' | 'i' | 'o' | 'u' | 'x' | 'X' | 'b') => Wanted::Integer(integer),
            (Family::Printf, 'c') => Wanted::Integer(Type::Int),
            (Family::Printf, 's') => Wanted::Text,
            (Family::Printf, 'p') => Wanted::Address,
            (Family::Scanf, 'd' | 'i' | 'o' | 'u' | 'x' | 'X') | (_, 'n') => Wanted::Destination(integer),
            (Family::Scanf, 'c' | 's' | '[' | 'p') => Wanted::Buffer,
            _ => return None,
        };
        found.extend((0..stars).map(|_| Conversion { text, wanted: Wanted::Integer(Type::Int) }));
        found.push(Conversion { text, wanted });
    }
    Some(found)
}

pub enum Misfit {
    Undefined(Problem),
    /// C ignores the arguments that are left over.
    Harmless(Problem),
}

/// What it takes to judge the formats of one program.
pub struct Formats<'a> {
    text: &'a str,
    rules: &'a Rules,
    /// Whether C code can have handed the program an address, as a 64-bit integer.
    has_addresses: bool,
}

impl<'a> Formats<'a> {
    pub fn new(text: &'a str, rules: &'a Rules, imports: &[Import], options: &Options) -> Self {
        let may_give_address = |import: &Import| c_library::may_give_address(&text[import.ident.span.range()]);
        Self { text, rules, has_addresses: !options.exports.is_empty() || imports.iter().any(may_give_address) }
    }

    /// The first way in which a call of an import does not fit its format, if it has one.
    pub fn misfit(&self, call: &Call, named: &dyn Fn(Ident) -> Argument) -> Option<Misfit> {
        let name = &self.text[call.callee.span.range()];
        let &(_, family, before) = FUNCTIONS.iter().find(|function| function.0 == name)?;
        let (format, arguments) = call.arguments.get(before..)?.split_first()?;
        let ExprKind::String = format.kind else { return None };
        let contents = String::from_utf8(literal::bytes(&self.text[format.span.range()])).ok()?;
        let conversions = conversions(&contents, family)?;
        for (Conversion { text, wanted }, expr) in conversions.iter().zip(arguments) {
            let argument = Argument::of(expr, named);
            if !self.fits(*wanted, argument) {
                let (wanted_text, found) = (wanted.description(self.rules), argument.description());
                let message = format!("`{}` of `{name}` takes {wanted_text}, not {found}", text.escape_debug());
                let problem = Problem::new(expr.span, message).label(format!("this is {found}"));
                let advice = self.advice(*wanted, argument);
                return Some(Misfit::Undefined(problem.related(format.span, "the format").maybe_help(advice)));
            }
        }
        if let Some(extra) = arguments.get(conversions.len()) {
            let problem = Problem::new(extra.span, format!("`{name}` never uses this argument"));
            return Some(Misfit::Harmless(problem.related(format.span, "this has no conversion for it")));
        }
        let (wanted, given) = (conversions.len(), arguments.len());
        (wanted > given).then(|| Misfit::Undefined(too_few(name, format.span, wanted, given)))
    }

    fn fits(&self, wanted: Wanted, argument: Argument) -> bool {
        // Where `int` has 64 bits, the course's own programs print it with `%d`.
        let is_as_wide = |ty, c_type| self.rules.word == ir::Type::I64 || (ty == Type::Long) == (c_type == Type::Long);
        match (wanted, argument) {
            (_, Argument::Scalar(Type::Unknown)) => true,
            (Wanted::Float, _) => false,
            (_, Argument::Scalar(Type::String)) => matches!(wanted, Wanted::Text | Wanted::Address),
            (Wanted::Integer(c_type), Argument::Scalar(ty)) => is_as_wide(ty, c_type),
            (Wanted::Integer(_), Argument::Array(_)) => false,
            (Wanted::Destination(c_type), Argument::Array(ty)) => is_as_wide(ty, c_type),
            (_, Argument::Array(_)) => true,
            (_, Argument::Scalar(ty)) => {
                let is_wide = ty.is_number() && self.rules.machine_type(ty) == ir::Type::I64;
                is_wide && (self.has_addresses || matches!(wanted, Wanted::Address))
            }
        }
    }

    fn advice(&self, wanted: Wanted, argument: Argument) -> Option<&'static str> {
        Some(match (wanted, argument) {
            (Wanted::Float, _) => "Decaf has only integers",
            (Wanted::Integer(_), Argument::Scalar(Type::String)) => "a string is printed with `%s`",
            (Wanted::Integer(_), Argument::Array(_)) => "print one element at a time",
            (Wanted::Destination(_) | Wanted::Buffer, Argument::Scalar(_)) if !self.rules.has_package_scope => {
                "C needs somewhere to store it: pass an array, and then read its first element"
            }
            (Wanted::Integer(_) | Wanted::Destination(_), _) if self.rules.has_long => {
                "`%d` is for an `int` or a `bool`, and `%ld` for a `long`"
            }
            _ => return None,
        })
    }
}

fn too_few(name: &str, format: Span, wanted: usize, given: usize) -> Problem {
    let (plural, verb) = (if wanted == 1 { "" } else { "s" }, if given == 1 { "follows" } else { "follow" });
    Problem::new(format, format!("this format of `{name}` takes {wanted} argument{plural}, but {given} {verb} it"))
}
