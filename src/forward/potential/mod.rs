//! V as the solver takes it: [`piece`]s along x, whose parts are matrices in a transverse [`basis`].

mod basis;
mod envelope;
mod piece;
mod sum;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use faer::Mat;

pub(crate) use basis::{Adapted, Basis};
pub use piece::{Part, Piece, Shape};

use super::channels::{Band, Channels};
use super::simd::coupling::Coupling;
use crate::expansion::{Expansion, Sampling};
use crate::waveguide::{Extent, hermite, overlap};
use crate::{Exact, Model, Pauli, Problem, Profile, Result, Term};

/// Couplings found on a grid are kept up to this size, and past it found again for each slab.
const KEPT_BYTES: usize = 200 << 20;
/// The rounding of an overlap of a shape of size 1.
const OVERLAP_ROUNDING: f64 = 4.0 * f64::EPSILON;

/// A problem's potential in a basis. It does not depend on the energy.
pub(crate) struct Potential {
    pub model: Model,
    pub basis: Basis,
    /// The index of the basis's last function.
    pub levels: usize,
    pub hull: [Exact; 2],
    /// From left to right, tiling the hull.
    pub pieces: Arc<[Piece]>,
    shapes: Arc<Shapes>,
    /// These are filled on first use, so that a job can be refused before the memory is spent: in
    /// the Hermite basis the couplings of the named shapes, and the functions on the grid;
    named: OnceLock<Vec<Coupling>>,
    hermite: OnceLock<Mat<f64>>,
    /// and any other coupling, within a component and across the two, by the shape's number.
    kept: Vec<[OnceLock<Coupling>; 2]>,
}

/// The shapes of all parts. The named ones are numbered first.
struct Shapes {
    sampling: Sampling,
    /// In order, each with its values on the grid.
    named: Vec<(Profile, OnceLock<Vec<f64>>)>,
    count: usize,
}

impl Potential {
    /// Formulas are expanded finely enough for entries of S to `tolerance`.
    pub fn new(problem: &Problem, basis: &Basis, tolerance: f64) -> Result<Self> {
        let profiles = piece::sorted_set(problem.terms().iter().map(Term::profile));
        basis.check_memory(profiles.len(), 4.0)?;
        let expansion = match basis {
            Basis::Hermite(levels) => Expansion::new(
                problem,
                Sampling::coarsest(problem, Extent::of_levels(*levels)),
                [tolerance; 2],
            )?,
            Basis::Adapted(adapted) => Expansion::on(problem, adapted.sampling.clone(), tolerance)?,
        };
        Self::expanded(problem, expansion, basis)
    }

    /// For an expansion on the basis's grid, if that has one.
    pub fn expanded(problem: &Problem, expansion: Expansion, basis: &Basis) -> Result<Self> {
        let pieces = piece::cut(problem, expansion.patches)?;
        let shapes = || {
            pieces
                .iter()
                .flat_map(|piece| &piece.parts)
                .map(|part| &part.shape)
        };
        let named = piece::sorted_set(shapes().filter_map(|shape| match shape {
            Shape::Named(profile) => Some(*profile),
            Shape::Sampled(..) => None,
        }));
        let shapes = Shapes {
            sampling: expansion.sampling,
            count: named.len()
                + shapes()
                    .filter(|shape| matches!(shape, Shape::Sampled(..)))
                    .count(),
            named: named
                .into_iter()
                .map(|profile| (profile, OnceLock::new()))
                .collect(),
        };
        Ok(Self::assemble(
            problem.model(),
            problem.hull(),
            pieces.into(),
            shapes.into(),
            basis,
        ))
    }

    /// The same in another basis on the same grid.
    pub fn in_basis(&self, basis: &Basis) -> Self {
        Self::assemble(
            self.model,
            self.hull.clone(),
            self.pieces.clone(),
            self.shapes.clone(),
            basis,
        )
    }

    fn assemble(
        model: Model,
        hull: [Exact; 2],
        pieces: Arc<[Piece]>,
        shapes: Arc<Shapes>,
        basis: &Basis,
    ) -> Self {
        let room = KEPT_BYTES / (16 * (basis.levels() + 4).pow(2));
        Self {
            model,
            basis: basis.clone(),
            levels: basis.levels(),
            hull,
            pieces,
            named: OnceLock::new(),
            hermite: OnceLock::new(),
            kept: (0..shapes.count.min(shapes.named.len() + room))
                .map(|_| Default::default())
                .collect(),
            shapes,
        }
    }

    pub fn sampling(&self) -> &Sampling {
        &self.shapes.sampling
    }

    /// At an energy that is known only in `f64`.
    pub fn channels(&self, band: Band, energy: f64) -> Channels {
        let thresholds = (0..=self.levels).map(|n| self.basis.twice_level(n));
        Channels::new(
            self.model,
            band,
            energy,
            thresholds.map(|twice| (twice, energy * energy - twice)),
        )
    }

