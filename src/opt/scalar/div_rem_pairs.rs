//! Takes a remainder from the quotient, where the function wants both.
//!
//! `q = a / b; r = a % b` becomes `q = a / b; r = a - q * b`.
//!
//! It is safe because that identity defines the remainder, and holds for the smallest integer over -1 too.

use rustc_hash::FxHashSet;

use crate::ir::{Function, Inst, Op, Value};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let quotients = function.insts.iter().filter(|inst| inst.op == Op::Div).map(Inst::pair).collect();
    let mut sharer = Sharer { quotients };
    function.insts.iter().any(|inst| sharer.can_share(inst)) && rewriter.rewrite(function, &mut sharer)
}

struct Sharer {
    /// The operands of each division.
    quotients: FxHashSet<[Value; 2]>,
}

impl Sharer {
    fn can_share(&self, inst: &Inst) -> bool {
        inst.op == Op::Rem && self.quotients.contains(&inst.pair())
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
        let product = writer.binary(Op::Mul, inst.ty, quotient, inst.right());
        writer.binary(Op::Sub, inst.ty, inst.left(), product)
    }
}
