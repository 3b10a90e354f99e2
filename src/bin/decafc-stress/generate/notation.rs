//! Rust's operators on expressions, so that a shape reads like the code that it writes.

use std::ops;

use crate::tree::{Expr, Form, Operator, Type};

/// What can stand to the right of an operator. It takes the type of what stands to the left.
pub trait Operand {
    fn into_expr(self, ty: &Type) -> Expr;
}

impl Operand for i64 {
    fn into_expr(self, ty: &Type) -> Expr {
        Expr::constant(ty, self)
    }
}

impl Operand for Expr {
    fn into_expr(self, ty: &Type) -> Expr {
        if ty.is_integer() { self.cast(ty) } else { self }
    }
}

impl Operand for &Expr {
    fn into_expr(self, ty: &Type) -> Expr {
        self.clone().into_expr(ty)
    }
}

impl Expr {
    /// Leaves out what a person would: adding 0, and multiplying by 1.
    pub fn apply(&self, operator: Operator, right: impl Operand) -> Self {
        let (left, right) = (self.clone(), right.into_expr(&self.ty));
        match (operator, &right.form) {
            (Operator::Add, Form::Constant(value)) => left.plus(*value),
            (Operator::Subtract, Form::Constant(value)) => left.plus(value.wrapping_neg()),
            (Operator::Multiply, Form::Constant(1)) => left,
            _ => left.binary(operator, right),
        }
    }

    pub fn cell(&self, index: &Self) -> Self {
        self.clone().at(index.clone())
    }

    pub fn below(&self, right: impl Operand) -> Self {
        self.apply(Operator::Less, right)
    }

    pub fn above(&self, right: impl Operand) -> Self {
        self.apply(Operator::Greater, right)
    }

    pub fn at_most(&self, right: impl Operand) -> Self {
        self.apply(Operator::LessOrEqual, right)
    }

    pub fn at_least(&self, right: impl Operand) -> Self {
        self.apply(Operator::GreaterOrEqual, right)
    }

    pub fn equals(&self, right: impl Operand) -> Self {
        self.apply(Operator::Equal, right)
    }

    pub fn differs(&self, right: impl Operand) -> Self {
        self.apply(Operator::Unequal, right)
    }
}

macro_rules! overload {
    ($($trait:ident $method:ident $operator:ident),*) => {$(
        impl<R: Operand> ops::$trait<R> for &Expr {
            type Output = Expr;

            fn $method(self, right: R) -> Expr {
                self.apply(Operator::$operator, right)
            }
        }

        impl<R: Operand> ops::$trait<R> for Expr {
            type Output = Expr;

            fn $method(self, right: R) -> Expr {
                self.apply(Operator::$operator, right)
            }
        }
    )*};
}

overload!(Add add Add, Sub sub Subtract, Mul mul Multiply, Div div Divide, Rem rem Remainder);

impl ops::Neg for &Expr {
    type Output = Expr;

    fn neg(self) -> Expr {
        self.clone().unary(Form::Negate)
    }
}

impl ops::Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        self.unary(Form::Not)
    }
}
