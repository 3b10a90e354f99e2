//! The oracle: walks a program's tree to predict what running it does.
//!
//! It also decides which programs are fit to test with. One that does something undefined or runs too long has no
//! prediction, so the generator and the shrinker need only try to avoid those.

mod expressions;
mod operators;

use std::ops::Range;
use std::rc::Rc;

use crate::dialect::FallingOff;
use crate::tree::{Assignment, Block, Builtin, Declaration, Expr, Form, Function, Program, Statement, Type};

/// Steps, each about one expression node. This keeps evaluation about as cheap as starting the compiled programs.
const FUEL: usize = 300_000;
/// Deeper than the generator recurses, and shallow enough for a test thread's stack.
const DEEPEST_CALL: usize = 80;

pub struct Prediction<'p> {
    pub stdout: String,
    pub status: u8,
    pub error: Option<RuntimeError<'p>>,
}

#[derive(Clone, Copy)]
pub struct RuntimeError<'p> {
    status: u8,
    /// The statement whose line the message names, where the languages' rules settle that.
    pub statement: Option<&'p Statement>,
}

/// `None` if the program is unfit to test with.
pub fn predict(program: &Program) -> Option<Prediction<'_>> {
    let mut machine = Machine {
        program,
        memory: vec![Value::Undefined; program.main().names.end],
        texts: Vec::new(),
        stdout: String::new(),
        statement: None,
        fuel: FUEL,
        depth: 0,
    };
    let (status, error) = match machine.run() {
        Ok(Value::Integer(result)) => (result as u8, None),
        Ok(_) => (0, None),
        Err(Stop::Error(error)) => (error.status, Some(error)),
        Err(Stop::Unfit) => return None,
    };
    Some(Prediction { stdout: machine.stdout, status, error })
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Undefined,
    /// Truth values too.
    Integer(i64),
    Null,
    /// An index into [`Machine::texts`].
    Text(usize),
    /// An array or a struct in [`Machine::memory`].
    Cells {
        start: u32,
        length: u32,
    },
    Function(usize),
    Builtin(Builtin),
}

impl Value {
    fn integer(self) -> i64 {
        let Self::Integer(value) = self else { unreachable!("the tree is well typed") };
        value
    }

    fn addresses(self) -> Range<usize> {
        let Self::Cells { start, length } = self else { unreachable!("the tree is well typed") };
        start as usize..(start + length) as usize
    }
}

enum Stop<'p> {
    Error(RuntimeError<'p>),
    Unfit,
}

type Step<'p, T> = Result<T, Stop<'p>>;

/// Where control goes after a statement.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

struct Machine<'p> {
    program: &'p Program,
    /// A cell for each variable, by id, and then the heap.
    memory: Vec<Value>,
    texts: Vec<Rc<str>>,
    stdout: String,
    /// The innermost statement that is running.
    statement: Option<&'p Statement>,
    fuel: usize,
    depth: usize,
}

