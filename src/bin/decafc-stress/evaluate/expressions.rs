//! The values of expressions and the addresses of places.

use std::rc::Rc;

use super::{Machine, Step, Stop, Value};
use crate::tree::{Builtin, Expr, Form, Operator};

impl<'p> Machine<'p> {
    pub(super) fn value(&mut self, expr: &'p Expr) -> Step<'p, Value> {
        self.spend(1)?;
        Ok(match (&expr.form, expr.operands.as_slice()) {
            (Form::Constant(value), _) => Value::Integer(*value),
            (Form::Text(text), _) => self.new_text(text.clone())?,
            (Form::Null, _) => Value::Null,
            (Form::Function(id), _) => Value::Function(*id),
            (Form::Builtin(builtin), _) => Value::Builtin(*builtin),
            (Form::Variable(_) | Form::Element | Form::Field(_), _) => {
                let address = self.address(expr)?;
                self.load(address)?
            }
            (Form::Negate, [operand]) => Value::Integer(expr.ty.wrap(self.integer(operand)?.wrapping_neg())),
            (Form::Not, [operand]) => Value::Integer(1 - self.integer(operand)?),
            (Form::Complement, [operand]) => Value::Integer(!self.integer(operand)?),
            (Form::Cast, [operand]) => Value::Integer(expr.ty.wrap(self.integer(operand)?)),
            (Form::Binary(operator), [left, right]) => {
                let left = self.value(left)?;
                let is_decided =
                    matches!((operator, left), (Operator::And, Value::Integer(0)) | (Operator::Or, Value::Integer(1)));
                if is_decided && self.program.dialect.short_circuits {
                    return Ok(left);
                }
                let right = self.value(right)?;
                self.apply(*operator, &expr.ty, left, right)?
            }
            (Form::Conditional, [condition, then, otherwise]) => {
                let chosen = if self.holds(condition)? { then } else { otherwise };
                self.value(chosen)?
            }
            (Form::Call, [callee, arguments @ ..]) => self.invoke(callee, arguments)?,
            (Form::Length, [array]) => Value::Integer(self.value(array)?.addresses().len() as i64),
            (Form::Clear(count), [array]) => {
                let addresses = self.value(array)?.addresses();
                self.memory[addresses].get_mut(..*count as usize).ok_or(Stop::Unfit)?.fill(Value::Integer(0));
                Value::Undefined
            }
            _ => self.construct(expr)?,
        })
    }

    pub(super) fn holds(&mut self, condition: &'p Expr) -> Step<'p, bool> {
        Ok(self.integer(condition)? != 0)
    }

    fn integer(&mut self, expr: &'p Expr) -> Step<'p, i64> {
        self.value(expr).map(Value::integer)
    }

    pub(super) fn address(&mut self, place: &'p Expr) -> Step<'p, usize> {
        match (&place.form, place.operands.as_slice()) {
            (Form::Variable(name), _) => Ok(name.id),
            (Form::Field(field), [owner]) => Ok(self.value(owner)?.addresses().start + field),
            (Form::Element, [array, index]) => {
                let mut addresses = self.value(array)?.addresses();
                let index = usize::try_from(self.integer(index)?).ok();
                let is_checked = self.program.dialect.always_checks_indices || self.program.bounds_checks;
                index
                    .and_then(|index| addresses.nth(index))
                    .ok_or_else(|| if is_checked { self.failed_check() } else { Stop::Unfit })
            }
            _ => unreachable!("not a place"),
        }
    }

    pub(super) fn load(&self, address: usize) -> Step<'p, Value> {
        match self.memory[address] {
            Value::Undefined => Err(Stop::Unfit),
            value => Ok(value),
        }
    }

    fn construct(&mut self, expr: &'p Expr) -> Step<'p, Value> {
        match (&expr.form, expr.operands.as_slice()) {
            (Form::DefaultArray, [length]) => {
                let length = self.integer(length)?;
                self.allocate(length, if expr.ty.element().is_scalar() { Value::Integer(0) } else { Value::Null })
            }
            (Form::ComputedArray(name), [length, element]) => {
                let length = self.integer(length)?;
                let array = self.allocate(length, Value::Undefined)?;
                for (index, address) in (0..).zip(array.addresses()) {
                    self.memory[name.id] = Value::Integer(index);
                    self.memory[address] = self.value(element)?;
                }
                Ok(array)
            }
            (Form::ListedArray, elements) => self.gather(0.., elements),
            (Form::NewStruct(fields), values) => self.gather(fields.iter().copied(), values),
            _ => unreachable!("an expression has the wrong number of operands"),
        }
    }

    fn gather(&mut self, positions: impl Iterator<Item = usize>, values: &'p [Expr]) -> Step<'p, Value> {
        let cells = self.allocate(values.len() as i64, Value::Undefined)?;
        for (position, value) in positions.zip(values) {
            self.memory[cells.addresses().start + position] = self.value(value)?;
        }
        Ok(cells)
    }

    fn allocate(&mut self, length: i64, fill: Value) -> Step<'p, Value> {
        let length = usize::try_from(length).map_err(|_| self.failed_check())?;
        self.spend(length / 8)?;
        // The cell that is skipped gives each empty array an address of its own.
        let start = self.memory.len() + 1;
        self.memory.resize(start + length, fill);
        Ok(Value::Cells { start: start as u32, length: length as u32 })
    }

    fn invoke(&mut self, callee: &'p Expr, arguments: &'p [Expr]) -> Step<'p, Value> {
        let callee = self.value(callee)?;
        let arguments = arguments.iter().map(|argument| self.value(argument)).collect::<Step<Vec<_>>>()?;
        match callee {
            Value::Function(id) => self.call(self.program.function(id).expect("the program is legal"), &arguments),
            Value::Builtin(builtin) => self.call_builtin(builtin, &arguments),
            _ => unreachable!("the tree is well typed"),
        }
    }

    fn call_builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Step<'p, Value> {
        let first = arguments[0];
        match builtin {
            Builtin::StringOfInt => self.new_text(first.integer().to_string()),
            Builtin::StringCat => self.new_text(format!("{}{}", self.text(first), self.text(arguments[1]))),
            Builtin::LengthOfString => Ok(Value::Integer(self.text(first).len() as i64)),
            Builtin::ArrayOfString => {
                let text = self.text(first);
                let array = self.allocate(text.len() as i64, Value::Undefined)?;
                for (address, byte) in array.addresses().zip(text.bytes()) {
                    self.memory[address] = Value::Integer(byte.into());
                }
                Ok(array)
            }
            Builtin::StringOfArray => {
                let text: String =
                    self.memory[first.addresses()].iter().map(|c| char::from(c.integer() as u8)).collect();
                // Other bytes might not survive in the comments that hold a reproducer's expected output.
                if text.chars().all(|c| c.is_ascii_alphanumeric()) { self.new_text(text) } else { Err(Stop::Unfit) }
            }
        }
    }

    pub(super) fn text(&self, value: Value) -> Rc<str> {
        let Value::Text(index) = value else { unreachable!("the tree is well typed") };
        self.texts[index].clone()
    }

    fn new_text(&mut self, text: impl Into<Rc<str>>) -> Step<'p, Value> {
        let text = text.into();
        self.spend(text.len())?;
        self.texts.push(text);
        Ok(Value::Text(self.texts.len() - 1))
    }
}
