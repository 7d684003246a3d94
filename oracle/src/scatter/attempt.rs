//! What every step of one enclosure shares.

use super::basis::Basis;
use crate::guide::{Overlaps, Potential};
use crate::matrix::position_below;

/// How hard one attempt tries. No choice here can make an enclosure wrong, only wide.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Effort {
    /// Matrices are kept to 2^−`bits` or better.
    pub(crate) bits: u32,
    /// The precision of single numbers, such as phases and overlaps.
    pub(crate) scalar_bits: u32,
    /// A series is cut after this many terms, even if it has not converged.
    pub(crate) series_terms: usize,
}

impl Effort {
    /// The position of the lowest limb.
    pub(crate) fn floor(&self) -> i32 {
        position_below(-i64::from(self.bits))
    }
}

/// One energy at one precision.
pub(crate) struct Attempt<'a> {
    pub(crate) basis: &'a Basis<'a>,
    pub(crate) potential: &'a Potential,
    /// One matrix for each profile of the potential.
    pub(crate) overlaps: &'a [Overlaps],
    pub(crate) effort: Effort,
    /// Receives each share of the attempt as it is finished.
    pub(crate) progress: &'a (dyn Fn(f64) + Sync),
}
