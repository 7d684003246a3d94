//! Formulas that depend on y only through one u = a(x)·y + b(x), such as a ridge that winds.
//!
//! Such a formula has no values but those for all real u. With u as the variable, intervals no longer
//! count x and y twice, and growth in u cancels exactly, as in eᵘ/(1 + eᵘ).

use super::expression::{Binary, Expression, Unary};

/// The degree in y, if the expression is plainly a polynomial of degree 0 or 1 in it.
fn degree(expression: &Expression) -> Option<u8> {
    let degree = match expression {
        Expression::Y => 1,
        Expression::Unary(Unary::Negate, inner) => degree(inner)?,
        Expression::Unary(_, inner) => 2 * degree(inner)?,
        Expression::Binary(function, pair) => {
            match (function, degree(&pair[0])?, degree(&pair[1])?) {
                (Binary::Add | Binary::Subtract, a, b) => a.max(b),
                (Binary::Multiply, a, b) => a + b,
                (Binary::Divide, a, b) => a + 2 * b,
                (_, a, b) => 2 * (a + b),
            }
        }
        _ => 0,
    };
    (degree <= 1).then_some(degree)
}

/// The expression with `replacement` for each outermost part that `is_wanted`.
fn replaced<'a>(
    expression: &'a Expression,
    replacement: &Expression,
    is_wanted: &mut impl FnMut(&'a Expression) -> bool,
) -> Expression {
    if is_wanted(expression) {
        return replacement.clone();
    }
    let mut inside = |inner| replaced(inner, replacement, is_wanted);
    match expression {
        Expression::Unary(function, inner) => function.of(inside(inner)),
        Expression::Binary(function, pair) => function.of(inside(&pair[0]), inside(&pair[1])),
        leaf => leaf.clone(),
    }
}

/// The formula with y in place of u, and u at y = 1, which is analytic in x just where u is.
pub(super) fn straightened(expression: &Expression) -> Option<[Expression; 2]> {
    let mut parts = Vec::new();
    let straight = replaced(expression, &Expression::Y, &mut |part| {
        (degree(part) == Some(1))
            .then(|| parts.push(part))
            .is_some()
    });
    let u = *parts.first()?;
    (*u != Expression::Y && parts.iter().all(|part| *part == u)).then(|| {
        let one = Expression::Number(1.into());
        [
            straight,
            replaced(u, &one, &mut |part| *part == Expression::Y),
        ]
    })
}
