//! Statements, and the calls that run them.

use super::{Machine, Ruling, RuntimeError, Step, Stop, Value, Watch};
use crate::dialect::FallingOff;
use crate::tree::{Assignment, Block, Declaration, Expr, Form, Site, Statement, Type};

/// Deeper than the generator recurses, and shallow enough for a thread's stack.
const DEEPEST_CALL: usize = 80;
/// A longer global array is kept sparsely.
const LONGEST_DENSE: i64 = 1 << 16;

/// Where control goes after a statement.
enum Flow {
    Next,
    Break,
    Continue,
    Return(Value),
}

impl<'p> Machine<'p> {
    pub(super) fn call(&mut self, id: usize, arguments: &[Value]) -> Step<'p, Value> {
        if self.depth == DEEPEST_CALL {
            return Err(Stop::Unfit);
        }
        let routine = self.routines.get_mut(&id).expect("the program is legal");
        let function = routine.function;
        // All activations of a function use the same cells, so an inner one puts back what it found there.
        let shared = if routine.activations > 0 { routine.cells.as_slice() } else { &[] };
        let outer_activation: Vec<_> = shared.iter().map(|&cell| (cell, self.memory.get(cell))).collect();
        routine.activations += 1;
        for ((name, _), &argument) in function.parameters.iter().zip(arguments) {
            self.memory.set(name.id, argument);
        }
        self.depth += 1;
        let flow = self.block(&function.body)?;
        self.depth -= 1;
        self.routines.entry(id).and_modify(|routine| routine.activations -= 1);
        outer_activation.into_iter().for_each(|(cell, value)| self.memory.set(cell, value));
        match (flow, &function.result, self.program.dialect.falling_off) {
            (Flow::Return(value), ..) => Ok(value),
            (_, Type::Void, _) => Ok(Value::Undefined),
            (_, _, FallingOff::Fails(status)) => {
                Err(Stop::Error(Box::new(RuntimeError { status, statement: None, values: Vec::new() })))
            }
            (_, result, _) => {
                self.rely(Ruling::DefaultResult, None);
                Ok(Value::Integer((*result == Type::Bool).into()))
            }
        }
    }

    fn block(&mut self, block: &'p Block) -> Step<'p, Flow> {
        for statement in block {
            if self.watch == Watch::Trace {
                self.record(Site::Statement(statement), 0);
            }
            let outer = self.statement.replace(statement);
            let flow = self.execute(statement).inspect_err(|stop| {
                if matches!(stop, Stop::Error(_)) {
                    self.note_interruption(statement);
                }
            })?;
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
                self.bind(binding)?;
                let is_null = self.memory.get(binding.name.id) == Value::Null;
                return self.block(if is_null { otherwise } else { then });
            }
            Statement::While { condition, body } => return self.repeat(condition, body, None),
            Statement::For { counter, condition, step, body } => {
                self.bind(counter)?;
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

    fn bind(&mut self, Declaration { name, value }: &'p Declaration) -> Step<'p, ()> {
        let first_value = self.value(value)?;
        self.memory.set(name.id, first_value);
        Ok(())
    }

    /// In Decaf, a declaration of a zero or of an array is written without a value.
    pub(super) fn declare(&mut self, declaration: &'p Declaration) -> Step<'p, ()> {
        let (dialect, is_global) = (self.program.dialect, self.depth == 0);
        if dialect.has_references || !declaration.has_default_value() {
            return self.bind(declaration);
        }
        let zero = match is_global {
            true if !dialect.guarantees.zeroed_globals && self.watch == Watch::Audit => {
                Value::Unset(Ruling::ZeroedGlobal)
            }
            false if !dialect.guarantees.zeroed_locals => Value::Unset(Ruling::ZeroedLocal),
            _ => Value::Integer(0),
        };
        let first_value = match declaration.value.operands.as_slice() {
            [Expr { form: Form::Constant(length), .. }] => match is_global {
                true if *length > LONGEST_DENSE => self.memory.allocate_sparse(*length as u32),
                false if !dialect.clears_local_arrays => self.allocate(*length as usize, Value::Undefined)?,
                _ => self.allocate(*length as usize, zero)?,
            },
            _ => zero,
        };
        self.memory.set(declaration.name.id, first_value);
        Ok(())
    }

    fn assign(&mut self, Assignment { place, operator, value }: &'p Assignment) -> Step<'p, ()> {
        let start = self.memory.mark();
        let address = self.address(place)?;
        let middle = self.memory.mark();
        let mut value = self.value(value)?;
        if !self.program.dialect.guarantees.place_before_value {
            self.note_order(&[start, middle]);
        }
        if let Some(operator) = operator {
            if self.memory.is_cell_written_since(address, middle) {
                self.rely(Ruling::Order, None);
            }
            let old_value = self.load(address, place)?;
            value = self.apply(*operator, place, old_value, value)?;
        }
        self.memory.set(address, value);
        Ok(())
    }

    fn print(&mut self, values: &'p [Expr]) -> Step<'p, ()> {
        let mut line = String::new();
        for (position, expr) in values.iter().enumerate() {
            line += if position > 0 { " " } else { "" };
            // Only `printf` takes a whole line at once.
            if !self.program.dialect.has_imports {
                self.flush(&mut line)?;
            }
            let value = self.value(expr)?;
            match expr.ty {
                Type::Text => line += &self.text(value),
                Type::Bool => line += self.program.dialect.truth_values[value.integer() as usize],
                _ => line += &value.integer().to_string(),
            }
        }
        line.push('\n');
        self.memory.note_output();
        self.flush(&mut line)
    }

    fn flush(&mut self, text: &mut String) -> Step<'p, ()> {
        self.spend(text.len())?;
        self.stdout.extend(text.drain(..));
        Ok(())
    }
}
