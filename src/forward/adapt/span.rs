//! The functions that a basis has beyond the Hermite ones, as combinations of a reservoir's modes.

use std::sync::Arc;

use faer::{Mat, MatRef};

use super::reservoir::{Reservoir, diagonalise, project_out, scaled};
use crate::forward::potential::{Adapted, Basis};
use crate::waveguide::overlap;
use crate::{Model, Result};

/// A seed that lies in the span but for this share of its square adds nothing.
const KNOWN: f64 = 1e-2;

pub struct Span {
    /// The uⱼ and the wⱼ, as orthonormal columns.
    pub functions: [Mat<f64>; 2],
    /// σⱼ, rising.
    pub roots: Vec<f64>,
}

impl Span {
    /// That of some independent functions of the lower component.
    pub fn new(reservoir: &Reservoir, functions: MatRef<'_, f64>) -> Result<Self> {
        let orthonormal = orthonormal(functions);
        let images = scaled(orthonormal.as_ref(), &reservoir.roots, |root| root);
        let (thresholds, rotation) = diagonalise((images.transpose() * &images).as_ref())?;
        let roots: Vec<_> = thresholds.into_iter().map(f64::sqrt).collect();
        let upper = scaled((images * &rotation).transpose(), &roots, f64::recip);
        Ok(Self {
            functions: [upper.transpose().to_owned(), orthonormal * rotation],
            roots,
        })
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    pub fn basis(&self, reservoir: &Reservoir) -> Basis {
        let exact = reservoir.exact.ncols();
        let functions = [0, 1].map(|component| {
            let mut all = Mat::zeros(reservoir.exact.nrows(), exact + self.len());
            let hermite = reservoir.exact_in(component);
            all.subcols_mut(0, hermite.ncols()).copy_from(hermite);
            let own = &reservoir.modes[component] * &self.functions[component];
            all.subcols_mut(hermite.ncols(), self.len()).copy_from(own);
            all
        });
        let levels = (0..exact).map(|n| 2.0 * n as f64);
        Basis::Adapted(Arc::new(Adapted {
            sampling: reservoir.sampling.clone(),
            thresholds: levels
                .chain(self.roots.iter().map(|root| root * root))
                .collect(),
            functions,
        }))
    }

    /// Adds every state that a potential of size `heights` on the grid can open at |E| = `energy`.
    /// Outside those the free guide dominates, which is what makes corrections converge.
    pub fn seeded(
        self,
        reservoir: &Reservoir,
        model: Model,
        heights: &[f64],
        energy: f64,
    ) -> Result<Self> {
        let power = 2 - model.lowest_right_mover() as i32;
        let ceiling = (energy + 0.5).powi(power);
        let peak = heights.iter().copied().fold(0.0, f64::max);
        if reservoir.roots[0].powi(power) - peak >= ceiling {
            return Ok(self);
        }
        // Modes far above the peak take no part in those states.
        let count = (reservoir.roots)
            .partition_point(|root| root.powi(power) < 1.5 * (ceiling + peak) + 10f64.powi(power));
        let modes = reservoir.modes[1].get(.., ..count);
        let mut operator = -overlap(modes, heights, modes);
        (0..count).for_each(|j| operator[(j, j)] += reservoir.roots[j].powi(power));
        let (energies, states) = diagonalise(operator.as_ref())?;
        let mut seeds = Mat::zeros(
            reservoir.roots.len(),
            energies.partition_point(|&e| e < ceiling),
        );
        let opened = states.get(.., ..seeds.ncols());
        seeds.get_mut(..count, ..).copy_from(opened);
        project_out(self.functions[1].as_ref(), &mut seeds);
        self.with(
            reservoir,
            leading(seeds.as_ref(), |square, _| square > KNOWN)?.as_ref(),
        )
    }

    /// Adds the leading directions of some corrections to both components, until what is left of
    /// them would cost S less than `negligible`, or `most` are taken.
    pub fn enriched(
        &self,
        reservoir: &Reservoir,
        model: Model,
        [upper, lower]: &[Mat<f64>; 2],
        negligible: f64,
        most: usize,
    ) -> Result<Self> {
        // An error e in a mode costs S about σ|e|² for Dirac, and σ²|e|² for Klein–Gordon.
        let weight = |root: f64| {
            if model == Model::Dirac {
                root.sqrt()
            } else {
                root
            }
        };
        let weighted = |matrix: &Mat<f64>| scaled(matrix.as_ref(), &reservoir.roots, weight);
        let mut wanted = weighted(lower);
        if model == Model::Dirac {
            // The span holds u if it holds a⁻¹u, which is given the size that u has.
            let sources = scaled(upper.as_ref(), &reservoir.roots, f64::recip);
            let size = upper.norm_l2() / sources.norm_l2().max(f64::MIN_POSITIVE);
            wanted += weighted(&sources) * faer::Scale(size);
        }
        project_out(
            orthonormal(weighted(&self.functions[1]).as_ref()).as_ref(),
            &mut wanted,
        );
        let new = leading(wanted.as_ref(), |_, rest| rest > negligible)?;
        let count = new
            .ncols()
            .min(most)
            .min(reservoir.roots.len() - self.len());
        let new = scaled(new.get(.., ..count), &reservoir.roots, |root| {
            weight(root).recip()
        });
        self.with(reservoir, new.as_ref())
    }

    fn with(&self, reservoir: &Reservoir, new: MatRef<'_, f64>) -> Result<Self> {
        Self::new(reservoir, faer::concat![[self.functions[1], new]].as_ref())
    }
}

fn orthonormal(columns: MatRef<'_, f64>) -> Mat<f64> {
    match columns.ncols() {
        0 => columns.to_owned(),
        _ => columns.qr().compute_thin_Q(),
    }
}

/// The left singular vectors, from the largest on, while `keep` holds of the square of the singular
/// value and of the sum of that and all later ones.
fn leading(matrix: MatRef<'_, f64>, keep: impl Fn(f64, f64) -> bool) -> Result<Mat<f64>> {
    let (squares, mixtures) = diagonalise((matrix.transpose() * matrix).as_ref())?;
    // Squaring has lost whatever is this far below the largest.
    let noise = 1e-14 * squares.last().unwrap_or(&0.0);
    let mut rest = 0.0;
    let first = squares.iter().position(|&square| {
        rest += square.max(0.0);
        square > noise && keep(square, rest)
    });
    let kept = mixtures
        .get(.., first.unwrap_or(squares.len())..)
        .reverse_cols();
    Ok(orthonormal((matrix * kept).as_ref()))
}
