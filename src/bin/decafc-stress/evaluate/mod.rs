//! The oracle: walks a program's tree to predict what running it does.
//!
//! It also decides which programs are fit to test with. One that does something undefined or runs too long has no
//! prediction, so the generator and the shrinker need only try to avoid those. And it notes wherever the run relies on
//! one of decafc's own rulings, which another correct compiler need not share.

mod expressions;
mod memory;
mod operators;
mod reliance;
mod statements;

use std::rc::Rc;

use memory::{Memory, Value};
pub use reliance::{Reliance, Ruling};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::tree::{Function, Program, Site, Statement};

/// Steps, each about one expression node. Few programs take a tenth of this.
const FUEL: usize = 2_000_000;
/// Less, since a student's compiler may be an interpreter, and since mending a program takes many audits.
const AUDIT_FUEL: usize = 300_000;

pub struct Prediction<'p> {
    pub stdout: String,
    pub status: u8,
    pub error: Option<RuntimeError<'p>>,
}

#[derive(Clone)]
#[allow(dead_code, reason = "only the differential tests look at the message")]
pub struct RuntimeError<'p> {
    status: u8,
    /// The statement whose line the message names, where the languages' rules settle that.
    pub statement: Option<&'p Statement>,
    /// The numbers that the message gives, in order.
    pub values: Vec<i64>,
}

/// All that was seen of a run.
pub struct Evaluation<'p> {
    /// `None` if the program is unfit to test with.
    pub prediction: Option<Prediction<'p>>,
    /// In the order in which they happened.
    pub reliances: Vec<Reliance<'p>>,
    /// The last value of each scalar expression, and a zero for each statement that ran.
    pub trace: FxHashMap<Site, i64>,
}

/// What to keep a record of, beyond the outcome.
#[derive(Clone, Copy, PartialEq)]
pub enum Watch {
    /// The first reliance on each ruling but [`Ruling::Order`], which costs next to nothing.
    #[allow(dead_code, reason = "only the differential tests use it")]
    FirstReliances,
    /// Each place that relies on any ruling.
    Audit,
    /// [`Evaluation::trace`].
    Trace,
}

pub fn evaluate(program: &Program, watch: Watch) -> Evaluation<'_> {
    let routines: FxHashMap<_, _> =
        program.functions.iter().map(|function| (function.id, Routine::new(function))).collect();
    let locals = routines.values().flat_map(|routine| routine.cells.iter().copied());
    let variables = locals.chain(program.globals.iter().map(|global| global.name.id)).max().map_or(0, |id| id + 1);
    let mut machine = Machine {
        program,
        routines,
        memory: Memory::new(variables, program, watch == Watch::Audit),
        texts: Vec::new(),
        stdout: String::new(),
        statement: None,
        fuel: if watch == Watch::Audit { AUDIT_FUEL } else { FUEL },
        depth: 0,
        watch,
        reliances: Vec::new(),
        rulings_seen: 0,
        sites_seen: FxHashSet::default(),
        trace: FxHashMap::default(),
    };
    let ending = match machine.run() {
        Ok(Value::Integer(result)) => Some((result as u8, None)),
        Ok(_) => Some((0, None)),
        Err(Stop::Error(error)) => Some((error.status, Some(*error))),
        Err(Stop::Unfit) => None,
    };
    let Machine { stdout, reliances, trace, .. } = machine;
    Evaluation { prediction: ending.map(|(status, error)| Prediction { stdout, status, error }), reliances, trace }
}

enum Stop<'p> {
    Error(Box<RuntimeError<'p>>),
    Unfit,
}

type Step<'p, T> = Result<T, Stop<'p>>;

struct Routine<'p> {
    function: &'p Function,
    /// The addresses of its variables, which all its activations share.
    cells: Vec<usize>,
    activations: usize,
}

impl<'p> Routine<'p> {
    fn new(function: &'p Function) -> Self {
        Self { function, cells: function.variables().iter().map(|name| name.id).collect(), activations: 0 }
    }
}

struct Machine<'p> {
    program: &'p Program,
    routines: FxHashMap<usize, Routine<'p>>,
    memory: Memory,
    texts: Vec<Rc<str>>,
    stdout: String,
    /// The innermost statement that is running.
    statement: Option<&'p Statement>,
    fuel: usize,
    depth: usize,
    watch: Watch,
    reliances: Vec<Reliance<'p>>,
    /// A bit for each ruling among the reliances.
    rulings_seen: u32,
    sites_seen: FxHashSet<(Ruling, Option<Site>)>,
    trace: FxHashMap<Site, i64>,
}

impl<'p> Machine<'p> {
    fn run(&mut self) -> Step<'p, Value> {
        for global in &self.program.globals {
            self.declare(global)?;
        }
        self.call(self.program.main().id, &[])
    }

    fn spend(&mut self, steps: usize) -> Step<'p, ()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Stop::Unfit)?;
        Ok(())
    }
}
