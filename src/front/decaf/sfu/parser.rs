//! The declarations of SFU Decaf, and the few statements that are its own.

use bumpalo::collections::Vec as ArenaVec;

use crate::front::decaf::Parser;
use crate::front::decaf::ast::{Assignment, Declaration, Expr, Import, Parameter, Program, Type};
use crate::front::decaf::parse::Signature;
use crate::front::lex::token::{Ident, Kind};
use crate::front::parse::parser::Parsed;
use crate::source::Problem;

type Declarations<'t> = ArenaVec<'t, Declaration<'t>>;

/// `program = {extern} "package" name "{" {field} {method} "}"`
pub fn program<'t>(parser: &mut Parser<'_, 't>) -> Program<'t> {
    let (mut imports, mut fields, mut methods) = (parser.vec(), parser.vec(), parser.vec());
    while parser.is_at(Kind::Extern) {
        imports.extend(parser.recovering(external));
    }
    let package = package_header(parser).map_err(|_| parser.give_up()).ok();
    while !matches!(parser.token.kind, Kind::RightBrace | Kind::End) {
        let start = parser.token.span;
        match parser.token.kind {
            Kind::Var => {
                if parser.recovering(|parser| field(parser, &mut fields)).is_some() && !methods.is_empty() {
                    parser.report(
                        Problem::new(start, "a field cannot follow a method").help("move it above the first method"),
                    );
                }
            }
            Kind::Extern => {
                parser.report(
                    Problem::new(start, "an `extern` cannot be inside the package").help("move it above `package`"),
                );
                imports.extend(parser.recovering(external));
            }
            _ => methods.extend(parser.recovering(|parser| parser.method(signature))),
        }
    }
    if parser.expect(Kind::RightBrace).is_ok() && parser.expect(Kind::End).is_err() {
        parser.give_up();
    }
    let (imports, fields, methods) = (imports.into_bump_slice(), fields.into_bump_slice(), methods.into_bump_slice());
    Program { package, imports, fields, methods }
}

fn package_header(parser: &mut Parser) -> Parsed<Ident> {
    if !parser.is_at(Kind::Package) {
        return Err(parser.expected("`extern` or `package`"));
    }
    parser.enclosed(Kind::Package, Kind::LeftBrace, |parser| parser.ident(Kind::Identifier))
}

/// `extern = "extern" "func" name "(" [parameter {"," parameter}] ")" result_type ";"`, where
/// `parameter = type | "string"`
fn external<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Import<'t>> {
    parser.advance();
    parser.expect(Kind::Func)?;
    let ident = parser.ident(Kind::Identifier)?;
    let parameters = parser.parenthesized_list(|parser| {
        let span = parser.token.span;
        Ok((parser.type_where(|ty| ty != Type::Void)?, span))
    })?;
    let result = result_type(parser)?;
    parser.semicolon().map(|()| Import { ident, parameters: Some(parameters), result })
}

/// `result_type = type | "void"`
fn result_type(parser: &mut Parser) -> Parsed<Type> {
    parser.type_where(|ty| ty != Type::String)
}

/// `names = "var" name {"," name} ["[" integer "]"] type`. Gives what it has added to `declarations`.
fn names<'d, 't>(
    parser: &mut Parser<'_, 't>,
    declarations: &'d mut Declarations<'t>,
) -> Parsed<&'d mut [Declaration<'t>]> {
    parser.advance();
    let idents = parser.one_or_more(Kind::Comma, |parser| parser.ident(Kind::Identifier))?;
    let (length, ty, first) = (parser.array_length()?, parser.value_type()?, declarations.len());
    declarations.extend(idents.iter().map(|&ident| Declaration { length, ..Declaration::scalar(ident, ty) }));
    Ok(&mut declarations[first..])
}

/// `field = names ";" | "var" name type "=" constant ";"`
fn field<'t>(parser: &mut Parser<'_, 't>, fields: &mut Declarations<'t>) -> Parsed<()> {
    if let [scalar @ Declaration { length: None, .. }] = names(parser, fields)?
        && parser.eat(Kind::Assign)
    {
        if !matches!(parser.token.kind, Kind::IntLiteral | Kind::CharLiteral | Kind::True | Kind::False) {
            let help = "a field starts as a number with no sign, a character, `true` or `false`";
            return Err(parser.fail(parser.expectation("a constant").help(help)));
        }
        scalar.initial = Some(parser.operand()?);
    }
    if parser.is_at(Kind::Assign) {
        return Err(parser.fail(parser.expectation("`;`").help("only a single scalar field can have an initial value")));
    }
    parser.semicolon()
}

/// `locals = "var" name {"," name} type ";"`
pub fn locals<'t>(parser: &mut Parser<'_, 't>, declarations: &mut Declarations<'t>) -> Parsed<()> {
    if let Some(length) = names(parser, declarations)?[0].length {
        parser
            .report(Problem::new(length, "a local variable cannot be an array").help("make it a field of the package"));
    }
    parser.refuse_initializer()?;
    parser.semicolon()
}

/// `signature = "func" name "(" [name type {"," name type}] ")" result_type`
fn signature<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Signature<'t>> {
    if !parser.eat(Kind::Func) {
        return parser.expected_item("`var`, `func` or `}`");
    }
    let ident = parser.ident(Kind::Identifier)?;
    let parameters = parser.parenthesized_list(|parser| {
        Ok(Parameter { ident: parser.ident(Kind::Identifier)?, ty: parser.value_type()? })
    })?;
    let result = result_type(parser)?;
    Ok((ident, parameters, result))
}

/// `assignment {"," assignment}`
pub fn assignments<'t>(parser: &mut Parser<'_, 't>) -> Parsed<&'t [Assignment<'t>]> {
    parser.one_or_more(Kind::Comma, |parser| parser.assignment().copied())
}

/// `result = ["(" [expression] ")"]`
pub fn result<'t>(parser: &mut Parser<'_, 't>) -> Parsed<Option<&'t Expr<'t>>> {
    match parser.token.kind {
        Kind::Semicolon | Kind::RightBrace => Ok(None),
        Kind::LeftParen => parser.enclosed(Kind::LeftParen, Kind::RightParen, |parser| {
            if parser.is_at(Kind::RightParen) { Ok(None) } else { parser.expression().map(Some) }
        }),
        _ => {
            Err(parser.fail(parser.expectation("`(` or `;`").help("a result is written in parentheses: `return (x);`")))
        }
    }
}
