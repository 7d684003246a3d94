//! B = QVP on a slab, and the integral of ‖Bψ‖² for fields ψ of the level-N problem.
//!
//! With t and h as in the slab's series, the kept rows of hB/κ are a polynomial in t. Its product
//! with the field's Taylor polynomial is expanded in Legendre polynomials, whose coefficients Lₙ give
//! ∫ψ†B†Bψ dx = (κ²/h)·Σ Lₙ†Lₙ. The other rows are orthogonal to these, and so add in squares.

use rayon::prelude::*;
use rug::Rational;

use crate::Model;
use crate::ball::{Ball, Bound};
use crate::guide::Spills;
use crate::matrix::{Enclosure, Fixed, PANEL_WIDTH, Panel, Planes};
use crate::scatter::{Attempt, Effort, Generator, Legendre, Shape, Slab};

/// A measured size, split into what the midpoints show and what rounding may add to that.
#[derive(Clone, Copy, Debug)]
pub(super) struct Measure {
    /// It guides choices, and enters no proof.
    pub(super) apparent: Bound,
    pub(super) bound: Bound,
}

impl Measure {
    pub(super) const ZERO: Self = Self::new(Bound::ZERO, Bound::ZERO);

    pub(super) const fn new(apparent: Bound, bound: Bound) -> Self {
        Self { apparent, bound }
    }

    pub(super) fn map(self, function: impl Fn(Bound) -> Bound) -> Self {
        Self::new(function(self.apparent), function(self.bound))
    }

    pub(super) fn with(self, other: Self, function: impl Fn(Bound, Bound) -> Bound) -> Self {
        Self::new(
            function(self.apparent, other.apparent),
            function(self.bound, other.bound),
        )
    }

    /// Whether a higher precision would lower the bound by much.
    pub(super) fn is_blurred(self) -> bool {
        self.bound > self.apparent * Bound::new(1.25)
    }
}

/// What all slabs share, at one precision.
pub(super) struct Leaks<'a> {
    spills: &'a Spills,
    effort: Effort,
    /// How closely the fields are wanted.
    tolerance: Bound,
    legendre: Legendre,
}

/// B on one slab.
pub(super) struct Leak<'a> {
    leaks: &'a Leaks<'a>,
    slab: &'a Slab<'a>,
    /// The kept rows of hB/κ.
    polynomial: Generator,
    /// A bound on the other rows of hB/κ.
    tail: Bound,
}

/// The Legendre coefficients of hBψ/κ for one panel of fields ψ.
struct Image {
    coefficients: Vec<Panel>,
    /// Bounds on the norms in L²(−1, 1) of their error, and of the rows that are not kept.
    error: Bound,
    tail: Bound,
}

impl<'a> Leaks<'a> {
    pub(super) fn new(spills: &'a Spills, effort: Effort, tolerance: Bound) -> Self {
        Self {
            spills,
            effort,
            tolerance,
            legendre: Legendre::new(effort),
        }
    }

