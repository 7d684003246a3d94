//! Integrals of field × field, summed over many energies, from the fields at a few.
//!
//! If ψ and g have the states X and Y where a slab starts, and U carries states along it, then
//!
//! ```text
//! tr ∫ g†Vψ = tr Y†Q(E)X,     Q = ∫ U†VU.
//! ```
//!
//! Like the transfer matrix, Q is entire in E, but it oscillates twice as fast. So with Lagrange's
//! polynomials ℓₖ on Chebyshev nodes Eₖ, the sum over E is Σₖ tr Dₖ†Q(Eₖ), where Dₖ = Σ ℓₖ(E) YX†.

use std::f64::consts::PI;

use faer::linalg::matmul::matmul;
use faer::{Accum, Mat, MatRef, Par};
use num_complex::Complex64;
use pulp::bytemuck::cast_slice;
use rayon::prelude::*;

use super::interior::{Fronts, Interior, Quadrature, Samples, visit_slab};
use crate::forward::channels::{Band, Channels};
use crate::forward::merge::interpolant::{Interpolant, samples_needed};
use crate::forward::plan::Plan;
use crate::forward::potential::Potential;
use crate::forward::route::{Route, Step};
use crate::forward::slab::Slab;
use crate::{Direction, Exact, Quantity};

/// The most bytes that the interpolants and the densities may take.
const BYTES: f64 = 1e9;

/// What the energies of a band share.
pub(crate) struct SharedBand<'a> {
    route: Route<'a>,
    band: Band,
    /// For each step of the front heading right, then of that heading left.
    interpolants: [Vec<Option<Interpolant>>; 2],
    /// Each slab in that order, with its Dₖ in column k, real and imaginary parts interleaved.
    densities: Vec<(Slab<'a>, Mat<f64>)>,
}

/// YX† on each slab, at one energy.
pub(crate) struct Densities {
    energy: f64,
    slabs: Vec<Vec<Complex64>>,
}

/// A slab at one of its Eₖ. Its arriving amplitudes are the states at its start.
pub(crate) struct Node<'a> {
    slab: Slab<'a>,
    channels: Channels,
    /// Dₖ.
    pub density: MatRef<'a, Complex64>,
}

impl<'a> SharedBand<'a> {
    /// `None` unless it is cheaper than solving at each energy, with `held` of them at a time.
    pub fn new(
        potential: &'a Potential,
        energies: &[f64],
        held: usize,
        tolerance: f64,
    ) -> Option<Self> {
        let band = Band::spanning(energies.iter().copied());
        let doubled = Band {
            high: 2.0 * band.high - band.low,
            ..band
        };
        if energies.len() <= 8 || band.high <= band.low {
            return None;
        }
        let route = Route::new(potential, Plan::new(potential, band, tolerance, true));
        let entries = (2 * (potential.levels + 1) - potential.model.lowest_right_mover()).pow(2);
        let (mut slabs, mut bytes) = (Vec::new(), 0.0);
        let headings = [Direction::Right, Direction::Left];
        for step in headings.into_iter().flat_map(|way| route.steps(way)) {
            let Step::Slab(slab) = step else { continue };
            let nodes = samples_needed(&slab, doubled);
            bytes += 16.0 * (entries * (2 * nodes + held)) as f64;
            if 2 * nodes >= energies.len() || bytes > BYTES {
                return None;
            }
            slabs.push((slab, nodes));
        }
        let [rightward, leftward] = headings.map(|way| {
            let interpolant = |step| match step {
                Step::Slab(slab) => Interpolant::new(&slab, band).map(Some),
                Step::Free(_) => Some(None),
            };
            route.steps(way).map(interpolant).collect::<Option<_>>()
        });
        let empty = |(slab, nodes)| (slab, Mat::zeros(2 * entries, nodes));
        Some(Self {
            interpolants: [rightward?, leftward?],
            densities: slabs.into_iter().map(empty).collect(),
            route,
            band,
        })
    }

