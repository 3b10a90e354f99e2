//! Makes random well-typed programs, in the manner of Csmith and YARPGen.
//!
//! Each kind of construct has a table of weighted productions. A production that the language or the surroundings rule
//! out returns `None`, and another is drawn. Each program also leaves out a random part of every table, since some
//! faults show only when a few features come thick and fast (Groce et al., "Swarm Testing").

mod arrays;
mod branches;
mod calls;
mod checksum;
mod constants;
mod dice;
mod expressions;
mod functions;
mod intervals;
mod kernels;
mod leaves;
mod loops;
mod notation;
mod probes;
mod references;
mod scope;
mod statements;

use std::{iter, mem};

use calls::Callee;
use decafc::Language;
use dice::Dice;
use scope::Binding;

use crate::dialect::Dialect;
use crate::tree::{Block, Declaration, Expr, Program, Statement, Type};

/// The size of a program for testing decafc itself, and the most that a portable one can be asked to have.
pub const FULL_SIZE: u32 = 100;

/// Legal programs without end, the same for the same arguments. Only the evaluator can tell which are fit to test with.
pub fn drafts(language: Language, seed: u64, style: Style) -> impl Iterator<Item = Program> {
    let seeds = Dice::new(seed);
    iter::repeat_with(move || {
        let program = Generator::new(Dialect::of(language), style, Dice::new(seeds.bits())).program();
        assert!(program.is_legal(), "seed {seed} gives an illegal {language} program");
        program
    })
}

/// A program that never ends, because of a loop that has no effect and that looks as if it might end.
#[allow(dead_code, reason = "only the differential tests use it")]
pub fn endless(language: Language, seed: u64) -> Program {
    let mut generator = Generator::new(Dialect::of(language), Style { size: 0, is_portable: false }, Dice::new(seed));
    let checksum = generator.global(Expr::constant(&generator.dialect.widest(), 0));
    let trial = generator.endless_kernel(&checksum);
    generator.main(&checksum, Block::new(), &[trial]);
    generator.program
}

#[derive(Clone, Copy)]
pub struct Style {
    /// At 0 a program has about ten lines, and at [`FULL_SIZE`] some hundreds.
    pub size: i64,
    /// Whether to steer clear of most that a course's specification leaves open. It is no promise.
    pub is_portable: bool,
}

impl Style {
    /// What `full` comes to at this size.
    fn scaled(self, full: i64) -> i64 {
        (full * self.size + 50) / i64::from(FULL_SIZE)
    }
}

/// Productions that write statements, with their weights.
type Statements = [(i64, fn(&mut Generator) -> Option<()>)];
/// Productions of an expression of a given type and greatest depth, with their weights.
type Expressions = [(i64, fn(&mut Generator, &Type, u32) -> Option<Expr>)];

struct Generator {
    dialect: &'static Dialect,
    style: Style,
    dice: Dice,
    /// Grows as the generator works.
    program: Program,
    /// A bit for each row that this program leaves out of the tables.
    muted_rows: u64,
    /// Whether this program takes chances with run-time checks.
    is_reckless: bool,
    /// Sizes that lengths, trip counts and globals share, so that they often match.
    sizes: Vec<i64>,
    /// A global array that is too long to loop over.
    long_array: Option<Expr>,
    reference_types: Vec<Type>,
    /// The functions that a pointer may name.
    pointer_targets: Vec<Expr>,
    callees: Vec<Callee>,
    /// Some of the callees.
    leaves: Vec<Callee>,
    probes: Vec<Expr>,
    names_used: usize,
    scope: Vec<Binding>,
    /// Small expressions that are still in scope, to be written again for value numbering to find.
    repeatable: Vec<Expr>,
    /// The innermost block being written.
    block: Block,
    routine: Routine,
    position: Position,
}

/// The function being written.
#[derive(Default)]
struct Routine {
    /// `None` where returning early would cut the whole program short.
    result: Option<Type>,
    /// The variable into which values are folded before they go out of scope.
    checksum: Option<Expr>,
    /// False in the functions that pointers name, which would otherwise recurse without end.
    may_call_pointers: bool,
    statements_left: i64,
    /// Estimated steps of one call so far, and the most that it should take.
    cost: i64,
    budget: i64,
}

/// What encloses the statement being written.
#[derive(Clone, Copy)]
struct Position {
    nesting: u32,
    /// The product of the enclosing loops' trip counts.
    repeats: i64,
    may_break: bool,
    may_continue: bool,
}

impl Position {
    const OUTERMOST: Self = Self { nesting: 0, repeats: 1, may_break: false, may_continue: false };
}

impl Generator {
    fn new(dialect: &'static Dialect, style: Style, dice: Dice) -> Self {
        let bounds_checks = !dialect.always_checks_indices && !style.is_portable && dice.percent(50);
        Self {
            dialect,
            style,
            program: Program { bounds_checks, ..Program::new(dialect) },
            muted_rows: dice.bits() & dice.bits(),
            is_reckless: dice.percent(30),
            sizes: [2..=5, 4..=10, 8..=20, 16..=70].map(|range| dice.among(range)).into(),
            long_array: None,
            reference_types: Vec::new(),
            pointer_targets: Vec::new(),
            callees: Vec::new(),
            leaves: Vec::new(),
            probes: Vec::new(),
            names_used: 0,
            scope: Vec::new(),
            repeatable: Vec::new(),
            block: Block::new(),
            routine: Routine::default(),
            position: Position::OUTERMOST,
            dice,
        }
    }