    pub(super) fn on(&'a self, slab: &'a Slab<'a>) -> Leak<'a> {
        let mut polynomial = slab.polynomial(|weights, _| self.assembled(slab.attempt, weights));
        let scale = Ball::new(53, slab.half_width.clone() / &slab.attempt.basis.kappa);
        polynomial.error = (polynomial.error + slab.remainder) * self.spills.spread;
        let tails = slab.polynomials.iter().map(|(shape, coefficients)| {
            let reach: Bound = coefficients.iter().map(Ball::magnitude).sum();
            reach * self.spills.profiles[shape.profile].tail
        });
        Leak {
            leaks: self,
            slab,
            polynomial,
            tail: tails.sum::<Bound>() + self.spills.blur * scale.magnitude(),
        }
    }

    /// The number of rows of B that are kept.
    fn rows(&self, model: Model) -> usize {
        match model {
            Model::Dirac => 2 * self.spills.rows - 1,
            Model::KleinGordon => self.spills.rows - 1,
        }
    }

    /// The real matrix Σ weight·spill over the shapes that have one Pauli index.
    fn transverse(
        &self,
        attempt: &Attempt,
        pauli: usize,
        weights: &[(Shape, &Ball)],
    ) -> Option<Enclosure> {
        let summands: Vec<_> = (weights.iter())
            .filter(|(shape, weight)| shape.pauli == pauli && !weight.is_zero())
            .map(|&(shape, weight)| (&self.spills.profiles[shape.profile], weight))
            .collect();
        if let Some(planes) = (summands.iter())
            .map(|&(spill, weight)| Some((spill.planes.as_ref()?, weight)))
            .collect::<Option<Vec<_>>>()
        {
            return Planes::combination(&planes, self.effort.floor());
        }
        let (rows, cols) = (self.spills.rows, attempt.basis.leads.levels + 1);
        let entry = |index: usize| {
            let mut sum = None;
            for (spill, weight) in &summands {
                if let Some(overlap) = &spill.entries[index] {
                    sum.get_or_insert_with(|| Ball::zero(self.effort.scalar_bits))
                        .add_product(overlap, weight);
                }
            }
            Some((index / cols, index % cols, sum?.into()))
        };
        let entries = (0..rows * cols).filter_map(entry);
        Some(Enclosure::new(rows, cols, self.effort.floor(), entries))
    }

    /// The kept rows of Σ weight·Q(σ ⊗ f)P, in the coordinates of the slab's series.
    fn assembled(&self, attempt: &Attempt, weights: &[(Shape, &Ball)]) -> Enclosure {
        let (basis, rows) = (attempt.basis, self.spills.rows);
        let (model, upper) = (basis.leads.model, basis.rightward());
        let transverse = [0, 1, 2, 3].map(|pauli| self.transverse(attempt, pauli, weights));
        let mut views = Vec::new();
        for (pauli, matrix) in transverse.iter().enumerate() {
            let Some(top) = matrix.as_ref().map(|matrix| matrix.mid.view()) else {
                continue;
            };
            // φ_N belongs to Q in Dirac's upper component only. Each pair has the spill's norm at most.
            let bottom = top.clone().rows(1..rows);
            views.extend(match (model, pauli) {
                (Model::KleinGordon, _) => vec![bottom],
                (_, 0 | 3) => vec![
                    top.cols(0..upper),
                    bottom
                        .at(rows, upper)
                        .turned(if pauli == 3 { 2 } else { 0 }),
                ],
                _ => vec![
                    top.at(0, upper).turned(if pauli == 2 { 3 } else { 0 }),
                    (bottom.cols(0..upper).at(rows, 0)).turned(usize::from(pauli == 2)),
                ],
            });
        }
        Enclosure {
            mid: Fixed::sum(self.rows(model), basis.size(), &views),
            radius: transverse.iter().flatten().map(|part| part.radius).sum(),
        }
    }
}

impl Leak<'_> {
    fn rows(&self) -> usize {
        self.leaks.rows(self.slab.attempt.basis.leads.model)
    }

    /// κ²/h.
    fn scale(&self) -> Ball {
        let square: Rational = self.slab.attempt.basis.kappa.clone().square();
        Ball::new(
            self.leaks.effort.scalar_bits,
            square / &self.slab.half_width,
        )
    }

    /// b, which bounds ‖B‖ on the slab.
    pub(super) fn norm(&self) -> Measure {
        let Slab {
            attempt,
            polynomials,
            half_width,
            ..
        } = self.slab;
        let weights: Vec<_> = (polynomials.iter())
            .map(|(&shape, coefficients)| (shape, &coefficients[0]))
            .collect();
        let centre = self.leaks.assembled(attempt, &weights);
        let apparent =
            centre.mid.sharpest_norm() + self.polynomial.norms[1..].iter().copied().sum();
        let bound = apparent + centre.radius + self.polynomial.error + self.tail;
        let scale = Ball::new(53, attempt.basis.kappa.clone() / half_width).magnitude();
        Measure::new(apparent, bound).map(|norm| norm * scale)
    }

