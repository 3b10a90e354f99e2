//! Removes the pins, once nothing is going to move any more.

use super::Facts;
use super::rewrite::{Changes, Copier};
use super::workshop::Workshop;
use crate::ir::{Function, Op, Value};

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    function.insts.iter().any(|inst| inst.op == Op::Pin) && workshop.rewrite(function, &mut Unpinner)
}

struct Unpinner;

impl Changes for Unpinner {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        match copier.source.defined_by(value, Op::Pin) {
            Some(pin) => copier.get(pin.args[0]),
            None => copier.copy(value),
        }
    }
}
