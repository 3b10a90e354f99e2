//! Reads the tables of slips. They are text, so that a teacher can add to them and a correct program pays nothing.
//!
//! Blank lines separate the rows, and the first row that fits an error explains it. Each line is `key: value`.
//!
//! | Key | Value |
//! |---|---|
//! | `syntax` | A [pattern](crate::front::explain::pattern) in a statement that has a syntax error |
//! | `type` | Words of other languages' types. They are sought wherever any language puts a type |
//! | `undeclared` | A pattern that starts at a name which is not declared |
//! | `checked` | A pattern that overlaps another error of the checker |
//! | `used` | A pattern that starts at the `var` of the name which such an error is about |
//! | `says` | Words that the error must contain. With several of these, one will do |
//! | `once` | A missing feature that several rows share, and that a file is told of only once |
//! | `error` | A new message. Without one the error only gets the hint, unless the parser has given it one |
//! | `year`, `only in` | The years of MIT's course that had the feature. With `only in`, it gives a whole file away |
//! | Languages | The hint for them. A row is for just the languages that it has a hint for |
//!
//! The languages are `all`, `decaf`, `mit`, `mit25`, `mit18`, `sfu`, `oat`, `oat2` and `oat1`, and the first hint that
//! fits is taken. `$LANGUAGE` stands for "Decaf" or "Oat". A pattern that captures `n` is a bad declaration of that
//! name, whose uses are then not reported.

use std::borrow::Cow;

use crate::options::Language;

const TABLES: [&str; 10] = [
    include_str!("tables/files.txt"),
    include_str!("tables/statements.txt"),
    include_str!("tables/modifiers.txt"),
    include_str!("tables/functions.txt"),
    include_str!("tables/arrays.txt"),
    include_str!("tables/variables.txt"),
    include_str!("tables/library.txt"),
    include_str!("tables/types.txt"),
    include_str!("tables/expressions.txt"),
    include_str!("tables/forms.txt"),
];

/// Where C, Java and Go put the type `T`.
const TYPE_POSITIONS: [&str; 16] = [
    "START T n:NAME",
    "START T [..] n:NAME",
    "START T *|** n:NAME",
    "START T < .. > n:NAME",
    "START T TYPE n:NAME",
    "START TYPE T n:NAME",
    "(|, T n:NAME",
    "(|, T [..] n:NAME",
    "(|, T *|** n:NAME",
    "var n:NAME T",
    "var n:NAME [..] T",
    "(|, n:NAME T ,|)",
    "func NAME (..) T",
    "func NAME ( .. NOT:TYPE T ,|)",
    "=|(|,|return|+|-|*|/ ( T ) VALUE",
    "new T",
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Trigger {
    Syntax,
    Undeclared,
    Checked,
    Used,
}

#[derive(Clone, Copy)]
pub struct Year {
    /// It completes "the Decaf of".
    pub name: &'static str,
    pub is_certain: bool,
}

#[derive(Default)]
pub struct Row {
    pub patterns: Vec<(Trigger, Cow<'static, str>)>,
    pub says: Vec<&'static str>,
    pub once: Option<&'static str>,
    pub error: Option<&'static str>,
    pub help: &'static str,
    pub year: Option<Year>,
}

/// The rows for `language`, in order.
pub fn rows(language: Language) -> Vec<Row> {
    let blocks = TABLES.into_iter().flat_map(|table| table.split("\n\n"));
    blocks.map(|block| row(block, language)).filter(|row| !row.help.is_empty()).collect()
}

fn row(block: &'static str, language: Language) -> Row {
    let mut row = Row::default();
    let lines = block.lines().filter(|line| !line.starts_with('#'));
    for (key, value) in lines.map(|line| line.split_once(": ").expect("a line of a table has a key")) {
        match key {
            "syntax" => row.patterns.push((Trigger::Syntax, value.into())),
            "undeclared" => row.patterns.push((Trigger::Undeclared, value.into())),
            "checked" => row.patterns.push((Trigger::Checked, value.into())),
            "used" => row.patterns.push((Trigger::Used, value.into())),
            "type" => row.patterns.extend(type_patterns(value)),
            "says" => row.says.push(value),
            "once" => row.once = Some(value),
            "error" => row.error = Some(value),
            "year" | "only in" if is_among("mit", language) => {
                row.year = Some(Year { name: value, is_certain: key == "only in" });
            }
            "year" | "only in" => {}
            _ if row.help.is_empty() && key.split(' ').any(|name| is_among(name, language)) => row.help = value,
            _ => {}
        }
    }
    row
}

fn type_patterns(words: &str) -> impl Iterator<Item = (Trigger, Cow<'static, str>)> {
    let item = format!("t:{}", words.replace(' ', "|"));
    let undeclared = (Trigger::Undeclared, format!("{item} (|[|NAME").into());
    let fill = move |position: &str| {
        Vec::from_iter(position.split(' ').map(|part| if part == "T" { &item } else { part })).join(" ")
    };
    TYPE_POSITIONS.into_iter().map(move |position| (Trigger::Syntax, fill(position).into())).chain([undeclared])
}

fn is_among(name: &str, language: Language) -> bool {
    use Language::*;
    match name {
        "all" => true,
        "decaf" => !language.is_oat(),
        "mit" => matches!(language, Mit25 | Mit18),
        "mit25" => language == Mit25,
        "mit18" => language == Mit18,
        "sfu" => matches!(language, Sfu | Sfu21),
        "oat" => language.is_oat(),
        "oat2" => language == Oat,
        "oat1" => language == Oat1,
        _ => unreachable!("`{name}` is neither a key nor a language"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_pattern_captures_what_its_row_quotes() {
        for row in
            [Language::Mit25, Language::Mit18, Language::Sfu, Language::Oat, Language::Oat1].into_iter().flat_map(rows)
        {
            assert!(!row.patterns.is_empty(), "no pattern leads to {:?}", row.help);
            let quotes = [row.help, row.error.unwrap_or_default()].into_iter().flat_map(|text| text.split('$').skip(1));
            for quote in quotes.filter(|quote| !quote.starts_with("LANGUAGE")) {
                let capture = format!("{}:", &quote[..1]);
                for (_, pattern) in &row.patterns {
                    assert!(pattern.split(' ').any(|item| item.starts_with(&capture)), "`{pattern}` lacks `{capture}`");
                }
            }
        }
    }
}
