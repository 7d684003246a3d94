//! Σ for a slab on which the potential is one polynomial.
//!
//! In the variable t = (x − centre)/h the equation is Y′ = hM·Y. For any fundamental solution Y,
//! Σ = (u(1); w(−1))·(u(−1); w(1))⁻¹. Klein–Gordon is integrated in its real coordinates (p, q),
//! where half the columns of Y are the conjugates of the others.

use std::collections::BTreeMap;

use rug::Rational;

use super::Attempt;
use super::basis::Rates;
use crate::Model;
use crate::ball::{Ball, Bound};
use crate::guide::Component;
use crate::matrix::{Enclosure, Fixed, LIMB_BITS, Singular, solve};

/// Solutions may grow by e to this power from the centre of a slab to an end. The square of that is
/// the condition number of a system that is preconditioned in `f64`.
pub(crate) const GROWTH_LIMIT: f64 = 9.0;

/// How many equal slabs a length needs, as a real number. Longer slabs need fewer terms in all, until
/// the cancellation among those terms costs more limbs than it saves.
pub(crate) fn slab_count(rates: Rates, length: Bound, bits: u32) -> Bound {
    let reach = 12.0 + f64::from(bits) / 8.0;
    (rates.growth * Bound::new(0.5 / GROWTH_LIMIT)).max(rates.norm * Bound::new(0.5 / reach))
        * length
}

/// What a term is, but for its dependence on x.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Shape {
    pub(super) pauli: usize,
    /// An index into the profiles of the potential.
    pub(super) profile: usize,
}

pub(super) struct Slab<'a> {
    pub(super) attempt: &'a Attempt<'a>,
    pub(super) half_width: Rational,
    /// The coefficients of h·p(t)/κ.
    pub(super) polynomials: BTreeMap<Shape, Vec<Ball>>,
    /// A bound on the Hermitian part of hM.
    pub(super) growth: Bound,
    /// A bound on the share of hM that the expansions of formulas leave out.
    pub(super) remainder: Bound,
    /// Whether the generator is kept factored.
    pub(super) factors: bool,
}

impl Attempt<'_> {
    /// Bounds on M wherever just these components are present.
    pub(super) fn rates(&self, components: &[&Component]) -> Rates {
        components.iter().fold(self.basis.free_rates(), |sum, c| {
            sum + self.basis.term_rates(c.mixes(), c.height)
        })
    }
}

impl<'a> Slab<'a> {
    pub(super) fn new(
        attempt: &'a Attempt<'a>,
        [left, right]: [&Rational; 2],
        components: &[&Component],
    ) -> Self {
        let bits = attempt.effort.scalar_bits;
        let (centre, half_width) = (
            Rational::from(left + right) / 2u8,
            Rational::from(right - left) / 2u8,
        );
        let scale = Ball::new(bits, half_width.clone() / &attempt.basis.kappa);
        let mut polynomials: BTreeMap<_, Vec<Ball>> = BTreeMap::new();
        for component in components {
            let local = attempt
                .potential
                .local_polynomial(component, &centre, &half_width, bits);
            let sum = polynomials
                .entry(Shape {
                    pauli: component.pauli,
                    profile: component.profile,
                })
                .or_default();
            sum.resize(sum.len().max(local.len()), Ball::zero(bits));
            sum.iter_mut()
                .zip(&local)
                .for_each(|(sum, value)| sum.add_product(&scale, value));
        }
        let growth = attempt.rates(components).growth * Ball::new(53, &half_width).magnitude();
        let mut slab = Self {
            attempt,
            half_width,
            polynomials,
            growth,
            remainder: scale.magnitude() * components.iter().map(|c| c.remainder).sum(),
            factors: false,
        };
        // The higher powers are small, and so cheaper than the lowest.
        let powers = 0.3 + 0.7 * slab.potential_norms().len() as f64;
        let [expanded, factored] = [false, true]
            .map(|factors| slab.prices(factors))
            .map(|[term, power]| term + power * powers);
        slab.factors = factored < expanded;
        slab
    }

    /// The work for each term of the series, and further for each power of t in the generator, in
    /// entries of a row. A pass over a row costs as much as two entries.
    fn prices(&self, factors: bool) -> [f64; 2] {
        let Attempt {
            basis, potential, ..
        } = self.attempt;
        let width = (basis.leads.levels + 1) as f64;
        let (mut fills, mut shapes) = ([0.0; 2], 0.0);
        for (shape, _) in self
            .polynomials
            .iter()
            .filter(|(_, polynomial)| polynomial.len() > 1)
        {
            let is_diagonal = potential.profiles[shape.profile].is_constant();
            fills[usize::from(matches!(shape.pauli, 1 | 2))] +=
                if is_diagonal { 1.0 } else { width / 2.0 };
            shapes += 1.0;
        }
        if factors {
            [fills[0] + fills[1] + 4.0 * shapes + 4.0, 2.5 * shapes]
        } else {
            [0.0, fills[0].min(width) + fills[1].min(width) + 2.0]
        }
    }

