//! Takes a remainder from the quotient, where the function wants both.

use rustc_hash::FxHashSet;

use super::Facts;
use super::rewrite::{Changes, Copier};
use super::workshop::Workshop;
use crate::ir::{Function, Inst, Op, Value};

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    let quotients = function.insts.iter().filter(|inst| inst.op == Op::Div).map(|inst| inst.args).collect();
    let mut sharer = Sharer { quotients };
    function.insts.iter().any(|inst| sharer.can_share(inst)) && workshop.rewrite(function, &mut sharer)
}

struct Sharer {
    /// The operands of each division.
    quotients: FxHashSet<[Value; 4]>,
}

impl Sharer {
    fn can_share(&self, inst: &Inst) -> bool {
        inst.op == Op::Rem && self.quotients.contains(&inst.args)
    }
}

impl Changes for Sharer {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if !self.can_share(&copier.source[value]) {
            return copier.copy(value);
        }
        // Value numbering then merges the two divisions.
        let (inst, writer) = (copier.translate(value), copier.writer());
        let quotient = writer.add(Inst { op: Op::Div, ..inst });
        let product = writer.binary(Op::Mul, inst.ty, quotient, inst.args[1]);
        writer.binary(Op::Sub, inst.ty, inst.args[0], product)
    }
}
