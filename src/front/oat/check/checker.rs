//! The state of the one walk that checks an Oat function and lowers it.

use super::statements::Returns;
use super::types::Type;
use super::typing::{Meaning, Typing};
use crate::front::lex::names::Name;
use crate::front::lex::token::Ident;
use crate::front::lower::control_flow::Flow;
use crate::front::oat::ast::{Block, Function};
use crate::ir::{self, Builder, Value, Variable};
use crate::source::{Problem, Span};

/// Every value of Oat takes 64 bits.
pub const WORD: ir::Type = ir::Type::I64;

#[derive(Clone, Copy)]
pub struct Typed {
    pub ty: Type,
    pub value: Value,
}

impl Typed {
    pub const UNKNOWN: Self = Self { ty: Type::UNKNOWN, value: Value::ZERO };
}

pub struct Signature<'t> {
    pub function: &'t Function<'t>,
    pub parameters: Vec<Type>,
    pub result: Type,
}

pub struct Checker<'a, 'c> {
    pub signature: &'a Signature<'a>,
    /// The types of the built-ins that can fail.
    pub fallible: &'a [Type],
    pub checks_shifts: bool,
    pub assigned: &'a [Name],
    pub typing: Typing<'a, 'c>,
    pub builder: &'a mut Builder,
    /// A stack of the arguments and fields that are being evaluated.
    pub values: &'a mut Vec<Value>,
}

impl Flow for Checker<'_, '_> {
    fn builder(&mut self) -> &mut Builder {
        self.builder
    }
}

impl Checker<'_, '_> {
    pub fn function(&mut self, body: &Block) {
        let Signature { function, parameters, result } = self.signature;
        let outer = self.typing.scopes.open();
        self.values.extend((0..parameters.len()).map(|number| self.builder.parameter(number, WORD)));
        for (number, (parameter, &ty)) in function.parameters.iter().zip(parameters).enumerate() {
            self.forbid_shadowing(parameter.ident);
            self.bind(parameter.ident, Typed { ty, value: self.values[number] }, body.span, true);
        }
        self.values.clear();
        if self.builder.describes_variables && *result != Type::VOID {
            self.builder.function.result = Some(self.typing.types.data_type(*result));
        }
        if self.block(body) == Returns::Maybe && self.typing.rules.checks_returns && *result != Type::UNKNOWN {
            let message =
                format!("`{}` can reach its end without a `return`", self.typing.context.quote(function.ident.span));
            let help = match *result {
                Type::VOID => "even a `void` function ends with `return;`",
                _ => {
                    "end with a `return`, or an `if` that returns from every arm and has an `else`; a loop never counts"
                }
            };
            let brace = Span { start: body.span.end - 1, end: body.span.end };
            self.typing
                .context
                .report(Problem::new(brace, message).related(function.ident.span, "declared here").help(help));
        }
        self.typing.scopes.close(outer);
        self.builder.position = body.span.end - 1;
        self.builder.return_with((*result != Type::VOID).then_some((WORD, Value::ZERO)));
    }

    pub fn forbid_shadowing(&mut self, ident: Ident) {
        if let Some(earlier) =
            self.typing.scopes.find(ident.name).filter(|entry| matches!(entry.meaning, Meaning::Local { .. }))
            && !self.typing.rules.may_hide_locals
        {
            self.typing.report_redeclared(ident, earlier.ident.span);
        }
    }

    /// Declares a local that is visible in `scope`.
    pub fn bind(&mut self, ident: Ident, Typed { ty, value }: Typed, scope: Span, is_parameter: bool) -> Variable {
        let variable = self.builder.declare(WORD, value);
        if self.builder.describes_variables {
            let name = self.typing.context.quote(ident.span);
            self.builder.describe(name, self.typing.types.data_type(ty), scope, is_parameter, false);
        }
        self.typing.scopes.declare(ident, Meaning::Local { ty, variable });
        variable
    }
}
