//! What a potential with formulas carries above level N, with the nodes in y as coordinates.
//!
//! Let W = PVP and B° = diag(V)·Φ − Φ·W at one x. Expanding ‖B°c‖² gives the trapezoid rule for V², V
//! and 1 in turn, where the exact integrals would give ‖(1 − P)VPc‖². So the two differ by the rule's
//! errors alone, and no tail of Hermite functions has to be summed. The rows at y and −y are replaced
//! by their sum and difference over √2, of which one vanishes for a profile with a parity.

use rayon::prelude::*;

use super::expansion::Expansion;
use super::grid::{Grid, Hermite, Quadrature};
use super::skeleton::Samples;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Overlaps, Potential, Spill, Spills, Transverse};
use crate::matrix::Enclosure;
use crate::{Error, Profile};

/// φₖ, or its scaled form, at the nodes.
fn sampled(grid: &Grid, order: usize, scaled: bool, bits: u32) -> Samples {
    let stretch = 1 + u8::from(scaled);
    let hermite = Hermite::new(order, 2 * grid.window.reach.pow(2), bits);
    let factor = match scaled {
        true => (&Ball::pi(bits).sqrt() * 2).sqrt(),
        false => Ball::new(bits, 1),
    };
    let value = |node| {
        let values = hermite.at(&grid.node(node), stretch, &1.into());
        Some((&values[order] * &factor).rounded(bits))
    };
    let mut samples = Samples::zero(0);
    samples.values = (0..2 * grid.pairs).into_par_iter().map(value).collect();
    samples
}

impl Quadrature {
    /// The rows of diag(f)·Φ − Φ·G, given the positive half of Φ as a `matrix`.
    fn spill(&self, matrix: &Enclosure, f: &Samples, overlaps: &Overlaps) -> Vec<Option<Ball>> {
        let (cols, bits) = (self.levels + 1, self.bits);
        // The even levels go to the real part and the odd ones to the imaginary part.
        let root = Ball::new(bits, 2).sqrt();
        let entries = (0..cols * cols).filter_map(|index| {
            let (i, j) = (index / cols, index % cols);
            Some((
                i,
                j,
                ComplexBall::from(overlaps.get(i, j)? * &root).turned(i % 2),
            ))
        });
        let kept = matrix.times(&Enclosure::new(cols, cols, self.floor, entries), self.floor);
        let mut rows = Vec::with_capacity(2 * cols * self.rows.len());
        for (k, values) in self.rows.iter().enumerate() {
            let weights = &self.folded(f, k) * &-root.recip();
            let entry = |(j, value): (usize, &Ball)| {
                let ComplexBall { mut re, mut im } = kept.entry(k, j, bits);
                let weight = |part: usize| [&weights.re, &weights.im][(part + j) % 2];
                re.add_product(weight(0), value);
                im.add_product(weight(1), value);
                (Some(-re), Some(-im))
            };
            let (mut even, mut odd): (Vec<_>, Vec<_>) =
                values.iter().enumerate().map(entry).unzip();
            rows.append(&mut even);
            rows.append(&mut odd);
        }
        rows
    }
}

impl Expansion {
    /// The spills of a `potential` that holds this expansion, given the `overlaps` of all its profiles.
    pub(crate) fn spills(
        &self,
        potential: &Potential,
        overlaps: &[Overlaps],
    ) -> Result<Spills, Error> {
        let (grid, count) = (&self.grid, potential.profiles.len());
        let (levels, rows) = (grid.window.levels, 2 * grid.pairs + 1);
        let quadrature = Quadrature::within_limits(grid, 0..grid.pairs, self.fine_bits)?;
        super::grid::check_memory("residual", count * rows * (levels + 1), quadrature.bits)?;
        let matrix = quadrature.transposed.adjoint();
        let spill = |(index, overlaps): (usize, &Overlaps)| {
            let mut entries: Vec<_> = (0..=levels)
                .map(|j| overlaps.get(levels, j).cloned())
                .collect();
            let exact = |order, scaled| {
                let samples = sampled(grid, order, scaled, quadrature.bits);
                quadrature.spill(&matrix, &samples, overlaps)
            };
            entries.append(&mut match potential.profiles[index] {
                Transverse::Exact(Profile::Constant) => vec![None; (rows - 1) * (levels + 1)],
                Transverse::Exact(Profile::Hermite(order)) => exact(order, false),
                Transverse::Exact(Profile::ScaledHermite(order)) => exact(order, true),
                Transverse::Sampled(_) => {
                    let samples = &self.profiles[index + self.profiles.len() - count];
                    quadrature.spill(&matrix, samples, overlaps)
                }
            });
            let tail = Bound::ZERO;
            Spill { entries, tail }
        };
        let [modulus, height] = self.size;
        Ok(Spills {
            rows,
            profiles: overlaps.par_iter().enumerate().map(spill).collect(),
            // The errors for V, times 2‖W‖, and for 1, times ‖W‖², are at most 3 times that for V².
            blur: grid
                .error(modulus * modulus, height * height)
                .shifted(2)
                .sqrt(),
            // A remainder enters row 0, diag(V)·Φ and Φ·W.
            spread: Bound::ONE + grid.frame().shifted(1),
        })
    }
}
