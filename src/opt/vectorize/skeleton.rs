//! Writes what stands around the steps: the tests, a main loop, a loop of single steps, and then the original loop.

use rustc_hash::FxHashMap;

use super::masks::Parts;
use super::plan::Plan;
use super::step::Step;
use super::{arithmetic, hazards, shuffles};
use crate::ir::{Cond, Inst, Op, Test, Type, Value, Writer};
use crate::opt::rewrite::{Copier, FastPath, LoopClosedSsa, Unchanged};

pub fn write(copier: &mut Copier, plan: &Plan, live_outs: &LoopClosedSsa, assumes_avx2: bool) {
    let id = plan.evolution.id;
    let can_finish = can_finish(copier, plan, live_outs);
    let path = FastPath::begin(copier, &plan.evolution);
    let repeats = path.require_repeats(copier, &plan.count);
    let mut left = copier.writer().binary(Op::Add, Type::I64, repeats, Value::small(can_finish.into()));
    path.require_constant(copier, left, Cond::Ge, plan.lanes.into());
    if !assumes_avx2 {
        let has_avx2 = copier.writer().emit(Inst::unary(Op::HasAvx2, Type::I32, Value::ZERO));
        path.require(copier, Test::nonzero(Type::I32, has_avx2));
    }
    hazards::rule_out(copier, &path, plan, repeats);

    // The lanes of an outer loop are independent, so its main loop is wider. That of an inner loop repeats the step.
    let main = if plan.nest.has_inner_loops() { (plan.lanes * plan.factor, 1) } else { (plan.lanes, plan.factor) };
    for (lanes, steps) in [main, (plan.lanes, 1)].into_iter().skip((plan.factor == 1).into()) {
        left = Stage { plan, lanes, steps }.write(copier, left);
    }
    if can_finish {
        path.require_constant(copier, left, Cond::Eq, 0);
        finish(copier, plan);
    }
    path.resume(copier);
    // The inner loops of an outer loop's remainder are still to be optimised, and so is a loop that may do most of the work.
    if plan.can_bail_out && !plan.nest.has_inner_loops() {
        copier.repeat(&mut Unchanged, id)
    } else {
        copier.repeat_settled(&mut Unchanged, id)
    }
}

/// Whether the vector loops may do the last iteration too, because all that is used after it goes into the phis.
fn can_finish(copier: &mut Copier, plan: &Plan, live_outs: &LoopClosedSsa) -> bool {
    let (function, id, exit) = (copier.source, plan.evolution.id, plan.count.exit.edge);
    let is_known = |value: Value| {
        plan.evolution.invariants.contains(value)
            || function.phis(function[id].header).any(|phi| function.phi_input(phi, 1) == value)
    };
    let at_exit = function.phis(exit.to).map(|phi| function.phi_input(phi, exit.slot));
    !plan.places.have_gaps_at_the_end()
        && live_outs.live_outs(function, id).chain(at_exit).all(is_known)
        && live_outs.allow_copies(copier, id)
}

fn finish(copier: &mut Copier, plan: &Plan) {
    let (function, header) = (copier.source, copier.source[plan.evolution.id].header);
    for (phi, (_, last)) in function.phis(header).zip(copier.phi_values(header)) {
        let next = function.phi_input(phi, 1);
        if !plan.evolution.invariants.contains(next) {
            copier.set(next, last);
        }
    }
    copier.follow(plan.count.exit.edge);
}

/// One vector loop. It starts from the scalar phis of the original, and leaves them as far on as it has come.
struct Stage<'a> {
    plan: &'a Plan<'a>,
    lanes: u32,
    /// In each of its iterations.
    steps: u32,
}

/// A phi of the original, as the vector loop carries it.
struct Carried {
    phi: Value,
    ty: Type,
    /// What an induction gains with each iteration.
    step: Option<Value>,
    first_lane: Value,
    parts: Parts,
}

