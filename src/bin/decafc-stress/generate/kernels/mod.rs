//! Kernels: functions of one loop or nest, as a student would write it, in the shapes that loop optimisations act on.
//!
//! Random statements seldom line up into a loop that can be vectorised, interchanged or replaced by a formula. A kernel
//! starts from such a loop, and now and then has the one detail that forbids the transformation.
//!
//! The entry point calls a kernel several times, so one compilation is tried on several trip counts, distances and
//! divisors. A shape asks for [`inputs`] and [`buffers`] as it goes, and they become constants, parameters or globals.

mod budgets;
mod buffers;
mod counting;
mod division;
mod endless;
mod garbage;
mod helpers;
mod idioms;
mod inputs;
mod like_terms;
mod linear;
mod nests;
mod objects;
mod recurrences;
mod recursion;
mod sorting;
mod strides;
mod sweeps;
mod tables;
mod trials;
mod writing;

use std::mem;
use std::ops::{Deref, DerefMut};

use buffers::{Buffer, Contents};
pub use trials::Trial;
use trials::{Argument, Port};

use super::{Generator, Routine};
use crate::tree::{Block, Declaration, Expr, Form, Function, Statement, Type};

/// A shape that the language rules out returns `None` before it has asked for anything.
type Shape = fn(&mut Kernel) -> Option<()>;

const SHAPES: &[(i64, Shape)] = &[
    (50, sweeps::sweep),
    (20, sweeps::search),
    (2, sweeps::insertion),
    (18, recurrences::recurrences),
    (24, nests::grid_walk),
    (7, nests::matrix_product),
    (3, nests::convolution),
    (4, division::repeated_subtraction),
    (6, division::invariant_divisor),
    (2, division::elimination),
    (4, division::constant_divisor),
    (5, linear::linear_recurrence),
    (3, like_terms::chain),
    (2, tables::floyd_warshall),
    (2, tables::knapsack),
    (2, tables::common_subsequence),
    (2, tables::sieve),
    (4, tables::running_totals),
    (3, sorting::any),
    (26, objects::objects),
    (18, garbage::garbage),
    (5, recursion::any),
    (4, recursion::overlapping_calls),
    (3, helpers::invariant_call),
    (3, helpers::constant_arguments),
    (6, idioms::any),
    (4, strides::strided_walk),
    (4, budgets::any),
];

/// The steps that the random statements within a kernel may take.
const INTERFERENCE_BUDGET: i64 = 5_000;

/// The kernel being written.
struct Kernel<'g> {
    generator: &'g mut Generator,
    /// How many times the entry point calls it.
    calls: usize,
    /// The chance, in percent, that an input is the same in every call.
    constancy: i64,
    /// What its arrays hold.
    contents: Contents,
    ports: Vec<Port>,
    buffers: Vec<Buffer>,
    /// What comes before the shape, and after it.
    prologue: Block,
    epilogue: Block,
    /// Whether to invite a run-time error. Only the last kernel does, since nothing after one is tested.
    is_doomed: bool,
    /// Whether it is a helper that is being written, which cannot see the kernel's locals.
    is_in_helper: bool,
    /// What is folded into the checksum after it.
    results: Vec<Expr>,
}

impl Deref for Kernel<'_> {
    type Target = Generator;

    fn deref(&self) -> &Generator {
        self.generator
    }
}

impl DerefMut for Kernel<'_> {
    fn deref_mut(&mut self) -> &mut Generator {
        self.generator
    }
}

impl Generator {
    /// Adds a kernel to the program, and returns the plan for calling it.
    pub(super) fn kernel(&mut self, global_checksum: &Expr, is_last: bool) -> Trial {
        self.kernel_from(SHAPES, global_checksum, is_last)
    }

    pub(super) fn endless_kernel(&mut self, global_checksum: &Expr) -> Trial {
        self.kernel_from(&[(1, endless::endless)], global_checksum, false)
    }

