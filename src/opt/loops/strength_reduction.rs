//! Strength reduction of addresses: has the accesses that step evenly through an inner loop share 64-bit counters.
//!
//! `a[y * w + x + 1]` becomes `p[k + 1]`, with `p = &a[y * w + x0]` in front of the loop and `k` counting from zero.
//!
//! That spares each access its sum and the extension of a narrow index. It is safe because a wide index wraps as the
//! address does, and a narrow one that is valid in every iteration never wraps.

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Function, Inst, LoopId, Memory, Op, Safety, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::{Evolution, Polynomial, TripCount};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Changes, Copier, Rewriter, extend};

const LARGEST_LOOP: usize = 1000;
/// Each pointer and each new counter takes a register.
const MOST_POINTERS: usize = 7;
const MOST_COUNTERS: usize = 3;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let plans: Vec<_> = function.loop_ids().map(|id| plan(function, id)).collect();
    plans.iter().any(Option::is_some) && rewriter.rewrite(function, &mut Reducer { plans, current: None })
}

struct Counter {
    step: Polynomial,
    ty: Type,
    /// A phi that the loop has already, and that can index memory as it is.
    phi: Option<Value>,
}

/// Accesses at constant distances from one another.
struct Stream {
    first: Access,
    counter: usize,
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    /// The block at whose end the new counters step.
    last: BlockId,
    counters: Vec<Counter>,
    streams: Vec<Stream>,
    /// By access, its stream and its offset.
    accesses: FxHashMap<Value, (usize, i32)>,
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    let around = Some(&function[id]).filter(|around| around.is_innermost && around.insts().len() <= LARGEST_LOOP)?;
    let body = &function.insts[around.insts()];
    let has_computed_index = |inst: &Inst| {
        let index = matches!(inst.op, Op::Load | Op::Store).then(|| inst.memory().index);
        index.is_some_and(|index| index.is_inst() && function[index].op != Op::Phi)
    };
    // A check needs the index anyway, and a call would spill the pointers.
    let has_work =
        body.iter().any(Inst::involves_vectors) || (!function.is_settled(id) && body.iter().any(has_computed_index));
    if !has_work || body.iter().any(|inst| matches!(inst.op, Op::Check | Op::Call)) {
        return None;
    }
    let (mut evolution, flow) = (Evolution::new(function, id), LoopFlow::new(function, id));
    let natural = TripCount::find(&mut evolution, &flow).and_then(|count| count.natural_phi(&mut evolution));
    let last = flow.only_exit_at_latch(function).map_or(around.latch, |exit| exit.block);
    let mut plan = Plan { evolution, last, counters: Vec::new(), streams: Vec::new(), accesses: FxHashMap::default() };
    for (block, value) in flow.values(function).filter(|&(_, value)| matches!(function[value].op, Op::Load | Op::Store))
    {
        let access = Access::new(&mut plan.evolution, value);
        if access.index_type == Type::I64 || flow.is_on_every_iteration(block) {
            let place = plan.place(access, has_computed_index(&function[value]), natural);
            plan.accesses.extend(place.map(|place| (value, place)));
        }
    }
    (!plan.accesses.is_empty()).then_some(plan)
}