    /// Solves at an energy of the band.
    pub fn solve(&self, energy: &Exact, quantity: Quantity) -> Interior<'a> {
        let fronts = Fronts::Interpolated(&self.interpolants);
        Interior::along(&self.route, self.band, energy, quantity, fronts)
    }

    /// Adds some energies to the sum.
    pub fn add(&mut self, shares: &[Densities]) {
        let band = self.band;
        let add = |(slab, (_, sums)): (usize, &mut (Slab<'_>, Mat<f64>))| {
            let mut products = Mat::<f64>::zeros(sums.nrows(), shares.len());
            let mut weights = Mat::<f64>::zeros(sums.ncols(), shares.len());
            for (j, share) in shares.iter().enumerate() {
                (products.col_as_slice_mut(j)).copy_from_slice(cast_slice(&share.slabs[slab]));
                lagrange(band, share.energy, weights.col_as_slice_mut(j));
            }
            matmul(
                sums,
                Accum::Add,
                products,
                weights.transpose(),
                1.0,
                Par::Seq,
            );
        };
        self.densities.par_iter_mut().enumerate().for_each(add);
    }

    /// For each slab, what `integrate` makes of each of its nodes.
    pub fn integrate<T: Send>(
        &self,
        integrate: impl Fn(&Node<'_>) -> T + Sync,
    ) -> impl Iterator<Item = Vec<T>> {
        let (potential, band) = (self.route.potential, self.band);
        self.densities.iter().map(move |(slab, sums)| {
            let at_node = |k: usize| {
                let energy = node(band, k, sums.ncols());
                let channels = potential.channels(band, energy);
                let (entries, size) = (cast_slice(sums.col_as_slice(k)), channels.size());
                let density = MatRef::from_column_major_slice(entries, size, size);
                integrate(&Node {
                    slab: *slab,
                    channels,
                    density,
                })
            };
            (0..sums.ncols()).into_par_iter().map(at_node).collect()
        })
    }
}

impl Densities {
    /// For the fields ψ and g with these arriving amplitudes, from [`SharedBand::solve`].
    pub fn new(
        interior: &Interior<'_>,
        psi: MatRef<'_, Complex64>,
        g: MatRef<'_, Complex64>,
    ) -> Self {
        let (_, stations) = interior.stations(faer::concat![[psi, g]].as_ref());
        let density = |(_, states): &(Step<'_>, Mat<Complex64>)| {
            let ((x, y), size) = (states.split_at_col(psi.ncols()), states.nrows());
            let mut entries = vec![Complex64::ZERO; size * size];
            let product = faer::MatMut::from_column_major_slice_mut(&mut entries, size, size);
            matmul(
                product,
                Accum::Replace,
                y,
                x.adjoint(),
                Complex64::ONE,
                Par::Seq,
            );
            entries
        };
        let on_slabs =
            (stations.iter().flatten()).filter(|(step, _)| matches!(step, Step::Slab(_)));
        Self {
            energy: interior.wave.spectrum.energy(),
            slabs: on_slabs.map(density).collect(),
        }
    }
}

impl Quadrature for Node<'_> {
    fn quadrature(&self, arriving: MatRef<'_, Complex64>, visit: &mut dyn FnMut(&Samples<'_>)) {
        let mut states = arriving.to_owned();
        let mut fields = Mat::zeros(self.slab.nodes * states.nrows(), states.ncols());
        (self.slab).propagate(&self.channels, states.as_mut(), Some(fields.as_mut()));
        visit_slab(&self.slab, &self.channels, fields, visit);
    }
}

fn angle(k: usize, count: usize) -> f64 {
    PI * (k as f64 + 0.5) / count as f64
}

fn node(band: Band, k: usize, count: usize) -> f64 {
    (band.high + band.low + (band.high - band.low) * angle(k, count).cos()) / 2.0
}

/// Every ℓₖ(E), by the barycentric formula.
fn lagrange(band: Band, energy: f64, values: &mut [f64]) {
    let count = values.len();
    for (k, value) in values.iter_mut().enumerate() {
        let sign = if k.is_multiple_of(2) { 1.0 } else { -1.0 };
        let offset = (energy - node(band, k, count)) / (band.high - band.low);
        // On a node, its own term swamps the rest.
        *value = sign * angle(k, count).sin() / if offset == 0.0 { 1e-150 } else { offset };
    }
    let sum: f64 = values.iter().sum();
    values.iter_mut().for_each(|value| *value /= sum);
}
