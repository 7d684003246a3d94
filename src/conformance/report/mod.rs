//! The outcome of a check, for people and for machines.

mod card;
mod outcome;
mod words;

mod details;

mod json;
mod junit;
#[cfg(not(library_only))]
mod plot;
mod scorecard;

pub use card::Report;
pub use outcome::Outcome;
