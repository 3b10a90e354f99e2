//! Gives each distinct word a small number. Keywords are recognised here too, which keeps the automata small.

use rustc_hash::FxHashMap;

use super::lanes::{LANES, Lanes};
use super::token::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const RECENT: usize = 512;

type Key = (u64, u64);

#[derive(Clone)]
pub struct Names<'s> {
    /// The latest word for each value of a few bits of hash. A large program's table does not stay in cache.
    recent: Box<[(Key, Name, Kind); RECENT]>,
    /// Nearly every word fits in sixteen bytes, and is then hashed and compared as two numbers.
    short: FxHashMap<Key, (Name, Kind)>,
    long: FxHashMap<&'s str, (Name, Kind)>,
    spellings: Vec<&'s str>,
}

impl<'s> Names<'s> {
    pub fn new(keywords: &[Kind]) -> Self {
        let recent = Box::new([((0, 0), Name::default(), Kind::End); RECENT]);
        let mut names = Self { recent, short: FxHashMap::default(), long: FxHashMap::default(), spellings: Vec::new() };
        names.short.reserve(100);
        keywords.iter().for_each(|&keyword| _ = names.read_whole(keyword.spelling(), keyword));
        names
    }

    /// The kind, name and length of the word at `start`, whose first bytes are `lanes`. A new word gets `kind`.
    #[inline(always)]
    pub fn read(&mut self, lanes: Lanes, text: &'s str, start: usize, kind: Kind) -> (Kind, Name, usize) {
        let length = lanes.word_length();
        if length == LANES {
            return self.read_long(text, start, kind);
        }
        let word = lanes.prefix(length);
        let key = (word as u64, (word >> 64) as u64);
        let slot = ((key.0 ^ key.1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize;
        if self.recent[slot].0 != key {
            self.recent[slot] = self.look_up(key, &text[start..][..length], kind);
        }
        let (_, name, kind) = self.recent[slot];
        (kind, name, length)
    }

    fn read_whole(&mut self, word: &'static str, kind: Kind) -> Name {
        self.read(Lanes::at(word.as_bytes(), 0), word, 0, kind).1
    }

    #[inline(never)]
    fn look_up(&mut self, key: Key, word: &'s str, kind: Kind) -> (Key, Name, Kind) {
        let (name, kind) = *self.short.entry(key).or_insert_with(|| (add(&mut self.spellings, word), kind));
        (key, name, kind)
    }

    #[inline(never)]
    fn read_long(&mut self, text: &'s str, start: usize, kind: Kind) -> (Kind, Name, usize) {
        let mut end = start;
        while let length @ 1.. = Lanes::at(text.as_bytes(), end).word_length() {
            end += length;
        }
        let word = &text[start..end];
        let (name, kind) = *self.long.entry(word).or_insert_with(|| (add(&mut self.spellings, word), kind));
        (kind, name, word.len())
    }

    /// The name of a word that the language itself defines.
    pub fn predefined(&mut self, word: &'static str) -> Name {
        self.read_whole(word, Kind::Identifier)
    }

    pub fn spelling(&self, name: Name) -> &'s str {
        self.spellings[name.index()]
    }
}

fn add<'s>(spellings: &mut Vec<&'s str>, word: &'s str) -> Name {
    spellings.push(word);
    Name(spellings.len() as u32 - 1)
}
