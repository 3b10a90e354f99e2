//! What a front end drives: variables and structured control flow, over a [`Writer`].

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::Leaves;
use super::inlining::Inliner;
use super::variables::{Mark, Variables};
use crate::ir::{Cond, DataType, Value, Writer};
use crate::ir::{
    Flags, Helper, Inst, Label, Memory, Op, Region, Safety, SourceVariable, Strings, SymbolId, Test, Trap, Type,
};
use crate::source::Span;

/// A scalar variable of the function being built.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Variable(u32);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Storage {
    /// Variables are SSA values.
    #[default]
    Values,
    /// Variables are frame slots, where a debugger can find them.
    Frame,
}

/// A place further on that control can go to.
#[derive(Clone, Copy)]
pub struct Target {
    label: Label,
    mark: Mark,
}

/// A loop whose body is being built.
pub struct Loop {
    header: Label,
    /// Where its phis start in `Builder::loop_phis`.
    first_phi: usize,
}

#[derive(Default)]
pub struct Builder {
    writer: Writer,
    variables: Variables,
    storage: Storage,
    /// Whether the optimiser will see the function, and needs to be told what it may not move.
    pub is_for_optimizer: bool,
    /// Whether to record the names and types of variables.
    pub describes_variables: bool,
    pub strings: Strings,
    /// What to inline into loops, if anything is.
    pub leaves: Option<Arc<Leaves>>,
    /// The functions whose calls stayed calls because it was not known yet whether they are leaves.
    pub undecided_callees: Vec<SymbolId>,
    inliner: Inliner,
    /// The first instruction of the latest inlined call.
    inlined_from: usize,
    loop_depth: u32,
    work_limit: usize,
    loop_phis: Vec<(Variable, Value)>,
    tags: Vec<u32>,
}

impl Builder {
    /// SSA form can be quadratic in the size of a function (many variables, times many `break`s or nested loops).
    /// Ordinary code needs well under one step for each byte of source.
    const WORK_PER_BYTE: usize = 8;
    /// A conditional whose arms assign more variables than this stays a branch.
    const MOST_SELECTS: usize = 2;
    const WORK_ALLOWANCE: usize = 1 << 16;

    pub fn begin(&mut self, symbol: SymbolId, span: Span, storage: Storage) {
        self.writer.begin(symbol, span);
        self.writer.keeps_jumps = storage == Storage::Frame;
        self.variables.reset();
        (self.storage, self.inlined_from) = (storage, usize::MAX);
        self.work_limit = match storage {
            Storage::Values => Self::WORK_ALLOWANCE + Self::WORK_PER_BYTE * span.range().len(),
            Storage::Frame => usize::MAX,
        };
    }

    pub fn finish(&mut self) {
        self.writer.finish();
        if let Some(leaves) = &self.leaves {
            leaves.consider(&self.writer.function);
        }
    }

    /// Whether SSA construction was given up, so that the function must be built again with [`Storage::Frame`].
    pub fn is_over_budget(&self) -> bool {
        self.variables.work > self.work_limit
    }

    /// All parameters must be taken before anything else is written.
    pub fn parameter(&mut self, number: usize, ty: Type) -> Value {
        self.numbered(Op::Param, ty, number as u32)
    }

    /// Reserves frame memory, and gives its address.
    pub fn slot(&mut self, bytes: u32) -> Value {
        let slot = self.function.slots.len() as u32;
        self.function.slots.push(bytes);
        self.numbered(Op::Slot, Type::I64, slot)
    }

    pub fn declare(&mut self, ty: Type, initial: Value) -> Variable {
        if self.storage == Storage::Values {
            return Variable(self.variables.declare(ty, initial));
        }
        let address = self.slot(8);
        let variable = Variable(self.variables.declare(ty, address));
        self.assign(variable, initial);
        variable
    }

    /// Tells a debugger about the variable or array in the latest slot.
    pub fn describe(&mut self, name: &str, ty: DataType, scope: Span, is_parameter: bool, is_indirect: bool) {
        if self.storage == Storage::Frame {
            let (name, slot) = (name.to_owned(), self.function.slots.len() as u32 - 1);
            self.function.variables.push(SourceVariable { name, ty, scope, is_parameter, slot, is_indirect });
        }
    }

