//! The values that options take, and what each means to the library.

use clap::{ColorChoice, ValueEnum};
use decafc::{Architecture, Check, Language, Level, Output};

const DIALECTS_VARIABLE: &str = "DECAFC_LANG";

#[derive(Clone, Copy, ValueEnum)]
pub enum Stage {
    Tokens,
    Ast,
    Ir,
    Cfg,
}

impl From<Stage> for Output {
    fn from(stage: Stage) -> Self {
        match stage {
            Stage::Tokens => Self::Tokens,
            Stage::Ast => Self::Ast,
            Stage::Ir => Self::Ir,
            Stage::Cfg => Self::Cfg,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CourseTarget {
    Scan,
    Parse,
    Inter,
    Assembly,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Lang {
    Mit25,
    Mit18,
    Sfu,
    Sfu21,
    Oat,
    Oat1,
}

impl From<Lang> for Language {
    fn from(lang: Lang) -> Self {
        match lang {
            Lang::Mit25 => Self::Mit25,
            Lang::Mit18 => Self::Mit18,
            Lang::Sfu => Self::Sfu,
            Lang::Sfu21 => Self::Sfu21,
            Lang::Oat => Self::Oat,
            Lang::Oat1 => Self::Oat1,
        }
    }
}

pub fn dialects_from_environment() -> Result<Vec<Language>, String> {
    let list = std::env::var_os(DIALECTS_VARIABLE).unwrap_or_default();
    let dialect = |name| {
        Lang::from_str(name, true)
            .map(Language::from)
            .map_err(|_| format!("{DIALECTS_VARIABLE} names `{name}`, and the languages are {}", names_of::<Lang>()))
    };
    list.to_string_lossy().split([',', ' ']).filter(|name| !name.is_empty()).map(dialect).collect()
}

fn names_of<Choice: ValueEnum>() -> String {
    let values = Choice::value_variants().iter().filter_map(Choice::to_possible_value);
    values.map(|value| value.get_name().to_owned()).collect::<Vec<_>>().join(", ")
}

/// One of gcc's levels, or the MIT course's list of optimisations. Each team names its own, so any name will do.
pub fn level(text: &str) -> Result<Level, &'static str> {
    // A bare `-O` must not swallow the file or the option after it.
    let is_name = |name: &str| {
        name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || "-_".contains(c))
    };
    let is_left_out = |name: &str| is_name(name) && name.len() > 1 && !name.contains(char::is_uppercase);
    match text {
        "0" | "g" => Ok(Level::O0),
        "1" | "s" | "z" => Ok(Level::O1),
        _ if text.parse::<u8>().is_ok_and(|number| number >= 2) => Ok(Level::O2),
        _ if text.split(',').map(str::trim).all(|item| item.strip_prefix('-').map_or(is_name(item), is_left_out)) => {
            Ok(Level::O2)
        }
        _ => Err("write -O0, -O1, -O2, or a list of names such as `-O cp,cse`"),
    }
}

/// The option is spelt as in gcc, where all that follows `-m` is its value.
#[derive(Clone, Copy, ValueEnum)]
pub enum Arch {
    #[value(name = "arch=x86-64")]
    Baseline,
    #[value(name = "arch=x86-64-v3")]
    V3,
    #[value(name = "arch=native")]
    Native,
}

impl From<Arch> for Architecture {
    fn from(arch: Arch) -> Self {
        match arch {
            Arch::Baseline => Self::X86_64,
            Arch::V3 => Self::X86_64V3,
            Arch::Native => Self::Native,
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Sanitizer {
    #[value(alias = "undefined")]
    All,
    Unset,
    Index,
    Overflow,
    Shift,
    Format,
}

impl Sanitizer {
    pub fn checks(&self) -> &'static [Check] {
        match self {
            Self::All => Check::ALL,
            Self::Unset => &[Check::Unset],
            Self::Index => &[Check::Index],
            Self::Overflow => &[Check::Overflow],
            Self::Shift => &[Check::Shift],
            Self::Format => &[Check::Format],
        }
    }
}

/// What follows `-f`.
#[derive(Clone, PartialEq, Eq)]
pub enum GccFlag {
    /// It asks for what decafc always does.
    Granted,
    SyntaxOnly,
    Color(ColorChoice),
    Sanitize(Vec<Sanitizer>),
}

pub fn gcc_flag(text: &str) -> Result<GccFlag, String> {
    fn choice<Choice: ValueEnum>(name: &str) -> Result<Choice, String> {
        Choice::from_str(name, false).map_err(|_| format!("`{name}` is none of {}", names_of::<Choice>()))
    }
    match text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value))) {
        ("PIC" | "pic" | "PIE" | "pie" | "wrapv", None) => Ok(GccFlag::Granted),
        ("syntax-only", None) => Ok(GccFlag::SyntaxOnly),
        ("diagnostics-color", when) => choice(when.unwrap_or("always")).map(GccFlag::Color),
        ("sanitize", Some(list)) => list.split(',').map(choice).collect::<Result<_, _>>().map(GccFlag::Sanitize),
        _ => Err(format!(
            "decafc has no `-f{text}`, only -fPIC, -fPIE, -fwrapv, -fsyntax-only, -fdiagnostics-color and -fsanitize"
        )),
    }
}

/// What follows `-W`.
#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum WarningFlag {
    #[value(alias = "extra")]
    All,
    Error,
    NoError,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ErrorFormat {
    Human,
    Short,
    Json,
}
