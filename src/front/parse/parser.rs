//! The token cursor and the parts of a grammar that every language has.
//!
//! A parser always gives a tree. A rule that fails reports why and returns [`Stop`], which the nearest list of
//! statements or declarations catches (see `recovery.rs`).

use bumpalo::Bump;
use bumpalo::collections::Vec as ArenaVec;

use crate::front::explain::problems::Problems;
use crate::front::lex::names::Name;
use crate::front::lex::scanner::{Lexicon, Scanner};
use crate::front::lex::token::{Ident, Kind, Token};
use crate::source::{Problem, Span};
pub use crate::stack::MAX_NESTING;

/// Room for this many statements spares most blocks a copy, and costs an arena nothing.
pub const STATEMENTS_EXPECTED: usize = 8;

/// A syntax error, already reported.
pub struct Stop;
pub type Parsed<T> = Result<T, Stop>;

/// What the shared rules need of a language.
pub trait Grammar: Sized + Sync + 'static {
    type Expr<'t>: Copy + 't;
    type Block<'t>: Copy;

    fn lexicon(&'static self) -> &'static Lexicon;
    fn precedence(&self) -> &Precedence;
    fn operand<'t>(parser: &mut Parser<'_, 't, Self>) -> Parsed<&'t Self::Expr<'t>>;
    fn chain<'t>(first: &'t Self::Expr<'t>, links: &'t [Link<'t, Self::Expr<'t>>]) -> Self::Expr<'t>;
    fn block<'t>(parser: &mut Parser<'_, 't, Self>) -> Parsed<Self::Block<'t>>;
    /// Whether the next tokens can only start a top-level declaration.
    fn is_at_item(parser: &Parser<'_, '_, Self>) -> bool;
}

/// How tightly each binary operator binds. Other tokens have 0.
pub struct Precedence([u8; Kind::COUNT]);

impl Precedence {
    /// From the loosest level to the tightest.
    pub const fn new(levels: &[&[Kind]]) -> Self {
        let (mut table, mut level) = ([0; Kind::COUNT], 0);
        while level < levels.len() {
            let mut operators = levels[level];
            level += 1;
            while let [operator, rest @ ..] = operators {
                (table[*operator as usize], operators) = (level as u8, rest);
            }
        }
        Self(table)
    }
}

/// A binary operator and its right operand. Its left operand is all that comes before it in its chain, so that a sum
/// of any length is flat. Along a chain, operators never bind more tightly than those before them.
#[derive(Clone, Copy)]
pub struct Link<'t, Expr> {
    pub operator: Kind,
    pub position: u32,
    pub operand: &'t Expr,
}

impl<Expr> Link<'_, Expr> {
    pub fn span(&self) -> Span {
        Span { start: self.position, end: self.position + self.operator.spelling().len() as u32 }
    }
}

/// The part of [`Body::Parsed::assigned`] that lies in one loop.
#[derive(Clone, Copy)]
pub struct Assigned(usize, usize);

impl Assigned {
    /// This part, and the `earlier` one that runs up to it.
    pub fn after(self, earlier: Option<Self>) -> Self {
        Self(earlier.unwrap_or(self).0, self.1)
    }

    pub fn of(self, all: &[Name]) -> &[Name] {
        &all[self.0..self.1]
    }
}

#[derive(Clone, Copy)]
pub enum Body<'t, Block> {
    /// Left for whichever thread compiles the function.
    Skipped,
    Parsed {
        block: Block,
        /// The target of each assignment to a plain name, in source order.
        assigned: &'t [Name],
    },
}

pub struct Parser<'r, 't, G: 'static> {
    pub grammar: &'static G,
    pub text: &'r str,
    pub arena: &'t Bump,
    /// The next token.
    pub token: &'r Token,
    pub(super) tokens: &'r [Token],
    /// The tokens after the next.
    rest: std::slice::Iter<'r, Token>,
    pub(super) problems: &'r mut Problems,
    pub(super) depth: u32,
    /// The token at which the last error was found. A second one there would only follow from it.
    pub(super) last_error: Option<usize>,
    /// Counted at the first error that needs to know.
    pub(super) brace_balance: Option<isize>,
    /// The spare `}`s that errors have accounted for.
    pub(super) claimed_braces: isize,
    assigned: ArenaVec<'t, Name>,
}

