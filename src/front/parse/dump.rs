//! Writes the dumps that no course prescribes: tokens by line, and syntax trees as indented S-expressions.

use std::fmt::{Display, Write};

use super::parser::Link;
use crate::front::lex::token::{Kind, Token};
use crate::source::{Source, Span};

/// One `<line> [TYPE ]<text>` line for each token, as the MIT course has it.
pub fn tokens_by_line(source: &Source, tokens: &[Token]) -> String {
    let mut dump = String::new();
    for token in tokens {
        let class = match token.kind {
            Kind::Identifier => "IDENTIFIER ",
            Kind::StructName => "STRUCTNAME ",
            Kind::IntLiteral => "INTLITERAL ",
            Kind::LongLiteral => "LONGLITERAL ",
            Kind::CharLiteral => "CHARLITERAL ",
            Kind::StringLiteral => "STRINGLITERAL ",
            Kind::True | Kind::False => "BOOLEANLITERAL ",
            _ => "",
        };
        let text = source.text[token.span.range()].replace('\n', "\\n");
        _ = writeln!(dump, "{} {class}{text}", source.position(token.span.start).line);
    }
    dump
}

pub struct Tree<'s> {
    source: &'s str,
    dump: String,
    depth: usize,
}

impl<'s> Tree<'s> {
    /// Deeper lines are indented no further, which keeps a dump in proportion to its source.
    const MAX_INDENT: usize = 40;

    pub fn write(source: &'s str, root: &str, children: impl FnOnce(&mut Self)) -> String {
        let mut tree = Self { source, dump: String::new(), depth: 0 };
        tree.line(root, children);
        tree.dump.split_off(1) + "\n"
    }

    pub fn atom(&mut self, text: impl Display) {
        _ = write!(self.dump, " {text}");
    }

    /// An atom that is a piece of the source.
    pub fn quote(&mut self, span: Span) {
        self.atom(self.source[span.range()].replace('\n', "\\n"));
    }

    /// A node on the current line.
    pub fn node(&mut self, head: &str, children: impl FnOnce(&mut Self)) {
        _ = write!(self.dump, " ({head}");
        children(self);
        self.dump.push(')');
    }

    /// A node that starts a line.
    pub fn line(&mut self, head: &str, children: impl FnOnce(&mut Self)) {
        _ = write!(self.dump, "\n{:1$}({head}", "", 2 * self.depth.min(Self::MAX_INDENT));
        self.depth += 1;
        children(self);
        self.depth -= 1;
        self.dump.push(')');
    }

    /// A chain, as nested binary nodes.
    pub fn chain<Expr>(&mut self, first: &Expr, links: &[Link<Expr>], expression: fn(&mut Self, &Expr)) {
        links.iter().rev().for_each(|link| self.atom(format_args!("({}", link.operator.spelling())));
        expression(self, first);
        for link in links {
            expression(self, link.operand);
            self.dump.push(')');
        }
    }
}
