//! Complex matrices in fixed point, with errors bounded in the spectral norm.
//!
//! A number is Σ dₚ·Bᵖ with B = 2²³ and integer digits |dₚ| ≤ B/2, its *limbs*. A product of two
//! digits is at most 2⁴⁴, so an `f64` adds 500 of them without rounding. Matrix products therefore
//! run at the speed of the CPU's vector unit, and yet give the same bits in any order of summation,
//! fused or not. The only errors are limbs dropped below a chosen position, the *floor*, and each
//! operation bounds those.

mod accumulator;
mod enclosure;
mod fixed;
mod inverse;
mod kernel;
mod operator;
mod panel;
mod solve;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use accumulator::Accumulator;
pub(crate) use enclosure::Enclosure;
pub(crate) use fixed::Fixed;
pub(crate) use operator::Operator;
pub(crate) use panel::{PANEL_WIDTH, Panel};
pub(crate) use solve::{Singular, solve};

use crate::ball::Bound;

/// log₂ B.
pub(crate) const LIMB_BITS: i32 = 23;
const BASE: f64 = (1 << LIMB_BITS) as f64;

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