    /// The image of each panel of the fields whose states at the centre are `centre`.
    fn images<T: Send>(&self, centre: &Enclosure, read: impl Fn(Image) -> T + Sync) -> Vec<T> {
        let Leaks {
            effort, legendre, ..
        } = self.leaks;
        let generator = self.slab.generator();
        let image = |panel| {
            (self.slab.attempt.progress)(0.0);
            let field = generator.expand(panel, centre.radius, *effort, self.leaks.tolerance);
            let (product, error) = self.polynomial.applied(&field, self.rows(), *effort);
            let (coefficients, rounding) = legendre.coefficients(&product);
            let root_length = Bound::count(2).sqrt();
            read(Image {
                coefficients,
                error: root_length * error + rounding,
                tail: root_length * self.tail * field.size,
            })
        };
        Panel::split(&centre.mid).map(image).collect()
    }

    /// ∫‖Bψ‖² dx for each of the fields whose states at the centre are `centre`.
    pub(super) fn squares(&self, centre: &Enclosure) -> Vec<Measure> {
        let scale = self.scale().magnitude();
        let squares = |image: Image| {
            let norms = image.coefficients.iter().map(Panel::column_norms);
            let total = norms.fold([Bound::ZERO; PANEL_WIDTH], |a, b| {
                std::array::from_fn(|lane| a[lane].hypot(b[lane]))
            });
            total.map(|norm| {
                Measure::new(norm, (norm + image.error).hypot(image.tail))
                    .map(|norm| norm * norm * scale)
            })
        };
        let lanes = self.images(centre, squares);
        lanes
            .into_iter()
            .flatten()
            .take(centre.mid.cols())
            .collect()
    }

    /// A Hermitian matrix and a number s, whose sum with sI is at least Γ = ∫Ψ†B†BΨ dx for the
    /// fields Ψ whose states at the centre are `centre`.
    pub(super) fn gram(&self, centre: &Enclosure) -> (Enclosure, Bound) {
        /// |a + b|² ≤ (1 + 1/n)|a|² + (1 + n)|b|² for this n, so that errors enter by their squares.
        const YOUNG: usize = 64;
        let (cols, effort) = (centre.mid.cols(), self.leaks.effort);
        let mut images = self.images(centre, |image| image);
        let total = |of: fn(&Image) -> Bound| images.iter().map(of).fold(Bound::ZERO, Bound::hypot);
        let (error, mut omitted) = (total(|image| image.error), total(|image| image.tail));
        let count = images.iter().map(|image| image.coefficients.len()).max();
        let mut sum = Enclosure::zeros(cols, cols);
        for n in (0..count.unwrap_or(0)).rev() {
            let panels: Vec<_> = (images.iter_mut())
                .map(|image| match image.coefficients.len() > n {
                    true => image.coefficients.swap_remove(n),
                    false => Panel::zeros(self.rows()),
                })
                .collect();
            let coefficient = Panel::join(&panels, self.rows(), cols);
            let size = coefficient.norm();
            if size < error {
                omitted = omitted.hypot(size);
            } else {
                sum = sum.plus(&coefficient.adjoint().times(&coefficient, effort.floor()));
            }
        }
        let scale = &(&self.scale() * (YOUNG + 1)) / YOUNG;
        let shift = omitted * omitted + Bound::count(YOUNG) * error * error;
        let gram = Enclosure::scalar(cols, &scale, effort.floor()).times(&sum, effort.floor());
        (gram, shift * scale.magnitude())
    }
}

/// Γ of two neighbouring stretches together, from theirs and from the map F to their interface.
pub(super) fn joined_gram(
    attempt: &Attempt,
    [left, right]: [&Enclosure; 2],
    interface: &Enclosure,
) -> Enclosure {
    let identity = Fixed::identity(attempt.basis.size()).into();
    // What arrives at either part is some rows of I and some of F.
    let norm = (interface.mid.sharp_norm() + interface.radius).hypot(Bound::ONE);
    let [first, second] = attempt.shared_out(&identity, interface);
    let part = |gram: &Enclosure, arriving: Enclosure| {
        gram.congruence(&arriving.adjoint(), norm, attempt.effort.floor())
    };
    let (left, right) = rayon::join(|| part(left, first), || part(right, second));
    left.plus(&right)
}
