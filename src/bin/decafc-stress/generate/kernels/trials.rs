//! The entry point's part: fills a kernel's arrays, calls it, and folds what it has done into the checksum.

use std::mem;

use super::super::Generator;
use super::super::loops::Course;
use super::buffers::{Buffer, Contents};
use crate::tree::{Expr, Form, Name, Statement, Type};

/// The plan for calling one kernel.
pub struct Trial {
    pub(super) callee: Expr,
    pub(super) calls: usize,
    pub(super) ports: Vec<Port>,
    pub(super) buffers: Vec<Buffer>,
    /// Whether the kernel leaves that to its caller.
    pub(super) digests_buffers: bool,
}

/// A parameter or a global through which a kernel is given something.
pub struct Port {
    pub variable: Expr,
    pub is_parameter: bool,
    pub argument: Argument,
}

pub enum Argument {
    /// By call.
    Numbers(Vec<i64>),
    /// A position among the kernel's buffers.
    Buffer(usize),
}

impl Port {
    pub fn parameter(&self) -> Option<(Name, Type)> {
        let Form::Variable(name) = self.variable.form else { unreachable!("a port is a variable") };
        self.is_parameter.then(|| (name, self.variable.ty.clone()))
    }
}

impl Generator {
    pub fn run_trials(&mut self, trials: &[Trial]) {
        if trials.is_empty() {
            return;
        }
        // Each kernel has sized its own arrays to what can be afforded.
        let (cost, budget) = (self.routine.cost, mem::replace(&mut self.routine.budget, i64::MAX));
        let zero = self.opaque_zero();
        for trial in trials {
            self.scoped(|this| this.run_trial(trial, &zero));
            self.emit(Statement::Print(vec![self.checksum()]));
        }
        (self.routine.cost, self.routine.budget) = (cost, budget);
    }

    /// A variable that is zero for reasons that no optimiser follows: it is the end of a chaotic sequence, less that.
    fn opaque_zero(&mut self) -> Expr {
        const TURNS: i64 = 41;
        const MODULUS: i64 = 1024;
        let int = self.dialect.int();
        let (state, zero) = (self.declare_hidden(Expr::constant(&int, 3)), self.global(Expr::constant(&int, 0)));
        self.repeat(Course::up_to(Expr::constant(&int, TURNS), TURNS), |this, counter, _| {
            this.emit(Statement::assign(state.clone(), this.modulo(&(&state * &state + counter), MODULUS)));
        });
        let last = (0..TURNS).fold(3, |state, turn| (state * state + turn) % MODULUS);
        self.emit(Statement::assign(zero.clone(), state - last));
        zero
    }

    /// `zero` hides the arguments from the optimiser.
    fn run_trial(&mut self, trial: &Trial, zero: &Expr) {
        let arrays: Vec<_> = trial.buffers.iter().map(|buffer| self.prepared(buffer)).collect();
        let literal_share = self.dice.pick(&[0, 0, 0, 50, 100]);
        let aliasing = self.dice.pick(&[10, 20, 60]);
        for call in 0..trial.calls {
            let mut arguments = Vec::new();
            for Port { variable, is_parameter, argument } in &trial.ports {
                let value = match argument {
                    Argument::Numbers(values) if self.dice.percent(literal_share) => {
                        Expr::constant(&variable.ty, values[call])
                    }
                    Argument::Numbers(values) if variable.ty == Type::Bool => zero.below(values[call]),
                    Argument::Numbers(values) => zero.clone().cast(&variable.ty) + values[call],
                    Argument::Buffer(position) => self.array_or_alias(trial, &arrays, *position, aliasing),
                };
                match is_parameter {
                    true => arguments.push(value),
                    false => _ = self.emit(Statement::assign(variable.clone(), value)),
                }
            }
            let outcome = self.declare_hidden(trial.callee.clone().call(arguments));
            if self.dice.percent(97) {
                self.absorb(outcome, 0);
            }
            for (buffer, array) in trial.buffers.iter().zip(&arrays) {
                if let Some(array) = array.as_ref().filter(|_| trial.digests_buffers && buffer.is_written) {
                    self.absorb(array.clone(), 1);
                }
            }
        }
    }

    /// The filled array as the entry point names it, unless it is the kernel's own.
    fn prepared(&mut self, Buffer { array, contents, is_local, .. }: &Buffer) -> Option<Expr> {
        if *is_local {
            return None;
        }
        if !self.dialect.has_references {
            self.fill_with(array, *contents);
            return Some(array.clone());
        }
        let array = Expr::variable(self.fresh_name('v'), &array.ty);
        self.declare_filled(&array, *contents);
        if array.ty.element().is_array() && self.dice.percent(25) {
            self.share_row(&array, &array);
        }
        Some(array)
    }

    /// Now and then, one array serves as two, or two tables have a row in common.
    fn array_or_alias(&mut self, trial: &Trial, arrays: &[Option<Expr>], position: usize, chance: i64) -> Expr {
        let own = arrays[position].clone().expect("an array that is passed is the caller's");
        let may_be_shared = |position: usize| !matches!(trial.buffers[position].contents, Contents::Indices(_));
        let others = (0..arrays.len()).filter(|&other| other != position && may_be_shared(other));
        let others = others.filter_map(|other| arrays[other].clone()).filter(|other| can_stand_for(&other.ty, &own.ty));
        match self.dice.any(others).filter(|_| may_be_shared(position) && self.dice.percent(chance)) {
            Some(other) if own.ty.element().is_array() && self.dice.percent(50) => {
                self.share_row(&own, &other);
                own
            }
            alias => alias.unwrap_or(own),
        }
    }

    fn share_row(&mut self, table: &Expr, donor: &Expr) {
        let [row, shared] = [table, donor].map(|table| {
            let last = (table.ty.length() - 1).min(self.dice.pick(&[3, 100]));
            table.cell(&Expr::constant(&Type::I64, self.dice.among(0..=last)))
        });
        self.emit(Statement::assign(row, shared));
    }
}

/// Whether an array has the same type, and is as long in each dimension.
fn can_stand_for(given: &Type, wanted: &Type) -> bool {
    match (given, wanted) {
        (Type::Array(own, length), Type::Array(other, least)) => length >= least && can_stand_for(own, other),
        _ => given == wanted,
    }
}
