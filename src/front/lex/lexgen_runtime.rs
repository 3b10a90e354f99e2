//! What lexgen's generated code calls, in place of the `lexgen_util` crate.
//!
//! That crate tracks a line, a column and a width for every character, which triples the time of lexing. This tracks
//! two offsets. It hands the automaton bytes, since no token has anything but ASCII outside its quotes.

use std::marker::PhantomData;

/// A byte offset in the input.
pub type Loc = usize;

pub struct LexerError<E> {
    pub location: Loc,
    pub kind: LexerErrorKind<E>,
}

pub enum LexerErrorKind<E> {
    InvalidToken,
    Custom(E),
}

pub enum SemanticActionResult<T> {
    Continue,
    Return(T),
}

impl<T> SemanticActionResult<T> {
    #[inline(always)]
    pub fn map_token<U>(self, map: impl Fn(T) -> U) -> SemanticActionResult<U> {
        match self {
            Self::Continue => SemanticActionResult::Continue,
            Self::Return(token) => SemanticActionResult::Return(map(token)),
        }
    }
}

type Action<Wrapper, Token, Error> = fn(&mut Wrapper) -> SemanticActionResult<Result<Token, Error>>;

type Backtracked<Wrapper, Token, Error> = Result<Action<Wrapper, Token, Error>, LexerError<Error>>;

pub struct Lexer<'input, Chars, Token, State, Error, Wrapper> {
    pub __state: usize,
    pub __initial_state: usize,
    pub __done: bool,
    pub examined: usize,
    input: &'input str,
    start: Loc,
    offset: Loc,
    /// The longest match so far.
    accepted: Option<Action<Wrapper, Token, Error>>,
    accepted_end: Loc,
    state: State,
    chars: PhantomData<Chars>,
}

impl<'input, Chars, Token, State, Error, Wrapper> Lexer<'input, Chars, Token, State, Error, Wrapper> {
    #[inline(always)]
    pub fn new(input: &'input str) -> Self
    where
        State: Default,
    {
        Self::new_with_state(input, State::default())
    }

    #[inline(always)]
    pub fn new_with_state(input: &'input str, state: State) -> Self {
        let (accepted, chars) = (None, PhantomData);
        Self {
            __state: 0,
            __initial_state: 0,
            __done: false,
            examined: 0,
            input,
            start: 0,
            offset: 0,
            accepted,
            accepted_end: 0,
            state,
            chars,
        }
    }

    pub fn new_from_iter(_: Chars) -> Self {
        unreachable!("the generated code names this, but every lexer here reads a string")
    }

    pub fn new_from_iter_with_state(chars: Chars, _: State) -> Self {
        Self::new_from_iter(chars)
    }

    #[inline(always)]
    pub fn peek(&self) -> Option<char> {
        self.input.as_bytes().get(self.offset).map(|&byte| byte.into())
    }

    #[inline(always)]
    pub fn next(&mut self) -> Option<char> {
        self.examined = self.examined.max(self.offset + 1);
        self.peek().inspect(|_| self.offset += 1)
    }

    #[inline(always)]
    pub fn set_accepting_state(&mut self, action: Action<Wrapper, Token, Error>) {
        (self.accepted, self.accepted_end) = (Some(action), self.offset);
    }

    #[inline(always)]
    pub fn reset_accepting_state(&mut self) {
        self.accepted = None;
    }

    #[inline(always)]
    pub fn backtrack(&mut self) -> Backtracked<Wrapper, Token, Error> {
        (self.offset, self.__done) = (self.accepted_end, false);
        self.accepted.take().ok_or(LexerError { location: self.start, kind: LexerErrorKind::InvalidToken })
    }

    #[inline(always)]
    pub fn reset_match(&mut self) {
        self.start = self.offset;
    }

    #[inline(always)]
    pub fn match_loc(&self) -> (Loc, Loc) {
        (self.start, self.offset)
    }

    pub fn match_(&self) -> &'input str {
        &self.input[self.start..self.offset]
    }

    pub fn state(&mut self) -> &mut State {
        &mut self.state
    }
}
