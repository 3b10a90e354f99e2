//! Blocks, and the statements that have no blocks inside.

use super::intervals::Interval;
use super::scope::Binding;
use super::{Generator, Statements, require};
use crate::tree::Operator::{self, *};
use crate::tree::{Assignment, Block, Expr, Statement, Type};

const DEEPEST_NESTING: u32 = 5;

const SIMPLE: &Statements = &[
    (10, Generator::local),
    (20, Generator::assignment),
    (22, Generator::update),
    (12, Generator::store),
    (10, Generator::call_statement),
    (2, Generator::bounded_local),
    (3, Generator::exchange),
    (2, Generator::print),
];

const ANY: &Statements = &[
    (42, Generator::simple_statement),
    (22, Generator::branch),
    (20, Generator::any_loop),
    (16, Generator::array_work),
    (5, Generator::exit),
];

impl Generator {
    pub(super) fn statement(&mut self) {
        let has_room = self.routine.statements_left > 0 && self.position.nesting < DEEPEST_NESTING;
        self.write_from(if has_room { ANY } else { SIMPLE });
    }

    pub(super) fn simple_statement(&mut self) -> Option<()> {
        self.write_from(SIMPLE);
        Some(())
    }

    /// A few statements, which mostly leave no local unused.
    pub(super) fn statements(&mut self) {
        let first_local = self.scope.len();
        let most = if self.routine.statements_left > 0 { 4 } else { 1 };
        for _ in 0..self.dice.among(1..=most) {
            self.statement();
        }
        self.absorb_variables_from(first_local);
    }

    pub(super) fn any_block(&mut self) -> Block {
        self.nested(Self::statements)
    }

    pub(super) fn local(&mut self) -> Option<()> {
        let ty = self.value_type();
        let value =
            if ty.is_scalar() && self.dice.percent(10) { Expr::constant(&ty, 0) } else { self.any_expression(&ty) };
        self.declare(value);
        Some(())
    }

    fn bounded_local(&mut self) -> Option<()> {
        self.declare_within(&self.integer_type(), Interval::below(self.size()));
        Some(())
    }

    pub(super) fn declare_within(&mut self, ty: &Type, interval: Interval) -> Expr {
        let value = self.within(ty, interval, 2);
        let variable = self.declare_hidden(value);
        self.scope.push(Binding::within(variable.clone(), interval));
        variable
    }

    fn assignment(&mut self) -> Option<()> {
        let variable = self.writable_variable(&self.assignable())?;
        self.assign_anything(variable)
    }

    fn store(&mut self) -> Option<()> {
        let cell = self.cell(&self.assignable(), 2)?;
        self.assign_anything(cell)
    }

    fn assignable(&self) -> impl Fn(&Type) -> bool + use<> {
        let arrays_are_values = self.dialect.has_references;
        move |ty| arrays_are_values || ty.is_scalar()
    }

    pub(super) fn assign_anything(&mut self, place: Expr) -> Option<()> {
        let value = self.any_expression(&place.ty);
        self.emit(Statement::assign(place, value))
    }

    pub(super) fn update(&mut self) -> Option<()> {
        let place = self.place(&Type::is_integer)?;
        let operator = self.dice.pick(if self.dice.percent(70) { &[Add, Subtract] } else { self.dialect.arithmetic });
        let value = match self.dice.percent(12) {
            true => Expr::constant(&place.ty, 1),
            false => self.right_operand(operator, &place.ty, 2),
        };
        self.emit_update(place, operator, value)
    }

    pub(super) fn emit_update(&mut self, place: Expr, operator: Operator, value: Expr) -> Option<()> {
        self.emit(Statement::Assign(self.updating(place, operator, value, self.dice.percent(70))))
    }

    /// `place op= value` if that is preferred and the language has it, and otherwise `place = place op value`.
    pub(super) fn updating(&self, place: Expr, operator: Operator, value: Expr, prefers_compound: bool) -> Assignment {
        if prefers_compound && self.dialect.compound_assignments.contains(&operator) {
            Assignment { place, operator: Some(operator), value }
        } else {
            Assignment { place: place.clone(), operator: None, value: place.binary(operator, value) }
        }
    }

    /// In a loop, moving values round a circle makes a cycle among the moves on the back edge.
    fn exchange(&mut self) -> Option<()> {
        let first = self.place(&self.assignable())?;
        let mut places = vec![first.clone()];
        for _ in 0..self.dice.among(1..=4) {
            places.push(self.place(&|ty| *ty == first.ty)?);
        }
        self.rotate(&places);
        Some(())
    }

    pub(super) fn rotate(&mut self, places: &[Expr]) {
        let first_value = self.declare_hidden(places[0].clone());
        for (place, value) in places.iter().zip(places[1..].iter().chain([&first_value])) {
            self.emit(Statement::assign(place.clone(), value.clone()));
        }
    }

    fn print(&mut self) -> Option<()> {
        require(self.position.repeats <= 20)?;
        let values = if self.dice.percent(30) {
            (0..self.dice.among(2..=if self.style.is_portable { 5 } else { 12 }))
                .map(|_| self.variable(&Type::is_scalar))
                .collect::<Option<_>>()?
        } else {
            let ty = if self.dialect.has_references && self.dice.percent(40) { Type::Text } else { self.scalar_type() };
            vec![self.any_expression(&ty)]
        };
        self.spend(20);
        self.emit(Statement::Print(values))
    }
}
