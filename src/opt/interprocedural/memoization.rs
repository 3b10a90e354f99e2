//! Memoisation (Michie, 1968): has a pure function that calls itself more than once remember its results.
//!
//! `return paths(x - 1, y) + paths(x, y - 1)` first looks for `x` and `y` in a table, and puts its result there.
//!
//! It is safe because nothing that the function reads can change until the outermost call has returned, and each
//! outermost call starts an epoch in which older entries do not count. A call that fails or never ends leaves no entry.
//! Hits and misses are weighed as the program runs, and once the table does not pay, an unchanged copy takes over.

use crate::ir::{BlockId, Cond, Function, Inst, Memory, Op, Region, Safety, SymbolId, Test, Type, Value, Writer};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::{CallGraph, is_self_call, self_calls};
use crate::opt::analysis::paths::start_of_all;
use crate::opt::rewrite::additions::Additions;
use crate::opt::rewrite::budget::weight;
use crate::opt::rewrite::inlining::frame_bytes;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const HEAVIEST: usize = 1000;
/// Each has a table of up to a megabyte, of which only the pages in use take memory.
const MOST_FUNCTIONS: usize = 32;
const MOST_KEYS: usize = 6;
const INDEX_BITS: i32 = 14;
/// The number of entries over the golden ratio, which sets the rows of a grid far apart.
const ROW_DISTANCE: i32 = 10_125;
/// A miss adds one to the debt, and a hit pays off this much. At the limit the table is given up.
const HIT_REWARD: i32 = 4;
const DEBT_LIMIT: i32 = 2048;

/// Places in words, in the table and then in an entry. The first entry is a spare one, which is never looked up.
const EPOCH: i32 = 0;
const DEBT: i32 = 1;
const FIRST_ENTRY: i32 = 8;
const STAMP: i32 = 0;
const RESULT: i32 = 1;
const FIRST_KEY: i32 = 2;

pub fn run(functions: &mut [Function], graph: &CallGraph, facts: &Facts, new: &mut Additions, rewriter: &mut Rewriter) {
    // C code could call an exported function from several threads.
    if !graph.callees[graph.foreign()].is_empty() {
        return;
    }
    // Coming back through another function would start an epoch within the epoch.
    let alone = graph.components.iter().filter_map(|component| component.first().filter(|_| component.len() == 1));
    let candidate = |&index: &usize| Some((index, keys(functions.get(index)?, facts)?));
    for (index, keys) in alone.filter_map(candidate).take(MOST_FUNCTIONS).collect::<Vec<_>>() {
        let source = &functions[index];
        let entry_words = (FIRST_KEY as u32 + keys.len() as u32).next_power_of_two();
        let table = new.declare_zeros(8 * (FIRST_ENTRY as u64 + (u64::from(entry_words) * ((1 << INDEX_BITS) + 1))));
        let [plain, cached] = [(); 2].map(|()| new.declare_copy(source.symbol));
        let has_call = |&block: &BlockId| calls_in(source, block) > 0;
        let lookup_at = start_of_all(source, &source.block_ids().filter(has_call).collect::<Vec<_>>());
        let mut memo = Memo { table, plain, cached, keys, entry_words, lookup_at };

        rewriter.rewrite(source, &mut Redirect(plain));
        new.functions.push(rewriter.take(plain, "memoisation"));
        let mut copier = rewriter.begin(source);
        copier.rewriter.cells.push((Type::I64, Value::ZERO));
        copier.all_blocks(&mut memo);
        new.functions.push(rewriter.take(cached, "memoisation"));
        memo.write_outermost(&mut rewriter.begin(source));
        rewriter.deliver(&mut functions[index], "memoisation");
    }
}

/// The parameters that change from call to call, if the function is one to memoise.
fn keys(function: &Function, facts: &Facts) -> Option<Vec<Value>> {
    let is_possible = facts.effects.is_recursive(function)
        && facts.effects.of_function(function).is_pure()
        && weight(function) <= HEAVIEST
        && frame_bytes(function) == 0
        && function.insts.iter().any(|inst| inst.op == Op::Return && inst.returned().is_some());
    if !is_possible || !is_branching(function) {
        return None;
    }
    let changes = |&parameter: &Value| {
        self_calls(function).any(|call| function.list(call)[function[parameter].number() as usize] != parameter)
    };
    Some(function.parameters().filter(changes).collect::<Vec<_>>()).filter(|keys| (1..=MOST_KEYS).contains(&keys.len()))
}

fn calls_in(function: &Function, block: BlockId) -> usize {
    function.insts[function[block].insts()].iter().filter(|inst| is_self_call(function, inst)).count()
}

/// Whether one call can make two more.
fn is_branching(function: &Function) -> bool {
    let mut most = vec![0; function.blocks.len()];
    for block in function.block_ids() {
        let before = function.predecessors(block).iter().map(|from| most[from.index()]).max().unwrap_or(0);
        most[block.index()] =
            before + calls_in(function, block) * if function[block].in_loop.is_some() { 2 } else { 1 };
    }
    most.iter().any(|&calls| calls > 1)
}

/// Sends the calls that a function makes of itself to a copy.
struct Redirect(SymbolId);

impl Changes for Redirect {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let is_own = is_self_call(copier.source, &copier.source[value]);
        if is_own { copier.call_instead(value, self.0) } else { copier.copy(value) }
    }
}

/// Writes the copy that uses the table. Its one cell is the entry to fill, which base cases leave at the spare one.
struct Memo {
    table: SymbolId,
    plain: SymbolId,
    cached: SymbolId,
    keys: Vec<Value>,
    entry_words: u32,
    lookup_at: BlockId,
}

