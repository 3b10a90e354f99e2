//! Removes the pins, and unties loads from their checks, once nothing is going to move any more.

use crate::ir::{Function, Inst, Op, Safety, Value};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    function.insts.iter().any(|inst| inst.op == Op::Pin || is_tied(inst)) && rewriter.rewrite(function, &mut Unpinner)
}

fn is_tied(inst: &Inst) -> bool {
    matches!(inst.safety(), Safety::AfterCheck(_))
}

struct Unpinner;

impl Changes for Unpinner {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        match copier.translate(value) {
            pin if pin.op == Op::Pin => pin.operand(),
            load if is_tied(&load) => copier.writer().add(load.with_safety(Safety::InPlace)),
            _ => copier.copy(value),
        }
    }
}
