//! One random function, whose work is neither dead nor constant.
//!
//! Every operation has a variable among its operands, a value is overwritten only after something has read it, and the
//! result takes in whatever is still unread. Calls with effects stand alone, since C leaves the order of
//! operands open.

use std::ops::RangeInclusive;

use super::names::pick;
use super::program::{ARRAY_LENGTH, Program};
use super::{Style, helper};

const COUNTERS: [&str; 2] = ["i", "j"];
const MAX_NESTING: usize = 2;
/// Together with loops that call only helpers, this keeps the program's run short.
const MAX_CALL_DEPTH: u32 = 2;
/// Functions mostly call their neighbours.
const CALLEES_IN_VIEW: usize = 40;

#[derive(Clone)]
pub struct Function {
    pub name: String,
    pub parameters: usize,
    /// The longest chain of calls below it.
    call_depth: u32,
}

/// What sets the styles apart.
struct Proportions {
    locals: RangeInclusive<usize>,
    statements: RangeInclusive<usize>,
    terms: RangeInclusive<usize>,
    /// The share of statements that are branches, loops or calls.
    control_percent: u32,
}

const DENSE: Proportions = Proportions { locals: 8..=16, statements: 150..=350, terms: 2..=5, control_percent: 8 };
const ORDINARY: Proportions = Proportions { locals: 1..=3, statements: 2..=6, terms: 1..=2, control_percent: 55 };

struct Body<'a> {
    program: &'a mut Program,
    proportions: Proportions,
    /// The parameters and locals that have a value.
    variables: Vec<&'static str>,
    unread: Vec<&'static str>,
    last_read: &'static str,
    /// The few globals that this function works on.
    scalar: String,
    arrays: [String; 2],
    loops: usize,
    nesting: usize,
    call_depth: u32,
}

pub fn write(program: &mut Program) -> Function {
    let proportions = if program.style == Style::Dense { DENSE } else { ORDINARY };
    let Program { rng, names, out, .. } = program;
    let name = names.function(rng);
    let (parameter_count, local_count) = (rng.usize(1..=4), rng.usize(proportions.locals.clone()));
    let variables = names.locals(rng, parameter_count + local_count);
    let (parameters, locals) = variables.split_at(parameter_count);

    out.blank_line();
    if rng.bool() {
        out.comment(&format!("Works out the {} from the {}.", locals[0], parameters.join(" and the ")));
    }
    out.open_function(&name, parameters);
    out.declare_locals(&[locals, &COUNTERS].concat());

    let mut body = Body {
        scalar: pick(rng, &program.scalars).clone(),
        arrays: [(); 2].map(|()| pick(rng, &program.arrays).clone()),
        program,
        proportions,
        variables: parameters.to_vec(),
        unread: parameters.to_vec(),
        last_read: "",
        loops: 0,
        nesting: 0,
        call_depth: 0,
    };
    body.write(locals);
    Function { name, parameters: parameter_count, call_depth: body.call_depth }
}

/// Statements.
impl Body<'_> {
    fn write(&mut self, locals: &[&'static str]) {
        for &local in locals {
            let value = self.expression();
            self.program.out.initialise(local, &value);
            self.variables.push(local);
            self.unread.push(local);
        }
        for _ in 0..self.program.rng.usize(self.proportions.statements.clone()) {
            self.statement();
        }
        let result = if self.unread.is_empty() { self.expression() } else { self.unread.join(" + ") };
        self.program.out.return_value(&result);
        self.program.out.close();
    }

    fn statement(&mut self) {
        if self.nesting == MAX_NESTING || !self.chance(self.proportions.control_percent >> self.nesting) {
            return self.assignment();
        }
        match self.program.rng.u32(..10) {
            0..3 => self.if_statement(),
            3..6 => self.for_loop(),
            6 if self.program.style != Style::Dense && self.nesting == 0 => self.early_return(),
            _ if self.loops == 0 => self.call(),
            _ => self.if_statement(),
        }
    }

    fn block(&mut self) {
        self.nesting += 1;
        for _ in 0..self.program.rng.usize(1..=2) {
            self.statement();
        }
        self.nesting -= 1;
    }

    fn if_statement(&mut self) {
        self.open_if();
        self.block();
        if self.chance(35) {
            self.program.out.open_else();
            self.block();
        }
        self.program.out.close();
    }

    fn early_return(&mut self) {
        self.open_if();
        let result = *pick(&mut self.program.rng, &self.variables);
        self.program.out.return_value(result);
        self.program.out.close();
    }

    fn open_if(&mut self) {
        let mut condition = self.comparison();
        if self.chance(25) {
            let connective = *pick(&mut self.program.rng, &self.program.out.dialect.and_or());
            condition = format!("{condition} {connective} {}", self.comparison());
        }
        self.program.out.open(&format!("if ({condition})"));
    }

    fn for_loop(&mut self) {
        self.program.out.open_for(COUNTERS[self.loops], self.program.rng.u32(20..=ARRAY_LENGTH));
        self.loops += 1;
        self.block();
        self.loops -= 1;
        self.program.out.close();
    }

    fn call(&mut self) {
        let neighbours = self.program.functions.iter().rev().take(CALLEES_IN_VIEW);
        let callees: Vec<&Function> = neighbours.filter(|callee| callee.call_depth < MAX_CALL_DEPTH).collect();
        let Some(callee) = self.program.rng.choice(callees).cloned() else { return self.assignment() };
        self.call_depth = self.call_depth.max(callee.call_depth + 1);
        let arguments: Vec<String> = (0..callee.parameters).map(|_| self.term(0)).collect();
        self.assign_variable(&format!("{}({})", callee.name, arguments.join(", ")));
    }

    fn assignment(&mut self) {
        let value = self.expression();
        match self.program.rng.u32(..10) {
            0 => self.program.out.add_to(&self.scalar, &value),
            1..3 => {
                let element = self.element();
                self.program.out.add_to(&element, &value);
            }
            _ => self.assign_variable(&value),
        }
    }

    /// Adds to the variable where replacing it would waste its value, or that of the loop's earlier rounds.
    fn assign_variable(&mut self, value: &str) {
        let variable = *pick(&mut self.program.rng, &self.variables);
        let is_unread = self.unread.contains(&variable);
        if is_unread || self.loops > 0 || value == variable {
            self.program.out.add_to(variable, value);
        } else {
            self.program.out.assign(variable, value);
        }
        if !is_unread {
            self.unread.push(variable);
        }
    }
}

