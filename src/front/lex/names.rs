//! Interns words: each distinct one gets a small number. Keywords are told here too, which keeps the automata small.

use rustc_hash::FxHashMap;

use super::simd::{CHUNK, Chunk};
use super::token::Kind;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A word and the zeros after it. Nearly every word fits, and is then hashed and compared with no loop.
type Key = u128;

/// The table has this many slots for each word, so that a search seldom needs a second probe.
const SPARSENESS: usize = 8;
const FIRST_SLOTS: usize = 1024;
const EMPTY: u32 = u32::MAX;

#[derive(Clone)]
pub struct Names<'s> {
    /// A hash table of the short words, with linear probing. A slot holds an index into `words`.
    slots: Vec<u32>,
    long: FxHashMap<&'s str, Name>,
    /// By name. The key of a long word is all zeros.
    words: Vec<(Key, Kind)>,
    spellings: Vec<&'s str>,
}

impl<'s> Names<'s> {
    pub fn new(keywords: &[Kind]) -> Self {
        let room = FIRST_SLOTS / SPARSENESS;
        let (words, spellings) = (Vec::with_capacity(room), Vec::with_capacity(room));
        let mut names = Self { slots: vec![EMPTY; FIRST_SLOTS], long: FxHashMap::default(), words, spellings };
        keywords.iter().for_each(|&keyword| _ = names.read_whole(keyword.spelling(), keyword));
        names
    }

    /// The name and kind of the word of `length` bytes at `start`. A new word gets `kind`.
    #[inline(always)]
    pub fn read(&mut self, text: &'s str, start: usize, length: usize, kind: Kind) -> (Name, Kind) {
        if length > CHUNK {
            return self.read_long(&text[start..start + length], kind);
        }
        let key = Chunk::at(text.as_bytes(), start).prefix(length);
        self.find(key).unwrap_or_else(|slot| self.insert(slot, key, &text[start..start + length], kind))
    }

    /// The name of a word that the language itself defines.
    pub fn predefined(&mut self, word: &'static str) -> Name {
        self.read_whole(word, Kind::Identifier)
    }

    pub fn spelling(&self, name: Name) -> &'s str {
        self.spellings[name.index()]
    }

    #[inline(never)]
    fn read_whole(&mut self, word: &'static str, kind: Kind) -> Name {
        self.read(word, 0, word.len(), kind).0
    }

    #[inline(never)]
    fn read_long(&mut self, word: &'s str, kind: Kind) -> (Name, Kind) {
        let fresh = Name(self.words.len() as u32);
        let name = *self.long.entry(word).or_insert(fresh);
        if name == fresh {
            self.words.push((Key::default(), kind));
            self.spellings.push(word);
        }
        (name, kind)
    }

    /// The error is the slot that the word would go in.
    #[inline(always)]
    fn find(&self, key: Key) -> Result<(Name, Kind), usize> {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = ((key >> 64) as u64).wrapping_mul(MULTIPLIER).wrapping_add(key as u64).wrapping_mul(MULTIPLIER);
        // The high bits of a product depend on every byte.
        let mut slot = ((u128::from(hash) * self.slots.len() as u128) >> 64) as usize;
        loop {
            let index = self.slots[slot];
            match self.words.get(index as usize) {
                Some(&(known, kind)) if known == key => return Ok((Name(index), kind)),
                Some(_) => slot = (slot + 1) & (self.slots.len() - 1),
                None => return Err(slot),
            }
        }
    }

    #[cold]
    fn insert(&mut self, slot: usize, key: Key, word: &'s str, kind: Kind) -> (Name, Kind) {
        let name = Name(self.words.len() as u32);
        self.slots[slot] = name.0;
        self.words.push((key, kind));
        self.spellings.push(word);
        if self.words.len() * SPARSENESS > self.slots.len() {
            self.slots = vec![EMPTY; 2 * self.slots.len()];
            for index in 0..self.words.len() {
                if let Err(slot) = self.find(self.words[index].0) {
                    self.slots[slot] = index as u32;
                }
            }
        }
        (name, kind)
    }
}
