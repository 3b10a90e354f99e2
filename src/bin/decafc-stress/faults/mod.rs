//! Faults to plant in a legal program, for each rule of each language.
//!
//! The tables are the text files of this folder. A rule is a line `NAME: TEXT`, and each of its faults an indented line
//! `PLACE: CODE`. Either label may be followed by a language, to which it is then confined. In the code, `«A¦B»` is `A`
//! in the faulty version and `B` in its legal twin, and `¶` starts a new line. The twin proves that there is just the
//! one fault, and tests that a checker is not too strict. Only what a specification itself demands belongs here.

use decafc::Language;

use crate::dialect::Dialect;
use crate::print;
use crate::tree::Program;

#[derive(Clone, Copy)]
pub struct Rule {
    pub name: &'static str,
    pub text: &'static str,
}

#[derive(Clone, Copy)]
pub struct Fault {
    pub rule: Rule,
    place: Place,
    code: &'static str,
}

#[derive(Clone, Copy)]
enum Place {
    /// Before everything.
    Head,
    /// Between the globals and the functions.
    Top,
    /// In a block of its own, before some statement.
    Body,
    /// After everything.
    Tail,
    /// In place of everything.
    File,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Version {
    Faulty,
    Twin,
}

/// Every rule has had a turn before any has its second.
pub fn faults_of(dialect: &Dialect) -> Vec<Fault> {
    let table = match dialect.language {
        Language::Mit25 | Language::Mit18 => include_str!("mit.txt"),
        Language::Sfu | Language::Sfu21 => include_str!("sfu.txt"),
        _ => include_str!("oat.txt"),
    };
    let (mut faults, mut rule, mut turn) = (Vec::new(), None, 0);
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (label, rest) = line.trim_start().split_once(": ").expect("each line of a table has a label");
        let (label, language) = label.split_once(' ').map_or((label, None), |(name, language)| (name, Some(language)));
        let applies = language.is_none_or(|language| language == dialect.name);
        if !line.starts_with(' ') {
            (rule, turn) = (applies.then_some(Rule { name: label, text: rest }), 0);
        } else if let Some(rule) = rule.filter(|_| applies) {
            faults.push((turn, Fault { rule, place: Place::named(label), code: rest }));
            turn += 1;
        }
    }
    faults.sort_by_key(|(turn, _)| *turn);
    faults.into_iter().map(|(_, fault)| fault).collect()
}

impl Place {
    fn named(name: &str) -> Self {
        match name {
            "head" => Self::Head,
            "top" => Self::Top,
            "body" => Self::Body,
            "tail" => Self::Tail,
            "file" => Self::File,
            _ => unreachable!("a table names the unknown place `{name}`"),
        }
    }
}

impl Fault {
    /// The text of `host` with this in it. `choice` picks a statement, if one is needed; `None` if there is none.
    pub fn plant(&self, version: Version, host: &Program, choice: u64) -> Option<String> {
        let mut statements = Vec::new();
        host.each_statement(&mut |statement| statements.push(statement));
        let chosen = statements[choice.checked_rem(statements.len() as u64)? as usize];
        let (listing, code) = (print::list(host, Some(chosen)), self.code_of(version));
        let mut text = listing.text;
        let (position, code) = match self.place {
            Place::File => return Some(indented(&code, "")),
            Place::Head => (0, code),
            Place::Tail => return Some(text + &indented(&code, "")),
            Place::Top => (listing.functions_start, code),
            Place::Body => {
                let lines_before = text.split_inclusive('\n').take(listing.marked_line? - 1);
                (lines_before.map(str::len).sum(), format!("if (true) {{\n{}}}", indented(&code, "  ")))
            }
        };
        let next_line = text[position..].trim_start_matches('\n');
        let margin = &next_line[..next_line.len() - next_line.trim_start().len()];
        text.insert_str(position, &indented(&code, margin));
        Some(text)
    }

    fn code_of(&self, version: Version) -> String {
        // The pieces go round in threes: shared, faulty, legal.
        let left_out = if version == Version::Faulty { 2 } else { 1 };
        let pieces = self.code.split(['«', '¦', '»']).enumerate().filter(|(position, _)| position % 3 != left_out);
        pieces.map(|(_, piece)| piece).collect::<String>().replace('¶', "\n")
    }
}

fn indented(code: &str, margin: &str) -> String {
    code.lines().map(|line| format!("{margin}{line}\n")).collect()
}