impl<'p> Machine<'p> {
    fn run(&mut self) -> Step<'p, Value> {
        for global in &self.program.globals {
            self.declare(global)?;
        }
        self.call(self.program.main(), &[])
    }

    fn spend(&mut self, steps: usize) -> Step<'p, ()> {
        self.fuel = self.fuel.checked_sub(steps).ok_or(Stop::Unfit)?;
        Ok(())
    }

    fn failed_check(&self) -> Stop<'p> {
        Stop::Error(RuntimeError { status: self.program.dialect.error_status, statement: self.statement })
    }

    fn call(&mut self, function: &'p Function, arguments: &[Value]) -> Step<'p, Value> {
        if self.depth == DEEPEST_CALL {
            return Err(Stop::Unfit);
        }
        // All activations of a function use the same cells, so each puts back what it found there.
        let outer_activation = self.memory[function.names.clone()].to_vec();
        for ((name, _), &argument) in function.parameters.iter().zip(arguments) {
            self.memory[name.id] = argument;
        }
        self.depth += 1;
        let flow = self.block(&function.body)?;
        self.depth -= 1;
        self.memory[function.names.clone()].copy_from_slice(&outer_activation);
        match (flow, &function.result, self.program.dialect.falling_off) {
            (Flow::Return(value), ..) => Ok(value),
            (_, Type::Void, _) => Ok(Value::Undefined),
            (_, _, FallingOff::Fails(status)) => Err(Stop::Error(RuntimeError { status, statement: None })),
            (_, result, _) => Ok(Value::Integer((*result == Type::Bool).into())),
        }
    }

    fn block(&mut self, block: &'p Block) -> Step<'p, Flow> {
        for statement in block {
            let outer = self.statement.replace(statement);
            let flow = self.execute(statement)?;
            self.statement = outer;
            if !matches!(flow, Flow::Next) {
                return Ok(flow);
            }
        }
        Ok(Flow::Next)
    }

    fn execute(&mut self, statement: &'p Statement) -> Step<'p, Flow> {
        match statement {
            Statement::Declare(declaration) => self.declare(declaration)?,
            Statement::Assign(assignment) => self.assign(assignment)?,
            Statement::Call(call) => _ = self.value(call)?,
            Statement::Print(values) => self.print(values)?,
            Statement::If { condition, then, otherwise } => {
                let arm = if self.holds(condition)? { then } else { otherwise };
                return self.block(arm);
            }
            Statement::IfPresent { binding, then, otherwise } => {
                self.declare(binding)?;
                return self.block(if self.memory[binding.name.id] == Value::Null { otherwise } else { then });
            }
            Statement::While { condition, body } => return self.repeat(condition, body, None),
            Statement::For { counter, condition, step, body } => {
                self.declare(counter)?;
                return self.repeat(condition, body, Some(step));
            }
            Statement::Break => return Ok(Flow::Break),
            Statement::Continue => return Ok(Flow::Continue),
            Statement::Return(None) => return Ok(Flow::Return(Value::Undefined)),
            Statement::Return(Some(value)) => return self.value(value).map(Flow::Return),
        }
        Ok(Flow::Next)
    }

    fn repeat(&mut self, condition: &'p Expr, body: &'p Block, step: Option<&'p Assignment>) -> Step<'p, Flow> {
        while self.holds(condition)? {
            match self.block(body)? {
                Flow::Break => break,
                flow @ Flow::Return(_) => return Ok(flow),
                Flow::Next | Flow::Continue => step.map_or(Ok(()), |step| self.assign(step))?,
            }
        }
        Ok(Flow::Next)
    }

    fn declare(&mut self, Declaration { name, value }: &'p Declaration) -> Step<'p, ()> {
        let first_value = self.value(value)?;
        let is_local_array = self.depth > 0 && matches!(value.form, Form::DefaultArray);
        if is_local_array && !self.program.dialect.clears_local_arrays {
            self.memory[first_value.addresses()].fill(Value::Undefined);
        }
        self.memory[name.id] = first_value;
        Ok(())
    }

    fn assign(&mut self, Assignment { place, operator, value }: &'p Assignment) -> Step<'p, ()> {
        let address = self.address(place)?;
        let mut value = self.value(value)?;
        if let Some(operator) = operator {
            value = self.apply(*operator, &place.ty, self.load(address)?, value)?;
        }
        self.memory[address] = value;
        Ok(())
    }

    fn print(&mut self, values: &'p [Expr]) -> Step<'p, ()> {
        let mut words = Vec::new();
        for expr in values {
            let value = self.value(expr)?;
            words.push(match expr.ty {
                Type::Text => self.text(value).to_string(),
                Type::Bool => self.program.dialect.truth_values[value.integer() as usize].to_string(),
                _ => value.integer().to_string(),
            });
        }
        let line = words.join(" ") + "\n";
        self.stdout += &line;
        self.spend(line.len())
    }
}
