//! Enclosures of S and TR.
//!
//! Both models are the equation c′ = M(x)c for a vector c = (u, w) whose current |u|² − |w|² is
//! conserved. Over any stretch of the guide the map Σ from (u at the left end, w at the right end) to
//! (u at the right end, w at the left end) is therefore unitary, at every energy. It is enclosed on
//! short slabs, merged up a binary tree, and only then matched to the modes of the leads.

mod basis;
mod gap;
mod generator;
mod leads;
mod merge;
mod series;
mod slab;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use basis::Basis;
pub(crate) use slab::{GROWTH_LIMIT, slab_count};

use crate::ball::ComplexBall;
use crate::guide::{Overlaps, Potential};
use crate::matrix::{Singular, position_below};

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
    fn floor(&self) -> i32 {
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

impl Attempt<'_> {
    /// The entries of S, row by row.
    pub(crate) fn s(&self) -> Result<Vec<ComplexBall>, Singular> {
        self.s_from(&self.whole_guide()?)
    }

    /// The entries of TR, row by row.
    pub(crate) fn tr(&self) -> Result<Vec<ComplexBall>, Singular> {
        self.tr_from(&self.whole_guide()?)
    }
}
