//! The waveguide in the Hermite basis: its modes, the overlaps of profiles, and the potential.

mod cancellation;
mod modes;
mod overlaps;
mod potential;
mod spill;
#[cfg(test)]
mod tests;

pub(crate) use modes::{Leads, Wave};
pub(crate) use overlaps::{Overlaps, triangle};
pub(crate) use potential::{Component, Piece, Potential, Summand, Transverse};
pub(crate) use spill::{Spill, Spills};
