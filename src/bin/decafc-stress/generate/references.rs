//! Oat's reference types, and expressions that have them.

use super::intervals::Interval;
use super::scope::Binding;
use super::{Expressions, Generator, require};
use crate::tree::{Builtin, Expr, Form, Shape, Signature, Type};

/// Longer arrays are not written out element by element.
const LONGEST_LISTED: i64 = 8;

const REFERENCES: &Expressions = &[
    (3, Generator::new_literal),
    (14, Generator::alias),
    (6, Generator::read),
    (3, Generator::call_giving),
    (4, Generator::new_array),
    (6, Generator::new_text),
];

const REFERENCE_LEAVES: &Expressions = &[(1, Generator::new_literal), (20, Generator::alias)];

impl Generator {
    /// Chooses few enough types that variables often share one, and so may be aliases.
    pub(super) fn plan_references(&mut self) {
        let row = Type::array(Type::I64, self.sizes[0]);
        if !self.dialect.has_structs {
            self.reference_types = vec![row.clone(), row.clone(), Type::array(row, 2), Type::Text];
            return;
        }
        let mut width = 0;
        for id in 0..self.dice.among(2..=3) as usize {
            // Structs of the same width are subtypes of one another.
            width += self.dice.among(i64::from(id == 0)..=3) as usize;
            self.program.structs.push(Shape { id, width });
        }
        let structs: Vec<Type> = self.program.structs.iter().map(|shape| Type::Struct(*shape)).collect();
        let pointer = self.plan_pointer_targets(&structs);
        let mut types = vec![row.clone(), row.clone(), Type::array(row, 2), Type::Text, pointer];
        types.extend(self.dice.any(&self.pointer_targets).map(|target| target.ty.clone()));
        types.push(self.dice.pick(&types).nullable());
        types.extend(structs.iter().map(|ty| ty.clone().nullable()));

        for field in 0..width {
            // A struct that had to contain itself could never be built.
            let complete = self.program.structs.iter().filter(|shape| shape.width <= field).copied().map(Type::Struct);
            let reference = self.dice.any(types.iter().cloned().chain(complete)).filter(|_| self.dice.percent(45));
            self.program.fields.push(reference.unwrap_or_else(|| self.scalar_type()));
        }
        let element = self.dice.pick(&structs);
        types.push(Type::array(if self.dice.percent(50) { element.nullable() } else { element }, 3));
        types.push(Type::array(self.dice.pick(&types[3..]), 2));
        self.reference_types = [types, structs.clone(), structs].concat();
    }

    /// Names the first functions of the program, and returns a type that they all fit.
    fn plan_pointer_targets(&mut self, structs: &[Type]) -> Type {
        let (narrowest, widest) = (&structs[0], &structs[structs.len() - 1]);
        let Signature { mut parameters, mut result } = self.signature();
        let takes_struct = !parameters.is_empty() && self.dice.percent(50);
        if takes_struct {
            parameters[0] = widest.clone();
        }
        let gives_struct = self.dice.percent(20);
        if gives_struct {
            result = narrowest.clone();
        }
        for id in 0..self.dice.among(1..=3) as usize {
            let mut parameters = parameters.clone();
            if takes_struct {
                parameters[0] = self.dice.pick(structs);
            }
            let result = if gives_struct { self.dice.pick(structs) } else { result.clone() };
            self.pointer_targets.push(Expr::new(Type::function(parameters, result), Form::Function(id), []));
        }
        self.pointer_targets.push(Expr::builtin(self.dice.pick(&[Builtin::StringOfInt, Builtin::LengthOfString])));
        Type::function(parameters, result)
    }

    pub(super) fn reference(&mut self, ty: &Type, depth: u32) -> Expr {
        self.expression_from(if depth == 0 { REFERENCE_LEAVES } else { REFERENCES }, ty, depth.saturating_sub(1))
    }

    fn alias(&mut self, ty: &Type, _: u32) -> Option<Expr> {
        self.variable(&|other| other.fits(ty))
    }

