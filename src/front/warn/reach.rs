//! Whether control can get to the place that a walk has come to.

use crate::source::{Problem, Span};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reach {
    Live,
    /// It cannot, but that is by design or has been said.
    Excused,
    /// It has left at this statement.
    Left(Span),
    /// It never leaves the loop with this condition.
    Looping(Span),
}

impl Reach {
    pub fn is_live(self) -> bool {
        self == Self::Live
    }

    /// Stops control here, if it has come this far.
    pub fn stop(&mut self, reason: Self) {
        if self.is_live() {
            *self = reason;
        }
    }

    /// In the code that runs if a condition, whose value may be known, comes out as `outcome`.
    pub fn assuming(self, condition: Option<i64>, outcome: bool) -> Self {
        if self.is_live() && condition != Some((!outcome).into()) { Self::Live } else { Self::Excused }
    }

    /// Where two paths meet.
    pub fn join(self, other: Self) -> Self {
        match (self, other) {
            (Self::Live, _) | (_, Self::Live) => Self::Live,
            (Self::Excused, _) => Self::Excused,
            _ => other,
        }
    }

    /// Moves on to a statement, and gives a warning if it is the first of a run that cannot be reached. A `return`
    /// after an endless loop gets none, since some languages demand it.
    pub fn enter(&mut self, statement: Span, is_return: bool) -> Option<Problem> {
        let cause = match *self {
            Self::Live => return None,
            Self::Left(span) => Some((span, "control leaves here")),
            Self::Looping(span) if !is_return => Some((span, "this loop never ends")),
            _ => None,
        };
        *self = Self::Excused;
        cause.map(|(span, label)| Problem::new(statement, "this statement can never run").related(span, label))
    }
}

/// The warning that the function whose name is at `declaration` can reach the end of its `body`.
pub fn missing_result(name: &str, declaration: Span, body: Span, consequence: &str) -> Problem {
    let brace = Span { start: body.end - 1, end: body.end };
    Problem::new(brace, format!("`{name}` can reach its end without returning a value"))
        .related(declaration, "declared here")
        .help(consequence)
}
