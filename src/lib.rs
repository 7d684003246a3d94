//! Scattering in topological waveguides.
