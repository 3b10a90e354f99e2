//! Value range propagation: drops the checks, branches and sign extensions that ranges decide, and cheapens division.
//!
//! In `for (i = 0; i < 10; i++) { a[i] = i / 4; }` the check of `i` goes, and the division becomes a shift.
//!
//! It is safe because a range is used only in the blocks that are dominated by the tests that it comes from.

use crate::ir::{BlockId, Cond, Flags, Function, Inst, LoopId, Memory, Op, Safety, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::Regions;
use crate::opt::analysis::invariants::is_outside;
use crate::opt::analysis::ranges::Ranges;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// In a larger loop, a load that runs only sometimes is not worth a register.
const LARGEST_LOOP: usize = 300;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let (ranges, loop_writes) = (Ranges::new(function), facts.effects.loop_writes(function));
    let [is_exact, is_hoisted] = [(); 2].map(|()| vec![false; function.insts.len()]);
    rewriter.rewrite(function, &mut Propagator { ranges, loop_writes, is_exact, is_hoisted })
}

struct Propagator<'a> {
    ranges: Ranges<'a>,
    loop_writes: Vec<Regions>,
    /// By instruction, whether its result cannot have wrapped.
    is_exact: Vec<bool>,
    is_hoisted: Vec<bool>,
}

impl Changes for Propagator<'_> {
    fn enter(&mut self, _: &mut Copier, block: BlockId) {
        self.ranges.enter(block);
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let (original, inst) = (&copier.source[value], copier.translate(value));
        self.is_exact[value.index()] = self.ranges.define(value);
        let [a, b] = original.pair();
        let outcome = if inst.op.has_test() { self.ranges.decide(original.test()) } else { None };
        match (inst.op, outcome) {
            _ if self.is_hoisted[value.index()] => copier.get(value),
            _ if inst.ty.is_vector() => copier.copy(value),
            (Op::Check, Some(true)) => Value::ZERO,
            (Op::Check, _) => {
                self.ranges.assume(original.test());
                copier.copy(value)
            }
            (Op::Compare, Some(holds)) => Value::small(holds.into()),
            (Op::Select, Some(holds)) => inst.arms()[usize::from(!holds)],
            (Op::SignExtend, _) if self.ranges.of(a).is_natural() => {
                copier.writer().convert(Op::ZeroExtend, inst.operand())
            }
            (Op::Div, _) if self.ranges.is_nearer_zero(a, b) => Value::ZERO,
            (Op::Rem, _) if self.ranges.is_nearer_zero(a, b) => inst.left(),
            // The next place in a ring.
            (Op::Rem, _) if self.ranges.is_below_twice(a, b) => {
                let (writer, [a, b]) = (copier.writer(), inst.pair());
                let less = writer.binary(Op::Sub, inst.ty, a, b);
                writer.select(inst.ty, Test::new(Cond::Ge, inst.ty, a, b), less, a)
            }
            (Op::Div | Op::Rem, _) if self.ranges.of(a).is_natural() && self.ranges.of(b).low > 0 => {
                let are_narrow = self.ranges.of(a).fits(Type::I32) && self.ranges.of(b).fits(Type::I32);
                divide_natural(copier, inst.with_flags(Flags::NON_NEGATIVE), are_narrow)
            }
            (Op::Div, _) => match self.ranges.exact_shift(a, b) {
                // With nothing to round, a shift is right for a negative number too.
                Some(count) => copier.writer().binary(Op::Sar, inst.ty, inst.left(), Value::small(count as i32)),
                None => copier.copy(value),
            },
            _ if inst.has_memory() => self.access(copier, original, inst),
            _ => copier.copy(value),
        }
    }

    /// A load that loses its check must stay where it is. So one that is invariant moves out first, if it is safe here.
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let (function, around) = (copier.source, &copier.source[id]);
        for at in if around.insts().len() <= LARGEST_LOOP { around.insts() } else { 0..0 } {
            let (load, value) = (&function.insts[at], Value::of(at));
            let (Safety::AfterCheck(check), false) = (load.safety(), self.is_hoisted[at]) else { continue };
            let (test, memory) = (function[check].test(), load.memory());
            if [test.a, test.b, memory.base, memory.index].iter().all(|&operand| is_outside(function, around, operand))
                && !self.loop_writes[id.0 as usize].contains(load.region)
                && function[function.block_of(value)].edge_count > 0
                && self.ranges.decide(test) == Some(true)
            {
                let load = copier.translate(value).with_safety(Safety::InPlace);
                let hoisted = copier.writer().add(load);
                copier.set(value, hoisted);
                self.is_hoisted[at] = true;
            }
        }
        copier.repeat(self, id);
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        self.ranges.leave();
        let exit = copier.source.terminator(block);
        match (exit.op == Op::Branch).then(|| self.ranges.decide(exit.test())).flatten() {
            Some(holds) => copier.follow(copier.source[block].edges[usize::from(!holds)]),
            None => copier.terminator(block),
        }
    }
}

/// Many processors divide 32 bits several times faster than 64.
fn divide_natural(copier: &mut Copier, inst: Inst, are_narrow: bool) -> Value {
    let writer = copier.writer();
    if !are_narrow || inst.ty == Type::I32 || writer.function.constant(inst.right()).is_some() {
        return writer.add(inst);
    }
    let [a, b] = inst.pair().map(|operand| writer.convert(Op::Truncate, operand));
    let narrow = writer.add(Inst::new(inst.op, Type::I32, a, b).with_flags(inst.flags));
    writer.convert(Op::ZeroExtend, narrow)
}

impl Propagator<'_> {
    fn access(&mut self, copier: &mut Copier, original: &Inst, mut inst: Inst) -> Value {
        let (source, index) = (copier.source, original.memory().index);
        // A narrow index is zero-extended, so its constant part can join the offset only if neither is negative.
        if let Some((inner, constant)) = source.with_constant(index, Op::Add)
            && self.is_exact[index.index()]
            && self.ranges.of(inner).is_natural()
            && self.ranges.of(index).is_natural()
            && let Some(advanced) = inst.memory().advanced(constant)
        {
            // Elsewhere the narrow one may be negative.
            let safety = if source[index].ty == Type::I64 { inst.safety() } else { Safety::InPlace };
            inst = inst.with_memory(Memory { index: copier.get(inner), ..advanced }).with_safety(safety);
        }
        copier.writer().add(inst)
    }
}
