//! Pictures of a problem and of its solution. Each subject is a function from what was solved to a
//! [`Figure`](draw::Figure), and some are tables too.

pub(crate) mod draw;
mod table;
mod view;

mod potential;

mod field;
mod phase;
mod scattering;

pub use field::FieldSamples;
pub use phase::Phase;
pub use potential::potential;
pub use scattering::{probabilities, transmission, write_transmission};
pub use view::Window;
