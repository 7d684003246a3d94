//! The generator hM(t) of a slab, from the empty guide and the overlaps.

use super::attempt::Attempt;
use super::generator::Generator;
use super::slab::{Shape, Slab};
use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::triangle;
use crate::matrix::{Enclosure, Fixed, Planes, weight};

impl Slab<'_> {
    pub(crate) fn generator(&self) -> Generator {
        let mut generator = self.polynomial(|weights, is_lowest| {
            self.assembled(weights, is_lowest.then(|| self.free_part()))
        });
        generator.error += self.remainder;
        generator
    }

    /// The polynomial Σ q(t)·A over the shapes, where q is the shape's polynomial and A any matrix
    /// whose norm is at most the height of its profile. `assembled` encloses Σ weight·A, and is told
    /// whether that is the constant term.
    pub(crate) fn polynomial(
        &self,
        assembled: impl Fn(&[(Shape, &Ball)], bool) -> Enclosure + Sync,
    ) -> Generator {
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
            assembled(&weights.collect::<Vec<_>>(), power == 0)
        };
        let count = if self.factors { 1 } else { norms.len() };
        let mut generator = Generator::new(count, coefficient, self.growth);
        generator.error += omitted;
        let one = Ball::new(2, 1);
        for (shape, polynomial) in factored {
            generator.add_factored(
                &assembled(&[(shape, &one)], false),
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
        let (mut summands, mut sampled) = (Vec::new(), Vec::new());
        for &(shape, weight) in present {
            match overlaps[shape.profile].planes() {
                Some(planes) => sampled.push((planes, weight)),
                None => summands.push((&overlaps[shape.profile], weight)),
            }
        }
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
        let exact = (!summands.is_empty()).then(|| {
            Enclosure::symmetric(
                levels + 1,
                effort.floor(),
                triangle(levels).filter_map(entry),
            )
        });
        let sampled = Planes::combination(&sampled, effort.floor());
        exact.into_iter().chain(sampled).reduce(|a, b| a.plus(&b))
    }

    /// The share of M that comes from shapes with the given weights, plus `free`.
    pub(crate) fn assembled(
        &self,
        weights: &[(Shape, &Ball)],
        free: Option<Enclosure>,
    ) -> Enclosure {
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
