//! Gives each distinct word a small number. Keywords are recognised here too, which keeps the automata small.

use rustc_hash::FxHashMap;

use super::token::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Default)]
pub struct Names<'s> {
    /// Most words fit in eight bytes, and are then hashed and compared as one number.
    short: FxHashMap<u64, (Name, Kind)>,
    long: FxHashMap<&'s str, (Name, Kind)>,
    spellings: Vec<&'s str>,
}

/// The first `length` bytes of `text` as a number. No word has a zero byte, so the padding is unambiguous.
#[inline]
fn packed(text: &[u8], length: usize) -> u64 {
    match text.first_chunk() {
        Some(&chunk) => u64::from_le_bytes(chunk) & u64::MAX >> (64 - 8 * length),
        None => text[..length].iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte)),
    }
}

impl<'s> Names<'s> {
    pub fn new(keywords: &[Kind]) -> Self {
        let mut names = Self::default();
        names.short.reserve(100);
        for &keyword in keywords {
            names.insert(keyword.spelling(), keyword);
        }
        names
    }

    /// The name and kind of the word `text[start..end]`. A new word gets `kind`.
    #[inline]
    pub fn intern(&mut self, text: &'s str, start: usize, end: usize, kind: Kind) -> (Name, Kind) {
        let known = match end - start {
            length @ ..=8 => self.short.get(&packed(&text.as_bytes()[start..], length)),
            _ => self.long.get(&text[start..end]),
        };
        known.copied().unwrap_or_else(|| self.insert(&text[start..end], kind))
    }

    /// The name of a word that the language itself defines.
    pub fn predefined(&mut self, word: &'static str) -> Name {
        self.intern(word, 0, word.len(), Kind::Identifier).0
    }

    #[cold]
    fn insert(&mut self, word: &'s str, kind: Kind) -> (Name, Kind) {
        let entry = (Name(self.spellings.len() as u32), kind);
        self.spellings.push(word);
        match word.len() {
            length @ ..=8 => self.short.insert(packed(word.as_bytes(), length), entry),
            _ => self.long.insert(word, entry),
        };
        entry
    }

    pub fn spelling(&self, name: Name) -> &'s str {
        self.spellings[name.index()]
    }
}
