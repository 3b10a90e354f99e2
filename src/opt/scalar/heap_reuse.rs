//! Region inference for a bump allocator: hands out again the memory that one iteration or one call has used.
//!
//! `while (…) { t = build(n); sum += weigh(t); }` becomes
//! `mark = top; while (…) { if (top - mark > BATCH) { mark = release(mark); } t = build(n); sum += weigh(t); }`,
//! where the runtime zeroes everything above the mark and lowers the top. The same few pages then stay in the cache.
//!
//! It is safe because no reference to what is released is left: none was stored in older memory, and none reaches the
//! next iteration through a phi, or the caller as a result.

use crate::ir::{BlockId, Cond, Dominators, Function, Helper, Inst, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::escape::{for_each_source, small_allocation};
use crate::opt::analysis::paths::start_of_all;
use crate::opt::analysis::references::References;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

/// Garbage is left to gather until there is this much, so that a release costs next to nothing for each object.
const BATCH_BYTES: i32 = 8192;
/// Each loop that allocates is searched by itself, and has a mark that follows every edge.
const MOST_LOOPS: usize = 32;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let Some(references) = facts.references.as_ref().filter(|_| facts.effects.of_function(function).allocates) else {
        return false;
    };
    let allocates = |inst: &Inst| facts.effects.of(function, inst).allocates;
    let sites: Vec<_> =
        function.block_ids().filter(|&block| function.insts[function[block].insts()].iter().any(allocates)).collect();
    let has_site = |&id: &LoopId| {
        sites
            .get(sites.partition_point(|&site| site < function[id].header))
            .is_some_and(|&site| site <= function[id].latch)
    };
    let mut loops: Vec<_> = function.loop_ids().filter(has_site).take(MOST_LOOPS).collect();

    // A few small objects never make a batch, and the end of the program needs no release.
    let allocates_much = !loops.is_empty()
        || function.insts.iter().any(|inst| allocates(inst) && small_allocation(function, inst).is_none());
    let is_entry = facts.module.entry.is_some_and(|entry| entry.function == function.symbol);
    let call = (allocates_much && !is_entry && references.keeps_nothing(function)).then(|| Call::new(function, &sites));

    let is_reference = if loops.is_empty() { Vec::new() } else { references.in_function(function) };
    loops.retain(|&id| leaves_only_garbage(function, id, references, &is_reference));
    if loops.is_empty() && call.is_none() {
        return false;
    }
    let mut copier = rewriter.begin(function);
    copier.rewriter.cells = vec![(Type::I64, Value::ZERO); loops.len()];
    copier.all_blocks(&mut Releaser { loops, call });
    true
}

/// Whether nothing that one iteration allocates can be reached by the next.
fn leaves_only_garbage(function: &Function, id: LoopId, references: &References, is_reference: &[bool]) -> bool {
    let (around, start) = (&function[id], function[id].start as usize);
    // By instruction of the loop, whether it cannot lead to anything made in this iteration. That is assumed of the
    // header's phis and of all older memory, and then shown to hold for the next iteration too.
    let mut is_old: Vec<bool> = Vec::with_capacity(around.insts().len());
    let was_old = |is_old: &[bool], value: Value| {
        function.is_floating(value) || value.index() < start || is_old.get(value.index() - start) == Some(&true)
    };
    for (at, inst) in around.insts().map(|at| (at, &function.insts[at])) {
        let mut is_from_old = matches!(inst.op, Op::Phi | Op::Select | Op::Pin);
        for_each_source(function, inst, |source| is_from_old &= was_old(&is_old, source));
        is_old.push(match inst.op {
            Op::Phi if at < function[around.header].end as usize => true,
            Op::Load => was_old(&is_old, inst.memory().base),
            _ => is_from_old,
        });
    }
    let is_new_reference = |value: Value| !was_old(&is_old, value) && is_reference[value.index()];
    !function.phis(around.header).any(|phi| is_new_reference(function.phi_input(phi, 1)))
        && !function.insts[around.insts()].iter().any(|inst| references.leaks(function, inst, start, is_new_reference))
}

/// The part of a function that allocates. An early return comes before it, and pays nothing.
struct Call {
    dominators: Dominators,
    first: BlockId,
    mark: Value,
}

impl Call {
    fn new(function: &Function, sites: &[BlockId]) -> Self {
        Self { dominators: Dominators::new(function), first: start_of_all(function, sites), mark: Value::ZERO }
    }
}

struct Releaser {
    /// The mark of each is the cell of the same number.
    loops: Vec<LoopId>,
    call: Option<Call>,
}

impl Releaser {
    fn cell(&self, id: LoopId) -> Option<usize> {
        self.loops.iter().position(|&chosen| chosen == id)
    }
}

impl Changes for Releaser {
    fn whole_loop(&mut self, copier: &mut Copier, id: LoopId) {
        if let Some(cell) = self.cell(id) {
            copier.rewriter.cells[cell].1 = top_of_heap(copier);
        }
        copier.repeat(self, id);
    }

    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        if let Some(call) = self.call.as_mut().filter(|call| call.first == block) {
            call.mark = top_of_heap(copier);
        }
        if let Some(cell) = copier.source.loop_at(block).and_then(|id| self.cell(id)) {
            let mark = release(copier, copier.rewriter.cells[cell].1);
            copier.rewriter.cells[cell].1 = mark;
        }
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        if let Some(call) = &self.call
            && copier.source.terminator(block).op == Op::Return
            && call.dominators.dominates(call.first, block)
        {
            release(copier, call.mark);
        }
        copier.terminator(block);
    }
}

/// An allocation of nothing tells where the next object will be, and stays in order with the others.
fn top_of_heap(copier: &mut Copier) -> Value {
    copier.writer().emit(Inst::unary(Op::Allocate, Type::I64, Value::ZERO))
}

/// Releases what lies above `mark` if that is a whole batch, and gives the mark to use next time.
fn release(copier: &mut Copier, mark: Value) -> Value {
    let top = top_of_heap(copier);
    let rewriter = &mut *copier.rewriter;
    let (used, done) = (rewriter.writer.binary(Op::Sub, Type::I64, top, mark), rewriter.writer.label());
    rewriter.require(Test::new(Cond::Above, Type::I64, used, Value::small(BATCH_BYTES)), done, &[(Type::I64, mark)]);
    let callee = rewriter.writer.address(Helper::HeapRelease.symbol());
    let next_mark = rewriter.writer.emit_with_list(Inst::unary(Op::Call, Type::I64, callee), &[mark]);
    rewriter.jump(done, [(Type::I64, next_mark)]);
    if rewriter.arrive(done) { rewriter.arrived[0] } else { mark }
}
