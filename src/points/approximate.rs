//! Fields at points in double precision.

use num_complex::Complex64;
use rayon::prelude::*;

use super::levels::climb;
use super::list::Points;
use super::table::{FieldTable, FieldValues, cut_off, waves};
use crate::{Error, Exact, Field, Levels, Mode, Problem, Result, Solver};

impl Solver {
    /// ψ at `points`, at each of the problem's energies, for a wave arriving in one open mode or
    /// else in each.
    ///
    /// Automatic levels rise until these values settle to the tolerance, which takes far more
    /// levels than S does. If a few hundred do not suffice, the table carries a warning. It is an
    /// error if `arriving` is not open at every energy.
    ///
    /// ```
    /// use edgewave::{Mode, Points, Problem, Solver};
    ///
    /// let problem = Problem::load("examples/problems/mixed.toml")?;
    /// let points: Points = "x,y\n0.25,0.5\n-3,1".parse()?;
    /// let table = Solver::new().field_at(&problem, &points, Some(Mode::left(0)))?;
    ///
    /// let field = Solver::new().field(&problem, &problem.energies()[0], Mode::left(0))?;
    /// assert_eq!(table.waves()[0].at(0), field.section(0.25).at(0.5));
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn field_at(
        &self,
        problem: &Problem,
        points: &Points,
        arriving: Option<Mode>,
    ) -> Result<FieldTable> {
        let mut table = self.progress.guard(|| match problem.levels() {
            Levels::Fixed(levels) => self.sampled(problem, levels, points, arriving),
            Levels::Auto => climb(self, problem, |solver, levels| {
                solver.sampled(problem, levels, points, arriving)
            }),
        })?;
        if table.error > self.tolerance {
            table.warnings.push(format!(
                "f64 misses the tolerance {:e}, with an estimated error of {:.1e}; the oracle has no such limit",
                self.tolerance, table.error
            ));
        }
        Ok(table)
    }

    fn sampled(
        &self,
        problem: &Problem,
        levels: usize,
        points: &Points,
        arriving: Option<Mode>,
    ) -> Result<FieldTable> {
        let problem = &problem.clone().with_levels(Levels::Fixed(levels))?;
        let asked = waves(problem, levels, points, arriving)?;
        let count: usize = asked.iter().map(|(_, modes)| modes.len()).sum();
        let (sections, components) = (points.sections(), problem.model().field_components());
        // Phases are taken from x = 0 to the hull, and from there to a point.
        let start = problem.hull()[0].to_f64();
        let reach = |x: f64| x.abs().max((x - start).abs());
        let farthest = (sections.iter()).fold(0.0, |far, (x, _)| reach(x.to_f64()).max(far));
        self.progress.begin(format!("field at level {levels}"));

        let (mut waves, mut error) = (Vec::new(), 0.0f64);
        for (energy, modes) in asked {
            for (field, &arriving) in self.fields(problem, energy, &modes)?.iter().zip(&modes) {
                // The phase ξx is rounded, and |ξ| ≤ |E| for every wave that travels.
                let phase_error = f64::EPSILON * energy.to_f64().abs() * farthest;
                error = error.max(field.error_estimate() + phase_error);
                check_has_digits(error, energy, farthest)?;
                waves.push(FieldValues {
                    energy: energy.clone(),
                    arriving,
                    components,
                    values: values(field, points, &sections, components),
                });
                self.progress.advance(1.0 / count as f64);
            }
        }
        Ok(FieldTable {
            points: points.clone(),
            levels,
            waves,
            truncation_estimate: None,
            error,
            warnings: cut_off(problem, levels).into_iter().collect(),
        })
    }
}

fn check_has_digits(error: f64, energy: &Exact, farthest: f64) -> Result<()> {
    if error <= 0.1 {
        return Ok(());
    }
    let energy = energy.brief();
    let cause = format!(
        "at E = {energy} and a distance of {farthest:e}, f64 has no digit of the phase; use the oracle"
    );
    Err(Error::accuracy(cause).concerning("digits"))
}

/// Point by point, with each section found once.
fn values(
    field: &Field,
    points: &Points,
    sections: &[(&Exact, Vec<usize>)],
    components: usize,
) -> Vec<Complex64> {
    let points = points.as_slice();
    let mut values: Vec<_> = (sections.par_iter())
        .flat_map_iter(|(x, indices)| {
            let section = field.section(x.to_f64());
            (indices.iter()).map(move |&index| (index, section.at(points[index][1].to_f64())))
        })
        .collect();
    values.sort_unstable_by_key(|(index, _)| *index);
    (values.into_iter())
        .flat_map(|(_, both)| both.into_iter().take(components))
        .collect()
}
