//! The first-order term of S − I, in double precision.
//!
//! Entry (m, p) is −i/√(fₘfₚ) ∬ e^{−i(ξₘ−ξₚ)x} φₘ†Vφₚ for Dirac, and half of that for Klein–Gordon.
//! Each term of V contributes a Fourier transform in x times a Hermite overlap in y.

use std::collections::{BTreeMap, BTreeSet};

use faer::Mat;
use num_complex::Complex64;
use rayon::prelude::*;

use crate::expansion::{Expansion, Patch, Sampling};
use crate::problem::limits;
use crate::solution::{Job, top_open};
use crate::waveguide::fourier::{spherical_bessel, transform};
use crate::waveguide::{Extent, Spectrum, hermite, overlap};
use crate::{Direction, Error, Exact, Mode, Model, Pauli, Profile, Quantity, Result};
use crate::{Problem, Scattering, Term};

/// Up to this many radians a phase is formed from the difference of two wavenumbers, which keeps
/// its relative accuracy. Beyond, it is a quotient of two phases that were reduced exactly.
const SMALL_ANGLE: f64 = 8.0;
/// The error of an entry, relative to the sum of the sizes of its contributions.
const ROUNDING: f64 = 8.0 * f64::EPSILON;

/// The first-order term of S − I at each energy of a job.
pub(crate) fn born(job: &Job<'_>, tolerance: f64) -> Result<Vec<Scattering>> {
    let spectra: Vec<_> = (job.problem.energies()[job.energies.clone()].iter())
        .map(|energy| Spectrum::new(job.problem.model(), energy))
        .collect();
    let level_counts = (spectra.iter()).map(|s| Quantity::Born.top_level(s, job.levels) + 1);
    // The overlaps' rounding depends on their size, which must not depend on the shard.
    let size = top_open(job.problem).min(job.levels) + 1;
    let potential = Potential::new(
        job.problem,
        size,
        &level_counts.collect::<Vec<_>>(),
        tolerance,
    )?;
    let solve = |spectrum| {
        let matrix = potential.matrix(spectrum, job.levels);
        job.progress.advance(1.0 / spectra.len() as f64);
        matrix
    };
    let matrices: Vec<_> = spectra.par_iter().map(solve).collect();
    matrices.into_iter().collect()
}

struct Potential {
    supports: Vec<Support>,
    overlaps: Vec<Mat<f64>>,
    /// ∫‖δV‖dx from the expansion of formulas.
    error: f64,
}

/// The terms that share one interval, and so its Bessel functions.
struct Support {
    centre: Exact,
    half_width: Exact,
    parts: Vec<Part>,
}

struct Part {
    pauli: Pauli,
    series: Vec<f64>,
    /// An index into the overlaps.
    profile: usize,
}

