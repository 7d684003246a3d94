//! The linearised theory: Born data, and the explicit way back from them to the potential.
//!
//! Write V = Σ vₖ,ᵢ(x) φ̃ₖ(y) σᵢ, with φ̃ₖ the scaled Hermite functions, and v̂(ξ) = ∫ v e^{−iξx} dx.
//! To first order, entry (m, p) of S − I sees V only through the v̂ₖ,ᵢ(ξₘ − ξₚ): that is [`data`].
//! So each pair of levels has an energy at which it samples a given ξ ([`sampling`]). A [`plan`]
//! lists the samples that make the system triangular in the Hermite [`tensor`], [`weights`] solves
//! that system, [`recovery`] applies the solution to data, and [`fit`] returns from ξ to x.

mod arithmetic;
mod data;
mod fit;
mod fourier;
mod plan;
mod recovery;
mod sampling;
mod tensor;
mod weights;

#[cfg(feature = "oracle")]
pub(crate) use arithmetic::Real;
pub(crate) use arithmetic::{Arithmetic, Double};
pub(crate) use data::born;
pub(crate) use fit::Basis;
pub(crate) use plan::{Component, Plan, Scheme, Unknown, energy_decimals};
pub(crate) use recovery::{Amplification, Rectangle};
pub(crate) use sampling::{Sample, Sign};
pub(crate) use tensor::overlap;
