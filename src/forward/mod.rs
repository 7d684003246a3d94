//! The forward map in double precision.
//!
//! In a transverse basis both models read c′ = iJ(E − A − V(x))c, which conserves c†Jc. The
//! [`potential`] is cut into [`slab`]s by a [`plan`], and those are [`merge`]d into a scattering
//! matrix, from which the [`field`] inside follows. For the physical problem, the field's residual
//! serves to [`adapt`] the basis. Each module below uses only those above it.

mod tally;

mod algebra;
mod channels;

mod simd;

mod potential;

mod slab;

mod plan;
mod route;

mod merge;

mod field;

pub(crate) mod adapt;
mod born;
pub(crate) mod dense;

pub mod kernels;
mod solver;

pub(crate) use field::densities::{Densities, SharedBand};
pub(crate) use field::interior::{Interior, Quadrature, Samples};
pub use field::point::Field;
pub use field::section::Section;
pub(crate) use potential::{Basis, Potential};
pub use solver::{Method, Solver};