    fn program(mut self) -> Program {
        if self.dialect.has_references && self.dice.percent(5 * self.style.size) {
            self.plan_references();
        }
        let checksum = self.global(Expr::constant(&self.dialect.widest(), 0));
        if !self.dialect.has_references && self.strays(8) {
            self.declare_long_array();
        }
        self.globals();
        let setup = self.settings();
        let (functions, kernels) = match (self.style.is_portable, self.dice.among(1..=10)) {
            (true, 1..=3) if self.style.size >= 25 => (self.dice.among(0..=self.style.scaled(2)), 1),
            (true, _) => (self.dice.among(self.style.scaled(1)..=1 + self.style.scaled(4)), 0),
            (false, 1..=3) => (self.dice.among(1..=6), 0),
            (false, 4) => (self.dice.among(1..=3), self.dice.among(1..=2)),
            (false, _) => (0, self.dice.among(2..=4)),
        };
        self.functions(functions, &checksum);
        let trials: Vec<_> = (1..=kernels).map(|number| self.kernel(&checksum, number == kernels)).collect();
        self.main(&checksum, setup, &trials);
        self.program
    }

    fn global(&mut self, value: Expr) -> Expr {
        let name = self.fresh_name('g');
        let variable = Expr::variable(name, &value.ty);
        self.program.globals.push(Declaration { name, value });
        variable
    }

    /// Its offsets may be too large for a displacement, and the arrays after it too far away for one.
    fn declare_long_array(&mut self) {
        let element = self.integer_type();
        let bytes = self.dice.pick(&[1 << 20, 1 << 26, 1 << 29, 1 << 29]) + 8 * self.dice.among(-200..=20);
        let zeros = self.default_array(&Type::array(element.clone(), bytes / i64::from(element.bits() / 8)));
        let array = self.global(zeros);
        self.scope.push(Binding::writable(array.clone()));
        self.long_array = Some(array);
    }

    fn globals(&mut self) {
        let mut types: Vec<Type> =
            (0..self.dice.among(1..=1 + self.style.scaled(7))).map(|_| self.value_type()).collect();
        let arrays = self.dice.among(self.style.scaled(1)..=self.style.scaled(4));
        types.extend((0..arrays).map(|_| Type::array(self.scalar_type(), self.array_length())));
        for ty in self.dice.shuffled(types) {
            let value = self.initialiser(&ty, 2);
            let variable = self.global(value);
            self.scope.push(Binding::writable(variable));
        }
    }

    /// Declares globals that are set once, and returns the statements with which the entry point must begin.
    fn settings(&mut self) -> Block {
        let mut setup = Block::new();
        for _ in 0..self.dice.among(0..=self.style.scaled(3)) {
            let (ty, size) = (self.dialect.int(), self.size());
            let is_initialised = self.dialect.has_global_initialisers && self.dice.percent(50);
            let variable = self.global(Expr::constant(&ty, if is_initialised { size } else { 0 }));
            if !is_initialised {
                setup.push(Statement::assign(variable.clone(), Expr::constant(&ty, size)));
            }
            self.scope.push(Binding::within(variable, intervals::Interval { low: size, count: 1 }));
        }
        setup
    }

    /// The first row of a table is never muted, and must always apply.
    fn draw<P: Copy>(&self, table: &[(i64, P)]) -> P {
        let muted = self.muted_rows.rotate_left(table.len() as u32) & !1;
        let weights =
            table.iter().enumerate().map(|(row, (weight, _))| if muted >> row & 1 == 1 { 0 } else { *weight });
        table[self.dice.weighted(weights)].1
    }

    fn write_from(&mut self, table: &Statements) {
        while self.draw(table)(self).is_none() {}
    }

    fn expression_from(&mut self, table: &Expressions, ty: &Type, depth: u32) -> Expr {
        self.spend(2);
        loop {
            if let Some(expr) = self.draw(table)(self, ty, depth) {
                return expr;
            }
        }
    }

    /// Always `Some`, so that a production can end with it.
    fn emit(&mut self, statement: Statement) -> Option<()> {
        self.routine.statements_left -= 1;
        self.spend(3);
        self.block.push(statement);
        Some(())
    }

    /// Collects what `write` emits as a block with a scope of its own.
    fn nested(&mut self, write: impl FnOnce(&mut Self)) -> Block {
        let (outer_block, outer_position) = (mem::take(&mut self.block), self.position);
        self.position.nesting += 1;
        self.scoped(write);
        self.position = outer_position;
        mem::replace(&mut self.block, outer_block)
    }

    fn spend(&mut self, steps: i64) {
        self.routine.cost += steps * self.position.repeats;
    }

    /// How many times the budget allows for work of this many steps here.
    fn affordable(&self, steps: i64) -> i64 {
        (self.routine.budget - self.routine.cost) / (steps.max(1) * self.position.repeats)
    }

    /// Whether to write something that may well fail a run-time check.
    fn takes_chance(&self) -> bool {
        self.is_reckless && self.dice.percent(4)
    }

    /// Whether to write something that a specification may leave open.
    fn strays(&self, chance: i64) -> bool {
        !self.style.is_portable && self.dice.percent(chance)
    }

    fn takes_chance_with_index(&self) -> bool {
        self.checks_indices() && self.takes_chance()
    }

    fn checks_indices(&self) -> bool {
        match self.style.is_portable {
            true => self.dialect.guarantees.index_check,
            false => self.dialect.always_checks_indices || self.program.bounds_checks,
        }
    }
}

/// Lets a production state what it needs: `require(condition)?`.
fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}
