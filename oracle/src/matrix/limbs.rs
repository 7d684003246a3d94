//! The digits of a fixed-point number, and their weights.

use crate::ball::Bound;

/// log₂ B.
pub(crate) const LIMB_BITS: i32 = 23;
pub(super) const BASE: f64 = (1 << LIMB_BITS) as f64;

/// How many products of two digits an `f64` holds exactly, with room left for a digit and a carry.
pub(super) const EXACT_PRODUCTS: usize = 500;

/// The columns in a panel.
pub(crate) const PANEL_WIDTH: usize = 8;

/// One limb of one row: eight real parts, then eight imaginary parts.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(super) struct Lanes(pub(super) [f64; 2 * PANEL_WIDTH]);

/// B^`position`.
pub(crate) fn weight(position: i32) -> Bound {
    Bound::pow2(i64::from(position) * i64::from(LIMB_BITS))
}

/// The highest position whose weight is at most 2^`exponent`.
pub(crate) fn position_below(exponent: i64) -> i32 {
    exponent.div_euclid(LIMB_BITS.into()) as i32
}

/// A bound on the norm of a complex matrix whose real and imaginary parts are each within `part`.
pub(crate) fn frobenius(part: Bound, rows: usize, cols: usize) -> Bound {
    part * Bound::count(2 * rows * cols).sqrt()
}
