//! Checks a Decaf program's declarations, and enters them in the module.

use super::checker;
use super::environment::{Callee, Globals, Meaning, Storage};
use super::expressions;
use super::format::Formats;
use super::places;
use super::rules::Checks;
use crate::front::decaf::Dialect;
use crate::front::decaf::ast::{self, Declaration, Type};
use crate::front::explain::problems::{did_you_mean, listed, redeclared};
use crate::front::lex::scanner::Scanner;
use crate::front::lex::token::Ident;
use crate::front::lower::scopes::Scopes;
use crate::front::{Bodies, Context, Extent, Lowerer, Program};
use crate::ir::{Cell, Definition, EntryForm, Linkage, Module, SymbolId};
use crate::options::Options;
use crate::source::{Problem, Span};

/// The data of a process has 47 bits of address to fit in.
const MAX_GLOBAL_BYTES: u64 = 1 << 46;

pub fn declare<'s>(
    dialect: &'static Dialect,
    tree: ast::Program<'s>,
    mut scanner: Scanner<'s>,
    options: &Options,
) -> Program<'s> {
    let (text, main_name) = (scanner.text, scanner.names.predefined("main"));
    let checks = Checks::new(&dialect.rules, options);
    let formats = checks.format.then(|| Formats::new(text, &dialect.rules, tree.imports, options));
    let checked_operations = checks.operations();
    let (scopes, parameter_types) = (Scopes::new(), Vec::new());
    let mut declarer = Declarer {
        text,
        context: Context::new(&mut scanner),
        module: Module::new(dialect.rules.trap_statuses),
        globals: Globals { dialect, tree, checks, checked_operations, formats, main: None, scopes, parameter_types },
        global_bytes: 0,
    };
    let count = tree.imports.len() + tree.fields.len() + tree.methods.len();
    declarer.module.symbols.reserve(count);
    declarer.globals.scopes.reserve(count);
    (0..tree.imports.len()).for_each(|index| declarer.import(index));
    tree.fields.iter().for_each(|field| declarer.field(field));
    let functions = declarer.methods();

    match declarer.globals.scopes.find(main_name).map(|entry| entry.meaning) {
        Some(Meaning::Method(Callee { index, symbol, .. })) => {
            declarer.entry_point(&tree.methods[index as usize], symbol)
        }
        _ if options.exports.is_empty() && declarer.context.problems.should_miss(main_name) => declarer.missing_main(),
        _ => {}
    }
    let Declarer { module, globals, .. } = declarer;
    Program { module, functions, scanner, bodies: Box::new(globals) }
}

impl Bodies for Globals<'_> {
    fn lowerer<'a>(&'a self, functions: &'a [Extent]) -> Lowerer<'a> {
        let mut tables = checker::Tables::new(self.scopes.clone());
        Box::new(move |index, worker, timings| {
            let method = &self.tree.methods[index];
            worker.lower(self.dialect, functions[index], &method.body, timings, |context, builder, block, assigned| {
                checker::lower(self, method, block, assigned, context, builder, &mut tables);
            });
        })
    }
}

struct Declarer<'a, 's> {
    text: &'s str,
    context: Context<'a>,
    module: Module<'s>,
    globals: Globals<'s>,
    global_bytes: u64,
}

