//! The walk that finds likely mistakes in an Oat program that has no errors.

use super::ast::{
    Arm, Block, Call, Contents, Expr, ExprKind, Function, Item, Loop, Statement, StatementKind, TypeExpr,
};
use crate::front::Context;
use crate::front::lex::literal;
use crate::front::lex::token::Ident;
use crate::front::lower::scopes::Scopes;
use crate::front::oat::check::Rules;
use crate::front::parse::parser::Body;
use crate::front::warn::constants;
use crate::front::warn::faults::Faults;
use crate::front::warn::reach::{Reach, missing_result};
use crate::front::warn::usage::Usage;
use crate::options::Options;
use crate::source::{Problem, Span};

const ENTRY: &str = "a program starts at `int program(int argc, string[] argv)`";

/// What is known of a value before the program runs.
#[derive(Clone, Copy, Default)]
struct Known {
    number: Option<i64>,
    /// Of a new array.
    length: Option<i64>,
}

impl From<Option<i64>> for Known {
    fn from(number: Option<i64>) -> Self {
        Self { number, length: None }
    }
}

struct Variable<'a> {
    usage: Usage,
    /// Of the array that it starts with.
    length: Option<i64>,
    /// Faults, each with its function, if it is never assigned another.
    bad_indices: Vec<(&'a str, Problem)>,
}

struct Walker<'a> {
    rules: &'a Rules,
    context: Context<'a>,
    /// Indices into `variables`. Functions are not entered.
    scopes: Scopes<usize>,
    variables: Vec<Variable<'a>>,
    faults: Faults<'a>,
    /// The name of the function at hand.
    function: &'a str,
    reach: Reach,
    names_main: bool,
}

/// Reports each warning through `context`.
pub fn warn(dialect: &super::Dialect, items: &[Item], context: Context, options: &Options) {
    let (rules, scopes) = (&dialect.rules, Scopes::new());
    let mut walker = Walker {
        rules,
        context,
        scopes,
        variables: Vec::new(),
        faults: Faults::default(),
        function: "",
        reach: Reach::Live,
        names_main: false,
    };
    for item in items {
        if let Item::Global(ident, value) = item {
            walker.declaration(*ident, value);
        }
    }
    let functions = || items.iter().filter_map(|item| if let Item::Function(it) = *item { Some(it) } else { None });
    functions().for_each(|function| walker.function(function));
    let text = walker.context.text;
    let find = |name: &str| functions().find(|function| text[function.ident.span.range()] == *name);
    walker.entry_point(find("program"), find("main"));
    for Variable { usage, bad_indices, .. } in walker.variables {
        let bad_indices = bad_indices.into_iter().filter(|_| !usage.is_assigned);
        bad_indices.for_each(|(function, fault)| walker.faults.add(function, fault));
        usage.warning(text).into_iter().for_each(|problem| walker.context.report(problem));
    }
    let roots = match find("program") {
        Some(_) => options.exports.iter().map(String::as_str).chain(["program"]).collect(),
        None => functions().map(|function| &text[function.ident.span.range()]).collect(),
    };
    walker.faults.reachable(roots).into_iter().for_each(|fault| walker.context.report(fault));
}

impl<'a> Walker<'a> {
    fn entry_point(&mut self, program: Option<&Function>, main: Option<&Function>) {
        if let Some(main) = main.filter(|_| program.is_none() || !self.names_main) {
            self.context.report(Problem::new(main.ident.span, "`main` is not the entry point in Oat").help(ENTRY));
        }
        let Some(Function { ident, parameters, result, .. }) = program else { return };
        let types: Vec<_> = parameters.iter().map(|parameter| &parameter.ty).chain([result]).collect();
        if !matches!(types[..], [TypeExpr::Int, TypeExpr::Array(TypeExpr::String), TypeExpr::Int]) {
            self.context.report(Problem::new(ident.span, "`program` does not have the usual signature").help(ENTRY));
        }
    }

    fn function(&mut self, function: &Function) {
        let Body::Parsed { block, .. } = &function.body else { return };
        let outer = self.scopes.open();
        self.function = self.context.quote(function.ident.span);
        function.parameters.iter().for_each(|parameter| self.bind_excused(parameter.ident));
        self.reach = Reach::Live;
        self.block(block);
        self.scopes.close(outer);
        if self.reach.is_live() && !matches!(function.result, TypeExpr::Void) {
            let (name, consequence) = (function.ident.span, "it then returns 0, `false` or null");
            self.context.report(missing_result(self.context.quote(name), name, block.span, consequence));
        }
    }

    fn bind(&mut self, ident: Ident, usage: Usage, length: Option<i64>) {
        self.scopes.declare(ident, self.variables.len());
        self.variables.push(Variable { usage, length, bad_indices: Vec::new() });
    }

    fn bind_excused(&mut self, ident: Ident) {
        self.bind(ident, Usage::excused(ident.span), None);
    }

    fn declaration(&mut self, ident: Ident, value: &Expr) {
        let length = self.expression(value).length;
        // Version 2 has no other way to drop a result.
        let is_excused = matches!(value.kind, ExprKind::Call(_)) && !self.rules.may_drop_results;
        self.bind(ident, if is_excused { Usage::excused(ident.span) } else { Usage::new(ident.span) }, length);
    }

