//! What each name means at the current place. A lookup is two array reads.

use crate::front::lex::names::Name;
use crate::front::lex::token::Ident;

#[derive(Clone)]
pub struct Entry<Meaning> {
    pub ident: Ident,
    pub meaning: Meaning,
    shadowed: u32,
}

pub struct Scopes<Meaning> {
    /// By name, an index into `entries`, or one that is out of range.
    visible: Vec<u32>,
    entries: Vec<Entry<Meaning>>,
    /// Where the innermost scope starts in `entries`.
    innermost: usize,
}

/// A thread's copy has room for the names inside functions.
impl<Meaning: Clone> Clone for Scopes<Meaning> {
    fn clone(&self) -> Self {
        let mut entries = Vec::with_capacity(self.entries.len() + 64);
        entries.extend_from_slice(&self.entries);
        Self { visible: self.visible.clone(), entries, ..*self }
    }
}

/// What closing a scope goes back to.
#[must_use]
pub struct Outer(usize);

impl<Meaning> Scopes<Meaning> {
    const UNDECLARED: u32 = u32::MAX;

    pub fn new() -> Self {
        Self { visible: Vec::new(), entries: Vec::new(), innermost: 0 }
    }

    pub fn open(&mut self) -> Outer {
        Outer(std::mem::replace(&mut self.innermost, self.entries.len()))
    }

    pub fn close(&mut self, outer: Outer) {
        for entry in self.entries.drain(self.innermost..).rev() {
            self.visible[entry.ident.name.index()] = entry.shadowed;
        }
        self.innermost = outer.0;
    }

    pub fn reserve(&mut self, entries: usize) {
        self.entries.reserve(entries);
    }

    #[inline(always)]
    pub fn declare(&mut self, ident: Ident, meaning: Meaning) {
        if self.visible.len() <= ident.name.index() {
            self.make_room_for(ident.name);
        }
        let shadowed = std::mem::replace(&mut self.visible[ident.name.index()], self.entries.len() as u32);
        self.entries.push(Entry { ident, meaning, shadowed });
    }

    #[cold]
    fn make_room_for(&mut self, name: Name) {
        self.visible.resize((name.index() + 1).next_multiple_of(256), Self::UNDECLARED);
    }

    #[inline]
    pub fn find(&self, name: Name) -> Option<&Entry<Meaning>> {
        self.entries.get(*self.visible.get(name.index())? as usize)
    }

    /// What `name` means where nothing hides it.
    pub fn find_outermost(&self, name: Name) -> Option<&Entry<Meaning>> {
        std::iter::successors(self.find(name), |entry| self.entries.get(entry.shadowed as usize)).last()
    }

    pub fn find_in_innermost(&self, name: Name) -> Option<&Entry<Meaning>> {
        self.find(name).filter(|_| self.visible[name.index()] as usize >= self.innermost)
    }

    pub fn names(&self) -> impl Iterator<Item = Name> {
        self.entries.iter().map(|entry| entry.ident.name)
    }
}
