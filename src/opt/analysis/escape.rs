//! Escape analysis by equi-escape sets (Kotzmann and Mössenböck, 2005): finds the objects that only their own function
//! can reach.
//!
//! An object is a frame slot or a small allocation. It is known by its address, and by each phi, select and pin that
//! the address can pass through. Names that can stand for one object form a set, and escape together.

use rustc_hash::FxHashMap;

use crate::ir::{Cond, Function, Helper, Inst, Op, Type, Value};

/// Leaving out an allocation of this size cannot hide that memory runs out at once.
const SMALL_OBJECT_BYTES: i64 = 1024;

/// Objects that do not escape, and all that is done with them.
#[derive(Default)]
pub struct Confined {
    /// In the order of the function.
    pub names: Vec<Value>,
    /// The constant offsets that are loaded from, in order.
    pub fields: Vec<(i32, Type)>,
    pub has_variable_indices: bool,
    /// Whether an object can change once it has a second name.
    pub changes_while_shared: bool,
    pub is_tested_for_null: bool,
    escapes: bool,
}

/// The size of the object that `inst` allocates, if that is a small constant.
pub fn small_allocation(function: &Function, inst: &Inst) -> Option<u32> {
    let bytes = (inst.op == Op::Allocate).then(|| function.constant(inst.allocated_bytes()))??;
    (1..=SMALL_OBJECT_BYTES).contains(&bytes).then_some(bytes as u32)
}

/// The slot that `inst` sets to zeros, if it does so.
pub fn cleared_slot(function: &Function, inst: &Inst) -> Option<Value> {
    let is_clear = inst.op == Op::Call && function.symbol_at(inst.callee()) == Some(Helper::Clear.symbol());
    is_clear.then(|| function.list(inst)[0]).filter(|&start| function.defined_by(start, Op::Slot).is_some())
}

/// Calls `visit` with each value that `inst` may pass on as its own.
pub fn for_each_source(function: &Function, inst: &Inst, mut visit: impl FnMut(Value)) {
    match inst.op {
        Op::Phi => function.list(inst).iter().copied().for_each(visit),
        Op::Select => inst.arms().into_iter().for_each(visit),
        Op::Pin => visit(inst.operand()),
        _ => {}
    }
}

pub fn confined_objects(function: &Function) -> Vec<Confined> {
    let is_object = |inst: &Inst| inst.op == Op::Slot || small_allocation(function, inst).is_some();
    if !function.insts.iter().any(is_object) {
        return Vec::new();
    }
    let mut leaders = join_names(function);
    let mut finder = Finder { function, set_of: vec![None; function.insts.len()], sets: Vec::new() };
    for at in (0..function.insts.len()).filter(|&at| is_object(&function.insts[at])) {
        finder.set_of[leaders.find(at)].get_or_insert_with(|| {
            finder.sets.push(Confined::default());
            finder.sets.len() as u32 - 1
        });
    }
    for (at, inst) in function.insts.iter().enumerate() {
        finder.set_of[at] = finder.set_of[leaders.find(at)];
        if let Some(set) = finder.set(Value::of(at)) {
            set.escapes |= !is_object(inst) && !matches!(inst.op, Op::Phi | Op::Select | Op::Pin);
            for_each_source(function, inst, |source| set.escapes |= !source.is_inst() && source != Value::ZERO);
            set.names.push(Value::of(at));
        }
    }
    finder.note_uses();
    // A slot is not made anew each time, so two names for it would always share their fields.
    let is_simple =
        |set: &Confined| set.names.len() == 1 || set.names.iter().all(|&name| function[name].op != Op::Slot);
    finder.sets.retain(|set| !set.escapes && is_simple(set));
    for set in &mut finder.sets {
        set.fields.sort_unstable_by_key(|&(offset, _)| offset);
        set.fields.dedup();
    }
    finder.sets
}

fn join_names(function: &Function) -> UnionFind {
    let mut leaders = UnionFind((0..function.insts.len() as u32).collect());
    let mut first_addresses = FxHashMap::default();
    for (at, inst) in function.insts.iter().enumerate() {
        for_each_source(function, inst, |source| {
            if source.is_inst() {
                leaders.union(source.index(), at);
            }
        });
        if inst.op == Op::Slot {
            leaders.union(*first_addresses.entry(inst.number()).or_insert(at), at);
        }
    }
    leaders
}

/// By element, an earlier one of its set, or itself if it is the first.
struct UnionFind(Vec<u32>);

impl UnionFind {
    fn find(&mut self, mut element: usize) -> usize {
        while self.0[element] as usize != element {
            self.0[element] = self.0[self.0[element] as usize];
            element = self.0[element] as usize;
        }
        element
    }

    fn union(&mut self, a: usize, b: usize) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b)] = a.min(b) as u32;
    }
}

struct Finder<'a> {
    function: &'a Function,
    /// By instruction, its place in `sets` if it is the name of an object.
    set_of: Vec<Option<u32>>,
    sets: Vec<Confined>,
}

impl Finder<'_> {
    fn set(&mut self, value: Value) -> Option<&mut Confined> {
        let index = value.is_inst().then(|| self.set_of[value.index()])??;
        Some(&mut self.sets[index as usize])
    }

    fn escape(&mut self, value: Value) {
        if let Some(set) = self.set(value) {
            set.escapes = true;
        }
    }

    fn note_uses(&mut self) {
        let function = self.function;
        for block in &function.blocks {
            // An allocation from here on has no second name yet, since phis give theirs when the block ends.
            let mut first_unshared = block.start as usize;
            for (at, inst) in block.insts().map(|at| (at, &function.insts[at])) {
                if matches!(inst.op, Op::Select | Op::Pin) && self.set_of[at].is_some() {
                    first_unshared = at;
                }
                match inst.op {
                    Op::Phi | Op::Pin => {}
                    Op::Load | Op::Store => self.note_access(inst, first_unshared),
                    op if op.has_test() => self.note_test(inst),
                    _ if cleared_slot(function, inst).is_some() => {}
                    _ => function.for_each_operand(inst, |operand| self.escape(operand)),
                }
            }
        }
    }

    fn note_access(&mut self, inst: &Inst, first_unshared: usize) {
        let memory = inst.memory();
        let is_unshared =
            self.function.defined_by(memory.base, Op::Allocate).is_some() && memory.base.index() >= first_unshared;
        if inst.op == Op::Store {
            self.escape(inst.stored());
        }
        let Some(set) = self.set(memory.base) else { return };
        set.has_variable_indices |= memory.index != Value::ZERO;
        match inst.op {
            Op::Store => set.changes_while_shared |= set.names.len() > 1 && !is_unshared,
            _ => set.fields.push((memory.offset, inst.ty)),
        }
    }

    /// Any test but one for null asks which object a name stands for.
    fn note_test(&mut self, inst: &Inst) {
        match self.set(inst.left()) {
            Some(set) if inst.right() == Value::ZERO && matches!(inst.cond, Cond::Eq | Cond::Ne) => {
                set.is_tested_for_null = true;
            }
            _ => inst.pair().into_iter().for_each(|operand| self.escape(operand)),
        }
    }
}
