//! The points on which the meanings of Oat's versions differ. Each version has a row of them.

pub struct Rules {
    /// Whether every reference may be null, and is checked when it is used. Otherwise only a `?` type holds null.
    pub has_null_in_every_type: bool,
    /// Whether a function is a value. Otherwise a call looks only among functions.
    pub has_function_values: bool,
    /// Whether a local may take the name of another.
    pub may_hide_locals: bool,
    /// Whether a call that has a result may be a statement.
    pub may_drop_results: bool,
    /// Whether a function must return on every path, with no code after that. Otherwise its end gives zero.
    pub checks_returns: bool,
}

impl Rules {
    pub const OAT2: Self = Self {
        has_null_in_every_type: false,
        has_function_values: true,
        may_hide_locals: false,
        may_drop_results: false,
        checks_returns: true,
    };

    pub const OAT1: Self = Self {
        has_null_in_every_type: true,
        has_function_values: false,
        may_hide_locals: true,
        may_drop_results: true,
        checks_returns: false,
    };
}
