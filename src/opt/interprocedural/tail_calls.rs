//! Tail recursion elimination with an accumulator: turns a function's last calls of itself into a loop.
//!
//! `if (n == 0) return 1; return n * f(n - 1)` becomes `t = 1; while (n != 0) { t *= n; n--; } return t`.
//!
//! It is safe because nothing that can fail or be seen follows the call, and `+` and `*` are associative even when they
//! wrap. A first test for the base case is made before the loop and at each iteration's end, so that it needs no frame.

use crate::ir::{BlockId, Edge, Function, Label, Op, Test, Type, Value};
use crate::opt::analysis::conditions::edge_test;
use crate::opt::analysis::effects::is_harmless;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Unchanged};

/// How many empty blocks may lie between a call and its return.
const LONGEST_WAY_OUT: usize = 8;

#[derive(Clone, Copy)]
struct TailCall {
    call: Value,
    /// The operation that the result still goes through, and its other operand.
    pending: Option<(Op, Value)>,
}

/// The function must have no arrays in its frame, since C code could hold the address of an outer call's.
pub fn run(function: &Function, rewriter: &mut Rewriter) -> bool {
    rewriter.uses.count(function);
    let mut tails: Vec<_> = function.block_ids().map(|block| tail_call(function, block, rewriter)).collect();
    let Some(first) = tails.iter().flatten().max_by_key(|tail| tail.pending.is_some()).copied() else { return false };
    let (op, ty) = (first.pending.map_or(Op::Add, |(op, _)| op), function[first.call].ty);
    tails.iter_mut().for_each(|tail| *tail = tail.filter(|tail| tail.pending.is_none_or(|(own, _)| own == op)));

    let parameters = function.parameters().collect();
    let mut copier = rewriter.begin(function);
    let identity = if op == Op::Mul { Value::ONE } else { Value::ZERO };
    let [next, again, done] = [(); 3].map(|()| copier.writer().label());
    let gathers = first.pending.is_some();
    let mut looper = Looper {
        tails,
        tail: None,
        parameters,
        base_case: base_case(function),
        next,
        op,
        ty,
        gathers,
        total: identity,
    };
    if let Some(BaseCase { test, block, .. }) = looper.base_case {
        let (exit, recursive) = (copier.writer().label(), copier.writer().label());
        looper.branch(&mut copier, test, exit, recursive);
        looper.finish_at(&mut copier, exit, block);
        looper.resume_at(&mut copier, recursive);
    }
    if copier.writer().is_reachable() {
        let open = copier.rewriter.open_loop(looper.state(&copier), false);
        looper.adopt(&mut copier, &open.phis);
        copier.all_blocks(&mut looper);
        if looper.resume_at(&mut copier, next) {
            match looper.base_case {
                Some(base) => looper.branch(&mut copier, base.test, done, again),
                None => copier.rewriter.jump(again, looper.state(&copier)),
            }
        }
        copier.rewriter.close_loop(open, Some(again));
    }
    looper.base_case.inspect(|base| looper.finish_at(&mut copier, done, base.block));
    true
}

/// The function starts with a test of its parameters, on which it returns after a little arithmetic.
#[derive(Clone, Copy)]
struct BaseCase {
    test: Test,
    block: BlockId,
    otherwise: Edge,
}

fn base_case(function: &Function) -> Option<BaseCase> {
    let body = |block: BlockId| function.insts[function[block].start as usize..function[block].last()].iter();
    let (entry, edges) = (BlockId(0), function.blocks[0].edges());
    let is_exit = |edge: &Edge| function.terminator(edge.to).op == Op::Return && body(edge.to).all(is_harmless);
    let side =
        edges.iter().position(is_exit).filter(|_| edges.len() == 2 && body(entry).all(|inst| inst.op <= Op::Param))?;
    let test = edge_test(function, entry, edges[side].to)?;
    Some(BaseCase { test, block: edges[side].to, otherwise: edges[1 - side] })
}

