//! S of the physical problem: the level-N enclosure, widened by a bound on the truncation.
//!
//! P projects on the levels up to M, Q = 1 − P, B = QVP, and G is the resolvent of the level-M guide.
//! Above M the operator has a gap γ. If the feedback η ≥ ‖BGB†‖ is below γ, the physical problem has
//! one solution, and at every N ≥ M the error of S is of second order in the residual, which is the
//! part of VΨ_N above level N. `docs/proof.md` has the theorem and its proof.

mod depth;
mod feedback;
mod leak;
mod pass;
mod residual;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod theorem;

pub use search::Physical;
pub use solver::{solve_physical, truncation_bound};
