//! Checks an Oat program's structs, function signatures and globals, and enters them in the module.

use rustc_hash::FxHashMap;

use super::builtins::builtins;
use super::checker::{Checker, Signature};
use super::types::{Field, Shape, Struct, Type, Types};
use super::typing::{Environment, Meaning, Typing};
use crate::front::lex::literal;
use crate::front::lex::scanner::Scanner;
use crate::front::lex::token::Ident;
use crate::front::lower::scopes::Scopes;
use crate::front::oat::Dialect;
use crate::front::oat::ast::{Binding, Contents, Expr, ExprKind, Function, Item, NewArray, TypeExpr};
use crate::front::{Bodies, Context, Extent, Lowerer, Program};
use crate::ir::{Cell, Definition, EntryForm, Linkage, Module, Record};
use crate::options::{Check, Options};
use crate::source::{Encoding, Problem, Span};

const TRAP_STATUSES: [u8; 4] = [1; 4];

struct Globals<'t> {
    dialect: &'static Dialect,
    signatures: Vec<Signature<'t>>,
    environment: Environment,
    fallible: Vec<Type>,
    checks_shifts: bool,
}

/// The steps are those of the specification: struct names, then functions, then globals in order.
pub fn declare<'s>(
    dialect: &'static Dialect,
    items: &'s [Item<'s>],
    mut scanner: Scanner<'s>,
    encoding: Encoding,
    options: &Options,
) -> Program<'s> {
    let mut environment = Environment { rules: &dialect.rules, scopes: Scopes::new(), types: Types::new(), encoding };
    let (mut module, mut fallible) = (Module::new(TRAP_STATUSES), Vec::new());
    for builtin in builtins(&mut environment.types) {
        let ident = Ident { name: scanner.names.predefined(builtin.name), span: Span::default() };
        let symbol = module.declare(builtin.symbol, ident.span, Definition::Runtime);
        environment.scopes.declare(ident, Meaning::Function { ty: builtin.ty, symbol, can_fail: builtin.can_fail() });
        fallible.extend(builtin.can_fail().then_some(builtin.ty));
        module.routines.push((symbol, builtin.routine));
    }
    let (text, entry) = (scanner.text, scanner.names.predefined("program"));
    let mut declarer =
        Declarer { text, typing: Typing::new(Context::new(&mut scanner), &mut environment), module, items };

    declarer.structs(options.debug_info);
    let functions =
        items.iter().filter_map(|item| if let Item::Function(function) = *item { Some(function) } else { None });
    let (signatures, functions) = functions.map(|function| declarer.function(function)).unzip();
    for item in items {
        if let Item::Global(ident, initializer) = item {
            declarer.global(*ident, initializer);
        }
    }
    let mut module = declarer.module;
    if let Some(Meaning::Function { symbol, ty, .. }) = environment.scopes.find(entry).map(|entry| entry.meaning) {
        let starter = module.declare("main", Span::default(), Definition::Runtime);
        module.set_entry(symbol, Some(starter), entry_form(&mut environment.types, ty));
    }
    let checks_shifts = options.sanitize.contains(&Check::Shift);
    Program {
        module,
        functions,
        scanner,
        bodies: Box::new(Globals { dialect, signatures, environment, fallible, checks_shifts }),
    }
}

/// What comes of starting a program at a function of type `ty`, which the specification does not constrain.
fn entry_form(types: &mut Types, ty: Type) -> EntryForm {
    let arguments = [Type::INT, types.intern(Shape::Array(Type::STRING))];
    let Shape::Function(parameters, result) = types.shape(ty) else { return EntryForm::Unfit };
    let takes = |(at, &parameter)| arguments.get(at).is_some_and(|&argument| types.is_subtype(argument, parameter));
    match *result {
        _ if !parameters.iter().enumerate().all(takes) => EntryForm::Unfit,
        Type::INT | Type::BOOL => EntryForm::GivesStatus,
        _ => EntryForm::GivesNoStatus,
    }
}

impl Bodies for Globals<'_> {
    fn lowerer<'a>(&'a self, functions: &'a [Extent]) -> Lowerer<'a> {
        let (mut environment, mut values) = (self.environment.clone(), Vec::new());
        Box::new(move |index, worker, timings| {
            let (signature, fallible, checks_shifts) = (&self.signatures[index], &self.fallible, self.checks_shifts);
            let (extent, body) = (functions[index], &signature.function.body);
            worker.lower(self.dialect, extent, body, timings, |context, builder, body, assigned| {
                let typing = Typing::new(context, &mut environment);
                Checker { signature, fallible, checks_shifts, assigned, typing, builder, values: &mut values }
                    .function(body);
            });
        })
    }
}

struct Declarer<'a, 'c, 's> {
    text: &'s str,
    typing: Typing<'a, 'c>,
    module: Module<'s>,
    items: &'s [Item<'s>],
}

