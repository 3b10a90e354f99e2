//! Encodes vector instructions, with SSE2 alone so that they run on every x86-64 processor.

#![expect(clippy::useless_conversion, reason = "dynasm converts every register number, even a `u8`")]

use dynasmrt::{DynasmApi, dynasm};

use super::abi::RAX;
use super::assembler::Place;
use super::buffer::Buffer;
use super::emit::Emitter;
use super::encoding::{Encoding, Opcode, encode};
use crate::ir::{Inst, Type, VectorOp, VectorStep};
use crate::regalloc::{Assignment, Reg};

/// The registers that no vector instruction of the IR names.
const SCRATCH: [u8; 2] = [0, 1];
/// Orders for `pshufd`, with two bits for the source of each lane.
const LOW_LANE_EVERYWHERE: i8 = 0b00_00_00_00;
const LOW_HALF_TWICE: i8 = 0b01_00_01_00;
const HALVES_SWAPPED: i8 = 0b01_00_11_10;
const ODD_LANES_DOWN: i8 = 0b00_11_00_01;
const EVEN_LANES_PACKED: i8 = 0b00_00_10_00;
const ODD_LANES_PACKED: i8 = 0b00_00_11_01;

impl Emitter<'_, '_> {
    pub(super) fn vector(&mut self, inst: &Inst, assignment: &Assignment) {
        let (step @ VectorStep { op, to, a, .. }, lane) = (VectorStep::of(inst), inst.ty);
        match op {
            VectorOp::Load => self.buffer.vector_access(encode!(movups xmm0, [rax]), to, self.memory(inst, assignment)),
            VectorOp::Store => self.buffer.vector_access(encode!(movups[rax], xmm0), a, self.memory(inst, assignment)),
            VectorOp::Splat => {
                let scalar = self.in_register(lane, self.operand(inst, assignment, 1));
                self.buffer.put(encode!(movq Rx(to), Rq(scalar)));
                self.buffer.shuffle(to, to, if lane == Type::I32 { LOW_LANE_EVERYWHERE } else { LOW_HALF_TWICE });
            }
            _ => self.buffer.vector_arithmetic(step, lane),
        }
    }

    pub(super) fn lane(&mut self, inst: &Inst, to: Reg) {
        let ([moved, _], vector, number) = (SCRATCH, inst.number() as u8, inst.args[1].immediate() as i8);
        if inst.ty == Type::I32 {
            self.buffer.shuffle(moved, vector, number);
            self.buffer.put(encode!(movd Rd(to), Rx(moved)));
        } else {
            self.buffer.shuffle(moved, vector, if number == 0 { LOW_HALF_TWICE } else { HALVES_SWAPPED });
            self.buffer.put(encode!(movq Rq(to), Rx(moved)));
        }
    }
}

impl Buffer {
    fn vector_access(&mut self, sample: Encoding, vector: u8, place: Place) {
        self.put_form(Opcode::of(sample), Type::I32, Reg::numbered(vector.into()), place, 0, 0);
    }

    fn shuffle(&mut self, to: u8, from: u8, order: i8) {
        self.put(encode!(pshufd Rx(to), Rx(from), order));
    }

    fn vector_arithmetic(&mut self, VectorStep { op, to, a, b }: VectorStep, lane: Type) {
        if to != a {
            self.put(encode!(movaps Rx(to), Rx(a)));
        }
        let count = b as i8;
        self.put(match (op, lane) {
            (VectorOp::Add, Type::I32) => encode!(paddd Rx(to), Rx(b)),
            (VectorOp::Add, Type::I64) => encode!(paddq Rx(to), Rx(b)),
            (VectorOp::Sub, Type::I32) => encode!(psubd Rx(to), Rx(b)),
            (VectorOp::Sub, Type::I64) => encode!(psubq Rx(to), Rx(b)),
            (VectorOp::Shl, Type::I32) => encode!(pslld Rx(to), count),
            (VectorOp::Shl, Type::I64) => encode!(psllq Rx(to), count),
            (VectorOp::Shr, Type::I32) => encode!(psrld Rx(to), count),
            (VectorOp::Shr, Type::I64) => encode!(psrlq Rx(to), count),
            (VectorOp::Sar, _) => encode!(psrad Rx(to), count),
            (VectorOp::And, _) => encode!(pand Rx(to), Rx(b)),
            (VectorOp::AndNot, _) => encode!(pandn Rx(to), Rx(b)),
            (VectorOp::Or, _) => encode!(por Rx(to), Rx(b)),
            (VectorOp::Xor, _) => encode!(pxor Rx(to), Rx(b)),
            (VectorOp::Equal, _) => encode!(pcmpeqd Rx(to), Rx(b)),
            (VectorOp::Greater, _) => encode!(pcmpgtd Rx(to), Rx(b)),
            (VectorOp::Mul, _) => return self.multiply_lanes(to, b, EVEN_LANES_PACKED),
            (VectorOp::MulHigh, _) => return self.multiply_lanes(to, b, ODD_LANES_PACKED),
            (VectorOp::Widen, _) => return self.widen_lanes(to),
            (VectorOp::Count, _) => return self.number_lanes(to, lane),
            (VectorOp::Load | VectorOp::Store | VectorOp::Splat, _) => {
                unreachable!("these have operands outside vectors")
            }
        });
    }

    /// SSE2 multiplies only the even lanes, so the odd ones take a second trip. `halves` picks from the products.
    fn multiply_lanes(&mut self, to: u8, by: u8, halves: i8) {
        let [odd, other_odd] = SCRATCH;
        self.shuffle(odd, to, ODD_LANES_DOWN);
        self.shuffle(other_odd, by, ODD_LANES_DOWN);
        self.put(encode!(pmuludq Rx(to), Rx(by); pmuludq Rx(odd), Rx(other_odd)));
        self.shuffle(to, to, halves);
        self.shuffle(odd, odd, halves);
        self.put(encode!(punpckldq Rx(to), Rx(odd)));
    }

    fn widen_lanes(&mut self, to: u8) {
        let [signs, upper] = SCRATCH;
        self.put(encode!(pxor Rx(signs), Rx(signs); pcmpgtd Rx(signs), Rx(to); movaps Rx(upper), Rx(to)));
        self.put(encode!(punpckldq Rx(to), Rx(signs); punpckhdq Rx(upper), Rx(signs); paddq Rx(to), Rx(upper)));
    }

    fn number_lanes(&mut self, to: u8, lane: Type) {
        for (half, bits) in SCRATCH.into_iter().zip(if lane == Type::I32 { [1 << 32, 3 << 32 | 2] } else { [0, 1] }) {
            self.load_immediate(Type::I64, RAX, bits);
            self.put(encode!(movq Rx(half), rax));
        }
        let [numbers, upper] = SCRATCH;
        self.put(encode!(punpcklqdq Rx(numbers), Rx(upper)));
        self.vector_arithmetic(VectorStep { op: VectorOp::Add, to, a: to, b: numbers }, lane);
    }
}
