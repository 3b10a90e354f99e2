//! Emits the operations on vectors. A result may share a register with any operand.

use super::Emitter;
use super::operands::Operand;
use crate::ir::{Fused, Inst, Op, Type, Value};
use crate::regalloc::Reg;
use crate::x64::abi::VECTOR_SCRATCH;
use crate::x64::encode::{Place, Shift, VectorBinary as Binary, VectorUnary as Unary};

const HALF_BYTES: i32 = 16;
/// Orders for shuffles, with two bits for the source of each lane.
const EVEN_LANES_OF_BOTH: u8 = 0b10_00_10_00;
const MIDDLE_QUARTERS_SWAPPED: u8 = 0b11_01_10_00;

fn binary_for(op: Op, ty: Type) -> Binary {
    let by_lane = |narrow, wide| if ty == Type::I32x8 { narrow } else { wide };
    match op {
        Op::Add => by_lane(Binary::Add32, Binary::Add64),
        Op::Sub => by_lane(Binary::Sub32, Binary::Sub64),
        Op::Shl => by_lane(Binary::Shl32, Binary::Shl64),
        Op::Shr => by_lane(Binary::Shr32, Binary::Shr64),
        Op::Equal => by_lane(Binary::Equal32, Binary::Equal64),
        Op::Greater => by_lane(Binary::Greater32, Binary::Greater64),
        Op::MaskedLoad => by_lane(Binary::MaskedLoad32, Binary::MaskedLoad64),
        Op::Sar => Binary::Sar32,
        Op::Mul => Binary::Mul32,
        Op::Min => Binary::Min32,
        Op::Max => Binary::Max32,
        Op::MulEven => Binary::MulEven,
        Op::MulEvenUnsigned => Binary::MulEvenUnsigned,
        Op::And => Binary::And,
        Op::AndNot => Binary::AndNot,
        Op::Or => Binary::Or,
        Op::Xor => Binary::Xor,
        _ => unreachable!("the verifier allows {op:?} no vectors"),
    }
}

