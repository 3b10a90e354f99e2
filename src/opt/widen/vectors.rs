//! Runs several turns of a loop at once, in the lanes of vectors.
//!
//! The loop may load and store consecutive elements of one width, compute on them, and gather sums, minimums and
//! maximums.

use super::lanes::{Program, Splat, Step};
use super::{FEWEST_TURNS, Prefix, Walk};
use crate::ir::{Cond, Fused, Inst, Op, Test, Type, UseCounts, VECTOR_BYTES, Value, VectorOp, VectorStep};
use crate::opt::alias::are_in_different_objects;
use crate::opt::rewrite::Copier;

const LARGEST_BODY: usize = 80;
const MOST_OVERLAP_TESTS: usize = 6;

pub struct Plan {
    lane: Type,
    program: Program,
    /// The phi of each sum or extreme, and the register that gathers it.
    sums: Vec<(Value, u8)>,
    /// Accesses that may turn out to be within a vector's length of each other.
    hazards: Vec<[Value; 2]>,
}

pub fn plan(walk: Walk, uses: &UseCounts) -> Option<Plan> {
    let function = walk.function;
    let is_hopeless = |value: Value| matches!(function[value].op, Op::Call | Op::Allocate | Op::Check);
    if walk.step != 1 || walk.values().count() > LARGEST_BODY || walk.values().any(is_hopeless) {
        return None;
    }
    let phis: Vec<_> = function.phis(function[walk.id].header).filter(|&phi| phi != walk.counter.phi).collect();
    let accesses: Vec<_> = walk.values().filter(|&value| function[value].has_memory()).collect();
    if !phis.iter().all(|&phi| is_sum(walk, phi, uses) || is_extreme(walk, phi, uses))
        || !accesses.iter().all(|&access| walk.is_sequential(access))
    {
        return None;
    }
    let may_overlap = |&[a, b]: &[Value; 2]| {
        let (own, other) = (function[a].memory(), function[b].memory());
        [a, b].iter().any(|&access| function[access].op == Op::Store)
            && own != other
            && !are_in_different_objects(function, own, other)
    };
    let pairs = accesses.iter().enumerate().flat_map(|(index, &a)| accesses[..index].iter().map(move |&b| [a, b]));
    let hazards: Vec<_> = pairs.filter(may_overlap).collect();
    let lane = accesses.first().map_or(walk.counter.ty, |&access| function[access].ty);
    let (program, sums) = Program::translate(walk, lane, &phis).filter(|_| hazards.len() <= MOST_OVERLAP_TESTS)?;
    Some(Plan { lane, program, sums, hazards })
}

/// Whether the loop only ever adds to `phi`, so that each lane can keep a sum of its own.
fn is_sum(walk: Walk, phi: Value, uses: &UseCounts) -> bool {
    let (function, next) = (walk.function, walk.function.phi_input(phi, 1));
    let users = |value: Value| walk.values().filter(move |&user| function[user].args.contains(&value));
    let mut partial = phi;
    while partial != next {
        let Some(user) = users(partial).next().filter(|_| uses.of(partial) == 1) else { return false };
        let Inst { op, args, .. } = function[user];
        if !(op == Op::Add || (op == Op::Sub && args[0] == partial)) {
            return false;
        }
        partial = user;
    }
    next != phi && is_unseen(walk, phi)
}

/// Whether `phi` only ever takes the greater, or only the lesser, of itself and another value.
fn is_extreme(walk: Walk, phi: Value, uses: &UseCounts) -> bool {
    let choice = walk.function.defined_by(walk.function.phi_input(phi, 1), Op::Select);
    let is_ordering = |&&Inst { cond, args: [a, b, c, d], .. }: &&Inst| {
        !matches!(cond, Cond::Eq | Cond::Ne) && [a, b].contains(&phi) && [[a, b], [b, a]].contains(&[c, d])
    };
    choice.filter(is_ordering).is_some() && uses.of(phi) == 2 && is_unseen(walk, phi)
}

/// Whether the loop does nothing with the next value of `phi` but carry it on.
fn is_unseen(walk: Walk, phi: Value) -> bool {
    let (function, next) = (walk.function, walk.function.phi_input(phi, 1));
    walk.values().all(|user| !function[user].args.contains(&next))
        && function.phis(function[walk.id].header).all(|other| other == phi || function.phi_input(other, 1) != next)
}

pub fn write(copier: &mut Copier, prefix: &Prefix, Plan { lane, program, sums, hazards }: &Plan) {
    let (walk, turns) = (prefix.walk, VECTOR_BYTES / lane.bytes());
    prefix.require_turns(copier, FEWEST_TURNS);
    for pair in hazards {
        let [a, b] = pair.map(|access| walk.first_address(copier, access));
        let reach = VECTOR_BYTES as i32 - 1;
        let distance = copier.writer().binary(Op::Sub, Type::I64, a, b);
        let shifted = copier.writer().binary(Op::Add, Type::I64, distance, Value::small(reach));
        prefix.require(copier, Test::new(Cond::Above, Type::I64, shifted, Value::small(2 * reach)));
    }
    for &(splat, to) in &program.splats {
        let mut inst = VectorStep { op: VectorOp::Splat, to, a: 0, b: 0 }.inst(*lane);
        inst.args[1] = match splat {
            Splat::Value(scalar) => copier.get(scalar),
            Splat::Constant(constant) => copier.writer().constant(constant),
            Splat::Counter => copier.get(walk.counter.phi),
        };
        copier.writer().emit(inst);
        if splat == Splat::Counter {
            copier.writer().emit(VectorStep { op: VectorOp::Count, to, a: to, b: 0 }.inst(*lane));
        }
    }
    prefix.repeat(copier, turns.into(), |copier| {
        // Of the scalar copy, only the indices are used.
        let scalars =
            walk.values().filter(|&value| walk.function[value].op > Op::Phi && !walk.function[value].op.has_effect());
        scalars.for_each(|value| copier.copy_early(value));
        for &Step { step, source } in &program.steps {
            let (original, inst) = (copier.translate(source), step.inst(walk.function[source].ty));
            let is_access = matches!(step.op, VectorOp::Load | VectorOp::Store);
            copier.writer().add(if is_access {
                Inst { fused: Fused::Load, ..inst.with_memory(original.memory()) }
            } else {
                inst
            });
        }
        let count = copier.get(walk.counter.phi);
        let next = copier.writer().binary(Op::Add, walk.counter.ty, count, Value::small(turns as i32));
        copier.set(walk.counter.phi, next);
    });
    for &(phi, register) in sums {
        let (mut total, last) = (copier.get(phi), walk.function[walk.function.phi_input(phi, 1)]);
        let lane = last.ty;
        for number in 0..VECTOR_BYTES / lane.bytes() {
            let part = copier.writer().emit(Inst::new(
                Op::Lane,
                lane,
                Value::small(register.into()),
                Value::small(number as i32),
            ));
            total = copier.writer().add(match last.op {
                Op::Select => Inst { args: last.args.map(|operand| if operand == phi { total } else { part }), ..last },
                _ => Inst::new(Op::Add, lane, total, part),
            });
        }
        copier.set(phi, total);
    }
}
