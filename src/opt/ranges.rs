//! Uses the bounds of values to drop checks, branches and sign extensions, and to cheapen division.

use super::Facts;
use super::bounds::Bounds;
use super::rewrite::{Changes, Copier};
use super::workshop::Workshop;
use crate::ir::{BlockId, Flags, Function, Inst, Memory, Op, Safety, Type, Value};

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    let mut narrower = Narrower { bounds: Bounds::new(function), is_exact: vec![false; function.insts.len()] };
    workshop.rewrite(function, &mut narrower)
}

struct Narrower<'a> {
    bounds: Bounds<'a>,
    /// By instruction, whether its result cannot have wrapped.
    is_exact: Vec<bool>,
}

impl Changes for Narrower<'_> {
    fn enter(&mut self, _: &mut Copier, block: BlockId) {
        self.bounds.enter(block);
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (original, inst) = (&copier.source[value], copier.translate(value));
        self.is_exact[value.index()] = self.bounds.define(value);
        let [a, b, ..] = original.args;
        let outcome = if inst.op.has_test() { self.bounds.decide(original.test()) } else { None };
        match (inst.op, outcome) {
            (Op::Check, Some(true)) => Value::ZERO,
            (Op::Check, _) => {
                self.bounds.assume(original.test());
                copier.copy(value)
            }
            (Op::Compare, Some(holds)) => Value::small(holds.into()),
            (Op::Select, Some(holds)) => inst.args[if holds { 2 } else { 3 }],
            (Op::SignExtend, _) if self.bounds.of(a).is_natural() => {
                copier.writer().convert(Op::ZeroExtend, inst.args[0])
            }
            (Op::Div | Op::Rem, _) if self.bounds.of(a).is_natural() && self.bounds.of(b).low > 0 => {
                let are_narrow = self.bounds.of(a).fits(Type::I32) && self.bounds.of(b).fits(Type::I32);
                divide_natural(copier, inst.with_flags(Flags::NON_NEGATIVE), are_narrow)
            }
            (Op::Div, _) => match self.bounds.exact_shift(a, b) {
                // With nothing to round, a shift is right for a negative number too.
                Some(count) => copier.writer().binary(Op::Sar, inst.ty, inst.args[0], Value::small(count as i32)),
                None => copier.copy(value),
            },
            _ if inst.has_memory() => self.access(copier, original, inst),
            _ => copier.copy(value),
        }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        self.bounds.leave();
        let exit = copier.source.terminator(block);
        match (exit.op == Op::Branch).then(|| self.bounds.decide(exit.test())).flatten() {
            Some(holds) => copier.follow(copier.source[block].edges[usize::from(!holds)]),
            None => copier.terminator(block),
        }
    }
}

/// Many processors divide 32 bits several times faster than 64.
fn divide_natural(copier: &mut Copier, mut inst: Inst, are_narrow: bool) -> Value {
    let writer = copier.writer();
    if !are_narrow || inst.ty == Type::I32 || writer.function.constant(inst.args[1]).is_some() {
        return writer.add(inst);
    }
    inst.args[..2].iter_mut().for_each(|operand| *operand = writer.convert(Op::Truncate, *operand));
    let narrow = writer.add(Inst { ty: Type::I32, compared: Type::I32, ..inst });
    writer.convert(Op::ZeroExtend, narrow)
}

impl Narrower<'_> {
    fn access(&mut self, copier: &mut Copier, original: &Inst, mut inst: Inst) -> Value {
        let (source, index) = (copier.source, original.memory().index);
        // A narrow index is zero-extended, so its constant part can join the offset only if neither is negative.
        if let Some((inner, constant)) = source.with_constant(index, Op::Add)
            && self.is_exact[index.index()]
            && self.bounds.of(inner).is_natural()
            && self.bounds.of(index).is_natural()
            && let Some(advanced) = inst.memory().advanced(constant)
        {
            inst = inst.with_memory(Memory { index: copier.get(inner), ..advanced }).with_safety(Safety::InPlace);
        }
        copier.writer().add(inst)
    }
}