    fn kernel_from(&mut self, shapes: &[(i64, Shape)], global_checksum: &Expr, is_last: bool) -> Trial {
        let muted_rows = self.muted_rows;
        // A loop with a little of everything is never transformed, so a kernel does without half of the rows or more.
        self.muted_rows = self.dice.bits() | (self.dice.bits() & self.dice.pick(&[0, u64::MAX]));
        self.routine = Routine { result: Some(global_checksum.ty.clone()), budget: i64::MAX, ..Routine::default() };
        let mut kernel = Kernel {
            calls: self.dice.pick(&[1, 2, 3, 3, 4]),
            constancy: self.dice.pick(&[0, 30, 30, 60, 100]),
            contents: Contents::any(self),
            ports: Vec::new(),
            buffers: Vec::new(),
            prologue: Block::new(),
            epilogue: Block::new(),
            is_doomed: is_last && self.is_reckless && self.checks_indices(),
            is_in_helper: false,
            results: Vec::new(),
            generator: self,
        };
        let digests_buffers = kernel.dice.percent(70);
        let body = kernel.body(shapes, global_checksum, digests_buffers);
        let Kernel { calls, ports, buffers, .. } = kernel;
        self.muted_rows = muted_rows;

        let parameters: Vec<_> = ports.iter().filter_map(Port::parameter).collect();
        let id = self.program.functions.len();
        let function = Function::new(id, parameters, global_checksum.ty.clone(), body);
        let callee = Expr::new(function.ty(), Form::Function(id), []);
        self.program.functions.push(function);
        Trial { callee, calls, ports, buffers, digests_buffers: !digests_buffers }
    }
}

impl Kernel<'_> {
    fn body(&mut self, shapes: &[(i64, Shape)], global_checksum: &Expr, digests_buffers: bool) -> Block {
        let checksum = self.own_variable(Expr::constant(&global_checksum.ty, 0));
        self.routine.checksum = Some(checksum.clone());
        let work = self.block(|kernel| {
            while shapes[kernel.dice.weighted(shapes.iter().map(|(weight, _)| *weight))].1(kernel).is_none() {}
            let epilogue = mem::take(&mut kernel.epilogue);
            kernel.generator.block.extend(epilogue);
            for result in kernel.results.clone() {
                kernel.absorb(result, 1);
            }
            for buffer in kernel.buffers.clone() {
                if buffer.is_written && (digests_buffers || buffer.is_local) {
                    kernel.absorb(buffer.array, 1);
                }
            }
            kernel.emit(Statement::Return(Some(checksum)));
        });
        [mem::take(&mut self.prologue), work].concat()
    }

    /// A local of the whole kernel, wherever it is asked for.
    fn own_variable(&mut self, value: Expr) -> Expr {
        let name = self.fresh_name('v');
        let variable = Expr::variable(name, &value.ty);
        self.prologue.push(Statement::Declare(Declaration { name, value }));
        variable
    }

    /// A place that outlives the loops. Its last value is mostly used.
    fn result(&mut self, first_value: Expr) -> Expr {
        let place = if self.dice.percent(88) {
            self.own_variable(first_value)
        } else {
            let global = self.global(Expr::constant(&first_value.ty, 0));
            self.prologue.push(Statement::assign(global.clone(), first_value));
            global
        };
        if self.dice.percent(90) {
            self.results.push(place.clone());
        }
        place
    }

    /// A [`Self::result`] that starts at zero, or at anything.
    fn accumulator(&mut self, ty: &Type) -> Expr {
        let first_value = if self.dice.percent(60) { Expr::constant(ty, 0) } else { self.any_input(ty) };
        self.result(first_value)
    }

    /// A random statement on the program's globals, which may well be a call.
    fn interfere(&mut self) -> Option<()> {
        self.routine.budget = self.routine.cost + INTERFERENCE_BUDGET;
        self.simple_statement();
        self.routine.budget = i64::MAX;
        Some(())
    }

    fn int(&self) -> Type {
        self.dialect.int()
    }
}
