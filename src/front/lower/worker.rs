//! Takes function bodies from text to IR. Each thread has a worker of its own.

use bumpalo::Bump;

use super::scopes::Scopes;
use crate::front::explain::problems::{Problems, did_you_mean, undeclared};
use crate::front::lex::names::{Name, Names};
use crate::front::lex::scanner::{Depth, Scanner};
use crate::front::lex::token::Ident;
use crate::front::parse::parser::{Body, Grammar, Parser};
use crate::ir::{Builder, Storage, SymbolId};
use crate::source::{Problem, Span};
use crate::timings::{Stage, Timings};

/// Where a function is defined.
#[derive(Clone, Copy)]
pub struct Extent {
    pub symbol: SymbolId,
    pub name: Span,
    pub body: Span,
}

/// What a checker reads the source and reports errors through.
pub struct Context<'a> {
    pub text: &'a str,
    pub names: &'a Names,
    pub problems: &'a mut Problems,
}

impl<'a> Context<'a> {
    pub fn new(scanner: &'a mut Scanner) -> Self {
        Self { text: scanner.text, names: &scanner.names, problems: &mut scanner.problems }
    }

    pub fn quote(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }

    pub fn report(&mut self, problem: Problem) {
        self.problems.add(problem);
    }

    /// Reports that `ident` is not in `scopes`. Without a similar name to suggest, the hint is `help`.
    #[cold]
    pub fn undeclared<Meaning>(&mut self, ident: Ident, scopes: &Scopes<Meaning>, help: Option<String>) {
        if self.problems.should_miss(ident.name) {
            let word = self.quote(ident.span);
            let known: Vec<_> = scopes.names().map(|name| self.names.spelling(name)).collect();
            let similar = did_you_mean(word, known.iter().map(String::as_str).chain(["true", "false"]));
            self.report(undeclared(word, ident.span).maybe_help(similar.or(help)));
            let is_called = self.text[ident.span.end as usize..].trim_start().starts_with('(');
            self.problems.note_missed(ident.name, is_called);
        }
    }
}

pub struct Worker<'s> {
    scanner: Scanner<'s>,
    arena: Bump,
    storage: Storage,
    pub builder: Builder,
}

impl<'s> Worker<'s> {
    /// `scanner` has read the declarations, and so knows their names.
    pub fn new(scanner: &Scanner<'s>, builder: Builder, storage: Storage) -> Self {
        Self { scanner: scanner.clone(), arena: Bump::new(), storage, builder }
    }

    /// The errors so far, those of the declarations included.
    pub fn problems(&mut self) -> &mut Vec<Problem> {
        &mut self.scanner.problems.list
    }

    /// The errors, unless the search for them was given up.
    pub fn into_all_problems(self) -> Option<Vec<Problem>> {
        (!self.scanner.problems.is_closed()).then_some(self.scanner.problems.list)
    }

    /// Parses `body` if that is still to do, and has `check` drive the builder through it.
    pub fn lower<G: Grammar>(
        &mut self,
        grammar: &'static G,
        extent: Extent,
        body: &Body<G::Block<'_>>,
        timings: &mut Timings,
        mut check: impl FnMut(Context, &mut Builder, &G::Block<'_>, &[Name]),
    ) {
        let Self { scanner, arena, builder, storage } = self;
        arena.reset();
        let fresh = matches!(body, Body::Skipped).then(|| {
            scanner.scan(extent.body, Depth::Whole);
            timings.lap(Stage::Lex);
            Parser::new(grammar, scanner, arena).whole_body()
        });
        timings.lap(Stage::Parse);
        scanner.problems.begin_function();
        build(builder, extent, *storage, |builder| match (body, &fresh) {
            (Body::Parsed { block, assigned }, _) => check(Context::new(scanner), builder, block, assigned),
            (_, Some(Ok(Body::Parsed { block, assigned }))) => check(Context::new(scanner), builder, block, assigned),
            // The parser has said why.
            _ => builder.return_with(None),
        });
        timings.lap(Stage::Lower);
    }
}

fn build(builder: &mut Builder, extent: Extent, storage: Storage, mut drive: impl FnMut(&mut Builder)) {
    for storage in [storage, Storage::Frame] {
        builder.begin(extent.symbol, extent.name.to(extent.body), storage);
        drive(builder);
        if !builder.is_over_budget() {
            return builder.finish();
        }
    }
}
