//! What a basis's fields leave of the equation, and the corrections that this calls for.
//!
//! With Q the projection off the basis, the residual is R = Q(H₀ + V)ψ. S errs by R†KR, with K the
//! resolvent between Q and Q (`docs/proof.md`), and ψ by −KR. Here K is taken to be the free guide's,
//! which is diagonal in the reservoir's modes: a convolution along x with e^{−κ|x|}.
//!
//! Matrices of fields have a real column for each point, then arriving wave, then real or imaginary
//! part. Only their span and their sizes matter, so they are kept as random sums of columns.

use faer::{Mat, MatRef};
use num_complex::Complex64;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::points::{Point, Walk};
use super::reservoir::{Reservoir, project_out, scaled};
use super::span::Span;
use crate::forward::field::interior::Interior;
use crate::forward::potential::{Adapted, Potential};
use crate::waveguide::legendre;
use crate::{Model, Pauli};

/// Random sums that suffice to tell a size.
const PROBES: usize = 8;
/// Real columns that are worked on at once. The convolution does not reach across such runs.
const RUN: usize = 512;

pub struct Residual {
    /// ∫|R|²dx in each of the reservoir's modes, and outside the reservoir, over all open modes.
    pub within: Vec<f64>,
    pub outside: f64,
    /// The parts of that which H₀ sends there, and which V sends past the reservoir's ends in y.
    pub by_rim: f64,
    pub past_ends: f64,
    /// The same for the part of V that the grid does not hold.
    pub unresolved: f64,
    /// Random sums of the corrections to each component, on the reservoir's modes.
    pub corrections: [Mat<f64>; 2],
    /// Random sums of each component of the field, on the span's functions.
    pub field: [Mat<f64>; 2],
    pub operations: f64,
}

pub struct Survey<'a> {
    pub reservoir: &'a Reservoir,
    pub span: &'a Span,
    pub basis: &'a Adapted,
    pub potential: &'a Potential,
    /// How many sums of corrections to keep.
    pub directions: usize,
}