impl Plan<'_> {
    /// Finds a stream for an access, or starts one if that `spares_work`.
    fn place(&mut self, access: Access, spares_work: bool, natural: Option<Value>) -> Option<(usize, i32)> {
        let step = access.linear(&self.evolution)?.step;
        let known = self.streams.iter().enumerate().find_map(|(number, Stream { first, .. })| {
            let distance = first.constant_distance_to(&access).filter(|_| first.index_type == access.index_type)?;
            Some((
                number,
                Memory { offset: 0, ..access.memory }.indexed(Value::ZERO, access.element).advanced(distance)?.offset,
            ))
        });
        let has_vectors = self.evolution.function[access.value].ty.is_vector();
        if known.is_some() || step.is_zero() || !(spares_work || has_vectors) || self.streams.len() == MOST_POINTERS {
            return known.filter(|_| !step.is_zero());
        }
        let counter = self.counter(step, access.index_type, natural)?;
        self.streams.push(Stream { first: access, counter });
        Some((self.streams.len() - 1, 0))
    }

    fn counter(&mut self, step: Polynomial, ty: Type, natural: Option<Value>) -> Option<usize> {
        let (function, id) = (self.evolution.function, self.evolution.id);
        let fits = |own: &Polynomial, own_type| *own == step && (own_type == ty || step.as_constant().is_some());
        self.counters.iter().position(|counter| fits(&counter.step, counter.ty)).or_else(|| {
            let mut phis = function.phis(function[id].header);
            let phi = phis.find(|&phi| {
                (function[phi].ty == Type::I64 || natural == Some(phi))
                    && self.evolution.linear(phi).is_some_and(|own| fits(&own.step, function[phi].ty))
            });
            (self.counters.len() < MOST_COUNTERS).then(|| {
                self.counters.push(Counter { step: step.clone(), ty, phi });
                self.counters.len() - 1
            })
        })
    }
}

struct Reducer<'a> {
    /// By loop.
    plans: Vec<Option<Plan<'a>>>,
    current: Option<Reduced<'a>>,
}

/// The loop that is being written. Each counter has a cell.
struct Reduced<'a> {
    plan: Plan<'a>,
    steps: Vec<Value>,
    pointers: Vec<Value>,
}

impl Changes for Reducer<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let reduced = self.current.as_ref().and_then(|current| Some((current, *current.plan.accesses.get(&value)?)));
        let Some((Reduced { plan, pointers, .. }, (stream, offset))) = reduced else { return copier.copy(value) };
        let (inst, counter) = (copier.translate(value), plan.streams[stream].counter);
        let index = plan.counters[counter].phi.map_or(copier.rewriter.cells[counter].1, |phi| copier.get(phi));
        let memory = Memory::at(pointers[stream], offset, inst.region).indexed(index, inst.ty);
        copier.writer().add(inst.with_memory(memory).with_safety(Safety::InPlace))
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        if let Some(current) = self.current.as_ref().filter(|current| current.plan.last == block) {
            let Rewriter { writer, cells, .. } = &mut *copier.rewriter;
            for ((ty, counter), &step) in cells.iter_mut().zip(&current.steps) {
                *counter = writer.binary(Op::Add, *ty, *counter, step);
            }
        }
        copier.terminator_with_loop_cells(block);
    }

    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let Some(plan) = self.plans[id.0 as usize].take() else { return copier.repeat(self, id) };
        plan.evolution.invariants.inside.iter().for_each(|&value| copier.copy_early(value));
        let steps = plan.counters.iter().map(|counter| copier.expand_index(&counter.step, counter.ty, &[])).collect();
        let pointer = |stream: &Stream| {
            let start = plan.counters[stream.counter].phi.map_or(Value::ZERO, |phi| {
                let (ty, start) = (copier.source[phi].ty, copier.get(phi));
                extend(copier.writer(), Op::ZeroExtend, ty, start)
            });
            let first = copier.expand_index(&stream.first.index, stream.first.index_type, &[]);
            let index = copier.writer().binary(Op::Sub, Type::I64, first, start);
            let Memory { base, region, .. } = stream.first.memory;
            let place = Memory::at(copier.get(base), 0, region).indexed(index, stream.first.element);
            copier.writer().add(Inst::unary(Op::Lea, Type::I64, Value::ZERO).with_memory(place))
        };
        let pointers = plan.streams.iter().map(pointer).collect();
        copier.rewriter.cells = vec![(Type::I64, Value::ZERO); plan.counters.len()];
        self.current = Some(Reduced { plan, steps, pointers });
        copier.repeat(self, id);
        self.current = None;
        copier.rewriter.cells.clear();
    }
}
