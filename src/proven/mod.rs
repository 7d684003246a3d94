//! The bridge to the arbitrary-precision oracle.

pub(crate) mod convert;
pub(crate) mod formula;
mod matrix;
mod oracle;
mod physical;
pub(crate) mod plain;

pub use matrix::{Enclosure, Proven};
pub use oracle::Oracle;
