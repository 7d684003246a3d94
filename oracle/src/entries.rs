//! What the oracle returns.

use crate::{Decimal, Mode};

/// The proven entries at one energy.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Matrix {
    /// The labels of the rows and of the columns: left-movers by rising level, then right-movers.
    pub modes: Vec<Mode>,
    /// Real and imaginary parts, row by row. A row is a leaving mode and a column an arriving one.
    pub entries: Vec<[Decimal; 2]>,
    /// The working precision at which the digits were proven.
    pub bits: u32,
}
