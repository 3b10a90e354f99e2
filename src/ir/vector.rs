//! Vectors of 256 bits, which are values like any others: folded, numbered, hoisted, verified and allocated.
//!
//! A constant that is an operand of a vector type, a phi's input included, stands for itself in every lane. Any operand
//! may be one. Vector instructions need AVX2, so each must stand behind a branch on [`Op::HasAvx2`], unless the output
//! may assume it. No vector is an argument or a result of a function, and one that lives across a call is spilled.
//!
//! A *mask* has all ones or all zeros in each lane. These operations take vectors:
//!
//! | Operation | Types | Result |
//! |---|---|---|
//! | `Phi` `Pin` `Load` `Store` | both | As for scalars. Memory need not be aligned |
//! | `Add` `Sub` `And` `Or` `Xor` | both | Lane by lane, as for scalars |
//! | `Shl` `Shr` | both | Counts that are not constant must be below the width of a lane |
//! | `Sar` `Mul` | `I32x8` | Lane by lane |
//! | `Div` | `I32x8` | Truncates and wraps. A lane that is divided by zero holds some number, and does not trap |
//! | `Min` `Max` `Abs` | `I32x8` | Signed. The smallest number is its own `Abs` |
//! | `AndNot` | both | `!a & b` |
//! | `MulEven` `MulEvenUnsigned` | `I64x4` | The whole products of the low halves of the lanes |
//! | `Equal` `Greater` | both | The mask of `a == b`, and of the signed `a > b` |
//! | `Pattern` | both | A floating constant, with a signed byte for each lane |
//! | `Splat` | both | The scalar `a` in every lane |
//! | `Blend` | both | `b` where the mask `a` is set, and `c` elsewhere |
//! | `Permute` | `I32x8` | In each lane, the lane of `a` that `b` numbers there, modulo 8 |
//! | `Bitcast` | both | The bits of `a`, which has the other type |
//! | `ExtendLow` `ExtendHigh` | `I64x4` | The first or the last four lanes of the `I32x8` `a`, sign-extended |
//! | `Narrow` | `I32x8` | The low halves of the lanes of the `I64x4` `a`, and then those of `b` |
//! | `Extract` | a lane's | Lane number `b`, a constant, of `a` |
//! | `LaneMask` | `I32` | A bit for the sign of each lane of `a`, whose type is [`Inst::compared`] |
//! | `MaskedLoad` | both | The memory operand where the mask `a` is set, else zero. Only those lanes can fault |
//! | `MaskedStore` | both | Writes `a` where the mask `d` is set. Its memory operand has no offset |
//!
//! [`Writer::binary`] writes those that work lane by lane on two operands, and the methods here write the rest.

use super::{Inst, Memory, Op, Type, Value, Writer};

impl Inst {
    /// Whether it reads or makes a vector.
    pub fn involves_vectors(&self) -> bool {
        self.ty.is_vector() | self.op.is_among([Op::Extract, Op::LaneMask])
    }

    /// The lanes of a pattern. An `I64x4` has the first four.
    pub fn pattern(&self) -> [i8; 8] {
        self.constant_value().to_le_bytes().map(|byte| byte as i8)
    }

    /// The mask of a blend, a masked load or a masked store.
    pub fn mask(&self) -> Value {
        self.args[if self.op == Op::MaskedStore { 3 } else { 0 }]
    }

    /// A masked store as a plain one, whose [`Self::memory`] can be asked for.
    pub fn without_mask(&self) -> Self {
        Self { op: Op::Store, args: [self.args[0], self.args[1], self.args[2], Value::ZERO], ..*self }
    }
}

impl Writer {
    /// Folds and appends an instruction that only vectors have, and that is not binary.
    pub(super) fn add_vector(&mut self, inst: Inst) -> Value {
        let (ty, [a, b, c, _]) = (inst.ty, inst.args);
        match inst.op {
            Op::Pattern => self.pattern(ty, inst.pattern()),
            Op::Splat => self.splat(ty, a),
            Op::Abs => self.abs(a),
            Op::Blend => self.blend(ty, a, b, c),
            Op::Permute => self.permute(a, b),
            Op::Bitcast => self.bitcast(ty, a),
            Op::ExtendLow | Op::ExtendHigh => self.extend_half(inst.op, a),
            Op::Narrow => self.narrow(a, b),
            Op::Extract => self.extract(ty.vector(), a, b.immediate() as u32),
            Op::LaneMask => self.lane_mask(inst.compared, a),
            Op::MaskedLoad => self.masked_load(ty, inst.memory(), a),
            _ => {
                self.masked_store(ty, inst.without_mask().memory(), inst.mask(), a);
                Value::ZERO
            }
        }
    }

    pub fn pattern(&mut self, ty: Type, mut lanes: [i8; 8]) -> Value {
        lanes[ty.lanes() as usize..].fill(0);
        if lanes[..ty.lanes() as usize].iter().all(|&lane| lane == lanes[0]) {
            return Value::small(lanes[0].into());
        }
        let bytes = i64::from_le_bytes(lanes.map(|lane| lane as u8));
        self.shared_constant(Inst { op: Op::Pattern, ty, ..Inst::constant(bytes) })
    }

