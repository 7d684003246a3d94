//! Enclosures of S and TR.
//!
//! Both models are the equation c′ = M(x)c for a vector c = (u, w) whose current |u|² − |w|² is
//! conserved. Over any stretch of the guide the map Σ from (u at the left end, w at the right end) to
//! (u at the right end, w at the left end) is therefore unitary, at every energy. It is enclosed on
//! short slabs, merged up a binary tree, and only then matched to the modes of the leads.

mod assembly;
mod attempt;
mod basis;
mod crossing;
mod gap;
mod generator;
mod interior;
mod leads;
mod legendre;
mod merge;
mod series;
mod slab;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use attempt::{Attempt, Effort};
pub(crate) use basis::Basis;
pub(crate) use generator::Generator;
pub(crate) use interior::{Interior, Kind, Node};
pub(crate) use legendre::Legendre;
pub(crate) use merge::merge;
pub(crate) use series::Taylor;
pub(crate) use slab::{GROWTH_LIMIT, Shape, Slab, slab_count};
pub(crate) use tree::Ascent;
