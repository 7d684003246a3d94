//! Carrying states across one slab, by solving c′ = iJ(E − A − V(x))c from one end to the other.
//!
//! Two methods share the work. A Taylor [`series`] takes one product with each overlap matrix per
//! term, which is best when V has few parts of low degree. Gauss [`collocation`] sums the parts
//! once per node, which is best when V is rich.

mod collocation;
mod gauss_seidel;
mod geometry;
mod iteration;
mod propagate;
mod rule;
mod series;

pub use geometry::{Method, Slab};
pub use rule::{MAX_NODES, Rule};
