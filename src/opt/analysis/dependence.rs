//! Dependence analysis: which iterations of a loop can touch the same element.
//!
//! Arrays never overlap in part, and an access that runs has a valid index. Valid indices lie less than half the range
//! of their type apart, so two that are equal after wrapping are equal, and a narrow index needs no extension here.

use super::alias::{are_in_different_objects, object_and_offset};
use super::evolution::{Evolution, Factor, Linear, Polynomial};
use crate::ir::{Function, LoopId, Memory, Op, Type, Value};

/// How many rows apart two accesses to one column may be, and still be recognised as such.
pub const MOST_ROWS_APART: i64 = 8;

/// A load or a store. For a vector, the index is that of its first lane.
#[derive(Clone)]
pub struct Access {
    pub value: Value,
    pub is_store: bool,
    /// Its base is the start of the array.
    pub memory: Memory,
    pub element: Type,
    /// In elements from the base, the offset included.
    pub index: Polynomial,
    pub index_type: Type,
}

/// What keeps different iterations of an outer loop from touching one element through two accesses.
#[derive(Clone, PartialEq)]
pub enum Separation {
    Always,
    /// These two invariant bases must differ.
    Bases([Value; 2]),
    /// Each iteration has a column of its own, in rows of this many elements. The columns must fit in a row.
    Rows {
        pitch: Polynomial,
        column_step: i64,
        ty: Type,
    },
}

impl Access {
    pub fn new(evolution: &mut Evolution, value: Value) -> Self {
        let (function, inst) = (evolution.function, &evolution.function[value]);
        let (base, offset) = object_and_offset(function, inst.memory());
        let (memory, element) = (Memory { base, ..inst.memory() }, inst.ty.lane());
        let index = function.defined_by(memory.index, Op::SignExtend).map_or(memory.index, |wide| wide.operand());
        let index_type = if index.is_inst() { function[index].ty } else { Type::I64 };
        let offset = Polynomial::constant(offset / i64::from(element.bytes()));
        let index = evolution.of(index).plus(1, &offset).unwrap_or_else(|| Polynomial::of(Factor::Value(value)));
        Self { value, is_store: inst.op == Op::Store, memory, element, index, index_type }
    }

    /// The index, if the access goes through one array in even steps.
    pub fn linear(&self, evolution: &Evolution) -> Option<Linear> {
        evolution.as_linear(&self.index, evolution.id).filter(|_| evolution.invariants.contains(self.memory.base))
    }

    /// How many elements the access moves on with each iteration of a loop, if that is constant.
    pub fn stride(&self, id: LoopId) -> Option<i64> {
        self.index.coefficient(id, 1).as_constant().filter(|_| self.index.degree(id) <= 1)
    }

    pub fn may_overlap(&self, other: &Self, function: &Function) -> bool {
        !are_in_different_objects(function, self.memory, other.memory)
    }

    /// The index of `other` less this one.
    pub fn distance_to(&self, other: &Self) -> Option<Polynomial> {
        Some(other.index.minus(&self.index)?.wrapped(self.distance_type(other)))
    }

    /// The type in which the distance between two indices is known.
    pub fn distance_type(&self, other: &Self) -> Type {
        if other.index_type == Type::I32 { Type::I32 } else { self.index_type }
    }

    /// How many elements of one array `other` is ahead in each iteration, if that is constant.
    pub fn constant_distance_to(&self, other: &Self) -> Option<i64> {
        let is_one_array = (self.memory.base, self.memory.region) == (other.memory.base, other.memory.region);
        self.distance_to(other).filter(|_| is_one_array)?.as_constant()
    }

    /// Why different iterations of the nest's outer loop do not meet in these two accesses, which may be one.
    pub fn separation(&self, other: &Self, evolution: &Evolution) -> Option<Separation> {
        let bases = [self.memory.base, other.memory.base];
        let can_differ = bases[0] != bases[1] && bases.iter().all(|&base| evolution.invariants.contains(base));
        match self.may_overlap(other, evolution.function) {
            true => self.by_columns(other, evolution).or(can_differ.then_some(Separation::Bases(bases))),
            false => Some(Separation::Always),
        }
    }

    fn by_columns(&self, other: &Self, evolution: &Evolution) -> Option<Separation> {
        let outer = evolution.id;
        let column_step = self.stride(outer).filter(|&step| step != 0 && other.stride(outer) == Some(step))?;
        let ([own_start, own_pitch], [other_start, other_pitch]) = (self.rows(evolution)?, other.rows(evolution)?);
        let apart = other_start.minus(&own_start)?.wrapped(self.index_type);
        let pitch = if own_pitch.is_zero() { &other_pitch } else { &own_pitch };
        if pitch.is_zero() {
            return apart.is_zero().then_some(Separation::Always);
        }
        let is_rows = |amount: &Polynomial, rows: i64| {
            amount.plus(-rows, pitch).is_some_and(|rest| rest.wrapped(self.index_type).is_zero())
        };
        let is_one_column = (-1..=1).any(|rows| is_rows(&other_pitch, rows))
            && (-MOST_ROWS_APART..=MOST_ROWS_APART).any(|rows| is_rows(&apart, rows));
        (is_one_column && self.index_type == other.index_type).then(|| Separation::Rows {
            pitch: pitch.clone(),
            column_step,
            ty: self.index_type,
        })
    }

    /// Where the index starts in the outer loop's first iteration, and what it gains with each of an inner loop.
    fn rows(&self, evolution: &Evolution) -> Option<[Polynomial; 2]> {
        let column = self.index.coefficient(evolution.id, 0);
        let inner = column.factors().find_map(|factor| match factor {
            Factor::Counter { loop_number, .. } => Some(LoopId(loop_number)),
            _ => None,
        });
        let Linear { first, step } = evolution.as_linear(&column, inner.unwrap_or(evolution.id))?;
        Some([first, step])
    }
}
