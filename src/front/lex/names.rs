//! Gives each distinct word a small number. Keywords are recognised here too, which keeps the automata small.

use rustc_hash::FxHashMap;

use super::simd::{CHUNK, Chunk};
use super::token::Kind;
use crate::source::Span;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

const RECENT: usize = 1024;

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

    /// The name and kind of the word at `span`. A new word gets `kind`.
    #[inline(always)]
    pub fn read(&mut self, text: &'s str, span: Span, kind: Kind) -> (Name, Kind) {
        let length = (span.end - span.start) as usize;
        if length > CHUNK {
            return self.read_long(&text[span.range()], kind);
        }
        let word = Chunk::at(text.as_bytes(), span.start as usize).prefix(length);
        let key = (word as u64, (word >> 64) as u64);
        let slot = ((key.0 ^ key.1).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECENT.ilog2())) as usize;
        if self.recent[slot].0 != key {
            self.look_up(slot, key, &text[span.range()], kind);
        }
        let (_, name, kind) = self.recent[slot];
        (name, kind)
    }

    fn read_whole(&mut self, word: &'static str, kind: Kind) -> Name {
        self.read(word, Span::new(0, word.len()), kind).0
    }

    #[inline(never)]
    fn look_up(&mut self, slot: usize, key: Key, word: &'s str, kind: Kind) {
        let (name, kind) = *self.short.entry(key).or_insert_with(|| (add(&mut self.spellings, word), kind));
        self.recent[slot] = (key, name, kind);
    }

    #[inline(never)]
    fn read_long(&mut self, word: &'s str, kind: Kind) -> (Name, Kind) {
        *self.long.entry(word).or_insert_with(|| (add(&mut self.spellings, word), kind))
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
