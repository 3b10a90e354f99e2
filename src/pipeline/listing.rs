//! The outputs that are text: a program as it stands after a stage.

use super::failure::Failure;
use crate::front;
use crate::ir::{self, Function, Module, UseCounts};
use crate::options::{Language, Output};
use crate::source::Source;

/// The tokens, the tree, or nothing if only the syntax is to be checked.
pub fn of_syntax(source: &Source, language: Language, output: Output) -> Result<Vec<u8>, Failure> {
    let text = match output {
        Output::Tokens => front::dump_tokens(source, language)?,
        _ => front::parse(&source.text, language, output == Output::Ast)?.unwrap_or_default(),
    };
    Ok(text.into_bytes())
}

pub fn of_ir(module: &Module, functions: Vec<Function>) -> Vec<u8> {
    let (mut text, mut uses) = (ir::print_globals(module), UseCounts::default());
    for mut function in functions {
        uses.prune(&mut function);
        text += if text.is_empty() { "" } else { "\n" };
        text += &ir::print_function(&function, module);
    }
    text.into_bytes()
}
