//! Has iced-x86 decode every form that is written for general registers, and compares the result with what was asked
//! for.

use iced_x86::{Decoder, DecoderOptions, Instruction, MemorySize, Mnemonic as M, OpKind, Register};

use super::{Alu, Buffer, Label, Place, Shift, Unary, pad};
use crate::ir::{Cond, SymbolId, Type};
use crate::regalloc::Reg;
use crate::x64::abi::{RAX, RBP, RCX, RSP};
use crate::x64::{Code, Target};

const SYMBOL: Target = Target::Symbol(SymbolId(0));
/// Where `SYMBOL` is taken to be. The code is at 0.
const SYMBOL_ADDRESS: i64 = 0x1234_5678;
/// Both sides of the limits of one byte, and the limits of four.
const EDGES: [i32; 9] = [0, 1, -1, 127, 128, -128, -129, i32::MAX, i32::MIN];
pub const TYPES: [Type; 2] = [Type::I32, Type::I64];

/// Each condition with its jump, its `set` and its `cmov`.
const CONDITIONS: [(Cond, M, M, M); 10] = [
    (Cond::Eq, M::Je, M::Sete, M::Cmove),
    (Cond::Ne, M::Jne, M::Setne, M::Cmovne),
    (Cond::Lt, M::Jl, M::Setl, M::Cmovl),
    (Cond::Ge, M::Jge, M::Setge, M::Cmovge),
    (Cond::Le, M::Jle, M::Setle, M::Cmovle),
    (Cond::Gt, M::Jg, M::Setg, M::Cmovg),
    (Cond::Below, M::Jb, M::Setb, M::Cmovb),
    (Cond::AboveEq, M::Jae, M::Setae, M::Cmovae),
    (Cond::BelowEq, M::Jbe, M::Setbe, M::Cmovbe),
    (Cond::Above, M::Ja, M::Seta, M::Cmova),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operand {
    Register(Register),
    /// Relative to `rip`, the offset is the address itself.
    Memory {
        base: Register,
        index: Register,
        scale: u32,
        offset: i64,
        bytes: usize,
    },
    Immediate(i64),
    Destination(i64),
}

pub fn reg(ty: Type, reg: Reg) -> Operand {
    Operand::Register(if ty == Type::I32 { Register::EAX } else { Register::RAX } + reg.index() as u32)
}

pub fn memory(bytes: usize, place: Place) -> Operand {
    let wide = |reg: Reg| Register::RAX + reg.index() as u32;
    let (base, index, scale, offset) = match place {
        Place::Based { base, offset } => (wide(base), Register::None, 1, offset.into()),
        Place::Indexed { base, index, scale, offset } => (wide(base), wide(index), 1 << scale, offset.into()),
        Place::Static { offset, .. } => (Register::RIP, Register::None, 1, SYMBOL_ADDRESS + i64::from(offset)),
        Place::Reg(_) => unreachable!("a register is not in memory"),
    };
    Operand::Memory { base, index, scale, offset, bytes }
}

pub fn at(ty: Type, place: Place) -> Operand {
    if let Place::Reg(own) = place { reg(ty, own) } else { memory(ty.bytes() as usize, place) }
}

pub fn immediate(value: i32) -> Operand {
    Operand::Immediate(value.into())
}

pub fn registers() -> impl Iterator<Item = Reg> + Clone {
    (0..Reg::COUNT as u32).map(Reg::numbered)
}

pub fn pairs<A: Copy, B>(a: impl IntoIterator<Item = A>, b: impl IntoIterator<Item = B> + Clone) -> Vec<(A, B)> {
    a.into_iter().flat_map(|a| b.clone().into_iter().map(move |b| (a, b))).collect()
}

/// Every base with every edge, and every base with every index and scale at an offset of each size.
pub fn memory_places() -> Vec<Place> {
    let based = pairs(registers(), EDGES).into_iter().map(|(base, offset)| Place::Based { base, offset });
    let indexed = pairs(pairs(registers(), registers().filter(|&index| index != RSP)), pairs(0..4, [0, -128, 128]));
    let indexed =
        indexed.into_iter().map(|((base, index), (scale, offset))| Place::Indexed { base, index, scale, offset });
    let statics = [0, 8, -8, 1 << 28].map(|offset| Place::Static { target: SYMBOL, offset });
    based.chain(indexed).chain(statics).collect()
}

pub fn places() -> Vec<Place> {
    registers().map(Place::Reg).chain(memory_places()).collect()
}

/// The bytes that `write` gives, with their references completed as a linker would.
pub fn assemble(write: impl FnOnce(&mut Buffer)) -> Vec<u8> {
    let (mut buffer, mut code) = (Buffer::default(), Code::default());
    write(&mut buffer);
    buffer.finish(&mut code);
    for reference in code.references {
        let distance = SYMBOL_ADDRESS + i64::from(reference.addend) - i64::from(reference.offset);
        code.text[reference.offset as usize..][..4].copy_from_slice(&(distance as i32).to_le_bytes());
    }
    code.text
}

fn decode(bytes: &[u8]) -> Vec<Instruction> {
    Decoder::new(64, bytes, DecoderOptions::NONE).into_iter().collect()
}

fn memory_bytes(size: MemorySize) -> usize {
    use MemorySize::*;
    match size {
        Unknown => 0,
        Int32 | UInt32 => 4,
        Int64 | UInt64 => 8,
        Packed128_Int32 => 16,
        Packed256_UInt8 | Packed256_Int32 | Packed256_UInt32 | Packed256_Int64 | Packed256_UInt64 => 32,
        Packed256_Float32 | Packed256_Float64 | UInt256 | Int256 | Packed256_UInt128 | Packed256_Int128 => 32,
        _ => usize::MAX,
    }
}

fn operands(instruction: &Instruction) -> Vec<Operand> {
    let operand = |number| match instruction.op_kind(number) {
        OpKind::Register => Operand::Register(instruction.op_register(number)),
        OpKind::Memory => Operand::Memory {
            base: instruction.memory_base(),
            index: instruction.memory_index(),
            scale: instruction.memory_index_scale(),
            offset: instruction.memory_displacement64() as i64,
            bytes: memory_bytes(instruction.memory_size()),
        },
        OpKind::NearBranch64 => Operand::Destination(instruction.near_branch64() as i64),
        OpKind::Immediate32 => immediate(instruction.immediate32() as i32),
        _ => Operand::Immediate(instruction.immediate(number) as i64),
    };
    (0..instruction.op_count()).map(operand).collect()
}

/// Whether `bytes` are exactly one instruction, and this one.
fn means(bytes: &[u8], mnemonic: M, expected: &[Operand]) -> bool {
    matches!(&decode(bytes)[..], [only] if only.mnemonic() == mnemonic && operands(only) == expected)
}

#[track_caller]
pub fn check(write: impl FnOnce(&mut Buffer), mnemonic: M, expected: &[Operand]) {
    let bytes = assemble(write);
    let found = || decode(&bytes).iter().map(Instruction::to_string).collect::<Vec<_>>();
    assert!(means(&bytes, mnemonic, expected), "{mnemonic:?} {expected:?} gave {bytes:02x?}, which is {:?}", found());
}

#[test]
fn moves_and_products_of_a_register_and_a_place() {
    for ((ty, own), place) in pairs(pairs(TYPES, registers()), places()) {
        check(|code| code.load(ty, own, place), M::Mov, &[reg(ty, own), at(ty, place)]);
        check(|code| code.store(ty, place, own), M::Mov, &[at(ty, place), reg(ty, own)]);
        check(|code| code.test(ty, place, own), M::Test, &[at(ty, place), reg(ty, own)]);
        check(|code| code.multiply(ty, own, place), M::Imul, &[reg(ty, own), at(ty, place)]);
    }
    for (own, place) in pairs(registers(), places()) {
        check(|code| code.sign_extend(own, place), M::Movsxd, &[reg(Type::I64, own), at(Type::I32, place)]);
    }
    for ((ty, own), place) in pairs(pairs(TYPES, registers()), memory_places()) {
        check(|code| code.lea(ty, own, place), M::Lea, &[reg(ty, own), memory(0, place)]);
    }
}

#[test]
fn a_move_between_registers_is_left_out_if_they_are_the_same() {
    for ((ty, to), from) in pairs(pairs(TYPES, registers()), registers()) {
        if to == from {
            assert_eq!(assemble(|code| code.move_register(ty, to, from)).len(), 0);
        } else {
            check(|code| code.move_register(ty, to, from), M::Mov, &[reg(ty, to), reg(ty, from)]);
        }
    }
}

#[test]
fn arithmetic() {
    let operations = [Alu::Add, Alu::Sub, Alu::And, Alu::Or, Alu::Xor, Alu::Cmp];
    for (op, mnemonic) in operations.into_iter().zip([M::Add, M::Sub, M::And, M::Or, M::Xor, M::Cmp]) {
        for (ty, place) in pairs(TYPES, places()) {
            for own in registers() {
                check(|code| code.alu(op, ty, own, place), mnemonic, &[reg(ty, own), at(ty, place)]);
                check(|code| code.alu_into(op, ty, place, own), mnemonic, &[at(ty, place), reg(ty, own)]);
            }
            for value in EDGES {
                check(|code| code.alu_immediate(op, ty, place, value), mnemonic, &[at(ty, place), immediate(value)]);
            }
        }
    }
}

/// Among the places are those relative to `rip`, whose distance counts from the end of the immediate.
#[test]
fn other_immediates_after_a_place() {
    let mut results = registers().cycle();
    for ((ty, value), place) in pairs(pairs(TYPES, EDGES), places()) {
        let (operands, to) = ([at(ty, place), immediate(value)], results.next().unwrap());
        check(|code| code.test_immediate(ty, place, value), M::Test, &operands);
        check(|code| code.multiply_immediate(ty, to, place, value), M::Imul, &[reg(ty, to), operands[0], operands[1]]);
        if !matches!(place, Place::Reg(_)) {
            check(|code| code.store_immediate(ty, place, value), M::Mov, &operands);
        }
    }
}

#[test]
fn constants() {
    let wide = [1 << 31, u32::MAX.into(), 1 << 32, -(1 << 31) - 1, i64::MAX, i64::MIN];
    for (to, value) in pairs(registers(), EDGES.map(i64::from).into_iter().chain(wide)) {
        let narrow = [reg(Type::I32, to), immediate(value as i32)];
        check(|code| code.load_immediate(Type::I32, to, value), M::Mov, &narrow);
        // Writing the low half of a register clears the high half.
        let whole = if u32::try_from(value).is_ok() { narrow } else { [reg(Type::I64, to), Operand::Immediate(value)] };
        check(|code| code.load_immediate(Type::I64, to, value), M::Mov, &whole);
    }
}

#[test]
fn unary_operations_and_shifts() {
    let operations = [Unary::Neg, Unary::Not, Unary::Mul, Unary::Imul, Unary::Div, Unary::Idiv];
    let operations = operations.into_iter().zip([M::Neg, M::Not, M::Mul, M::Imul, M::Div, M::Idiv]);
    for (((op, mnemonic), ty), place) in pairs(pairs(operations, TYPES), places()) {
        check(|code| code.unary(op, ty, place), mnemonic, &[at(ty, place)]);
    }
    let shifts = [(Shift::Shl, M::Shl), (Shift::Shr, M::Shr), (Shift::Sar, M::Sar)];
    for (((op, mnemonic), ty), own) in pairs(pairs(shifts, TYPES), registers()) {
        check(|code| code.shift(op, ty, own, None), mnemonic, &[reg(ty, own), Operand::Register(Register::CL)]);
        for count in 0..8 * ty.bytes() {
            check(|code| code.shift(op, ty, own, Some(count)), mnemonic, &[reg(ty, own), immediate(count as i32)]);
        }
    }
    check(|code| code.spread_sign(Type::I32), M::Cdq, &[]);
    check(|code| code.spread_sign(Type::I64), M::Cqo, &[]);
}

#[test]
fn conditions_as_values() {
    let al = Operand::Register(Register::AL);
    for (cond, _, set, move_if) in CONDITIONS {
        check(|code| code.set_al(cond), set, &[al]);
        for ((ty, to), from) in pairs(pairs(TYPES, registers()), registers()) {
            check(|code| code.move_if(cond, ty, to, from), move_if, &[reg(ty, to), reg(ty, from)]);
        }
    }
    registers().for_each(|to| check(|code| code.zero_extend_al(to), M::Movzx, &[reg(Type::I32, to), al]));
}

#[test]
fn calls_and_the_stack() {
    for own in registers() {
        check(|code| code.push(own), M::Push, &[reg(Type::I64, own)]);
        check(|code| code.pop(own), M::Pop, &[reg(Type::I64, own)]);
        check(|code| code.call_indirect(own), M::Call, &[reg(Type::I64, own)]);
    }
    check(|code| code.call(SYMBOL), M::Call, &[Operand::Destination(SYMBOL_ADDRESS)]);
    check(Buffer::ret, M::Ret, &[]);
    let (xmm0, slot) = (Operand::Register(Register::XMM0), |offset| memory(8, Place::Based { base: RSP, offset }));
    for (to, from) in pairs(EDGES, EDGES) {
        let bytes = assemble(|code| code.copy_in_frame(to, from));
        let (load, store) = bytes.split_at(decode(&bytes)[0].len());
        assert!(means(load, M::Movq, &[xmm0, slot(from)]) && means(store, M::Movq, &[slot(to), xmm0]), "{bytes:02x?}");
    }
}

#[test]
fn a_jump_is_short_exactly_when_it_reaches() {
    let jumps = CONDITIONS.into_iter().map(|(cond, jump, ..)| (Some(cond), jump)).chain([(None, M::Jmp)]);
    for ((cond, mnemonic), skipped) in pairs(jumps, (0..3).chain(120..136)) {
        let fill = |code: &mut Buffer| (0..skipped).for_each(|_| code.ret());
        let forward = assemble(|code| {
            code.reset(1);
            code.jump(cond, Label(0));
            fill(code);
            code.bind(Label(0));
        });
        let jump = &forward[..forward.len() - skipped];
        assert!(means(jump, mnemonic, &[Operand::Destination(forward.len() as i64)]), "over {skipped}: {jump:02x?}");
        assert_eq!(jump.len() == 2, skipped <= 127, "over {skipped}");

        let backward = assemble(|code| {
            code.reset(1);
            code.bind(Label(0));
            fill(code);
            code.jump(cond, Label(0));
        });
        let jump = &backward[skipped..];
        assert!(means(jump, mnemonic, &[Operand::Destination(-(skipped as i64))]), "back {skipped}: {jump:02x?}");
        assert_eq!(jump.len() == 2, skipped + 2 <= 128, "back {skipped}");
    }
}

#[test]
fn padding_has_its_length_and_does_nothing() {
    for length in 0..64_usize {
        let mut bytes = Vec::new();
        pad(&mut bytes, length as u32);
        let instructions = decode(&bytes);
        assert_eq!((bytes.len(), instructions.len()), (length, length.div_ceil(9)));
        assert!(instructions.iter().all(|instruction| instruction.mnemonic() == M::Nop), "{bytes:02x?}");
    }
}

#[test]
fn short_forms_are_chosen() {
    let add = |ty, to, value| assemble(|code| code.alu_immediate(Alu::Add, ty, Place::Reg(to), value)).len();
    assert_eq!([127, -128, 128, -129].map(|value| add(Type::I32, RCX, value)), [3, 3, 6, 6]);
    assert_eq!([add(Type::I64, RCX, 1), add(Type::I32, Reg::R9, 1)], [4, 4]);
    let load = |offset| assemble(|code| code.load(Type::I32, RAX, Place::Based { base: RSP, offset })).len();
    assert_eq!([127, -128, 128, -129].map(load), [4, 4, 7, 7]);
}

#[test]
fn the_check_catches_planted_faults() {
    // Every bit of this instruction matters.
    let indexed = Place::Indexed { base: Reg::R13, index: RBP, scale: 2, offset: -8 };
    let bytes = assemble(|code| code.alu(Alu::Sub, Type::I64, Reg::R9, indexed));
    let is_right = |bytes: &[u8]| means(bytes, M::Sub, &[reg(Type::I64, Reg::R9), at(Type::I64, indexed)]);
    assert!(is_right(&bytes) && !is_right(&bytes[1..]) && !is_right(&[&bytes[..], &[0]].concat()));
    for (byte, bit) in pairs(0..bytes.len(), 0..8) {
        let mut faulty = bytes.clone();
        faulty[byte] ^= 1 << bit;
        assert!(!is_right(&faulty), "{faulty:02x?}");
    }

    // The distance from `rip` is counted from the end of the displacement, as if no immediate followed.
    let global = Place::Static { target: SYMBOL, offset: 0 };
    let mut bytes = assemble(|code| code.store_immediate(Type::I32, global, 7));
    let is_right = |bytes: &[u8]| means(bytes, M::Mov, &[at(Type::I32, global), immediate(7)]);
    assert!(is_right(&bytes));
    bytes[2] += 4;
    assert!(!is_right(&bytes));
}
