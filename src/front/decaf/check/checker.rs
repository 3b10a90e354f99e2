//! The state of the one walk that checks a Decaf method and lowers it.

use super::Rules;
use super::environment::{Globals, Meaning};
use super::unset::Watched;
use crate::front::Context;
use crate::front::decaf::ast::{Block, Method, Type};
use crate::front::lex::names::Name;
use crate::front::lex::token::Ident;
use crate::front::lower::control_flow::Flow;
use crate::front::lower::scopes::Scopes;
use crate::ir::{self, Builder, Inst, Op, Target, Trap, Value};
use crate::source::{Problem, Span};

#[derive(Clone, Copy)]
pub struct Typed {
    pub ty: Type,
    pub value: Value,
}

impl Typed {
    pub const UNKNOWN: Self = Self { ty: Type::Unknown, value: Value::ZERO };
}

/// Where `break` and `continue` go.
#[derive(Clone, Copy)]
pub struct LoopTargets {
    pub exit: Target,
    pub next: Target,
    /// How many heap arrays belong to the scopes around the loop.
    pub heap_arrays: usize,
}

/// What a thread keeps from one method to the next.
pub struct Tables {
    pub scopes: Scopes<Meaning>,
    /// A stack of the arguments of calls being evaluated.
    pub arguments: Vec<Value>,
    /// The arrays in scope that were too large for the frame.
    pub heap_arrays: Vec<Value>,
    /// The watched places that the current method has named.
    pub watched: Vec<Watched>,
}

impl Tables {
    pub fn new(scopes: Scopes<Meaning>) -> Self {
        Self { scopes, arguments: Vec::new(), heap_arrays: Vec::new(), watched: Vec::new() }
    }
}

pub struct Checker<'a, 'c> {
    pub globals: &'a Globals<'a>,
    pub rules: &'a Rules,
    pub method: &'a Method<'a>,
    pub assigned: &'a [Name],
    pub context: Context<'c>,
    pub builder: &'a mut Builder,
    pub tables: &'a mut Tables,
    pub innermost_loop: Option<LoopTargets>,
    pub frame_array_bytes: u64,
    pub array_count: u32,
}

pub fn lower(
    globals: &Globals,
    method: &Method,
    body: &Block,
    assigned: &[Name],
    context: Context,
    builder: &mut Builder,
    tables: &mut Tables,
) {
    let rules = &globals.dialect.rules;
    Checker {
        globals,
        rules,
        method,
        assigned,
        context,
        builder,
        tables,
        innermost_loop: None,
        frame_array_bytes: 0,
        array_count: 0,
    }
    .method_body(body);
}

/// The error that `what` has the wrong type.
#[cold]
pub fn mismatch(span: Span, what: &str, expected: Type, found: Type) -> Problem {
    let help = match (expected, found) {
        (Type::Int, Type::Long) => Some("narrow it with `int(...)`"),
        (Type::Long, Type::Int) => Some("widen it with `long(...)`, or end a literal with `L`"),
        (Type::Bool, Type::Int) => Some("compare it with zero: `... != 0`"),
        (Type::Bool, Type::Long) => Some("compare it with zero: `... != 0L`"),
        _ => None,
    };
    Problem::new(span, format!("{what} must be {expected}, not {found}"))
        .label(format!("this is {found}"))
        .maybe_help(help)
}

impl Flow for Checker<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        self.builder
    }
}

