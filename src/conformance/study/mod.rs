//! Convergence studies: whether tables at rising resolutions tend to the reference, and how fast.

mod convergence;
mod extrapolation;
mod plan;

pub use convergence::{Convergence, Rate, Step, Trend};
pub use plan::Study;
