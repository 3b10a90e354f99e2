//! Checks the invariants that are listed at the top of this module's parent.

use super::{BlockId, Dominators, Edge, Function, Inst, Op, Safety, Type, Value};

/// Describes the first broken invariant, if there is one.
pub fn verify(function: &Function) -> Result<(), String> {
    for block in function.block_ids() {
        verify_shape(function, block).map_err(|fault| format!("b{}: {fault}", block.0))?;
    }
    let dominators = Dominators::new(function);
    let homes: Vec<BlockId> =
        function.block_ids().flat_map(|block| function[block].insts().map(move |_| block)).collect();
    let verifier = Verifier { function, dominators, homes };
    (0..function.insts.len()).try_for_each(|at| verifier.verify_inst(at).map_err(|fault| format!("v{at}: {fault}")))
}

fn require(condition: bool, fault: &'static str) -> Result<(), &'static str> {
    if condition { Ok(()) } else { Err(fault) }
}

fn verify_shape(function: &Function, id: BlockId) -> Result<(), &'static str> {
    let block = &function[id];
    let expected_start = if id.0 == 0 { 0 } else { function[id.previous()].end };
    require(block.start == expected_start && block.start < block.end, "is empty or out of place")?;
    let edge_count = match function.terminator(id).op {
        Op::Jump => 1,
        Op::Branch => 2,
        Op::Return | Op::Fail => 0,
        _ => return Err("has no terminator"),
    };
    require(block.edge_count == edge_count, "has the wrong number of edges")?;
    require(edge_count < 2 || block.edges[0].to != block.edges[1].to, "has two edges to one block")?;
    let body = &function.insts[block.start as usize..block.last()];
    require(body.iter().all(|inst| !inst.op.is_terminator()), "has a terminator in its middle")?;
    require(body.iter().filter(|inst| inst.op == Op::Phi).count() == function.phis(id).count(), "has a late phi")?;

    for &Edge { to, slot } in block.edges() {
        require(function.predecessors(to).get(slot as usize) == Some(&id), "has an edge that its target lacks")?;
        let is_back_edge = function.loop_at(to).is_some_and(|target| function[target].latch == id);
        require(to > id || is_back_edge, "jumps backward but is no latch")?;
    }
    let predecessors = function.predecessors(id);
    require(id.0 == 0 || predecessors.iter().any(|&from| from < id), "is unreachable")?;
    for (slot, &from) in predecessors.iter().enumerate() {
        require(function[from].edges().contains(&Edge { to: id, slot: slot as u32 }), "has a false predecessor")?;
        if let Some(around) = block.in_loop.map(|around| &function[around]) {
            let is_preheader = around.header == id && from.next() == id && function[from].edge_count == 1;
            require(around.contains(from) || is_preheader, "is entered from outside its loop")?;
            require(
                around.parent.is_none_or(|outer| function[outer].latch > around.latch),
                "is in an overlapping loop",
            )?;
        }
    }
    Ok(())
}

struct Verifier<'a> {
    function: &'a Function,
    dominators: Dominators,
    /// The block of each instruction.
    homes: Vec<BlockId>,
}

impl Verifier<'_> {
    fn verify_inst(&self, at: usize) -> Result<(), &'static str> {
        let (function, inst) = (self.function, &self.function.insts[at]);
        require(has_possible_type(inst), "has a type that its operation does not take")?;
        if inst.op == Op::Phi {
            let predecessors = function.predecessors(self.homes[at]);
            require(predecessors.len() == inst.list().len(), "has the wrong number of inputs")?;
            let mut inputs = function.list(inst).iter().zip(predecessors);
            return inputs.try_for_each(|(&input, &from)| self.verify_use(input, function[from].last(), Some(inst.ty)));
        }
        if inst.op == Op::Param {
            require(at == 0 || matches!(function.insts[at - 1].op, Op::Param | Op::Nop), "is a late parameter")?;
        }
        if inst.op == Op::Call {
            function.list(inst).iter().try_for_each(|&argument| self.verify_use(argument, at, None))?;
        }
        if let Safety::AfterCheck(check) = inst.safety() {
            self.verify_guard(check, at)?;
        }
        let mut operands = inst.args.iter().zip(inst.operand_types()).skip(usize::from(inst.op == Op::Load));
        operands.try_for_each(|(&operand, ty)| self.verify_use(operand, at, ty))
    }

    fn verify_guard(&self, check: Value, load: usize) -> Result<(), &'static str> {
        require(self.function.insts.get(check.index()).is_some_and(|inst| inst.op == Op::Check), "relies on no check")?;
        let dominates = self.dominators.dominates(self.homes[check.index()], self.homes[load]);
        require(check.index() < load && dominates, "runs ahead of its check")
    }

    fn verify_use(&self, operand: Value, at: usize, ty: Option<Type>) -> Result<(), &'static str> {
        if !operand.is_inst() {
            return Ok(());
        }
        let definition = self.function.insts.get(operand.index()).ok_or("uses a value that does not exist")?;
        require(definition.op.has_result(), "uses an instruction with no result")?;
        require(operand.index() < at, "uses a later value")?;
        if definition.op == Op::Constant {
            let constant = definition.constant_value();
            return require(ty.is_none_or(|ty| ty.wrap(constant) == constant), "uses a constant that is too wide");
        }
        require(ty.map_or(!definition.ty.is_vector(), |ty| ty == definition.ty), "has an operand of the wrong type")?;
        let dominates = self.dominators.dominates(self.homes[operand.index()], self.homes[at]);
        require(definition.op.is_floating() || dominates, "uses a value that does not dominate it")
    }
}

