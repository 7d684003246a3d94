//! A formula as a tree, and its values in f64.

use std::f64::consts::{E, PI};

use crate::Exact;

/// A real function of x and y.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Expression {
    /// The rational that was typed, and its nearest `f64`.
    Number(Exact, f64),
    Pi,
    E,
    X,
    Y,
    Unary(Unary, Box<Self>),
    Binary(Binary, Box<[Self; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Unary {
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

/// A comparison is 1 where it holds, and 0 elsewhere.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Binary {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Hypot,
    Atan2,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

/// Each function under its own name first, and then under NumPy's.
pub(super) const FUNCTIONS: [(&str, Unary); 23] = [
    ("abs", Unary::Abs),
    ("sqrt", Unary::Sqrt),
    ("exp", Unary::Exp),
    ("log", Unary::Log),
    ("ln", Unary::Log),
    ("log10", Unary::Log10),
    ("sin", Unary::Sin),
    ("cos", Unary::Cos),
    ("tan", Unary::Tan),
    ("asin", Unary::Asin),
    ("acos", Unary::Acos),
    ("atan", Unary::Atan),
    ("sinh", Unary::Sinh),
    ("cosh", Unary::Cosh),
    ("tanh", Unary::Tanh),
    ("sech", Unary::Sech),
    ("sign", Unary::Sign),
    ("floor", Unary::Floor),
    ("ceil", Unary::Ceil),
    ("round", Unary::Round),
    ("arcsin", Unary::Asin),
    ("arccos", Unary::Acos),
    ("arctan", Unary::Atan),
];
pub(super) const FUNCTIONS_OF_TWO: [(&str, Binary); 7] = [
    ("min", Binary::Min),
    ("max", Binary::Max),
    ("hypot", Binary::Hypot),
    ("atan2", Binary::Atan2),
    ("minimum", Binary::Min),
    ("maximum", Binary::Max),
    ("arctan2", Binary::Atan2),
];
pub(super) const COMPARISONS: [(&str, Binary); 4] = [
    ("<=", Binary::AtMost),
    (">=", Binary::AtLeast),
    ("<", Binary::Less),
    (">", Binary::Greater),
];
pub(super) const SUMS: [(&str, Binary); 2] = [("+", Binary::Add), ("-", Binary::Subtract)];
pub(super) const PRODUCTS: [(&str, Binary); 2] = [("*", Binary::Multiply), ("/", Binary::Divide)];
pub(super) const POWERS: [(&str, Binary); 2] = [("^", Binary::Power), ("**", Binary::Power)];

impl Unary {
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sqrt => a.sqrt(),
            Self::Exp => a.exp(),
            Self::Log => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
            Self::Sech => 1.0 / a.cosh(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
        }
    }
}

impl Binary {
    /// A NaN must reach the caller, where `f64::min` and a comparison would drop it.
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide => a / b,
            _ if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Power if b == 2.0 => a * a,
            Self::Power => a.powf(b),
            Self::Min => a.min(b),
            Self::Max => a.max(b),
            Self::Hypot => a.hypot(b),
            Self::Atan2 => a.atan2(b),
            Self::Less => (a < b).into(),
            Self::AtMost => (a <= b).into(),
            Self::Greater => (a > b).into(),
            Self::AtLeast => (a >= b).into(),
        }
    }
}

impl Expression {
    pub fn has_x(&self) -> bool {
        self.has(&Self::X)
    }

    pub fn has_y(&self) -> bool {
        self.has(&Self::Y)
    }

    fn has(&self, leaf: &Self) -> bool {
        match self {
            Self::Unary(_, inner) => inner.has(leaf),
            Self::Binary(_, pair) => pair.iter().any(|side| side.has(leaf)),
            _ => self == leaf,
        }
    }

    pub fn at(&self, x: f64, y: f64) -> f64 {
        match self {
            Self::Number(_, rounded) => *rounded,
            Self::Pi => PI,
            Self::E => E,
            Self::X => x,
            Self::Y => y,
            Self::Unary(function, inner) => function.apply(inner.at(x, y)),
            Self::Binary(operator, pair) => operator.apply(pair[0].at(x, y), pair[1].at(x, y)),
        }
    }
}
