//! The identities of variables, and how they are spelled.

use std::fmt;

use super::{Form, Program};

/// A variable. No two in a program have the same id, but one may take another's spelling, and so hide it.
#[derive(Clone, Copy, PartialEq)]
pub struct Name {
    /// Tells a global from a parameter, a local or a loop counter.
    pub prefix: char,
    pub id: usize,
    pub spelling: Spelling,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Spelling {
    pub letter: char,
    pub number: u32,
}

impl Name {
    pub fn new(prefix: char, id: usize) -> Self {
        Self { prefix, id, spelling: Spelling { letter: prefix, number: id as u32 } }
    }
}

impl Spelling {
    pub fn of_function(id: usize) -> Self {
        Self { letter: 'f', number: id as u32 }
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.spelling.fmt(f)
    }
}

impl fmt::Display for Spelling {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.letter, self.number)
    }
}

impl Program {
    /// Changes each declaration and each use alike.
    pub fn respell(&mut self, spelling_of: impl Fn(Name) -> Spelling) {
        let respell = |name: &mut Name| name.spelling = spelling_of(*name);
        self.globals.iter_mut().for_each(|global| respell(&mut global.name));
        self.functions.iter_mut().flat_map(|function| &mut function.parameters).for_each(|(name, _)| respell(name));
        self.edit_blocks(&mut |block| {
            let locals = block.iter_mut().filter_map(|statement| statement.declaration_mut());
            locals.for_each(|local| respell(&mut local.name));
        });
        self.edit_expressions(&mut |expr| {
            if let Form::Variable(name) | Form::ComputedArray(name) = &mut expr.form {
                respell(name);
            }
        });
    }
}
