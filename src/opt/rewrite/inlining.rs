//! Copies the body of a callee in place of a call. Which calls is for the passes to say.

use super::{Changes, Copier, Rewriter};
use crate::ir::{BlockId, Function, Inlined, Label, Op, SymbolId, Type, Value};

/// An instruction has 16 bits to say which inlined call it comes from.
pub const MOST_ORIGINS: usize = 1 << 15;

/// The instructions that will take time to run.
pub fn size(function: &Function) -> usize {
    function.insts.iter().filter(|inst| inst.op >= Op::Phi).count()
}

/// Inlines each call for which `choose` gives a body, given the callee, the caller so far, and whether it is in a loop.
pub fn inline_calls<'a>(
    function: &Function,
    rewriter: &mut Rewriter,
    choose: impl FnMut(SymbolId, &Function, bool) -> Option<&'a Function>,
) -> bool {
    let mut inliner = Inliner { choose, in_loop: false, has_inlined: false };
    function.insts.iter().any(|inst| inst.op == Op::Call)
        && rewriter.rewrite(function, &mut inliner)
        && inliner.has_inlined
}

struct Inliner<Choose> {
    choose: Choose,
    in_loop: bool,
    has_inlined: bool,
}

impl<'a, Choose: FnMut(SymbolId, &Function, bool) -> Option<&'a Function>> Changes for Inliner<Choose> {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        self.in_loop = copier.source[block].in_loop.is_some();
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let call = copier.translate(value);
        let symbol = copier
            .output()
            .symbol_at(call.callee())
            .filter(|_| call.op == Op::Call && copier.rewriter.writer.is_reachable());
        let Some(callee) = symbol.and_then(|symbol| (self.choose)(symbol, copier.output(), self.in_loop)) else {
            return copier.copy(value);
        };
        self.has_inlined = true;
        let after = copier.writer().label();
        body_at(copier, value, callee).all_blocks(&mut Returns { after, ty: call.ty });
        if copier.rewriter.arrive(after) { copier.rewriter.arrived[0] } else { Value::ZERO }
    }
}

/// Starts a copy of `callee` in place of `call`, which has just been translated.
pub fn body_at<'a>(copier: &'a mut Copier, call: Value, callee: &'a Function) -> Copier<'a> {
    let (arguments, writer) = (copier.arguments(call), copier.writer());
    writer.function.inlined.push(Inlined { callee: callee.symbol, position: writer.position, origin: writer.origin });
    let origin = writer.function.inlined.len() as u16;
    Copier::new(callee, copier.rewriter, origin, |_, parameter| arguments[parameter.number() as usize])
}

/// Sends the returns of an inlined body to the code after the call.
pub struct Returns {
    pub after: Label,
    pub ty: Type,
}

impl Changes for Returns {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        match copier.translate(Value::of(copier.source[block].last())) {
            inst if inst.op == Op::Return => {
                copier.rewriter.jump(self.after, [(self.ty, inst.returned().unwrap_or(Value::ZERO))])
            }
            _ => copier.terminator(block),
        }
    }
}
