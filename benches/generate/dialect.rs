//! The languages that programs are generated in, and how each spells its operators.

#[derive(Clone, Copy, PartialEq)]
pub enum Dialect {
    /// The twin of `Mit25`, token for token but for `static` and the frame of `main`.
    C,
    Mit25,
    Mit18,
    Sfu,
    Oat,
}

impl Dialect {
    /// Those that have a folder in `benches/programs/`.
    pub const LANGUAGES: [Self; 4] = [Self::Mit25, Self::Mit18, Self::Sfu, Self::Oat];

    /// As `--lang` spells it.
    pub fn name(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Mit25 => "mit25",
            Self::Mit18 => "mit18",
            Self::Sfu => "sfu",
            Self::Oat => "oat",
        }
    }

    pub fn extension(self) -> &'static str {
        match self {
            Self::C => "c",
            Self::Mit25 | Self::Mit18 => "dcf",
            Self::Sfu => "decaf",
            Self::Oat => "oat",
        }
    }

    pub(super) fn has_compound_assignment(self) -> bool {
        !matches!(self, Self::Sfu | Self::Oat)
    }

    pub(super) fn and_or(self) -> [&'static str; 2] {
        if self == Self::Oat { ["&", "|"] } else { ["&&", "||"] }
    }

    /// Oat cannot divide, so it shifts by about as much.
    pub(super) fn quotient(self, dividend: &str, divisor: u32) -> String {
        if self == Self::Oat {
            format!("({dividend} >>> {})", divisor.ilog2())
        } else {
            format!("{dividend} / {divisor}")
        }
    }

    /// Oat has no remainder, so it masks, which also keeps the result below `divisor`.
    pub(super) fn remainder(self, dividend: &str, divisor: u32) -> String {
        if self == Self::Oat { format!("({dividend} [&] {})", divisor - 1) } else { format!("{dividend} % {divisor}") }
    }
}