    fn new_literal(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        if ty.is_array() && ty.length() > LONGEST_LISTED {
            return self.new_array(ty, depth).or_else(|| Some(self.default_array(ty)));
        }
        Some(self.literal(ty, depth.min(1), Self::expression))
    }

    /// A form that a global's initialiser may have too, provided that what `part` makes may.
    pub(super) fn literal(&mut self, ty: &Type, depth: u32, part: fn(&mut Self, &Type, u32) -> Expr) -> Expr {
        let part_depth = depth.saturating_sub(1);
        match ty {
            Type::Nullable(inner) if depth > 0 && self.dice.percent(50) => part(self, inner, depth),
            Type::Nullable(_) => Expr::new(ty.clone(), Form::Null, []),
            Type::Text => {
                let letters = (0..self.dice.among(1..=6)).map(|_| char::from(b'a' + self.dice.among(0..=25) as u8));
                Expr::new(Type::Text, Form::Text(letters.collect::<String>().into()), [])
            }
            Type::Array(element, length) => {
                let elements: Vec<_> = (0..*length).map(|_| part(self, element, part_depth)).collect();
                Expr::new(ty.clone(), Form::ListedArray, elements)
            }
            Type::Struct(least) => {
                let subtypes = self.program.structs.iter().filter(|shape| shape.width >= least.width).copied();
                let shape = self.dice.any(subtypes).filter(|_| depth > 0).unwrap_or(*least);
                let order = self.dice.shuffled((0..shape.width).collect());
                let types: Vec<_> = order.iter().map(|&field| self.program.fields[field].clone()).collect();
                let values: Vec<_> = types.iter().map(|ty| part(self, ty, part_depth)).collect();
                Expr::new(Type::Struct(shape), Form::NewStruct(order), values)
            }
            _ => {
                let targets = self.pointer_targets.iter().filter(|target| target.ty.fits(ty));
                self.dice.any(targets).expect("every pointer type has a target").clone()
            }
        }
    }

    /// An array whose length is computed, and may be more than its type promises.
    pub(super) fn new_array(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        let Type::Array(element, least) = ty else { return None };
        require(self.affordable(10) >= *least)?;
        let lengths = match self.takes_chance() && !self.style.is_portable {
            true => Interval { low: -1, count: least + 2 },
            false => Interval { low: *least, count: self.dice.pick(&[1, 1, 4]) },
        };
        let length =
            if lengths.count == 1 { self.exactly(&Type::I64, *least) } else { self.within(&Type::I64, lengths, 1) };
        let has_default = element.is_scalar() || matches!(**element, Type::Nullable(_));
        if has_default && (self.dice.percent(30) || !self.dialect.has_structs) {
            return Some(Expr::new(ty.clone(), Form::DefaultArray, [length]));
        }
        require(self.dialect.has_structs)?;
        let (index, outer) = (self.fresh_name('i'), self.position);
        self.position.repeats *= lengths.high();
        let value = self.scoped(|this| {
            this.scope.push(Binding::within(Expr::variable(index, &Type::I64), Interval::below(lengths.high())));
            this.expression(element, depth)
        });
        self.position = outer;
        Some(Expr::new(ty.clone(), Form::ComputedArray(index), [length, value]))
    }

    fn new_text(&mut self, ty: &Type, depth: u32) -> Option<Expr> {
        require(*ty == Type::Text)?;
        self.spend(20);
        Some(match self.dice.among(1..=3) {
            1 => Expr::builtin(Builtin::StringOfInt).call([self.expression(&Type::I64, depth)]),
            // One side is a literal, so that a loop cannot double a string at each trip.
            2 => {
                let halves = vec![self.expression(ty, depth), self.new_literal(ty, 0)?];
                Expr::builtin(Builtin::StringCat).call(self.dice.shuffled(halves))
            }
            _ => {
                let (length, lower_case) = (self.dice.among(1..=4), Interval { low: b'a'.into(), count: 26 });
                let letters: Vec<_> = (0..length).map(|_| self.within(&Type::I64, lower_case, depth)).collect();
                let bytes = Expr::new(Type::array(Type::I64, length), Form::ListedArray, letters);
                Expr::builtin(Builtin::StringOfArray).call([bytes])
            }
        })
    }
}
