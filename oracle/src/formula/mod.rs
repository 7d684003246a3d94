//! Formula terms, as Legendre polynomials in x times matrices in y, with a proven remainder.
//!
//! A [`Formula`] has been shown analytic and bounded for x in its support and all real y. For a
//! level N and a precision, an [`Expansion`] replaces the integrals over y by the trapezoid rule,
//! interpolates in x at each of its nodes, and compresses the samples to a few products. Bounds on
//! the formula at complex points bound the first two errors. `docs/proof-formulas.md` has the
//! argument.

mod arithmetic;
mod expression;
mod interval;
mod program;
mod ridge;
mod tail;

mod range;
mod region;

mod analytic;
mod chebyshev;
mod grid;
mod skeleton;

mod quadrature;

mod expansion;
mod spill;
#[cfg(test)]
mod tests;

pub(crate) use analytic::{Formula, outline};
pub(crate) use expansion::Expansion;
pub use expression::{Binary, Expression, FormulaTerm, Unary};
