//! Writes one step of a vector loop: the body of the original for all lanes at once.
//!
//! The copier holds the uniform values and the first lanes of the stepping ones. The vectors are kept here.

use rustc_hash::FxHashMap;

use super::arithmetic::{self, SPECULATED_BITS};
use super::masks::{Mask, Parts, resize, zip_with};
use super::memory::Memories;
use super::plan::Plan;
use super::roles::Role;
use super::shapes::Shape;
use super::shuffles;
use crate::ir::{BlockId, Cond, Flags, Function, Inst, Label, LoopId, Op, Test, Type, Value};
use crate::opt::analysis::reductions::extremum;
use crate::opt::rewrite::Copier;

pub struct Step<'a, 'b> {
    pub copier: &'a mut Copier<'b>,
    pub plan: &'a Plan<'a>,
    pub lanes: u32,
    /// The widened values, and the invariants that have been splatted.
    pub vectors: FxHashMap<Value, Parts>,
    /// Where to go if the original loop must do this step, and with what.
    pub bail_out: (Label, Vec<(Type, Value)>),
    /// By a block and one that it dominates.
    pub masks: FxHashMap<(BlockId, BlockId), Mask>,
    pub memories: Memories,
}

impl<'a, 'b> Step<'a, 'b> {
    /// Gives all vectors as they are at the end of the step.
    pub fn write(
        copier: &'a mut Copier<'b>,
        plan: &'a Plan<'a>,
        lanes: u32,
        vectors: FxHashMap<Value, Parts>,
        bail_out: (Label, Vec<(Type, Value)>),
    ) -> FxHashMap<Value, Parts> {
        let mut step =
            Self { copier, plan, lanes, vectors, bail_out, masks: FxHashMap::default(), memories: Memories::default() };
        step.iteration(plan.evolution.id);
        step.vectors
    }

