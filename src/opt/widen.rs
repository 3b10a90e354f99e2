//! Puts a loop that does four turns at a time in front of a small counted loop, which then does the last few.

use super::Facts;
use super::counter::Counter;
use super::rewrite::{Changes, Copier, Unchanged, Workshop};
use crate::ir::{Cond, Function, LoopId, Op, Test, Value};

const TURNS_AT_A_TIME: i64 = 4;
/// In a larger body, the counter and its test are a small part of the work.
const LARGEST_BODY: usize = 12;
/// Below this many turns, the second exit costs more than the first loop saves.
const FEWEST_TURNS: i64 = 12;

pub fn run(function: &Function, _: &Facts, workshop: &mut Workshop) -> bool {
    let counters: Vec<_> = function
        .loop_ids()
        .map(|id| Counter::of_simple_loop(function, id).filter(|_| is_light(function, id)))
        .collect();
    counters.iter().any(Option::is_some) && workshop.rewrite(function, &mut Widener { counters })
}

fn is_light(function: &Function, id: LoopId) -> bool {
    let body = &function.insts[function[id].insts()];
    let is_heavy = |op| matches!(op, Op::Call | Op::Allocate | Op::Check | Op::Div | Op::Rem);
    !body.iter().any(|inst| is_heavy(inst.op)) && body.iter().filter(|inst| inst.op > Op::Phi).count() <= LARGEST_BODY
}

struct Widener {
    /// By loop, with the step.
    counters: Vec<Option<(Counter, i64)>>,
}

impl Changes for Widener {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if let Some((counter, step)) = self.counters[id.0 as usize] {
            write_wide_loop(copier, id, counter, step);
        }
        copier.repeat(self, id);
    }
}

fn write_wide_loop(copier: &mut Copier, id: LoopId, counter: Counter, step: i64) {
    let (function, header, ty) = (copier.source, copier.source[id].header, counter.ty);
    let (rest, initial, first) = (copier.writer().label(), copier.phi_values(header), copier.get(counter.phi));
    let (last, distance) = counter.extent(copier, first);
    copier.shop.require(Test::new(counter.cond, ty, first, copier.get(counter.bound)), rest, &initial);
    let enough = copier.writer().constant(FEWEST_TURNS * step.abs());
    copier.shop.require(Test::new(Cond::Ge, ty, distance, enough), rest, &initial);
    if copier.writer().is_reachable() {
        // From a count up to here, four turns leave at least one more.
        let limit = copier.writer().binary(Op::Sub, ty, last, Value::small((TURNS_AT_A_TIME * step) as i32));
        let open = copier.shop.open_loop(initial);
        copier.set_phis(header, open.phis.iter().copied());
        for _ in 0..TURNS_AT_A_TIME {
            copier.contents(&mut Unchanged, header);
            let next: Vec<_> = function.phis(header).map(|phi| copier.get(function.phi_input(phi, 1))).collect();
            copier.set_phis(header, next);
        }
        let (again, values) = (copier.writer().label(), copier.phi_values(header));
        let test = Test::new(if step > 0 { Cond::Le } else { Cond::Ge }, ty, copier.get(counter.phi), limit);
        copier.shop.require(test, rest, &values);
        copier.shop.jump(again, values);
        copier.shop.close_loop(open, Some(again));
    }
    if copier.shop.arrive(rest) {
        copier.set_phis(header, copier.shop.arrived.clone());
    }
}
