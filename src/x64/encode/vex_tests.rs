//! Has iced-x86 decode every form that has a VEX prefix.

use iced_x86::{Mnemonic as M, Register};

use super::tests::{
    Operand, TYPES, assemble, at, check, immediate, memory, memory_places, pairs, places, reg, registers,
};
use super::vex::{Binary, Unary};
use super::{Buffer, Place, Shift};
use crate::ir::Type;
use crate::regalloc::Reg;

/// The part of a vector register, or the memory, that holds `bytes` bytes.
fn part(bytes: usize, place: Place) -> Operand {
    match place {
        Place::Reg(own) => Operand::Register(if bytes == 32 { Register::YMM0 } else { Register::XMM0 } + own as u32),
        _ => memory(bytes, place),
    }
}

fn ymm(own: Reg) -> Operand {
    part(32, Place::Reg(own))
}

fn xmm(own: Reg) -> Operand {
    part(16, Place::Reg(own))
}

/// Each of `places` with two registers, so that every pair of registers turns up.
fn with_registers(places: Vec<Place>) -> impl Iterator<Item = ((Reg, Reg), Place)> {
    pairs(registers(), registers()).into_iter().cycle().zip(places)
}

fn triples() -> Vec<((Reg, Reg), Reg)> {
    pairs(pairs(registers(), registers()), registers())
}

#[test]
fn operations_on_a_register_and_a_place() {
    use Binary::*;
    #[rustfmt::skip]
    let operations = [
        (Add32, M::Vpaddd), (Add64, M::Vpaddq), (Sub32, M::Vpsubd), (Sub64, M::Vpsubq), (Mul32, M::Vpmulld),
        (MulEven, M::Vpmuldq), (MulEvenUnsigned, M::Vpmuludq), (And, M::Vpand), (AndNot, M::Vpandn), (Or, M::Vpor),
        (Xor, M::Vpxor), (Shl32, M::Vpsllvd), (Shl64, M::Vpsllvq), (Shr32, M::Vpsrlvd), (Shr64, M::Vpsrlvq),
        (Sar32, M::Vpsravd), (Min32, M::Vpminsd), (Max32, M::Vpmaxsd), (Equal32, M::Vpcmpeqd), (Equal64, M::Vpcmpeqq),
        (Greater32, M::Vpcmpgtd), (Greater64, M::Vpcmpgtq), (Permute32, M::Vpermd), (DivideDoubles, M::Vdivpd),
    ];
    for ((to, a), b) in with_registers(places()) {
        for (op, mnemonic) in operations {
            check(|code| code.vector_binary(op, to, a, b), mnemonic, &[ymm(to), ymm(a), part(32, b)]);
        }
        let with = |last| [ymm(to), ymm(a), part(32, b), last];
        check(|code| code.blend(to, a, b, to), M::Vpblendvb, &with(ymm(to)));
        check(|code| code.blend_fixed(to, a, b, 0xa5), M::Vpblendd, &with(immediate(0xa5)));
        check(|code| code.shuffle_within_halves(to, a, b, 0x88), M::Vshufps, &with(immediate(0x88)));
    }
}

#[test]
fn operations_on_a_place() {
    let operations = [
        (Unary::Move, M::Vmovdqu, 32, 32),
        (Unary::Abs32, M::Vpabsd, 32, 32),
        (Unary::Broadcast32, M::Vpbroadcastd, 32, 4),
        (Unary::Broadcast64, M::Vpbroadcastq, 32, 8),
        (Unary::SignExtend, M::Vpmovsxdq, 32, 16),
        (Unary::ToDoubles, M::Vcvtdq2pd, 32, 16),
        (Unary::FromDoubles, M::Vcvttpd2dq, 16, 32),
    ];
    for ((to, _), from) in with_registers(places()) {
        for (op, mnemonic, written, read) in operations {
            check(|code| code.vector_unary(op, to, from), mnemonic, &[part(written, Place::Reg(to)), part(read, from)]);
        }
        check(|code| code.shuffle_quarters(to, from, 0xd8), M::Vpermq, &[ymm(to), part(32, from), immediate(0xd8)]);
    }
}

#[test]
fn stores_and_masked_loads() {
    let kinds = [(Type::I32, Binary::MaskedLoad32, M::Vpmaskmovd), (Type::I64, Binary::MaskedLoad64, M::Vpmaskmovq)];
    for ((own, mask), place) in with_registers(memory_places()) {
        check(|code| code.vector_store(place, own), M::Vmovdqu, &[part(32, place), ymm(own)]);
        for (lane, load, mnemonic) in kinds {
            check(|code| code.vector_binary(load, own, mask, place), mnemonic, &[ymm(own), ymm(mask), part(32, place)]);
            check(|code| code.masked_store(lane, place, mask, own), mnemonic, &[part(32, place), ymm(mask), ymm(own)]);
        }
    }
}

#[test]
fn operations_on_registers() {
    let shifts = [
        (Shift::Shl, Type::I32, M::Vpslld),
        (Shift::Shl, Type::I64, M::Vpsllq),
        (Shift::Shr, Type::I32, M::Vpsrld),
        (Shift::Shr, Type::I64, M::Vpsrlq),
        (Shift::Sar, Type::I32, M::Vpsrad),
    ];
    let lanes = [(Type::I32, M::Vmovd, M::Vpextrd, M::Vmovmskps), (Type::I64, M::Vmovq, M::Vpextrq, M::Vmovmskpd)];
    for (to, from) in pairs(registers(), registers()) {
        for (op, lane, mnemonic) in shifts {
            check(|code| code.vector_shift(op, lane, to, from, 31), mnemonic, &[ymm(to), ymm(from), immediate(31)]);
        }
        check(|code| code.extract_upper_half(to, from), M::Vextracti128, &[xmm(to), ymm(from), immediate(1)]);
        for (lane, first, later, signs) in lanes {
            check(|code| code.insert_scalar(lane, to, from), first, &[xmm(to), reg(lane, from)]);
            check(|code| code.extract_scalar(lane, to, from, 0), first, &[reg(lane, to), xmm(from)]);
            check(|code| code.extract_scalar(lane, to, from, 1), later, &[reg(lane, to), xmm(from), immediate(1)]);
            check(|code| code.extract_signs(lane, to, from), signs, &[reg(Type::I32, to), ymm(from)]);
        }
    }
    for ((to, lower), upper) in triples() {
        check(
            |code| code.join_halves(to, lower, upper),
            M::Vinserti128,
            &[ymm(to), ymm(lower), xmm(upper), immediate(1)],
        );
    }
    check(Buffer::zero_upper_halves, M::Vzeroupper, &[]);
}

#[test]
fn scalar_shifts() {
    let shifts = [(Shift::Shl, M::Shlx), (Shift::Shr, M::Shrx), (Shift::Sar, M::Sarx)];
    for ((op, mnemonic), ty) in pairs(shifts, TYPES) {
        for ((to, count), from) in with_registers(places()) {
            let operands = [reg(ty, to), at(ty, from), reg(ty, count)];
            check(|code| code.shift_by_register(op, ty, to, from, count), mnemonic, &operands);
        }
    }
}

#[test]
fn the_short_prefix_is_chosen() {
    let add = |from| assemble(|code| code.vector_binary(Binary::Add32, Reg::R9, Reg::R15, Place::Reg(from))).len();
    assert_eq!([Reg::R7, Reg::R8].map(add), [4, 5]);
}
