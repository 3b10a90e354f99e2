//! Dominator-based global value numbering (Briggs, Cooper and Simpson, 1997), with redundant load elimination.
//!
//! `x = a + b; p[i] = x; y = a + b; z = p[i]` becomes `x = a + b; p[i] = x`, with `x` for `y` and `z`.
//!
//! It is safe because the instruction that is reused dominates the one that goes. For memory, writes are logged in
//! layout order, whatever path they are on, and a loop logs its own at its header. What is known of a place holds as
//! long as the log shows no later write that could overlap it, other than on a path that cannot lead here.

use std::collections::hash_map::Entry;
use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Cond, Dominators, Flags, Function, Inst, Memory, Op, Region, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::alias::{Regions, are_apart, are_in_different_objects};
use crate::opt::analysis::constants::materialize;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier};

/// How many writes to a region are searched for one that overlaps.
const WRITES_SEARCHED: usize = 24;
/// Each sweep finds the needless phis of one more level of loops.
const PHI_SWEEPS: usize = 4;

pub fn run(function: &Function, facts: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut copier = rewriter.begin(function);
    for parameter in (0..function.insts.len()).map(Value::of).take_while(|&value| function[value].op <= Op::Param) {
        let number = function.defined_by(parameter, Op::Param).map(Inst::number);
        if let Some(cell) = number.and_then(|number| facts.constants.parameter(function.symbol, number)) {
            let constant = materialize(cell, copier.writer());
            copier.set(parameter, constant);
        }
    }
    copier.all_blocks(&mut Numberer {
        facts,
        dominators: Dominators::new(function),
        loop_writes: facts.effects.loop_writes(function),
        originals: find_copies(function),
        block: BlockId(0),
        latest_joins: vec![BlockId(0); function.blocks.len()],
        computed: FxHashMap::with_capacity_and_hasher(function.insts.len(), Default::default()),
        contents: FxHashMap::with_capacity_and_hasher(function.insts.len() / 4, Default::default()),
        calls: FxHashMap::default(),
        writes: vec![Write { place: None, block: BlockId(0), earlier: 0 }],
        latest_writes: [0; 256],
    });
    true
}

/// By instruction, itself, or for a phi that only ever has one value, that value.
fn find_copies(function: &Function) -> Vec<Value> {
    if function.loops.is_empty() {
        return Vec::new();
    }
    let mut originals: Vec<_> = (0..function.insts.len()).map(Value::of).collect();
    let phis: Vec<_> = originals.iter().copied().filter(|&value| function[value].op == Op::Phi).collect();
    for _ in 0..PHI_SWEEPS {
        let mut has_found = false;
        for &phi in &phis {
            let original = |value: Value| if value.is_inst() { originals[value.index()] } else { value };
            let mut others = function
                .list(&function[phi])
                .iter()
                .map(|&input| original(original(input)))
                .filter(|&input| input != phi);
            if let Some(only) = others.next().filter(|&first| others.all(|other| other == first)) {
                has_found |= std::mem::replace(&mut originals[phi.index()], only) != only;
            }
        }
        if !has_found {
            break;
        }
    }
    originals
}

/// All that decides the result of an arithmetic instruction or a check.
#[derive(PartialEq, Eq)]
struct Computation((Op, Type, Cond, Type, u8, Flags), [Value; 4]);

/// Computations that share these are few.
impl Hash for Computation {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.0.0 as u8, self.1[0], self.1[1], self.1[2]).hash(state);
    }
}

impl Computation {
    fn of(inst: &Inst) -> Self {
        let mut operands = inst.operands();
        if inst.op.is_symmetric() && inst.left() > inst.right() {
            operands.swap(0, 1);
        }
        Self((inst.op, inst.ty, inst.cond, inst.compared, inst.scale, inst.flags), operands)
    }
}

#[derive(Clone, Copy)]
struct Known {
    value: Value,
    /// The block of the source in which it became known, and the length of the log then.
    block: BlockId,
    time: u32,
}

struct Write {
    /// `None` if it may be anywhere in its region.
    place: Option<Memory>,
    block: BlockId,
    /// The write to the same region before it.
    earlier: u32,
}

struct Numberer<'a> {
    facts: &'a Facts<'a>,
    dominators: Dominators,
    loop_writes: Vec<Regions>,
    originals: Vec<Value>,
    block: BlockId,
    /// By block, the last one on the way to it that has several predecessors.
    latest_joins: Vec<BlockId>,
    computed: FxHashMap<Computation, Known>,
    /// What was last known of a place, and what was known before that block, for the other side of a branch.
    contents: FxHashMap<(Memory, Type), [Known; 2]>,
    /// By callee and arguments.
    calls: FxHashMap<(Value, Vec<Value>), Known>,
    writes: Vec<Write>,
    latest_writes: [u32; 256],
}

impl Changes for Numberer<'_> {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        self.block = block;
        self.latest_joins[block.index()] =
            if let [only] = copier.source.predecessors(block) { self.latest_joins[only.index()] } else { block };
        if let Some(id) = copier.source.loop_at(block) {
            self.loop_writes[id.0 as usize].iter().for_each(|region| self.log(region, None));
            for phi in copier.source.phis(block).filter(|&phi| self.originals[phi.index()] != phi) {
                copier.set(phi, copier.get(copier.source.phi_input(phi, 0)));
            }
        }
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let inst = copier.translate(value);
        match inst.op {
            _ if !copier.writer().is_reachable() => Value::ZERO,
            Op::Load => self.load(copier, inst),
            Op::Store => self.store(copier, inst),
            Op::Call => self.call(copier, value, &inst),
            Op::MaskedStore => {
                self.log(inst.region, None);
                copier.writer().add(inst)
            }
            Op::Allocate | Op::MaskedLoad => copier.writer().add(inst),
            Op::Pin if copier.output().is_floating(inst.operand()) && !inst.ty.is_vector() => inst.operand(),
            Op::Check => match self.find_or_note(Computation::of(&inst), value) {
                first if first == value => copier.writer().add(inst),
                first => copier.get(first),
            },
            _ => {
                let length = copier.output().insts.len();
                let result = cancelled(copier.output(), &inst).unwrap_or_else(|| copier.writer().add(inst));
                let is_new = !copier.output().is_floating(result) && result.index() >= length;
                if is_new { self.find_or_note(Computation::of(&copier.output()[result]), result) } else { result }
            }
        }
    }
}