impl Potential {
    /// For energies with these numbers of open levels, which are at most `size`.
    fn new(problem: &Problem, size: usize, level_counts: &[usize], tolerance: f64) -> Result<Self> {
        let sampling = Sampling::coarsest(problem, Extent::of_levels(size - 1));
        let Expansion { sampling, patches } = Expansion::new(problem, sampling, [tolerance; 2])?;
        let (terms, sampled) = (problem.terms(), || {
            patches.iter().flat_map(|patch| &patch.parts)
        });
        let profiles: BTreeSet<Profile> = terms.iter().map(Term::profile).collect();
        let profiles: Vec<_> = profiles.into_iter().collect();
        let pairs: f64 = level_counts.iter().map(|&n| 2.0 * (n * n) as f64).sum();
        // Divisions and sines dominate, and each takes as long as hundreds of vectorised products.
        let per_pair: usize = (terms.iter().map(|term| term.legendre().len()))
            .chain(sampled().map(|part| part.series.len()))
            .map(|length| 200 * (length + 30))
            .sum();
        if (8 * (profiles.len() + sampled().count()) * size * size) as f64 > limits::MEMORY
            || pairs * per_pair as f64 > limits::OPERATIONS
        {
            return Err(Error::input(
                "these Born data are past the limit on work or memory; use fewer levels, \
                 energies or terms",
            ));
        }

        let mut by_support = BTreeMap::<_, Vec<_>>::new();
        for term in terms {
            by_support.entry(term.support()).or_default().push(Part {
                pauli: term.pauli(),
                series: term.legendre().iter().map(Exact::to_f64).collect(),
                profile: profiles.partition_point(|&p| p < term.profile()),
            });
        }
        let mut overlaps = hermite::overlaps(&profiles, size);
        let functions = sampling
            .grid
            .hermite(if patches.is_empty() { 0 } else { size }, 1.0);
        for patch in &patches {
            for part in &patch.parts {
                let (pauli, series, profile) = (part.pauli, part.series.clone(), overlaps.len());
                by_support.entry(&patch.support).or_default().push(Part {
                    pauli,
                    series,
                    profile,
                });
                overlaps.push(overlap(
                    functions.as_ref(),
                    &part.profile,
                    functions.as_ref(),
                ));
            }
        }
        let error = |patch: &Patch| {
            (&patch.support[1] - &patch.support[0]).to_f64()
                * (patch.error + f64::EPSILON * patch.gross)
        };
        let support = |([left, right], parts): (&[Exact; 2], _)| Support {
            centre: &(left + right) / &2.into(),
            half_width: &(right - left) / &2.into(),
            parts,
        };
        Ok(Self {
            supports: by_support.into_iter().map(support).collect(),
            overlaps,
            error: patches.iter().map(error).sum(),
        })
    }

    fn matrix(&self, spectrum: &Spectrum, levels: usize) -> Result<Scattering> {
        let modes = spectrum.open_modes(levels);
        let waves: Vec<_> = modes.iter().map(|&m| Wave::new(spectrum, m)).collect();
        // The matrix of V is Hermitian: row i holds columns 0 to i, each with its summed size.
        let mut rows: Vec<_> = (1..=modes.len())
            .map(|length| vec![(Complex64::ZERO, 0.0); length])
            .collect();
        for support in &self.supports {
            self.add(support, spectrum, &waves, &mut rows);
        }

        let half = match spectrum.model() {
            Model::Dirac => 1.0,
            Model::KleinGordon => 0.5,
        };
        let scale = |i: usize, j: usize| half / (waves[i].root_flux * waves[j].root_flux);
        let mut largest = 0.0_f64;
        for (i, row) in rows.iter_mut().enumerate() {
            for (j, (sum, size)) in row.iter_mut().enumerate().filter(|(_, e)| e.1 != 0.0) {
                *sum *= scale(i, j);
                largest = largest.max(*size * scale(i, j));
            }
        }
        let energy = spectrum.exact_energy().clone();
        if !largest.is_finite() {
            return Err(Error::accuracy(format!(
                "at E = {} a flux is too small for f64; use the oracle",
                energy.brief()
            ))
            .concerning("digits"));
        }
        let entry = |i: usize, j: usize| {
            let v = if j <= i {
                rows[i][j].0
            } else {
                rows[j][i].0.conj()
            };
            // Adding zero turns −0 into 0.
            Complex64::new(v.im + 0.0, 0.0 - v.re)
        };
        let slowest = (0..modes.len()).map(|i| scale(i, i)).fold(0.0, f64::max);
        let error = ROUNDING * largest
            + if self.error > 0.0 {
                self.error * slowest
            } else {
                0.0
            };
        Ok(Scattering::new(energy, Quantity::Born, modes, error, entry))
    }

