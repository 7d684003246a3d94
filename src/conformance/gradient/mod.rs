//! Checking adjoint codes: tables with the columns `term,degree,value`.

mod derivatives;
mod diagnosis;
mod reference;

pub use derivatives::Derivatives;
#[cfg(feature = "oracle")]
pub use diagnosis::caught_by;
pub use diagnosis::diagnose;
pub use reference::{Data, Reference};
