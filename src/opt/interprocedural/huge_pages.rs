//! Has the program ask for huge pages under its large global arrays as it starts.
//!
//! With `int sieve[10000000]`, `main` begins with a call of the runtime, and then takes 20 page faults for 10,000.
//!
//! It is safe because it is advice to the kernel, which changes no byte. A huge page starts at a multiple of its size,
//! so the zeroed data gets a margin of one at each end.

use std::cmp::Reverse;

use crate::ir::{BlockId, Definition, Function, Helper, Inst, Module, Op, SymbolId, Type, Value};
use crate::opt::analysis::call_graph::CallGraph;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const HUGE_PAGE: u64 = 1 << 21;
/// Clearing a huge page takes about as long as the faults of this many bytes.
const SMALLEST_ARRAY: u64 = 1 << 19;
/// An array that is hardly used may now be cleared whole, so what that can waste is limited.
const MOST_BYTES: u64 = 1 << 28;
const MOST_ARRAYS: usize = 16;

pub fn run(module: &mut Module, functions: &mut [Function], graph: &CallGraph, rewriter: &mut Rewriter) {
    let runs_once = |&entry: &usize| graph.call_counts[entry] == 0 && !graph.callees[graph.indirect()].contains(&entry);
    let Some(entry) = module.entry.and_then(|entry| graph.index(entry.function)).filter(runs_once) else { return };
    let large = |symbol: SymbolId| match &module[symbol].definition {
        Definition::Data(data) if data.cells.is_empty() && !data.is_far && graph.is_address_taken[symbol.index()] => {
            (SMALLEST_ARRAY..=MOST_BYTES).contains(&data.bytes).then_some((symbol, data.bytes))
        }
        _ => None,
    };
    let (mut arrays, mut room) = (module.symbol_ids().filter_map(large).collect::<Vec<_>>(), MOST_BYTES);
    arrays.sort_by_key(|&(_, bytes)| Reverse(bytes));
    arrays.retain(|&(_, bytes)| room.checked_sub(bytes).map(|left| room = left).is_some());
    arrays.truncate(MOST_ARRAYS);
    if !arrays.is_empty() {
        module.zeroed_margin = HUGE_PAGE;
        rewriter.rewrite(&functions[entry], &mut Adviser { arrays });
        rewriter.deliver(&mut functions[entry], "huge pages");
    }
}

struct Adviser {
    arrays: Vec<(SymbolId, u64)>,
}

impl Changes for Adviser {
    fn enter(&mut self, copier: &mut Copier, _: BlockId) {
        let writer = copier.writer();
        for (array, bytes) in self.arrays.drain(..) {
            let (callee, start) = (writer.address(Helper::UseHugePages.symbol()), writer.address(array));
            let arguments: [Value; 2] = [start, writer.constant(bytes as i64)];
            writer.emit_with_list(Inst::unary(Op::Call, Type::I64, callee), &arguments);
        }
    }
}
