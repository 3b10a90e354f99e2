//! Writes one vector loop. It starts from the scalar phis of the original, and leaves them as far on as it has come.

use rustc_hash::FxHashMap;

use super::masks::Parts;
use super::plan::Plan;
use super::roles::Role;
use super::step::Step;
use super::{arithmetic, shuffles};
use crate::ir::{Cond, Op, Test, Type, Value, Writer};
use crate::opt::rewrite::Copier;

pub struct Stage<'a> {
    pub plan: &'a Plan<'a>,
    pub lanes: u32,
    /// In each of its iterations.
    pub steps: u32,
}

/// A phi of the original, as the vector loop carries it.
struct Carried<'a> {
    phi: Value,
    ty: Type,
    role: &'a Role,
    /// What it is in front of the loop.
    start: Value,
    /// For an induction, what it gains with each iteration, and with each step as a scalar and as a vector.
    gains: [Value; 3],
    first_lane: Value,
    /// A delay has one, with the value that is due in its first lane.
    parts: Parts,
}

impl<'a> Stage<'a> {
    /// Gives how many iterations are still left.
    pub fn write(&self, copier: &mut Copier, left: Value) -> Value {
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
        let (splats, done) = (self.splat_invariants(copier), copier.writer().label());
        let mut carried: Vec<_> = self.plan.phis.iter().map(|(phi, role)| self.initial(copier, *phi, role)).collect();
        let open = copier.rewriter.open_loop(in_loop(Value::ZERO, &carried), true);
        let (mut count, mut phis) = (open.phis[0], open.phis[1..].iter().copied());
        carried.iter_mut().flat_map(Carried::values_mut).for_each(|value| *value = phis.next().unwrap_or(*value));
        for _ in 0..self.steps {
            let mut vectors = splats.clone();
            for own in &carried {
                copier.set(own.phi, own.first_lane);
                vectors.entry(own.phi).or_insert_with(|| own.parts.clone());
            }
            let vectors = Step::write(copier, self.plan, self.lanes, vectors, (done, at_exit(count, &carried)));
            for own in &mut carried {
                let next = vectors.get(&copier.source.phi_input(own.phi, 1));
                own.advance(copier.writer(), next);
            }
            count = copier.writer().binary(Op::Add, Type::I64, count, Value::small(self.lanes as i32));
        }
        copier.rewriter.repeat_while(open, Test::new(Cond::Lt, Type::I64, count, end), in_loop(count, &carried));
        copier.rewriter.jump(done, at_exit(end, &carried));
        if !copier.rewriter.arrive(done) {
            return Value::ZERO;
        }
        let arrived = copier.rewriter.arrived.clone();
        let mut vectors = &arrived[1..];
        for own in &carried {
            let parts = vectors.split_off(..own.vectors_at_exit().count()).unwrap_or_default();
            let value = own.back_to_scalar(copier.writer(), arrived[0], parts);
            copier.set(own.phi, value);
        }
        arrived[0]
    }

    fn splat_invariants(&self, copier: &mut Copier) -> FxHashMap<Value, Parts> {
        let (function, plan, mut splats) = (copier.source, self.plan, FxHashMap::default());
        let mut scalars: Vec<_> = plan.steady_phis().collect();
        for (_, value) in plan.nest.values().filter(|&(_, value)| !plan.evolution.invariants.contains(value)) {
            function.for_each_operand(&function[value], |operand| {
                let op = function[operand].op;
                scalars.extend(
                    (plan.evolution.invariants.contains(operand) && op.has_result() && op != Op::Constant)
                        .then_some(operand),
                );
            });
        }
        for value in scalars {
            let (ty, scalar) = (function[value].ty.vector(), copier.get(value));
            splats.entry(value).or_insert_with(|| vec![copier.writer().splat(ty, scalar); self.count(ty)]);
        }
        splats
    }

    fn count(&self, ty: Type) -> usize {
        ty.vectors_for(self.lanes) as usize
    }

