//! The field ψ(x, y) at listed points, in `f64` or to proven digits.

mod approximate;
mod levels;
mod list;
#[cfg(feature = "oracle")]
mod proven;
mod table;

pub(crate) use levels::AUTOMATIC_TOLERANCE;
pub use list::Points;
pub use table::{FieldTable, FieldValues};