/// The call of the function itself that is the last thing `block` does.
fn tail_call(function: &Function, block: BlockId, rewriter: &Rewriter) -> Option<TailCall> {
    let mut body = (function[block].start as usize..function[block].last()).map(Value::of);
    let call = body.rfind(|&value| !is_harmless(&function[value]))?;
    function.defined_by(call, Op::Call).filter(|inst| function.symbol_at(inst.callee()) == Some(function.symbol))?;
    let pending = match returned_from(function, block)? {
        None => None,
        Some(result) if result == call => None,
        Some(result) => {
            let inst =
                result.is_inst().then(|| function[result]).filter(|inst| matches!(inst.op, Op::Add | Op::Mul))?;
            let own =
                inst.pair().iter().position(|&operand| operand == call).filter(|_| rewriter.uses.of(call) == 1)?;
            Some((inst.op, inst.pair()[1 - own]))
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
    Some(exit.returned().map(|returned| way.iter().rev().fold(returned, before)))
}

struct Looper {
    /// By block.
    tails: Vec<Option<TailCall>>,
    tail: Option<TailCall>,
    parameters: Vec<Value>,
    base_case: Option<BaseCase>,
    /// Where tail calls go, with the state of the next call.
    next: Label,
    op: Op,
    ty: Type,
    gathers: bool,
    /// What has been gathered so far.
    total: Value,
}

impl Looper {
    /// The parameters and the total.
    fn state(&self, copier: &Copier) -> Vec<(Type, Value)> {
        let parameters = self.parameters.iter().map(|&parameter| (copier.source[parameter].ty, copier.get(parameter)));
        parameters.chain([(self.ty, self.total)]).collect()
    }

    fn adopt(&mut self, copier: &mut Copier, state: &[Value]) {
        self.parameters.iter().zip(state).for_each(|(&parameter, &value)| copier.set(parameter, value));
        self.total = state[self.parameters.len()];
    }

    fn resume_at(&mut self, copier: &mut Copier, label: Label) -> bool {
        copier.rewriter.arrive(label).then(|| self.adopt(copier, &copier.rewriter.arrived.clone())).is_some()
    }

    fn finish_at(&mut self, copier: &mut Copier, label: Label, exit: BlockId) {
        if self.resume_at(copier, label) {
            copier.contents(&mut Unchanged, exit);
            self.write_return(copier, exit);
        }
    }

    fn branch(&self, copier: &mut Copier, test: Test, if_true: Label, if_false: Label) {
        let (test, tag) =
            (Test { a: copier.get(test.a), b: copier.get(test.b), ..test }, copier.rewriter.depart(self.state(copier)));
        copier.writer().branch(test, [(if_true, tag), (if_false, tag)]);
    }

    fn gather(&self, copier: &mut Copier, value: Value) -> Value {
        if self.gathers { copier.writer().binary(self.op, self.ty, self.total, value) } else { value }
    }

    fn write_return(&self, copier: &mut Copier, block: BlockId) {
        let exit = copier.translate(Value::of(copier.source[block].last()));
        let total = self.gather(copier, exit.returned().unwrap_or(Value::ZERO));
        copier.writer().leave(exit.with_returned(total));
    }

    fn write_tail_call(&self, copier: &mut Copier, TailCall { call, pending }: TailCall) {
        let total = pending.map_or(self.total, |(_, operand)| self.gather(copier, copier.get(operand)));
        let (source, arguments) = (copier.source, copier.arguments(call));
        let passed = |&parameter: &Value| (source[parameter].ty, arguments[source[parameter].number() as usize]);
        copier.rewriter.jump(self.next, self.parameters.iter().map(passed).chain([(self.ty, total)]));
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
        match (self.tail, self.base_case) {
            (Some(tail), _) => self.write_tail_call(copier, tail),
            (_, Some(base)) if block == BlockId(0) => copier.follow(base.otherwise),
            _ if copier.source.terminator(block).op == Op::Return => self.write_return(copier, block),
            _ => copier.terminator(block),
        }
    }
}