impl Survey<'_> {
    pub fn residual(&self, interior: &Interior<'_>, seed: u64) -> Residual {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let modes = interior.scattering().modes().len();
        let waves = modes.min(PROBES + modes / 16).min(3 * PROBES);
        let arriving = Mat::from_fn(modes, waves, |i, j| match waves < modes {
            true => Complex64::from_polar(
                (waves as f64).sqrt().recip(),
                random.random_range(0.0..std::f64::consts::TAU),
            ),
            false => f64::from(i == j).into(),
        });
        let (roots, energy) = (&self.reservoir.roots, interior.wave.spectrum.energy());
        let decays: Vec<_> = roots
            .iter()
            .map(|root| (root * root - energy * energy).sqrt())
            .collect();
        let mut walk = Walk {
            channels: &interior.wave.channels,
            decays: [decays[0], decays[decays.len() - 1]],
            random: ChaCha8Rng::seed_from_u64(!seed),
        };
        let mut sum = Residual {
            within: vec![0.0; roots.len()],
            outside: 0.0,
            by_rim: 0.0,
            past_ends: 0.0,
            unresolved: 0.0,
            corrections: [(); 2].map(|()| Mat::zeros(roots.len(), self.directions)),
            field: [(); 2].map(|()| Mat::zeros(self.span.len(), PROBES)),
            operations: 0.0,
        };
        let mut run = Vec::new();
        let mut flush = |run: &mut Vec<Point<'_>>| {
            let mut parts = self.add(run, &mut sum, &mut random);
            correct(&mut parts, run, energy, roots, &decays);
            let first = 2 - parts.len();
            for (total, part) in sum.corrections[first..].iter_mut().zip(&parts) {
                *total += part * mixture(run, self.directions, &mut random);
            }
            run.clear();
        };
        walk.visit(&interior.trace(arriving.as_ref()), |point| {
            if 2 * waves * run.len() >= RUN {
                flush(&mut run);
            }
            run.push(point);
        });
        flush(&mut run);
        sum
    }

    /// Adds the sizes of the residual at a run of points, and returns it on the reservoir's modes:
    /// both components for Dirac, and the one for Klein–Gordon.
    fn add(&self, run: &[Point<'_>], sum: &mut Residual, random: &mut ChaCha8Rng) -> Vec<Mat<f64>> {
        let (reservoir, span, size) = (self.reservoir, self.span, self.potential.levels + 1);
        let waves = run[0].states.ncols();
        let components = match self.potential.model {
            Model::Dirac => vec![(0, 0..size - 1), (1, size - 1..2 * size - 1)],
            Model::KleinGordon => vec![(1, 0..size)],
        };
        let coefficients = components.iter().map(|(_, rows)| {
            Mat::from_fn(rows.len(), 2 * waves * run.len(), |i, j| {
                let z = run[j / (2 * waves)].states[(rows.start + i, j / 2 % waves)];
                if j % 2 == 0 { z.re } else { z.im }
            })
        });
        let coefficients: Vec<_> = coefficients.collect();
        let own =
            |index: usize| coefficients[index].get(coefficients[index].nrows() - span.len().., ..);
        let on_grid =
            components
                .iter()
                .zip(&coefficients)
                .map(|((component, rows), coefficients)| {
                    self.basis.functions[*component].get(.., ..rows.len()) * coefficients
                });
        let forces = self.forces(run, &on_grid.collect::<Vec<_>>(), &mut sum.unresolved);

        // H₀ leaves the span only by a*: on u for Dirac, and on a·w for Klein–Gordon.
        let mut images = own(0).to_owned();
        if self.potential.model == Model::KleinGordon {
            images = scaled(own(0), &span.roots, |root| root);
        }
        let images = &span.functions[0] * images;
        let probes = mixture(run, PROBES, random);
        let sources = scaled((&images * &probes).as_ref(), &reservoir.roots, f64::recip);
        let by_rim = (&reservoir.rim * sources).squared_norm_l2();
        sum.outside += by_rim;
        sum.by_rim += by_rim;

        let mut parts = Vec::new();
        for (index, (&(component, _), force)) in components.iter().zip(forces).enumerate() {
            let modes = reservoir.modes[component].as_ref();
            let mut outside = &force * &probes;
            project_out(reservoir.exact_in(component), &mut outside);
            project_out(modes, &mut outside);
            sum.outside += outside.squared_norm_l2();
            sum.past_ends += reservoir.weight_at_ends(outside.as_ref());
            sum.field[component] += own(index) * &probes;
            sum.operations += 2.0 * (force.nrows() * force.ncols() * (size + modes.ncols())) as f64;

            let mut part = modes.transpose() * force;
            if component == 1 {
                part += scaled(images.as_ref(), &reservoir.roots, |root| root);
            }
            project_out(span.functions[component].as_ref(), &mut part);
            for j in 0..part.ncols() {
                let weight = run[j / (2 * waves)].weight;
                (sum.within.iter_mut().zip(part.col_as_slice(j)))
                    .for_each(|(total, r)| *total += weight * r * r);
            }
            parts.push(part);
        }
        parts
    }

    /// Vψ on the grid, from ψ there. Adds ∫ψ†Wψ to `unresolved`, with W what a filter took out of V².
    fn forces(
        &self,
        run: &[Point<'_>],
        fields: &[Mat<f64>],
        unresolved: &mut f64,
    ) -> Vec<Mat<f64>> {
        let (rows, columns) = fields[0].shape();
        let mut forces = vec![Mat::zeros(rows, columns); fields.len()];
        let width = columns / run.len();
        for (index, point) in run.iter().enumerate() {
            let Some((piece, t)) = point.place else {
                continue;
            };
            let own = || {
                (0..fields.len())
                    .flat_map(|c| (index * width..(index + 1) * width).map(move |j| (c, j)))
            };
            for parts in piece.by_pauli() {
                let mut values = vec![0.0; rows];
                for part in parts {
                    let along = legendre::evaluate(&part.series, t);
                    let shape = self.potential.values(&part.shape);
                    (values.iter_mut().zip(shape)).for_each(|(value, f)| *value += along * f);
                }
                for (component, j) in own() {
                    // Multiplying by ±i exchanges a real part with its neighbour.
                    let (source, column, sign) = match parts[0].pauli {
                        Pauli::Sigma0 => (component, j, 1.0),
                        Pauli::Sigma1 => (1 - component, j, 1.0),
                        Pauli::Sigma2 => (
                            1 - component,
                            j ^ 1,
                            if j % 2 == component { 1.0 } else { -1.0 },
                        ),
                        Pauli::Sigma3 => (component, j, if component == 0 { 1.0 } else { -1.0 }),
                    };
                    let products = values.iter().zip(fields[source].col_as_slice(column));
                    for (force, (v, psi)) in forces[component]
                        .col_as_slice_mut(j)
                        .iter_mut()
                        .zip(products)
                    {
                        *force += sign * v * psi;
                    }
                }
            }
            for (component, j) in own() {
                let pairs = piece
                    .unresolved
                    .iter()
                    .zip(fields[component].col_as_slice(j));
                *unresolved += point.weight * pairs.map(|(w, psi)| w * psi * psi).sum::<f64>();
            }
        }
        forces
    }
}

/// Random weights for a run's columns, under which the squares of `count` sums add up to ∫|·|²dx on
/// average.
fn mixture(run: &[Point<'_>], count: usize, random: &mut ChaCha8Rng) -> Mat<f64> {
    let width = 2 * run[0].states.ncols();
    let sizes: Vec<_> = run
        .iter()
        .map(|point| (3.0 * point.weight / count as f64).sqrt())
        .collect();
    Mat::from_fn(width * run.len(), count, |i, _| {
        sizes[i / width] * random.random_range(-1.0..1.0)
    })
}

/// Replaces R by KR. In a mode, K is (Dₓ² + κ²)⁻¹ for Klein–Gordon, and Dₓσ₃ + σσ₁ + E times that for
/// Dirac.
fn correct(parts: &mut [Mat<f64>], run: &[Point<'_>], energy: f64, roots: &[f64], decays: &[f64]) {
    let fading = Mat::from_fn(decays.len(), run.len(), |j, i| {
        (-decays[j] * run[i].weight / 2.0).exp_m1()
    });
    let spread: Vec<_> = parts
        .iter()
        .map(|part| convolve(part.as_ref(), &fading, decays))
        .collect();
    for (component, part) in parts.iter_mut().enumerate() {
        let [ahead, behind] = &spread[component];
        for j in 0..part.ncols() {
            let even = |[ahead, behind]: &[Mat<f64>; 2], mode: usize| {
                (ahead[(mode, j)] + behind[(mode, j)]) / (2.0 * decays[mode])
            };
            for (mode, entry) in part.col_as_slice_mut(j).iter_mut().enumerate() {
                *entry = even(&spread[component], mode);
                if spread.len() == 2 {
                    // Dₓ gives i/2 times the difference of the two one-sided sums.
                    let sign = if j % 2 == component { -0.5 } else { 0.5 };
                    let slope = sign * (ahead[(mode, j ^ 1)] - behind[(mode, j ^ 1)]);
                    *entry =
                        slope + energy * *entry + roots[mode] * even(&spread[1 - component], mode);
                }
            }
        }
    }
}

/// ∫e^{−κ|x − s|}R(s) ds over s < x and over s > x, with R constant around each point. `fading` holds
/// e^{−κw/2} − 1 for each mode and each point's weight w.
fn convolve(residual: MatRef<'_, f64>, fading: &Mat<f64>, decays: &[f64]) -> [Mat<f64>; 2] {
    let (points, width) = (fading.ncols(), residual.ncols() / fading.ncols());
    [false, true].map(|backwards| {
        let mut sums = scaled(residual, decays, f64::recip);
        for wave in 0..width {
            let mut carried = vec![0.0; decays.len()];
            for point in (0..points).map(|i| if backwards { points - 1 - i } else { i }) {
                let column = sums.col_as_slice_mut(point * width + wave).iter_mut();
                for ((entry, carried), fade) in
                    column.zip(&mut carried).zip(fading.col_as_slice(point))
                {
                    let middle = *carried + fade * (*carried - *entry);
                    (*carried, *entry) = (middle + fade * (middle - *entry), middle);
                }
            }
        }
        sums
    })
}
