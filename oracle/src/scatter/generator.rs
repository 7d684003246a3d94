//! The polynomial hM(t) of a slab, in fixed point.
//!
//! It is kept by powers, as Σ Mⱼtʲ. Where the profiles are few, their share is kept factored instead,
//! as Σ A·q(t) with scalar q, which takes one matrix product for each profile and not for each power.

use rayon::prelude::*;

use super::Attempt;
use super::slab::{Shape, Slab};
use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::triangle;
use crate::matrix::{Enclosure, Fixed, Operator, weight};

/// A polynomial M̃, the sum of its two forms, which is near the exact M.
pub(super) struct Generator {
    /// By rising power of t.
    pub(super) powers: Vec<Operator>,
    pub(super) factored: Vec<Factored>,
    /// Bounds on the norm of each coefficient of M̃.
    pub(super) norms: Vec<Bound>,
    /// δ, a bound on ‖M − M̃‖ over [−1, 1].
    pub(super) error: Bound,
    /// μ, a bound on the Hermitian part of M over [−1, 1].
    pub(super) growth: Bound,
}

/// A summand A·q(t).
pub(super) struct Factored {
    pub(super) matrix: Operator,
    /// A bound on ‖A‖.
    pub(super) norm: Bound,
    /// The coefficients of q, as multiples of the identity.
    pub(super) polynomial: Vec<Operator>,
}

impl Generator {
    /// The polynomial Σ `powers`ⱼ·tʲ.
    pub(super) fn new(
        count: usize,
        powers: impl Fn(usize) -> Enclosure + Sync,
        growth: Bound,
    ) -> Self {
        let prepare = |power| {
            let Enclosure { mid, radius } = powers(power);
            (rayon::join(|| Operator::new(&mid), || mid.norm()), radius)
        };
        let ((powers, norms), radii): (_, Vec<_>) = (0..count).into_par_iter().map(prepare).unzip();
        Self {
            powers,
            factored: Vec::new(),
            norms,
            error: radii.into_iter().sum(),
            growth,
        }
    }

    /// Adds `matrix`·q(t), for a real q with the given coefficients.
    pub(super) fn add_factored(&mut self, matrix: &Enclosure, coefficients: &[Ball], floor: i32) {
        let (norm, mut polynomial) = (matrix.mid.norm(), Vec::new());
        self.norms
            .resize(self.norms.len().max(coefficients.len()), Bound::ZERO);
        for (total, coefficient) in self.norms.iter_mut().zip(coefficients) {
            let scalar = Enclosure::new(1, 1, floor, [(0, 0, coefficient.clone().into())]);
            *total += norm * scalar.mid.norm();
            self.error += norm * scalar.radius + matrix.radius * coefficient.magnitude();
            polynomial.push(Operator::real_scalar(matrix.mid.rows(), &scalar.mid));
        }
        self.factored.push(Factored {
            matrix: Operator::new(&matrix.mid),
            norm,
            polynomial,
        });
    }
}

