//! Loop idiom recognition: hands a loop that fills or copies an array to the runtime, which has the widest stores.
//!
//! `for (i = 0; i < n; i++) { a[i] = b[i]; }` becomes `copy(a, b, n - 1); a[n - 1] = b[n - 1]`.
//!
//! It is safe because the store is the loop's only effect, and a test turns away a copy that reads what it has written.

use crate::ir::{Cond, Function, Helper, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::Facts;
use crate::opt::analysis::dependence::Access;
use crate::opt::analysis::evolution::{Evolution, Polynomial, TripCount};
use crate::opt::analysis::loop_flow::LoopFlow;
use crate::opt::rewrite::{Copier, FastPath, Rewriter, Unchanged};

const LARGEST_LOOP: usize = 40;
/// The fewest iterations that repay the call.
const FEWEST_ITERATIONS: i64 = 24;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    rewriter.prefix_loops(function, |id| recognize(function, id), write)
}

struct Idiom<'a> {
    evolution: Evolution<'a>,
    count: TripCount,
    phis: Vec<(Value, Polynomial)>,
    store: Access,
    /// `None` for a fill.
    load: Option<Access>,
}

fn recognize(function: &Function, id: LoopId) -> Option<Idiom<'_>> {
    let around = Some(&function[id]).filter(|_| function.is_open_inner_loop(id, LARGEST_LOOP))?;
    let mut effects = around.insts().map(Value::of).filter(|&value| function[value].op.has_effect());
    let (store, _branch) = (effects.next()?, effects.next()?);
    if function[store].op != Op::Store || effects.next().is_some() {
        return None;
    }
    let mut evolution = Evolution::new(function, id);
    let count = TripCount::find(&mut evolution, &LoopFlow::new(function, id))?;
    let (phis, stored) = (evolution.solved_phis()?, function[store].stored());
    let is_fill = evolution.invariants.contains(stored);
    let mut sequential = |value: Value| {
        let access = matches!(function[value].op, Op::Load | Op::Store).then(|| Access::new(&mut evolution, value))?;
        (access.linear(&evolution)?.step.as_constant() == Some(1)).then_some(access)
    };
    let (store, load) = (sequential(store)?, if is_fill { None } else { Some(sequential(stored)?) });
    Some(Idiom { evolution, count, phis, store, load })
}

fn write(copier: &mut Copier, id: LoopId, idiom: Idiom) {
    let path = FastPath::begin(copier, &idiom.evolution);
    let repeats = path.require_repeats(copier, &idiom.count);
    path.require_constant(copier, repeats, Cond::Ge, FEWEST_ITERATIONS);
    write_call(copier, &path, &idiom, repeats);
    copier.advance(id, &idiom.phis, repeats);
    path.resume(copier);
    copier.repeat_settled(&mut Unchanged, id);
}

fn write_call(copier: &mut Copier, path: &FastPath, idiom: &Idiom, elements: Value) {
    let inst = copier.translate(idiom.store.value);
    let to = copier.expand_address(&idiom.store, &[]);
    let from = idiom.load.as_ref().map(|load| copier.expand_address(load, &[]));
    let writer = copier.writer();
    let bytes = writer.binary(Op::Mul, Type::I64, elements, Value::small(inst.ty.bytes() as i32));
    let (helper, arguments) = match from {
        Some(from) => {
            // A loop that reads what it has just written repeats a pattern, which is no copy.
            let lead = writer.binary(Op::Sub, Type::I64, to, from);
            path.require(copier, Test::new(Cond::AboveEq, Type::I64, lead, bytes));
            (Helper::Copy, [to, from, bytes])
        }
        None if inst.ty == Type::I64 => (Helper::Fill, [to, bytes, inst.stored()]),
        None => {
            let (half, doubling) = (writer.convert(Op::ZeroExtend, inst.stored()), writer.constant(1 << 32 | 1));
            (Helper::Fill, [to, bytes, writer.binary(Op::Mul, Type::I64, half, doubling)])
        }
    };
    copier.writer().fill_with_helper(helper, inst.region, &arguments);
}
