//! Interns words: each distinct one gets a small number. Keywords are told here too, which keeps the automata small.

use super::token::Kind;
use crate::source::Span;
use crate::source::simd::bytes_at;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Name(u32);

impl Name {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A word and the zeros after it, which is hashed and compared with no loop. The key of a word that does not fit has
/// the name of its beginning, marked by [`CONTINUES`], and then its last bytes.
type Key = u128;

const KEY_BYTES: usize = size_of::<Key>();
const NAME_BYTES: usize = size_of::<Name>();
/// No word has this bit, since words are ASCII.
const CONTINUES: u32 = 1 << 31;
/// The table has this many slots for each word, so that a search seldom needs a second probe.
const SPARSENESS: usize = 4;
const FIRST_SLOTS: usize = 1024;
const EMPTY: u32 = u32::MAX;
const MOST_KEYWORDS: usize = 32;

#[derive(Clone)]
pub struct Names {
    /// A hash table with linear probing. A slot holds a name.
    slots: Vec<u32>,
    /// By name.
    keys: Vec<Key>,
    /// The keywords have the first names. The rest of this is [`Kind::End`].
    keywords: [Kind; MOST_KEYWORDS + 1],
}

impl Names {
    pub fn new(keywords: &[Kind]) -> Self {
        let (slots, keys) = (vec![EMPTY; FIRST_SLOTS], Vec::with_capacity(FIRST_SLOTS / SPARSENESS));
        let mut names = Self { slots, keys, keywords: [Kind::End; MOST_KEYWORDS + 1] };
        names.keywords[..keywords.len()].copy_from_slice(keywords);
        keywords.iter().for_each(|keyword| _ = names.predefined(keyword.spelling()));
        names
    }

    /// The name of the word at `span`, unless that is new, long or at the very end. Most are none of those.
    #[inline(always)]
    pub fn known(&self, text: &[u8], span: Span) -> Option<Name> {
        let (start, length) = (span.start as usize, (span.end - span.start) as usize);
        let bytes = *text.get(start..start + KEY_BYTES)?.first_chunk()?;
        self.find(Key::from_le_bytes(bytes) & MASKS.get(length)?).ok()
    }

    /// The kind of keyword that `name` is, or else `otherwise`.
    #[inline(always)]
    pub fn kind(&self, name: Name, otherwise: Kind) -> Kind {
        // Every keyword comes after the kinds of names.
        self.keywords[name.index().min(MOST_KEYWORDS)].max(otherwise)
    }

    /// The name of a word that the language itself defines.
    pub fn predefined(&mut self, word: &str) -> Name {
        self.read(word.as_bytes(), Span::new(0, word.len()))
    }

    pub fn spelling(&self, name: Name) -> String {
        let beginning =
            |&key: &Key| (key as u32 & CONTINUES != 0).then(|| self.keys[(key as u32 ^ CONTINUES) as usize]);
        let keys: Vec<_> = std::iter::successors(Some(self.keys[name.index()]), beginning).collect();
        let letters = |(index, key): (usize, &Key)| key.to_le_bytes().into_iter().skip(NAME_BYTES * index.min(1));
        keys.iter().rev().enumerate().flat_map(letters).take_while(|&byte| byte != 0).map(char::from).collect()
    }

    /// The name of the word at `span`.
    #[inline(never)]
    pub fn read(&mut self, text: &[u8], span: Span) -> Name {
        let (start, end) = (span.start as usize, span.end as usize);
        let piece = |start: usize| Key::from_le_bytes(bytes_at(text, start)) & MASKS[KEY_BYTES.min(end - start)];
        let first = self.intern(piece(start));
        let rest = (start + KEY_BYTES..end).step_by(KEY_BYTES - NAME_BYTES);
        rest.fold(first, |name, start| self.intern(piece(start) << (8 * NAME_BYTES) | Key::from(name.0 | CONTINUES)))
    }

    #[inline(always)]
    fn intern(&mut self, key: Key) -> Name {
        self.find(key).unwrap_or_else(|slot| {
            let name = Name(self.keys.len() as u32);
            self.slots[slot] = name.0;
            self.keys.push(key);
            if self.keys.len() * SPARSENESS > self.slots.len() {
                self.grow();
            }
            name
        })
    }

    /// The error is the slot that the word would go in.
    #[inline(always)]
    fn find(&self, key: Key) -> Result<Name, usize> {
        const MULTIPLIER: u64 = 0x9e37_79b9_7f4a_7c15;
        let hash = ((key >> 64) as u64).wrapping_mul(MULTIPLIER).wrapping_add(key as u64).wrapping_mul(MULTIPLIER);
        // The high bits of a product depend on every byte.
        let mut slot = (hash >> (u64::BITS - self.slots.len().trailing_zeros())) as usize;
        loop {
            slot &= self.slots.len() - 1;
            let name = Name(self.slots[slot]);
            match self.keys.get(name.index()) {
                Some(&known) if known == key => return Ok(name),
                Some(_) => slot += 1,
                None => return Err(slot),
            }
        }
    }

    #[cold]
    fn grow(&mut self) {
        self.slots = vec![EMPTY; 2 * self.slots.len()];
        for index in 0..self.keys.len() {
            if let Err(slot) = self.find(self.keys[index]) {
                self.slots[slot] = index as u32;
            }
        }
    }
}

/// By length, the bits of a key that a word fills.
static MASKS: [Key; KEY_BYTES + 1] = {
    let (mut masks, mut length) = ([0; KEY_BYTES + 1], 0);
    while length < KEY_BYTES {
        masks[length + 1] = masks[length] << 8 | 0xff;
        length += 1;
    }
    masks
};

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_of_every_length_keep_their_spellings() {
        let stems = (1..80).map(|length| "abcdefghijkl".repeat(7)[..length].to_owned());
        let words: Vec<_> = stems.flat_map(|stem| [format!("{stem}_"), format!("_{stem}"), stem]).collect();
        let (text, mut names) = (words.join(" "), Names::new(&[Kind::If]));
        let mut start = 0;
        for word in &words {
            let name = names.read(text.as_bytes(), Span::new(start, start + word.len()));
            assert_eq!((&names.spelling(name), names.predefined(word)), (word, name));
            let is_usual = word.len() <= KEY_BYTES && start + KEY_BYTES <= text.len();
            assert_eq!(names.known(text.as_bytes(), Span::new(start, start + word.len())), is_usual.then_some(name));
            assert_eq!(names.kind(name, Kind::Identifier), Kind::Identifier);
            start += word.len() + 1;
        }
        let keyword = names.predefined("if");
        assert_eq!(names.kind(keyword, Kind::Identifier), Kind::If);
    }
}
