//! The linearised theory: Born data and explicit reconstructions.

mod born;
mod fourier;

pub(crate) use born::born;