    /// `ty` is the type of the vector, here and below.
    pub fn splat(&mut self, ty: Type, scalar: Value) -> Value {
        if self.function.constant(scalar).is_some() { scalar } else { self.emit(Inst::unary(Op::Splat, ty, scalar)) }
    }

    pub fn abs(&mut self, vector: Value) -> Value {
        match self.function.constant(vector) {
            Some(constant) => self.constant(Type::I32.wrap(constant.abs())),
            None => self.emit(Inst::unary(Op::Abs, Type::I32x8, vector)),
        }
    }

    pub fn blend(&mut self, ty: Type, mask: Value, if_set: Value, if_clear: Value) -> Value {
        match (self.function.constant(mask), if_set, if_clear) {
            (Some(0), ..) => if_clear,
            (Some(_), ..) => if_set,
            _ if if_set == if_clear => if_set,
            (_, _, Value::ZERO) => self.binary(Op::And, ty, mask, if_set),
            (_, Value::ZERO, _) => self.binary(Op::AndNot, ty, mask, if_clear),
            _ => self.emit(Inst { args: [mask, if_set, if_clear, Value::ZERO], ..Inst::unary(Op::Blend, ty, mask) }),
        }
    }

    pub fn permute(&mut self, vector: Value, lane_numbers: Value) -> Value {
        let pattern = self.function.defined_by(lane_numbers, Op::Pattern).map(Inst::pattern);
        if pattern == Some([0, 1, 2, 3, 4, 5, 6, 7]) || self.in_every_lane(vector).is_some() {
            return vector;
        }
        self.emit(Inst::new(Op::Permute, Type::I32x8, vector, lane_numbers))
    }

    /// Gives `vector`, which has the other vector type, as a `ty`.
    pub fn bitcast(&mut self, ty: Type, vector: Value) -> Value {
        if let Some(original) = self.function.defined_by(vector, Op::Bitcast) {
            return original.operand();
        }
        match (ty, self.function.constant(vector)) {
            (Type::I64x4, Some(half)) => self.constant(half << 32 | i64::from(half as u32)),
            (_, Some(whole)) if whole >> 32 == Type::I32.wrap(whole) => self.constant(whole >> 32),
            _ => self.emit(Inst::unary(Op::Bitcast, ty, vector)),
        }
    }

    /// `op` is `ExtendLow` or `ExtendHigh`.
    pub fn extend_half(&mut self, op: Op, vector: Value) -> Value {
        if self.function.constant(vector).is_some() { vector } else { self.emit(Inst::unary(op, Type::I64x4, vector)) }
    }

    pub fn narrow(&mut self, first: Value, second: Value) -> Value {
        let whole = |half, op| self.function.defined_by(half, op).map(Inst::operand);
        match (whole(first, Op::ExtendLow), self.function.constant(first)) {
            (Some(original), _) if whole(second, Op::ExtendHigh) == Some(original) => original,
            (_, Some(constant)) if first == second => self.constant(Type::I32.wrap(constant)),
            _ => self.emit(Inst::new(Op::Narrow, Type::I32x8, first, second)),
        }
    }

    pub fn extract(&mut self, ty: Type, vector: Value, lane: u32) -> Value {
        if let Some(pattern) = self.function.defined_by(vector, Op::Pattern) {
            return Value::small(pattern.pattern()[lane as usize].into());
        }
        let extraction = Inst::new(Op::Extract, ty.lane(), vector, Value::small(lane as i32));
        self.in_every_lane(vector).unwrap_or_else(|| self.emit(extraction))
    }

    pub fn lane_mask(&mut self, ty: Type, vector: Value) -> Value {
        match self.function.constant(vector) {
            Some(..0) => Value::small((1 << ty.lanes()) - 1),
            Some(_) => Value::ZERO,
            None => self.emit(Inst { compared: ty, ..Inst::unary(Op::LaneMask, Type::I32, vector) }),
        }
    }

    pub fn masked_load(&mut self, ty: Type, memory: Memory, mask: Value) -> Value {
        match self.function.constant(mask) {
            Some(0) => Value::ZERO,
            Some(_) => self.access(Inst::unary(Op::Load, ty, Value::ZERO), memory),
            None => self.access(Inst::unary(Op::MaskedLoad, ty, mask), memory),
        }
    }

    pub fn masked_store(&mut self, ty: Type, memory: Memory, mask: Value, vector: Value) {
        match self.function.constant(mask) {
            Some(0) => {}
            Some(_) => _ = self.access(Inst::unary(Op::Store, ty, vector), memory),
            None => {
                let memory = self.fold_memory(memory);
                let base = self.binary(Op::Add, Type::I64, memory.base, Value::small(memory.offset));
                let store = Inst::unary(Op::MaskedStore, ty, vector).with_memory(memory);
                self.emit(Inst { args: [vector, base, memory.index, mask], ..store });
            }
        }
    }

    /// The scalar that all lanes of `vector` are known to hold.
    fn in_every_lane(&self, vector: Value) -> Option<Value> {
        let splat = self.function.defined_by(vector, Op::Splat).map(Inst::operand);
        splat.or(self.function.constant(vector).map(|_| vector))
    }
}
