//! Puts something quicker in front of a counted loop of one block: a call that fills or copies, or
//! a loop that does four iterations at a time.
//!
//! The original loop stays. It does short runs alone, and always at least the last iteration, so nothing after it changes.

mod idioms;

use self::idioms::Idiom;
use crate::ir::{Cond, Function, Inst, Label, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::induction::{Counter, is_outside};
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Unchanged};

const FACTOR: i64 = 4;
/// In a larger body, the counter and its test are a small part of the work.
const LARGEST_UNROLLED: usize = 12;
/// Below this many iterations, a second exit costs more than the first loop saves.
const FEWEST_ITERATIONS: i64 = 12;

enum Method {
    Call(Idiom),
    Unrolled,
}

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let choose = |id| {
        let (counter, step) = Counter::of_simple_loop(function, id)?;
        let walk = Walk { function, id, counter, step };
        let method = (idioms::recognize(walk).map(Method::Call))
            .or_else(|| is_light(function, id).then_some(Method::Unrolled))?;
        Some((walk, method))
    };
    let methods: Vec<_> = function.loop_ids().map(choose).collect();
    methods.iter().any(Option::is_some) && rewriter.rewrite(function, &mut Unroller { methods })
}

fn is_light(function: &Function, id: LoopId) -> bool {
    let body = &function.insts[function[id].insts()];
    let is_heavy = |op| matches!(op, Op::Call | Op::Allocate | Op::Check | Op::Div | Op::Rem);
    !body.iter().any(|inst| is_heavy(inst.op))
        && body.iter().filter(|inst| inst.op > Op::Phi).count() <= LARGEST_UNROLLED
}

/// A loop of one block, whose counter has a constant step.
#[derive(Clone, Copy)]
struct Walk<'a> {
    function: &'a Function,
    id: LoopId,
    counter: Counter,
    step: i64,
}

impl Walk<'_> {
    fn is_invariant(&self, value: Value) -> bool {
        is_outside(self.function, &self.function[self.id], value)
    }

    fn values(&self) -> impl DoubleEndedIterator<Item = Value> + use<> {
        self.function[self.id].insts().map(Value::of)
    }

    /// Whether a load or a store moves on by one element with each iteration.
    fn is_sequential(&self, access: Value) -> bool {
        let memory = self.function[access].memory();
        // Valid indices are contiguous, so a narrow one cannot wrap on the way.
        let index =
            self.function.defined_by(memory.index, Op::SignExtend).map_or(memory.index, |extension| extension.args[0]);
        let slope = self.counter.slope(self.function, index, &|value| self.is_invariant(value));
        self.step == 1 && self.is_invariant(memory.base) && slope == Some(1)
    }

    /// Writes the address that a sequential access has in the first iteration.
    fn first_address(&self, copier: &mut Copier, access: Value) -> Value {
        let (mut memory, first) = (copier.translate(access).memory(), copier.get(self.counter.phi));
        memory.index = self
            .counter
            .evaluate(copier, self.function[access].memory().index, first, &|value| self.is_invariant(value));
        copier.writer().add(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(memory))
    }
}

/// The code in front of a loop, while it is being written.
struct Prefix<'a> {
    walk: Walk<'a>,
    /// The original loop. Edges to it carry the values of its phis.
    rest: Label,
    initial: Vec<(Type, Value)>,
    /// The counter in the last iteration, and its distance from the first.
    last: Value,
    distance: Value,
}

impl Prefix<'_> {
    /// Leaves the work to the original loop unless `test` holds.
    fn require(&self, copier: &mut Copier, test: Test) {
        copier.rewriter.require(test, self.rest, &self.initial);
    }

    fn require_iterations(&self, copier: &mut Copier, iterations: i64) {
        let enough = copier.writer().constant(iterations * self.walk.step.abs());
        self.require(copier, Test::new(Cond::Ge, self.walk.counter.ty, self.distance, enough));
    }

    /// Writes a loop in which `body` advances the header's phis by `iterations` iterations, for as long as more are left.
    fn repeat(&self, copier: &mut Copier, iterations: i64, body: impl FnOnce(&mut Copier)) {
        let Walk { function, id, counter, step } = self.walk;
        if !copier.writer().is_reachable() {
            return;
        }
        let limit = copier.writer().binary(Op::Sub, counter.ty, self.last, Value::small((iterations * step) as i32));
        let (open, header) = (copier.rewriter.open_loop(self.initial.iter().copied()), function[id].header);
        copier.set_phis(header, open.phis.iter().copied());
        body(copier);
        let (again, done) = (copier.writer().label(), copier.writer().label());
        let test = Test::new(if step > 0 { Cond::Le } else { Cond::Ge }, counter.ty, copier.get(counter.phi), limit);
        let edges = [(again, copier.rewriter.depart(copier.phi_values(header))), (done, copier.rewriter.depart([]))];
        copier.writer().branch(test, edges);
        copier.rewriter.close_loop(open, Some(again));
        copier.rewriter.arrive(done);
    }
}

struct Unroller<'a> {
    /// By loop.
    methods: Vec<Option<(Walk<'a>, Method)>>,
}

impl Changes for Unroller<'_> {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if let Some((walk @ Walk { function, counter, .. }, method)) = self.methods[id.0 as usize].take() {
            let (header, first) = (function[id].header, copier.get(counter.phi));
            let (last, distance) = counter.extent(copier, first);
            let prefix =
                Prefix { walk, rest: copier.writer().label(), initial: copier.phi_values(header), last, distance };
            prefix.require(copier, Test::new(counter.cond, counter.ty, first, copier.get(counter.bound)));
            match method {
                Method::Call(idiom) => idioms::write(copier, &prefix, idiom),
                Method::Unrolled => write_unrolled(copier, &prefix),
            }
            copier.rewriter.jump(prefix.rest, copier.phi_values(header));
            if copier.rewriter.arrive(prefix.rest) {
                copier.set_phis(header, copier.rewriter.arrived.clone());
            }
        }
        copier.repeat(self, id);
    }
}

fn write_unrolled(copier: &mut Copier, prefix: &Prefix) {
    let (function, header) = (copier.source, copier.source[prefix.walk.id].header);
    prefix.require_iterations(copier, FEWEST_ITERATIONS);
    prefix.repeat(copier, FACTOR, |copier| {
        for _ in 0..FACTOR {
            copier.contents(&mut Unchanged, header);
            let next: Vec<_> = function.phis(header).map(|phi| copier.get(function.phi_input(phi, 1))).collect();
            copier.set_phis(header, next);
        }
    });
}