impl<'s> Declarer<'_, 's> {
    fn name(&self, ident: Ident) -> &'s str {
        &self.text[ident.span.range()]
    }

    fn bind(&mut self, ident: Ident, meaning: Meaning) {
        let may_hide = |earlier| {
            self.globals.dialect.rules.has_package_scope
                && matches!((earlier, meaning), (Meaning::Import { .. }, Meaning::Method(_)))
        };
        match self.globals.scopes.find(ident.name).filter(|earlier| !may_hide(earlier.meaning)) {
            Some(earlier) => {
                self.context.report(redeclared(self.name(ident), ident.span, earlier.ident.span));
                self.globals.scopes.declare(earlier.ident, Meaning::Ambiguous);
            }
            None => self.globals.scopes.declare(ident, meaning),
        }
    }

    fn import(&mut self, index: usize) {
        let ident = self.globals.tree.imports[index].ident;
        let (name, rules) = (self.name(ident), &self.globals.dialect.rules);
        let definition = if rules.library_signature(name).is_some() { Definition::Runtime } else { Definition::Import };
        let symbol = self.module.declare(name, ident.span, definition);
        self.bind(ident, Meaning::Import { index: index as u32, symbol, extension: (rules.result_extension)(name) });
    }

    fn field(&mut self, field: &Declaration) {
        let Declaration { ident, ty, length, initial } = *field;
        let (name, rules) = (self.name(ident), &self.globals.dialect.rules);
        let length = length.map(|digits| places::array_length(digits, rules, &mut self.context));
        let mut bytes = length.unwrap_or(1).saturating_mul(rules.machine_type(ty).bytes().into());
        if bytes > MAX_GLOBAL_BYTES.saturating_sub(self.global_bytes) {
            let problem = Problem::new(ident.span, format!("`{name}` does not fit in the address space"));
            self.context.report(problem.help("the globals may take 64 TiB in all"));
            bytes = 0;
        }
        self.global_bytes += bytes;
        let (symbol, is_far) = match initial {
            Some(initial) => {
                let (found, value) = expressions::literal(initial, rules, &mut self.context);
                if found != ty {
                    self.context.report(checker::mismatch(initial.span, "the initial value", ty, found));
                }
                (
                    self.module.declare_data(
                        name,
                        ident.span,
                        vec![Cell::Integer(value)],
                        Some(rules.data_type(ty, None)),
                    ),
                    false,
                )
            }
            None => self.module.declare_zeroed(name, ident.span, bytes, rules.data_type(ty, length)),
        };
        let storage = if is_far { Storage::Far(symbol) } else { Storage::Global(symbol) };
        self.bind(
            ident,
            length.map_or(Meaning::Global { ty, symbol }, |length| Meaning::Array { ty, length, storage }),
        );
    }

    fn methods(&mut self) -> Vec<Extent> {
        let methods = self.globals.tree.methods;
        let declare = |&ast::Method { ident, body_span, .. }| {
            let symbol = self.module.declare(self.name(ident), ident.span, Definition::Function(Linkage::Private));
            Extent { symbol, name: ident.span, body: body_span }
        };
        // The names have left the cache, and in a short loop the waits for them overlap.
        let extents: Vec<_> = methods.iter().map(declare).collect();
        for (index, (method, &Extent { symbol, .. })) in (0..).zip(methods.iter().zip(&extents)) {
            if method.result != Type::Unknown {
                let types = &mut self.globals.parameter_types;
                let parameters = [types.len(), types.len() + method.parameters.len()].map(|bound| bound as u32);
                types.extend(method.parameters.iter().map(|parameter| parameter.ty));
                self.bind(method.ident, Meaning::Method(Callee { index, symbol, result: method.result, parameters }));
            }
        }
        extents
    }

    fn entry_point(&mut self, main: &ast::Method, symbol: SymbolId) {
        let results = self.globals.dialect.rules.main_results;
        if let Some(parameter) = main.parameters.first() {
            self.context.report(Problem::new(parameter.ident.span, "`main` cannot have parameters"));
        }
        if !results.contains(&main.result) {
            let allowed = listed(results.iter().map(Type::to_string), "or");
            self.context
                .report(Problem::new(main.ident.span, format!("`main` must return {allowed}, not {}", main.result)));
        }
        self.globals.main = Some(symbol);
        self.module.set_entry(symbol, None, EntryForm::GivesStatus);
    }

    fn missing_main(&mut self) {
        let methods = self.globals.tree.methods;
        if methods.iter().any(|method| self.name(method.ident) == "main") {
            return;
        }
        let is_similar = |method: &&ast::Method| did_you_mean(self.name(method.ident), ["main"].into_iter()).is_some();
        let problem = match methods.iter().find(is_similar) {
            Some(similar) => Problem::new(similar.ident.span, "").help("did you mean `main`?"),
            None => {
                let end = self.text.trim_end().len();
                Problem::new(Span::new(end, end), "").help("define one, or make a library with `--export NAME`")
            }
        };
        self.context.report(Problem { message: "the program has no method `main`".to_owned(), ..problem });
    }
}