    #[inline(always)]
    pub fn read(&mut self, variable: Variable) -> Value {
        match self.storage {
            Storage::Values => self.variables.value(variable.0),
            Storage::Frame => self.read_home(variable),
        }
    }

    #[inline(always)]
    pub fn assign(&mut self, variable: Variable, value: Value) {
        match self.storage {
            Storage::Values => self.variables.assign(variable.0, value),
            Storage::Frame => self.write_home(variable, value),
        }
    }

    #[inline(never)]
    fn read_home(&mut self, variable: Variable) -> Value {
        self.access_home(Op::Load, variable, Value::ZERO)
    }

    #[inline(never)]
    fn write_home(&mut self, variable: Variable, value: Value) {
        self.access_home(Op::Store, variable, value);
    }

    /// A slot's address has nothing to fold.
    #[inline(always)]
    fn access_home(&mut self, op: Op, variable: Variable, stored: Value) -> Value {
        let home = Memory::at(self.variables.value(variable.0), 0, Region::local(variable.0));
        let access = Inst::unary(op, self.variables.ty(variable.0), stored).with_safety(Safety::Anywhere);
        self.writer.emit(access.with_memory(home))
    }

    /// Every target must be bound. One that is made while another is open is bound first, unless they are made
    /// together.
    pub fn target(&mut self) -> Target {
        Target { label: self.writer.label(), mark: self.variables.open() }
    }

    #[inline(always)]
    fn edge(&mut self, target: Target) -> (Label, u32) {
        let is_wanted = self.is_reachable() && !self.is_over_budget();
        (target.label, if is_wanted { self.variables.snapshot(target.mark) } else { Variables::UNCHANGED })
    }

    pub fn jump(&mut self, target: Target) {
        if self.is_reachable() {
            let (label, snapshot) = self.edge(target);
            self.writer.jump(label, snapshot);
        }
    }

    pub fn branch(&mut self, test: Test, if_true: Target, if_false: Target) {
        let edges = [self.edge(if_true), self.edge(if_false)];
        self.writer.branch(test, edges);
    }

    /// As [`Self::branch`], for a test whose first operand comes from a call, and is used for nothing else.
    pub fn branch_on_result(&mut self, test: Test, if_true: Target, if_false: Target) {
        let edges = [self.edge(if_true), self.edge(if_false)];
        match test.a.is_inst() && test.a.index() >= std::mem::replace(&mut self.inlined_from, usize::MAX) {
            true => self.writer.branch_through_join(test, edges),
            false => self.writer.branch(test, edges),
        }
    }

    /// Continues at `target`. Control that reaches this point falls into it.
    pub fn bind(&mut self, target: Target) {
        // Most targets have one way in, which leaves every variable as it is now.
        if self.writer.only_falls_into(target.label) {
            return self.variables.dissolve(target.mark);
        }
        if self.variables.is_unchanged(target.mark) && self.writer.bind_side(target.label, Variables::UNCHANGED) {
            return self.variables.dissolve(target.mark);
        }
        self.join(target);
    }

    #[inline(never)]
    fn join(&mut self, target: Target) {
        self.jump(target);
        let is_simple = |snapshot| !self.is_for_optimizer && self.variables.changes(snapshot) <= Self::MOST_SELECTS;
        let test = self.writer.flatten(target.label, &mut self.tags, is_simple);
        if test.is_none() {
            self.writer.bind(target.label, &mut self.tags);
        }
        let merge = |ty, inputs: &[Value]| match test {
            Some(test) => self.writer.select(ty, test, inputs[0], inputs[1]),
            None => self.writer.phi(ty, inputs),
        };
        self.variables.close(target.mark, &self.tags, merge, self.work_limit);
    }

