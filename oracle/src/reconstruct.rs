//! Explicit reconstructions of a potential from Born data, in ball arithmetic.