/// The operand that a sum or a difference comes back to: `a + (b - a)`, `(a + b) - a` and `a - (a - b)` are `b`.
fn cancelled(function: &Function, inst: &Inst) -> Option<Value> {
    let [a, b] = inst.pair();
    let operands = |value, op| function.defined_by(value, op).map(|inst| (inst.left(), inst.right()));
    let other_than = |wanted, (x, y): (Value, Value)| (y == wanted).then_some(x);
    let swapped = |(x, y)| (y, x);
    match inst.op {
        Op::Add => {
            (operands(b, Op::Sub).and_then(|pair| other_than(a, pair))).or_else(|| other_than(b, operands(a, Op::Sub)?))
        }
        Op::Sub => (operands(a, Op::Add).and_then(|pair| other_than(b, pair).or(other_than(b, swapped(pair)))))
            .or_else(|| other_than(a, swapped(operands(b, Op::Sub)?))),
        _ => None,
    }
}

impl Numberer<'_> {
    fn now(&self, value: Value) -> Known {
        Known { value, block: self.block, time: self.writes.len() as u32 }
    }

    fn find_or_note(&mut self, computation: Computation, value: Value) -> Value {
        let now = self.now(value);
        match self.computed.entry(computation) {
            Entry::Occupied(known) if self.dominators.dominates(known.get().block, self.block) => known.get().value,
            entry => entry.insert_entry(now).get().value,
        }
    }

    fn is_visible(&self, known: &Known) -> bool {
        self.dominators.dominates(known.block, self.block)
    }

    fn note_contents(&mut self, memory: Memory, ty: Type, value: Value) {
        let now = self.now(value);
        let [latest, older] = self.contents.entry((memory, ty)).or_insert([now; 2]);
        if latest.block != now.block && self.dominators.dominates(latest.block, now.block) {
            *older = *latest;
        }
        *latest = now;
    }

    /// Whether an earlier block is on a side of a branch that has not been joined with the current block's.
    fn is_elsewhere(&self, source: &Function, block: BlockId) -> bool {
        let is_unjoined = block > self.latest_joins[self.block.index()] || source[block].edge_count == 0;
        is_unjoined && !self.dominators.dominates(block, self.block)
    }

    fn log(&mut self, region: Region, place: Option<Memory>) {
        let earlier = std::mem::replace(&mut self.latest_writes[usize::from(region.0)], self.writes.len() as u32);
        self.writes.push(Write { place, block: self.block, earlier });
    }

    fn contents(&self, copier: &Copier, memory: Memory, ty: Type) -> Option<Value> {
        let known = self.contents.get(&(memory, ty))?.iter().find(|known| self.is_visible(known))?;
        let are_apart = if ty.is_vector() { are_in_different_objects } else { are_apart };
        let mut at = self.latest_writes[usize::from(memory.region.0)];
        for _ in 0..WRITES_SEARCHED {
            if at < known.time {
                return Some(known.value);
            }
            let write = &self.writes[at as usize];
            let is_apart = write.place.is_some_and(|place| are_apart(copier.output(), place, memory));
            at = (is_apart || self.is_elsewhere(copier.source, write.block)).then_some(write.earlier)?;
        }
        None
    }

    fn load(&mut self, copier: &mut Copier, inst: Inst) -> Value {
        let memory = copier.writer().fold_memory(inst.memory());
        if let Some(cell) = self.facts.constants.load(self.facts.module, copier.output(), memory)
            && !inst.ty.is_vector()
        {
            return materialize(cell, copier.writer());
        }
        self.contents(copier, memory, inst.ty).unwrap_or_else(|| {
            let value = copier.writer().emit(inst.with_memory(memory));
            self.note_contents(memory, inst.ty, value);
            value
        })
    }

    fn store(&mut self, copier: &mut Copier, inst: Inst) -> Value {
        let (memory, value) = (copier.writer().fold_memory(inst.memory()), inst.stored());
        if self.contents(copier, memory, inst.ty) != Some(value) {
            copier.writer().emit(inst.with_memory(memory));
            if memory.region != Region::IMMUTABLE {
                self.log(memory.region, Some(memory).filter(|_| !inst.ty.is_vector()));
            }
            self.note_contents(memory, inst.ty, value);
        }
        Value::ZERO
    }

    fn call(&mut self, copier: &mut Copier, value: Value, inst: &Inst) -> Value {
        let effect = self.facts.effects.of(copier.output(), inst);
        if !effect.is_pure() {
            effect.writes.iter().for_each(|region| self.log(region, None));
            return copier.copy(value);
        }
        let key = (inst.callee(), copier.arguments(value));
        let is_current =
            |known: &Known| effect.reads.iter().all(|region| self.latest_writes[usize::from(region.0)] < known.time);
        self.calls
            .get(&key)
            .filter(|known| self.is_visible(known) && is_current(known))
            .map(|known| known.value)
            .unwrap_or_else(|| {
                let result = copier.copy(value);
                self.calls.insert(key, self.now(result));
                result
            })
    }
}