impl Memo {
    fn place(&self, writer: &mut Writer, entry: Value, word: i32) -> Memory {
        Memory::at(writer.address(self.table), 8 * word, Region::RUNTIME).indexed(entry, Type::I64)
    }

    fn load(&self, writer: &mut Writer, entry: Value, word: i32) -> Value {
        let place = self.place(writer, entry, word);
        writer.load(Type::I64, place, Safety::Anywhere)
    }

    fn store(&self, writer: &mut Writer, entry: Value, word: i32, value: Value) {
        let place = self.place(writer, entry, word);
        writer.store(Type::I64, place, value, Safety::Anywhere);
    }

    fn add_to(&self, writer: &mut Writer, word: i32, amount: i32) {
        let old = self.load(writer, Value::ZERO, word);
        let new = writer.binary(Op::Add, Type::I64, old, Value::small(amount));
        self.store(writer, Value::ZERO, word, new);
    }

    /// The words that tell whose result an entry holds, and what they are for this call.
    fn identity(&self, copier: &mut Copier) -> Vec<(i32, Value)> {
        let mut words = vec![(STAMP, self.load(copier.writer(), Value::ZERO, EPOCH))];
        for (&key, word) in self.keys.iter().zip(FIRST_KEY..) {
            let (ty, value) = (copier.source[key].ty, copier.get(key));
            words.push((word, widened(copier.writer(), ty, value)));
        }
        words
    }

    fn entry_for(&self, writer: &mut Writer, keys: &[(i32, Value)]) -> Value {
        let mut apply = |op, a, b| writer.binary(op, Type::I64, a, b);
        let hash = keys.iter().fold(Value::ZERO, |hash, &(_, key)| {
            let row = apply(Op::Mul, hash, Value::small(ROW_DISTANCE));
            apply(Op::Add, row, key)
        });
        let high = apply(Op::Shr, hash, Value::small(INDEX_BITS));
        let mixed = apply(Op::Add, hash, high);
        let index = apply(Op::And, mixed, Value::small((1 << INDEX_BITS) - 1));
        let number = apply(Op::Add, index, Value::ONE);
        apply(Op::Mul, number, Value::small(self.entry_words as i32))
    }

    fn look_up(&self, copier: &mut Copier) {
        let (identity, miss) = (self.identity(copier), copier.writer().label());
        let entry = self.entry_for(copier.writer(), &identity[1..]);
        for (word, wanted) in identity {
            let found = self.load(copier.writer(), entry, FIRST_ENTRY + word);
            copier.rewriter.require(Test::new(Cond::Eq, Type::I64, found, wanted), miss, &[]);
        }
        let (exit, writer) = (return_of(copier.source), copier.writer());
        self.add_to(writer, DEBT, -HIT_REWARD);
        let result = self.load(writer, entry, FIRST_ENTRY + RESULT);
        let result = if exit.ty == Type::I32 { writer.convert(Op::Truncate, result) } else { result };
        writer.leave(exit.with_returned(result));

        copier.rewriter.arrive(miss);
        self.give_up_if_in_debt(copier);
        self.add_to(copier.writer(), DEBT, 1);
        copier.rewriter.cells[0].1 = entry;
    }

    fn give_up_if_in_debt(&self, copier: &mut Copier) {
        let (debt, solvent) = (self.load(copier.writer(), Value::ZERO, DEBT), copier.writer().label());
        copier.rewriter.require(Test::new(Cond::Ge, Type::I64, debt, Value::small(DEBT_LIMIT)), solvent, &[]);
        hand_over(copier, self.plain);
        copier.rewriter.arrive(solvent);
    }

    /// Writes what all other functions call.
    fn write_outermost(&self, copier: &mut Copier) {
        self.give_up_if_in_debt(copier);
        self.add_to(copier.writer(), EPOCH, 1);
        hand_over(copier, self.cached);
    }
}

impl Changes for Memo {
    fn enter(&mut self, copier: &mut Copier, block: BlockId) {
        if block == self.lookup_at {
            self.look_up(copier);
        }
    }

    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        Redirect(self.cached).inst(copier, value)
    }

    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let exit = copier.translate(Value::of(copier.source[block].last()));
        if exit.op == Op::Return
            && let Some(result) = exit.returned()
            && let Some(&(_, entry)) = copier.rewriter.cells.first().filter(|&&(_, entry)| entry != Value::ZERO)
        {
            let result = widened(copier.writer(), exit.ty, result);
            for (word, value) in self.identity(copier).into_iter().chain([(RESULT, result)]) {
                self.store(copier.writer(), entry, FIRST_ENTRY + word, value);
            }
        }
        copier.terminator(block);
    }
}

fn widened(writer: &mut Writer, ty: Type, value: Value) -> Value {
    if ty == Type::I32 { writer.convert(Op::SignExtend, value) } else { value }
}

fn return_of(function: &Function) -> Inst {
    let exit = function.insts.iter().find(|inst| inst.op == Op::Return && inst.returned().is_some());
    *exit.expect("only a function with a result is memoised")
}

/// Returns what `callee` gives for the function's own arguments.
fn hand_over(copier: &mut Copier, callee: SymbolId) {
    let (source, exit) = (copier.source, return_of(copier.source));
    let mut arguments = vec![Value::ZERO; self_calls(source).next().map_or(0, |call| source.list(call).len())];
    source.parameters().for_each(|parameter| arguments[source[parameter].number() as usize] = copier.get(parameter));
    let writer = copier.writer();
    let callee = writer.address(callee);
    let result = writer.emit_with_list(Inst::unary(Op::Call, exit.ty, callee), &arguments);
    writer.leave(exit.with_returned(result));
}
