//! The phase of one entry of S against the energy. A resonance turns it by up to 2π, even where
//! the entry's modulus is 1 throughout, as the lone edge mode's is.

use std::f64::consts::{FRAC_PI_2, PI, TAU};
use std::io::{self, Write};

use super::draw::{Axis, Chart, Figure};
use super::scattering::{basis, name, stroke, with_thresholds};
use super::table::write_row;
use crate::{Error, Mode, Result, Scattering, Solution};

/// An entry has a phase if it is this many times its estimated error.
const SIGNIFICANT: f64 = 10.0;

pub struct Phase {
    /// The leaving and the arriving mode.
    entry: [Mode; 2],
    levels: usize,
    basis: String,
    /// The energy, the phase and the modulus, by rising energy. The phase is NaN where the entry
    /// has none, and otherwise within π of the one before.
    rows: Vec<[f64; 3]>,
}

impl Phase {
    /// Fails if the entry has a phase at no energy.
    pub fn new(solution: &Solution, entry: [Mode; 2]) -> Result<Self> {
        let [out, arriving] = entry;
        let truncation = solution.truncation_estimate().unwrap_or(0.0);
        let row = |s: &Scattering| {
            let value = s.get(out, arriving).unwrap_or_default();
            let has_phase = value.norm() > SIGNIFICANT * (s.error_estimate() + truncation);
            let phase = if has_phase { value.arg() } else { f64::NAN };
            [s.energy().to_f64(), phase, value.norm()]
        };
        let mut rows: Vec<_> = solution.matrices().iter().map(row).collect();
        if rows.iter().all(|[_, phase, _]| phase.is_nan()) {
            return Err(Error::input(format!(
                "entry ({out}, {arriving}) has no phase at these energies: it vanishes, or a mode \
                 is not open"
            ))
            .concerning("mode"));
        }
        rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let mut previous = 0.0;
        for [_, phase, _] in rows.iter_mut().filter(|row| !row[1].is_nan()) {
            *phase += TAU * ((previous - *phase) / TAU).round();
            previous = *phase;
        }
        let levels = solution.levels();
        Ok(Self {
            entry,
            levels,
            basis: basis(solution),
            rows,
        })
    }

    /// If the energies are too far apart to tell which way the phase turns.
    pub fn warning(&self) -> Option<String> {
        let leap =
            (self.rows.windows(2)).find(|pair| (pair[1][1] - pair[0][1]).abs() > FRAC_PI_2)?;
        Some(format!(
            "the phase leaps by more than π/2 between E = {} and {}, so a turn may be missing there; \
             unless the entry passes through zero, take closer energies",
            leap[0][0], leap[1][0]
        ))
    }

    pub fn figure(&self) -> Figure {
        let [out, arriving] = self.entry.map(name);
        let title = format!("Phase of S({out}, {arriving}) {}", self.basis);
        let chart = Chart::new(title, Axis::linear("energy E"), Axis::linear("phase / π"));
        let curve = (self.rows.iter()).map(|&[energy, phase, _]| (energy, phase / PI));
        with_thresholds(
            chart.series("", stroke(self.rows.len()), curve),
            self.levels,
        )
    }

    /// A row for each energy at which there is a phase.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "energy,phase,modulus")?;
        (self.rows.iter().filter(|row| !row[1].is_nan())).try_for_each(|row| write_row(out, row))
    }
}
