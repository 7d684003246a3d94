//! From Σ to TR and S: the one place where the modes, and so the thresholds, come in.
//!
//! At each end of the hull the field is a sum of arriving and leaving modes. Their parts that enter
//! the guide and their parts that leave it satisfy (leaving) = Σ·(entering), a square linear system
//! for the amplitudes of the leaving modes.

use rayon::prelude::*;

use super::Attempt;
use crate::ball::{Ball, ComplexBall};
use crate::guide::{Wave, triangle};
use crate::matrix::{Enclosure, Singular, solve};
use crate::{Mode, Model};

impl Attempt<'_> {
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

    /// Encloses (leaving) − Σ·(entering) for each mode, set at the end where it arrives or leaves.
    fn mismatch(
        &self,
        sigma: &Enclosure,
        modes: &[(Mode, [ComplexBall; 2])],
        arriving: bool,
    ) -> Enclosure {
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
        let [entering, leaving] = [entering, leaving]
            .map(|entries| Enclosure::new(self.basis.size(), modes.len(), floor, entries));
        leaving.minus(&sigma.times(&entering, floor))
    }

    /// Encloses the columns of −TR for the modes with levels up to `highest`.
    fn matched(
        &self,
        sigma: &Enclosure,
        modes: &[(Mode, [ComplexBall; 2])],
        highest: usize,
    ) -> Result<Enclosure, Singular> {
        let arriving: Vec<_> = modes
            .iter()
            .filter(|(mode, _)| mode.level <= highest)
            .cloned()
            .collect();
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

    pub(super) fn tr_from(&self, sigma: &Enclosure) -> Result<Vec<ComplexBall>, Singular> {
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

    pub(super) fn s_from(&self, sigma: &Enclosure) -> Result<Vec<ComplexBall>, Singular> {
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

        let ends = self.potential.hull().map(|end| Ball::new(bits, end));
        let phase = |wave: &Wave, right_end: bool| {
            ComplexBall::cis(&(&wave.wavenumber.re * &ends[usize::from(right_end)]))
        };
        let open = || {
            waves
                .iter()
                .enumerate()
                .filter(|(_, wave)| wave.mode.level <= highest)
        };
        let arriving: Vec<_> = open()
            .map(|(_, wave)| &phase(wave, !wave.mode.rightward) * &wave.flux.sqrt().recip())
            .collect();
        let row = |&(row, wave): &(usize, &Wave)| {
            let leaving = -(&phase(wave, wave.mode.rightward).conj() * &wave.flux.sqrt());
            let entry = |col| negated.entry(row, col, bits) * (&leaving * &arriving[col]);
            (0..arriving.len()).map(entry).collect::<Vec<_>>()
        };
        Ok(open()
            .collect::<Vec<_>>()
            .par_iter()
            .flat_map_iter(row)
            .collect())
    }
}
