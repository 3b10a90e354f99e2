//! Collects like terms: writes what a long run of additions comes to as sums of multiples of its inputs.
//!
//! `b = a + a; c = b + a; d = c + b` becomes `d = 5 * a`.
//!
//! It is safe because wrapping arithmetic is a ring.

use rustc_hash::FxHashMap;

use crate::ir::{Block, Function, Inst, Op, UseCounts, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::evolution::{Factor, Polynomial};
use crate::opt::rewrite::{Changes, Copier, Rewriter};

/// Shorter runs are left to reassociation.
const FEWEST_OPERATIONS: usize = 12;
/// Each other instruction is an input or takes a result, and so costs terms.
const SUMS_PER_OTHER: usize = 5;
/// In additions.
const COST_OF_A_PRODUCT: usize = 2;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let mut blocks = function.blocks.iter().filter(|block| is_mostly_linear(function, block)).peekable();
    if blocks.peek().is_none() {
        return false;
    }
    rewriter.uses.count(function);
    let results: FxHashMap<_, _> =
        blocks.filter_map(|block| collect(function, block, &rewriter.uses)).flatten().collect();
    !results.is_empty() && rewriter.rewrite(function, &mut Collector { results })
}

fn is_linear(function: &Function, inst: &Inst) -> bool {
    let is_scaling = matches!(inst.op, Op::Mul | Op::Shl) && function.constant(inst.right()).is_some();
    (matches!(inst.op, Op::Add | Op::Sub) || is_scaling) && !inst.ty.is_vector()
}

fn is_mostly_linear(function: &Function, block: &Block) -> bool {
    let insts = &function.insts[block.insts()];
    insts.len() >= FEWEST_OPERATIONS && {
        let linear = insts.iter().filter(|inst| is_linear(function, inst)).count();
        let others = insts.iter().filter(|inst| inst.op > Op::Phi).count() - linear;
        linear >= FEWEST_OPERATIONS.max(SUMS_PER_OTHER * others)
    }
}

/// The sums of a block that anything else uses, written out, if that is much less work.
fn collect(function: &Function, block: &Block, uses: &UseCounts) -> Option<Vec<(Value, Polynomial)>> {
    // Each with the number of its uses that other sums have absorbed.
    let mut sums: FxHashMap<Value, (Polynomial, u32)> = FxHashMap::default();
    for value in block.insts().map(Value::of).filter(|&value| is_linear(function, &function[value])) {
        let inst = &function[value];
        let [left, right] = inst.pair().map(|operand| match (function.constant(operand), sums.get(&operand)) {
            (Some(constant), _) => Polynomial::constant(constant),
            (_, Some((sum, _))) => sum.clone(),
            _ => Polynomial::of(Factor::Value(operand)),
        });
        if let Some(sum) = left.apply(inst.op, &right) {
            inst.pair().iter().for_each(|operand| sums.get_mut(operand).into_iter().for_each(|(_, count)| *count += 1));
            sums.insert(value, (sum.wrapped(inst.ty), 0));
        }
    }
    let before = sums.len();
    let results: Vec<_> = sums
        .into_iter()
        .filter(|(value, (_, absorbed))| uses.of(*value) > *absorbed)
        .map(|(value, (sum, _))| (value, sum))
        .collect();
    let terms = results.iter().flat_map(|(_, sum)| sum.terms());
    let after: usize =
        terms.map(|&(_, factor)| if factor.unsigned_abs() == 1 { 1 } else { 1 + COST_OF_A_PRODUCT }).sum();
    (after < before).then_some(results)
}

struct Collector {
    results: FxHashMap<Value, Polynomial>,
}

impl Changes for Collector {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let Some(sum) = self.results.get(&value) else { return copier.copy(value) };
        let ty = copier.translate(value).ty;
        // Sums that are multiples of one another then share all but one product.
        let (factor, rest) = sum.factored();
        let (rest, factor) = (copier.expand(&rest, ty, &[]), copier.writer().constant(factor));
        copier.writer().binary(Op::Mul, ty, rest, factor)
    }
}
