//! An instruction's operands by their roles. [`Op`] says which operation has which.

use super::{Inst, Op, Value};

impl Inst {
    /// The operand of a conversion or a pin.
    #[inline(always)]
    pub fn operand(&self) -> Value {
        self.args[0]
    }

    /// The first operand of a binary operation or a test.
    #[inline(always)]
    pub fn left(&self) -> Value {
        self.args[0]
    }

    #[inline(always)]
    pub fn right(&self) -> Value {
        self.args[1]
    }

    /// [`Self::left`] and [`Self::right`].
    #[inline(always)]
    pub fn pair(&self) -> [Value; 2] {
        [self.args[0], self.args[1]]
    }

    /// What a select gives if its test holds, and if it does not.
    #[inline(always)]
    pub fn arms(&self) -> [Value; 2] {
        [self.args[2], self.args[3]]
    }

    #[inline(always)]
    pub fn stored(&self) -> Value {
        self.args[0]
    }

    pub fn with_stored(mut self, stored: Value) -> Self {
        self.args[0] = stored;
        self
    }

    #[inline(always)]
    pub fn callee(&self) -> Value {
        self.args[0]
    }

    pub fn allocated_bytes(&self) -> Value {
        self.args[0]
    }

    /// What a return gives, or `None` if that is nothing.
    pub fn returned(&self) -> Option<Value> {
        debug_assert_eq!(self.op, Op::Return);
        (self.args[1] == Value::ONE).then_some(self.args[0])
    }

    pub fn with_returned(mut self, returned: Value) -> Self {
        self.args[0] = returned;
        self
    }

    /// All operands but those of a list, whatever their roles. Unused places hold constants.
    #[inline(always)]
    pub fn operands(&self) -> [Value; 4] {
        self.args
    }

    /// `map` also gets the constants that are not values, such as offsets, and must leave constants as they are.
    #[inline(always)]
    pub fn map_operands(self, mut map: impl FnMut(Value) -> Value) -> Self {
        let [a, b, c, d] = self.args;
        Self { args: [map(a), map(b), map(c), map(d)], ..self }
    }
}