    fn number(&self, shape: &Shape) -> usize {
        match shape {
            Shape::Named(profile) => self
                .shapes
                .named
                .partition_point(|(other, _)| other < profile),
            Shape::Sampled(number, _) => self.shapes.named.len() + number,
        }
    }

    /// A shape on the grid.
    pub fn values<'a>(&'a self, shape: &'a Shape) -> &'a [f64] {
        match shape {
            Shape::Named(profile) => self.shapes.named[self.number(shape)].1.get_or_init(|| {
                self.sampling()
                    .grid
                    .points
                    .iter()
                    .map(|&y| profile.at(y))
                    .collect()
            }),
            Shape::Sampled(_, values) => values,
        }
    }

    /// The overlaps of a part's shape, between the components that its Pauli matrix joins.
    pub fn coupling(&self, part: &Part) -> Cow<'_, Coupling> {
        let number = self.number(&part.shape);
        let is_hermite = matches!(self.basis, Basis::Hermite(_));
        if is_hermite && number < self.shapes.named.len() {
            return Cow::Borrowed(&self.named.get_or_init(|| self.named_couplings())[number]);
        }
        let across = !is_hermite && matches!(part.pauli, Pauli::Sigma1 | Pauli::Sigma2);
        let find = || self.coupling_on_grid(&part.shape, across);
        match self.kept.get(number) {
            Some(kept) => Cow::Borrowed(kept[usize::from(across)].get_or_init(find)),
            None => Cow::Owned(find()),
        }
    }

    fn named_couplings(&self) -> Vec<Coupling> {
        let profiles: Vec<_> = self
            .shapes
            .named
            .iter()
            .map(|(profile, _)| *profile)
            .collect();
        let coupling = |(matrix, profile): (Mat<f64>, &Profile)| match profile {
            Profile::Constant => Coupling::identity(),
            _ => Coupling::new(matrix.as_ref(), None, 0.0),
        };
        hermite::overlaps(&profiles, self.levels + 1)
            .into_iter()
            .zip(&profiles)
            .map(coupling)
            .collect()
    }

    fn coupling_on_grid(&self, shape: &Shape, across: bool) -> Coupling {
        let Basis::Adapted(adapted) = &self.basis else {
            return Coupling::new(self.hermite_overlap(shape).as_ref(), None, OVERLAP_ROUNDING);
        };
        let [upper, lower] = adapted.functions.each_ref().map(Mat::as_ref);
        let between = |left, right| overlap(left, self.values(shape), right);
        let (on_u, on_w) = match self.model {
            _ if shape.is_constant() && !across => return Coupling::identity(),
            Model::KleinGordon => (between(lower, lower), None),
            Model::Dirac if across => {
                let downwards = between(lower, upper);
                let upwards = downwards.transpose().to_owned();
                (downwards, Some(upwards))
            }
            Model::Dirac => (between(upper, upper), Some(between(lower, lower))),
        };
        Coupling::new(on_u.as_ref(), on_w.as_ref().map(Mat::as_ref), 0.0)
    }

    fn hermite_overlap(&self, shape: &Shape) -> Mat<f64> {
        let functions = self
            .hermite
            .get_or_init(|| self.sampling().grid.hermite(self.levels + 1, 1.0));
        overlap(functions.as_ref(), self.values(shape), functions.as_ref())
    }

    /// The matrix of ∫ φᵢ φⱼ f dy over levels 0 to N, for the shape f of each part of a piece.
    pub fn hermite_overlaps(&self, piece: &Piece) -> Vec<Mat<f64>> {
        let of_part = |part: &Part| match part.shape {
            Shape::Named(profile) => hermite::overlaps(&[profile], self.levels + 1).remove(0),
            Shape::Sampled(..) => self.hermite_overlap(&part.shape),
        };
        piece.parts.iter().map(of_part).collect()
    }

    pub fn parts(&self) -> impl Iterator<Item = (&Piece, &Part)> {
        (self.pieces.iter()).flat_map(|piece| piece.parts.iter().map(move |part| (piece, part)))
    }

    /// Whether V has any entry between different levels.
    pub fn couples_levels(&self) -> bool {
        self.parts().any(|(_, part)| {
            !part.shape.is_constant() || matches!(part.pauli, Pauli::Sigma1 | Pauli::Sigma2)
        })
    }

    /// W = ∫v dx, if V = v(x)σ₃. Such a potential only multiplies the field by a phase.
    pub fn gauge_phase(&self) -> Option<f64> {
        let integral =
            |(piece, part): (&Piece, &Part)| part.is_phase().then(|| piece.length * part.series[0]);
        self.parts().map(integral).sum()
    }
}
