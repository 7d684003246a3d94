//! The inverse problem: the paper's Section 4.
//!
//! The objective is Π = Σ w·|M − M_observed|² over some entries of M = S or TR (eq. 38). With ψₚ the
//! field of a wave arriving in mode p and gₘ the [`adjoint`] field of the outgoing mode m,
//!
//! ```text
//! δMₘₚ = ∬ gₘ† δV ψₚ dx dy.
//! ```
//!
//! Every gₘ is a combination of the ψₚ, so one solve gives all the derivatives.

mod adjoint;
#[cfg(feature = "oracle")]
mod enclosure;
mod fit;
mod gradient;
mod layout;
mod objective;
mod observations;
mod overlap;
mod sets;
mod slope;
mod triangle;
mod unknowns;

#[cfg(feature = "oracle")]
pub(crate) use enclosure::proven_gradient;
pub use fit::{Fit, Inversion, Iteration, Optimiser, Stop};
pub use gradient::Gradient;
pub(crate) use gradient::{gradient, write_gradient};
pub(crate) use objective::Watch;
pub use observations::Observations;
pub use sets::ObservationSet;
pub(crate) use unknowns::Unknowns;