    fn initial(&self, copier: &mut Copier, phi: Value, role: &'a Role) -> Carried<'a> {
        let (ty, start) = (copier.source[phi].ty, copier.get(phi));
        let step = if let Role::Induction(step) = role { copier.expand(step, ty, &[]) } else { Value::ZERO };
        let (vector, writer) = (ty.vector(), copier.writer());
        let gain = writer.binary(Op::Mul, ty, step, Value::small(self.lanes as i32));
        let [first, steps, gains] = [start, step, gain].map(|scalar| writer.splat(vector, scalar));
        let stepping = |part: usize| {
            let numbers =
                writer.pattern(vector, std::array::from_fn(|lane| (part * vector.lanes() as usize + lane) as i8));
            let distances = arithmetic::multiply(writer, vector, numbers, steps);
            writer.binary(Op::Add, vector, first, distances)
        };
        let parts = match role {
            Role::Induction(_) if self.plan.shapes.is_widened(phi) => (0..self.count(ty)).map(stepping).collect(),
            Role::Induction(_) | Role::Steady => Vec::new(),
            Role::Reduction(reduction) => vec![reduction.identity().unwrap_or(first); self.count(ty)],
            Role::Delay => vec![first],
        };
        Carried { phi, ty, role, start, gains: [step, gain, gains], first_lane: start, parts }
    }
}

impl Carried<'_> {
    fn is_induction(&self) -> bool {
        matches!(self.role, Role::Induction(_))
    }

    fn values_mut(&mut self) -> impl Iterator<Item = &mut Value> {
        self.is_induction().then_some(&mut self.first_lane).into_iter().chain(&mut self.parts)
    }

    fn vectors(&self) -> impl Iterator<Item = (Type, Value)> {
        self.parts.iter().map(|&part| (self.ty.vector(), part))
    }

    /// An induction needs none, since it follows from the count.
    fn vectors_at_exit(&self) -> impl Iterator<Item = (Type, Value)> {
        self.vectors().filter(|_| !self.is_induction())
    }

    /// Goes on to the next step. `next` is what the last one has made of the phi's input from the latch.
    fn advance(&mut self, writer: &mut Writer, next: Option<&Parts>) {
        let ([_, gain, gains], vector) = (self.gains, self.ty.vector());
        match (self.role, next) {
            (Role::Induction(_), _) => {
                self.first_lane = writer.binary(Op::Add, self.ty, self.first_lane, gain);
                self.parts.iter_mut().for_each(|part| *part = writer.binary(Op::Add, vector, *part, gains));
            }
            (Role::Reduction(_), Some(next)) => self.parts.clone_from(next),
            (Role::Delay, Some(next)) => self.parts = vec![shuffles::rotate(writer, vector, next[next.len() - 1])],
            _ => {}
        }
    }

    fn back_to_scalar(&self, writer: &mut Writer, count: Value, parts: &[Value]) -> Value {
        let (ty, vector) = (self.ty, self.ty.vector());
        match self.role {
            Role::Induction(_) => {
                let count = if ty == Type::I32 { writer.convert(Op::Truncate, count) } else { count };
                let gain = writer.binary(Op::Mul, ty, count, self.gains[0]);
                writer.binary(Op::Add, ty, self.start, gain)
            }
            Role::Reduction(reduction) => {
                let total = shuffles::reduce(writer, reduction.op, vector, parts);
                if reduction.identity().is_some() { writer.binary(reduction.op, ty, self.start, total) } else { total }
            }
            Role::Delay => writer.extract(vector, parts[0], 0),
            Role::Steady => self.start,
        }
    }
}

/// The phis of a vector loop: the count of the iterations that are done, and all that is carried.
fn in_loop(count: Value, carried: &[Carried]) -> Vec<(Type, Value)> {
    let values = carried
        .iter()
        .flat_map(|own| own.is_induction().then_some((own.ty, own.first_lane)).into_iter().chain(own.vectors()));
    [(Type::I64, count)].into_iter().chain(values).collect()
}

fn at_exit(count: Value, carried: &[Carried]) -> Vec<(Type, Value)> {
    [(Type::I64, count)].into_iter().chain(carried.iter().flat_map(Carried::vectors_at_exit)).collect()
}
