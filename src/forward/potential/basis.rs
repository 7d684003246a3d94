//! The transverse functions that the field is expanded in.
//!
//! With a = y + d/dy, the free guide is made of a and a*. Take any orthonormal w₀ = φ₀, w₁, … that
//! diagonalise a*a on their span, with eigenvalues σⱼ², and for Dirac's upper component uⱼ₋₁ = a·wⱼ/σⱼ.
//! Galerkin's method then gives the level-N equations with σⱼ² for 2j, so S is still exactly unitary.

use std::sync::Arc;

use faer::Mat;
use num_complex::Complex64;

use crate::expansion::Sampling;
use crate::problem::limits;
use crate::waveguide::{hermite, overlap};
use crate::{Error, Model, Profile, Result};

#[derive(Clone)]
pub(crate) enum Basis {
    /// φ₀…φ_N.
    Hermite(usize),
    Adapted(Arc<Adapted>),
}

/// Hermite functions up to some closed level, and then others.
pub(crate) struct Adapted {
    pub sampling: Sampling,
    /// σⱼ², rising.
    pub thresholds: Arc<[f64]>,
    /// The uⱼ and the wⱼ as orthonormal columns on the grid. A last column of zeros evens their
    /// numbers.
    pub functions: [Mat<f64>; 2],
}

impl Basis {
    /// The index of the last function.
    pub fn levels(&self) -> usize {
        match self {
            Self::Hermite(levels) => *levels,
            Self::Adapted(adapted) => adapted.thresholds.len() - 1,
        }
    }

    /// 2n, or what stands for it.
    pub fn twice_level(&self, level: usize) -> f64 {
        match self {
            Self::Hermite(_) => 2.0 * level as f64,
            Self::Adapted(adapted) => adapted.thresholds[level],
        }
    }

    /// All of them, unless they are 2n.
    pub fn thresholds(&self) -> Option<Arc<[f64]>> {
        match self {
            Self::Hermite(_) => None,
            Self::Adapted(adapted) => Some(adapted.thresholds.clone()),
        }
    }

    /// Fails if the overlaps of so many profiles, at so many bytes an entry, are past the limit.
    pub fn check_memory(&self, profiles: usize, bytes: f64) -> Result<()> {
        let levels = self.levels();
        if bytes * (profiles * (levels + 1).pow(2)) as f64 > limits::MEMORY {
            return Err(Error::input(format!(
                "the overlaps of {profiles} profiles at level {levels} are past the limit of {} GB",
                limits::MEMORY / 1e9
            )));
        }
        Ok(())
    }

    /// For each profile f, the matrix of ∫ f·(function i of one component)·(function j of another),
    /// with 0 for the upper component and 1 for the lower.
    pub fn overlaps(&self, profiles: &[Profile], [row, column]: [usize; 2]) -> Vec<Mat<f64>> {
        let Self::Adapted(adapted) = self else {
            return hermite::overlaps(profiles, self.levels() + 1);
        };
        let of_profile = |profile: &Profile| {
            let values: Vec<_> = (adapted.sampling.grid.points.iter())
                .map(|&y| profile.at(y))
                .collect();
            overlap(
                adapted.functions[row].as_ref(),
                &values,
                adapted.functions[column].as_ref(),
            )
        };
        profiles.iter().map(of_profile).collect()
    }

    /// The matrices that take each half of a physical state to coefficients on φ₀…φ_N, unless it is
    /// on those already.
    pub fn to_hermite(&self, model: Model, levels: usize) -> Option<[Mat<Complex64>; 2]> {
        let Self::Adapted(adapted) = self else {
            return None;
        };
        let (hermite, shift) = (
            adapted.sampling.grid.hermite(levels + 1, 1.0),
            model.lowest_right_mover(),
        );
        let project = |component: usize, fewer: usize| {
            let real = hermite.transpose() * &adapted.functions[component];
            Mat::from_fn(real.nrows() - fewer, real.ncols() - fewer, |i, j| {
                real[(i, j)].into()
            })
        };
        Some([project(1 - shift, shift), project(1, 0)])
    }
}
