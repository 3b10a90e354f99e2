//! The outputs that are text: a program as it stands after a stage.

use super::failure::Failure;
use crate::front;
use crate::ir::{self, Function, Module, UseCounts};
use crate::options::{Language, Output};
use crate::source::Source;

/// The tokens, the tree, or nothing if only the syntax is to be checked.
#[inline(never)]
pub fn of_syntax(source: &Source, language: Language, output: Output) -> Result<Vec<u8>, Failure> {
    let text = match output {
        Output::Tokens => front::dump_tokens(source, language)?,
        _ => front::parse(&source.text, language, output == Output::Ast)?.unwrap_or_default(),
    };
    Ok(text.into_bytes())
}

/// The instructions, as a list or as graphs.
#[inline(never)]
pub fn of_ir(module: &Module, mut functions: Vec<Function>, source: &Source, output: Output) -> Vec<u8> {
    let mut uses = UseCounts::default();
    functions.iter_mut().for_each(|function| uses.prune(function));
    if output == Output::Cfg {
        return ir::print_graphs(&functions, module, source).into_bytes();
    }
    let mut text = ir::print_globals(module);
    for function in &functions {
        text += if text.is_empty() { "" } else { "\n" };
        text += &ir::print_function(function, module);
    }
    text.into_bytes()
}
