//! From Σ to TR and S: the one place where the modes, and so the thresholds, come in.
//!
//! At each end of the hull the field is a sum of arriving and leaving modes. Their parts that enter
//! the guide and their parts that leave it satisfy (leaving) = Σ·(entering), a square linear system
//! for the amplitudes of the leaving modes.

use rayon::prelude::*;

use super::attempt::Attempt;
use crate::ball::{Ball, ComplexBall};
use crate::guide::{Wave, triangle};
use crate::matrix::{Enclosure, Singular, solve};
use crate::{Mode, Model, Quantity};

/// Modes with their parts of u and of w.
type Modes = Vec<(Mode, [ComplexBall; 2])>;

/// The guide, matched to its leads for S or for TR.
pub(crate) struct Matching {
    modes: Modes,
    /// Those that label the matrix.
    labels: Modes,
    /// The mismatch of the leaving modes.
    system: Enclosure,
    /// The columns of −TR for the labels.
    negated: Enclosure,
    /// For each label: its place among the modes, the factor of its row, and that of its column.
    factors: Vec<(usize, ComplexBall, ComplexBall)>,
}

impl Matching {
    pub(crate) fn entry(&self, row: usize, col: usize) -> ComplexBall {
        let ((place, leaving, _), (.., arriving)) = (&self.factors[row], &self.factors[col]);
        self.negated.entry(*place, col, leaving.re.bits()) * (leaving * arriving)
    }

    /// Row by row.
    pub(super) fn entries(&self) -> Vec<ComplexBall> {
        let size = self.factors.len();
        let indices = (0..size * size).into_par_iter().with_min_len(size);
        indices
            .map(|index| self.entry(index / size, index % size))
            .collect()
    }
}