/// Whether the operation of `inst` exists for its type.
fn has_possible_type(inst: &Inst) -> bool {
    use Op::*;
    match (inst.op, inst.ty) {
        (Nop | Phi | Pin | Add | Sub | And | Or | Xor | Shl | Shr | Load | Store, _) => true,
        (Mul | Sar | Div, ty) => ty != Type::I64x4,
        (Min | Max | Abs | Permute | Narrow, ty) => ty == Type::I32x8,
        (MulEven | MulEvenUnsigned | ExtendLow | ExtendHigh, ty) => ty == Type::I64x4,
        (Pattern | AndNot | Equal | Greater | Splat | Blend | Bitcast | MaskedLoad | MaskedStore, ty) => ty.is_vector(),
        (MulHigh | DivUnsigned, ty) => ty == Type::I64,
        (HasAvx2, ty) => ty == Type::I32,
        (LaneMask, ty) => ty == Type::I32 && inst.compared.is_vector(),
        (Extract, ty) => {
            !ty.is_vector() && inst.right().as_inline().is_some_and(|lane| (lane as u32) < ty.vector().lanes())
        }
        (op, ty) => !(ty.is_vector() || op.has_test() && inst.compared.is_vector()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ir::{Builder, Memory, Region, Storage, SymbolId, Test};
    use crate::source::Span;

    /// `if (x != 0) { x = x / x; } return x;` with a fault planted in it, given the quotient and the phi.
    fn verdict(plant: impl FnOnce(&mut Function, Value, Value)) -> Result<(), String> {
        let mut builder = Builder::default();
        builder.begin(SymbolId(0), Span::default(), Storage::Values);
        let x = builder.parameter(0, Type::I32);
        let (variable, done, then) = (builder.declare(Type::I32, x), builder.target(), builder.target());
        builder.branch(Test::nonzero(Type::I32, x), then, done);
        builder.bind(then);
        let quotient = builder.binary(Op::Div, Type::I32, x, x);
        builder.assign(variable, quotient);
        builder.bind(done);
        let phi = builder.read(variable);
        builder.return_with(Some((Type::I32, phi)));
        builder.finish();
        plant(&mut builder.function, quotient, phi);
        verify(&builder.function)
    }

    #[test]
    fn planted_faults_are_caught() {
        assert_eq!(verdict(|_, _, _| {}), Ok(()));
        let skip_phi =
            |function: &mut Function, quotient, phi: Value| function.insts[phi.index() + 1].args[0] = quotient;
        assert_eq!(verdict(skip_phi), Err("v5: uses a value that does not dominate it".to_owned()));
        let widen = |function: &mut Function, quotient: Value, _| function[quotient].ty = Type::I64;
        assert_eq!(verdict(widen), Err("v2: has an operand of the wrong type".to_owned()));
        let misdirect = |function: &mut Function, _, _| function.blocks[1].edges[0].slot = 0;
        assert_eq!(verdict(misdirect), Err("b1: has an edge that its target lacks".to_owned()));
        let double = |function: &mut Function, _, _| function.blocks[0].edges[1] = function.blocks[0].edges[0];
        assert_eq!(verdict(double), Err("b0: has two edges to one block".to_owned()));
    }

    #[test]
    fn a_load_ahead_of_its_check_is_caught() {
        let mut builder = Builder::default();
        builder.is_for_optimizer = true;
        builder.begin(SymbolId(0), Span::default(), Storage::Values);
        let [array, index] = [0, 1].map(|number| builder.parameter(number, Type::I64));
        let safety = builder.check_index(Type::I64, index, Value::small(10));
        builder.load(Type::I64, Memory::at(array, 0, Region::shared(0)).indexed(index, Type::I64), safety);
        builder.return_with(None);
        builder.finish();
        let function = &mut builder.function;
        assert_eq!(verify(function), Ok(()));
        function.insts.swap(2, 3);
        function.insts[2] = function.insts[2].with_safety(Safety::AfterCheck(Value::of(3)));
        assert_eq!(verify(function), Err("v2: runs ahead of its check".to_owned()));
    }
}
