//! Turns a tree into source text, one statement a line, so that a run-time error's line can be predicted.

mod mit;
mod oat;
mod sfu;
mod syntax;

use std::ptr;

use decafc::Language;
use syntax::Syntax;

use crate::tree::{Block, Program, Statement};

pub struct Listing {
    pub text: String,
    /// The line of the statement that was asked for, from 1.
    pub marked_line: Option<usize>,
    /// Where the globals end and the functions begin, in bytes.
    pub functions_start: usize,
}

pub fn list(program: &Program, marked: Option<&Statement>) -> Listing {
    let syntax = syntax_of(program.dialect.language);
    let listing = Listing { text: syntax.prologue(program), marked_line: None, functions_start: 0 };
    let mut printer = Printer { syntax, marked, listing, indent: usize::from(!syntax.epilogue().is_empty()) };
    for global in &program.globals {
        printer.line(&syntax.global(global));
    }
    printer.listing.functions_start = printer.listing.text.len();
    for function in &program.functions {
        if !printer.listing.text.is_empty() && !printer.listing.text.ends_with("{\n") {
            printer.listing.text.push('\n');
        }
        printer.braced(&syntax.heading(function, ptr::eq(function, program.main())), &function.body);
        printer.line("}");
    }
    printer.listing.text += syntax.epilogue();
    printer.listing
}

fn syntax_of(language: Language) -> &'static dyn Syntax {
    match language {
        Language::Oat | Language::Oat1 => &oat::Oat,
        Language::Sfu | Language::Sfu21 => &sfu::Sfu,
        Language::Mit18 => &mit::Mit { has_long: false },
        _ => &mit::Mit { has_long: true },
    }
}

struct Printer<'p> {
    syntax: &'static dyn Syntax,
    marked: Option<&'p Statement>,
    listing: Listing,
    indent: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.listing.text.extend((0..self.indent).map(|_| "  ").chain([line, "\n"]));
    }

    /// Writes all but the closing brace.
    fn braced(&mut self, heading: &str, block: &Block) {
        self.line(&format!("{heading} {{"));
        self.indent += 1;
        for statement in block {
            if let Statement::Declare(declaration) | Statement::For { counter: declaration, .. } = statement
                && let Some(line) = self.syntax.at_top_of_block(declaration)
            {
                self.line(&line);
            }
        }
        block.iter().for_each(|statement| self.statement(statement));
        self.indent -= 1;
    }

    fn compound(&mut self, heading: &str, block: &Block, otherwise: Option<&Block>) {
        self.braced(heading, block);
        if let Some(otherwise) = otherwise.filter(|block| !block.is_empty()) {
            self.braced("} else", otherwise);
        }
        self.line("}");
    }

    fn statement(&mut self, statement: &Statement) {
        if self.marked.is_some_and(|marked| ptr::eq(marked, statement)) {
            self.listing.marked_line = Some(self.listing.text.lines().count() + 1);
        }
        let syntax = self.syntax;
        match statement {
            Statement::Declare(declaration) => {
                if !(declaration.has_default_value() && syntax.at_top_of_block(declaration).is_some()) {
                    self.line(&format!("{};", syntax.initialisation(declaration)));
                }
            }
            Statement::Assign(assignment) => self.line(&format!("{};", syntax.assignment(assignment))),
            Statement::Call(call) => self.line(&format!("{};", syntax.expression(call))),
            Statement::Print(values) => self.line(&syntax.print(values)),
            Statement::If { condition, then, otherwise } => {
                self.compound(&format!("if ({})", syntax.expression(condition)), then, Some(otherwise));
            }
            Statement::IfPresent { binding, then, otherwise } => {
                self.compound(&oat::Oat.if_present(binding), then, Some(otherwise));
            }
            Statement::While { condition, body } => {
                self.compound(&format!("while ({})", syntax.expression(condition)), body, None);
            }
            Statement::For { counter, condition, step, body } => {
                let (start, condition) = (syntax.initialisation(counter), syntax.expression(condition));
                self.compound(&format!("for ({start}; {condition}; {})", syntax.step(step)), body, None);
            }
            Statement::Break => self.line("break;"),
            Statement::Continue => self.line("continue;"),
            Statement::Return(None) => self.line("return;"),
            Statement::Return(Some(value)) => self.line(&format!("return {};", syntax.result(value))),
        }
    }
}
