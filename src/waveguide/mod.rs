//! The unperturbed guide: its modes at an energy, and the Hermite and Legendre bases.
//!
//! Level n has the wavenumber kₙ = sign(E)·√(E² − 2n) when that is real and not zero (the level
//! is open), and i√(2n − E²) otherwise. The mode (n, ε) is e^{iεkₙx} times a transverse profile.

pub(crate) mod fourier;
mod grid;
pub(crate) mod hermite;
pub(crate) mod legendre;
mod mode;
pub(crate) mod potential;
mod spectrum;

pub(crate) use grid::{Extent, Grid, overlap};
pub use mode::{Direction, Mode};
pub(crate) use spectrum::Spectrum;
