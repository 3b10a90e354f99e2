//! What the allocator is told: the target's registers, and what each instruction asks of them.

use super::{Reg, RegSet};
use crate::ir::{Block, Function, Inst, Op, Value};

/// A kind of register.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    General,
    /// These carry no arguments, and not every processor has them: see [`super::vectors`].
    Vector,
    /// For finding the uses of all values at once. Nothing is allocated from it.
    Both,
}

impl Class {
    /// The phis of `block` that registers of this class hold.
    #[inline(always)]
    pub(super) fn phis<'a>(
        self,
        function: &'a Function,
        block: &Block,
    ) -> impl Iterator<Item = (Value, &'a Inst)> + use<'a> {
        let other = move |phi: &Inst| self == if phi.ty.is_vector() { Self::General } else { Self::Vector };
        let leading =
            (block.start as usize..).map(Value::of).zip(&function.insts[block.start as usize..block.body as usize]);
        leading.filter(move |(_, inst)| inst.op == Op::Phi && !other(inst))
    }
}

/// One class of the target's registers.
#[derive(Clone, Copy)]
pub struct Machine {
    pub class: Class,
    pub allocatable: RegSet,
    pub callee_saved: RegSet,
    pub arguments: [Reg; 6],
    /// Where the address of an indirect call goes.
    pub callee: Reg,
    /// Never allocated. It breaks cycles of moves.
    pub scratch: Reg,
    pub effort: Effort,
}

/// How much time to take for better code.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    Least,
    /// What a loop reads from outside gets a register before it.
    Usual,
    /// Also works out [`super::live_sets`].
    Most,
}

/// What one instruction asks for. The masks have a bit for each of its operands.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub struct Demand {
    /// The operands that it reads from a register or a spill slot.
    pub operands: u8,
    /// Those of them that must be in a register.
    pub in_register: u8,
    /// Registers that it destroys. Only a call may have operands in them.
    pub clobbers: RegSet,
}

impl Demand {
    #[inline(always)]
    pub fn reads(self, operand: usize) -> bool {
        self.operands >> operand & 1 != 0
    }

    pub fn operands(self) -> impl Iterator<Item = usize> {
        RegSet(self.operands.into()).iter().map(|bit| bit.index() % 4)
    }
}