impl Checker<'_, '_> {
    fn method_body(&mut self, body: &Block) {
        let Method { parameters, result, .. } = *self.method;
        let outer = self.tables.scopes.open();
        for (number, parameter) in parameters.iter().enumerate() {
            self.tables.arguments.push(self.builder.parameter(number, self.rules.machine_type(parameter.ty)));
        }
        for (number, parameter) in parameters.iter().enumerate() {
            match parameter.ty {
                Type::Unknown => self.tables.scopes.declare(parameter.ident, Meaning::Ambiguous),
                ty => self.declare_scalar(parameter.ident, ty, self.tables.arguments[number], body.span, true),
            }
        }
        self.tables.arguments.clear();
        self.tables.watched.clear();
        if self.builder.describes_variables && result != Type::Void {
            self.builder.function.result = Some(self.rules.data_type(result, None));
        }
        self.block_contents(body);
        self.tables.scopes.close(outer);

        self.builder.position = body.span.end - 1;
        if result == Type::Void || self.rules.has_default_results {
            self.return_with(None);
        } else {
            self.builder.leave(Inst { trap: Trap::MissingResult, ..Inst::unary(Op::Fail, ir::Type::I64, Value::ZERO) });
        }
    }

    /// Returns `value`, or else the default result.
    pub fn return_with(&mut self, value: Option<Value>) {
        self.release_arrays(0);
        let result = self.method.result;
        let is_main = self.globals.main == Some(self.builder.function.symbol);
        let value = value.unwrap_or(Value::small((result == Type::Bool).into()));
        self.builder.return_with((result != Type::Void || is_main).then_some((self.rules.machine_type(result), value)));
    }

    /// What `ident` means, unless that is an error.
    #[inline(always)]
    pub fn resolve(&mut self, ident: Ident, help: fn(&Self, &str) -> Option<String>) -> Option<Meaning> {
        match self.tables.scopes.find(ident.name) {
            Some(entry) => Some(entry.meaning).filter(|meaning| !matches!(meaning, Meaning::Ambiguous)),
            None => {
                self.undeclared(ident, help);
                None
            }
        }
    }

    #[cold]
    fn undeclared(&mut self, ident: Ident, help: fn(&Self, &str) -> Option<String>) {
        self.context.undeclared(ident, &self.tables.scopes, help(self, self.context.quote(ident.span)));
    }

    /// The error that `ident`, which has `meaning`, is used as something else.
    #[cold]
    pub fn misuse(&self, ident: Ident, meaning: Meaning, wanted: &str) -> Problem {
        let message = format!("`{}` is {}, not {wanted}", self.context.quote(ident.span), meaning.description());
        self.with_declaration(Problem::new(ident.span, message), ident)
    }

    pub fn with_declaration(&self, problem: Problem, ident: Ident) -> Problem {
        match self.tables.scopes.find(ident.name) {
            Some(entry) => problem.related(entry.ident.span, "declared here"),
            None => problem,
        }
    }

    /// Whether `found` is a type that cannot stand for `expected`.
    #[inline]
    pub fn is_mismatch(expected: Type, found: Type) -> bool {
        expected != found && found != Type::Unknown && expected != Type::Unknown
    }

    #[inline]
    pub fn require(&mut self, expected: Type, found: Type, span: Span, what: &str) {
        if expected != found {
            self.report_mismatch(expected, found, span, what);
        }
    }

    #[cold]
    fn report_mismatch(&mut self, expected: Type, found: Type, span: Span, what: &str) {
        if Self::is_mismatch(expected, found) {
            self.context.report(mismatch(span, what, expected, found));
        }
    }

    /// Whether `found` is a number. If it is known not to be, that is an error in the operand of `operator`.
    #[inline]
    pub fn require_number(&mut self, found: Type, span: Span, operator: &str) -> bool {
        if !found.is_number() && found != Type::Unknown {
            self.not_a_number(found, span, operator);
        }
        found.is_number()
    }

    #[cold]
    fn not_a_number(&mut self, found: Type, span: Span, operator: &str) {
        let is_chained = operator.starts_with(['<', '>']) && self.context.quote(span).contains(['<', '>']);
        let help = is_chained.then_some("comparisons do not chain: join two with `&&`");
        let problem = Problem::new(span, format!("`{operator}` takes {}, not {found}", self.rules.numbers()));
        self.context.report(problem.label(format!("this is {found}")).maybe_help(help));
    }
}
