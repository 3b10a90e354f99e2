//! Values, and the cells that hold them.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Ruling;
use crate::tree::{Builtin, Program};

/// Where the addresses of sparse arrays begin. There is no fuel to allocate that far.
const FIRST_SPARSE: usize = 1 << 32;
/// Stands for stdout among the accesses.
const OUTPUT: usize = usize::MAX;

#[derive(Clone, Copy, PartialEq)]
pub enum Value {
    Undefined,
    /// Zero, but only by this ruling.
    Unset(Ruling),
    /// Truth values too.
    Integer(i64),
    Null,
    /// An index into the machine's texts.
    Text(usize),
    /// An array or a struct.
    Cells {
        start: usize,
        length: u32,
    },
    Function(usize),
    Builtin(Builtin),
}

impl Value {
    pub fn integer(self) -> i64 {
        let Self::Integer(value) = self else { unreachable!("the tree is well typed") };
        value
    }

    pub fn addresses(self) -> Range<usize> {
        let Self::Cells { start, length } = self else { unreachable!("the tree is well typed") };
        start..start + length as usize
    }
}

#[derive(Clone, Copy)]
struct Access {
    address: usize,
    writes: bool,
}

pub struct Memory {
    /// A cell for each variable, by id, and then the heap.
    cells: Vec<Value>,
    /// The cells of huge arrays that have been written. The others are zero.
    sparse: FxHashMap<usize, Value>,
    sparse_end: usize,
    /// Whether each variable is local, and so out of the reach of any call.
    is_local: Vec<bool>,
    keeps_log: bool,
    /// The accesses to all other cells.
    log: Vec<Access>,
    /// The length that the log had after its latest write.
    last_write: usize,
}

impl Memory {
    pub fn new(variables: usize, program: &Program, keeps_log: bool) -> Self {
        let mut is_local = vec![true; variables];
        program.globals.iter().for_each(|global| is_local[global.name.id] = false);
        let (cells, sparse) = (vec![Value::Undefined; variables], FxHashMap::default());
        Self { cells, sparse, sparse_end: FIRST_SPARSE, is_local, keeps_log, log: Vec::new(), last_write: 0 }
    }

    pub fn allocate(&mut self, length: usize, fill: Value) -> Value {
        // The cell that is skipped gives each empty array an address of its own.
        let start = self.cells.len() + 1;
        self.cells.resize(start + length, fill);
        Value::Cells { start, length: length as u32 }
    }

    /// An array of zeros whose length costs nothing.
    pub fn allocate_sparse(&mut self, length: u32) -> Value {
        let start = self.sparse_end;
        self.sparse_end += length as usize;
        Value::Cells { start, length }
    }

    #[inline]
    pub fn get(&mut self, address: usize) -> Value {
        if self.keeps_log {
            self.note(Access { address, writes: false });
        }
        self.cells.get(address).copied().unwrap_or_else(|| self.get_sparse(address))
    }

    #[cold]
    fn get_sparse(&self, address: usize) -> Value {
        self.sparse.get(&address).copied().unwrap_or(Value::Integer(0))
    }

    #[inline]
    pub fn set(&mut self, address: usize, value: Value) {
        if self.keeps_log {
            self.note(Access { address, writes: true });
        }
        match self.cells.get_mut(address) {
            Some(cell) => *cell = value,
            None => _ = self.sparse.insert(address, value),
        }
    }

    pub fn note_output(&mut self) {
        if self.keeps_log {
            self.note(Access { address: OUTPUT, writes: true });
        }
    }

    #[inline(never)]
    fn note(&mut self, access: Access) {
        if self.is_local.get(access.address) != Some(&true) {
            self.log.push(access);
            if access.writes {
                self.last_write = self.log.len();
            }
        }
    }

    /// The present moment, as a position in the log.
    pub fn mark(&self) -> usize {
        self.log.len()
    }

    #[inline]
    pub fn is_written_since(&self, mark: usize) -> bool {
        self.last_write > mark
    }

    pub fn is_cell_written_since(&self, address: usize, mark: usize) -> bool {
        self.is_written_since(mark) && self.log[mark..].iter().any(|access| access.writes && access.address == address)
    }

    /// Whether one of the periods that begin at `marks` writes a cell that another uses. The last ends now.
    pub fn periods_conflict(&self, marks: &[usize]) -> bool {
        let mut was_written = FxHashMap::default();
        let ends = marks[1..].iter().copied().chain([self.mark()]);
        marks.iter().zip(ends).any(|(&start, end)| {
            let period = &self.log[start..end];
            let conflicts =
                period.iter().any(|access| was_written.get(&access.address).is_some_and(|&was| was || access.writes));
            period.iter().for_each(|access| *was_written.entry(access.address).or_insert(false) |= access.writes);
            conflicts
        })
    }
}
