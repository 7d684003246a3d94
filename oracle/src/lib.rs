//! Scattering matrices of the Dirac and Klein–Gordon waveguides, to any number of proven digits.
//!
//! This is the arbitrary-precision half of `edgewave`, which reads problem files and fixes the
//! conventions; most programs will want that crate. The two share no numerical code. The entry point
//! is [`solve`], and `docs/proof.md` in the repository gives the argument behind its digits.
//!
//! The crate links GMP, MPFR and MPC through [`rug`]; all four are under the LGPL.

mod error;
mod problem;

mod ball;
mod decimal;
mod matrix;

mod guide;

mod born;
mod formula;
mod scatter;

mod budget;
mod job;
mod solver;

pub mod reconstruct;

#[cfg(test)]
mod containment;
#[cfg(test)]
mod testing;

pub use decimal::Decimal;
pub use error::Error;
pub use formula::{Binary, Expression, FormulaTerm, Unary};
pub use problem::{Mode, Model, Problem, Profile, Quantity, Term};
pub use rug;
pub use solver::{Matrix, estimate, estimate_formulas, solve, solve_formulas};
