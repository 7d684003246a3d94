//! Why a table is wrong.
//!
//! A hypothesis predicts the table that a code with one or two mistakes would print. It fits if
//! the error against that prediction all but vanishes, in enough entries to rule out chance, and
//! the simplest that fits is named. If none does, there are still [`Clues`].

#[cfg(feature = "oracle")]
mod caught;
mod clues;
mod convention;
mod evidence;
mod flux;
mod galerkin;
mod hypotheses;
mod jumps;
mod mistake;
mod phases;
pub(super) mod precision;
mod quadrature;
mod scale;
mod search;
mod sheet;
mod substitute;
mod truncation;
pub(super) mod verdict;

#[cfg(feature = "oracle")]
pub(super) use caught::{above_tolerance, caught_by};
pub(super) use clues::{Clues, OrderInV};
pub(super) use evidence::{GAIN, NOISE};
pub use mistake::Mistake;
pub(super) use search::diagnose;
pub(super) use verdict::Explanation;
