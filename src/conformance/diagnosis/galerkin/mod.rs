//! A plain solver for systems that are no problem's level-N restriction: those with another span, or
//! with inexact overlaps. It predicts the tables of codes that set up such a system by mistake.

mod overlaps;
mod sweep;
mod system;

pub use overlaps::Overlaps;
pub use sweep::{SPURIOUS, solve};
pub use system::Span;
