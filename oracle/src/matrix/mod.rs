//! Complex matrices in fixed point, with errors bounded in the spectral norm.
//!
//! A number is Σ dₚ·Bᵖ with B = 2²³ and integer digits |dₚ| ≤ B/2, its *limbs*. A product of two
//! digits is at most 2⁴⁴, so an `f64` adds 500 of them without rounding. Matrix products therefore
//! run at the speed of the CPU's vector unit, and yet give the same bits in any order of summation,
//! fused or not. The only errors are limbs dropped below a chosen position, the *floor*, and each
//! operation bounds those.

mod accumulator;
mod blocks;
mod enclosure;
mod fixed;
mod inverse;
mod kernel;
mod limbs;
mod operator;
mod panel;
mod planes;
mod product;
mod solve;
#[cfg(test)]
mod tests;
mod view;

pub(crate) use accumulator::Accumulator;
pub(crate) use enclosure::Enclosure;
pub(crate) use fixed::Fixed;
pub(crate) use limbs::{LIMB_BITS, PANEL_WIDTH, frobenius, position_below, weight};
pub(crate) use operator::Operator;
pub(crate) use panel::Panel;
pub(crate) use planes::Planes;
pub(crate) use solve::{Singular, solve};
