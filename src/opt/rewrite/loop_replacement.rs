//! The frame of a pass that writes something else for whole loops, and copies all the rest.

use super::{Changes, Copier, LoopClosedSsa, Rewriter};
use crate::ir::{Function, LoopId};

impl Rewriter {
    /// Has `write` write each loop for which there is a `plan`, as any number of copies. Gives `false` if there is
    /// none.
    pub fn replace_loops<Plan>(
        &mut self,
        function: &Function,
        plan: impl FnMut(LoopId) -> Option<Plan>,
        write: impl FnMut(&mut Copier, LoopId, Plan),
    ) -> bool {
        self.rewrite_loops(function, plan, write, || Some(LoopClosedSsa::new(function)))
    }

    /// The same, where `write` ends with the original loop, and takes the loop's exits from no other copy.
    pub fn prefix_loops<Plan>(
        &mut self,
        function: &Function,
        plan: impl FnMut(LoopId) -> Option<Plan>,
        write: impl FnMut(&mut Copier, LoopId, Plan),
    ) -> bool {
        self.rewrite_loops(function, plan, write, || None)
    }

    fn rewrite_loops<Plan>(
        &mut self,
        function: &Function,
        plan: impl FnMut(LoopId) -> Option<Plan>,
        write: impl FnMut(&mut Copier, LoopId, Plan),
        live_outs: impl FnOnce() -> Option<LoopClosedSsa>,
    ) -> bool {
        let plans: Vec<_> = function.loop_ids().map(plan).collect();
        plans.iter().any(Option::is_some)
            && self.rewrite(function, &mut Replacer { plans, write, live_outs: live_outs() })
    }
}

struct Replacer<Plan, Write> {
    /// By loop.
    plans: Vec<Option<Plan>>,
    write: Write,
    live_outs: Option<LoopClosedSsa>,
}

impl<Plan, Write: FnMut(&mut Copier, LoopId, Plan)> Changes for Replacer<Plan, Write> {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        let is_allowed = |_: &Plan| match &self.live_outs {
            Some(live_outs) => live_outs.allow_copies(copier, id),
            None => copier.can_afford(id, 4),
        };
        match self.plans[id.0 as usize].take().filter(is_allowed) {
            Some(plan) => (self.write)(copier, id, plan),
            None => copier.repeat(self, id),
        }
    }
}
