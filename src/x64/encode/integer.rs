//! The instruction forms for general registers. Each is written for 32 bits, which differs from 64 in one bit.

use dynasmrt::{DynasmApi, dynasm};

use super::Buffer;
use super::splice::{Encoding, Opcode, Place, encode};
use crate::ir::{Cond, Op, Type};
use crate::regalloc::Reg;
use crate::x64::Target;
use crate::x64::abi::RAX;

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

impl Shift {
    /// `op` is one of the IR's three shifts.
    pub fn of(op: Op) -> Self {
        match op {
            Op::Shl => Self::Shl,
            Op::Shr => Self::Shr,
            _ => Self::Sar,
        }
    }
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

macro_rules! opcode {
    ($($sample:tt)*) => { Opcode::of(encode!($($sample)*)) };
}

/// Expands `$form!(mnemonic)` for the variant of `$kind` that `$selector` is.
macro_rules! choose {
    ($form:ident, $selector:expr, $kind:ident { $($variant:ident => $mnemonic:ident),* }) => {
        match $selector { $($kind::$variant => $form!($mnemonic)),* }
    };
}

/// The opcode of `$op`, an [`Alu`], with these sample operands.
macro_rules! alu_opcode {
    ($op:expr, $($operands:tt)*) => {{
        macro_rules! form {
            ($mnemonic:ident) => { opcode!($mnemonic $($operands)*) };
        }
        choose!(form, $op, Alu { Add => add, Sub => sub, And => and, Or => or, Xor => xor, Cmp => cmp })
    }};
}

/// A jump by `distance` bytes from its own end.
pub fn jump(cond: Option<Cond>, distance: i32, is_short: bool) -> Encoding {
    macro_rules! form {
        ($op:ident) => { if is_short { encode!($op BYTE distance as i8) } else { encode!($op DWORD distance) } };
    }
    let Some(cond) = cond else { return form!(jmp) };
    choose!(form, cond, Cond {
        Eq => je, Ne => jne, Lt => jl, Ge => jge, Le => jle, Gt => jg,
        Below => jb, AboveEq => jae, BelowEq => jbe, Above => ja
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
    /// Appends an operation on `reg` and `place`, and then the first `trailing` bytes of `immediate`.
    #[inline(always)]
    pub(super) fn put_form(&mut self, opcode: Opcode, ty: Type, reg: Reg, place: Place, immediate: i32, trailing: u32) {
        match place {
            Place::Reg(_) => self.put_spliced(opcode, ty, reg, place, immediate, trailing),
            Place::Based { base, offset } if trailing == 0 => self.put_based(opcode, ty, reg, base, offset),
            _ => self.put_memory_form(opcode, ty, reg, &place, (immediate, trailing)),
        }
    }

    #[inline(always)]
    fn put_spliced(&mut self, opcode: Opcode, ty: Type, reg: Reg, place: Place, immediate: i32, trailing: u32) {
        let (rex, bytes, length) = self.pairs.operands(reg, place).splice(opcode, ty);
        self.put_parts(rex, bytes, length, immediate, trailing);
        if let Place::Static { target, offset } = place {
            self.refer(target, offset, trailing);
        }
    }

    /// Every access to the frame has this form.
    #[inline(never)]
    fn put_based(&mut self, opcode: Opcode, ty: Type, reg: Reg, base: Reg, offset: i32) {
        self.put_spliced(opcode, ty, reg, Place::Based { base, offset }, 0, 0);
    }

    #[inline(never)]
    fn put_memory_form(&mut self, opcode: Opcode, ty: Type, reg: Reg, place: &Place, immediate: (i32, u32)) {
        self.put_spliced(opcode, ty, reg, *place, immediate.0, immediate.1);
    }

    #[inline(always)]
    fn put_plain(&mut self, opcode: Opcode, ty: Type, reg: Reg, place: Place) {
        self.put_form(opcode, ty, reg, place, 0, 0);
    }

    #[inline(always)]
    fn put_with_shortest_immediate(&mut self, opcode: Opcode, ty: Type, reg: Reg, place: Place, immediate: i32) {
        let is_short = i8::try_from(immediate).is_ok();
        self.put_form(opcode.with_short_immediate(is_short), ty, reg, place, immediate, 4 - 3 * u32::from(is_short));
    }

    /// Appends an instruction whose first byte is a REX prefix, less the prefix if it says nothing.
    #[inline(always)]
    fn put_prefixed(&mut self, encoding: Encoding) {
        self.put_parts(encoding.bits as u8, (encoding.bits >> 8) as u64, encoding.length - 1, 0, 0);
    }

    #[inline(always)]
    pub fn load(&mut self, ty: Type, to: Reg, from: Place) {
        self.put_plain(opcode!(mov eax, [rax]), ty, to, from);
    }

    /// Appends nothing if the registers are the same.
    #[inline(always)]
    pub fn move_register(&mut self, ty: Type, to: Reg, from: Reg) {
        if to != from {
            self.load(ty, to, Place::Reg(from));
        }
    }

    /// `to = to op from`, for any operation from `Add` to `Xor`.
    #[inline(always)]
    pub fn combine(&mut self, op: Op, ty: Type, to: Reg, from: Place) {
        let opcode = match op {
            Op::Add => opcode!(add eax, [rax]),
            Op::Sub => opcode!(sub eax, [rax]),
            Op::Mul => opcode!(imul eax, [rax]),
            Op::And => opcode!(and eax, [rax]),
            Op::Or => opcode!(or eax, [rax]),
            _ => opcode!(xor eax, [rax]),
        };
        self.put_plain(opcode, ty, to, from);
    }

    #[inline(always)]
    pub fn store(&mut self, ty: Type, to: Place, from: Reg) {
        self.put_plain(opcode!(mov[rax], eax), ty, from, to);
    }

    #[inline(always)]
    pub fn store_immediate(&mut self, ty: Type, to: Place, immediate: i32) {
        self.put_form(opcode!(mov DWORD [rax], 0), ty, RAX, to, immediate, 4);
    }

    /// Leaves the flags as they are.
    #[inline(always)]
    pub fn load_immediate(&mut self, ty: Type, to: Reg, immediate: i64) {
        let low = immediate as i32;
        if ty == Type::I32 || u32::try_from(immediate).is_ok() {
            self.put_prefixed(encode!(mov Rd(to), low));
        } else if i64::from(low) == immediate {
            self.store_immediate(ty, Place::Reg(to), low);
        } else {
            self.put(encode!(mov Rq(to), QWORD immediate));
        }
    }

    #[inline(always)]
    pub fn sign_extend(&mut self, to: Reg, from: Place) {
        let sample = encode!(movsxd rax, DWORD [rax]);
        self.put_plain(Opcode::of(Encoding { bits: sample.bits >> 8, ..sample }), Type::I64, to, from);
    }

    #[inline(always)]
    pub fn lea(&mut self, ty: Type, to: Reg, address: Place) {
        self.put_spliced(opcode!(lea eax, [rax]), ty, to, address, 0, 0);
    }

    /// `to = to op from`
    #[inline(always)]
    pub fn alu(&mut self, op: Alu, ty: Type, to: Reg, from: Place) {
        self.put_plain(alu_opcode!(op, eax, [rax]), ty, to, from);
    }

    #[inline(always)]
    pub fn alu_into(&mut self, op: Alu, ty: Type, to: Place, from: Reg) {
        self.put_plain(alu_opcode!(op, [rax], eax), ty, from, to);
    }

    #[inline(always)]
    pub fn alu_immediate(&mut self, op: Alu, ty: Type, to: Place, immediate: i32) {
        self.put_with_shortest_immediate(alu_opcode!(op, DWORD [rax], DWORD 0), ty, RAX, to, immediate);
    }

    #[inline(always)]
    pub fn test(&mut self, ty: Type, a: Place, b: Reg) {
        self.put_plain(opcode!(test[rax], eax), ty, b, a);
    }

    pub fn test_immediate(&mut self, ty: Type, a: Place, immediate: i32) {
        self.put_form(opcode!(test DWORD [rax], 0), ty, RAX, a, immediate, 4);
    }

    #[inline(always)]
    pub fn multiply(&mut self, ty: Type, to: Reg, by: Place) {
        self.put_plain(opcode!(imul eax, [rax]), ty, to, by);
    }

    #[inline(always)]
    pub fn multiply_immediate(&mut self, ty: Type, to: Reg, from: Place, by: i32) {
        self.put_with_shortest_immediate(opcode!(imul eax, [rax], DWORD 0), ty, to, from, by);
    }

    #[inline(always)]
    pub fn unary(&mut self, op: Unary, ty: Type, place: Place) {
        macro_rules! form {
            ($op:ident) => { opcode!($op DWORD [rax]) };
        }
        let opcode =
            choose!(form, op, Unary { Neg => neg, Not => not, Mul => mul, Imul => imul, Div => div, Idiv => idiv });
        self.put_plain(opcode, ty, RAX, place);
    }

    /// Shifts by `count`, or else by `cl`.
    #[inline(always)]
    pub fn shift(&mut self, op: Shift, ty: Type, reg: Reg, count: Option<u32>) {
        macro_rules! form {
            ($op:ident) => { if count.is_some() { opcode!($op eax, 2) } else { opcode!($op eax, cl) } };
        }
        let opcode = choose!(form, op, Shift { Shl => shl, Shr => shr, Sar => sar });
        self.put_form(opcode, ty, RAX, Place::Reg(reg), count.unwrap_or(0) as i32, count.is_some().into());
    }

    /// Fills `rdx` with the sign of `rax`.
    pub fn spread_sign(&mut self, ty: Type) {
        self.put(if ty == Type::I32 { encode!(cdq) } else { encode!(cqo) });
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
        self.put_prefixed(encode!(movzx Rd(to), al));
    }

    pub fn move_if(&mut self, cond: Cond, ty: Type, to: Reg, from: Reg) {
        macro_rules! form {
            ($op:ident) => { opcode!($op eax, eax) };
        }
        let opcode = choose!(form, cond, Cond {
            Eq => cmove, Ne => cmovne, Lt => cmovl, Ge => cmovge, Le => cmovle, Gt => cmovg,
            Below => cmovb, AboveEq => cmovae, BelowEq => cmovbe, Above => cmova
        });
        self.put_plain(opcode, ty, to, Place::Reg(from));
    }

    /// Copies eight bytes within the frame without touching a general register.
    pub fn copy_in_frame(&mut self, to: i32, from: i32) {
        self.put(encode!(movq xmm0, QWORD [rsp + from]));
        self.put(encode!(movq QWORD [rsp + to], xmm0));
    }

    #[inline(always)]
    pub fn push(&mut self, reg: Reg) {
        self.put_prefixed(encode!(push Rq(reg)));
    }

    #[inline(always)]
    pub fn pop(&mut self, reg: Reg) {
        self.put_prefixed(encode!(pop Rq(reg)));
    }

    #[inline(always)]
    pub fn call(&mut self, target: Target) {
        self.put(encode!(call DWORD 0));
        self.refer(target, 0, 0);
    }

    pub fn call_indirect(&mut self, reg: Reg) {
        self.put_prefixed(encode!(call Rq(reg)));
    }

    #[inline(always)]
    pub fn ret(&mut self) {
        self.put(encode!(ret));
    }
}
