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
use crate::{Mode, Model};

/// Modes with their parts of u and of w.
type Modes = Vec<(Mode, [ComplexBall; 2])>;

/// The open modes, matched to the leads.
pub(super) struct Matching {
    waves: Vec<Wave>,
    modes: Modes,
    /// Their columns of −TR.
    negated: Enclosure,
}

/// The modes with levels up to `highest`.
fn up_to(modes: &Modes, highest: usize) -> Modes {
    let is_kept = |(mode, _): &&(Mode, _)| mode.level <= highest;
    modes.iter().filter(is_kept).cloned().collect()
}

impl Attempt<'_> {
    /// The entries of S, row by row.
    pub(crate) fn s(&self) -> Result<Vec<ComplexBall>, Singular> {
        Ok(self.s_from(&self.open_matching(&self.ascend(self)?)?))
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
                triangle(leads.levels).filter(|&(i, j)| self.overlaps[profile].get(i, j).is_some())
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

    /// Encloses the columns of −TR for the modes with levels up to `highest`.
    fn matched(
        &self,
        sigma: &Enclosure,
        modes: &Modes,
        highest: usize,
    ) -> Result<Enclosure, Singular> {
        let arriving = up_to(modes, highest);
        let (matrix, right) = rayon::join(
            || self.mismatch(sigma, modes, false),
            || self.mismatch(sigma, &arriving, true),
        );
        Ok(solve(&matrix, &right, self.effort.floor())?.enclosure())
    }

    fn waves(&self) -> Vec<Wave> {
        let leads = &self.basis.leads;
        leads
            .modes()
            .map(|mode| leads.wave(mode, self.effort.scalar_bits))
            .collect()
    }

    /// The entries of TR, row by row.
    pub(crate) fn tr(&self) -> Result<Vec<ComplexBall>, Singular> {
        let sigma = &self.ascend(self)?;
        let modes: Vec<_> = self
            .waves()
            .iter()
            .map(|wave| (wave.mode, self.basis.coordinates(wave)))
            .collect();
        let (negated, size) = (
            self.matched(sigma, &modes, self.basis.leads.levels)?,
            modes.len(),
        );
        Ok((0..size * size)
            .into_par_iter()
            .map(|index| -negated.entry(index / size, index % size, self.effort.scalar_bits))
            .collect())
    }

    pub(super) fn open_matching(&self, sigma: &Enclosure) -> Result<Matching, Singular> {
        let (bits, highest) = (self.effort.scalar_bits, self.basis.leads.highest_open());
        let (waves, reachable) = (self.waves(), self.reachable_levels());
        // Levels out of reach cannot affect S, but a threshold or a bound state among them would make
        // the system singular. Leads that reflect nothing turn their block into the identity.
        let coordinates = |wave: &Wave| match reachable[wave.mode.level] {
            true => self.basis.coordinates(wave),
            false => [wave.mode.rightward, !wave.mode.rightward]
                .map(|part| Ball::new(bits, u8::from(part)).into()),
        };
        let modes: Vec<_> = waves
            .iter()
            .map(|wave| (wave.mode, coordinates(wave)))
            .collect();
        let negated = self.matched(sigma, &modes, highest)?;
        Ok(Matching {
            waves,
            modes,
            negated,
        })
    }

    /// e^(iξx) for an open mode, at one end of the hull.
    fn phase(&self, wave: &Wave, right_end: bool) -> ComplexBall {
        let end = &self.potential.hull()[usize::from(right_end)];
        ComplexBall::cis(&(&wave.wavenumber.re * Ball::new(self.effort.scalar_bits, end)))
    }

    /// The open modes, with their places among all modes.
    fn open<'m>(&self, matching: &'m Matching) -> Vec<(usize, &'m Wave)> {
        let highest = self.basis.leads.highest_open();
        let waves = matching.waves.iter().enumerate();
        waves
            .filter(|(_, wave)| wave.mode.level <= highest)
            .collect()
    }

    /// The amplitude of each open mode where it arrives, at unit flux and with its phase at x = 0.
    fn amplitudes(&self, matching: &Matching) -> Vec<ComplexBall> {
        let amplitude = |(_, wave): (_, &Wave)| {
            &self.phase(wave, !wave.mode.rightward) * &wave.flux.sqrt().recip()
        };
        self.open(matching).into_iter().map(amplitude).collect()
    }

    pub(super) fn s_from(&self, matching: &Matching) -> Vec<ComplexBall> {
        let (bits, arriving) = (self.effort.scalar_bits, self.amplitudes(matching));
        let row = |&(row, wave): &(usize, &Wave)| {
            let leaving = -(&self.phase(wave, wave.mode.rightward).conj() * &wave.flux.sqrt());
            let entry = |col| matching.negated.entry(row, col, bits) * (&leaving * &arriving[col]);
            (0..arriving.len()).map(entry).collect::<Vec<_>>()
        };
        self.open(matching).par_iter().flat_map_iter(row).collect()
    }

    /// Encloses u at the left end and w at the right end, for each open mode that arrives as in S.
    pub(super) fn entering(&self, matching: &Matching) -> Enclosure {
        let floor = self.effort.floor();
        let open = up_to(&matching.modes, self.basis.leads.highest_open());
        let ([direct, _], [echo, _]) =
            (self.parts(&open, true), self.parts(&matching.modes, false));
        let amplitudes = self.amplitudes(matching).into_iter().enumerate();
        let diagonal = amplitudes.map(|(col, amplitude)| (col, col, amplitude));
        (direct.minus(&echo.times(&matching.negated, floor))).times(
            &Enclosure::new(open.len(), open.len(), floor, diagonal),
            floor,
        )
    }
}
