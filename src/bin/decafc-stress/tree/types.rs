//! The types of all four languages.

use std::sync::Arc;

#[derive(Clone, PartialEq)]
pub enum Type {
    Void,
    Bool,
    I32,
    I64,
    Text,
    /// The element type, and a length that the generator can count on. An Oat array may be longer.
    Array(Arc<Type>, i64),
    Struct(Shape),
    Function(Arc<Signature>),
    Nullable(Arc<Type>),
}

/// A struct. Its fields are the first `width` of the program's one list, so a wider struct is always a subtype.
#[derive(Clone, Copy, PartialEq)]
pub struct Shape {
    pub id: usize,
    pub width: usize,
}

#[derive(Clone, PartialEq)]
pub struct Signature {
    pub parameters: Vec<Type>,
    pub result: Type,
}

impl Type {
    pub fn array(element: Type, length: i64) -> Self {
        Self::Array(Arc::new(element), length)
    }

    pub fn function(parameters: Vec<Type>, result: Type) -> Self {
        Self::Function(Arc::new(Signature { parameters, result }))
    }

    pub fn nullable(self) -> Self {
        Self::Nullable(Arc::new(self))
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::I32 | Self::I64)
    }

    pub fn is_scalar(&self) -> bool {
        matches!(self, Self::Bool | Self::I32 | Self::I64)
    }

    pub fn is_array(&self) -> bool {
        matches!(self, Self::Array(..))
    }

    pub fn is_scalar_array(&self) -> bool {
        self.is_array() && self.element().is_scalar()
    }

    pub fn element(&self) -> &Type {
        let Self::Array(element, _) = self else { unreachable!("only arrays have elements") };
        element
    }

    pub fn length(&self) -> i64 {
        let Self::Array(_, length) = self else { unreachable!("only arrays have a length") };
        *length
    }

    pub fn signature(&self) -> &Signature {
        let Self::Function(signature) = self else { unreachable!("only functions have a signature") };
        signature
    }

    pub fn non_null(&self) -> &Type {
        if let Self::Nullable(inner) = self { inner } else { self }
    }

    pub fn bits(&self) -> u32 {
        if matches!(self, Self::I32) { 32 } else { 64 }
    }

    pub fn largest(&self) -> i64 {
        i64::MAX >> (64 - self.bits())
    }

    pub fn smallest(&self) -> i64 {
        !self.largest()
    }

    /// Truncates to this type. An integer of either width is held sign-extended.
    pub fn wrap(&self, value: i64) -> i64 {
        if matches!(self, Self::I32) { i64::from(value as i32) } else { value }
    }

    /// Whether a value of this type may stand where `wanted` is expected.
    pub fn fits(&self, wanted: &Type) -> bool {
        match (self, wanted) {
            (_, Self::Nullable(inner)) => self.non_null().fits(inner),
            (Self::Array(element, length), Self::Array(other, least)) => element == other && length >= least,
            (Self::Struct(shape), Self::Struct(other)) => shape.width >= other.width,
            (Self::Function(given), Self::Function(other)) => {
                given.result.fits(&other.result)
                    && given.parameters.len() == other.parameters.len()
                    && other.parameters.iter().zip(&given.parameters).all(|(argument, taken)| argument.fits(taken))
            }
            _ => self == wanted,
        }
    }
}
