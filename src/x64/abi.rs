//! The System V calling convention, and the part that each register plays.

use crate::regalloc::{Class, Effort, Machine, Reg, RegSet};

/// Never allocated: results come back in it, and any instruction may use it for itself.
pub const RAX: Reg = Reg::R0;
pub const RCX: Reg = Reg::R1;
pub const RDX: Reg = Reg::R2;
pub const RBX: Reg = Reg::R3;
pub const RSP: Reg = Reg::R4;
pub const RBP: Reg = Reg::R5;
pub const RSI: Reg = Reg::R6;
pub const RDI: Reg = Reg::R7;
pub const CALLEE: Reg = Reg::R11;

pub const CALLEE_SAVED: RegSet = RegSet::of(&[RBX, RBP, Reg::R12, Reg::R13, Reg::R14, Reg::R15]);
pub const CALLER_SAVED: RegSet = RegSet::of(&[RCX, RDX, RSI, RDI, Reg::R8, Reg::R9, Reg::R10, Reg::R11]);

/// Never allocated. No vector register survives a call.
pub const VECTOR_SCRATCH: [Reg; 2] = [Reg::R0, Reg::R1];

pub fn machine(few_registers: bool) -> Machine {
    Machine {
        class: Class::General,
        allocatable: if few_registers { RegSet::of(&[RCX, RDX, RBX, RSI]) } else { CALLEE_SAVED | CALLER_SAVED },
        callee_saved: CALLEE_SAVED,
        arguments: [RDI, RSI, RDX, RCX, Reg::R8, Reg::R9],
        callee: CALLEE,
        scratch: RAX,
        effort: Effort::Usual,
    }
}

pub fn vector_machine(few_registers: bool) -> Machine {
    let few = RegSet::of(&[Reg::R2, Reg::R3, Reg::R9]);
    Machine {
        class: Class::Vector,
        allocatable: if few_registers { few } else { RegSet::ALL - RegSet::of(&VECTOR_SCRATCH) },
        callee_saved: RegSet::EMPTY,
        scratch: VECTOR_SCRATCH[0],
        ..machine(few_registers)
    }
}