impl Emitter<'_> {
    pub(super) fn vector_operation(&mut self, at: usize, inst: &Inst) {
        let (scalars, [first, second]) = (&self.allocation.nodes[at].assignment, VECTOR_SCRATCH);
        match (inst.op, scalars.result, self.vector_allocation().nodes[at].assignment.result) {
            (Op::Phi, ..) => {}
            (Op::Store, ..) => {
                let stored = self.in_vector_register(at, 0, first);
                self.buffer.vector_store(self.memory(inst, scalars), stored);
            }
            (Op::MaskedStore, ..) => {
                let (stored, mask) = (self.in_vector_register(at, 0, first), self.in_vector_register(at, 3, second));
                let place = self.memory(&inst.without_mask(), scalars);
                self.buffer.masked_store(inst.ty.lane(), place, mask, stored);
            }
            (Op::Extract, Some(to), _) => self.extract(at, inst, to),
            (Op::LaneMask, Some(to), _) => {
                let vector = self.in_vector_register(at, 0, first);
                self.buffer.extract_signs(inst.compared.lane(), to, vector);
            }
            (_, _, Some(to)) => self.compute_vector(at, inst, to),
            _ => {}
        }
    }

    fn compute_vector(&mut self, at: usize, inst: &Inst, to: Reg) {
        let (scalars, [scratch, _]) = (&self.allocation.nodes[at].assignment, VECTOR_SCRATCH);
        let is_fused = inst.fused == Fused::Load;
        match inst.op {
            Op::Load => self.copy_vector(to, self.memory(inst, scalars)),
            Op::MaskedLoad => {
                let mask = self.in_vector_register(at, 0, scratch);
                self.buffer.vector_binary(binary_for(inst.op, inst.ty), to, mask, self.memory(inst, scalars));
            }
            Op::Pin if self.function.is_floating(inst.operand()) => self.load_vector(inst.ty, to, inst.operand()),
            Op::Pin | Op::Bitcast => {
                let from = self.last_vector(at, 0);
                self.copy_vector(to, from);
            }
            Op::Abs => {
                let from = self.last_vector(at, 0);
                self.buffer.vector_unary(Unary::Abs32, to, from);
            }
            Op::ExtendLow | Op::ExtendHigh => {
                let whole = self.vector(at, 0);
                let half = if inst.op == Op::ExtendLow { whole } else { self.upper_half(whole, to) };
                self.buffer.vector_unary(Unary::SignExtend, to, half);
            }
            Op::Splat => self.splat(at, inst, to),
            Op::Blend => self.blend(at, inst, to),
            Op::Div => self.divide_vectors(at, to),
            Op::Permute if !is_fused && self.shuffle(at, inst, to) => {}
            Op::Permute => {
                let lane_numbers = self.in_vector_register(at, usize::from(!is_fused), scratch);
                let from = self.last_vector(at, 0);
                self.buffer.vector_binary(Binary::Permute32, to, lane_numbers, from);
            }
            Op::Narrow => {
                let (a, b) = (self.in_vector_register(at, 0, scratch), self.last_vector(at, 1));
                self.buffer.shuffle_within_halves(to, a, b, EVEN_LANES_OF_BOTH);
                self.buffer.shuffle_quarters(to, Place::Reg(to), MIDDLE_QUARTERS_SWAPPED);
            }
            Op::Shl | Op::Shr | Op::Sar if !inst.right().is_inst() => {
                let (from, count) = (self.in_vector_register(at, 0, scratch), inst.right().immediate() as u8);
                self.buffer.vector_shift(Shift::of(inst.op), inst.ty.lane(), to, from, count);
            }
            op => {
                let [a, b, ..] = self.vector_allocation().nodes[at].assignment.operands;
                let swaps = usize::from(op.is_symmetric() && a.is_none() && b.is_some());
                let (a, b) = (self.in_vector_register(at, swaps, scratch), self.last_vector(at, 1 - swaps));
                self.buffer.vector_binary(binary_for(op, inst.ty), to, a, b);
            }
        }
    }

    /// Operand `number` of instruction `at`, with its type and its register.
    fn vector_operand(&self, at: usize, number: usize) -> (Type, Value, Option<Reg>) {
        let inst = &self.function.insts[at];
        let ty = inst.operand_types()[number].expect("a vector operand has a type");
        (ty, inst.operands()[number], self.vector_allocation().nodes[at].assignment.operands[number])
    }

    fn vector(&mut self, at: usize, number: usize) -> Place {
        let (ty, value, own) = self.vector_operand(at, number);
        own.map_or_else(|| self.vector_in_memory(ty, value), Place::Reg)
    }

    /// As [`Self::vector`], for the operand that a fused load stands in for.
    fn last_vector(&mut self, at: usize, number: usize) -> Place {
        match &self.function.insts[at] {
            inst if inst.fused == Fused::Load => self.memory(inst, &self.allocation.nodes[at].assignment),
            _ => self.vector(at, number),
        }
    }

    fn in_vector_register(&mut self, at: usize, number: usize, scratch: Reg) -> Reg {
        let (ty, value, own) = self.vector_operand(at, number);
        self.vector_in_register(ty, value, own, scratch)
    }

    /// A place that starts with the upper half of `whole`. It may be `spare`.
    fn upper_half(&mut self, whole: Place, spare: Reg) -> Place {
        let Place::Reg(from) = whole else { return whole.plus(HALF_BYTES) };
        self.buffer.extract_upper_half(spare, from);
        Place::Reg(spare)
    }

    /// Permutes by an immediate, which is several times quicker, if the lane numbers allow. Tells whether they did.
    fn shuffle(&mut self, at: usize, inst: &Inst, to: Reg) -> bool {
        let Some(pattern) = self.function.defined_by(inst.right(), Op::Pattern) else { return false };
        let lanes = pattern.pattern().map(|lane| lane as u8 % 8);
        let order = |sources: [u8; 4]| sources.into_iter().rev().fold(0, |order, source| order << 2 | source);
        let stays_in_halves = (0..4).all(|lane| lanes[lane] < 4 && lanes[lane + 4] == lanes[lane] + 4);
        let moves_pairs = lanes.chunks(2).all(|pair| pair[0] % 2 == 0 && pair[1] == pair[0] + 1);
        if !stays_in_halves && !moves_pairs {
            return false;
        }
        let from = self.in_vector_register(at, 0, VECTOR_SCRATCH[0]);
        if stays_in_halves {
            self.buffer.shuffle_within_halves(to, from, Place::Reg(from), order([0, 1, 2, 3].map(|lane| lanes[lane])));
        } else if lanes == [4, 5, 6, 7, 0, 1, 2, 3] {
            self.buffer.swap_halves(to, from);
        } else {
            self.buffer.shuffle_quarters(to, Place::Reg(from), order([0, 2, 4, 6].map(|lane| lanes[lane] / 2)));
        }
        true
    }

    fn splat(&mut self, at: usize, inst: &Inst, to: Reg) {
        let (scalars, lane) = (&self.allocation.nodes[at].assignment, inst.ty.lane());
        let from = match inst.fused {
            Fused::Load => self.memory(inst, scalars),
            _ if self.function.constant(inst.operand()).is_some() => {
                return self.load_vector(inst.ty, to, inst.operand());
            }
            _ => match self.operand(inst, scalars, 0) {
                Operand::Place(Place::Reg(scalar)) => {
                    self.buffer.insert_scalar(lane, to, scalar);
                    Place::Reg(to)
                }
                Operand::Place(spilled) => spilled,
                Operand::Immediate(_) => unreachable!("a constant has been dealt with"),
            },
        };
        self.buffer.vector_unary(if lane == Type::I32 { Unary::Broadcast32 } else { Unary::Broadcast64 }, to, from);
    }

    fn extract(&mut self, at: usize, inst: &Inst, to: Reg) {
        let offset = inst.right().immediate() * inst.ty.bytes() as i32;
        match self.vector(at, 0) {
            Place::Reg(mut half) => {
                if offset >= HALF_BYTES {
                    self.buffer.extract_upper_half(VECTOR_SCRATCH[0], half);
                    half = VECTOR_SCRATCH[0];
                }
                self.buffer.extract_scalar(inst.ty, to, half, (offset % HALF_BYTES) as u8 / inst.ty.bytes() as u8);
            }
            memory => self.buffer.load(inst.ty, to, memory.plus(offset)),
        }
    }

    fn blend(&mut self, at: usize, inst: &Inst, to: Reg) {
        let (if_set, if_clear) = (self.vector(at, 1), self.in_vector_register(at, 2, VECTOR_SCRATCH[0]));
        if let Some(pattern) = self.function.defined_by(inst.mask(), Op::Pattern) {
            let is_set = |part: u32| pattern.pattern()[(part * inst.ty.lanes() / 8) as usize] != 0;
            let mask = (0..8).fold(0, |mask, part| mask | u8::from(is_set(part)) << part);
            return self.buffer.blend_fixed(to, if_clear, if_set, mask);
        }
        let mask = self.in_vector_register(at, 0, VECTOR_SCRATCH[1]);
        self.buffer.blend(to, if_clear, if_set, mask);
    }

    /// A double holds any 32-bit integer, and rounding never carries the quotient of two across an integer.
    fn divide_vectors(&mut self, at: usize, to: Reg) {
        let ([lower, upper], dividend, divisor) = (VECTOR_SCRATCH, self.vector(at, 0), self.last_vector(at, 1));
        self.buffer.vector_unary(Unary::ToDoubles, lower, dividend);
        self.divide_half(lower, divisor, upper);
        let dividend = self.upper_half(dividend, upper);
        self.buffer.vector_unary(Unary::ToDoubles, upper, dividend);
        // No operand is read after this, so the result's register is free.
        let divisor = self.upper_half(divisor, to);
        self.divide_half(upper, divisor, to);
        self.buffer.join_halves(to, lower, upper);
    }

    /// Turns the doubles in `own` into their quotients by the first four integers of `divisor`.
    fn divide_half(&mut self, own: Reg, divisor: Place, spare: Reg) {
        self.buffer.vector_unary(Unary::ToDoubles, spare, divisor);
        self.buffer.vector_binary(Binary::DivideDoubles, own, own, Place::Reg(spare));
        self.buffer.vector_unary(Unary::FromDoubles, own, Place::Reg(own));
    }
}
