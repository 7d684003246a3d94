//! From slabs to a scattering matrix. A [`front`] advances from each lead, across slabs and [`free`]
//! stretches, until the two meet at the [`junction`]. A [`wave`] moves the fronts of one energy, and
//! the [`march`] those of many, which share each slab's [`interpolant`].

pub mod free;
pub mod front;
pub mod interpolant;
pub mod junction;
pub mod march;
pub mod wave;
