//! Functions that give back their argument and leave a trace, which shows whether and when an operand was evaluated.

use super::scope::Binding;
use super::{Generator, Routine, require};
use crate::tree::{Expr, Form, Function, Statement, Type};

/// The steps of one call.
const COST: i64 = 30;

impl Generator {
    pub(super) fn add_probes(&mut self, checksum: &Expr) {
        for ty in [Type::Bool, self.integer_type()] {
            if self.dice.percent(if self.style.is_portable { (4 * self.style.size).min(40) } else { 15 }) {
                self.add_probe(ty, checksum);
            }
        }
    }

    fn add_probe(&mut self, ty: Type, checksum: &Expr) {
        let (id, name) = (self.program.functions.len(), self.fresh_name('p'));
        let parameter = Expr::variable(name, &ty);
        self.routine = Routine { checksum: Some(checksum.clone()), ..Routine::default() };
        let body = self.nested(|this| {
            match this.dice.percent(50) && this.style.is_portable {
                true => this.emit(Statement::Print(vec![parameter.clone()])),
                false if ty == Type::Bool => this.emit(this.mixing(Expr::constant(&checksum.ty, 2))),
                false => this.emit(this.mixing(parameter.clone())),
            };
            // The caller may have read this global already, or be about to.
            let is_open = |binding: &Binding| binding.interval.is_none() && binding.variable.ty == ty;
            if let Some(global) = this.binding(is_open).filter(|_| this.dice.percent(60)) {
                this.emit(Statement::assign(global.variable, parameter.clone()));
            }
            this.emit(Statement::Return(Some(parameter)));
        });
        let function = Function::new(id, vec![(name, ty.clone())], ty, body);
        self.probes.push(Expr::new(function.ty(), Form::Function(id), []));
        self.program.functions.push(function);
    }

    pub(super) fn probed(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        require(self.affordable(COST) > 0 && self.position.repeats <= 20)?;
        let probe = self.probes.iter().find(|probe| probe.ty.signature().result == *ty)?.clone();
        self.spend(COST);
        Some(probe.call([self.expression(ty, depth)]))
    }
}
