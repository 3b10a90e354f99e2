//! Gives global symbols to the functions that the options name.

use crate::Error;
use crate::ir::{Definition, Linkage, Module, Symbol};
use crate::source::printable;

pub fn mark(module: &mut Module, names: &[String]) -> Result<(), Error> {
    for name in names {
        let has_starter =
            module.entry.is_some_and(|entry| entry.starter.is_some_and(|starter| module[starter].name == name));
        let is_named =
            |symbol: &&mut Symbol| symbol.name == name && matches!(symbol.definition, Definition::Function(_));
        let reason = match module.symbols.iter_mut().find(is_named) {
            _ if has_starter || name == "_start" => "the program's entry point has that symbol",
            None => "the program defines no function of that name",
            Some(symbol) => {
                symbol.definition = Definition::Function(Linkage::Exported);
                continue;
            }
        };
        return Err(Error::Options(format!("cannot export `{}`: {reason}", printable(name))));
    }
    Ok(())
}
