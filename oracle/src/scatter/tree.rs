//! Cuts the guide into slabs and joins them pairwise.
//!
//! The tree has logarithmic depth, so errors are amplified, and matrices held, only that many times.
//! Its shape depends on the problem and the precision alone, never on the threads.

use std::ops::Range;

use rug::Rational;

use super::attempt::Attempt;
use super::merge::merge;
use super::slab::{Slab, slab_count};
use crate::ball::{Ball, Bound};
use crate::guide::Component;
use crate::matrix::{Enclosure, Singular};

/// What is carried up the tree: Σ, perhaps with more.
pub(crate) trait Ascent<'a>: Sync {
    /// What is known of one stretch of the guide.
    type Stretch: Send;

    /// Whether neighbouring gaps stay apart, so that every cut is an interface.
    const KEEPS_CUTS: bool = false;

    fn gap(&self, length: &Rational) -> Self::Stretch;

    /// It reports `share` of the attempt's progress.
    fn slab(&self, slab: Slab<'a>, share: f64) -> Result<Self::Stretch, Singular>;

    fn joined(
        &self,
        left: &Self::Stretch,
        right: &Self::Stretch,
    ) -> Result<Self::Stretch, Singular>;

    /// The fewest slabs to a unit of length.
    fn density(&self) -> Bound {
        Bound::ZERO
    }

    /// Whether a slab is short enough. Any other is halved.
    fn admits(&self, _slab: &Slab) -> bool {
        true
    }
}

/// Carries Σ alone.
impl<'a> Ascent<'a> for Attempt<'a> {
    type Stretch = Enclosure;

    fn gap(&self, length: &Rational) -> Enclosure {
        self.empty_stretch(length)
    }

    fn slab(&self, slab: Slab<'a>, share: f64) -> Result<Enclosure, Singular> {
        Ok(slab.scatter(share)?.sigma)
    }

    fn joined(&self, left: &Enclosure, right: &Enclosure) -> Result<Enclosure, Singular> {
        Ok(merge(left, right, self.basis.rightward(), self.effort.floor())?.sigma)
    }
}

impl<'a> Attempt<'a> {
    /// The stretch that is the hull of the supports.
    pub(crate) fn ascend<A: Ascent<'a>>(&'a self, ascent: &A) -> Result<A::Stretch, Singular> {
        let tree = Tree {
            attempt: self,
            ascent,
        };
        let components: Vec<&Component> = self.potential.components.iter().collect();
        match self.potential.cuts.len() {
            0 => tree.piece([&Rational::new(); 2], &[], 1.0),
            cuts => tree.stretch(0..cuts - 1, &components, 1.0),
        }
    }
}

struct Tree<'a, 'b, A> {
    attempt: &'a Attempt<'a>,
    ascent: &'b A,
}

impl<'a, A: Ascent<'a>> Tree<'a, '_, A> {
    fn joined(
        &self,
        left: impl FnOnce() -> Result<A::Stretch, Singular> + Send,
        right: impl FnOnce() -> Result<A::Stretch, Singular> + Send,
    ) -> Result<A::Stretch, Singular> {
        let (left, right) = rayon::join(left, right);
        self.ascent.joined(&left?, &right?)
    }

    /// A run of pieces. `candidates` holds at least the components that are present there.
    fn stretch(
        &self,
        pieces: Range<usize>,
        candidates: &[&'a Component],
        share: f64,
    ) -> Result<A::Stretch, Singular> {
        let is_present =
            |c: &&Component| c.pieces.start < pieces.end && pieces.start < c.pieces.end;
        let present: Vec<&Component> = candidates.iter().copied().filter(is_present).collect();
        if pieces.len() == 1 || (present.is_empty() && !A::KEEPS_CUTS) {
            return self.piece(
                [pieces.start, pieces.end].map(|cut| &self.attempt.potential.cuts[cut]),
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
    fn piece(
        &self,
        ends: [&Rational; 2],
        components: &[&'a Component],
        share: f64,
    ) -> Result<A::Stretch, Singular> {
        let Self { attempt, ascent } = *self;
        let length = Rational::from(ends[1] - ends[0]);
        if components.is_empty() {
            (attempt.progress)(share);
            return Ok(ascent.gap(&length));
        }
        let size = Ball::new(53, &length).magnitude();
        let count = slab_count(attempt.rates(components), size, attempt.effort.bits)
            .max(ascent.density() * size);
        if components
            .iter()
            .any(|component| component.legendre.len() > 1)
        {
            return self.slabs(ends, components, count.to_f64().ceil() as usize, share);
        }
        // Where nothing depends on x, each merge of a slab with itself doubles its length.
        let mut doublings = (count.log2() + 1).max(0) as u32;
        let slab = loop {
            let end = (length.clone() >> doublings) + ends[0];
            let slab = Slab::new(attempt, [ends[0], &end], components);
            if ascent.admits(&slab) {
                break slab;
            }
            doublings += 1;
        };
        // The slab takes about as long as ten merges.
        let step = share / f64::from(doublings + 10);
        (0..doublings).try_fold(ascent.slab(slab, 10.0 * step)?, |half, _| {
            (ascent.joined(&half, &half)).inspect(|_| (attempt.progress)(step))
        })
    }

    /// `count` equal slabs.
    fn slabs(
        &self,
        [left, right]: [&Rational; 2],
        components: &[&'a Component],
        count: usize,
        share: f64,
    ) -> Result<A::Stretch, Singular> {
        if count <= 1 {
            let slab = Slab::new(self.attempt, [left, right], components);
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
        components: &[&'a Component],
        (cost, slab): (f64, Slab<'a>),
        share: f64,
    ) -> Result<A::Stretch, Singular> {
        let middle = Rational::from(left + right) / 2u8;
        let halves = [[left, &middle], [&middle, right]];
        let [first, second] = halves
            .map(|ends| Slab::new(self.attempt, ends, components))
            .map(|half| (half.cost(), half));
        if cost < first.0 + second.0 && self.ascent.admits(&slab) {
            return self.ascent.slab(slab, share);
        }
        let part = |ends, half| self.bisected(ends, components, half, share / 2.0);
        self.joined(|| part(halves[0], first), || part(halves[1], second))
    }
}
