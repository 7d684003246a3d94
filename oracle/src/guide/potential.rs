//! The potential, cut into pieces on which it is one polynomial in x.

use std::collections::BTreeMap;
use std::ops::Range;

use rayon::prelude::*;
use rug::Rational;

use super::cancellation::cancel;
use super::overlaps::Overlaps;
use crate::ball::{Ball, Bound};
use crate::matrix::{Enclosure, position_below};
use crate::{Profile, Term};

/// A potential with like terms added up, and without those that are zero or cancel.
pub(crate) struct Potential {
    /// The ends of all supports, rising. Piece `i` lies between cuts `i` and `i + 1`.
    pub(crate) cuts: Vec<Rational>,
    pub(crate) profiles: Vec<Transverse>,
    /// Those with the same support are neighbours.
    pub(crate) components: Vec<Component>,
}

/// How a component depends on y.
#[derive(Clone, Copy)]
pub(crate) enum Transverse {
    Exact(Profile),
    /// A matrix from the samples of a formula, with a bound on its norm.
    Sampled(Bound),
}

impl Transverse {
    /// A bound on the norm of its overlaps.
    pub(crate) fn height(self) -> Bound {
        match self {
            Self::Exact(profile) => profile.height(),
            Self::Sampled(height) => height,
        }
    }

    /// Whether it is known to be positive for all y.
    pub(crate) fn is_positive(self) -> bool {
        matches!(self, Self::Exact(profile) if profile.is_positive())
    }

    pub(crate) fn is_constant(self) -> bool {
        matches!(self, Self::Exact(Profile::Constant))
    }
}

/// One product in the expansion of a formula. Its fields become those of a [`Component`].
pub(crate) struct Summand {
    pub(crate) pauli: usize,
    pub(crate) support: [Rational; 2],
    /// An index into the sampled profiles, or `None` for the constant one.
    pub(crate) sampled: Option<usize>,
    pub(crate) legendre: Vec<Rational>,
    pub(crate) height: Bound,
    pub(crate) remainder: Bound,
    pub(crate) extent: [Bound; 2],
}

/// A term that is not zero, or a summand of a formula.
#[derive(Clone)]
pub(crate) struct Component {
    /// Its support.
    pub(crate) pieces: Range<usize>,
    pub(crate) pauli: usize,
    /// An index into the profiles.
    pub(crate) profile: usize,
    /// There is at least one coefficient.
    pub(crate) legendre: Vec<Rational>,
    /// A bound on the norm of the term at every x, on the levels in use. Among the summands of a
    /// formula on one support, the first has the height of the formula and the others none.
    pub(crate) height: Bound,
    /// For that first summand, a bound on the norm of the formula less all its summands, at every x
    /// and on those levels. Otherwise zero.
    pub(crate) remainder: Bound,
    /// For that first summand, bounds on max(−f, 0) and on max(f, 0) over all y, where f is the
    /// formula. Zeros for its other summands, and `None` for a Legendre term.
    pub(crate) extent: Option<[Bound; 2]>,
}

impl Component {
    /// Whether it couples the upper component to the lower one.
    pub(crate) fn mixes(&self) -> bool {
        matches!(self.pauli, 1 | 2)
    }
}

/// The rough size of a piece. It guides choices and enters no proof.
pub(crate) struct Piece {
    pub(crate) length: f64,
    /// `None` where the potential is zero.
    pub(crate) degree: Option<usize>,
    pub(crate) height: f64,
    /// Whether σ₁ or σ₂ is present.
    pub(crate) mixes: bool,
    pub(crate) components: usize,
}