/// Expressions.
impl Body<'_> {
    fn comparison(&mut self) -> String {
        let operator = *pick(&mut self.program.rng, &["<", "<", ">", ">", "<=", ">=", "==", "!="]);
        let left = self.variable();
        let right = if self.chance(50) { self.constant().to_string() } else { self.operand(0) };
        format!("{left} {operator} {right}")
    }

    fn expression(&mut self) -> String {
        if self.loops > 0 && self.program.style == Style::Helpers && self.chance(70) {
            return self.helper_call();
        }
        let terms = self.program.rng.usize(self.proportions.terms.clone());
        self.sum(terms, 1)
    }

    fn helper_call(&mut self) -> String {
        let arguments = [(); helper::PARAMETERS].map(|()| self.term(0));
        let Program { rng, helpers, .. } = &mut *self.program;
        format!("{}({})", pick(rng, &helpers[helpers.len().saturating_sub(CALLEES_IN_VIEW)..]), arguments.join(", "))
    }

    /// `parentheses` is how many more levels of them may open.
    fn sum(&mut self, terms: usize, parentheses: u32) -> String {
        let mut sum = self.term(parentheses);
        for _ in 1..terms {
            sum += if self.chance(60) { " + " } else { " - " };
            sum += &if self.chance(15) { self.constant().to_string() } else { self.term(parentheses) };
        }
        sum
    }

    fn term(&mut self, parentheses: u32) -> String {
        let (left, dialect) = (self.operand(parentheses), self.program.out.dialect);
        match self.program.rng.u32(..100) {
            0..18 => format!("{left} * {}", self.constant()),
            18..30 => format!("{left} * {}", self.operand(parentheses)),
            30..35 => dialect.quotient(&left, self.constant()),
            35..39 => dialect.remainder(&left, self.constant()),
            _ => left,
        }
    }

    fn operand(&mut self, parentheses: u32) -> String {
        match self.program.rng.u32(..100) {
            0..12 if parentheses > 0 => format!("({})", self.sum(2, parentheses - 1)),
            12..18 => self.scalar.clone(),
            18..26 => self.element(),
            26..60 if self.loops > 0 => self.element(),
            _ => self.variable().to_owned(),
        }
    }

    fn element(&mut self) -> String {
        let index = match self.program.rng.choice(&COUNTERS[..self.loops]) {
            Some(counter) if self.chance(80) => counter.to_string(),
            Some(counter) => {
                let shifted = format!("({counter} + {})", self.constant());
                self.program.out.dialect.remainder(&shifted, ARRAY_LENGTH)
            }
            None => self.program.rng.u32(..ARRAY_LENGTH).to_string(),
        };
        format!("{}[{index}]", pick(&mut self.program.rng, &self.arrays))
    }

    /// Avoids naming one variable twice in a row, since `x - x` and `x < x` are constants.
    fn variable(&mut self) -> &'static str {
        let others: Vec<_> = self.variables.iter().copied().filter(|&other| other != self.last_read).collect();
        self.last_read = self.program.rng.choice(others).unwrap_or(self.last_read);
        self.unread.retain(|&other| other != self.last_read);
        self.last_read
    }

    fn constant(&mut self) -> u32 {
        let limit = *pick(&mut self.program.rng, &[5, 10, 32, 1000]);
        self.program.rng.u32(2..=limit)
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.program.rng.u32(..100) < percent
    }
}
