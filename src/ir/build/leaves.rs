//! The tiny functions that call nothing, which the single pass inlines into loops.
//!
//! Threads share what they find. Whether a function is a leaf depends on its text alone, so it does not matter who
//! looks first.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::ir::{Function, Inst, Op, SymbolId};
use crate::source::Span;

/// The most bytes from a leaf's name to its closing brace, and the most instructions that it may come to.
const MOST_BYTES: usize = 384;
const MOST_INSTS: usize = 24;

pub enum Leaf {
    /// Most are one block that returns, and then its instructions are all that is worth copying.
    Straight(Box<[Inst]>),
    Branching(Box<Function>),
}

impl Leaf {
    fn of(function: &Function) -> Self {
        match &function.blocks[..] {
            [only] if function.insts[only.last()].op == Op::Return => Self::Straight(function.insts[..].into()),
            _ => Self::Branching(Box::new(function.clone())),
        }
    }
}

/// By symbol.
pub struct Leaves(Vec<Verdict>);

/// Neither is set until the function has been lowered.
#[derive(Default)]
struct Verdict {
    leaf: OnceLock<Leaf>,
    is_ruled_out: AtomicBool,
}

impl Leaves {
    pub fn new(symbols: usize) -> Self {
        Self((0..symbols).map(|_| Verdict::default()).collect())
    }

    /// Whether a function with this text is worth lowering early to find out.
    pub fn is_short(span: Span) -> bool {
        span.range().len() <= MOST_BYTES
    }

    /// `None` if it is not known yet whether `symbol` is a leaf.
    pub fn find(&self, symbol: SymbolId) -> Option<Option<&Leaf>> {
        match self.0.get(symbol.index()).filter(|verdict| !verdict.is_ruled_out.load(Relaxed)) {
            Some(verdict) => verdict.leaf.get().map(Some),
            None => Some(None),
        }
    }

    pub fn rule_out(&self, symbol: SymbolId) {
        self.0[symbol.index()].is_ruled_out.store(true, Relaxed);
    }

    /// Looks at a function that has just been built.
    pub(super) fn consider(&self, function: &Function) {
        let is_leaf = Self::is_short(function.span)
            && function.slots.is_empty()
            && function.inlined.is_empty()
            && function.insts.iter().all(|inst| inst.op != Op::Call)
            && function.insts.iter().filter(|inst| inst.op >= Op::Phi).count() <= MOST_INSTS;
        match is_leaf {
            true => _ = self.0[function.symbol.index()].leaf.get_or_init(|| Leaf::of(function)),
            false => self.rule_out(function.symbol),
        }
    }
}
