//! Folds loads, masks and address arithmetic into the instructions that use them.

use crate::ir::{Cond, Definitions, Fused, Inst, Memory, Op, Region, Test, Value};
use crate::regalloc::Sweep;

/// How far back an instruction may be, and still be taken in.
const WINDOW: usize = 16;

/// Rewrites of the instruction that a sweep has come to. Each tells whether it applied.
pub trait Fuse {
    /// Has the instruction read `loaded` from memory, with `other` as its first operand.
    fn take_load(&mut self, loaded: Value, other: Value) -> bool;
    /// Takes in a load of the only operand.
    fn load_only(&mut self) -> bool;
    fn load_right(&mut self) -> bool;
    /// For a test, or an operation that commutes.
    fn load_either(&mut self) -> bool;
    /// `test a, b` in place of `and` and `cmp`.
    fn mask(&mut self) -> bool;
    /// `x + (y << 1..3) + c`, or a part of it, as one `lea`.
    fn lea(&mut self) -> bool;
    /// `op [place], x` in place of a load, the operation and a store.
    fn update(&mut self);
}

impl Fuse for Sweep<'_> {
    #[inline(always)]
    fn take_load(&mut self, loaded: Value, other: Value) -> bool {
        self.insts.defined_by(loaded, Op::Load).is_some() && self.aside(|sweep| take_load(sweep, loaded, other))
    }

    #[inline(always)]
    fn load_only(&mut self) -> bool {
        self.take_load(self.inst().operand(), Value::ZERO)
    }

    #[inline(always)]
    fn load_right(&mut self) -> bool {
        self.take_load(self.inst().right(), self.inst().left())
    }

    #[inline(always)]
    fn load_either(&mut self) -> bool {
        if self.load_right() {
            return true;
        }
        let swaps = self.take_load(self.inst().left(), self.inst().right());
        if swaps {
            self.insts[self.at].cond = self.inst().cond.swapped();
        }
        swaps
    }

    #[inline(always)]
    fn mask(&mut self) -> bool {
        self.insts.defined_by(self.inst().left(), Op::And).is_some() && self.aside(mask)
    }

    #[inline(always)]
    fn lea(&mut self) -> bool {
        let [a, b] = self.inst().pair().map(|operand| self.insts.definition(operand).map(|inst| inst.op));
        let may_fit = match b {
            Some(b) => (a == Some(Op::Shl)) | (b == Op::Shl),
            None => matches!(a, Some(Op::Add | Op::Lea)),
        };
        may_fit && self.aside(lea)
    }

    #[inline(always)]
    fn update(&mut self) {
        let updates = |inst: &Inst| inst.op.is_among([Op::Add, Op::Sub, Op::And, Op::Or, Op::Xor]);
        if self.insts.definition(self.inst().stored()).is_some_and(updates) {
            self.aside(update);
        }
    }
}

/// The definition of `value` if it is an `op`, and one operand of instruction `user` is all that uses it.
#[inline(always)]
fn private<'a>(sweep: &'a Sweep, value: Value, op: Op, user: usize) -> Option<&'a Inst> {
    let definition = sweep.insts.defined_by(value, op)?;
    let is_near = value.index() >= sweep.block_start && !sweep.is_read_later(value.index());
    let is_single = || {
        let places = value.places_among(sweep.insts[user].operands());
        places & places.wrapping_sub(1) == 0
    };
    (is_near && is_single() && (value.index() + 1 == sweep.at || can_sink(sweep, value, user))).then_some(definition)
}

/// Whether the definition of `value` can move down to the sweep: nothing on the way changes it, or uses it but `user`.
#[inline(never)]
fn can_sink(sweep: &Sweep, value: Value, user: usize) -> bool {
    let (from, to, last) = (value.index(), sweep.at, sweep.inst());
    if to - from > WINDOW || (user != to && value.places_among(last.operands()) != 0) {
        return false;
    }
    let is_load = sweep.insts[from].op == Op::Load;
    (from + 1..).zip(&sweep.insts[from + 1..to]).all(|(at, inst)| {
        // A comparison stays behind when a branch on it takes over its test.
        let is_left_over = || {
            let is_read = sweep.is_read_later(at) || Value::of(at).places_among(last.operands()) != 0;
            inst.op == Op::Compare && at + 1 == to && !is_read
        };
        let is_barrier = (inst.op == Op::Call) | is_load & inst.op.is_among([Op::Store, Op::MaskedStore]);
        !is_barrier && (value.places_among(inst.operands()) == 0 || at == user || is_left_over())
    })
}

