//! Projection of a formula, a grid or an image onto the terms of a problem.
