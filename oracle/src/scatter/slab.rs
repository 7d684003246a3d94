//! A stretch on which the potential is one polynomial, and what it costs to cross.

use std::collections::BTreeMap;

use rug::Rational;

use super::attempt::Attempt;
use super::basis::Rates;
use crate::ball::{Ball, Bound};
use crate::guide::Component;
use crate::matrix::LIMB_BITS;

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
pub(crate) struct Shape {
    pub(crate) pauli: usize,
    /// An index into the profiles of the potential.
    pub(crate) profile: usize,
}

pub(crate) struct Slab<'a> {
    pub(crate) attempt: &'a Attempt<'a>,
    pub(crate) components: Vec<&'a Component>,
    pub(crate) centre: Rational,
    pub(crate) half_width: Rational,
    /// The coefficients of h·p(t)/κ.
    pub(crate) polynomials: BTreeMap<Shape, Vec<Ball>>,
    /// A bound on the Hermitian part of hM.
    pub(super) growth: Bound,
    /// A bound on the share of hM that the expansions of formulas leave out.
    pub(crate) remainder: Bound,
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
    pub(crate) fn new(
        attempt: &'a Attempt<'a>,
        [left, right]: [&Rational; 2],
        components: &[&'a Component],
    ) -> Self {
        let bits = attempt.effort.scalar_bits;
        let (centre, half_width) = (
            Rational::from(left + right) / 2u8,
            Rational::from(right - left) / 2u8,
        );
        let scale = Ball::new(bits, half_width.clone() / &attempt.basis.kappa);
        let mut polynomials: BTreeMap<_, Vec<Ball>> = BTreeMap::new();
        let locals = (components.chunk_by(|a, b| a.pieces == b.pieces)).flat_map(|group| {
            (attempt.potential).local_polynomials(group, &centre, &half_width, bits)
        });
        for (component, local) in components.iter().zip(locals) {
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
            components: components.to_vec(),
            centre,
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
}
