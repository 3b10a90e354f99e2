//! Turns a function's last calls of itself into a loop.
//!
//! `return x + f(y)` counts too, and so does `*`: both are associative even when they wrap, so the `x`s can be
//! gathered on the way in.

use super::rewrite::{Changes, Copier, Workshop};
use crate::ir::{BlockId, Edge, Function, Inst, Label, Op, Type, Value};

/// How many empty blocks may lie between a call and its return.
const LONGEST_WAY_OUT: usize = 8;

#[derive(Clone, Copy)]
struct TailCall {
    call: Value,
    /// The operation that the result still goes through, and its other operand.
    pending: Option<(Op, Value)>,
}

pub fn run(function: &Function, workshop: &mut Workshop) -> bool {
    // C code could be holding the address of an outer call's array.
    if !function.slots.is_empty() {
        return false;
    }
    workshop.uses.count(function);
    let mut tails: Vec<_> = function.block_ids().map(|block| tail_call(function, block, workshop)).collect();
    let Some(first) = tails.iter().flatten().max_by_key(|tail| tail.pending.is_some()).copied() else { return false };
    let (op, ty) = (first.pending.map_or(Op::Add, |(op, _)| op), function[first.call].ty);
    tails.iter_mut().for_each(|tail| *tail = tail.filter(|tail| tail.pending.is_none_or(|(own, _)| own == op)));

    let parameters: Vec<_> =
        (0..function.insts.len()).map(Value::of).filter(|&value| function[value].op == Op::Param).collect();
    let mut copier = workshop.begin(function);
    let identity = if op == Op::Mul { Value::ONE } else { Value::ZERO };
    let initial: Vec<_> = parameters.iter().map(|&parameter| (function[parameter].ty, copier.get(parameter))).collect();
    let open = copier.shop.open_loop(initial.into_iter().chain([(ty, identity)]));
    parameters.iter().zip(&open.phis).for_each(|(&parameter, &phi)| copier.set(parameter, phi));
    let (again, total) = (copier.writer().label(), first.pending.map(|_| open.phis[parameters.len()]));
    copier.all_blocks(&mut Looper { tails, tail: None, parameters, again, op, ty, total });
    copier.shop.close_loop(open, Some(again));
    true
}

/// The call of the function itself that is the last thing `block` does.
fn tail_call(function: &Function, block: BlockId, workshop: &Workshop) -> Option<TailCall> {
    let is_harmless =
        |inst: &Inst| inst.op <= Op::Site || (inst.op.is_arithmetic() && !matches!(inst.op, Op::Div | Op::Rem));
    let mut body = (function[block].start as usize..function[block].last()).map(Value::of);
    let call = body.rfind(|&value| !is_harmless(&function[value]))?;
    function.defined_by(call, Op::Call).filter(|inst| function.symbol_at(inst.args[0]) == Some(function.symbol))?;
    let pending = match returned_from(function, block)? {
        None => None,
        Some(result) if result == call => None,
        Some(result) => {
            let inst =
                result.is_inst().then(|| function[result]).filter(|inst| matches!(inst.op, Op::Add | Op::Mul))?;
            let own =
                inst.args[..2].iter().position(|&operand| operand == call).filter(|_| workshop.uses.of(call) == 1)?;
            Some((inst.op, inst.args[1 - own]))
        }
    };
    Some(TailCall { call, pending })
}

/// What the function returns, if anything, when it does nothing else after `block`.
fn returned_from(function: &Function, mut block: BlockId) -> Option<Option<Value>> {
    let mut way = Vec::new();
    while let &[edge] = function[block].edges() {
        let is_empty = function.insts[function[edge.to].start as usize..function[edge.to].last()]
            .iter()
            .all(|inst| inst.op <= Op::Phi);
        if !is_empty || way.len() == LONGEST_WAY_OUT {
            return None;
        }
        way.push(edge);
        block = edge.to;
    }
    let exit = Some(function.terminator(block)).filter(|inst| inst.op == Op::Return)?;
    let before = |value, edge: &Edge| {
        function.phis(edge.to).find(|&phi| phi == value).map_or(value, |phi| function.phi_input(phi, edge.slot))
    };
    Some((exit.args[1] == Value::ONE).then(|| way.iter().rev().fold(exit.args[0], before)))
}

struct Looper {
    /// By block.
    tails: Vec<Option<TailCall>>,
    tail: Option<TailCall>,
    parameters: Vec<Value>,
    again: Label,
    op: Op,
    ty: Type,
    /// What has been gathered so far, if anything is.
    total: Option<Value>,
}

impl Looper {
    fn gather(&self, copier: &mut Copier, value: Value) -> Value {
        self.total.map_or(value, |total| copier.writer().binary(self.op, self.ty, total, value))
    }
}

impl Changes for Looper {
    fn enter(&mut self, _: &mut Copier, block: BlockId) {
        self.tail = self.tails[block.index()];
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        if self.tail.is_some_and(|tail| tail.call == value) { Value::ZERO } else { copier.copy(value) }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let mut exit = copier.translate(Value::of(copier.source[block].last()));
        if let Some(TailCall { call, pending }) = self.tail {
            let total = pending.map(|(_, operand)| self.gather(copier, copier.get(operand))).or(self.total);
            let (source, arguments) = (copier.source, copier.arguments(call));
            let next = self
                .parameters
                .iter()
                .map(|&parameter| (source[parameter].ty, arguments[source[parameter].number() as usize]));
            copier.shop.jump(self.again, next.chain([(self.ty, total.unwrap_or(Value::ZERO))]));
        } else if exit.op == Op::Return {
            exit.args[0] = self.gather(copier, exit.args[0]);
            copier.writer().leave(exit);
        } else {
            copier.terminator(block);
        }
    }
}
