//! The intermediate representation: SSA form in one flat vector for each function.
//!
//! Invariants, which [`verify`] checks:
//!
//! - Blocks are in layout order, and every block is reachable. Every edge goes forward, except one for each loop.
//! - The two edges of a branch go to different blocks.
//! - A loop is a contiguous range of blocks. The first is its header, whose predecessors are the block before it (the
//!   preheader) and the last block (the latch). Nothing else enters the range.
//! - A definition dominates its uses, except for floating values (constants and addresses), which belong to no place
//!   and are computed again wherever they are needed.
//! - A load that relies on a check has that check as an operand, so the check dominates it.
//! - Phis lead their block, and parameters lead the function.

mod build;
mod condition;
mod debug;
mod definitions;
mod dominators;
mod function;
mod graph;
mod inst;
mod magic;
mod memory;
mod module;
mod op;
mod operands;
mod print;
mod uses;
mod value;
mod vector;
mod verify;

#[cfg(test)]
pub use build::evaluate;
pub use build::{Builder, Label, Leaves, OpenLoop, Storage, Target, Variable, Writer, log2};
pub use condition::{Cond, Test};
pub use debug::{DataType, Inlined, Record, SourceVariable};
pub use definitions::Definitions;
pub use dominators::Dominators;
pub use function::{Block, BlockId, Edge, Function, Loop, LoopId};
pub use graph::print_graphs;
pub use inst::{Flags, Fused, Inst, Trap};
pub use magic::{Magic, magic};
pub use memory::{Memory, Region, Safety};
pub use module::{Cell, Data, Definition, EntryForm, Helper, Linkage, Module, Routine, Strings, Symbol, SymbolId};
pub use op::Op;
pub use print::{print_function, print_globals};
pub use uses::UseCounts;
pub use value::{Type, Value};
pub use verify::verify;
