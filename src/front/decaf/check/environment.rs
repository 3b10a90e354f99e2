//! What the names of a Decaf program mean. The declarations fill it in, and the methods are checked against it.

use crate::front::decaf::Dialect;
use crate::front::decaf::ast::{self, Type};
use crate::front::lower::scopes::Scopes;
use crate::ir::{Region, SymbolId, Value, Variable};

/// What every method can see.
pub struct Globals<'t> {
    pub dialect: &'static Dialect,
    pub tree: ast::Program<'t>,
    pub checks_indices: bool,
    pub main: Option<SymbolId>,
    pub scopes: Scopes<Meaning>,
}

#[derive(Clone, Copy)]
pub enum Meaning {
    Local {
        ty: Type,
        variable: Variable,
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
    Method {
        index: u32,
        symbol: SymbolId,
    },
    Import {
        index: u32,
        symbol: SymbolId,
        is_narrow: bool,
    },
    /// Declared twice, so that no use of it can be called wrong.
    Ambiguous,
}

impl Meaning {
    pub fn description(self) -> &'static str {
        match self {
            Self::Array { .. } => "an array",
            Self::Method { .. } => "a method",
            Self::Import { .. } => "an external function",
            _ => "a scalar variable",
        }
    }
}

/// Where an array is.
#[derive(Clone, Copy)]
pub enum Storage {
    Global(SymbolId),
    /// The symbol is that of a pointer to it.
    Far(SymbolId),
    Local(Value, Region),
}
