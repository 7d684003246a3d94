//! What a potential with formulas carries above level N, with the nodes in y as coordinates.
//!
//! Let W = PVP and B° = diag(V)·Φ − Φ·W at one x. Expanding ‖B°c‖² gives the trapezoid rule for V², V
//! and 1 in turn, where the exact integrals would give ‖(1 − P)VPc‖². So the two differ by the rule's
//! errors alone, and no tail of Hermite functions has to be summed.

use rayon::prelude::*;

use super::expansion::Expansion;
use super::grid::Grid;
use super::quadrature::{Hermite, Quadrature, check_memory};
use super::skeleton::Samples;
use crate::ball::{Ball, Bound};
use crate::guide::{Overlaps, Potential, Spill, Spills, Transverse};
use crate::matrix::{Enclosure, Fixed, Planes, position_below};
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

impl Expansion {
    /// The spills of a `potential` that holds this expansion, given the `overlaps` of all its profiles.
    pub(crate) fn spills(
        &self,
        potential: &Potential,
        overlaps: &[Overlaps],
    ) -> Result<Spills, Error> {
        let (grid, count) = (&self.grid, potential.profiles.len());
        let (levels, rows) = (grid.window.levels, 2 * grid.pairs + 1);
        let quadrature = Quadrature::new(grid, 0..grid.pairs, self.fine_bits)?;
        check_memory("residual", [0, count * rows * (levels + 1)], self.fine_bits)?;
        let spill = |(index, overlaps): (usize, &Overlaps)| {
            let exact = |order, scaled| sampled(grid, order, scaled, quadrature.bits);
            let samples = match potential.profiles[index] {
                // Its diag(f)·Φ − Φ·G is zero.
                Transverse::Exact(Profile::Constant) => None,
                Transverse::Exact(Profile::Hermite(order)) => Some(&exact(order, false)),
                Transverse::Exact(Profile::ScaledHermite(order)) => Some(&exact(order, true)),
                Transverse::Sampled(_) => Some(&self.profiles[index + self.profiles.len() - count]),
            };
            let matrix = overlaps.enclosure(levels, position_below(-i64::from(self.fine_bits)));
            let beyond = samples.map(|f| {
                quadrature
                    .weighted(f)
                    .minus(&quadrature.synthesised(&matrix))
            });
            let mut views = vec![matrix.mid.view().rows(levels..levels + 1)];
            views.extend(beyond.iter().map(|beyond| beyond.mid.view().at(1, 0)));
            let whole = Enclosure {
                mid: Fixed::sum(rows, levels + 1, &views),
                radius: matrix.radius + beyond.as_ref().map_or(Bound::ZERO, |b| b.radius),
            };
            Spill {
                entries: Vec::new(),
                planes: Some(Planes::new(&whole)),
                tail: Bound::ZERO,
            }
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
