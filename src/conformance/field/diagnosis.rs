//! The mistakes that show in a field. Each predicts the whole table, and is named only if that
//! removes nearly all of the error.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::reference::{Reference, by_key};
use super::samples::{Key, Samples};
use crate::conformance::diagnosis::{Explanation, Mistake, NOISE, verdict};
use crate::conformance::grade::Grade;
use crate::conformance::potential;
use crate::waveguide::Spectrum;
use crate::{Direction, Exact, Levels, Pauli, Problem, Progress, Solver};

/// A mistake is named if it divides the error by this.
const GAIN: f64 = 1e3;
/// It takes this many wrong values to name one.
const LEAST_WRONG: usize = 6;
/// And this many in each wave, of at least [`TELLING`] in size, to fit it a phase.
const LEAST_FOR_A_PHASE: usize = 3;
const TELLING: f64 = 1e-3;

type Column = BTreeMap<Key, Complex64>;

/// What a mistake would make of the field, and how it reads for one.
struct Prediction {
    mistake: Mistake,
    detail: Option<String>,
    values: Column,
}

/// Those that the table cannot tell apart, the likeliest first.
pub fn diagnose(
    samples: &Samples,
    reference: &Reference,
    grade: &Grade,
    progress: &Progress,
) -> Vec<Explanation> {
    if grade.wrong < LEAST_WRONG || grade.extra.count > 0 {
        return Vec::new();
    }
    let finite =
        (samples.rows.iter()).filter_map(|(key, value)| Some((*key, value.as_ref()?.rounded)));
    let (found, truth) = (finite.collect(), reference.column());
    let error = misfit(&found, &truth);
    let mut fits = Vec::new();
    if error > NOISE {
        let predictions = reference.predictions(progress).into_iter();
        for prediction in predictions.chain(fitted_phases(&found, &truth)) {
            let remainder = misfit(&found, &prediction.values);
            fits.extend((remainder <= error / GAIN).then(|| Explanation {
                detail: prediction.detail,
                ..Explanation::new([prediction.mistake], remainder)
            }));
        }
    }
    if fits.is_empty() && is_rounded(samples, reference) {
        return vec![Explanation::few_digits(
            "each value is right to its last printed digit",
        )];
    }
    verdict::simplest(fits)
}

/// The mistakes that, made in their usual form, fail against this reference.
#[cfg(feature = "oracle")]
pub fn caught_by(reference: &Reference, tolerance: f64) -> crate::Result<Vec<Mistake>> {
    let (truth, mut errors) = (reference.column(), BTreeMap::new());
    for Prediction {
        mistake, values, ..
    } in reference.predictions(&Progress::default())
    {
        errors.entry(mistake).or_insert(misfit(&values, &truth));
    }
    crate::conformance::diagnosis::above_tolerance(errors.into_iter(), tolerance)
}

impl Reference {
    fn column(&self) -> Column {
        let values = self.values.iter();
        values.map(|(key, value)| (*key, value.rounded)).collect()
    }

