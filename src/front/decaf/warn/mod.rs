//! The walk that finds likely mistakes in a Decaf program that has no errors.

mod expressions;
mod statements;
mod walker;

use self::walker::{Meaning, Walker};
use super::Rules;
use super::ast::{Import, Method, Program, Type};
use crate::front::Context;
use crate::front::parse::parser::Body;
use crate::front::warn::reach::{Reach, missing_result};
use crate::options::Options;
use crate::source::Problem;

/// Reports each warning through `context`.
pub fn warn(rules: &Rules, program: &Program, context: Context, options: &Options) {
    let mut walker = Walker::new(rules, program, context, options);
    for import in program.imports {
        walker.scopes.declare(import.ident, Meaning::Import(import.result));
    }
    program.fields.iter().for_each(|field| walker.declare(field, true));
    for method in program.methods {
        walker.scopes.declare(method.ident, Meaning::Method(method.result));
    }
    program.imports.iter().for_each(|import| walker.import(import));
    program.methods.iter().for_each(|method| walker.method(method));
    walker.finish(&options.exports);
}

impl Walker<'_> {
    fn import(&mut self, import: &Import) {
        let name = self.context.quote(import.ident.span);
        let (Some(supplied), Some(parameters)) = (self.rules.library_signature(name), import.parameters) else {
            return;
        };
        let types: Vec<_> = parameters.iter().map(|(ty, _)| ty.name()).collect();
        let is_hidden = matches!(self.meaning(import.ident), Some(Meaning::Method(_)));
        if format!("({}) {}", types.join(", "), import.result.name()) != supplied && !is_hidden {
            let problem = Problem::new(import.ident.span, format!("this contradicts the library's `{name}`"));
            self.context.report(problem.help(format!("declare it as `extern func {name}{supplied};`")));
        }
    }

    fn method(&mut self, method: &Method) {
        let Body::Parsed { block, .. } = method.body else { return };
        let (name, outer) = (self.context.quote(method.ident.span), self.scopes.open());
        self.method = name;
        method.parameters.iter().for_each(|parameter| self.declare_parameter(parameter));
        self.reach = Reach::Live;
        self.block(block);
        self.scopes.close(outer);

        // As in C, `main` has no need to say that all went well.
        if self.reach.is_live() && method.result != Type::Void && (name, method.result) != ("main", Type::Int) {
            let consequence = match method.result {
                _ if !self.rules.has_default_results => "to get there is a run-time error",
                Type::Bool => "it then returns `true`",
                _ => "it then returns 0",
            };
            self.context.report(missing_result(name, method.ident.span, block.span, consequence));
        }
    }
}
