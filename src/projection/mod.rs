//! From a formula, a grid or an image to the Legendre terms of a problem.
//!
//! V(x, y) ≈ Σₖ aₖ(x)·fₖ(y) by orthogonal projection in L², with fₖ the Hermite functions or the
//! scaled ones, and each aₖ a Legendre series on each piece of the support. The squared error is the
//! sum of what the fₖ miss and of what the series miss.
//!
//! A formula can be solved as it stands, as a [`FormulaTerm`](crate::FormulaTerm). Project it for a
//! first guess to fit, or for a code that reads only Legendre terms.
//!
//! ```
//! use edgewave::projection::{Basis, Source, effect, project};
//! use edgewave::{Pauli, Problem, Progress, Quantity};
//!
//! let source = Source::formula([0.into(), 1.into()], None, "exp(-x^2 - (y - 0.3)^2)")?;
//! let projection = project(&source, &Basis::new().with_tolerance(1e-4)?, &Progress::default())?;
//! assert!(projection.error() < 1e-4 && projection.shortfall().is_none());
//!
//! let problem = projection.add_to(&"energies = [1.8]".parse::<Problem>()?, Pauli::Sigma0)?;
//! assert!(effect(&problem, Quantity::S, &Progress::default())?.unwrap() < 1e-3);
//! # Ok::<(), edgewave::Error>(())
//! ```

mod basis;
mod effect;
mod grid;
mod image;
mod outcome;
mod search;
mod source;
mod strip;
mod transverse;

pub use basis::{Basis, Family};
pub use effect::effect;
pub use grid::Grid;
pub use outcome::{Projection, Shortfall, project};
pub use source::Source;
