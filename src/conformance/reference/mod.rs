//! The values that a table is held to, and where they come from.

mod computed;
mod cost;
mod values;

pub use computed::Need;
#[cfg(feature = "oracle")]
pub use cost::is_quick_for_oracle;
pub use cost::work;
pub use values::{Matrix, Reference, distinct};
