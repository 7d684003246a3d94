//! A reference and test oracle for scattering in topological waveguides, after G. Bal, X. Wang and
//! Z. Wang, *Inverse scattering for waveguides in topological insulators* (arXiv:2512.22480).
//!
//! Load or build a [`Problem`], then hand it to the double-precision [`Solver`], or to the `Oracle`
//! (feature `oracle`, on by default), whose digits are proven.
//!
//! ```
//! use edgewave::{Direction, Mode, Problem, Quantity, Solver};
//!
//! let problem: Problem = "
//!     energies = [1.8]
//!     [[term]]
//!     support = [-0.5, 0.5]
//!     x = { legendre = [1] }
//!     y = { hermite = 0 }"
//!     .parse()?;
//! let solution = Solver::new().solve(&problem, Quantity::S)?;
//! assert!(solution.truncation_estimate().unwrap() < 1e-12);
//!
//! let s = &solution.matrices()[0];
//! assert_eq!(s.modes(), [Mode::left(0), Mode::left(1), Mode::right(1)]);
//! let total = s.transmission(Direction::Right) + s.reflection(Direction::Right);
//! assert!((total - 1.0).abs() < 1e-12);
//! # Ok::<(), edgewave::Error>(())
//! ```
//!
//! Matrices are those of [`nalgebra`] and their entries those of [`num_complex`]; both crates are
//! re-exported. The crate `edgewave-core` is this library without the command and the pictures.

#![allow(unexpected_cfgs, reason = "`edgewave-core` sets `library_only`")]

mod error;
mod files;
mod progress;

mod problem;
mod waveguide;

mod expansion;
mod solution;

mod forward;
#[cfg(feature = "oracle")]
mod proven;
pub mod table;

pub mod born;
mod points;

mod inverse;
#[cfg(not(library_only))]
mod plot;
pub mod projection;

pub mod conformance;
#[cfg(not(library_only))]
mod experiments;
pub mod verify;

#[cfg(not(library_only))]
#[doc(hidden)]
pub mod cli;
#[doc(hidden)]
pub use forward::kernels;

pub use error::{Error, ErrorKind, Result};
pub use forward::{Field, Method, Section, Solver};
pub use inverse::{
    Fit, Gradient, Inversion, Iteration, ObservationSet, Observations, Optimiser, Stop,
};
pub use points::{FieldTable, FieldValues, Points};
pub use problem::{Exact, FormulaTerm, Levels, Model, Pauli, Problem, Profile, Term};
pub use progress::{Observer, Progress};
#[cfg(feature = "oracle")]
pub use proven::{Enclosure, Oracle, Proven};
pub use solution::{Convergence, Quantity, Scattering, Solution, Study};
pub use waveguide::{Direction, Mode};
pub use {nalgebra, num_complex};
