//! Finds the reads of a local that no path has set, in one walk over structured code.
//!
//! A read that finds its variable unset is a suspect. The end of each loop around it clears it if the loop sets the
//! variable, which an earlier iteration may have done. A write that can only follow such a read counts for nothing,
//! since the program has gone wrong by then: that is how `sum += i` is caught in a loop.

use std::mem::replace;

use crate::source::Span;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unset,
    /// Every path to here has read it while it was unset.
    Read,
    /// Some path to here has set it.
    Set,
}

/// Variables are numbered in the order of their declarations.
#[derive(Default)]
pub struct Unset {
    states: Vec<State>,
    /// Each change of state on the current path, with the state before it.
    trail: Vec<(usize, State)>,
    /// Each variable that has been set, on any path.
    writes: Vec<usize>,
    suspects: Vec<(usize, Span)>,
}

/// The start of code that may not run.
pub struct Fork(usize);

/// How much of each list was there before a loop.
pub struct LoopStart {
    variables: usize,
    writes: usize,
    suspects: usize,
}

impl Unset {
    pub fn declare(&mut self, is_set: bool) {
        self.states.push(if is_set { State::Set } else { State::Unset });
    }

    pub fn read(&mut self, variable: usize, span: Span) {
        if self.states[variable] == State::Unset {
            self.suspects.push((variable, span));
            self.change(variable, State::Read);
        }
    }

    pub fn write(&mut self, variable: usize) {
        if self.states[variable] == State::Unset {
            self.writes.push(variable);
            self.change(variable, State::Set);
        }
    }

    fn change(&mut self, variable: usize, state: State) {
        self.trail.push((variable, replace(&mut self.states[variable], state)));
    }

    pub fn fork(&self) -> Fork {
        Fork(self.trail.len())
    }

    /// Goes back to the state at `fork`, and gives the variables that have been set since.
    pub fn rewind(&mut self, fork: &Fork) -> Vec<usize> {
        let undo = |(variable, old): (usize, State)| {
            (replace(&mut self.states[variable], old) == State::Set).then_some(variable)
        };
        self.trail.drain(fork.0..).rev().filter_map(undo).collect()
    }

    /// Lets in a path on which `variables` have been set.
    pub fn join(&mut self, variables: impl IntoIterator<Item = usize>) {
        for variable in variables {
            if self.states[variable] != State::Set {
                self.change(variable, State::Set);
            }
        }
    }

    pub fn begin_loop(&self) -> LoopStart {
        LoopStart { variables: self.states.len(), writes: self.writes.len(), suspects: self.suspects.len() }
    }

    pub fn end_loop(&mut self, start: LoopStart) {
        self.join(self.writes[start.writes..].to_vec());
        let mut inside = self.suspects.split_off(start.suspects);
        inside.retain(|&(variable, _)| variable >= start.variables || self.states[variable] != State::Set);
        self.suspects.append(&mut inside);
    }

    /// Each variable that is read before anything sets it, with the first place where that happens.
    pub fn finish(mut self) -> Vec<(usize, Span)> {
        self.suspects.sort_by_key(|&(variable, _)| variable);
        self.suspects.dedup_by_key(|&mut (variable, _)| variable);
        self.suspects
    }
}
