//! Oat's types, interned so that equal types have equal numbers, and the subtype relation on them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::front::lex::names::Name;
use crate::front::lex::token::Ident;
use crate::ir::{DataType, Region};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Type(u32);

impl Type {
    pub const INT: Self = Self(0);
    pub const BOOL: Self = Self(1);
    pub const VOID: Self = Self(2);
    pub const STRING: Self = Self(3);
    /// The type of what has been reported as wrong. It fits everywhere, so that no other error follows.
    pub const UNKNOWN: Self = Self(4);
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Shape {
    Primitive(&'static str),
    /// An index into [`Types::structs`].
    Struct(u32),
    Array(Type),
    Nullable(Type),
    Function(Arc<[Type]>, Type),
}

#[derive(Clone)]
pub struct Struct {
    pub ident: Ident,
    pub name: String,
    pub fields: Vec<Field>,
    pub slots: FxHashMap<Name, usize>,
}

#[derive(Clone)]
pub struct Field {
    pub ident: Ident,
    pub name: String,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Types {
    shapes: Vec<Shape>,
    numbers: FxHashMap<Shape, Type>,
    pub structs: Vec<Struct>,
}

/// Regions below this key hold array elements. The keys of fields and globals are their names, which start here,
/// after the keywords.
const ELEMENT_REGIONS: u32 = 17;

impl Types {
    pub fn new() -> Self {
        let shapes = ["int", "bool", "void", "string", "?"].map(Shape::Primitive).into();
        Self { shapes, numbers: FxHashMap::default(), structs: Vec::new() }
    }

    pub fn intern(&mut self, shape: Shape) -> Type {
        let is_unknown = match &shape {
            Shape::Array(inner) | Shape::Nullable(inner) => *inner == Type::UNKNOWN,
            Shape::Function(parameters, result) => *result == Type::UNKNOWN || parameters.contains(&Type::UNKNOWN),
            _ => false,
        };
        if is_unknown {
            return Type::UNKNOWN;
        }
        *self.numbers.entry(shape).or_insert_with_key(|shape| {
            self.shapes.push(shape.clone());
            Type(self.shapes.len() as u32 - 1)
        })
    }

    pub fn shape(&self, ty: Type) -> &Shape {
        &self.shapes[ty.0 as usize]
    }

    #[inline]
    pub fn is_subtype(&self, sub: Type, sup: Type) -> bool {
        sub == sup || self.is_proper_subtype(sub, sup)
    }

    fn is_proper_subtype(&self, sub: Type, sup: Type) -> bool {
        match (self.shape(sub), self.shape(sup)) {
            _ if sub == Type::UNKNOWN || sup == Type::UNKNOWN => true,
            (&Shape::Nullable(sub), &Shape::Nullable(sup)) => self.is_subtype(sub, sup),
            (_, &Shape::Nullable(sup)) => self.is_subtype(sub, sup),
            (&Shape::Struct(sub), &Shape::Struct(sup)) => self.missing_field(sub, sup).is_none(),
            (Shape::Function(sub_parameters, sub_result), Shape::Function(sup_parameters, sup_result)) => {
                sub_parameters.len() == sup_parameters.len()
                    && sup_parameters.iter().zip(sub_parameters.iter()).all(|(&sup, &sub)| self.is_subtype(sup, sub))
                    && self.is_subtype(*sub_result, *sup_result)
            }
            _ => false,
        }
    }

    /// The first field of struct `sup` that `sub` does not have in the same place, and that place.
    fn missing_field(&self, sub: u32, sup: u32) -> Option<(usize, &Field)> {
        let own = &self.structs[sub as usize].fields;
        let is_missing = |&(slot, field): &(usize, &Field)| {
            own.get(slot).is_none_or(|own| own.ident.name != field.ident.name || own.ty != field.ty)
        };
        self.structs[sup as usize].fields.iter().enumerate().find(is_missing)
    }

    /// Why `sub` is not a subtype of `sup`, where that is not plain to see.
    pub fn explain(&self, sub: Type, sup: Type) -> Option<String> {
        let (sub_name, sup_name) = (self.quoted(sub), self.quoted(sup));
        let inner = |role: &str, sub, sup| {
            let reason = self.explain(sub, sup).map_or(String::new(), |reason| format!(": {reason}"));
            format!("{role}, and {} is not a subtype of {}{reason}", self.quoted(sub), self.quoted(sup))
        };
        match (self.shape(sub), self.shape(sup)) {
            (&Shape::Nullable(sub), &Shape::Nullable(sup)) => self.explain(sub, sup),
            (&Shape::Nullable(sub), _) => {
                self.is_subtype(sub, sup).then(|| format!("{sub_name} may be null: test it with `if?`"))
            }
            (_, &Shape::Nullable(sup)) => self.explain(sub, sup),
            (Shape::Array(_), Shape::Array(_)) => {
                Some("arrays are mutable, so their element types must be the same".to_owned())
            }
            (&Shape::Struct(sub), &Shape::Struct(sup)) => self.missing_field(sub, sup).map(|(slot, field)| {
                let field = format!("`{} {}`", self.name(field.ty), field.name);
                format!(
                    "{sub_name} must start with the fields of {sup_name}, but its field {} is not {field}",
                    slot + 1
                )
            }),
            (Shape::Function(own, _), Shape::Function(wanted, _)) if own.len() != wanted.len() => {
                Some("the functions take different numbers of arguments".to_owned())
            }
            (Shape::Function(own, own_result), Shape::Function(wanted, wanted_result)) => {
                Some(match wanted.iter().zip(own.iter()).position(|(&wanted, &own)| !self.is_subtype(wanted, own)) {
                    Some(at) => {
                        inner(&format!("parameter {} must accept all that callers pass", at + 1), wanted[at], own[at])
                    }
                    None => inner("the result must fit", *own_result, *wanted_result),
                })
            }
            _ => None,
        }
    }

    pub fn quoted(&self, ty: Type) -> String {
        format!("`{}`", self.name(ty))
    }

    /// The type in Oat's syntax. What is nested deeply is left out.
    pub fn name(&self, ty: Type) -> String {
        self.name_within(ty, 12)
    }

    fn name_within(&self, ty: Type, depth: u32) -> String {
        let name = |ty| self.name_within(ty, depth - 1);
        let operand =
            |ty| if matches!(self.shape(ty), Shape::Function(..)) { format!("({})", name(ty)) } else { name(ty) };
        match self.shape(ty) {
            Shape::Primitive(name) => (*name).to_owned(),
            Shape::Struct(index) => self.structs[*index as usize].name.clone(),
            _ if depth == 0 => "...".to_owned(),
            Shape::Array(element) => operand(*element) + "[]",
            Shape::Nullable(reference) => operand(*reference) + "?",
            Shape::Function(parameters, result) => {
                format!(
                    "({}) -> {}",
                    parameters.iter().map(|&ty| name(ty)).collect::<Vec<_>>().join(", "),
                    name(*result)
                )
            }
        }
    }

    /// Where arrays of `element` keep their elements. Arrays are invariant, so those of other types are apart. The
    /// key follows the type's structure, since its number depends on what a thread has seen.
    pub fn element_region(&self, mut element: Type) -> Region {
        let mut depth = 0;
        let base = loop {
            match *self.shape(element) {
                Shape::Array(inner) | Shape::Nullable(inner) => (element, depth) = (inner, depth + 1),
                Shape::Primitive(_) if depth == 0 => return Region::shared(element.0),
                Shape::Struct(index) => break 1 + index,
                _ => break 0,
            }
        };
        Region::shared(Type::UNKNOWN.0 + (5 * base + depth) % (ELEMENT_REGIONS - Type::UNKNOWN.0))
    }

    /// How a debugger should show a value.
    pub fn data_type(&self, ty: Type) -> DataType {
        match *self.shape(ty) {
            _ if ty == Type::BOOL => DataType::Boolean { bytes: 8 },
            _ if ty == Type::STRING => DataType::String,
            Shape::Primitive(_) => DataType::Integer { name: "int", bytes: 8 },
            Shape::Struct(index) => DataType::Record(index),
            Shape::Array(element) => {
                DataType::CountedArray { name: self.name(ty), element: Box::new(self.data_type(element)) }
            }
            Shape::Nullable(reference) => self.data_type(reference),
            Shape::Function(..) => DataType::Code,
        }
    }
}

/// Where a global or a field of this name is. A field keeps its name in every subtype.
pub fn named_region(name: Name) -> Region {
    Region::shared(name.index() as u32)
}
