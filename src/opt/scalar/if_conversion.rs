//! If-conversion: replaces a branch around a little arithmetic with conditional moves, which cannot be mispredicted.
//!
//! `if (a > m) { m = a; }` becomes `m = a > m ? a : m`.
//!
//! It is safe because both arms now run, and they hold nothing that can fault or be seen.

use crate::ir::{BlockId, Edge, Function, Inst, Op, Safety, Test, Type, Value, Writer};
use crate::opt::analysis::Facts;
use crate::opt::rewrite::Rewriter;
use crate::opt::rewrite::{Changes, Copier, Unchanged};

/// The most work, in simple instructions, that is done on both paths to spare the branch.
const MAX_COST: usize = 7;
/// A join with more phis than this is not looked at.
const MAX_PHIS: usize = 32;

pub fn run(function: &Function, _: &Facts, rewriter: &mut Rewriter) -> bool {
    let diamonds: Vec<_> = function.block_ids().map(|block| diamond(function, block)).collect();
    diamonds.iter().any(Option::is_some) && rewriter.rewrite(function, &mut Converter { diamonds })
}

/// One way from a branch to the join: a block or nothing, and the edge that arrives.
#[derive(Clone, Copy)]
struct Side {
    arm: Option<BlockId>,
    arrival: Edge,
}

fn diamond(function: &Function, block: BlockId) -> Option<[Side; 2]> {
    let &[first, second] = function[block].edges() else { return None };
    let direct = |arrival| Some(Side { arm: None, arrival });
    let through = |edge: Edge| match (function.predecessors(edge.to), function[edge.to].edges()) {
        ([_], &[arrival]) if function[edge.to].in_loop == function[block].in_loop => {
            Some(Side { arm: Some(edge.to), arrival })
        }
        _ => None,
    };
    let shapes =
        [(through(first), through(second)), (through(first), direct(second)), (direct(first), through(second))];
    let sides = shapes.into_iter().filter_map(|(a, b)| Some([a?, b?])).find(|[a, b]| a.arrival.to == b.arrival.to)?;

    let join = sides[0].arrival.to;
    // The branch that leaves a loop is well predicted.
    let stays = function.loop_at(join).is_none() && function[join].in_loop == function[block].in_loop;
    let differs =
        |&phi: &Value| function.phi_input(phi, sides[0].arrival.slot) != function.phi_input(phi, sides[1].arrival.slot);
    let mut cost = 2 * function.phis(join).take(MAX_PHIS + 1).filter(differs).count();
    for arm in sides.iter().filter_map(|side| side.arm) {
        for inst in &function.insts[function[arm].start as usize..function[arm].last()] {
            cost += match inst.op {
                op if op <= Op::Site => 0,
                _ if inst.involves_vectors() => return None,
                Op::Mul | Op::Select => 2,
                Op::Load if inst.safety() == Safety::Anywhere => 2,
                op if op.is_arithmetic() && !op.is_division() => 1,
                _ => return None,
            };
        }
    }
    let has_plain_phis = function.phis(join).enumerate().all(|(n, phi)| n < MAX_PHIS && !function[phi].ty.is_vector());
    (stays && cost <= MAX_COST && has_plain_phis).then_some(sides)
}

/// A select, or for `if (test) { sum += x; }` an addition of one, which the loop's next iteration need not wait for.
fn choose(writer: &mut Writer, ty: Type, test: Test, if_true: Value, if_false: Value) -> Value {
    for (test, changed, kept) in [(test, if_true, if_false), (test.negated(), if_false, if_true)] {
        let is_carried = writer.function.defined_by(kept, Op::Phi).is_some() && ![test.a, test.b].contains(&kept);
        let operands = writer.function.defined_by(changed, Op::Add).filter(|_| is_carried).map(Inst::pair);
        if let Some([_, gain]) = operands.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]).find(|&[own, _]| own == kept)
        {
            let gain = writer.select(ty, test, gain, Value::ZERO);
            return writer.binary(Op::Add, ty, kept, gain);
        }
    }
    writer.select(ty, test, if_true, if_false)
}

struct Converter {
    /// By block.
    diamonds: Vec<Option<[Side; 2]>>,
}

impl Changes for Converter {
    fn leave(&mut self, copier: &mut Copier, block: BlockId) {
        let Some(sides) = self.diamonds[block.index()] else { return copier.terminator(block) };
        sides.iter().filter_map(|side| side.arm).for_each(|arm| copier.contents(&mut Unchanged, arm));
        let (source, join) = (copier.source, sides[0].arrival.to);
        let test = copier.translate(Value::of(source[block].last())).test();
        let merge = |phi: Value| {
            let [if_true, if_false] = sides.map(|side| copier.get(source.phi_input(phi, side.arrival.slot)));
            (source[phi].ty, choose(copier.writer(), source[phi].ty, test, if_true, if_false))
        };
        let values: Vec<_> = source.phis(join).map(merge).collect();
        let label = copier.label(join);
        copier.rewriter.jump(label, values);
    }
}
