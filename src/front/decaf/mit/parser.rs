//! The declarations of MIT Decaf, and the few statements that are its own.

use bumpalo::collections::Vec as ArenaVec;

use crate::front::decaf::Parser;
use crate::front::decaf::ast::{Assignment, Declaration, Expr, Import, Parameter, Program, Type};
use crate::front::decaf::parse::Signature;
use crate::front::lex::token::Kind;
use crate::front::parse::parser::Parsed;
use crate::source::Problem;

/// `program = {import} {variables} {method}`
pub fn program<'t>(parser: &mut Parser<'_, 't>) -> Program<'t> {
    let (mut imports, mut fields, mut methods) = (parser.vec(), parser.vec(), parser.vec_for(parser.skipped_bodies()));
    while !parser.is_at(Kind::End) {
        let start = parser.token.span;
        if parser.is_at(Kind::Import) {
            if !fields.is_empty() || !methods.is_empty() {
                parser.report(
                    Problem::new(start, "an import cannot follow a field or a method")
                        .help("move it to the top of the file"),
                );
            }
            imports.extend(parser.recovering(import));
        } else if is_at_variables(parser) && !is_at_method(parser) {
            if parser.recovering(|parser| variables(parser, &mut fields)).is_some() && !methods.is_empty() {
                parser.report(
                    Problem::new(start, "a field cannot follow a method").help("move it above the first method"),
                );
            }
        } else {
            methods.extend(parser.recovering(|parser| parser.method(signature)));
        }
    }
    let (imports, fields, methods) = (imports.into_bump_slice(), fields.into_bump_slice(), methods.into_bump_slice());
    Program { package: None, imports, fields, methods }
}

/// `import = "import" name ";"`
fn import<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Import<'t>> {
    parser.advance();
    let ident = parser.ident(Kind::Identifier)?;
    parser.semicolon().map(|()| Import { ident, parameters: None, result: Type::Int })
}

pub fn is_at_variables(parser: &Parser) -> bool {
    matches!(parser.token.kind, Kind::Int | Kind::Long | Kind::Bool)
}

pub fn is_at_method(parser: &Parser) -> bool {
    Type::named_by(parser.token.kind).is_some()
        && (parser.peek(1), parser.peek(2)) == (Kind::Identifier, Kind::LeftParen)
}

/// `variables = type variable {"," variable} ";"`, where `variable = name ["[" integer "]"]`
pub fn variables<'t>(parser: &mut Parser<'_, 't>, declarations: &mut ArenaVec<'t, Declaration<'t>>) -> Parsed<()> {
    let ty = parser.value_type()?;
    loop {
        let ident = parser.ident(Kind::Identifier)?;
        let length = parser.array_length()?;
        declarations.push(Declaration { length, ..Declaration::scalar(ident, ty) });
        parser.refuse_initializer()?;
        if !parser.eat(Kind::Comma) {
            return parser.semicolon();
        }
    }
}

/// `signature = (type | "void") name "(" [type name {"," type name}] ")"`
fn signature<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Signature<'t>> {
    let Some(result) = Type::named_by(parser.token.kind) else {
        return parser.expected_item("an import, a field or a method");
    };
    parser.advance();
    let ident = parser.ident(Kind::Identifier)?;
    let parameters = parser.parenthesized_list(|parser| {
        let ty = parser.value_type()?;
        let ident = parser.ident(Kind::Identifier)?;
        if parser.is_at(Kind::LeftBracket) {
            return Err(parser
                .fail(Problem::new(parser.token.span, "a parameter cannot be an array").help("use a global array")));
        }
        Ok(Parameter { ident, ty })
    })?;
    Ok((ident, parameters, result))
}

/// `start = name "=" expression`
pub fn for_start<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]> {
    if is_at_variables(parser) {
        let problem = Problem::new(parser.token.span, "a `for` cannot declare its variable");
        parser.report(problem.help("declare it at the top of the block"));
        parser.advance();
        parser.suspect_next();
    }
    let start = parser.assignment()?;
    if start.location.index.is_some() || start.operator != Kind::Assign {
        parser.report(Problem::new(
            start.location.ident.span.to(start.operator_span),
            "a `for` starts with `name = value`",
        ));
    }
    Ok(std::slice::from_ref(start))
}

/// `step = assignment`
pub fn for_step_2025<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]> {
    Ok(std::slice::from_ref(parser.assignment()?))
}

/// As in 2025, but with no plain `=`.
pub fn for_step_2018<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]> {
    let steps = for_step_2025(parser)?;
    if steps[0].operator == Kind::Assign {
        let problem = Problem::new(steps[0].operator_span, "the step of a `for` uses `+=`, `-=`, `++` or `--`");
        parser.report(problem);
    }
    Ok(steps)
}

/// `result = [expression]`
pub fn result<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Option<&'t Expr<'t>>> {
    if matches!(parser.token.kind, Kind::Semicolon | Kind::RightBrace) {
        Ok(None)
    } else {
        parser.expression().map(Some)
    }
}
