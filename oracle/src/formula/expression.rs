//! Formulas as they are posed: trees with exact numbers.

use rug::Rational;

/// A real function of x and y.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Expression {
    /// An exact number.
    Number(Rational),
    /// π.
    Pi,
    /// The coordinate along the guide.
    X,
    /// The coordinate across it.
    Y,
    /// A function of one argument.
    Unary(Unary, Box<Self>),
    /// An operator, or a function of two arguments.
    Binary(Binary, Box<[Self; 2]>),
}

/// A function of one argument, with its usual meaning. `Round` takes halves away from zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Unary {
    Negate,
    Abs,
    Sqrt,
    Exp,
    Log,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
    Sech,
    Sign,
    Floor,
    Ceil,
    Round,
}

/// A function of two arguments. A comparison is 1 or 0, and `Atan2` takes the ordinate first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Min,
    Max,
    Hypot,
    Atan2,
}

impl Unary {
    /// The function of `argument`.
    pub fn of(self, argument: Expression) -> Expression {
        Expression::Unary(self, Box::new(argument))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Negate => "-",
            Self::Abs => "abs",
            Self::Sqrt => "sqrt",
            Self::Exp => "exp",
            Self::Log => "log",
            Self::Log10 => "log10",
            Self::Sin => "sin",
            Self::Cos => "cos",
            Self::Tan => "tan",
            Self::Asin => "asin",
            Self::Acos => "acos",
            Self::Atan => "atan",
            Self::Sinh => "sinh",
            Self::Cosh => "cosh",
            Self::Tanh => "tanh",
            Self::Sech => "sech",
            Self::Sign => "sign",
            Self::Floor => "floor",
            Self::Ceil => "ceil",
            Self::Round => "round",
        }
    }
}

impl Binary {
    /// The function of two arguments.
    pub fn of(self, first: Expression, second: Expression) -> Expression {
        Expression::Binary(self, Box::new([first, second]))
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Divide => "/",
            Self::Power => "^",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
            Self::Min => "min",
            Self::Max => "max",
            Self::Hypot => "hypot",
            Self::Atan2 => "atan2",
        }
    }
}

/// One term f(x, y)·σ of the potential, which is zero for x outside its support.
#[derive(Clone, Debug, PartialEq)]
pub struct FormulaTerm {
    pub(crate) pauli: usize,
    pub(crate) support: [Rational; 2],
    pub(crate) expression: Expression,
}

impl FormulaTerm {
    /// The term with the Pauli index `pauli`, from 0 (the identity) to 3.
    ///
    /// A solve needs f to be bounded for all y, and analytic at every point of the closed support.
    pub fn new(pauli: usize, support: [Rational; 2], expression: Expression) -> Self {
        Self {
            pauli,
            support,
            expression,
        }
    }
}
