//! The field that a table is held to, and the grading.

use std::collections::BTreeMap;

use super::samples::{Key, Samples, Sites};
use crate::conformance::grade::{Grade, Value};
use crate::conformance::provenance::{Provenance, Source};
use crate::conformance::tolerance::{Tolerance, of_modulus};
use crate::{Error, FieldTable, Levels, Points, Problem, Progress, Result, Solver};

/// The least error that the f64 solver is asked for.
const F64_AIM: f64 = 1e-13;

pub struct Reference {
    /// With its levels fixed, and each energy once.
    pub(super) problem: Problem,
    /// Each once.
    pub(super) points: Points,
    pub(super) sites: Sites,
    pub(super) values: BTreeMap<Key, Value>,
    pub provenance: Provenance,
}

impl Reference {
    /// From the oracle's table of a level-N problem, with this many decimals.
    pub fn stored(problem: &Problem, points: &Points, digits: usize, table: &str) -> Result<Self> {
        let Levels::Fixed(levels) = problem.levels() else {
            return Err(Error::input("a fixture must fix its levels"));
        };
        let log10_uncertainty = of_modulus(-(digits as f64));
        let provenance = provenance(Source::Fixture, levels, log10_uncertainty, None);
        let mut reference = Self::empty(problem, points, provenance)?;
        let rows = Samples::parse(table, &"the stored table", &reference.sites)?.rows;
        let values = rows.into_iter().map(|(key, value)| Some((key, value?)));
        reference.values = (values.collect::<Option<_>>())
            .ok_or_else(|| Error::input("the stored table is not finite"))?;
        Ok(reference)
    }

    /// By the oracle where that is quick, or where `f64` is not enough for the tolerance. Automatic
    /// levels ask for the PDE's field, which only the f64 solver estimates.
    pub fn computed(
        problem: &Problem,
        points: &Points,
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let by_f64 = || Self::approximate(problem, points, tolerance, progress);
        #[cfg(feature = "oracle")]
        if let Levels::Fixed(levels) = problem.levels() {
            use crate::conformance::reference::{is_quick_for_oracle, work};

            let by_oracle = || Self::proven(problem, points, tolerance.digits(), progress);
            let decides =
                |found: &Self| found.provenance.log10_uncertainty <= tolerance.log10 - 1.0;
            let work = work(problem, levels) * (points.as_slice().len() as f64).sqrt();
            return match is_quick_for_oracle(work, tolerance.digits()) {
                true => by_oracle().or_else(|error| by_f64().ok().filter(decides).ok_or(error)),
                false => by_f64().ok().filter(decides).map_or_else(by_oracle, Ok),
            };
        }
        by_f64()
    }

    fn approximate(
        problem: &Problem,
        points: &Points,
        tolerance: Tolerance,
        progress: &Progress,
    ) -> Result<Self> {
        let aim = match problem.levels() {
            Levels::Auto => (tolerance.value() / 10.0).clamp(F64_AIM, 1e-4),
            Levels::Fixed(_) => F64_AIM,
        };
        let solver = Solver::new()
            .with_tolerance(aim)?
            .with_progress(progress.clone());
        let (problem, points) = distinct(problem, points)?;
        let table = solver.field_at(&problem, &points, None)?;
        let truncation = table.truncation_estimate();
        let uncertainty = table.error_estimate().max(F64_AIM) + truncation.unwrap_or(0.0);
        let provenance = provenance(Source::F64, table.levels(), uncertainty.log10(), truncation);
        let values = by_key(&table).map(|(key, &value)| Some((key, Value::of(value)?)));
        Ok(Self {
            values: (values.collect::<Option<_>>())
                .ok_or_else(|| Error::accuracy("the field is not finite in f64"))?,
            ..Self::empty(&problem, &points, provenance)?
        })
    }

    #[cfg(feature = "oracle")]
    fn proven(
        problem: &Problem,
        points: &Points,
        digits: usize,
        progress: &Progress,
    ) -> Result<Self> {
        let (problem, points) = distinct(problem, points)?;
        let oracle = crate::Oracle::new(digits)?.with_progress(progress.clone());
        let table = oracle.field_at(&problem, &points, None)?;
        let log10_uncertainty = of_modulus(-(digits as f64));
        let provenance = provenance(Source::Oracle, table.levels(), log10_uncertainty, None);
        let values = by_key(&table).map(|(key, z)| (key, [z.re().clone(), z.im().clone()].into()));
        Ok(Self {
            values: values.collect(),
            ..Self::empty(&problem, &points, provenance)?
        })
    }

    fn empty(problem: &Problem, points: &Points, provenance: Provenance) -> Result<Self> {
        let (problem, points) = distinct(problem, points)?;
        Ok(Self {
            sites: Sites::new(&problem, &points),
            problem: problem.with_levels(Levels::Fixed(provenance.levels))?,
            points,
            values: BTreeMap::new(),
            provenance,
        })
    }

    pub fn grade(&self, samples: &Samples, tolerance: Tolerance) -> Grade {
        let mut grade = Grade::new(tolerance, self.provenance.log10_doubt());
        grade.extra = samples.elsewhere.clone();
        for (key, found) in &samples.rows {
            let label = || self.sites.label(*key);
            match (found, self.values.get(key)) {
                (_, None) => grade.extra.add(label),
                (None, _) => grade.not_finite.add(label),
                (Some(found), Some(truth)) => {
                    grade.record(found, truth, found.log10_error(truth), label);
                }
            }
        }
        for key in self.values.keys() {
            if (samples.rows.binary_search_by_key(key, |(key, _)| *key)).is_err() {
                grade.missing.add(|| self.sites.label(*key));
            }
        }
        grade
    }
}

fn provenance(
    source: Source,
    levels: usize,
    log10_uncertainty: f64,
    truncation: Option<f64>,
) -> Provenance {
    Provenance {
        source,
        levels,
        is_physical: truncation.is_some(),
        log10_uncertainty,
        proven: source != Source::F64,
        projection_effect: 0.0,
    }
}

/// The same question with each energy and each point once, so that their indices are a [`Key`]'s.
fn distinct(problem: &Problem, points: &Points) -> Result<(Problem, Points)> {
    let sites = Sites::new(problem, points);
    Ok((
        problem.with_energies(sites.energies().into())?,
        Points::new(sites.points().into())?,
    ))
}

/// The values of a table whose energies and points are distinct.
pub(super) fn by_key<T>(table: &FieldTable<T>) -> impl Iterator<Item = (Key, &T)> {
    let runs = table.waves().chunk_by(|a, b| a.energy() == b.energy());
    let waves = (0..)
        .zip(runs)
        .flat_map(|(energy, run)| run.iter().map(move |wave| (energy, wave)));
    waves.flat_map(|(energy, wave)| {
        let (arriving, components) = (wave.arriving(), wave.at(0).len());
        wave.values().iter().enumerate().map(move |(index, value)| {
            let (point, component) = (index / components, index % components);
            (
                Key {
                    energy,
                    arriving,
                    point,
                    component,
                },
                value,
            )
        })
    })
}