    fn predictions(&self, progress: &Progress) -> Vec<Prediction> {
        let (problem, levels) = (&self.problem, self.provenance.levels);
        let spectrum = |energy| Spectrum::new(problem.model(), energy);
        let spectra: Vec<_> = problem.energies().iter().map(spectrum).collect();
        let changed = |change: &dyn Fn(&Key, Complex64) -> Complex64| -> Option<Column> {
            let values = self.values.iter();
            Some(
                values
                    .map(|(key, z)| (*key, change(key, z.rounded)))
                    .collect(),
            )
        };
        let solver = Solver::new().with_progress(progress.clone());
        let solved = |problem: crate::Result<Problem>| -> Option<Column> {
            let table = solver.field_at(&problem.ok()?, &self.points, None).ok()?;
            Some(by_key(&table).map(|(key, value)| (key, *value)).collect())
        };
        let free = solved(
            problem
                .with_terms(Vec::new())
                .and_then(|p| p.with_formulas(Vec::new())),
        );
        let hull = problem.hull();
        let entry = |key: &Key| &hull[usize::from(key.arriving.direction == Direction::Left)];
        let sign = |pauli| Exact::from(if pauli == Pauli::Sigma2 { -1 } else { 1 });

        let mut predictions = Vec::new();
        let mut add = |mistake, detail: &str, values: Option<Column>| {
            let detail = (!detail.is_empty()).then(|| detail.into());
            predictions.extend(values.map(|values| Prediction {
                mistake,
                detail,
                values,
            }));
        };
        add(Mistake::Conjugated, "", changed(&|_, z| z.conj()));
        add(
            Mistake::MinusIdentity,
            "the table is the scattered field alone",
            free.and_then(|free| changed(&|key, z| z - free[key])),
        );
        add(
            Mistake::NoFlux,
            "the arriving mode has unit norm, where it needs unit flux: divide by √f",
            changed(&|key, z| z * spectra[key.energy].flux(key.arriving.level).sqrt()),
        );
        add(
            Mistake::SlabEnds,
            "the arriving wave has its phase where it enters the hull",
            changed(&|key, z| z / spectra[key.energy].phase(key.arriving, entry(key))),
        );
        add(
            Mistake::SignOfV,
            "",
            solved(potential::scaled(problem, &(-1).into())),
        );
        if problem.supports().any(|(pauli, _)| pauli == Pauli::Sigma2) {
            let transposed = potential::remapped(problem, |pauli| (sign(pauli), pauli));
            add(Mistake::TransposedV, "", solved(transposed));
        }
        if !self.provenance.is_physical {
            for other in [Some(levels + 1), levels.checked_sub(1)]
                .into_iter()
                .flatten()
            {
                let values = solved(problem.clone().with_levels(Levels::Fixed(other)));
                add(
                    Mistake::Truncation,
                    &format!("the table is that of N = {other}"),
                    values,
                );
            }
        }
        predictions
    }
}

/// The largest error of the values that are `found`. It is infinite if one is not predicted.
fn misfit(found: &Column, predicted: &Column) -> f64 {
    let error = |(key, found): (&Key, &Complex64)| {
        let error = |truth: &Complex64| (found - truth).norm() / truth.norm().max(1.0);
        predicted.get(key).map_or(f64::INFINITY, error)
    };
    found.iter().map(error).fold(0.0, f64::max)
}

/// The field with each wave turned to fit, if every wave has enough values to bear that out.
fn fitted_phases(found: &Column, truth: &Column) -> Option<Prediction> {
    let mut waves = BTreeMap::<_, (Complex64, usize)>::new();
    for (key, value) in found {
        let (overlap, count) = waves.entry((key.energy, key.arriving)).or_default();
        *overlap += value * truth[key].conj();
        *count += usize::from(truth[key].norm() > TELLING);
    }
    let turned =
        |key: &Key| truth[key] * Complex64::cis(waves[&(key.energy, key.arriving)].0.arg());
    (waves.values().all(|(_, count)| *count >= LEAST_FOR_A_PHASE)).then(|| Prediction {
        mistake: Mistake::ModePhases,
        detail: Some("each arriving wave is turned as a whole".into()),
        values: found.keys().map(|key| (*key, turned(key))).collect(),
    })
}

/// Whether each part is the reference's, rounded to the decimals that it is printed with. Trailing
/// zeros are not seen, so a part counts as having at least the decimals of most others.
fn is_rounded(samples: &Samples, reference: &Reference) -> bool {
    let pairs = || {
        let rows = samples.rows.iter();
        rows.filter_map(|(key, found)| found.as_ref().zip(reference.values.get(key)))
            .flat_map(|(found, truth)| found.parts.iter().zip(&truth.parts))
    };
    let nonzero = pairs().filter(|(found, _)| !found.is_zero());
    let mut decimals: Vec<_> = nonzero.filter_map(|(found, _)| found.decimals()).collect();
    decimals.sort_unstable();
    let usual = decimals.get(decimals.len() / 4).copied().unwrap_or(0);
    usual >= 3
        && pairs().all(|(found, truth)| {
            let printed = found
                .decimals()
                .unwrap_or(usize::MAX)
                .max(usual.saturating_sub(2));
            (found - truth).log10() <= -(printed as f64) + 0.51f64.log10()
        })
}