impl Potential {
    /// The `terms`, and the `summands` of formulas, whose sampled profiles have the given `heights`.
    pub(crate) fn new(terms: &[Term], summands: &[Summand], heights: &[Bound]) -> Self {
        let supports = (terms.iter().map(|term| &term.support))
            .chain(summands.iter().map(|summand| &summand.support));
        let mut cuts: Vec<Rational> = supports.flatten().cloned().collect();
        cuts.sort_unstable();
        cuts.dedup();
        let mut sums: BTreeMap<_, Vec<Rational>> = BTreeMap::new();
        for term in terms {
            let ends = term
                .support
                .each_ref()
                .map(|end| cuts.partition_point(|cut| cut < end));
            let sum = sums.entry((ends, term.pauli, term.profile)).or_default();
            sum.resize(sum.len().max(term.legendre.len()), Rational::new());
            sum.iter_mut()
                .zip(&term.legendre)
                .for_each(|(sum, coefficient)| *sum += coefficient);
        }
        sums.retain(|_, sum| {
            sum.truncate(
                sum.iter()
                    .rposition(|c| *c != 0)
                    .map_or(0, |degree| degree + 1),
            );
            !sum.is_empty()
        });
        let mut shapes: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for ((ends, pauli, profile), sum) in &sums {
            let support = ends.map(|end| &cuts[end]);
            shapes
                .entry((*pauli, *profile))
                .or_default()
                .push((support, &sum[..]));
        }
        shapes.retain(|_, polynomials| cancel(polynomials));
        let cancelled: Vec<_> = shapes.into_keys().collect();
        sums.retain(|&(_, pauli, profile), _| !cancelled.contains(&(pauli, profile)));
        let mut profiles: Vec<Profile> = sums.keys().map(|key| key.2).collect();
        if summands.iter().any(|summand| summand.sampled.is_none()) {
            profiles.push(Profile::Constant);
        }
        profiles.sort_unstable();
        profiles.dedup();
        let components = sums
            .into_iter()
            .map(|(([first, last], pauli, profile), legendre)| Component {
                pieces: first..last,
                pauli,
                profile: profiles.partition_point(|other| *other < profile),
                height: legendre
                    .iter()
                    .map(|c| Ball::new(53, c).magnitude())
                    .sum::<Bound>()
                    * profile.height(),
                legendre,
                remainder: Bound::ZERO,
                extent: None,
            });
        let cut = |end: &Rational| cuts.partition_point(|cut| cut < end);
        let expanded = summands.iter().map(|summand| Component {
            pieces: cut(&summand.support[0])..cut(&summand.support[1]),
            pauli: summand.pauli,
            // The constant profile sorts first.
            profile: summand.sampled.map_or(0, |index| profiles.len() + index),
            legendre: summand.legendre.clone(),
            height: summand.height,
            remainder: summand.remainder,
            extent: Some(summand.extent),
        });
        let sampled = heights.iter().copied().map(Transverse::Sampled);
        Self {
            components: components.chain(expanded).collect(),
            profiles: (profiles.into_iter().map(Transverse::Exact).chain(sampled)).collect(),
            cuts,
        }
    }

    /// Appends a component that is zero, with the support, the shape and the degree of one of the
    /// terms that the potential was made from. Returns its profile if that had to be appended too.
    pub(crate) fn add_probe(&mut self, term: &Term) -> Option<Profile> {
        let is_same = |f: &Transverse| matches!(f, Transverse::Exact(f) if *f == term.profile);
        let known = self.profiles.iter().position(is_same);
        let [first, last] =
            (term.support.each_ref()).map(|end| self.cuts.partition_point(|cut| cut < end));
        self.components.push(Component {
            pieces: first..last,
            pauli: term.pauli,
            profile: known.unwrap_or(self.profiles.len()),
            legendre: vec![Rational::new(); term.legendre.len()],
            height: Bound::ZERO,
            remainder: Bound::ZERO,
            extent: None,
        });
        let new = known.is_none().then_some(term.profile);
        self.profiles.extend(new.map(Transverse::Exact));
        new
    }

    /// The overlaps of the exact profiles, which come before the sampled ones.
    pub(crate) fn exact_overlaps(&self, levels: usize, bits: u32) -> Vec<Overlaps> {
        let overlaps = |&profile| match profile {
            Transverse::Exact(profile) => Some(Overlaps::new(profile, levels, bits)),
            Transverse::Sampled(_) => None,
        };
        self.profiles.par_iter().filter_map(overlaps).collect()
    }

    /// The ends of the hull of the supports. Without terms both are 0.
    pub(crate) fn hull(&self) -> [Rational; 2] {
        [self.cuts.first(), self.cuts.last()].map(|end| end.cloned().unwrap_or_default())
    }

    /// Whether no term couples one level to another.
    pub(crate) fn is_level_diagonal(&self) -> bool {
        self.components
            .iter()
            .all(|c| self.profiles[c.profile].is_constant() && !c.mixes())
    }

    /// The size of each piece, found in one pass over the cuts.
    pub(crate) fn pieces(&self) -> Vec<Piece> {
        let mut changes = vec![Vec::new(); self.cuts.len()];
        for component in &self.components {
            changes[component.pieces.start].push((component, 1));
            changes[component.pieces.end].push((component, -1));
        }
        // The height is summed exactly, so that a tall term leaves no trace once it has ended.
        let (mut degrees, mut height) = (BTreeMap::<usize, isize>::new(), Rational::new());
        let mut mixing = 0;
        let piece = |(ends, changes): (&[Rational], Vec<(&Component, isize)>)| {
            for (component, change) in changes {
                *degrees.entry(component.legendre.len() - 1).or_default() += change;
                mixing += if component.mixes() { change } else { 0 };
                height += Rational::from_f64(component.height.to_f64().min(f64::MAX))
                    .unwrap_or_default()
                    * change;
            }
            degrees.retain(|_, count| *count > 0);
            Piece {
                length: Rational::from(&ends[1] - &ends[0]).to_f64(),
                degree: degrees.keys().next_back().copied(),
                height: height.to_f64(),
                mixes: mixing > 0,
                components: degrees.values().sum::<isize>().unsigned_abs(),
            }
        };
        self.cuts.windows(2).zip(changes).map(piece).collect()
    }

