//! Turns the allocator's choices into operands, and makes its moves.

use super::Emitter;
use crate::ir::{Fused, Inst, Op, SymbolId, Type, Value};
use crate::regalloc::{Assignment, Location, Move, Reg};
use crate::x64::Target;
use crate::x64::abi::{RAX, RSP};
use crate::x64::encode::{Alu, Place};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Place(Place),
    Immediate(i32),
}

impl Operand {
    pub fn reg(reg: Reg) -> Self {
        Self::Place(Place::Reg(reg))
    }

    pub fn uses(self, reg: Reg) -> bool {
        matches!(self, Self::Place(place) if place.uses(reg))
    }
}

impl Emitter<'_> {
    pub(super) fn in_frame(&self, offset: i32) -> Place {
        Place::Based { base: RSP, offset }
    }

    fn spill_offset(&self, value: Value) -> i32 {
        self.frame.home(self.allocation.nodes[value.index()].home)
    }

    #[inline(always)]
    pub(super) fn operand(&self, inst: &Inst, assignment: &Assignment, number: usize) -> Operand {
        let value = inst.operands()[number];
        match assignment.operands[number] {
            Some(reg) => Operand::reg(reg),
            None if value.is_inst() => Operand::Place(self.in_frame(self.spill_offset(value))),
            None => Operand::Immediate(value.immediate()),
        }
    }

    /// The second operand, which may be a fused load.
    #[inline(always)]
    pub(super) fn second(&self, inst: &Inst, assignment: &Assignment) -> Operand {
        match inst.fused {
            Fused::Load => Operand::Place(self.memory(inst, assignment)),
            _ => self.operand(inst, assignment, 1),
        }
    }

    #[inline(always)]
    pub(super) fn memory(&self, inst: &Inst, assignment: &Assignment) -> Place {
        let mut offset = inst.memory().offset;
        let base = match assignment.operands[1] {
            Some(base) => base,
            None => match self.function.definition(inst.memory().base) {
                Some(address) if address.op == Op::Address => {
                    return Place::Static { target: Target::Symbol(SymbolId(address.number())), offset };
                }
                Some(slot) => {
                    offset += self.frame.slot_offsets[slot.number() as usize] as i32;
                    RSP
                }
                // Only behind a test for null that was not folded away, so it never runs.
                None => RAX,
            },
        };
        match assignment.operands[2] {
            Some(index) => Place::Indexed { base, index, scale: inst.scale, offset },
            None => Place::Based { base, offset },
        }
    }

    /// Changes the flags.
    #[inline(always)]
    pub(super) fn clear(&mut self, reg: Reg) {
        self.buffer.alu(Alu::Xor, Type::I32, reg, Place::Reg(reg));
    }

    /// Leaves the flags as they are.
    #[inline(always)]
    pub(super) fn copy(&mut self, ty: Type, to: Reg, from: Operand) {
        match from {
            Operand::Place(Place::Reg(reg)) => self.buffer.move_register(ty, to, reg),
            Operand::Place(place) => self.buffer.load(ty, to, place),
            Operand::Immediate(immediate) => self.buffer.load_immediate(ty, to, immediate.into()),
        }
    }

    /// A register that holds `operand`: its own, or else `rax`.
    #[inline]
    pub(super) fn in_register(&mut self, ty: Type, operand: Operand) -> Reg {
        if let Operand::Place(Place::Reg(reg)) = operand {
            return reg;
        }
        self.copy(ty, RAX, operand);
        RAX
    }

    /// Makes an inline or floating value. Leaves the flags as they are.
    #[inline(always)]
    fn materialize(&mut self, ty: Type, to: Reg, value: Value) {
        if let Some(constant) = self.function.constant(value) {
            return self.buffer.load_immediate(ty, to, constant);
        }
        let inst = &self.function[value];
        let address = match inst.op {
            Op::Address => Place::Static { target: Target::Symbol(SymbolId(inst.number())), offset: 0 },
            Op::Text => Place::Static { target: Target::Text(inst.number()), offset: 0 },
            Op::Slot => self.in_frame(self.frame.slot_offsets[inst.number() as usize] as i32),
            _ => return self.load_site(to, inst.number(), 0),
        };
        self.buffer.lea(Type::I64, to, address);
    }

    /// Loads a line, a column and a kind of error, packed as `runtime-c/runtime.h` describes.
    pub(super) fn load_site(&mut self, to: Reg, offset: u32, kind: u8) {
        let position = self.source.position(offset);
        let site = u64::from(position.line) << 34 | u64::from(position.column) << 4 | u64::from(kind);
        self.buffer.load_immediate(Type::I64, to, site as i64);
    }

    pub(super) fn make_move(&mut self, &Move { from, to, ty }: &Move, keeps_flags: bool) {
        self.buffer.make_room();
        let offset = match to {
            Location::Register(to) => {
                return match from {
                    Location::Register(from) => self.buffer.load(ty, to, Place::Reg(from)),
                    Location::Constant(Value::ZERO) if !keeps_flags => self.clear(to),
                    Location::Constant(value) => self.materialize(ty, to, value),
                    Location::Spill(value) => self.buffer.load(ty, to, self.in_frame(self.spill_offset(value))),
                    Location::Outgoing(_) => unreachable!("an argument is never read back"),
                };
            }
            Location::Spill(value) => self.spill_offset(value),
            Location::Outgoing(number) => 8 * number as i32,
            Location::Constant(_) => unreachable!("a constant is never written"),
        };
        match from {
            Location::Register(from) => self.buffer.store(Type::I64, self.in_frame(offset), from),
            Location::Constant(value) if value.is_inst() => {
                self.materialize(ty, RAX, value);
                self.buffer.store(Type::I64, self.in_frame(offset), RAX);
            }
            Location::Constant(value) => {
                self.buffer.store_immediate(Type::I64, self.in_frame(offset), value.immediate())
            }
            // `rax` may be holding a cycle open.
            Location::Spill(value) => self.buffer.copy_in_frame(offset, self.spill_offset(value)),
            Location::Outgoing(_) => unreachable!("an argument is never read back"),
        }
    }
}
