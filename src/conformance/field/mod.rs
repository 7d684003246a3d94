//! Checking fields: tables with the columns `energy,in_level,in_dir,x,y,component,re,im`.

mod diagnosis;
mod reference;
mod samples;

#[cfg(feature = "oracle")]
pub use diagnosis::caught_by;
pub use diagnosis::diagnose;
pub use reference::Reference;
pub use samples::{Samples, Sites};
