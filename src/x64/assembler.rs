//! The instruction forms that the back end uses, each encoded by dynasm.
//!
//! The short forms are chosen here and nowhere else: 8-bit displacements and immediates, and no empty REX prefix.
//! Each form is written once with 32-bit operands, since the 64-bit one differs only in a bit of that prefix.

use dynasmrt::{AssemblyOffset, DynasmApi, dynasm};

use super::Target;
use super::buffer::Buffer;
use crate::ir::{Cond, Type};
use crate::regalloc::Reg;

/// A register or a place in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    Reg(Reg),
    Based { base: Reg, offset: i32 },
    Indexed { base: Reg, index: Reg, scale: u8, offset: i32 },
    Static { target: Target, offset: i32 },
}

impl Place {
    pub fn uses(self, reg: Reg) -> bool {
        match self {
            Self::Reg(base) | Self::Based { base, .. } => base == reg,
            Self::Indexed { base, index, .. } => base == reg || index == reg,
            Self::Static { .. } => false,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alu {
    Add,
    Sub,
    And,
    Or,
    Xor,
    Cmp,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shift {
    Shl,
    Shr,
    Sar,
}

/// Instructions with one explicit operand. The last four also work on `rdx:rax`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Neg,
    Not,
    Mul,
    Imul,
    Div,
    Idiv,
}

/// One instruction. It lives in two registers, and all but its operands fold to constants.
#[derive(Clone, Copy, Default)]
pub struct Encoding {
    pub bits: u128,
    pub length: u32,
}

impl Encoding {
    const REX: u128 = 0x40;
    const REX_W: u128 = 0x48;

    /// The form with an 8-bit immediate, which differs in one bit of the opcode. dynasm never picks it for `cmp`, nor
    /// beside a memory operand.
    #[inline(always)]
    fn with_short_immediate(self) -> Self {
        let sign_extend_bit = if self.bits & 0xf0 == Self::REX { 0x200 } else { 0x02 };
        Self { bits: self.bits | sign_extend_bit, length: self.length - 3 }
    }

    /// Sets the operand size. dynasm writes a REX prefix whenever a register is chosen at run time.
    #[inline(always)]
    fn sized(self, ty: Type) -> Self {
        let Self { bits, length } = self;
        match (ty, bits & 0xf0 == Self::REX) {
            (Type::I32, _) if bits & 0xff == Self::REX => Self { bits: bits >> 8, length: length - 1 },
            (Type::I32, _) => self,
            (Type::I64, true) => Self { bits: bits | Self::REX_W, length },
            (Type::I64, false) => Self { bits: bits << 8 | Self::REX_W, length: length + 1 },
        }
    }
}

impl Extend<u8> for Encoding {
    #[inline(always)]
    fn extend<T: IntoIterator<Item = u8>>(&mut self, bytes: T) {
        bytes.into_iter().for_each(|byte| self.push(byte));
    }
}

impl<'a> Extend<&'a u8> for Encoding {
    #[inline(always)]
    fn extend<T: IntoIterator<Item = &'a u8>>(&mut self, bytes: T) {
        bytes.into_iter().for_each(|&byte| self.push(byte));
    }
}

impl DynasmApi for Encoding {
    fn offset(&self) -> AssemblyOffset {
        AssemblyOffset(self.length as usize)
    }

    #[inline(always)]
    fn push(&mut self, byte: u8) {
        self.bits |= u128::from(byte) << (8 * self.length);
        self.length += 1;
    }

    #[inline(always)]
    fn push_i32(&mut self, value: i32) {
        self.bits |= u128::from(value as u32) << (8 * self.length);
        self.length += 4;
    }

    fn align(&mut self, _: usize, _: u8) {
        unreachable!("an instruction has no padding");
    }
}

macro_rules! encode {
    ($($instruction:tt)*) => {{
        let mut encoding = Encoding::default();
        dynasm!(encoding; .arch x64; $($instruction)*);
        encoding
    }};
}
pub(super) use encode;

/// Encodes an instruction that has `$place` between the two groups of tokens.
macro_rules! with_place {
    ($place:expr, [$($before:tt)*] [$($after:tt)*]) => {
        match $place {
            Place::Reg(reg) => encode!($($before)* Rd(reg) $($after)*),
            memory => with_memory!(memory, [$($before)* DWORD] [$($after)*]),
        }
    };
}

macro_rules! with_memory {
    ($place:expr, [$($before:tt)*] [$($after:tt)*]) => {
        match $place {
            Place::Based { base, offset } => with_offset!(offset, [$($before)*] [Rq(base)] [$($after)*]),
            Place::Indexed { base, index, scale, offset } => match scale {
                0 => with_offset!(offset, [$($before)*] [Rq(base) + Rq(index) * 1] [$($after)*]),
                1 => with_offset!(offset, [$($before)*] [Rq(base) + Rq(index) * 2] [$($after)*]),
                2 => with_offset!(offset, [$($before)*] [Rq(base) + Rq(index) * 4] [$($after)*]),
                _ => with_offset!(offset, [$($before)*] [Rq(base) + Rq(index) * 8] [$($after)*]),
            },
            _ => encode!($($before)* [rip + 0] $($after)*),
        }
    };
}

macro_rules! with_offset {
    ($offset:ident, [$($before:tt)*] [$($registers:tt)*] [$($after:tt)*]) => {
        match i8::try_from($offset) {
            Ok(short) => encode!($($before)* [BYTE $($registers)* + short] $($after)*),
            Err(_) => encode!($($before)* [$($registers)* + $offset] $($after)*),
        }
    };
}

/// Expands `$form!(mnemonic)` for the variant of `$kind` that `$selector` is.
macro_rules! choose {
    ($form:ident, $selector:expr, $kind:ident { $($variant:ident => $mnemonic:ident),* }) => {
        match $selector { $($kind::$variant => $form!($mnemonic)),* }
    };
}

macro_rules! choose_alu {
    ($form:ident, $selector:expr) => {
        choose!($form, $selector, Alu { Add => add, Sub => sub, And => and, Or => or, Xor => xor, Cmp => cmp })
    };
}

/// A jump by `distance` bytes from its own end.
pub fn jump(cond: Option<Cond>, distance: i32, is_short: bool) -> Encoding {
    macro_rules! form {
        ($op:ident) => { if is_short { encode!($op BYTE distance as i8) } else { encode!($op DWORD distance) } };
    }
    let Some(cond) = cond else { return form!(jmp) };
    choose!(form, cond, Cond {
        Eq => je, Ne => jne, Lt => jl, Ge => jge, Le => jle, Gt => jg, Below => jb, AboveEq => jae, BelowEq => jbe, Above => ja
    })
}

/// The longest no-op of at most `bytes` bytes.
pub fn nop(bytes: u32) -> Encoding {
    match bytes {
        1 => encode!(nop),
        2 => encode!(xchg ax, ax),
        3 => encode!(nop DWORD [rax]),
        4 => encode!(nop DWORD [BYTE rax + 0]),
        5 => encode!(nop DWORD [BYTE rax + rax * 1 + 0]),
        6 => encode!(nop WORD [BYTE rax + rax * 1 + 0]),
        7 => encode!(nop DWORD [DWORD rax + 0]),
        8 => encode!(nop DWORD [DWORD rax + rax * 1 + 0]),
        _ => encode!(nop WORD [DWORD rax + rax * 1 + 0]),
    }
}

impl Buffer {
    /// Appends an instruction on `place`. Its immediate, which follows the displacement, takes `trailing` bytes.
    #[inline(always)]
    fn put_sized(&mut self, encoding: Encoding, ty: Type, place: Place, trailing: u32) {
        self.put(encoding.sized(ty));
        if let Place::Static { target, offset } = place {
            self.refer(target, offset, trailing);
        }
    }

    #[inline(always)]
    fn put_with_immediate(&mut self, encoding: Encoding, ty: Type, place: Place, immediate: i32) {
        let is_short = i8::try_from(immediate).is_ok();
        let (encoding, trailing) = if is_short { (encoding.with_short_immediate(), 1) } else { (encoding, 4) };
        self.put_sized(encoding, ty, place, trailing);
    }

    pub fn load(&mut self, ty: Type, to: Reg, from: Place) {
        self.put_sized(with_place!(from, [mov Rd(to),] []), ty, from, 0);
    }

    pub fn store(&mut self, ty: Type, to: Place, from: Reg) {
        self.put_sized(with_place!(to, [mov] [, Rd(from)]), ty, to, 0);
    }

    pub fn store_immediate(&mut self, ty: Type, to: Place, immediate: i32) {
        debug_assert!(!matches!(to, Place::Reg(_)));
        self.put_sized(with_memory!(to, [mov DWORD] [, immediate]), ty, to, 4);
    }

    /// Leaves the flags as they are.
    pub fn load_immediate(&mut self, ty: Type, to: Reg, immediate: i64) {
        let low = immediate as i32;
        self.put(if ty == Type::I32 || u32::try_from(immediate).is_ok() {
            encode!(mov Rd(to), low).sized(Type::I32)
        } else if i64::from(low) == immediate {
            encode!(mov Rq(to), DWORD low)
        } else {
            encode!(mov Rq(to), QWORD immediate)
        });
    }

    pub fn sign_extend(&mut self, to: Reg, from: Place) {
        self.put_sized(with_place!(from, [movsxd Rq(to),] []), Type::I64, from, 0);
    }

    pub fn lea(&mut self, ty: Type, to: Reg, address: Place) {
        self.put_sized(with_memory!(address, [lea Rd(to),] []), ty, address, 0);
    }

    /// `to = to op from`
    pub fn alu(&mut self, op: Alu, ty: Type, to: Reg, from: Place) {
        macro_rules! form {
            ($op:ident) => { with_place!(from, [$op Rd(to),] []) };
        }
        self.put_sized(choose_alu!(form, op), ty, from, 0);
    }

    pub fn alu_into(&mut self, op: Alu, ty: Type, to: Place, from: Reg) {
        macro_rules! form {
            ($op:ident) => { with_place!(to, [$op] [, Rd(from)]) };
        }
        self.put_sized(choose_alu!(form, op), ty, to, 0);
    }

    pub fn alu_immediate(&mut self, op: Alu, ty: Type, to: Place, immediate: i32) {
        macro_rules! form {
            ($op:ident) => { with_place!(to, [$op] [, DWORD immediate]) };
        }
        self.put_with_immediate(choose_alu!(form, op), ty, to, immediate);
    }

    pub fn test(&mut self, ty: Type, a: Place, b: Reg) {
        self.put_sized(with_place!(a, [test] [, Rd(b)]), ty, a, 0);
    }

    pub fn test_immediate(&mut self, ty: Type, a: Place, immediate: i32) {
        self.put_sized(with_place!(a, [test] [, DWORD immediate]), ty, a, 4);
    }

    pub fn multiply(&mut self, ty: Type, to: Reg, by: Place) {
        self.put_sized(with_place!(by, [imul Rd(to),] []), ty, by, 0);
    }

    pub fn multiply_immediate(&mut self, ty: Type, to: Reg, from: Place, by: i32) {
        self.put_with_immediate(with_place!(from, [imul Rd(to),] [, DWORD by]), ty, from, by);
    }

    pub fn unary(&mut self, op: Unary, ty: Type, place: Place) {
        macro_rules! form {
            ($op:ident) => { with_place!(place, [$op] []) };
        }
        let encoding =
            choose!(form, op, Unary { Neg => neg, Not => not, Mul => mul, Imul => imul, Div => div, Idiv => idiv });
        self.put_sized(encoding, ty, place, 0);
    }

    /// Shifts by `count`, or else by `cl`.
    pub fn shift(&mut self, op: Shift, ty: Type, reg: Reg, count: Option<u32>) {
        macro_rules! form {
            ($op:ident) => { count.map_or_else(|| encode!($op Rd(reg), cl), |count| encode!($op Rd(reg), count as i8)) };
        }
        self.put(choose!(form, op, Shift { Shl => shl, Shr => shr, Sar => sar }).sized(ty));
    }

    /// Fills `rdx` with the sign of `rax`.
    pub fn spread_sign(&mut self, ty: Type) {
        self.put(encode!(cdq).sized(ty));
    }

    /// Sets `al` to whether `cond` holds.
    pub fn set_al(&mut self, cond: Cond) {
        macro_rules! form {
            ($op:ident) => { encode!($op al) };
        }
        self.put(choose!(form, cond, Cond {
            Eq => sete, Ne => setne, Lt => setl, Ge => setge, Le => setle, Gt => setg,
            Below => setb, AboveEq => setae, BelowEq => setbe, Above => seta
        }));
    }

    pub fn zero_extend_al(&mut self, to: Reg) {
        self.put(encode!(movzx Rd(to), al).sized(Type::I32));
    }

    pub fn move_if(&mut self, cond: Cond, ty: Type, to: Reg, from: Reg) {
        macro_rules! form {
            ($op:ident) => { encode!($op Rd(to), Rd(from)) };
        }
        let encoding = choose!(form, cond, Cond {
            Eq => cmove, Ne => cmovne, Lt => cmovl, Ge => cmovge, Le => cmovle, Gt => cmovg,
            Below => cmovb, AboveEq => cmovae, BelowEq => cmovbe, Above => cmova
        });
        self.put(encoding.sized(ty));
    }

    /// Copies eight bytes within the frame without touching a general register.
    pub fn copy_in_frame(&mut self, to: i32, from: i32) {
        self.put(encode!(movq xmm0, QWORD [rsp + from]));
        self.put(encode!(movq QWORD [rsp + to], xmm0));
    }

    pub fn push(&mut self, reg: Reg) {
        self.put(encode!(push Rq(reg)).sized(Type::I32));
    }

    pub fn pop(&mut self, reg: Reg) {
        self.put(encode!(pop Rq(reg)).sized(Type::I32));
    }

    pub fn call(&mut self, target: Target) {
        self.put(encode!(call DWORD 0));
        self.refer(target, 0, 0);
    }

    pub fn call_indirect(&mut self, reg: Reg) {
        self.put(encode!(call Rq(reg)).sized(Type::I32));
    }

    pub fn ret(&mut self) {
        self.put(encode!(ret));
    }
}

#[cfg(test)]
#[path = "assembler_tests.rs"]
mod tests;
