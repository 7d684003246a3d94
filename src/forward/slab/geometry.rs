//! Where a slab lies, and how it is to be crossed.

use crate::forward::potential::{Piece, Potential};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Series,
    Collocation,
}

/// A part of a piece, crossed in either direction.
#[derive(Clone, Copy)]
pub struct Slab<'a> {
    pub potential: &'a Potential,
    pub piece: &'a Piece,
    /// The piece's coordinate t ∈ [−1, 1] where the crossing starts.
    pub start: f64,
    /// The change of t: negative when moving left.
    pub span: f64,
    pub method: Method,
    /// Gauss nodes, for collocation or for sampling.
    pub nodes: usize,
    pub tolerance: f64,
    /// The operations that carry one column across.
    pub cost: f64,
}

impl Slab<'_> {
    /// The change of x.
    pub fn step(&self) -> f64 {
        self.span * self.piece.length / 2.0
    }

    /// The distance of its start from the left end of the hull.
    pub fn offset(&self) -> f64 {
        self.piece.offset + (1.0 + self.start) * self.piece.length / 2.0
    }
}
