//! Procedure cloning (Cooper, Hall and Kennedy, 1993): gives a function a copy for each set of constants that it gets.
//!
//! `digits(x, 10) + digits(y, 2)` calls two copies of `digits`, of which one divides by 10 and the other shifts.
//!
//! It is safe because a copy is called only with the constants that it was made for. One is made only where a constant
//! decides a divisor, a callee, or a test that runs many times.

use rustc_hash::FxHashMap;

use crate::ir::{Cell, Function, Inst, Op, SymbolId, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::call_graph::{CallGraph, self_calls};
use crate::opt::analysis::constants::{known, materialize};
use crate::opt::rewrite::additions::Additions;
use crate::opt::rewrite::budget::weight;
use crate::opt::rewrite::inlining::Allowance;
use crate::opt::rewrite::{Changes, Copier, Rewriter};

const HEAVIEST: usize = 2000;
const MOST_COPIES: u8 = 6;
/// A test is worth a copy only for a constant that may be a flag, or the length of a loop that can be unrolled.
const LARGEST_TESTED: u64 = 16;
/// Later parameters have no bit in a mask, and are never fixed.
const PARAMETERS: usize = 32;

/// Masks of the parameters of one function that are worth knowing.
#[derive(Clone, Copy, Default)]
struct Gains {
    from_any: u32,
    from_small: u32,
}

/// Parameters by number, in order, and their values.
type Fixed = Vec<(u32, Cell)>;

pub fn run(functions: &mut [Function], graph: &CallGraph, facts: &Facts, new: &mut Additions, rewriter: &mut Rewriter) {
    let mut gains = vec![Gains::default(); facts.module.symbols.len()];
    for function in graph.components.iter().flatten().filter_map(|&node| functions.get(node)) {
        if weight(function) <= HEAVIEST {
            gains[function.symbol.index()] = find_gains(function, &gains, facts);
        }
    }
    let mut cloner = Cloner {
        facts,
        gains,
        weights: functions.iter().map(|function| (function.symbol, (weight(function), 0))).collect(),
        allowance: Allowance::for_program(functions),
        copies: FxHashMap::default(),
        pending: Vec::new(),
        new,
    };
    for function in functions.iter_mut() {
        if cloner.passes_constants(function) {
            *function = cloner.write(function, function.symbol, &[], rewriter);
        }
    }
    while let Some((original, fixed, symbol)) = cloner.pending.pop() {
        let index = graph.index(original).expect("only functions have gains");
        let copy = cloner.write(&functions[index], symbol, &fixed, rewriter);
        cloner.new.functions.push(copy);
    }
}

/// By instruction, the mask of the parameters that it is computed from, or `None` if it depends on more than those.
fn sources(function: &Function, facts: &Facts) -> Vec<Option<u32>> {
    let mut sources: Vec<Option<u32>> = Vec::with_capacity(function.insts.len());
    for inst in &function.insts {
        let of = |value: Value| if value.is_inst() { sources[value.index()] } else { Some(0) };
        sources.push(match inst.op {
            Op::Constant | Op::Address | Op::Text => Some(0),
            Op::Param if facts.constants.parameter(function.symbol, inst.number()).is_some() => Some(0),
            Op::Param => 1u32.checked_shl(inst.number()),
            Op::Load => facts.constants.load(facts.module, function, inst.memory()).map(|_| 0),
            op if op.is_arithmetic() => {
                inst.operands().into_iter().try_fold(0, |all, operand| Some(all | of(operand)?))
            }
            _ => None,
        });
    }
    sources
}

fn find_gains(function: &Function, of_callees: &[Gains], facts: &Facts) -> Gains {
    let (sources, is_recursive) = (sources(function, facts), self_calls(function).next().is_some());
    let mask = |value: Value| if value.is_inst() { sources[value.index()].unwrap_or(0) } else { 0 };
    let mut gains = Gains::default();
    for block in &function.blocks {
        for inst in &function.insts[block.insts()] {
            match inst.op {
                Op::Div | Op::Rem => gains.from_any |= mask(inst.right()),
                Op::Branch if is_recursive || block.in_loop.is_some() => {
                    gains.from_small |= mask(inst.left()) | mask(inst.right());
                }
                Op::Call => {
                    gains.from_any |= mask(inst.callee());
                    let theirs = of_callee(function, inst, of_callees);
                    for (number, &argument) in function.list(inst).iter().enumerate().take(PARAMETERS) {
                        gains.from_any |= mask(argument) * (theirs.from_any >> number & 1);
                        gains.from_small |= mask(argument) * (theirs.from_small >> number & 1);
                    }
                }
                _ => {}
            }
        }
    }
    // A parameter that a recursion changes would be known for one level only, unless the recursion sets it afresh.
    // Copies that call one another could not be memoised, though.
    let (mut changed, mut reset) = (0, 0);
    for call in self_calls(function) {
        for (number, &argument) in function.list(call).iter().enumerate().take(PARAMETERS) {
            changed |= u32::from(!function.is_parameter(argument, number)) << number;
            reset |= u32::from(known(function, argument).is_some()) << number;
        }
    }
    let steady = if facts.effects.of_function(function).is_pure() { !changed } else { !changed | reset };
    Gains { from_any: gains.from_any & steady, from_small: gains.from_small & steady }
}

fn of_callee(function: &Function, call: &Inst, gains: &[Gains]) -> Gains {
    function.symbol_at(call.callee()).and_then(|callee| gains.get(callee.index())).copied().unwrap_or_default()
}

struct Cloner<'a> {
    facts: &'a Facts<'a>,
    /// By symbol.
    gains: Vec<Gains>,
    /// By function, what a copy weighs, and how many there are.
    weights: FxHashMap<SymbolId, (usize, u8)>,
    allowance: Allowance,
    copies: FxHashMap<(SymbolId, Fixed), SymbolId>,
    /// Copies that are called but not yet written.
    pending: Vec<(SymbolId, Fixed, SymbolId)>,
    new: &'a mut Additions,
}

