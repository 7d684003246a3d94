//! The paper's Algorithms 2 and 3, written to be read beside it rather than to be fast.
//!
//! On each [`slab`] the scattered wave is Gρ, with G the outgoing [`green`] function, and the
//! density solves (I + VG)ρ = −Vψ_in in a basis of Legendre [`polynomials`] times Hermite functions.
//! The slabs' TR matrices are merged from left to right. The basis grows until the result settles.

mod green;
mod polynomials;
mod slab;

use std::collections::BTreeMap;

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use super::algebra::Factored;
use super::potential::{Basis, Piece, Potential};
use crate::solution::Job;
use crate::waveguide::Spectrum;
use crate::{Direction, Error, Mode, Model, Quantity, Result, Scattering};
use green::Green;
use polynomials::Polynomials;

/// The radians, or e-foldings, that a wave may go through in one slab.
const SLAB_PHASE: f64 = 6.0;
/// Polynomials added at each refinement, and the most refinements.
const STEP: usize = 4;
const REFINEMENTS: usize = 6;
/// Rounding errors grow as 1/k², so G is not used with a wavenumber below this.
const LEAST_WAVENUMBER: f64 = 1e-5;
/// Unknowns in one slab, whose matrix then takes 256 MB.
const MAX_UNKNOWNS: usize = 4000;
/// Slabs that are solved in parallel before they are merged.
const SLABS_AT_ONCE: usize = 16;
/// Floating-point operations in a job: about an hour on one core.
const MAX_OPERATIONS: f64 = 1e14;

/// Whether G exists, and is of use in `f64`, in the level-N problem at this energy.
pub fn applies(spectrum: &Spectrum, levels: usize) -> bool {
    slowest(spectrum, levels).1 >= LEAST_WAVENUMBER
}

/// The level nearest to its threshold, and its |k|. Dirac's level 0 has no threshold.
fn slowest(spectrum: &Spectrum, levels: usize) -> (usize, f64) {
    (spectrum.model().lowest_right_mover()..=levels)
        .map(|level| (level, spectrum.modulus(level)))
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap_or((0, f64::INFINITY))
}

pub fn solve(job: &Job<'_>, tolerance: f64) -> Result<Vec<Scattering>> {
    let energies = job.problem.energies()[job.energies.clone()].iter();
    let spectra: Vec<_> = (energies.map(|e| Spectrum::new(job.problem.model(), e))).collect();
    let potential = Potential::new(job.problem, &Basis::Hermite(job.levels), tolerance)?;
    // Galerkin's method squares the error of the basis, which gains a digit with each polynomial.
    let margin = 2 + (-tolerance.log10() / 2.0).round() as usize;
    check_job(&potential, &spectra, margin + STEP)?;

    let dense = Dense {
        potential,
        quantity: job.quantity,
    };
    let solve_one = |spectrum| {
        let matrix = dense.refine(spectrum, margin, tolerance);
        job.progress.advance(1.0 / spectra.len() as f64);
        matrix
    };
    Ok(spectra.par_iter().map(solve_one).collect())
}

fn check_job(potential: &Potential, spectra: &[Spectrum], margin: usize) -> Result<()> {
    let refuse = |cause: String| {
        let advice = "use the default method";
        Err(Error::input(format!("the dense method {cause}; {advice}")))
    };
    let mut operations = 0.0;
    for spectrum in spectra {
        if !applies(spectrum, potential.levels) {
            return refuse(format!(
                "has no Green's function at E = {}, which is on or too near the threshold of level {}",
                spectrum.exact_energy().brief(),
                slowest(spectrum, potential.levels).0
            ));
        }
        for piece in potential
            .pieces
            .iter()
            .filter(|piece| !piece.parts.is_empty())
        {
            let unknowns = unknowns(potential, piece, margin);
            if unknowns > MAX_UNKNOWNS {
                return refuse(format!(
                    "needs {unknowns} unknowns in a slab, past its limit of {MAX_UNKNOWNS}"
                ));
            }
            // An LU factorisation, and the set-up that outweighs it in small slabs.
            let cost = 3.0 * (unknowns as f64).powi(3) + 1e6;
            operations += 2.0 * cost * slab_count(potential, piece, spectrum);
        }
        if operations > MAX_OPERATIONS {
            return refuse(format!(
                "needs more operations than its limit of {MAX_OPERATIONS:e}"
            ));
        }
    }
    Ok(())
}

/// The polynomials used on a piece: `margin` more than the degree of V there.
fn polynomials(piece: &Piece, margin: usize) -> usize {
    let degrees = piece.parts.iter().map(|part| part.series.len() - 1);
    degrees.max().unwrap_or(0) + margin
}

fn unknowns(potential: &Potential, piece: &Piece, margin: usize) -> usize {
    polynomials(piece, margin) * green::components(potential.model, potential.levels).len()
}

fn slab_count(potential: &Potential, piece: &Piece, spectrum: &Spectrum) -> f64 {
    let sizes = (piece.parts.iter())
        .map(|part| part.shape.bound() * part.series.iter().map(|c| c.abs()).sum::<f64>());
    let added = match potential.model {
        Model::Dirac => sizes.sum(),
        Model::KleinGordon => sizes.sum::<f64>().sqrt(),
    };
    let free = spectrum.modulus(0).max(spectrum.modulus(potential.levels));
    ((free + added) * piece.length / SLAB_PHASE).floor() + 1.0
}

struct Dense {
    potential: Potential,
    quantity: Quantity,
}

