//! Proven scattering matrices.
