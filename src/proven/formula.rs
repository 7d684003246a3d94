//! Formula terms, as the oracle takes them.

use edgewave_oracle as oracle;

use super::convert::rational;
use crate::problem::formula::{Binary, Expression, Unary};
use crate::{Error, FormulaTerm, Problem, Result};

/// The formula terms of a problem. Fails for one that is a closure.
pub(crate) fn formulas(problem: &Problem) -> Result<Vec<oracle::FormulaTerm>> {
    let converted = |(index, term): (usize, &FormulaTerm)| {
        let typed = term.expression().ok_or_else(|| {
            Error::input(format!(
                "formula term {} is a function, of which samples prove nothing; give the oracle \
                 the text of a formula",
                index + 1
            ))
        })?;
        Ok(oracle::FormulaTerm::new(
            term.pauli().index(),
            term.support().each_ref().map(rational),
            expression(typed),
        ))
    };
    (problem.formulas().iter().enumerate().map(converted)).collect()
}

fn expression(typed: &Expression) -> oracle::Expression {
    match typed {
        Expression::Number(value, _) => oracle::Expression::Number(rational(value)),
        Expression::Pi => oracle::Expression::Pi,
        Expression::E => oracle::Unary::Exp.of(oracle::Expression::Number(1.into())),
        Expression::X => oracle::Expression::X,
        Expression::Y => oracle::Expression::Y,
        Expression::Unary(function, inner) => unary(*function).of(expression(inner)),
        Expression::Binary(function, pair) => {
            binary(*function).of(expression(&pair[0]), expression(&pair[1]))
        }
    }
}

fn unary(function: Unary) -> oracle::Unary {
    match function {
        Unary::Negate => oracle::Unary::Negate,
        Unary::Abs => oracle::Unary::Abs,
        Unary::Sqrt => oracle::Unary::Sqrt,
        Unary::Exp => oracle::Unary::Exp,
        Unary::Log => oracle::Unary::Log,
        Unary::Log10 => oracle::Unary::Log10,
        Unary::Sin => oracle::Unary::Sin,
        Unary::Cos => oracle::Unary::Cos,
        Unary::Tan => oracle::Unary::Tan,
        Unary::Asin => oracle::Unary::Asin,
        Unary::Acos => oracle::Unary::Acos,
        Unary::Atan => oracle::Unary::Atan,
        Unary::Sinh => oracle::Unary::Sinh,
        Unary::Cosh => oracle::Unary::Cosh,
        Unary::Tanh => oracle::Unary::Tanh,
        Unary::Sech => oracle::Unary::Sech,
        Unary::Sign => oracle::Unary::Sign,
        Unary::Floor => oracle::Unary::Floor,
        Unary::Ceil => oracle::Unary::Ceil,
        Unary::Round => oracle::Unary::Round,
    }
}

fn binary(function: Binary) -> oracle::Binary {
    match function {
        Binary::Add => oracle::Binary::Add,
        Binary::Subtract => oracle::Binary::Subtract,
        Binary::Multiply => oracle::Binary::Multiply,
        Binary::Divide => oracle::Binary::Divide,
        Binary::Power => oracle::Binary::Power,
        Binary::Min => oracle::Binary::Min,
        Binary::Max => oracle::Binary::Max,
        Binary::Hypot => oracle::Binary::Hypot,
        Binary::Atan2 => oracle::Binary::Atan2,
        Binary::Less => oracle::Binary::Less,
        Binary::AtMost => oracle::Binary::AtMost,
        Binary::Greater => oracle::Binary::Greater,
        Binary::AtLeast => oracle::Binary::AtLeast,
    }
}