impl Stage<'_> {
    /// Gives how many iterations are still left.
    fn write(&self, copier: &mut Copier, left: Value) -> Value {
        let (header, skip) = (copier.source[self.plan.evolution.id].header, copier.writer().label());
        let state = |copier: &Copier, left| [vec![(Type::I64, left)], copier.phi_values(header)].concat();
        let iterations = Value::small((self.lanes * self.steps) as i32);
        copier.rewriter.require(Test::new(Cond::Ge, Type::I64, left, iterations), skip, &state(copier, left));
        if copier.writer().is_reachable() {
            let end = copier.writer().binary(Op::And, Type::I64, left, Value::small(-iterations.immediate()));
            let done = self.write_loop(copier, end);
            let left = copier.writer().binary(Op::Sub, Type::I64, left, done);
            copier.rewriter.jump(skip, state(copier, left));
        }
        copier.rewriter.arrive(skip);
        let arrived = copier.rewriter.arrived.clone();
        copier.set_phis(header, arrived.iter().skip(1).copied());
        arrived.first().copied().unwrap_or(Value::ZERO)
    }

    /// Gives how many iterations were done, which is `end` unless a step bailed out.
    fn write_loop(&self, copier: &mut Copier, end: Value) -> Value {
        let (function, done) = (copier.source, copier.writer().label());
        let (splats, mut carried) = (self.splat_invariants(copier), self.initial(copier));
        let starts: Vec<_> = carried.iter().map(|own| own.first_lane).collect();
        let gains: Vec<_> = carried.iter().map(|own| self.gains(copier.writer(), own)).collect();

        let open = copier.rewriter.open_loop(in_loop(Value::ZERO, &carried), true);
        let (mut count, mut phis) = (open.phis[0], open.phis[1..].iter().copied());
        carried.iter_mut().flat_map(Carried::values_mut).for_each(|value| *value = phis.next().unwrap_or(*value));
        for _ in 0..self.steps {
            let mut vectors = splats.clone();
            for own in &carried {
                copier.set(own.phi, own.first_lane);
                vectors.insert(own.phi, own.parts.clone());
            }
            let mut vectors = Step::write(copier, self.plan, self.lanes, vectors, (done, at_exit(count, &carried)));
            let writer = copier.writer();
            for (own, &(gain, splat)) in carried.iter_mut().zip(&gains) {
                own.first_lane = writer.binary(Op::Add, own.ty, own.first_lane, gain);
                own.parts = match own.step {
                    Some(_) => {
                        own.parts.iter().map(|&part| writer.binary(Op::Add, own.ty.vector(), part, splat)).collect()
                    }
                    None => vectors.remove(&function.phi_input(own.phi, 1)).unwrap_or_else(|| own.parts.clone()),
                };
            }
            count = writer.binary(Op::Add, Type::I64, count, Value::small(self.lanes as i32));
        }
        copier.rewriter.repeat_while(open, Test::new(Cond::Lt, Type::I64, count, end), in_loop(count, &carried));
        copier.rewriter.jump(done, at_exit(end, &carried));
        if copier.rewriter.arrive(done) { self.back_to_scalars(copier, &carried, &starts) } else { Value::ZERO }
    }

    fn splat_invariants(&self, copier: &mut Copier) -> FxHashMap<Value, Parts> {
        let (function, plan, mut splats) = (copier.source, self.plan, FxHashMap::default());
        for (_, value) in plan.nest.values(function).filter(|&(_, value)| !plan.evolution.invariants.contains(value)) {
            function.for_each_operand(&function[value], |operand| {
                let inst = &function[operand];
                if plan.evolution.invariants.contains(operand) && inst.op.has_result() && inst.op != Op::Constant {
                    let (ty, scalar) = (inst.ty.vector(), copier.get(operand));
                    splats.entry(operand).or_insert_with(|| vec![copier.writer().splat(ty, scalar); self.count(ty)]);
                }
            });
        }
        splats
    }

    fn count(&self, ty: Type) -> usize {
        self.lanes.div_ceil(ty.vector().lanes()) as usize
    }

    /// The inductions, and then the reductions.
    fn initial(&self, copier: &mut Copier) -> Vec<Carried> {
        let mut carried = Vec::new();
        for induction in &self.plan.inductions {
            let (phi, ty) = (induction.phi, copier.source[induction.phi].ty);
            let (step, first_lane, vector) = (copier.expand(&induction.step, ty, &[]), copier.get(phi), ty.vector());
            let writer = copier.writer();
            let [first, steps] = [first_lane, step].map(|scalar| writer.splat(vector, scalar));
            let part = |part: usize| {
                let numbers =
                    writer.pattern(vector, std::array::from_fn(|lane| (part * vector.lanes() as usize + lane) as i8));
                let distances = arithmetic::multiply(writer, vector, numbers, steps);
                writer.binary(Op::Add, vector, first, distances)
            };
            let count = if self.plan.shapes.is_widened(phi) { self.count(ty) } else { 0 };
            carried.push(Carried { phi, ty, step: Some(step), first_lane, parts: (0..count).map(part).collect() });
        }
        for reduction in &self.plan.reductions {
            let (phi, ty, first_lane) = (reduction.phi, copier.source[reduction.phi].ty, copier.get(reduction.phi));
            let start = copier.writer().splat(ty.vector(), reduction.identity().unwrap_or(first_lane));
            carried.push(Carried { phi, ty, step: None, first_lane, parts: vec![start; self.count(ty)] });
        }
        carried
    }

    /// What an induction gains with each step, as a scalar and as a vector.
    fn gains(&self, writer: &mut Writer, own: &Carried) -> (Value, Value) {
        let gain = writer.binary(Op::Mul, own.ty, own.step.unwrap_or(Value::ZERO), Value::small(self.lanes as i32));
        (gain, writer.splat(own.ty.vector(), gain))
    }

    /// Sets the phis from what [`at_exit`] has brought, and gives the count.
    fn back_to_scalars(&self, copier: &mut Copier, carried: &[Carried], starts: &[Value]) -> Value {
        let arrived = copier.rewriter.arrived.clone();
        let (count, mut partial_results, mut reductions) = (arrived[0], &arrived[1..], self.plan.reductions.iter());
        for (own, &start) in carried.iter().zip(starts) {
            let (ty, writer) = (own.ty, copier.writer());
            let (op, contribution) = match (own.step, own.step.is_none().then(|| reductions.next()).flatten()) {
                (_, Some(reduction)) => {
                    let parts = partial_results.split_off(..own.parts.len()).unwrap_or_default();
                    (
                        reduction.identity().map(|_| reduction.op),
                        shuffles::reduce(writer, reduction.op, ty.vector(), parts),
                    )
                }
                (step, None) => {
                    let count = if ty == Type::I32 { writer.convert(Op::Truncate, count) } else { count };
                    (Some(Op::Add), writer.binary(Op::Mul, ty, count, step.unwrap_or(Value::ZERO)))
                }
            };
            let value = op.map_or(contribution, |op| writer.binary(op, ty, start, contribution));
            copier.set(own.phi, value);
        }
        count
    }
}

impl Carried {
    fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.step.map(|_| &mut self.first_lane).into_iter().chain(&mut self.parts)
    }

    fn vectors(&self) -> impl Iterator<Item = (Type, Value)> {
        self.parts.iter().map(|&part| (self.ty.vector(), part))
    }
}

/// The phis of a vector loop: the count of the iterations that are done, and all that is carried.
fn in_loop(count: Value, carried: &[Carried]) -> Vec<(Type, Value)> {
    let values =
        carried.iter().flat_map(|own| own.step.map(|_| (own.ty, own.first_lane)).into_iter().chain(own.vectors()));
    [(Type::I64, count)].into_iter().chain(values).collect()
}

/// What leaves it: the count, from which the inductions follow, and the partial results.
fn at_exit(count: Value, carried: &[Carried]) -> Vec<(Type, Value)> {
    let partial_results = carried.iter().filter(|own| own.step.is_none()).flat_map(Carried::vectors);
    [(Type::I64, count)].into_iter().chain(partial_results).collect()
}