    fn add(
        &self,
        support: &Support,
        spectrum: &Spectrum,
        waves: &[Wave],
        rows: &mut [Vec<(Complex64, f64)>],
    ) {
        let [centre, end] =
            [&support.centre, &support.half_width].map(|x| Phases::new(spectrum, waves, x));
        let longest = support.parts.iter().map(|part| part.series.len()).max();
        let rows = rows.par_iter_mut().enumerate().with_min_len(16);
        rows.for_each(|(i, row)| {
            let mut bessel = vec![0.0; longest.unwrap_or(1)];
            for (j, (total, total_size)) in row.iter_mut().enumerate() {
                let frequency = waves[i].frequency_from(&waves[j]);
                spherical_bessel(frequency * end.x, end.between(i, j, frequency), &mut bessel);
                let mut sum = Complex64::ZERO;
                for part in &support.parts {
                    let overlap = &self.overlaps[part.profile];
                    let across = waves[i].coupling(part.pauli, overlap, &waves[j]);
                    if across != Complex64::ZERO {
                        let (along, size) = transform(&part.series, &bessel);
                        sum += along * across;
                        *total_size += end.x * size;
                    }
                }
                *total += end.x * sum * centre.between(i, j, frequency).conj();
            }
        });
    }
}

/// An open mode.
struct Wave {
    mode: Mode,
    wavenumber: f64,
    root_flux: f64,
    /// The coefficients on φₙ₋₁ and φₙ. Klein–Gordon has the second only.
    spinor: [f64; 2],
}

impl Wave {
    fn new(spectrum: &Spectrum, mode: Mode) -> Self {
        Self {
            mode,
            wavenumber: spectrum.wavenumber(mode).re,
            root_flux: spectrum.flux(mode.level).sqrt(),
            spinor: match spectrum.model() {
                Model::Dirac => spectrum.spinor(mode).map(|z| z.re),
                Model::KleinGordon => [0.0, 1.0],
            },
        }
    }

    /// ξₘ − ξₚ. Between modes of one direction it cancels, and ξₘ² − ξₚ² = 2(p − m) does not.
    fn frequency_from(&self, incoming: &Self) -> f64 {
        if self.mode == incoming.mode {
            0.0
        } else if self.mode.direction == incoming.mode.direction {
            let levels = incoming.mode.level as f64 - self.mode.level as f64;
            2.0 * levels / (self.wavenumber + incoming.wavenumber)
        } else {
            self.wavenumber - incoming.wavenumber
        }
    }

    /// ∫ φₘ† f σ φₚ dy, from the overlaps of the profile f.
    fn coupling(&self, pauli: Pauli, overlap: &Mat<f64>, incoming: &Self) -> Complex64 {
        // Level 0 has no upper component, so the index that stands in for φ₋₁ does not matter.
        let index = |wave: &Self, c: usize| (wave.mode.level + c).saturating_sub(1);
        let part = |a: usize, b: usize| {
            self.spinor[a] * incoming.spinor[b] * overlap[(index(self, a), index(incoming, b))]
        };
        match pauli {
            Pauli::Sigma0 => (part(0, 0) + part(1, 1)).into(),
            Pauli::Sigma1 => (part(0, 1) + part(1, 0)).into(),
            Pauli::Sigma2 => Complex64::new(0.0, part(1, 0) - part(0, 1)),
            Pauli::Sigma3 => (part(0, 0) - part(1, 1)).into(),
        }
    }
}

/// e^{iξx} of every open mode at one place.
struct Phases {
    x: f64,
    of_modes: Vec<Complex64>,
}

impl Phases {
    fn new(spectrum: &Spectrum, waves: &[Wave], x: &Exact) -> Self {
        let mut of_modes: Vec<Complex64> = Vec::with_capacity(waves.len());
        for wave in waves {
            // Left-movers come first, by level.
            of_modes.push(match wave.mode.direction {
                Direction::Left => spectrum.phase(wave.mode, x),
                Direction::Right => of_modes[wave.mode.level].conj(),
            });
        }
        let x = x.to_f64();
        Self { x, of_modes }
    }

    /// e^{i(ξᵢ−ξⱼ)x}, given ξᵢ − ξⱼ.
    fn between(&self, i: usize, j: usize, frequency: f64) -> Complex64 {
        let angle = frequency * self.x;
        if angle.abs() <= SMALL_ANGLE {
            Complex64::cis(angle)
        } else {
            self.of_modes[i] * self.of_modes[j].conj()
        }
    }
}
