//! Whole functions: small ones to inline, large ones to spill, recursive ones, and the entry point.

use super::calls::{Callee, POINTER_TARGET_BUDGET};
use super::intervals::Interval;
use super::kernels::Trial;
use super::scope::Binding;
use super::{Generator, Routine};
use crate::dialect::FallingOff;
use crate::tree::Operator::*;
use crate::tree::{Block, Expr, Form, Function, Signature, Statement, Type};

const MOST_PARAMETERS: i64 = 12;
/// The statements and the steps that a function may be given.
const SHARES: [(i64, i64); 6] = [(0, 100), (2, 200), (4, 400), (10, 1_500), (22, 8_000), (45, 30_000)];
const MAIN_BUDGET: i64 = 80_000;

impl Generator {
    /// All but the entry point.
    pub(super) fn functions(&mut self, count: i64, checksum: &Expr) {
        for target in self.pointer_targets.clone() {
            if matches!(target.form, Form::Function(_)) {
                self.routine = Routine { statements_left: 2, budget: POINTER_TARGET_BUDGET, ..Routine::default() };
                self.function(target.ty.signature(), checksum, None);
            }
        }
        if count > 0 {
            self.add_probes(checksum);
        }
        for _ in 0..self.dice.among(-1..=self.style.scaled(count.min(3))) {
            self.add_leaf();
        }
        for _ in 0..count {
            let shares = SHARES.iter().filter(|(statements, _)| *statements <= self.style.scaled(50));
            let (statements_left, budget) = *self.dice.any(shares).expect("the first share always fits");
            self.routine = Routine { statements_left, budget, may_call_pointers: true, ..Routine::default() };
            let mut signature = self.signature();
            let is_recursive = budget <= 1_500 && self.dice.percent(30);
            if is_recursive {
                signature.parameters.truncate(MOST_PARAMETERS as usize - 1);
                signature.parameters.insert(0, self.dialect.int());
            }
            let depths = is_recursive.then(|| Interval::below(self.dice.pick(&[3, 4, 6, 12, 25])));
            self.function(&signature, checksum, depths);
        }
    }

    pub(super) fn signature(&self) -> Signature {
        let count = self.dice.among(0..=if self.dice.percent(30) { MOST_PARAMETERS } else { 3 });
        let result = if self.dice.percent(20) { Type::Void } else { self.value_type() };
        Signature { parameters: (0..count).map(|_| self.value_type()).collect(), result }
    }

    /// Adds the next function to the program. Its first parameter counts down the recursion, if it has `depths`.
    fn function(&mut self, signature: &Signature, global_checksum: &Expr, depths: Option<Interval>) {
        let id = self.program.functions.len();
        let ty = Type::function(signature.parameters.clone(), signature.result.clone());
        let function = Expr::new(ty, Form::Function(id), []);
        let parameters: Vec<_> = signature.parameters.iter().map(|ty| (self.fresh_name('p'), ty.clone())).collect();

        // Seeing only some globals, or none, gives functions different effects for the optimiser to tell apart.
        let globals = self.scope.clone();
        let share_seen = self.dice.pick(&[0, 30, 70, 100]);
        self.scope.retain(|_| self.dice.percent(share_seen));
        let first_local = self.scope.len();
        self.scope.extend(parameters.iter().enumerate().map(|(position, (name, ty))| Binding {
            variable: Expr::variable(*name, ty),
            interval: depths.filter(|_| position == 0),
        }));

        let mut activations = 1;
        let body = self.nested(|this| {
            this.begin(&signature.result, global_checksum);
            match depths {
                Some(depths) => activations = this.recursive_body(&function, first_local, depths),
                None => this.plain_body(&signature.result, first_local),
            }
        });
        self.scope = globals;
        self.callees.push(Callee { function, cost: self.routine.cost * activations, depths });
        self.program.functions.push(Function::new(id, parameters, signature.result.clone(), body));
    }

    fn begin(&mut self, result: &Type, global_checksum: &Expr) {
        self.routine.result = Some(result.clone());
        let keeps_own_checksum = result.is_integer() && self.dice.percent(80);
        self.routine.checksum = Some(match keeps_own_checksum {
            true => self.declare_hidden(Expr::constant(&global_checksum.ty, 0)),
            false => global_checksum.clone(),
        });
    }

    fn plain_body(&mut self, result: &Type, first_local: usize) {
        if self.routine.statements_left > 0 || *result == Type::Void {
            self.work();
            self.absorb_variables_from(first_local);
        }
        let last = self.returning(result);
        let may_fall_off = match self.dialect.falling_off {
            FallingOff::Illegal => false,
            FallingOff::GivesDefault => self.strays(10),
            FallingOff::Fails(_) => self.takes_chance() || self.takes_chance(),
        };
        if may_fall_off {
            let condition = self.rare_condition().unary(Form::Not);
            self.emit(Statement::when(condition, vec![last]));
        } else if self.dice.percent(25) {
            let (condition, otherwise) = (self.condition(), vec![self.returning(result)]);
            self.emit(Statement::If { condition, then: vec![last], otherwise });
        } else if *result != Type::Void || self.dialect.falling_off == FallingOff::Illegal {
            self.emit(last);
        }
    }

