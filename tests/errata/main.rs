//! The witnesses of `docs/errata.md`. In each test the paper's printed form fails against the
//! nonlinear solver, and the corrected form holds.

mod adjoint;
mod experiments;
mod forward;
mod guide;
mod hermitian;
mod scalar;