impl Slab<'_> {
    pub(super) fn generator(&self) -> Generator {
        let Attempt { effort, .. } = self.attempt;
        // The highest powers are left out, and counted as error, while they are below the floor.
        let (mut norms, mut omitted) = (self.potential_norms(), Bound::ZERO);
        while let [_, .., last] = norms[..]
            && last < weight(effort.floor())
        {
            omitted += last;
            norms.pop();
        }
        let polynomials = self.polynomials.iter();
        let (factored, expanded): (Vec<_>, Vec<_>) = polynomials
            .map(|(&shape, polynomial)| (shape, &polynomial[..polynomial.len().min(norms.len())]))
            .partition(|(_, polynomial)| self.factors && polynomial.len() > 1);

        let coefficient = |power: usize| {
            let weights = expanded
                .iter()
                .filter_map(|(shape, polynomial)| Some((*shape, polynomial.get(power)?)));
            self.assembled(
                &weights.collect::<Vec<_>>(),
                (power == 0).then(|| self.free_part()),
            )
        };
        let count = if self.factors { 1 } else { norms.len() };
        let mut generator = Generator::new(count, coefficient, self.growth);
        generator.error += omitted + self.remainder;
        let one = Ball::new(2, 1);
        for (shape, polynomial) in factored {
            generator.add_factored(
                &self.assembled(&[(shape, &one)], None),
                polynomial,
                effort.floor(),
            );
        }
        generator
    }

    /// The empty guide's share of hM.
    fn free_part(&self) -> Enclosure {
        let Attempt { basis, effort, .. } = self.attempt;
        let half_width = Ball::new(effort.scalar_bits, &self.half_width);
        let mut entries = Vec::new();
        for level in 0..=basis.leads.levels {
            let [alpha, beta] = basis
                .free_level(level, effort.scalar_bits)
                .map(|x| ComplexBall::from(x * &half_width));
            match (basis.leads.model, basis.indices(level)) {
                (_, (None, w)) => entries.push((w, w, alpha.turned(3))),
                (Model::Dirac, (Some(u), w)) => {
                    entries.extend([(u, u, alpha.clone().turned(1)), (w, w, alpha.turned(3))]);
                    entries.extend([(u, w, beta.clone().turned(3)), (w, u, beta.turned(1))]);
                }
                (Model::KleinGordon, (Some(p), q)) => {
                    entries.extend([(p, q, &beta + &alpha), (q, p, beta - alpha)])
                }
            }
        }
        Enclosure::new(basis.size(), basis.size(), effort.floor(), entries)
    }

    /// The real symmetric matrix Σ weight·G over the shapes that have one Pauli index.
    fn transverse(&self, pauli: usize, weights: &[(Shape, &Ball)]) -> Option<Enclosure> {
        let Attempt {
            basis,
            effort,
            overlaps,
            ..
        } = self.attempt;
        let present = weights
            .iter()
            .filter(|(shape, weight)| shape.pauli == pauli && !weight.is_zero());
        let summands: Vec<_> = present
            .map(|&(shape, weight)| (&overlaps[shape.profile], weight))
            .collect();
        let entry = |(i, j)| {
            let mut sum = None;
            for (overlaps, weight) in &summands {
                if let Some(overlap) = overlaps.get(i, j) {
                    sum.get_or_insert_with(|| Ball::zero(effort.scalar_bits))
                        .add_product(overlap, weight);
                }
            }
            Some((i, j, sum?))
        };
        let levels = basis.leads.levels;
        (!summands.is_empty()).then(|| {
            Enclosure::symmetric(
                levels + 1,
                effort.floor(),
                triangle(levels).filter_map(entry),
            )
        })
    }

    /// The share of M that comes from shapes with the given weights, plus `free`.
    fn assembled(&self, weights: &[(Shape, &Ball)], free: Option<Enclosure>) -> Enclosure {
        let basis = &self.attempt.basis;
        let (upper, size) = (basis.rightward(), basis.size());
        let transverse = [0, 1, 2, 3].map(|pauli| self.transverse(pauli, weights));
        let mut views: Vec<_> = free.iter().map(|free| free.mid.view()).collect();
        for (pauli, matrix) in transverse.iter().enumerate() {
            let Some(whole) = matrix.as_ref().map(|matrix| matrix.mid.view()) else {
                continue;
            };
            let top = whole.clone().rows(0..upper);
            let left = whole.clone().cols(0..upper).at(upper, 0);
            // The blocks of −iσ₃σ ⊗ W. Each pair has the norm of W at most.
            views.extend(match (basis.leads.model, pauli) {
                (Model::KleinGordon, _) => vec![left],
                (_, 0) => vec![
                    top.cols(0..upper).turned(3),
                    whole.at(upper, upper).turned(1),
                ],
                (_, 1) => vec![top.at(0, upper).turned(3), left.turned(1)],
                (_, 2) => vec![top.at(0, upper).turned(2), left.turned(2)],
                _ => vec![
                    top.cols(0..upper).turned(3),
                    whole.at(upper, upper).turned(3),
                ],
            });
        }
        let radius = transverse
            .iter()
            .chain([&free])
            .flatten()
            .map(|part| part.radius)
            .sum();
        Enclosure {
            mid: Fixed::sum(size, size, &views),
            radius,
        }
    }
}
