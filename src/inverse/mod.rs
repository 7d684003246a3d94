//! The inverse problem: observations, objective, gradient and optimisers.