#[inline(never)]
fn take_load(sweep: &mut Sweep, loaded: Value, other: Value) -> bool {
    let Some(memory) = private(sweep, loaded, Op::Load, sweep.at).map(Inst::memory) else { return false };
    let inst = &mut sweep.insts[sweep.at];
    inst.fused = Fused::Load;
    inst.set_memory(other, memory);
    true
}

#[inline(never)]
fn mask(sweep: &mut Sweep) -> bool {
    let test = sweep.inst().test();
    let is_of_zero = test.b == Value::ZERO && matches!(test.cond, Cond::Eq | Cond::Ne);
    let Some([a, b]) = private(sweep, test.a, Op::And, sweep.at).filter(|_| is_of_zero).map(Inst::pair) else {
        return false;
    };
    sweep.insts[sweep.at] = Inst { fused: Fused::Mask, ..sweep.inst().with_test(Test { a, b, ..test }) };
    true
}

#[inline(never)]
fn lea(sweep: &mut Sweep) -> bool {
    let memory = match sweep.inst().pair() {
        [a, b] if b.is_inst() => scaled_sum(sweep, [a, b], sweep.at),
        [a, offset] => sum(sweep, a).map(|memory| Memory { offset: offset.immediate(), ..memory }),
    };
    let is_in_reach = |memory: &Memory| {
        i64::from(memory.offset).abs() <= Memory::MAX_OFFSET || sweep.insts.defined_by(memory.base, Op::Slot).is_none()
    };
    let Some(memory) = memory.filter(is_in_reach) else { return false };
    let inst = &mut sweep.insts[sweep.at];
    inst.op = Op::Lea;
    inst.set_memory(Value::ZERO, memory);
    true
}

/// `value` as an address with no offset.
#[inline(always)]
fn sum(sweep: &Sweep, value: Value) -> Option<Memory> {
    if let Some(address) = private(sweep, value, Op::Lea, sweep.at) {
        return Some(address.memory()).filter(|memory| memory.offset == 0 && memory.base.is_inst());
    }
    let [a, b] = private(sweep, value, Op::Add, sweep.at).filter(|sum| sum.right().is_inst())?.pair();
    Some(scaled_sum(sweep, [a, b], value.index()).unwrap_or(address(a, b, 0)))
}

/// The sum of two terms of instruction `user` as an address, if one is a small shift.
#[inline(always)]
fn scaled_sum(sweep: &Sweep, [a, b]: [Value; 2], user: usize) -> Option<Memory> {
    [(a, b), (b, a)].into_iter().find_map(|(base, shifted)| {
        let [index, count] = private(sweep, shifted, Op::Shl, user)?.pair();
        let scale = count.as_inline().filter(|scale| (1..=3).contains(scale) && index.is_inst())?;
        Some(address(base, index, scale as u8))
    })
}

fn address(base: Value, index: Value, scale: u8) -> Memory {
    Memory { index, scale, ..Memory::at(base, 0, Region::IMMUTABLE) }
}

#[inline(never)]
fn update(sweep: &mut Sweep) {
    let (stored, place) = (sweep.inst().stored(), sweep.inst().memory());
    let (op, [a, b]) = (sweep.insts[stored.index()].op, sweep.insts[stored.index()].pair());
    let is_old = |value| {
        sweep.insts.defined_by(value, Op::Load).is_some_and(|load| load.memory() == place)
            && private(sweep, value, Op::Load, stored.index()).is_some()
    };
    let other = if is_old(a) { Some(b) } else { (op != Op::Sub && is_old(b)).then_some(a) };
    if let Some(other) = other.filter(|_| private(sweep, stored, op, sweep.at).is_some()) {
        sweep.insts[sweep.at] = Inst { fused: Fused::Update(op), ..sweep.inst().with_stored(other) };
    }
}