    /// Bounds on the potential's share of each coefficient of hM.
    pub(super) fn potential_norms(&self) -> Vec<Bound> {
        let mut norms = vec![Bound::ZERO];
        for (shape, polynomial) in &self.polynomials {
            let height = self.attempt.potential.profiles[shape.profile].height();
            norms.resize(norms.len().max(polynomial.len()), Bound::ZERO);
            norms
                .iter_mut()
                .zip(polynomial)
                .for_each(|(norm, value)| *norm += height * value.magnitude());
        }
        norms
    }

    /// An estimate of the limb products that the slab takes, from a scalar majorant of its series.
    /// It is infinite for a slab that is far too long.
    pub(super) fn cost(&self) -> f64 {
        let [term_price, power_price] = self.prices(self.factors);
        // The linear solve and the merge.
        let overhead = 80.0 * (self.attempt.basis.leads.levels + 6) as f64;
        let bits = i64::from(self.attempt.effort.bits);
        let pairs = |size: Bound| {
            let limbs = (size.log2() + bits).max(0) as f64 / f64::from(LIMB_BITS);
            if limbs > 0.0 {
                (limbs + 2.0) * (limbs + 3.0)
            } else {
                0.0
            }
        };
        let mut norms = self.potential_norms();
        norms[0] +=
            self.attempt.basis.free_rates().norm * Ball::new(53, &self.half_width).magnitude();
        let (mut terms, mut cost) = (vec![Bound::ONE], overhead * pairs(Bound::ONE));
        loop {
            let products = || {
                norms
                    .iter()
                    .zip(terms.iter().rev())
                    .map(|(&norm, &term)| norm * term)
            };
            let (step, next): (f64, Bound) = (products().map(pairs).sum(), products().sum());
            if next.log2() > 64 + bits {
                return f64::INFINITY;
            }
            if step == 0.0 && terms.len() >= norms.len() {
                return cost;
            }
            cost += power_price * step + term_price * pairs(next);
            terms.push(next / terms.len());
        }
    }

    /// Encloses a fundamental solution (u; w) at t = −1 and t = 1.
    fn fundamental(&self, share: f64) -> [Enclosure; 2] {
        let Attempt {
            basis,
            effort,
            progress,
            ..
        } = self.attempt;
        let propagate = |initial| {
            self.generator()
                .propagate(&initial, *effort, &|part| progress(part * share))
        };
        let (half, size) = (basis.rightward(), basis.size());
        if basis.leads.model == Model::Dirac {
            return propagate(Fixed::identity(size));
        }
        let unit = Fixed::identity(half);
        propagate(Fixed::sum(
            size,
            half,
            &[unit.view(), unit.view().turned(1).at(half, 0)],
        ))
        .map(|end| {
            let real = Fixed::sum(
                size,
                size,
                &[end.mid.view(), end.mid.view().conj().at(0, half)],
            );
            let (p, q) = (
                || real.view().rows(0..half),
                || real.view().rows(half..size),
            );
            let mid = Fixed::sum(
                size,
                size,
                &[
                    p(),
                    q().turned(3),
                    p().at(half, 0),
                    q().turned(1).at(half, 0),
                ],
            );
            // Appending the conjugate and changing coordinates each enlarge a norm by √2 at most.
            Enclosure {
                mid,
                radius: end.radius.shifted(1),
            }
        })
    }

    /// Encloses Σ, reporting `share` of the attempt's progress.
    pub(super) fn scatter(&self, share: f64) -> Result<Enclosure, Singular> {
        let (upper, size) = (self.attempt.basis.rightward(), self.attempt.basis.size());
        let [left, right] = self.fundamental(share);
        let transposed_stack = |u: &Enclosure, w: &Enclosure| Enclosure {
            mid: Fixed::sum(
                size,
                size,
                &[
                    u.mid.view().rows(0..upper),
                    w.mid.view().rows(upper..size).at(upper, 0),
                ],
            )
            .transposed(),
            radius: u.radius.hypot(w.radius),
        };
        let (incoming, outgoing) = (
            transposed_stack(&left, &right),
            transposed_stack(&right, &left),
        );
        drop((left, right));
        let Enclosure { mid, radius } =
            solve(&incoming, &outgoing, self.attempt.effort.floor())?.enclosure();
        Ok(Enclosure {
            mid: mid.transposed(),
            radius,
        })
    }
}
