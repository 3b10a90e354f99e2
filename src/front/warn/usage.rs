//! Which variables a program has no use for.

use crate::source::{Problem, Span};

pub struct Usage {
    /// The variable's name in its declaration.
    pub span: Span,
    pub is_read: bool,
    pub is_assigned: bool,
}

impl Usage {
    pub fn new(span: Span) -> Self {
        Self { span, is_read: false, is_assigned: false }
    }

    /// For a variable that the program may have to declare, such as a parameter.
    pub fn excused(span: Span) -> Self {
        Self { is_read: true, ..Self::new(span) }
    }

    /// A leading underscore says that the variable is meant to be unused.
    pub fn warning(&self, text: &str) -> Option<Problem> {
        let name = &text[self.span.range()];
        let verdict = if self.is_assigned { "set, but never read" } else { "never used" };
        (!self.is_read && !name.starts_with('_')).then(|| Problem::new(self.span, format!("`{name}` is {verdict}")))
    }
}