    /// Starts the body of a loop. `assigned` must hold each outer variable that the loop assigns.
    pub fn begin_loop(&mut self, assigned: impl ExactSizeIterator<Item = Option<Variable>>) -> Loop {
        let open = Loop { header: self.writer.begin_loop(), first_phi: self.loop_phis.len() };
        self.variables.work += assigned.len();
        self.loop_depth += 1;
        if self.storage == Storage::Values && self.is_reachable() && !self.is_over_budget() {
            let header_start = self.function.insts.len();
            for variable in assigned.flatten() {
                let initial = self.variables.value(variable.0);
                if !initial.is_inst() || initial.index() < header_start {
                    let phi = self.writer.loop_phi(self.variables.ty(variable.0), initial);
                    self.variables.assign(variable.0, phi);
                    self.loop_phis.push((variable, phi));
                }
            }
        }
        open
    }

    /// Ends the body with a jump back to its start.
    pub fn end_loop(&mut self, open: Loop) {
        self.loop_depth -= 1;
        self.writer.jump(open.header, 0);
        let repeats = self.writer.end_loop(open.header).is_some();
        for (variable, phi) in self.loop_phis.drain(open.first_phi..).filter(|_| repeats) {
            self.writer.set_back_input(phi, self.variables.value(variable.0));
        }
    }

    /// `write` appends the contents.
    pub fn string(&mut self, position: u32, write: impl FnOnce(&mut Vec<u8>)) -> Value {
        self.strings.add(position, write);
        self.numbered(Op::Text, Type::I64, position)
    }

    /// The current source position, for the runtime to print.
    pub fn site(&mut self) -> Value {
        let position = self.position;
        self.numbered(Op::Site, Type::I64, position)
    }

    /// Stops the program unless `index` is below `length`, and tells where an access at that index is safe.
    #[inline]
    pub fn check_index(&mut self, ty: Type, index: Value, length: Value) -> Safety {
        let check = self.check(Test::new(Cond::Below, ty, index, length), Trap::Index);
        if self.is_for_optimizer && check.is_inst() { Safety::AfterCheck(check) } else { Safety::InPlace }
    }

    /// `value`, for code that is only safe after the test that has just been made.
    pub fn pin(&mut self, value: Value) -> Value {
        if self.is_for_optimizer { self.emit(Inst::unary(Op::Pin, Type::I64, value)) } else { value }
    }

    /// The address of an array, for C code that may then read and write it at any call.
    pub fn expose(&mut self, array: Memory) -> Value {
        if self.is_for_optimizer {
            self.emit(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(array))
        } else {
            array.base
        }
    }

    pub fn call(&mut self, callee: Value, arguments: &[Value], result: Type, flags: Flags) -> Value {
        let Self { writer, leaves, inliner, .. } = self;
        self.inlined_from = usize::MAX;
        if let Some(leaves) = leaves.as_ref().filter(|_| self.loop_depth > 0 && !flags.has(Flags::FOREIGN))
            && let Some(symbol) = writer.function.symbol_at(callee).filter(|_| writer.is_reachable())
        {
            match leaves.find(symbol) {
                Some(Some(leaf)) if Inliner::has_room(&writer.function) => {
                    self.inlined_from = writer.function.insts.len();
                    return inliner.inline(writer, symbol, leaf, arguments, result);
                }
                Some(_) => {}
                None => self.undecided_callees.push(symbol),
            }
        }
        self.emit_with_list(Inst::unary(Op::Call, result, callee).with_flags(flags), arguments)
    }

    pub fn call_helper(&mut self, helper: Helper, arguments: &[Value]) -> Value {
        let callee = self.address(helper.symbol());
        self.call(callee, arguments, Type::I64, Flags::NONE)
    }

    /// Returns `result`, or nothing.
    pub fn return_with(&mut self, result: Option<(Type, Value)>) {
        self.leave_or_select(match result {
            Some((ty, value)) => Inst::new(Op::Return, ty, value, Value::ONE),
            None => Inst::new(Op::Return, Type::I64, Value::ZERO, Value::ZERO),
        });
    }
}

impl Deref for Builder {
    type Target = Writer;

    fn deref(&self) -> &Writer {
        &self.writer
    }
}

impl DerefMut for Builder {
    fn deref_mut(&mut self) -> &mut Writer {
        &mut self.writer
    }
}