impl Cloner<'_> {
    fn passes_constants(&self, function: &Function) -> bool {
        let mut wanted = function.insts.iter().filter(|inst| inst.op == Op::Call).flat_map(|call| {
            let Gains { from_any, from_small } = of_callee(function, call, &self.gains);
            let arguments = function.list(call).iter().enumerate().take(PARAMETERS);
            arguments.filter(move |&(number, _)| (from_any | from_small) >> number & 1 != 0)
        });
        let mut all = None;
        wanted.any(|(_, argument)| {
            !argument.is_inst() || all.get_or_insert_with(|| sources(function, self.facts))[argument.index()] == Some(0)
        })
    }

    fn write(
        &mut self,
        source: &Function,
        symbol: SymbolId,
        fixed: &[(u32, Cell)],
        rewriter: &mut Rewriter,
    ) -> Function {
        let mut copier = rewriter.begin(source);
        for parameter in source.parameters() {
            let number = source[parameter].number();
            let own = fixed.iter().find(|&&(own, _)| own == number).map(|&(_, cell)| cell);
            if let Some(cell) = own.or(self.facts.constants.parameter(source.symbol, number)) {
                let constant = materialize(cell, copier.writer());
                copier.set(parameter, constant);
            }
        }
        copier.all_blocks(self);
        rewriter.take(symbol, "specialisation")
    }

    /// The copy that serves a call with `arguments`, which are values of `caller`.
    fn copy_for(&mut self, caller: &Function, call: &Inst, arguments: &[Value]) -> Option<SymbolId> {
        let (callee, gains) = (caller.symbol_at(call.callee())?, of_callee(caller, call, &self.gains));
        let is_worthwhile = |&(number, cell): &(u32, Cell)| {
            let is_small = matches!(cell, Cell::Integer(integer) if integer.unsigned_abs() <= LARGEST_TESTED);
            (gains.from_any | if is_small { gains.from_small } else { 0 }) >> number & 1 != 0
        };
        let constants =
            (0..PARAMETERS as u32).zip(arguments).filter_map(|(at, &value)| Some((at, known(caller, value)?)));
        let key = (callee, Some(constants.filter(is_worthwhile).collect::<Fixed>()).filter(|all| !all.is_empty())?);
        if let Some(&copy) = self.copies.get(&key) {
            return Some(copy);
        }
        let (weight, count) = self.weights.get_mut(&callee)?;
        (*count < MOST_COPIES && self.allowance.spend(*weight)).then(|| {
            let copy = self.new.declare_copy(callee);
            *count += 1;
            self.pending.push((callee, key.1.clone(), copy));
            self.copies.insert(key, copy);
            copy
        })
    }
}

impl Changes for Cloner<'_> {
    fn inst(&mut self, copier: &mut Copier, value: Value) -> Value {
        let inst = copier.translate(value);
        match inst.op {
            _ if !copier.writer().is_reachable() => Value::ZERO,
            Op::Load => match self.facts.constants.load(self.facts.module, copier.output(), inst.memory()) {
                Some(cell) => materialize(cell, copier.writer()),
                None => copier.copy(value),
            },
            Op::Call => match self.copy_for(copier.output(), &inst, &copier.arguments(value)) {
                Some(copy) => copier.call_instead(value, copy),
                None => copier.copy(value),
            },
            _ => copier.copy(value),
        }
    }
}
