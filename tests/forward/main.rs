//! The f64 solver, the problem file and the choice of levels, tried as a user meets them.

#[path = "../common/mod.rs"]
mod common;

mod adapted;
mod bad_input;
mod build;
mod command;
#[cfg(feature = "oracle")]
mod estimate;
mod expected;
mod formulas;
#[cfg(feature = "oracle")]
mod hard;
mod levels;
mod limits;
mod problem_file;
mod sweep;