    /// Declares locals, at times more than there are registers, and uses up the function's share of statements.
    fn work(&mut self) {
        let share = self.routine.statements_left;
        let is_crowded = self.style.is_portable && self.style.size >= 5 && self.dice.percent(5);
        for _ in 0..self.dice.among(if is_crowded { 15..=22 } else { 0..=(share * 2 / 3).min(22) }) {
            self.local();
        }
        self.routine.statements_left = share;
        self.statement();
        while self.routine.statements_left > 0 {
            self.statement();
        }
    }

    pub(super) fn returning(&mut self, result: &Type) -> Statement {
        if *result == Type::Void {
            return Statement::Return(None);
        }
        let value = self.any_expression(result);
        Statement::Return(Some(self.with_checksum(value)))
    }

    /// Adds in the checksum if it is a local, which would otherwise be lost.
    fn with_checksum(&self, value: Expr) -> Expr {
        let checksum = Binding::writable(self.checksum());
        if checksum.is_global() {
            return value;
        }
        // A cast alone would drop the upper half.
        let fitted = match checksum.variable {
            wide if wide.ty != value.ty => wide.with(Remainder, value.ty.largest()).cast(&value.ty),
            same_width => same_width,
        };
        value.binary(Add, fitted)
    }

    /// Ends in a tail call, a call whose result is accumulated, or two calls. Returns the most activations it can have.
    fn recursive_body(&mut self, function: &Expr, first_local: usize, depths: Interval) -> i64 {
        let Signature { parameters, result } = function.ty.signature();
        let level = self.scope[first_local].variable.clone();
        let base_case = vec![self.returning(result)];
        self.emit(Statement::when(level.clone().with(LessOrEqual, 0), base_case));
        if self.routine.statements_left > 0 {
            self.statements();
        }
        let recurse = |this: &mut Self, descent: i64| {
            function.clone().call(this.arguments(Some(level.clone().plus(-descent)), parameters, 1))
        };
        let is_tree = depths.count <= 6 && self.dice.percent(60);
        let first = recurse(self, 1);
        if *result == Type::Void {
            self.emit(Statement::Call(first));
            if is_tree {
                self.statement();
                let second = recurse(self, 1);
                self.emit(Statement::Call(second));
            }
            self.emit(Statement::Return(None));
        } else {
            let operator =
                self.dice.pick(if result.is_integer() { &[Add, Add, Multiply, Subtract] } else { &[And, Or] });
            let value = match self.dice.among(1..=4) {
                _ if !result.is_scalar() => first,
                descent @ 1..=2 if is_tree => first.binary(operator, recurse(self, descent)),
                1 => first.binary(operator, self.expression(result, 1)),
                2 | 3 => {
                    let term = self.expression(result, 1);
                    self.with_checksum(term).binary(operator, first)
                }
                _ => first,
            };
            self.emit(Statement::Return(Some(value)));
        }
        if is_tree { 1 << depths.count } else { depths.count }
    }

    /// Calls every function, and prints the checksum as it goes, so that a failed check hides little.
    pub(super) fn main(&mut self, checksum: &Expr, setup: Block, trials: &[Trial]) {
        let result = if self.dialect.main_has_result { self.dialect.int() } else { Type::Void };
        let checksum_line = Statement::Print(vec![checksum.clone()]);
        self.routine = Routine {
            checksum: Some(checksum.clone()),
            may_call_pointers: true,
            budget: if self.style.is_portable { MAIN_BUDGET / 4 } else { MAIN_BUDGET },
            ..Routine::default()
        };
        let body = self.nested(|this| {
            this.block = setup;
            if !this.dialect.has_references {
                this.enliven_globals();
            }
            this.run_trials(trials);
            if this.callees.is_empty() && trials.is_empty() {
                this.routine.statements_left = this.dice.among(0..=2 + this.style.scaled(20));
                this.work();
            }
            for callee in this.dice.shuffled(this.callees.clone()) {
                this.routine.statements_left = this.dice.among(0..=this.style.scaled(10));
                this.work();
                for _ in 0..this.affordable(callee.cost * 4).clamp(1, 2) {
                    match this.call(callee.clone(), 1) {
                        call if call.ty == Type::Void => _ = this.emit(Statement::Call(call)),
                        call => {
                            let outcome = this.declare(call);
                            this.absorb(outcome, 1);
                        }
                    }
                }
                this.emit(checksum_line.clone());
            }
            this.routine.budget = this.routine.cost + MAIN_BUDGET;
            this.absorb_variables_from(0);
            this.emit(checksum_line);
            if result != Type::Void {
                // A shell takes a status from 126 up for its own failure, or for a signal.
                let status = if this.style.is_portable { this.modulo(checksum, 50) + 50 } else { checksum.clone() };
                this.emit(Statement::Return(Some(status)));
            }
        });
        self.program.functions.push(Function::new(self.program.functions.len(), Vec::new(), result, body));
    }

    /// Decaf's globals start as zeros, on which wrong code often gets the right answer.
    fn enliven_globals(&mut self) {
        for Binding { variable, interval } in self.scope.clone() {
            let is_long = self.long_array.as_ref().is_some_and(|array| array.form == variable.form);
            if interval.is_some() || is_long || self.strays(15) {
                continue;
            }
            match variable.ty.is_array() {
                true => self.fill_array(&variable),
                false => self.emit(Statement::assign(variable.clone(), self.constant(&variable.ty))),
            };
        }
    }
}