impl Dense {
    /// Adds polynomials until the matrix changes by less than the tolerance, or stops improving.
    fn refine(&self, spectrum: &Spectrum, first_margin: usize, tolerance: f64) -> Scattering {
        let potential = &self.potential;
        let green = Green::new(spectrum, potential.levels);
        let modes = self.quantity.modes(spectrum, potential.levels);
        let solve = |margin| self.observe(spectrum, &modes, &self.tr(spectrum, &green, margin));

        let filled = || {
            potential
                .pieces
                .iter()
                .filter(|piece| !piece.parts.is_empty())
        };
        let (mut matrix, mut change) = (solve(first_margin), f64::INFINITY);
        for margin in (1..=REFINEMENTS).map(|round| first_margin + round * STEP) {
            if filled().any(|piece| unknowns(potential, piece, margin) > MAX_UNKNOWNS) {
                break;
            }
            let (finer, earlier) = (solve(margin), change);
            change = (&finer - &matrix).norm_max() * std::f64::consts::SQRT_2;
            matrix = finer;
            if change <= tolerance || change > earlier / 2.0 {
                break;
            }
        }
        // Rounding grows near a threshold, and near a bound state, which is a pole of TR.
        let slabs: f64 = filled().map(|p| slab_count(potential, p, spectrum)).sum();
        let near_threshold = slowest(spectrum, potential.levels).1.powi(-2);
        let near_pole = matrix.norm_max().max(1.0).powi(2);
        let rounding = f64::EPSILON * (slabs + 1.0) * (8.0 + near_threshold) * near_pole;
        let expansion: f64 = potential
            .pieces
            .iter()
            .map(|piece| piece.length * piece.error)
            .sum();
        let rounding = rounding + expansion * near_threshold.sqrt().max(1.0) * near_pole;
        let error = match matrix.is_all_finite() {
            true => change.max(rounding),
            false => f64::INFINITY,
        };
        let energy = spectrum.exact_energy().clone();
        Scattering::new(energy, self.quantity, modes, error, |i, j| matrix[(i, j)])
    }

    /// Algorithm 3: TR across the hull of the supports.
    fn tr(&self, spectrum: &Spectrum, green: &Green, margin: usize) -> Mat<Complex64> {
        let (size, left_movers) = (green.waves.len(), self.potential.levels + 1);
        let (mut total, mut bases) = (Mat::identity(size, size), BTreeMap::new());
        for piece in self.potential.pieces.iter() {
            if piece.parts.is_empty() {
                total = merge(&total, &gap(spectrum, green, piece), left_movers);
                continue;
            }
            let order = polynomials(piece, margin);
            let basis = bases
                .entry(order)
                .or_insert_with(|| Polynomials::new(order));
            let count = slab_count(&self.potential, piece, spectrum) as usize;
            let slabs = slab::Slabs::new(green, basis, piece, count);
            let overlaps = self.potential.hermite_overlaps(piece);
            for first in (0..count).step_by(SLABS_AT_ONCE) {
                let group = (first..count.min(first + SLABS_AT_ONCE)).into_par_iter();
                let solved: Vec<_> = group.map(|i| slabs.tr(i, &overlaps)).collect();
                total = (solved.iter()).fold(total, |total, tr| merge(&total, tr, left_movers));
            }
        }
        total
    }

    /// The wanted quantity. S is TR's open block at unit flux, with phases referred to x = 0.
    fn observe(&self, spectrum: &Spectrum, open: &[Mode], tr: &Mat<Complex64>) -> Mat<Complex64> {
        if self.quantity == Quantity::Tr {
            return tr.clone();
        }
        let all = Mode::up_to(self.potential.model, self.potential.levels);
        let place = |mode| all.binary_search(mode).expect("an open mode is a mode");
        let end = |side| &self.potential.hull[usize::from(side == Direction::Right)];
        let at_unit_flux =
            |mode: Mode, side| spectrum.phase(mode, end(side)) / spectrum.flux(mode.level).sqrt();
        let arriving = open
            .iter()
            .map(|&p| at_unit_flux(p, p.direction.opposite()));
        let leaving = open.iter().map(|&m| at_unit_flux(m, m.direction));
        let (arriving, leaving): (Vec<_>, Vec<_>) = arriving.zip(leaving).unzip();
        Mat::from_fn(open.len(), open.len(), |m, p| {
            tr[(place(&open[m]), place(&open[p]))] * arriving[p] / leaving[m]
        })
    }
}

/// TR of a piece without potential: each mode gains e^{ikL}.
fn gap(spectrum: &Spectrum, green: &Green, piece: &Piece) -> Mat<Complex64> {
    let mut tr = Mat::zeros(green.waves.len(), green.waves.len());
    for (m, wave) in green.waves.iter().enumerate() {
        tr[(m, m)] = match wave.mode.level {
            n if spectrum.is_open(n) => spectrum.phase(Mode::right(n), &piece.exact_length),
            n => (-spectrum.modulus(n) * piece.length).exp().into(),
        };
    }
    tr
}

/// TR of two adjacent intervals together: the paper's eq. 83, by way of the amplitudes between
/// them (eq. 85). Index 1 stands for the left-movers and 2 for the right-movers.
fn merge(left: &Mat<Complex64>, right: &Mat<Complex64>, left_movers: usize) -> Mat<Complex64> {
    let (l11, l12, l21, l22) = left.split_at(left_movers, left_movers);
    let (r11, r12, r21, r22) = right.split_at(left_movers, left_movers);
    let echoes = Factored::new(Mat::<Complex64>::identity(left_movers, left_movers) - r12 * l21);
    let (m11, m12) = (echoes.solve(r11), echoes.solve((r12 * l22).as_ref()));
    let (m21, m22) = (l21 * &m11, l21 * &m12 + l22);
    faer::concat![[l11 * m11, l11 * m12 + l12], [r22 * m21 + r21, r22 * m22]]
}
