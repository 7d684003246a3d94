//! Arithmetic on many states at once: [`lanes`] of either precision, [`panel`]s of states, their
//! [`layout`] by level, and their products with a [`coupling`].

pub mod coupling;
pub mod lanes;
pub mod layout;
pub mod panel;
