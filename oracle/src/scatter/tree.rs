//! Cuts the guide into slabs and merges them pairwise.
//!
//! The tree has logarithmic depth, so errors are amplified, and matrices held, only that many times.
//! Its shape depends on the problem and the precision alone, never on the threads.

use std::ops::Range;

use rug::Rational;

use super::merge::merge;
use super::slab::Slab;
use super::{Attempt, slab_count};
use crate::ball::Ball;
use crate::guide::Component;
use crate::matrix::{Enclosure, Singular};

type Scattering = Result<Enclosure, Singular>;

impl Attempt<'_> {
    /// Encloses Σ for the hull of the supports.
    pub(super) fn whole_guide(&self) -> Scattering {
        let components: Vec<&Component> = self.potential.components.iter().collect();
        match self.potential.cuts.len() {
            0 => self.piece([&Rational::new(); 2], &[], 1.0),
            cuts => self.stretch(0..cuts - 1, &components, 1.0),
        }
    }

    fn merged(&self, left: &Enclosure, right: &Enclosure) -> Scattering {
        merge(left, right, self.basis.rightward(), self.effort.floor())
    }

    fn joined(
        &self,
        left: impl FnOnce() -> Scattering + Send,
        right: impl FnOnce() -> Scattering + Send,
    ) -> Scattering {
        let (left, right) = rayon::join(left, right);
        self.merged(&left?, &right?)
    }

    /// A run of pieces. `candidates` holds at least the components that are present there.
    fn stretch(&self, pieces: Range<usize>, candidates: &[&Component], share: f64) -> Scattering {
        let is_present =
            |c: &&Component| c.pieces.start < pieces.end && pieces.start < c.pieces.end;
        let present: Vec<&Component> = candidates.iter().copied().filter(is_present).collect();
        if pieces.len() == 1 || present.is_empty() {
            return self.piece(
                [pieces.start, pieces.end].map(|cut| &self.potential.cuts[cut]),
                &present,
                share,
            );
        }
        let middle = pieces.start + pieces.len() / 2;
        let part = |part: Range<usize>| {
            self.stretch(
                part.clone(),
                &present,
                share * part.len() as f64 / pieces.len() as f64,
            )
        };
        self.joined(|| part(pieces.start..middle), || part(middle..pieces.end))
    }

    /// An interval that every one of `components` covers.
    fn piece(&self, ends: [&Rational; 2], components: &[&Component], share: f64) -> Scattering {
        let length = Rational::from(ends[1] - ends[0]);
        if components.is_empty() {
            (self.progress)(share);
            return Ok(self.gap(&length));
        }
        let count = slab_count(
            self.rates(components),
            Ball::new(53, &length).magnitude(),
            self.effort.bits,
        );
        if components
            .iter()
            .any(|component| component.legendre.len() > 1)
        {
            return self.slabs(ends, components, count.to_f64().ceil() as usize, share);
        }
        // Where nothing depends on x, each merge of a slab with itself doubles its length.
        let doublings = (count.log2() + 1).max(0) as u32;
        let slab = Slab::new(
            self,
            [ends[0], &((length >> doublings) + ends[0])],
            components,
        );
        // The slab takes about as long as ten merges.
        let step = share / f64::from(doublings + 10);
        (0..doublings).try_fold(slab.scatter(10.0 * step)?, |half, _| {
            self.merged(&half, &half).inspect(|_| (self.progress)(step))
        })
    }

    /// `count` equal slabs.
    fn slabs(
        &self,
        [left, right]: [&Rational; 2],
        components: &[&Component],
        count: usize,
        share: f64,
    ) -> Scattering {
        if count <= 1 {
            let slab = Slab::new(self, [left, right], components);
            return self.bisected([left, right], components, (slab.cost(), slab), share);
        }
        let (first, second) = (count / 2, count - count / 2);
        let middle = Rational::from(right - left) * first / count + left;
        let part =
            |ends, slabs| self.slabs(ends, components, slabs, share * slabs as f64 / count as f64);
        self.joined(
            || part([left, &middle], first),
            || part([&middle, right], second),
        )
    }

    /// A slab, halved for as long as that is cheaper. A polynomial of high degree is large off the
    /// real axis, most of all near the ends of its support, and that lengthens the series.
    fn bisected(
        &self,
        [left, right]: [&Rational; 2],
        components: &[&Component],
        (cost, slab): (f64, Slab),
        share: f64,
    ) -> Scattering {
        let middle = Rational::from(left + right) / 2u8;
        let halves = [[left, &middle], [&middle, right]];
        let [first, second] = halves
            .map(|ends| Slab::new(self, ends, components))
            .map(|half| (half.cost(), half));
        if cost < first.0 + second.0 {
            return slab.scatter(share);
        }
        let part = |ends, half| self.bisected(ends, components, half, share / 2.0);
        self.joined(|| part(halves[0], first), || part(halves[1], second))
    }
}
