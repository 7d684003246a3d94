//! Fields at points by the oracle.

use std::io::{self, Write};

use super::levels::AUTOMATIC_TOLERANCE;
use super::list::Points;
use super::table::{FieldTable, FieldValues, cut_off, waves};
use crate::proven::{convert, formula};
use crate::{Enclosure, Levels, Mode, Oracle, Problem, Result, Solver};

impl Oracle {
    /// Enclosures of the level-N field at `points`, at each of the problem's energies, for a wave
    /// arriving in one open mode or else in each.
    ///
    /// Each part is the exact value rounded to the digits asked for. Automatic levels are those at
    /// which the `f64` values settle to 1e-8; the distance to the PDE is then an estimate.
    ///
    /// ```
    /// use edgewave::{Oracle, Points, Problem};
    ///
    /// // At the origin of the empty guide, the edge mode's lower component is π^(−1/4).
    /// let problem: Problem = "levels = 2\nenergies = [1]".parse()?;
    /// let table = Oracle::new(25)?.field_at(&problem, &"0,0".parse::<Points>()?, None)?;
    /// assert_eq!(table.waves()[0].at(0)[1].re().to_string(), "0.751125544464942482858703");
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn field_at(
        &self,
        problem: &Problem,
        points: &Points,
        arriving: Option<Mode>,
    ) -> Result<FieldTable<Enclosure>> {
        let (levels, truncation_estimate) = match problem.levels() {
            Levels::Fixed(levels) => (levels, None),
            Levels::Auto => {
                let solver = Solver::new().with_tolerance(AUTOMATIC_TOLERANCE)?;
                let solver = solver.with_progress(self.progress.clone());
                let scout = solver.field_at(problem, points, arriving)?;
                (scout.levels, scout.truncation_estimate)
            }
        };
        let asked = waves(problem, levels, points, arriving)?;
        let exact = |point: &[_; 2]| point.each_ref().map(convert::rational);
        let fields = self.progress.guard(|| {
            self.progress.begin(format!("field at level {levels}"));
            let fields = edgewave_oracle::field(
                &convert::problem(problem, levels),
                &formula::formulas(problem)?,
                &Vec::from_iter(problem.energies().iter().map(convert::rational)),
                &Vec::from_iter(points.as_slice().iter().map(exact)),
                self.digits as u32,
                &|share| self.progress.advance(share),
            );
            convert::by_energy(fields, problem.energies())
        })?;

        let (mut waves, components) = (Vec::new(), problem.model().field_components());
        for (field, (energy, modes)) in fields.into_iter().zip(asked) {
            let all = field.modes.into_iter().map(convert::mode).zip(field.values);
            let kept = all.filter(|(mode, _)| modes.contains(mode));
            waves.extend(kept.map(|(arriving, values)| FieldValues {
                energy: energy.clone(),
                arriving,
                components,
                values: values.into_iter().map(Enclosure::new).collect(),
            }));
        }
        Ok(FieldTable {
            points: points.clone(),
            levels,
            waves,
            truncation_estimate,
            error: 0.0,
            warnings: cut_off(problem, levels).into_iter().collect(),
        })
    }
}

impl FieldTable<Enclosure> {
    /// Writes the table `energy,in_level,in_dir,x,y,component,re,im,radius`.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        let first = self.waves.iter().find_map(|wave| wave.values.first());
        let decimals = first.map_or(0.0, |value| -value.radius().log10()) as usize;
        self.write_with(&mut out, (",radius", (decimals + 5).max(20)), |value| {
            value.cells().join(",")
        })
    }
}
