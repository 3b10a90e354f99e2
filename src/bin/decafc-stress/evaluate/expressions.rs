//! The values of expressions and the addresses of places.

use std::rc::Rc;

use super::{Machine, Ruling, Step, Stop, Value, Watch};
use crate::tree::{Builtin, Expr, Form, Operator, Site};

impl<'p> Machine<'p> {
    #[inline]
    pub(super) fn value(&mut self, expr: &'p Expr) -> Step<'p, Value> {
        self.spend(1)?;
        // Most nodes are leaves, and this spares them a call.
        let value = match expr.form {
            Form::Constant(value) => return Ok(Value::Integer(value)),
            Form::Variable(name) => self.load(name.id, expr)?,
            _ => self.compute(expr)?,
        };
        if let (Watch::Trace, Value::Integer(integer)) = (self.watch, value) {
            self.record(Site::Expr(expr), integer);
        }
        Ok(value)
    }

    #[cold]
    pub(super) fn record(&mut self, site: Site, value: i64) {
        self.trace.insert(site, value);
    }

    fn compute(&mut self, expr: &'p Expr) -> Step<'p, Value> {
        Ok(match (&expr.form, expr.operands.as_slice()) {
            (Form::Binary(operator), [left, right]) => {
                let start = self.memory.mark();
                let left = self.value(left)?;
                let is_connective = matches!(operator, Operator::And | Operator::Or);
                if is_connective && self.program.dialect.short_circuits {
                    let is_decided = left == Value::Integer((*operator == Operator::Or).into());
                    return if is_decided { Ok(left) } else { self.value(right) };
                }
                let middle = self.memory.mark();
                let right = self.value(right)?;
                self.note_order(&[start, middle]);
                self.apply(*operator, expr, left, right)?
            }
            (Form::Element | Form::Field(_), _) => {
                let address = self.address(expr)?;
                self.load(address, expr)?
            }
            (Form::Character(code), _) => Value::Integer((*code).into()),
            (Form::Text(text), _) => self.new_text(text.clone())?,
            (Form::Null, _) => Value::Null,
            (Form::Function(id), _) => Value::Function(*id),
            (Form::Builtin(builtin), _) => Value::Builtin(*builtin),
            (Form::Negate, [operand]) => {
                let operand = self.value(operand)?;
                self.apply(Operator::Subtract, expr, Value::Integer(0), operand)?
            }
            (Form::Not, [operand]) => Value::Integer(1 - self.integer(operand)?),
            (Form::Complement, [operand]) => Value::Integer(!self.integer(operand)?),
            (Form::Cast, [operand]) => {
                let operand = self.integer(operand)?;
                if expr.ty.wrap(operand) != operand {
                    self.rely(Ruling::Narrowing, Some(expr));
                }
                Value::Integer(expr.ty.wrap(operand))
            }
            (Form::Conditional, [condition, then, otherwise]) => {
                let chosen = if self.holds(condition)? { then } else { otherwise };
                self.value(chosen)?
            }
            (Form::Call, operands) => self.invoke(operands)?,
            (Form::Length, [array]) => Value::Integer(self.value(array)?.addresses().len() as i64),
            (Form::Clear(count), [array]) => {
                let addresses = self.value(array)?.addresses();
                if addresses.len() < *count as usize {
                    return Err(Stop::Unfit);
                }
                self.spend(*count as usize / 8)?;
                addresses.take(*count as usize).for_each(|address| self.memory.set(address, Value::Integer(0)));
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
                let start = self.memory.mark();
                let addresses = self.value(array)?.addresses();
                let middle = self.memory.mark();
                let index = self.integer(index)?;
                self.note_order(&[start, middle]);
                usize::try_from(index).ok().and_then(|index| addresses.clone().nth(index)).ok_or_else(|| {
                    let error = self.failed_check(Ruling::IndexCheck, place, &[index, addresses.len() as i64]);
                    if self.program.dialect.always_checks_indices || self.program.bounds_checks {
                        error
                    } else {
                        Stop::Unfit
                    }
                })
            }
            _ => unreachable!("not a place"),
        }
    }

    #[inline]
    pub(super) fn load(&mut self, address: usize, place: &'p Expr) -> Step<'p, Value> {
        match self.memory.get(address) {
            unset @ (Value::Undefined | Value::Unset(_)) => self.load_unset(unset, place),
            value => Ok(value),
        }
    }

    #[cold]
    fn load_unset(&mut self, unset: Value, place: &'p Expr) -> Step<'p, Value> {
        let Value::Unset(ruling) = unset else {
            self.rely(Ruling::ZeroedLocal, Some(place));
            return Err(Stop::Unfit);
        };
        self.rely(ruling, Some(place));
        Ok(Value::Integer(0))
    }

    fn construct(&mut self, expr: &'p Expr) -> Step<'p, Value> {
        match (&expr.form, expr.operands.as_slice()) {
            (Form::DefaultArray, [length]) => {
                let length = self.length(length)?;
                self.allocate(length, if expr.ty.element().is_scalar() { Value::Integer(0) } else { Value::Null })
            }
            (Form::ComputedArray(name), [length, element]) => {
                let length = self.length(length)?;
                let array = self.allocate(length, Value::Undefined)?;
                for (index, address) in (0..).zip(array.addresses()) {
                    self.memory.set(name.id, Value::Integer(index));
                    let value = self.value(element)?;
                    self.memory.set(address, value);
                }
                Ok(array)
            }
            (Form::ListedArray, elements) => self.gather(0.., elements),
            (Form::NewStruct(fields), values) => self.gather(fields.iter().copied(), values),
            _ => unreachable!("an expression has the wrong number of operands"),
        }
    }

    fn length(&mut self, length: &'p Expr) -> Step<'p, usize> {
        let value = self.integer(length)?;
        usize::try_from(value).map_err(|_| self.failed_check(Ruling::LengthCheck, length, &[value]))
    }

    /// Evaluates from left to right. Unless that order `is_guaranteed`, notes whether it mattered.
    fn values(&mut self, exprs: &'p [Expr], is_guaranteed: bool) -> Step<'p, Vec<Value>> {
        let (mut values, mut marks) = (Vec::with_capacity(exprs.len()), Vec::new());
        for expr in exprs {
            if self.watch == Watch::Audit && !is_guaranteed {
                marks.push(self.memory.mark());
            }
            values.push(self.value(expr)?);
        }
        self.note_order(&marks);
        Ok(values)
    }

    fn gather(&mut self, positions: impl Iterator<Item = usize>, values: &'p [Expr]) -> Step<'p, Value> {
        let cells = self.allocate(values.len(), Value::Undefined)?;
        for (position, value) in positions.zip(self.values(values, false)?) {
            self.memory.set(cells.addresses().start + position, value);
        }
        Ok(cells)
    }

    pub(super) fn allocate(&mut self, length: usize, fill: Value) -> Step<'p, Value> {
        self.spend(length / 8)?;
        Ok(self.memory.allocate(length, fill))
    }

    fn invoke(&mut self, operands: &'p [Expr]) -> Step<'p, Value> {
        let values = self.values(operands, self.program.dialect.guarantees.arguments_in_order)?;
        match values[0] {
            Value::Function(id) => self.call(id, &values[1..]),
            Value::Builtin(builtin) => self.call_builtin(builtin, &values[1..]),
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
                let array = self.allocate(text.len(), Value::Undefined)?;
                for (address, byte) in array.addresses().zip(text.bytes()) {
                    self.memory.set(address, Value::Integer(byte.into()));
                }
                Ok(array)
            }
            Builtin::StringOfArray => {
                let text: String =
                    first.addresses().map(|cell| char::from(self.memory.get(cell).integer() as u8)).collect();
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
