//! The outline of a generated program: globals, functions, and the drivers through which `main` reaches every one.

use fastrand::Rng;

use super::function::{self, Function};
use super::names::Names;
use super::writer::Writer;
use super::{Dialect, Recipe, Style, helper};

pub const ARRAY_LENGTH: u32 = 64;

const LINES_PER_GLOBAL: usize = 400;
const FUNCTIONS_PER_HELPER: usize = 2;
const FUNCTIONS_PER_DRIVER: usize = 24;
/// What `main` and one driver take, besides their calls.
const FRAME_LINES: usize = 13;

/// A program as far as it has been written.
pub struct Program {
    pub style: Style,
    pub rng: Rng,
    pub names: Names,
    pub out: Writer,
    pub scalars: Vec<String>,
    pub arrays: Vec<String>,
    pub functions: Vec<Function>,
    pub helpers: Vec<String>,
}

pub fn write(recipe: Recipe, dialect: Dialect) -> String {
    let mut program = Program {
        style: recipe.style,
        rng: Rng::with_seed(recipe.seed),
        names: Names::new(),
        out: Writer::new(dialect),
        scalars: Vec::new(),
        arrays: Vec::new(),
        functions: Vec::new(),
        helpers: Vec::new(),
    };
    program.globals(1 + recipe.lines / LINES_PER_GLOBAL);
    while program.out.mit25_lines + program.functions.len() + FRAME_LINES < recipe.lines {
        if recipe.style == Style::Helpers && program.functions.len().is_multiple_of(FUNCTIONS_PER_HELPER) {
            let helper = helper::write(&mut program);
            program.helpers.push(helper);
        }
        let function = function::write(&mut program);
        program.functions.push(function);
    }
    let functions = std::mem::take(&mut program.functions);
    let drivers: Vec<String> = functions.chunks(FUNCTIONS_PER_DRIVER).map(|group| program.driver(group)).collect();
    program.main(&drivers)
}

impl Program {
    fn globals(&mut self, count: usize) {
        for _ in 0..count {
            let (scalar, array) = (self.names.global(&mut self.rng), self.names.global(&mut self.rng));
            self.out.global(&scalar);
            self.out.global_array(&array, ARRAY_LENGTH);
            self.scalars.push(scalar);
            self.arrays.push(array);
        }
    }

    /// Writes a function that feeds each result of `group` into the next call, so that none can be dropped or folded.
    fn driver(&mut self, group: &[Function]) -> String {
        let name = self.names.function(&mut self.rng);
        self.out.blank_line();
        self.out.open_function(&name, &["total"]);
        for function in group {
            let argument = |place| if place == 0 { "total".to_owned() } else { format!("total + {place}") };
            let arguments: Vec<String> = (0..function.parameters).map(argument).collect();
            self.out.add_to("total", &format!("{}({})", function.name, arguments.join(", ")));
        }
        self.out.return_value("total");
        self.out.close();
        name
    }

    /// The loop keeps an optimiser from knowing the first argument, or that the globals are still zero.
    fn main(mut self, drivers: &[String]) -> String {
        self.out.blank_line();
        self.out.open_main();
        self.out.declare_locals(&["total", "round"]);
        self.out.initialise("total", "1");
        self.out.open_for("round", 20);
        for driver in drivers {
            self.out.assign("total", &format!("{driver}(total + round)"));
        }
        self.out.close();
        self.out.finish("total")
    }
}