    /// The variable that `expr` is, if it is one.
    fn variable(&mut self, expr: &Expr) -> Option<&mut Variable<'a>> {
        let ExprKind::Variable(ident) = expr.kind else { return None };
        Some(&mut self.variables[self.scopes.find(ident.name)?.meaning])
    }

    fn block(&mut self, block: &Block) {
        let outer = self.scopes.open();
        block.statements.iter().for_each(|statement| self.statement(statement));
        self.scopes.close(outer);
    }

    fn statement(&mut self, statement: &Statement) {
        if let Some(problem) = self.reach.enter(statement.start, matches!(statement.kind, StatementKind::Return(_))) {
            self.context.report(problem);
        }
        match &statement.kind {
            StatementKind::Assign(target, value) => {
                match self.variable(target) {
                    Some(variable) => variable.usage.is_assigned = true,
                    None => _ = self.expression(target),
                }
                self.expression(value);
            }
            StatementKind::Declare(ident, value) => self.declaration(*ident, value),
            StatementKind::Return(value) => {
                value.inspect(|value| _ = self.expression(value));
                self.reach.stop(Reach::Left(statement.start));
            }
            StatementKind::Call(call) => self.call(call),
            StatementKind::If(arms, otherwise) => self.if_statement(arms, otherwise.as_ref()),
            StatementKind::Loop(repetition) => self.loop_statement(repetition, statement.start),
            StatementKind::Skipped => {}
        }
    }

    fn if_statement(&mut self, arms: &[Arm], otherwise: Option<&Block>) {
        let mut ends = Vec::new();
        for Arm { binding, tested, body } in arms {
            let (truth, before, outer) = (self.expression(tested).number, self.reach, self.scopes.open());
            binding.inspect(|binding| self.bind_excused(binding.ident));
            self.reach = before.assuming(truth, true);
            self.block(body);
            self.scopes.close(outer);
            ends.push(std::mem::replace(&mut self.reach, before.assuming(truth, false)));
        }
        otherwise.inspect(|otherwise| self.block(otherwise));
        self.reach = ends.into_iter().fold(self.reach, |later, end| end.join(later));
    }

    fn loop_statement(&mut self, repetition: &Loop, keyword: Span) {
        let (before, outer) = (self.reach, self.scopes.open());
        repetition.variables.iter().for_each(|(ident, value)| self.declaration(*ident, value));
        let truth = repetition.condition.map_or(Some(1), |condition| self.expression(&condition).number);
        self.reach = before.assuming(truth, true);
        self.block(&repetition.body);
        self.reach = self.reach.assuming(None, true);
        repetition.step.inspect(|step| self.statement(step));
        self.scopes.close(outer);
        self.reach = before;
        if truth == Some(1) {
            self.reach.stop(Reach::Looping(keyword));
        }
    }

    fn call(&mut self, Call { callee, arguments }: &Call) {
        match callee.kind {
            ExprKind::Variable(ident) if !self.rules.has_function_values => self.mention(ident),
            _ => _ = self.expression(callee),
        }
        arguments.iter().for_each(|argument| _ = self.expression(argument));
    }

    fn mention(&mut self, function: Ident) {
        let name = self.context.quote(function.span);
        self.names_main |= name == "main";
        if self.reach.is_live() {
            self.faults.mention(self.function, name);
        }
    }

    fn expression(&mut self, expr: &Expr) -> Known {
        match expr.kind {
            ExprKind::Null(_) | ExprKind::String(_) => {}
            ExprKind::Boolean(truth) => return Some(truth.into()).into(),
            ExprKind::Integer(digits) => {
                return literal::integer(self.context.quote(digits).as_bytes()).map(|bits| bits as i64).into();
            }
            ExprKind::Variable(ident) => match self.variable(expr) {
                Some(variable) => variable.usage.is_read = true,
                None => self.mention(ident),
            },
            ExprKind::NewArray(new) => return Known { number: None, length: self.contents(&new.contents) },
            ExprKind::NewStruct(new) => new.fields.iter().for_each(|(_, value)| _ = self.expression(value)),
            ExprKind::Index([array, index]) => self.index(array, index),
            ExprKind::Field(operand, _) | ExprKind::Length(operand) => _ = self.expression(operand),
            ExprKind::Call(call) => self.call(call),
            ExprKind::Unary(operator, operand) => {
                return constants::unary(operator, self.expression(operand).number).into();
            }
            ExprKind::Chain(first, links) => {
                let mut left = self.expression(first).number;
                for link in links {
                    left = constants::binary(link.operator, left, self.expression(link.operand).number);
                }
                return left.into();
            }
        }
        Known::default()
    }

    /// Gives the length of the new array, if that is a constant.
    fn contents(&mut self, contents: &Contents) -> Option<i64> {
        match contents {
            Contents::Listed(elements) => {
                elements.iter().for_each(|element| _ = self.expression(element));
                Some(elements.len() as i64)
            }
            Contents::Zeros { length } => self.expression(length).number,
            Contents::Computed { length, index, element } => {
                let (length, outer) = (self.expression(length).number, self.scopes.open());
                let before = self.reach;
                self.reach = before.assuming(length.map(|length| (length > 0).into()), true);
                self.bind_excused(*index);
                self.expression(element);
                self.scopes.close(outer);
                self.reach = before;
                length
            }
        }
    }

    fn index(&mut self, array: &Expr, index: &Expr) {
        let length = self.expression(array).length;
        let Some(value) = self.expression(index).number.filter(|_| self.reach.is_live()) else { return };
        let function = self.function;
        if value < 0 {
            self.faults
                .add(function, Problem::new(index.span, format!("index {value} is out of bounds for any array")));
        } else if let Some(variable) = self.variable(array) {
            let problem = variable.length.and_then(|length| constants::out_of_bounds(index.span, value, length));
            variable
                .bad_indices
                .extend(problem.map(|problem| (function, problem.related(variable.usage.span, "declared here"))));
        } else if let Some(problem) = length.and_then(|length| constants::out_of_bounds(index.span, value, length)) {
            self.faults.add(function, problem);
        }
    }
}