impl<'s> Declarer<'_, '_, 's> {
    fn name(&self, ident: Ident) -> &'s str {
        &self.text[ident.span.range()]
    }

    fn bind(&mut self, ident: Ident, meaning: Meaning) {
        match self.typing.scopes.find(ident.name) {
            Some(earlier) => self.typing.report_redeclared(ident, earlier.ident.span),
            None => self.typing.scopes.declare(ident, meaning),
        }
    }

    fn structs(&mut self, describes: bool) {
        let declared = || {
            self.items
                .iter()
                .filter_map(|item| if let Item::Struct(ident, fields) = *item { Some((ident, fields)) } else { None })
        };
        let (names, bodies) = (declared(), declared());
        for (index, (ident, _)) in names.enumerate() {
            let definition =
                Struct { ident, name: self.name(ident).to_owned(), fields: Vec::new(), slots: FxHashMap::default() };
            self.typing.types.structs.push(definition);
            let ty = self.typing.types.intern(Shape::Struct(index as u32));
            self.bind(ident, Meaning::Struct(ty));
        }
        for (index, (_, fields)) in bodies.enumerate() {
            fields.iter().for_each(|field| self.field(index, field));
        }
        let types = &*self.typing.types;
        self.module.records.extend(types.structs.iter().filter(|_| describes).map(|definition| Record {
            name: definition.name.clone(),
            fields: definition.fields.iter().map(|field| (field.name.clone(), types.data_type(field.ty))).collect(),
        }));
    }

    fn field(&mut self, index: usize, &Binding { ty, ident }: &Binding) {
        let field = Field { ident, name: self.name(ident).to_owned(), ty: self.typing.resolve_type(&ty) };
        let definition = &mut self.typing.types.structs[index];
        if let Some(earlier) = definition.slots.get(&ident.name).map(|&slot| definition.fields[slot].ident.span) {
            return self.typing.report_redeclared(ident, earlier);
        }
        definition.slots.insert(ident.name, definition.fields.len());
        definition.fields.push(field);
    }

    fn function(&mut self, function: &'s Function<'s>) -> (Signature<'s>, Extent) {
        let ident = function.ident;
        let parameters: Vec<_> =
            function.parameters.iter().map(|parameter| self.typing.resolve_type(&parameter.ty)).collect();
        let result = self.typing.resolve_type(&function.result);
        let ty = self.typing.types.intern(Shape::Function(parameters.as_slice().into(), result));
        let symbol = self.module.declare(self.name(ident), ident.span, Definition::Function(Linkage::Private));
        if !matches!(function.result, TypeExpr::Unknown) {
            self.bind(ident, Meaning::Function { ty, symbol, can_fail: false });
        }
        (Signature { function, parameters, result }, Extent { symbol, name: ident.span, body: function.body_span })
    }

    fn global(&mut self, ident: Ident, initializer: &Expr) {
        let (ty, initial) = self.initializer(initializer);
        let symbol = self.module.declare_data(
            self.name(ident),
            ident.span,
            vec![initial],
            Some(self.typing.types.data_type(ty)),
        );
        self.bind(ident, Meaning::Global { ty, symbol, initial });
    }

    fn initializer(&mut self, expr: &Expr) -> (Type, Cell) {
        match expr.kind {
            ExprKind::Integer(digits) => (Type::INT, Cell::Integer(self.typing.integer(digits))),
            ExprKind::Boolean(truth) => (Type::BOOL, Cell::Integer(truth.into())),
            ExprKind::Null(reference) => (self.typing.null_type(reference), Cell::Integer(0)),
            ExprKind::String(span) => {
                self.module
                    .strings
                    .add(span.start, |bytes| literal::append_bytes(&self.typing.string_literal(span), bytes));
                (Type::STRING, Cell::Text(span.start))
            }
            ExprKind::Variable(ident) => self.earlier_value(ident),
            ExprKind::NewArray(NewArray { element, contents: Contents::Listed(elements) }) => {
                let element = self.typing.resolve_type(element);
                let mut cells = vec![Cell::Integer(elements.len() as i64)];
                cells.extend(elements.iter().map(|value| self.part(element, value, "an element")));
                (self.typing.types.intern(Shape::Array(element)), self.object(expr.span, cells))
            }
            ExprKind::NewStruct(new) => {
                let (ty, slots) = self.typing.struct_literal(new);
                // Even an empty struct has an address of its own.
                let mut cells = vec![Cell::Integer(0); slots.iter().map(|&(slot, _)| slot + 1).max().unwrap_or(1)];
                for ((_, value), (slot, expected)) in new.fields.iter().zip(slots) {
                    cells[slot] = self.part(expected, value, "this field");
                }
                (ty, self.object(expr.span, cells))
            }
            _ => unreachable!("the parser lets only initialisers through"),
        }
    }

    fn earlier_value(&mut self, ident: Ident) -> (Type, Cell) {
        let later = || {
            self.items.iter().find_map(|item| match item {
                Item::Global(later, _) if later.name == ident.name => Some(later.span),
                _ => None,
            })
        };
        if self.typing.scopes.find(ident.name).is_none()
            && !self.typing.context.problems.is_closed()
            && let Some(later) = later()
        {
            let problem = Problem::new(ident.span, format!("`{}` is used before it is initialised", self.name(ident)));
            self.typing
                .context
                .report(problem.related(later, "declared here").help("a global can only name those above it"));
            return (Type::UNKNOWN, Cell::Integer(0));
        }
        match self.typing.resolve(ident) {
            Some(Meaning::Global { ty, initial, .. }) => (ty, initial),
            Some(Meaning::Function { ty, symbol, .. }) => {
                (self.typing.function_value(ident, ty), Cell::Address(symbol))
            }
            _ => (Type::UNKNOWN, Cell::Integer(0)),
        }
    }

    fn part(&mut self, expected: Type, value: &Expr, what: &str) -> Cell {
        let (found, cell) = self.initializer(value);
        self.typing.require(expected, found, value.span, what);
        cell
    }

    fn object(&mut self, span: Span, cells: Vec<Cell>) -> Cell {
        Cell::Address(self.module.declare_data("", span, cells, None))
    }
}
