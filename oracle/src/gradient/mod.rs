//! Proven digits of the gradient of the misfit Π = Σ w·|Q − Q_observed|², where Q is S or TR.
//!
//! A change W of the potential changes Σ by −iνΣY†WY, where Y maps the amplitudes that arrive at the
//! hull to the field. So Π changes by −2ν·Im Σₚ⟨φₚ, Wψₚ⟩, where ψₚ is the field of the mode p and φₚ
//! another field of the same guide, which the leads make from the differences Q − Q_observed.

mod pairing;
mod solver;
#[cfg(test)]
mod tests;

pub use solver::{Observation, gradient};
