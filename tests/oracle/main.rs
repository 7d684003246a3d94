//! `edgewave solve --digits`, as a user runs it.

#![cfg(feature = "oracle")]

#[path = "../common/mod.rs"]
mod common;

mod digits;
mod formulas;
mod hard;
mod limits;
mod physical;
mod plain;
mod table;
