//! The field inside the guide. An [`interior`] solve remembers its merges and undoes them, for values
//! at any [`point`] or for integrals, which many energies can share as [`densities`].

pub mod densities;
pub mod interior;
pub mod point;
pub mod section;
