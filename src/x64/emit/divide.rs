//! Encodes division and remainder. Unless the divisor is a small power of two, `rdx` is as free to use as `rax`.

use super::Emitter;
use super::operands::Operand;
use crate::ir::{Cond, Flags, Inst, Magic, Op, Type, magic};
use crate::regalloc::{Assignment, Reg};
use crate::x64::abi::{RAX, RCX, RDX};
use crate::x64::encode::{Alu, Place, Shift, Unary};
use crate::x64::select::is_small_power_of_two;

impl Emitter<'_> {
    #[inline(never)]
    pub(super) fn divide(&mut self, at: usize, inst: &Inst, assignment: &Assignment, to: Reg) {
        let (ty, dividend) = (inst.ty, self.operand(inst, assignment, 0));
        let is_signed = !inst.flags.has(Flags::NON_NEGATIVE);
        let (Some(divisor), Operand::Place(dividend)) = (self.function.constant(inst.right()), dividend) else {
            self.divide_by_variable(at, inst, assignment, is_signed);
            return self.copy(ty, to, Operand::reg(if inst.op == Op::Div { RAX } else { RDX }));
        };
        if is_small_power_of_two(divisor) {
            return self.divide_by_small_power(inst, to, dividend, divisor as i32);
        }
        let magnitude = divisor.unsigned_abs();
        let is_power = magnitude & magnitude.wrapping_sub(1) == 0;
        if is_power {
            self.divide_by_power_of_two(ty, dividend, magnitude.trailing_zeros());
        } else {
            self.multiply_by_inverse(ty, dividend, magic(magnitude, ty.bits()), is_signed);
        }
        if inst.op == Op::Div {
            if divisor < 0 {
                self.buffer.unary(Unary::Neg, ty, Place::Reg(RDX));
            }
            return self.copy(ty, to, Operand::reg(RDX));
        }
        match i32::try_from(magnitude) {
            _ if is_power => self.buffer.shift(Shift::Shl, ty, RDX, Some(magnitude.trailing_zeros())),
            Ok(magnitude) => self.buffer.multiply_immediate(ty, RDX, Place::Reg(RDX), magnitude),
            Err(_) => {
                self.buffer.load_immediate(ty, RAX, magnitude as i64);
                self.buffer.multiply(ty, RDX, Place::Reg(RAX));
            }
        }
        let dividend = self.in_register(ty, Operand::Place(dividend));
        self.on_registers(Op::Sub, ty, to, dividend, RDX);
    }

    pub(super) fn multiply_high(&mut self, inst: &Inst, assignment: &Assignment, to: Reg) {
        let (factor, place) = match (self.operand(inst, assignment, 0), self.operand(inst, assignment, 1)) {
            (factor, Operand::Place(place)) | (Operand::Place(place), factor) => (factor, place),
            _ => unreachable!("a product of constants is folded"),
        };
        self.copy(Type::I64, RAX, factor);
        self.buffer.unary(Unary::Mul, Type::I64, place);
        self.copy(Type::I64, to, Operand::reg(RDX));
    }

    pub(super) fn divide_unsigned(&mut self, inst: &Inst, assignment: &Assignment, to: Reg) {
        let divisor = match self.operand(inst, assignment, 1) {
            Operand::Place(place) => place,
            immediate => {
                self.copy(Type::I64, RCX, immediate);
                Place::Reg(RCX)
            }
        };
        self.copy(Type::I64, RAX, self.operand(inst, assignment, 0));
        self.clear(RDX);
        self.buffer.unary(Unary::Div, Type::I64, divisor);
        self.copy(Type::I64, to, Operand::reg(RAX));
    }

    /// A shift rounds down, so a negative dividend first gains `divisor - 1`.
    fn divide_by_small_power(&mut self, inst: &Inst, to: Reg, dividend: Place, divisor: i32) {
        let ty = inst.ty;
        let own = if let Place::Reg(reg) = dividend { reg } else { to };
        self.copy(ty, own, Operand::Place(dividend));
        self.buffer.lea(ty, RAX, Place::Based { base: own, offset: divisor - 1 });
        self.buffer.test(ty, Place::Reg(own), own);
        self.buffer.move_if(Cond::Ge, ty, RAX, own);
        if inst.op == Op::Div {
            self.shift(Shift::Sar, ty, to, Operand::reg(RAX), Operand::Immediate(divisor.ilog2() as i32));
        } else {
            self.buffer.alu_immediate(Alu::And, ty, Place::Reg(RAX), -divisor);
            self.on_registers(Op::Sub, ty, to, own, RAX);
        }
    }

    /// Leaves the quotient in `rax` and the remainder in `rdx`.
    fn divide_by_variable(&mut self, at: usize, inst: &Inst, assignment: &Assignment, is_signed: bool) {
        let ty = inst.ty;
        let Operand::Place(divisor) = self.operand(inst, assignment, 1) else {
            unreachable!("a division of constants is folded")
        };
        self.copy(ty, RAX, self.operand(inst, assignment, 0));
        if !is_signed {
            self.clear(RDX);
            return self.buffer.unary(Unary::Div, ty, divisor);
        }
        // `idiv` faults on the smallest integer over -1.
        let (by_minus_one, done) = (self.buffer.label(), self.buffer.label());
        self.buffer.alu_immediate(Alu::Cmp, ty, divisor, -1);
        self.buffer.jump(Some(Cond::Eq), by_minus_one);
        self.buffer.spread_sign(ty);
        self.buffer.unary(Unary::Idiv, ty, divisor);
        self.buffer.bind(done);
        self.defer(by_minus_one, at, Some(done));
    }

    pub(super) fn divide_by_minus_one(&mut self, ty: Type) {
        self.buffer.unary(Unary::Neg, ty, Place::Reg(RAX));
        self.clear(RDX);
    }

    /// Leaves the quotient in `rdx`. A shift rounds down, so a negative dividend first gains `2^exponent - 1`.
    fn divide_by_power_of_two(&mut self, ty: Type, dividend: Place, exponent: u32) {
        self.buffer.load(ty, RDX, dividend);
        if exponent > 1 {
            self.buffer.shift(Shift::Sar, ty, RDX, Some(ty.bits() - 1));
        }
        self.buffer.shift(Shift::Shr, ty, RDX, Some(ty.bits() - exponent));
        self.buffer.alu(Alu::Add, ty, RDX, dividend);
        self.buffer.shift(Shift::Sar, ty, RDX, Some(exponent));
    }

    /// Leaves the quotient in `rdx`.
    fn multiply_by_inverse(&mut self, ty: Type, dividend: Place, Magic { multiplier, shift }: Magic, is_signed: bool) {
        if ty == Type::I32 {
            // The whole product fits in 64 bits.
            if is_signed {
                self.buffer.sign_extend(RDX, dividend)
            } else {
                self.buffer.load(ty, RDX, dividend)
            }
            match i32::try_from(multiplier) {
                Ok(multiplier) => self.buffer.multiply_immediate(Type::I64, RDX, Place::Reg(RDX), multiplier),
                Err(_) => {
                    self.buffer.load_immediate(Type::I64, RAX, multiplier as i64);
                    self.buffer.multiply(Type::I64, RDX, Place::Reg(RAX));
                }
            }
            self.buffer.shift(Shift::Sar, Type::I64, RDX, Some(shift));
        } else {
            self.buffer.load_immediate(ty, RAX, multiplier as i64);
            self.buffer.unary(if is_signed { Unary::Imul } else { Unary::Mul }, ty, dividend);
            if is_signed && (multiplier as i64) < 0 {
                // `imul` took the multiplier for `2^64` less than it is.
                self.buffer.alu(Alu::Add, ty, RDX, dividend);
            }
            if shift > 64 {
                self.buffer.shift(Shift::Sar, ty, RDX, Some(shift - 64));
            }
        }
        if is_signed {
            self.buffer.load(ty, RAX, dividend);
            self.buffer.shift(Shift::Sar, ty, RAX, Some(ty.bits() - 1));
            self.buffer.alu(Alu::Sub, ty, RDX, Place::Reg(RAX));
        }
    }
}