impl<'r, 't, G: Grammar> Parser<'r, 't, G> {
    /// A parser of the scanner's latest tokens.
    pub fn new(grammar: &'static G, scanner: &'r mut Scanner, arena: &'t Bump) -> Self {
        let Scanner { text, tokens, problems, .. } = scanner;
        let (tokens, assigned) = (tokens.as_slice(), ArenaVec::new_in(arena));
        Self {
            grammar,
            text,
            arena,
            token: &tokens[0],
            tokens,
            rest: tokens[1..].iter(),
            problems,
            depth: 0,
            last_error: None,
            brace_balance: None,
            claimed_braces: 0,
            assigned,
        }
    }

    pub fn vec<T>(&self) -> ArenaVec<'t, T> {
        ArenaVec::new_in(self.arena)
    }

    pub fn vec_for<T>(&self, expected: usize) -> ArenaVec<'t, T> {
        ArenaVec::with_capacity_in(expected, self.arena)
    }

    #[inline]
    pub fn is_at(&self, kind: Kind) -> bool {
        self.token.kind == kind
    }

    /// The kinds of the tokens from the next one on.
    pub fn upcoming(&self) -> impl Iterator<Item = Kind> + use<'r, G> {
        self.tokens[self.position()..].iter().map(|token| token.kind)
    }

    /// The kind of a token after the next, counting from 1.
    #[inline]
    pub fn peek(&self, ahead: usize) -> Kind {
        self.rest.as_slice().get(ahead - 1).map_or(Kind::End, |token| token.kind)
    }

    #[inline]
    pub fn advance(&mut self) -> Token {
        let taken = *self.token;
        if let Some(next) = self.rest.next() {
            self.token = next;
        }
        taken
    }

    /// The index of the next token.
    #[inline]
    pub(super) fn position(&self) -> usize {
        self.tokens.len() - self.rest.len() - 1
    }

    /// The index of `token`, which must be one of this parser's.
    pub(super) fn position_of(&self, token: &Token) -> usize {
        self.tokens.partition_point(|earlier| std::ptr::from_ref(earlier) < token)
    }

    /// How many bodies the scanner has left for later.
    pub fn skipped_bodies(&self) -> usize {
        self.upcoming().filter(|&kind| kind == Kind::Body).count()
    }

    pub(super) fn seek(&mut self, position: usize) {
        (self.token, self.rest) = (&self.tokens[position], self.tokens[position + 1..].iter());
    }

    /// The last token taken.
    #[inline]
    pub fn previous(&self) -> Token {
        self.tokens[self.position().saturating_sub(1)]
    }

    /// From the start of `first` to the end of the last token taken.
    #[inline]
    pub fn since(&self, first: Span) -> Span {
        first.to(self.previous().span)
    }

    #[inline]
    pub fn eat(&mut self, kind: Kind) -> bool {
        self.is_at(kind).then(|| self.advance()).is_some()
    }

    #[inline]
    pub fn expect(&mut self, kind: Kind) -> Parsed<Token> {
        if self.is_at(kind) { Ok(self.advance()) } else { Err(self.missing(kind)) }
    }

    #[inline]
    pub fn ident(&mut self, kind: Kind) -> Parsed<Ident> {
        self.expect(kind).map(|token| Ident { name: token.name, span: token.span })
    }

    #[inline]
    pub fn semicolon(&mut self) -> Parsed<()> {
        if self.eat(Kind::Semicolon) { Ok(()) } else { self.missing_semicolon() }
    }

    pub fn is_at_top_level(&self) -> bool {
        self.depth == 0
    }

    /// Runs a rule one level deeper.
    #[inline]
    pub fn nested<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = self.depth;
        self.deepen()?;
        let result = rule(self);
        self.depth = outer;
        result
    }

    /// Counts a level until the enclosing [`Self::nested`] ends.
    #[inline]
    pub fn deepen(&mut self) -> Parsed<()> {
        self.depth += 1;
        if self.depth > MAX_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }

    #[cold]
    fn too_deep(&mut self) -> Stop {
        let problem = Problem::new(self.token.span, format!("this is nested more than {MAX_NESTING} levels deep"));
        self.problems.add(problem.help("move inner parts into variables or functions"));
        self.problems.close();
        Stop
    }

    /// `item {separator item}`
    pub fn one_or_more<T>(&mut self, separator: Kind, mut item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'t [T]> {
        let mut items = self.vec_for(4);
        items.push(item(self)?);
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items.into_bump_slice())
    }

    /// `[item {separator item}] close`
    pub fn list<T>(
        &mut self,
        separator: Kind,
        close: Kind,
        item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<&'t [T]> {
        let items = if self.is_at(close) { &[] } else { self.one_or_more(separator, item)? };
        match self.eat(close) {
            true => Ok(items),
            false => Err(self.expected(&format!("{} or {}", separator.description(), close.description()))),
        }
    }

    /// `"(" [item {"," item}] ")"`
    pub fn parenthesized_list<T>(&mut self, item: impl FnMut(&mut Self) -> Parsed<T>) -> Parsed<&'t [T]> {
        self.expect(Kind::LeftParen)?;
        self.list(Kind::Comma, Kind::RightParen, item)
    }

    /// `open inner close`
    #[inline]
    pub fn enclosed<T>(&mut self, open: Kind, close: Kind, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect(open)?;
        let inner = inner(self)?;
        self.expect(close).map(|_| inner)
    }

    /// `operand {operator operand}`, by Pratt's method. Every operator is left-associative.
    #[inline(always)]
    pub fn binary(&mut self) -> Parsed<&'t G::Expr<'t>> {
        let first = G::operand(self)?;
        if self.power() > 0 { self.links(first, 0) } else { Ok(first) }
    }

    #[inline]
    fn power(&self) -> u8 {
        self.grammar.precedence().0[self.token.kind as usize]
    }

    /// The operators that bind more tightly than `floor`, of which the next token is one.
    fn links(&mut self, first: &'t G::Expr<'t>, floor: u8) -> Parsed<&'t G::Expr<'t>> {
        let (link, mut power) = self.link(self.power())?;
        // Most chains have one link.
        if power <= floor {
            return Ok(self.arena.alloc(G::chain(first, std::slice::from_ref(self.arena.alloc(link)))));
        }
        let mut links = self.vec_for(6);
        links.push(link);
        while power > floor {
            let link;
            (link, power) = self.link(power)?;
            links.push(link);
        }
        Ok(self.arena.alloc(G::chain(first, links.into_bump_slice())))
    }

    /// The next token, which is an operator of this `power`, and its operand. Also gives the power of what follows.
    #[inline(always)]
    fn link(&mut self, power: u8) -> Parsed<(Link<'t, G::Expr<'t>>, u8)> {
        let operator = self.advance();
        let (mut operand, mut next_power) = (G::operand(self)?, self.power());
        if next_power > power {
            (operand, next_power) = (self.links(operand, power)?, self.power());
        }
        Ok((Link { operator: operator.kind, position: operator.span.start, operand }, next_power))
    }

    pub fn note_assignment(&mut self, name: Name) {
        self.assigned.push(name);
    }

    /// Runs `rule`, and tells which names it assigns.
    pub fn watching<T>(&mut self, rule: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<(T, Assigned)> {
        let start = self.assigned.len();
        rule(self).map(|parsed| (parsed, Assigned(start, self.assigned.len())))
    }

    /// A function's body, and its span.
    pub fn body(&mut self) -> Parsed<(Body<'t, G::Block<'t>>, Span)> {
        let first = self.token.span;
        if self.eat(Kind::Body) {
            return Ok((Body::Skipped, first));
        }
        self.assigned.reserve(2 * STATEMENTS_EXPECTED);
        let block = G::block(self)?;
        let assigned = std::mem::replace(&mut self.assigned, ArenaVec::new_in(self.arena)).into_bump_slice();
        Ok((Body::Parsed { block, assigned }, self.since(first)))
    }

    /// A body that is all of the tokens.
    pub fn whole_body(&mut self) -> Parsed<Body<'t, G::Block<'t>>> {
        let (body, _) = self.body()?;
        self.expect(Kind::End).map(|_| body)
    }
}
