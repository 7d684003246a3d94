//! Scattering matrices of the Dirac and Klein–Gordon waveguides, to any number of proven digits.
//!
//! This is the arbitrary-precision half of `edgewave`, which reads problem files and fixes the
//! conventions; most programs will want that crate. The two share no numerical code. [`solve`] proves
//! digits at a level N, and [`solve_physical`] those of the partial differential equation itself.
//! `docs/proof.md` in the repository gives the argument.
//!
//! The crate links GMP, MPFR and MPC through [`rug`]; all four are under the LGPL.

mod entries;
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

mod field;
mod gradient;
mod physical;

pub mod plain;
pub mod reconstruct;

#[cfg(test)]
mod containment;
#[cfg(test)]
mod testing;

pub use decimal::Decimal;
pub use entries::Matrix;
pub use error::Error;
pub use field::{Field, field};
pub use formula::{Binary, Expression, FormulaTerm, Unary};
pub use gradient::{Observation, gradient};
pub use physical::{Physical, solve_physical, truncation_bound};
pub use problem::{Mode, Model, Problem, Profile, Quantity, Term};
pub use rug;
pub use solver::{estimate, estimate_formulas, solve, solve_formulas};
