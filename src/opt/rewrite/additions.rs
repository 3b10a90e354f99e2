//! The functions and data that a pass adds to the program. They wait here while the module is being read.

use super::{Copier, Rewriter};
use crate::ir::{Data, Definition, Function, Inst, Linkage, Module, Op, SymbolId, Value};
use crate::source::Span;

enum Addition {
    CopyOf(SymbolId),
    Zeros(u64),
}

pub struct Additions {
    first: usize,
    symbols: Vec<Addition>,
    pub functions: Vec<Function>,
}

impl Additions {
    pub fn to(module: &Module) -> Self {
        Self { first: module.symbols.len(), symbols: Vec::new(), functions: Vec::new() }
    }

    /// The symbol of a function that a debugger takes for `original`.
    pub fn declare_copy(&mut self, original: SymbolId) -> SymbolId {
        self.declare(Addition::CopyOf(original))
    }

    pub fn declare_zeros(&mut self, bytes: u64) -> SymbolId {
        self.declare(Addition::Zeros(bytes))
    }

    fn declare(&mut self, addition: Addition) -> SymbolId {
        self.symbols.push(addition);
        SymbolId((self.first + self.symbols.len() - 1) as u32)
    }

    /// Makes them part of the program, and tells whether there were any.
    pub fn commit(self, module: &mut Module, functions: &mut Vec<Function>) -> bool {
        for addition in &self.symbols {
            match *addition {
                Addition::CopyOf(of) => {
                    module.declare(module[of].name, module[of].span, Definition::Function(Linkage::Copy))
                }
                Addition::Zeros(bytes) => {
                    let data = Data { bytes, cells: Vec::new(), is_far: false, ty: None };
                    module.declare("", Span::default(), Definition::Data(Box::new(data)))
                }
            };
        }
        functions.extend(self.functions);
        !self.symbols.is_empty()
    }
}

impl Rewriter {
    /// Gives what has been written as the function `symbol`. The budget must be unlimited.
    pub fn take(&mut self, symbol: SymbolId, pass: &str) -> Function {
        let mut function = Function::default();
        assert!(self.deliver(&mut function, pass), "{pass} has no budget to go over");
        Function { symbol, ..function }
    }
}

impl Copier<'_> {
    /// Copies `call` with another callee.
    pub fn call_instead(&mut self, call: Value, callee: SymbolId) -> Value {
        let (ty, arguments) = (self.translate(call).ty, self.arguments(call));
        let callee = self.writer().address(callee);
        self.writer().emit_with_list(Inst::unary(Op::Call, ty, callee), &arguments)
    }
}
