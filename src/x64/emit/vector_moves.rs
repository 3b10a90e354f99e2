//! Finds the places of vectors, and makes the moves that their allocation asks for.
//!
//! A constant is read from memory wherever it is used. Control leaves vector code only through `vzeroupper`, which goes
//! before each call and return of a block that uses vector registers, and on each edge to a block that does not.

use rustc_hash::FxHashMap;

use super::Emitter;
use crate::ir::{BlockId, Inst, Op, Type, Value};
use crate::regalloc::{Allocation, Home, Location, Move, Reg};
use crate::x64::abi::VECTOR_SCRATCH;
use crate::x64::encode::{Place, VectorBinary, VectorUnary};
use crate::x64::{Target, VectorConstant};

/// What only a function with vectors has.
pub struct Vectors<'a> {
    pub allocation: &'a Allocation,
    pool: &'a mut Vec<VectorConstant>,
    /// Where the constants of this function are in the pool.
    pooled: FxHashMap<VectorConstant, u32>,
}

impl<'a> Vectors<'a> {
    pub fn new(allocation: &'a Allocation, pool: &'a mut Vec<VectorConstant>) -> Self {
        Self { allocation, pool, pooled: FxHashMap::default() }
    }

    /// Whether the edge number `side` of `from`, which goes to `to`, leaves vector code.
    fn ends_on(&self, from: BlockId, to: BlockId) -> bool {
        self.allocation.has_vectors_in(from) && !self.allocation.has_vectors_in(to)
    }

    /// Whether the edge number `side` of `from`, which goes to `to`, needs no vector instruction.
    pub fn is_bare(&self, from: BlockId, side: usize, to: BlockId) -> bool {
        self.allocation.edge_moves(from, side).is_empty() && !self.ends_on(from, to)
    }

    /// Whether the vector instructions of a back edge may also run on the way out of the loop.
    pub fn can_move_early(&self, latch: BlockId, side: usize, header: BlockId) -> bool {
        self.allocation.can_move_early(latch, side, Default::default()) && !self.ends_on(latch, header)
    }
}

impl<'a> Emitter<'a> {
    pub(super) fn vector_allocation(&self) -> &'a Allocation {
        self.vectors.as_ref().expect("the function has vectors").allocation
    }

    /// Where `value`, a vector of type `ty`, is when no register holds it.
    pub(super) fn vector_in_memory(&mut self, ty: Type, value: Value) -> Place {
        let lanes = match (self.function.constant(value), self.function.defined_by(value, Op::Pattern)) {
            (Some(constant), _) => [constant; 8],
            (_, Some(pattern)) => pattern.pattern().map(i64::from),
            _ => return self.in_frame(self.frame.vector_home(self.vector_allocation().nodes[value.index()].home)),
        };
        let width = ty.lane().bytes() as usize;
        let bytes: VectorConstant = std::array::from_fn(|at| lanes[at / width].to_le_bytes()[at % width]);
        let Vectors { pool, pooled, .. } = self.vectors.as_mut().expect("the function has vectors");
        let number = *pooled.entry(bytes).or_insert_with(|| {
            pool.push(bytes);
            pool.len() as u32 - 1
        });
        Place::Static { target: Target::Constant(number), offset: 0 }
    }

    /// The register of `value`, which is `own` or else `scratch`.
    pub(super) fn vector_in_register(&mut self, ty: Type, value: Value, own: Option<Reg>, scratch: Reg) -> Reg {
        own.unwrap_or_else(|| {
            self.load_vector(ty, scratch, value);
            scratch
        })
    }

    /// Fetches a vector that no register holds.
    pub(super) fn load_vector(&mut self, ty: Type, to: Reg, value: Value) {
        match self.function.constant(value) {
            Some(0) => self.buffer.vector_binary(VectorBinary::Xor, to, to, Place::Reg(to)),
            Some(-1) => self.buffer.vector_binary(VectorBinary::Equal32, to, to, Place::Reg(to)),
            _ => {
                let from = self.vector_in_memory(ty, value);
                self.copy_vector(to, from);
            }
        }
    }

    pub(super) fn copy_vector(&mut self, to: Reg, from: Place) {
        if from != Place::Reg(to) {
            self.buffer.vector_unary(VectorUnary::Move, to, from);
        }
    }

    fn make_vector_move(&mut self, &Move { from, to, ty }: &Move) {
        self.buffer.make_room();
        // The first scratch register may be holding a cycle open.
        let reg = match (from, to) {
            (_, Location::Register(reg)) | (Location::Register(reg), _) => reg,
            _ => VECTOR_SCRATCH[1],
        };
        match from {
            Location::Register(from) => self.copy_vector(reg, Place::Reg(from)),
            Location::Spill(value) | Location::Constant(value) => self.load_vector(ty, reg, value),
            Location::Outgoing(_) => unreachable!("no vector is an argument"),
        }
        if let Location::Spill(value) = to {
            let home = self.vector_in_memory(ty, value);
            self.buffer.vector_store(home, reg);
        }
    }

    /// Emits an instruction that involves vectors, with the reloads before it and the spill after it.
    #[cold]
    pub(super) fn vector_instruction(&mut self, at: usize, inst: &Inst) {
        let allocation = self.vector_allocation();
        allocation.edits_before(at).for_each(|step| self.make_vector_move(step));
        self.vector_operation(at, inst);
        if let (Home::Slot(_), Some(reg)) = (allocation.nodes[at].home, allocation.nodes[at].assignment.result) {
            let home = self.vector_in_memory(inst.ty, Value::of(at));
            self.buffer.vector_store(home, reg);
        }
    }

    #[inline(never)]
    pub(super) fn make_vector_edge_moves(&mut self, from: BlockId, side: usize) {
        let Some(vectors) = &self.vectors else { return };
        let (allocation, ends) = (vectors.allocation, vectors.ends_on(from, self.function[from].edges[side].to));
        allocation.edge_moves(from, side).iter().for_each(|step| self.make_vector_move(step));
        if ends {
            self.buffer.zero_upper_halves();
        }
    }

    /// Comes before a call or a return in the current block.
    #[inline]
    pub(super) fn leave_vector_code(&mut self) {
        if self.vectors.as_ref().is_some_and(|vectors| vectors.allocation.has_vectors_in(self.block)) {
            self.buffer.zero_upper_halves();
        }
    }
}
