//! Σ for a slab on which the potential is one polynomial.
//!
//! In the variable t = (x − centre)/h the equation is Y′ = hM·Y. For any fundamental solution Y,
//! Σ = (u(1); w(−1))·(u(−1); w(1))⁻¹. Klein–Gordon is integrated in its real coordinates (p, q),
//! where half the columns of Y are the conjugates of the others.

use std::collections::BTreeMap;

use rayon::prelude::*;
use rug::Rational;

use super::Attempt;
use super::basis::Rates;
use super::series::Generator;
use crate::Model;
use crate::ball::{Ball, Bound, ComplexBall};
use crate::guide::{Component, triangle};
use crate::matrix::{Enclosure, Fixed, LIMB_BITS, Operator, Singular, solve, weight};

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

pub(super) struct Slab<'a> {
    attempt: &'a Attempt<'a>,
    half_width: Rational,
    /// The coefficients of h·p(t)/κ, for each Pauli index and profile.
    polynomials: BTreeMap<(usize, usize), Vec<Ball>>,
    growth: Bound,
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
                .entry((component.pauli, component.profile))
                .or_default();
            sum.resize(sum.len().max(local.len()), Ball::zero(bits));
            sum.iter_mut()
                .zip(&local)
                .for_each(|(sum, value)| sum.add_product(&scale, value));
        }
        let growth = attempt.rates(components).growth * Ball::new(53, &half_width).magnitude();
        Self {
            attempt,
            half_width,
            polynomials,
            growth,
        }
    }

    /// Bounds on the potential's share of each coefficient of hM.
    fn potential_norms(&self) -> Vec<Bound> {
        let mut norms = vec![Bound::ZERO];
        for (&(_, profile), polynomial) in &self.polynomials {
            let height = self.attempt.potential.profiles[profile].height();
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
        /// The linear solve and the merge, in full-length products by one coefficient.
        const OVERHEAD: f64 = 60.0;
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
        let (mut terms, mut cost) = (vec![Bound::ONE], OVERHEAD * pairs(Bound::ONE));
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
            cost += step;
            terms.push(next / terms.len());
        }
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

    /// The coefficient of t^`power` in the real symmetric matrix that multiplies one Pauli matrix.
    fn transverse(&self, pauli: usize, power: usize) -> Option<Enclosure> {
        let Attempt {
            basis,
            effort,
            overlaps,
            ..
        } = self.attempt;
        let polynomials = self.polynomials.range((pauli, 0)..(pauli + 1, 0));
        let factors = polynomials
            .filter_map(|(key, polynomial)| Some((&overlaps[key.1], polynomial.get(power)?)));
        let factors: Vec<_> = factors.filter(|(_, factor)| !factor.is_zero()).collect();
        if factors.is_empty() {
            return None;
        }
        let entry = |(i, j)| {
            let mut sum = Ball::zero(effort.scalar_bits);
            for (overlap, factor) in factors
                .iter()
                .filter_map(|(overlaps, factor)| Some((overlaps.get(i, j)?, factor)))
            {
                sum.add_product(overlap, factor);
            }
            (i, j, sum)
        };
        Some(Enclosure::symmetric(
            basis.leads.levels + 1,
            effort.floor(),
            triangle(basis.leads.levels).map(entry),
        ))
    }

    /// The coefficient of t^`power` in hM.
    fn coefficient(&self, power: usize) -> Enclosure {
        let basis = &self.attempt.basis;
        let (upper, size) = (basis.rightward(), basis.size());
        let free = (power == 0).then(|| self.free_part());
        let transverse = [0, 1, 2, 3].map(|pauli| self.transverse(pauli, power));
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

    pub(super) fn generator(&self) -> Generator {
        // The highest powers are left out, and counted as error, while they are below the floor.
        let (mut norms, mut error) = (self.potential_norms(), Bound::ZERO);
        while let [_, .., last] = norms[..]
            && last < weight(self.attempt.effort.floor())
        {
            error += last;
            norms.pop();
        }
        let prepare = |power| {
            let Enclosure { mid, radius } = self.coefficient(power);
            ((Operator::new(&mid), mid.norm()), radius)
        };
        let (coefficients, radii): (Vec<_>, Vec<_>) =
            (0..norms.len()).into_par_iter().map(prepare).unzip();
        Generator {
            coefficients,
            error: error + radii.into_iter().sum(),
            growth: self.growth,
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