impl Attempt<'_> {
    /// The entries of S, row by row.
    pub(crate) fn s(&self) -> Result<Vec<ComplexBall>, Singular> {
        Ok(self.matching(&self.ascend(self)?, Quantity::S)?.entries())
    }

    /// The entries of TR, row by row.
    pub(crate) fn tr(&self) -> Result<Vec<ComplexBall>, Singular> {
        Ok(self.matching(&self.ascend(self)?, Quantity::Tr)?.entries())
    }

    /// Which levels the potential links to an open one, through overlaps that are not exactly zero.
    fn reachable_levels(&self) -> Vec<bool> {
        let leads = &self.basis.leads;
        let mut kinds: Vec<_> = self
            .potential
            .components
            .iter()
            .map(|c| (c.profile, c.mixes()))
            .collect();
        kinds.sort_unstable();
        kinds.dedup();
        let mut linked = vec![vec![false; leads.levels + 1]; leads.levels + 1];
        for (profile, mixes) in kinds {
            // In the upper component φᵢ belongs to level i + 1.
            let shifts: &[_] = match leads.model {
                Model::KleinGordon => &[(0, 0)],
                Model::Dirac if mixes => &[(0, 1), (1, 0)],
                Model::Dirac => &[(0, 0), (1, 1)],
            };
            for (i, j) in
                triangle(leads.levels).filter(|&(i, j)| self.overlaps[profile].links(i, j))
            {
                for (m, n) in shifts
                    .iter()
                    .map(|shift| (i + shift.0, j + shift.1))
                    .filter(|&(m, n)| m.max(n) <= leads.levels)
                {
                    (linked[m][n], linked[n][m]) = (true, true);
                }
            }
        }
        let mut reachable = vec![false; leads.levels + 1];
        let mut pending: Vec<usize> = (0..=leads.highest_open()).collect();
        while let Some(level) = pending.pop() {
            if !std::mem::replace(&mut reachable[level], true) {
                pending.extend(
                    (0..=leads.levels).filter(|&other| linked[level][other] && !reachable[other]),
                );
            }
        }
        reachable
    }

    /// Encloses the parts of each mode that enter the guide and that leave it, with the mode set at
    /// the end where it arrives or leaves.
    fn parts(&self, modes: &Modes, arriving: bool) -> [Enclosure; 2] {
        let (mut entering, mut leaving) = (Vec::new(), Vec::new());
        for (col, (mode, [u_part, w_part])) in modes.iter().enumerate() {
            let at_left_end = mode.rightward == arriving;
            let (with_u, with_w) = if at_left_end {
                (&mut entering, &mut leaving)
            } else {
                (&mut leaving, &mut entering)
            };
            let (u, w) = self.basis.indices(mode.level);
            with_u.extend(u.map(|u| (u, col, u_part.clone())));
            with_w.push((w, col, w_part.clone()));
        }
        let floor = self.effort.floor();
        [entering, leaving]
            .map(|entries| Enclosure::new(self.basis.size(), modes.len(), floor, entries))
    }

    /// Encloses (leaving) − Σ·(entering) for each mode.
    fn mismatch(&self, sigma: &Enclosure, modes: &Modes, arriving: bool) -> Enclosure {
        let [entering, leaving] = self.parts(modes, arriving);
        leaving.minus(&sigma.times(&entering, self.effort.floor()))
    }

    /// The factors that turn an open mode's row and column of TR into those of S: they give it unit
    /// flux, and refer its phase to x = 0.
    fn normalisation(&self, wave: &Wave) -> [ComplexBall; 2] {
        let ends = self
            .potential
            .hull()
            .map(|end| Ball::new(self.effort.scalar_bits, end));
        let phase =
            |right_end| ComplexBall::cis(&(&wave.wavenumber.re * &ends[usize::from(right_end)]));
        [
            &phase(wave.mode.rightward).conj() * &wave.flux.sqrt(),
            &phase(!wave.mode.rightward) * &wave.flux.sqrt().recip(),
        ]
    }

    /// Solves for the leaving modes, given Σ of the hull.
    pub(crate) fn matching(
        &self,
        sigma: &Enclosure,
        quantity: Quantity,
    ) -> Result<Matching, Singular> {
        let (leads, bits) = (self.basis.leads, self.effort.scalar_bits);
        let reachable = (quantity == Quantity::S).then(|| self.reachable_levels());
        let highest = leads.labelling(quantity).levels;
        let number = |value: bool| ComplexBall::from(Ball::new(bits, u8::from(value)));
        let (mut modes, mut labels, mut factors) = (Vec::new(), Vec::new(), Vec::new());
        for (place, mode) in leads.modes().enumerate() {
            let wave = leads.wave(mode, bits);
            // Levels out of reach cannot affect S, but a threshold or a bound state among them would
            // make the system singular. Leads that reflect nothing turn their block into the identity.
            let parts = match reachable.as_ref().is_none_or(|levels| levels[mode.level]) {
                true => self.basis.coordinates(&wave),
                false => [mode.rightward, !mode.rightward].map(number),
            };
            if mode.level <= highest {
                let [leaving, arriving] = match quantity {
                    Quantity::S => self.normalisation(&wave),
                    _ => [true; 2].map(number),
                };
                factors.push((place, -leaving, arriving));
                labels.push((mode, parts.clone()));
            }
            modes.push((mode, parts));
        }
        let (system, right) = rayon::join(
            || self.mismatch(sigma, &modes, false),
            || self.mismatch(sigma, &labels, true),
        );
        let negated = solve(&system, &right, self.effort.floor())?.enclosure();
        Ok(Matching {
            modes,
            labels,
            system,
            negated,
            factors,
        })
    }

    /// Encloses u at the left end and w at the right end, for the field of each column of the matrix.
    pub(crate) fn entering(&self, matching: &Matching) -> Enclosure {
        let (floor, cols) = (self.effort.floor(), matching.labels.len());
        let [direct, _] = self.parts(&matching.labels, true);
        let [echo, _] = self.parts(&matching.modes, false);
        let factors = matching.factors.iter().enumerate();
        let diagonal = factors.map(|(col, (.., arriving))| (col, col, arriving.clone()));
        (direct.minus(&echo.times(&matching.negated, floor)))
            .times(&Enclosure::new(cols, cols, floor, diagonal), floor)
    }

    /// The amplitudes b with which a change δΣ changes Σ conj(g)·Q by −tr(b†Σ†δΣ·a), where a is from
    /// [`entering`](Self::entering) and g has the `weights` of some entries Q of the matrix.
    pub(crate) fn adjoint_entering(
        &self,
        matching: &Matching,
        sigma: &Enclosure,
        weights: impl IntoIterator<Item = ((usize, usize), ComplexBall)>,
    ) -> Result<Enclosure, Singular> {
        let floor = self.effort.floor();
        let entries = weights.into_iter().map(|((row, col), weight)| {
            let (place, leaving, _) = &matching.factors[row];
            (*place, col, weight * leaving.conj())
        });
        let right = Enclosure::new(matching.modes.len(), matching.labels.len(), floor, entries);
        let leaving = solve(&matching.system.adjoint(), &right, floor)?.enclosure();
        Ok(sigma.adjoint().times(&leaving, floor))
    }
}
