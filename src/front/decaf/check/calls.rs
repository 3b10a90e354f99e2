//! Checks and lowers calls of Decaf methods and of external functions.

use super::checker::{Checker, Typed, mismatch};
use super::environment::{Callee, Meaning};
use super::format::{Argument, Formats, Misfit};
use crate::front::decaf::ast::{Call, Expr, ExprKind, Import, Type};
use crate::front::explain::problems::wrong_argument_count;
use crate::front::lex::token::Ident;
use crate::front::lower::sanitizer;
use crate::ir::{self, Flags, Op, SymbolId, Test, Value};
use crate::source::{Problem, Span};

impl Checker<'_, '_> {
    pub fn call_for_value(&mut self, call: &Call) -> Typed {
        let result = self.call(call);
        if result.ty != Type::Void {
            return result;
        }
        let message = format!("`{}` is `void`, so its call has no value", self.context.quote(call.callee.span));
        self.context.report(self.with_declaration(Problem::new(call.callee.span, message), call.callee));
        Typed::UNKNOWN
    }

    pub fn call(&mut self, call: &Call) -> Typed {
        let how_to_import = |this: &Self, name: &str| {
            Some(match this.rules.has_package_scope {
                true => {
                    let signature = this.rules.library_signature(name).unwrap_or("(...) ...");
                    format!("an external function needs `extern func {name}{signature};` above the package")
                }
                false => format!("a C function needs `import {name};` at the top of the file"),
            })
        };
        let first = self.tables.arguments.len();
        let tree = &self.globals.tree;
        let result = match self.resolve(call.callee, how_to_import) {
            Some(Meaning::Method(callee)) => self.call_method(call, callee),
            Some(Meaning::Import { index, symbol, extension }) => {
                self.call_import(call, &tree.imports[index as usize], symbol, extension)
            }
            other => {
                if let Some(other) = other {
                    self.context.report(self.misuse(call.callee, other, "a method"));
                }
                self.untyped_arguments(call);
                Typed::UNKNOWN
            }
        };
        self.tables.arguments.truncate(first);
        result
    }

    fn call_method(&mut self, call: &Call, Callee { index, symbol, result, parameters }: Callee) -> Typed {
        // Methods get their symbols in the order of the source.
        if symbol > self.builder.function.symbol && !self.rules.has_package_scope {
            let message = format!("`{}` is called before it is declared", self.context.quote(call.callee.span));
            let problem = self.with_declaration(Problem::new(call.callee.span, message), call.callee);
            self.context.report(problem.help("move it above the method that calls it"));
        }
        let (globals, [first, end]) = (self.globals, parameters);
        let types = globals.parameter_types[first as usize..end as usize].iter().copied();
        self.typed_arguments(call, types, |number| globals.tree.methods[index as usize].parameters[number].ident.span);
        Typed { ty: result, value: self.invoke(call, symbol, self.rules.machine_type(result), Flags::NONE) }
    }

    fn call_import(&mut self, call: &Call, import: &Import, symbol: SymbolId, extension: Option<Op>) -> Typed {
        match import.parameters {
            Some(parameters) => {
                self.typed_arguments(call, parameters.iter().map(|&(ty, _)| ty), |number| parameters[number].1)
            }
            None => self.untyped_arguments(call),
        }
        if let Some(formats) = &self.globals.formats {
            self.check_format(formats, call);
        }
        let word = self.rules.word;
        let mut value = self.invoke(call, symbol, extension.map_or(word, |_| ir::Type::I32), Flags::FOREIGN);
        if let Some(extension) = extension {
            value = self.builder.convert(extension, value);
        } else if import.result == Type::Bool {
            // C defines only the low byte of a `bool`.
            let low_byte = self.builder.binary(Op::And, word, value, Value::small(0xff));
            value = self.builder.compare(word, Test::nonzero(word, low_byte));
        }
        Typed { ty: import.result, value }
    }

    #[cold]
    fn check_format(&mut self, formats: &Formats, call: &Call) {
        let tree = &self.globals.tree;
        let named = |ident: Ident| match self.tables.scopes.find(ident.name).map(|entry| entry.meaning) {
            Some(Meaning::Local { ty, .. } | Meaning::WatchedLocal { ty, .. } | Meaning::Global { ty, .. }) => {
                Argument::Scalar(ty)
            }
            Some(Meaning::Array { ty, .. }) => Argument::Array(ty),
            Some(Meaning::Method(callee)) => Argument::Scalar(callee.result),
            Some(Meaning::Import { index, .. }) => Argument::Scalar(tree.imports[index as usize].result),
            Some(Meaning::Ambiguous) | None => Argument::Scalar(Type::Unknown),
        };
        if let Some(Misfit::Undefined(misfit)) = formats.misfit(call, &named) {
            self.builder.position = call.callee.span.start;
            sanitizer::fail_with(self.builder, &misfit.message);
        }
    }

    /// Calls `symbol` with the arguments on top of the stack.
    fn invoke(&mut self, call: &Call, symbol: SymbolId, result: ir::Type, flags: Flags) -> Value {
        self.builder.position = call.callee.span.start;
        let callee = self.builder.address(symbol);
        let arguments = &self.tables.arguments[self.tables.arguments.len() - call.arguments.len()..];
        self.builder.call(callee, arguments, result, flags)
    }

    /// Pushes arguments of any type. An array stands for its address.
    fn untyped_arguments(&mut self, call: &Call) {
        for argument in call.arguments {
            let meaning = match argument.kind {
                ExprKind::Variable(ident) => self.tables.scopes.find(ident.name).map(|entry| entry.meaning),
                _ => None,
            };
            let value = match meaning {
                Some(Meaning::Array { storage, length, .. }) => {
                    self.stop_watching(storage, length);
                    let array = self.array_start(storage);
                    self.builder.expose(array)
                }
                _ => self.expression(argument).value,
            };
            self.tables.arguments.push(value);
        }
    }

    /// `declaration` tells where the parameter with a number is declared.
    fn typed_arguments(
        &mut self,
        call: &Call,
        parameters: impl ExactSizeIterator<Item = Type>,
        declaration: impl Fn(usize) -> Span,
    ) {
        if parameters.len() != call.arguments.len() {
            let callee = format!("`{}`", self.context.quote(call.callee.span));
            let problem = wrong_argument_count(&callee, call.callee.span, parameters.len(), call.arguments.len());
            self.context.report(self.with_declaration(problem, call.callee));
            return self.untyped_arguments(call);
        }
        for (number, (argument, expected)) in call.arguments.iter().zip(parameters).enumerate() {
            let found = self.operand(argument);
            let is_converted = self.rules.passes_bool_as_int && (found.ty, expected) == (Type::Bool, Type::Int);
            if Self::is_mismatch(expected, found.ty) && !is_converted {
                self.wrong_argument(call.callee, argument, found.ty, expected, declaration(number));
            }
            self.tables.arguments.push(found.value);
        }
    }

    #[cold]
    fn wrong_argument(&mut self, callee: Ident, argument: &Expr, found: Type, expected: Type, parameter: Span) {
        let what = format!("this argument of `{}`", self.context.quote(callee.span));
        let help = (found == Type::String).then_some("only an external function can take a string");
        self.context.report(
            mismatch(argument.span, &what, expected, found).related(parameter, "the parameter").maybe_help(help),
        );
    }
}
