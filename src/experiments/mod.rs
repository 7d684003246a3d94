//! The paper's four numerical experiments.