    pub fn function(&self) -> &'b Function {
        self.copier.source
    }

    /// How many vectors hold all lanes of a `ty`.
    pub fn count(&self, ty: Type) -> usize {
        ty.vectors_for(self.lanes) as usize
    }

    pub fn vector(&mut self, value: Value, ty: Type) -> Parts {
        self.vectors.get(&value).cloned().unwrap_or_else(|| {
            let scalar = self.copier.get(value);
            vec![self.copier.writer().splat(ty.vector(), scalar); self.count(ty)]
        })
    }

    fn iteration(&mut self, id: LoopId) {
        let (function, plan) = (self.function(), self.plan);
        for block in plan.nest.flow(id).blocks() {
            match function.loop_at(block).filter(|&inner| function[inner].parent == Some(id)) {
                Some(inner) => self.inner_loop(inner),
                None if function[block].in_loop != Some(id) => {}
                None => function[block].insts().for_each(|at| self.inst(id, block, Value::of(at))),
            }
            if let Some(exit) = plan.nest.side_exit(block) {
                let leaves = self.test(exit.staying_test(function).negated());
                self.bail_out_if(block, leaves);
            }
        }
        self.keep_steady(plan.steady_phis());
        self.flush_stores();
    }

    fn inner_loop(&mut self, id: LoopId) {
        self.flush_stores();
        if !self.copier.writer().is_reachable() {
            return;
        }
        let (function, shapes) = (self.function(), &self.plan.shapes);
        let initial = self.phi_inputs(id, 0);
        let open = self.copier.rewriter.open_loop(initial, true);
        let mut new_phis = open.phis.iter().copied();
        for phi in function.phis(function[id].header) {
            new_phis
                .by_ref()
                .take((shapes.of(phi) != Shape::Varying).into())
                .for_each(|first| self.copier.set(phi, first));
            if shapes.is_widened(phi) {
                self.vectors.insert(phi, new_phis.by_ref().take(self.count(function[phi].ty)).collect());
            }
        }
        self.iteration(id);
        let test = self.copier.translate_test(self.plan.nest.flow(id).exits[0].staying_test(function));
        let next = self.phi_inputs(id, 1);
        self.copier.rewriter.repeat_while(open, test, next);
    }

    /// For each phi of an inner loop, its scalar input if it has one, and then its vectors.
    fn phi_inputs(&mut self, id: LoopId, slot: u32) -> Vec<(Type, Value)> {
        let (function, shapes, mut inputs) = (self.function(), &self.plan.shapes, Vec::new());
        for phi in function.phis(function[id].header) {
            let (ty, input) = (function[phi].ty, function.phi_input(phi, slot));
            inputs.extend((shapes.of(phi) != Shape::Varying).then(|| (ty, self.copier.get(input))));
            if shapes.is_widened(phi) {
                inputs.extend(self.vector(input, ty).into_iter().map(|part| (ty.vector(), part)));
            }
        }
        inputs
    }

    fn inst(&mut self, id: LoopId, block: BlockId, value: Value) {
        let (plan, inst) = (self.plan, &self.function()[value]);
        let is_loop_phi = inst.op == Op::Phi && block == self.function()[id].header;
        if plan.evolution.invariants.contains(value) || inst.op.is_terminator() || is_loop_phi {
            return;
        }
        self.copier.translate(value);
        match inst.op {
            Op::Check => return self.check(block, value),
            Op::Store => return self.store(block, value),
            _ if plan.shapes.of(value) != Shape::Varying => self.copier.copy_early(value),
            _ => {}
        }
        if plan.shapes.is_widened(value) {
            let parts = match inst.op {
                Op::Phi => self.join(block, value),
                Op::Load => self.load(block, value),
                _ => self.arithmetic(block, inst),
            };
            self.delay(value, &parts);
            self.vectors.insert(value, parts);
        }
    }

    /// Gives each phi that lags one iteration behind `value` its lanes, now that they are known.
    fn delay(&mut self, value: Value, parts: &[Value]) {
        let function = self.function();
        for &(phi, _) in self
            .plan
            .phis
            .iter()
            .filter(|(phi, role)| matches!(role, Role::Delay) && function.phi_input(*phi, 1) == value)
        {
            let delayed =
                shuffles::delay(self.copier.writer(), function[phi].ty.vector(), self.vectors[&phi][0], parts);
            self.vectors.insert(phi, delayed);
        }
    }

    fn arithmetic(&mut self, block: BlockId, inst: &Inst) -> Parts {
        let (ty, vector) = (inst.ty, inst.ty.vector());
        match inst.op {
            Op::SignExtend | Op::ZeroExtend | Op::Truncate => {
                let operand = self.vector(inst.operand(), if ty == Type::I32 { Type::I64 } else { Type::I32 });
                let writer = self.copier.writer();
                let kept = writer.constant(if inst.op == Op::ZeroExtend { u32::MAX.into() } else { -1 });
                resize(writer, vector, &operand)
                    .into_iter()
                    .map(|part| writer.binary(Op::And, vector, part, kept))
                    .collect()
            }
            Op::Compare => {
                let (mask, count) = (self.test(inst.test()), self.count(ty));
                let writer = self.copier.writer();
                let (parts, is_negated) = mask.as_parts(writer, vector, count);
                let (op, start) = if is_negated { (Op::Add, Value::ONE) } else { (Op::Sub, Value::ZERO) };
                parts.into_iter().map(|part| writer.binary(op, vector, start, part)).collect()
            }
            Op::Select => self.select(inst),
            op => {
                let [a, b] = inst.pair().map(|operand| self.vector(operand, ty));
                if arithmetic::is_speculative(self.function(), inst) {
                    self.require_narrow(block, &a);
                }
                zip_with(&a, &b, |a, b| arithmetic::binary(self.copier.writer(), op, vector, inst.flags, a, b))
            }
        }
    }

    fn select(&mut self, inst: &Inst) -> Parts {
        let (vector, [if_true, if_false]) = (inst.ty.vector(), inst.arms().map(|arm| self.vector(arm, inst.ty)));
        if let Some(op) = extremum(inst) {
            return zip_with(&if_true, &if_false, |a, b| {
                arithmetic::binary(self.copier.writer(), op, vector, Flags::NONE, a, b)
            });
        }
        if let Some(operand) = absolute_value(self.function(), inst) {
            return self.vector(operand, inst.ty).into_iter().map(|part| self.copier.writer().abs(part)).collect();
        }
        self.test(inst.test()).blend(self.copier.writer(), vector, &if_true, &if_false)
    }

    fn check(&mut self, block: BlockId, check: Value) {
        let test = self.function()[check].test();
        // The loads that relied on it stay where they are.
        self.copier.set(check, Value::ZERO);
        let Some(&stride) = self.plan.sweeping_checks.get(&check) else {
            let fails = self.test(test.negated());
            return self.bail_out_if(block, fails);
        };
        let first = self.copier.translate_test(test);
        let last = self.copier.writer().binary(
            Op::Add,
            test.ty,
            first.a,
            Value::small(stride as i32 * (self.lanes as i32 - 1)),
        );
        self.require(first);
        if stride != 0 {
            self.require(Test { a: last, ..first });
        }
    }

    fn require_narrow(&mut self, block: BlockId, parts: &[Value]) {
        let (ty, writer) = (Type::I64x4, self.copier.writer());
        let half = writer.constant(1 << (SPECULATED_BITS - 1));
        let fits = |&part: &Value| {
            let raised = writer.binary(Op::Add, ty, part, half);
            let excess = writer.binary(Op::Shr, ty, raised, Value::small(SPECULATED_BITS as i32));
            writer.binary(Op::Equal, ty, excess, Value::ZERO)
        };
        let parts = parts.iter().map(fits).collect();
        self.bail_out_if(block, Mask::Lanes { ty, parts, is_negated: true });
    }
}

/// `x`, if a narrow select is `x < 0 ? -x : x` or the like.
fn absolute_value(function: &Function, select: &Inst) -> Option<Value> {
    let (test, [if_true, if_false]) = (select.test(), select.arms());
    let (if_negative, otherwise) = match test.cond {
        Cond::Lt | Cond::Le => (if_true, if_false),
        Cond::Gt | Cond::Ge => (if_false, if_true),
        _ => return None,
    };
    let negates = function.defined_by(if_negative, Op::Sub).is_some_and(|inst| inst.pair() == [Value::ZERO, otherwise]);
    (negates && (test.a, test.b, select.ty) == (otherwise, Value::ZERO, Type::I32)).then_some(otherwise)
}