    /// The component's own variable at t = 0 and its slope, where x = `centre` + `half_width`·t.
    fn substitution(
        &self,
        component: &Component,
        centre: &Rational,
        half_width: &Rational,
        bits: u32,
    ) -> [Ball; 2] {
        let [left, right] =
            [component.pieces.start, component.pieces.end].map(|cut| &self.cuts[cut]);
        let width = Rational::from(right - left);
        [
            centre.clone() * 2u8 - left - right,
            half_width.clone() * 2u8,
        ]
        .map(|twice| Ball::new(bits, twice / &width))
    }

    /// [`Self::local_polynomial`] for components with one support. The many summands of a formula
    /// share the expansions of the Legendre polynomials, and take one product of matrices.
    pub(crate) fn local_polynomials(
        &self,
        group: &[&Component],
        centre: &Rational,
        half_width: &Rational,
        bits: u32,
    ) -> Vec<Vec<Ball>> {
        if group.len() < 4 || group[0].extent.is_none() {
            let local = |c: &&Component| self.local_polynomial(c, centre, half_width, bits);
            return group.iter().map(local).collect();
        }
        let count = group.iter().map(|c| c.legendre.len()).max().unwrap_or(1);
        let largest = group
            .iter()
            .flat_map(|c| &c.legendre)
            .map(|c| Ball::new(53, c).magnitude().log2());
        let bits = bits + 24 + largest.fold(0, i64::max) as u32;
        // The coefficients of Pₙ, and their radii, add up to less than 2³ⁿ.
        let working = bits + 3 * count as u32;
        let [offset, slope] = self.substitution(group[0], centre, half_width, working);
        let mut rows = vec![vec![Ball::new(working, 1)]];
        for n in 0..count - 1 {
            let [offset, slope] = [&offset, &slope].map(|ball| &(ball * (2 * n + 1)) / (n + 1));
            let recoil = -(&Ball::new(working, n) / (n + 1));
            let mut next: Vec<_> = rows[n.saturating_sub(1)]
                .iter()
                .map(|c| c * &recoil)
                .collect();
            next.resize(n + 2, Ball::zero(working));
            for (power, value) in rows[n].iter().enumerate() {
                next[power].add_product(&offset, value);
                next[power + 1].add_product(&slope, value);
            }
            rows.push(next);
        }
        let matrix = |rows: Vec<Vec<Ball>>, bits: i64| {
            let height = rows.len();
            let entries = rows.into_iter().enumerate().flat_map(|(i, row)| {
                (row.into_iter().enumerate()).map(move |(j, value)| (i, j, value.into()))
            });
            Enclosure::new(height, count, position_below(-bits), entries)
        };
        let basis = matrix(rows, bits.into());
        let coefficients =
            |c: &&Component| c.legendre.iter().map(|c| Ball::new(working, c)).collect();
        let series = matrix(
            group.iter().map(coefficients).collect(),
            i64::from(bits) + basis.norm().log2().min(working.into()),
        );
        let product = series.times(&basis, position_below(-i64::from(bits)));
        let local = |(row, c): (usize, &&Component)| {
            (0..c.legendre.len())
                .map(|power| product.entry(row, power, bits).re)
                .collect()
        };
        group.iter().enumerate().map(local).collect()
    }

    /// The coefficients of t ↦ p(`centre` + `half_width`·t) for a component p, by Clenshaw's rule.
    pub(crate) fn local_polynomial(
        &self,
        component: &Component,
        centre: &Rational,
        half_width: &Rational,
        bits: u32,
    ) -> Vec<Ball> {
        // Radii grow by at most 1 + √2 in a step.
        let working = bits + 2 * component.legendre.len() as u32;
        let [offset, slope] = self.substitution(component, centre, half_width, working);
        let (mut next, mut after): (Vec<Ball>, Vec<Ball>) = (Vec::new(), Vec::new());
        for (j, coefficient) in component.legendre.iter().enumerate().rev() {
            let [offset, slope] = [&offset, &slope].map(|ball| &(ball * (2 * j + 1)) / (j + 1));
            let recoil = -(&Ball::new(working, j + 1) / (j + 2));
            let mut current = vec![Ball::new(working, coefficient)];
            current.resize(next.len() + 1, Ball::zero(working));
            for (power, value) in next.iter().enumerate() {
                current[power].add_product(&offset, value);
                current[power + 1].add_product(&slope, value);
            }
            current
                .iter_mut()
                .zip(&after)
                .for_each(|(sum, value)| sum.add_product(&recoil, value));
            after = std::mem::replace(&mut next, current);
        }
        next
    }
}
