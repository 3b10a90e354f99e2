//! What the names of a Decaf program mean. The declarations fill it in, and the methods are checked against it.

use super::format::Formats;
use super::rules::Checks;
use crate::front::decaf::Dialect;
use crate::front::decaf::ast::{self, Type};
use crate::front::lower::scopes::Scopes;
use crate::ir::{Op, Region, SymbolId, Value, Variable};

/// What every method can see.
pub struct Globals<'t> {
    pub dialect: &'static Dialect,
    pub tree: ast::Program<'t>,
    pub checks: Checks,
    /// What [`Checks::operations`] gives.
    pub checked_operations: u64,
    /// Present if formats are checked.
    pub formats: Option<Formats<'t>>,
    pub main: Option<SymbolId>,
    pub scopes: Scopes<Meaning>,
    /// Those of all methods, one after another. Unlike the tree, they are small enough to stay in cache.
    pub parameter_types: Vec<Type>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Local {
        ty: Type,
        variable: Variable,
    },
    /// A local that may not be read before it is set.
    WatchedLocal {
        ty: Type,
        variable: Variable,
        is_set: Variable,
    },
    Global {
        ty: Type,
        symbol: SymbolId,
    },
    Array {
        ty: Type,
        length: u64,
        storage: Storage,
    },
    Method(Callee),
    Import {
        index: u32,
        symbol: SymbolId,
        extension: Option<Op>,
    },
    /// Declared twice, or in a header with a syntax error, so that no use of it can be called wrong.
    Ambiguous,
}

impl Meaning {
    pub fn description(self) -> &'static str {
        match self {
            Self::Array { .. } => "an array",
            Self::Method(_) => "a method",
            Self::Import { .. } => "an external function",
            _ => "a scalar variable",
        }
    }
}

/// All that a correct call of a method needs.
#[derive(Clone, Copy)]
pub struct Callee {
    /// Its place in the tree.
    pub index: u32,
    pub symbol: SymbolId,
    pub result: Type,
    /// The bounds of a range of [`Globals::parameter_types`].
    pub parameters: [u32; 2],
}

/// Where an array is.
#[derive(Clone, Copy)]
pub enum Storage {
    Global(SymbolId),
    /// The symbol is that of a pointer to it.
    Far(SymbolId),
    Local(Value, Region),
    /// A local array whose elements may not be read before they are set.
    Watched(Value, Region, Marks),
}

/// A bit for each element of an array, which says whether it is set.
#[derive(Clone, Copy)]
pub struct Marks {
    pub start: Value,
    pub region: Region,
}
