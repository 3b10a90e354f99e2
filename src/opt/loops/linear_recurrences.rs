//! Recurrence doubling (Kogge and Stone, 1973): leaps over the iterations of a loop whose phis are linear in each
//! other.
//!
//! `for (…) { t = a + b; a = b; b = t; }` gets a loop in front that does `t = F63 * a + F64 * b; b = …; a = t` for 64
//! iterations at once.
//!
//! It is safe because the loop has no effect, and a linear map composed with itself is exact when it wraps.

use crate::ir::{Cond, Function, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::evolution::{Evolution, Factor, Polynomial, TripCount};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Copier, FastPath, Rewriter, Unchanged};

const LARGEST_LOOP: usize = 100;
const MOST_PHIS: usize = 6;
const DOUBLINGS: u32 = 6;
const LEAP: i32 = 1 << DOUBLINGS;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.prefix_loops(function, |id| plan(function, id), write)
}

struct Plan<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    /// Each phi, and what it is one leap later.
    leaps: Vec<(Value, Polynomial)>,
}

fn plan(function: &Function, id: LoopId) -> Option<Plan<'_>> {
    let around = Some(&function[id])
        .filter(|around| around.header == around.latch && function.is_open_inner_loop(id, LARGEST_LOOP))?;
    let is_plain = |op: Op| op <= Op::Phi || matches!(op, Op::Add | Op::Sub | Op::Mul | Op::Shl | Op::Branch);
    function.insts[around.insts()].iter().all(|inst| is_plain(inst.op)).then_some(())?;
    let phis = Some(Vec::from_iter(function.phis(around.header))).filter(|phis| phis.len() <= MOST_PHIS)?;
    let mut evolution = Evolution::new(function, id);
    let count = TripCount::find(&mut evolution, &LoopFlow::new(function, id))?;
    let mut leaps: Vec<_> =
        phis.iter().map(|&phi| (phi, evolution.in_one_iteration(function.phi_input(phi, 1)))).collect();
    let is_known = |factor| match factor {
        Factor::Value(value) => phis.contains(&value) || evolution.invariants.contains(value),
        _ => false,
    };
    if !leaps.iter().all(|(_, next)| next.factors().all(is_known))
        || count.constant_repeats().is_some_and(|repeats| repeats < LEAP as u64)
    {
        return None;
    }
    // A map that is not linear soon has too many factors.
    for _ in 0..DOUBLINGS {
        let leap_of = |value| leaps.iter().find(|&&(phi, _)| phi == value).map(|(_, leap)| leap.clone());
        let doubled =
            leaps.iter().map(|(phi, leap)| Some((*phi, leap.substitute(leap_of)?.wrapped(function[*phi].ty))));
        leaps = doubled.collect::<Option<_>>()?;
    }
    Some(Plan { evolution, count, leaps })
}

fn write(copier: &mut Copier, id: LoopId, plan: Plan) {
    let (header, path) = (copier.source[id].header, FastPath::begin(copier, &plan.evolution));
    let repeats = path.require_repeats(copier, &plan.count);
    path.require_constant(copier, repeats, Cond::Ge, LEAP.into());
    if copier.writer().is_reachable() {
        let open = copier.rewriter.open_loop([(Type::I64, repeats)].into_iter().chain(copier.phi_values(header)), true);
        copier.set_phis(header, open.phis[1..].iter().copied());
        copier.advance(id, &plan.leaps, Value::ZERO);
        let left = copier.writer().binary(Op::Sub, Type::I64, open.phis[0], Value::small(LEAP));
        let next = [(Type::I64, left)].into_iter().chain(copier.phi_values(header));
        copier.rewriter.repeat_while(open, Test::new(Cond::Ge, Type::I64, left, Value::small(LEAP)), next);
    }
    path.resume(copier);
    copier.repeat_settled(&mut Unchanged, id);
}
