//! Expressions, and shorthand for building them.

use std::rc::Rc;

use super::{Name, Type};

/// Operands are kept in one list, in the order of their evaluation, so that a walk needs no case for each form.
#[derive(Clone)]
pub struct Expr {
    /// Exactly the type that the language's own rules give it.
    pub ty: Type,
    pub form: Form,
    pub operands: Vec<Expr>,
}

#[derive(Clone, PartialEq)]
pub enum Form {
    /// An integer, or a truth value as 0 or 1.
    Constant(i64),
    /// An `int` that is written as a character literal.
    Character(u8),
    Text(Rc<str>),
    Null,
    Variable(Name),
    Function(usize),
    Builtin(Builtin),
    Negate,
    Not,
    Complement,
    Cast,
    Binary(Operator),
    /// Operands: the condition and two alternatives.
    Conditional,
    /// Operands: the callee and its arguments.
    Call,
    /// Operands: the array and the index.
    Element,
    Length,
    Field(usize),
    /// Operand: the length. This is also how a Decaf array is declared.
    DefaultArray,
    /// Operands: the elements.
    ListedArray,
    /// Operands: the length, and the element at the named index.
    ComputedArray(Name),
    /// The field that each operand initialises.
    NewStruct(Vec<usize>),
    /// Has the C library's `memset` zero this many elements of the operand.
    Clear(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    ShiftRightSigned,
    BitAnd,
    BitOr,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    And,
    Or,
}

impl Operator {
    pub const ORDERINGS: [Self; 4] = [Self::Less, Self::LessOrEqual, Self::Greater, Self::GreaterOrEqual];
    pub const EQUALITIES: [Self; 2] = [Self::Equal, Self::Unequal];

    /// The comparison that means the same with its operands exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            symmetric => symmetric,
        }
    }
}

/// Oat's functions on strings.
#[derive(Clone, Copy, PartialEq)]
pub enum Builtin {
    StringOfInt,
    StringCat,
    LengthOfString,
    ArrayOfString,
    StringOfArray,
}

impl Expr {
    pub fn new(ty: Type, form: Form, operands: impl Into<Vec<Expr>>) -> Self {
        Self { ty, form, operands: operands.into() }
    }

    pub fn constant(ty: &Type, value: i64) -> Self {
        Self::new(ty.clone(), Form::Constant(ty.wrap(value)), [])
    }

    pub fn variable(name: Name, ty: &Type) -> Self {
        Self::new(ty.clone(), Form::Variable(name), [])
    }

    pub fn builtin(builtin: Builtin) -> Self {
        let bytes = Type::array(Type::I64, 1);
        let ty = match builtin {
            Builtin::StringOfInt => Type::function(vec![Type::I64], Type::Text),
            Builtin::StringCat => Type::function(vec![Type::Text, Type::Text], Type::Text),
            Builtin::LengthOfString => Type::function(vec![Type::Text], Type::I64),
            Builtin::ArrayOfString => Type::function(vec![Type::Text], bytes),
            Builtin::StringOfArray => Type::function(vec![bytes], Type::Text),
        };
        Self::new(ty, Form::Builtin(builtin), [])
    }

    pub fn unary(self, form: Form) -> Self {
        Self::new(self.ty.clone(), form, [self])
    }

    pub fn binary(self, operator: Operator, right: Self) -> Self {
        let compares = Operator::ORDERINGS.contains(&operator) || Operator::EQUALITIES.contains(&operator);
        let ty = if compares { Type::Bool } else { self.ty.clone() };
        Self::new(ty, Form::Binary(operator), [self, right])
    }

    /// [`Self::binary`] with a constant on the right.
    pub fn with(self, operator: Operator, right: i64) -> Self {
        let right = Self::constant(&self.ty, right);
        self.binary(operator, right)
    }

    /// Adds a constant the way a person would write it.
    pub fn plus(self, offset: i64) -> Self {
        match (&self.form, offset) {
            (Form::Constant(value), _) => Self::constant(&self.ty, value.wrapping_add(offset)),
            (_, 0) => self,
            (_, 1..) => self.with(Operator::Add, offset),
            _ => self.with(Operator::Subtract, offset.wrapping_neg()),
        }
    }

    pub fn cast(self, ty: &Type) -> Self {
        if self.ty == *ty { self } else { Self::new(ty.clone(), Form::Cast, [self]) }
    }

    pub fn at(self, index: Self) -> Self {
        Self::new(self.ty.element().clone(), Form::Element, [self, index])
    }

    pub fn call(self, arguments: impl IntoIterator<Item = Self>) -> Self {
        let result = self.ty.signature().result.clone();
        Self::new(result, Form::Call, [self].into_iter().chain(arguments).collect::<Vec<_>>())
    }

    /// Whether this node, leaving its operands aside, can have an effect or fail a check.
    pub fn is_hazard(&self) -> bool {
        match (&self.form, self.operands.as_slice()) {
            (Form::Binary(Operator::Divide | Operator::Remainder), [_, divisor]) => {
                !matches!(divisor.form, Form::Constant(1..))
            }
            (form, _) => matches!(form, Form::Call | Form::Element),
        }
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        1 + self.operands.iter().map(Self::size).sum::<usize>()
    }
}
