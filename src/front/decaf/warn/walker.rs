//! The state of the walk for warnings, and what it knows of variables.

use crate::front::Context;
use crate::front::decaf::Rules;
use crate::front::decaf::ast::{Declaration, Parameter, Program, Type};
use crate::front::decaf::check::{Argument, Formats, array_length};
use crate::front::lex::token::Ident;
use crate::front::lower::scopes::Scopes;
use crate::front::warn::faults::Faults;
use crate::front::warn::reach::Reach;
use crate::front::warn::unset::Unset;
use crate::front::warn::usage::Usage;
use crate::options::Options;
use crate::source::Problem;

#[derive(Clone, Copy)]
pub enum Meaning {
    /// An index into [`Walker::variables`].
    Variable(usize),
    /// These two have the type of their result.
    Method(Type),
    Import(Type),
}

pub struct Variable<'a> {
    ty: Type,
    pub length: Option<u64>,
    pub usage: Usage,
    /// The method that declares it.
    owner: &'a str,
}

pub struct Walker<'a> {
    pub rules: &'a Rules,
    pub context: Context<'a>,
    pub formats: Formats<'a>,
    pub scopes: Scopes<Meaning>,
    /// All that have been declared so far, in any scope.
    pub variables: Vec<Variable<'a>>,
    pub unset: Unset,
    pub faults: Faults<'a>,
    /// The name of the method at hand.
    pub method: &'a str,
    pub reach: Reach,
    /// Whether this is the right side of a `&&` or a `||`, where tests of short-circuiting put what must never run.
    pub is_guarded: bool,
    /// Whether control can get to a `break`, and to a `continue`, of the innermost loop.
    pub can_break: bool,
    pub can_continue: bool,
}

impl<'a> Walker<'a> {
    pub fn new(rules: &'a Rules, program: &Program, context: Context<'a>, options: &Options) -> Self {
        Self {
            rules,
            formats: Formats::new(context.text, rules, program.imports, options),
            context,
            scopes: Scopes::new(),
            variables: Vec::new(),
            unset: Unset::default(),
            faults: Faults::default(),
            method: "",
            reach: Reach::Live,
            is_guarded: false,
            can_break: false,
            can_continue: false,
        }
    }

    pub fn declare(&mut self, &Declaration { ident, ty, length, .. }: &Declaration, is_global: bool) {
        let length = length.map(|digits| array_length(digits, self.rules, &mut self.context));
        self.bind(
            ident,
            Variable { ty, length, usage: Usage::new(ident.span), owner: self.method },
            is_global || self.rules.clears_locals,
        );
    }

    pub fn declare_parameter(&mut self, &Parameter { ident, ty }: &Parameter) {
        self.bind(ident, Variable { ty, length: None, usage: Usage::excused(ident.span), owner: self.method }, true);
    }

    fn bind(&mut self, ident: Ident, variable: Variable<'a>, is_set: bool) {
        self.scopes.declare(ident, Meaning::Variable(self.variables.len()));
        self.variables.push(variable);
        self.unset.declare(is_set);
    }

    pub fn meaning(&self, ident: Ident) -> Option<Meaning> {
        self.scopes.find(ident.name).map(|entry| entry.meaning)
    }

    /// The number of the variable that `ident` names.
    pub fn variable(&self, ident: Ident) -> Option<usize> {
        if let Meaning::Variable(number) = self.meaning(ident)? { Some(number) } else { None }
    }

    pub fn argument(&self, ident: Ident) -> Argument {
        match self.meaning(ident) {
            Some(Meaning::Variable(number)) => {
                let Variable { ty, length, .. } = self.variables[number];
                length.map_or(Argument::Scalar(ty), |_| Argument::Array(ty))
            }
            Some(Meaning::Method(result) | Meaning::Import(result)) => Argument::Scalar(result),
            None => Argument::Scalar(Type::Unknown),
        }
    }

    /// Reports what would go wrong here, if control can get here.
    pub fn report_if_live(&mut self, problem: Option<Problem>) {
        if let Some(problem) = problem.filter(|_| self.reach.is_live()) {
            self.faults.add(self.method, problem);
        }
    }

    pub fn finish(mut self, exports: &'a [String]) {
        for (number, span) in self.unset.finish() {
            let (name, variable) = (self.context.quote(span), &self.variables[number]);
            let message = match variable.length {
                Some(_) => format!("`{name}` is read before any of its elements is set"),
                None => format!("`{name}` is read before it is set"),
            };
            let problem = Problem::new(span, message).related(variable.usage.span, "declared here");
            let help = "the language gives a local no first value, so compilers differ on it";
            self.faults.add(variable.owner, problem.help(help));
        }
        let roots = exports.iter().map(String::as_str).chain(["main"]).collect();
        self.faults.reachable(roots).into_iter().for_each(|fault| self.context.report(fault));
        let text = self.context.text;
        self.variables
            .iter()
            .filter_map(|variable| variable.usage.warning(text))
            .for_each(|it| self.context.report(it));
    }
}
