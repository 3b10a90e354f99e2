//! Looks up what defines a value. A function's instructions are enough for that, so a sweep need hold nothing else.

use super::{Inst, Op, SymbolId, Value};

pub trait Definitions {
    /// The instruction that defines `value`, unless it is an inline constant.
    fn definition(&self, value: Value) -> Option<&Inst>;

    /// The instruction that defines `value`, if it is an `op`.
    #[inline(always)]
    fn defined_by(&self, value: Value, op: Op) -> Option<&Inst> {
        self.definition(value).filter(|inst| inst.op == op)
    }

    #[inline(always)]
    fn constant(&self, value: Value) -> Option<i64> {
        match self.definition(value) {
            Some(inst) => (inst.op == Op::Constant).then(|| inst.constant_value()),
            None => Some(value.immediate().into()),
        }
    }

    #[inline(always)]
    fn symbol_at(&self, address: Value) -> Option<SymbolId> {
        self.defined_by(address, Op::Address).map(|inst| SymbolId(inst.number()))
    }

    /// Whether `value` is available everywhere.
    #[inline(always)]
    fn is_floating(&self, value: Value) -> bool {
        self.definition(value).is_none_or(|inst| inst.op.is_floating())
    }
}

impl Definitions for [Inst] {
    #[inline(always)]
    fn definition(&self, value: Value) -> Option<&Inst> {
        debug_assert!(!value.is_inst() || value.index() < self.len());
        // An inline constant lies past the end, so the bounds check is the only test.
        self.get(value.index_or(usize::MAX))
    }
}
