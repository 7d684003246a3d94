//! Closed forms and identities that every solver must meet.
//!
//! A law ([`closed_form`], [`identity`], [`field`]) measures an error on any problem, through a
//! [`probe`] that hides which solver answers. Each is tried on fixed [`examples`] and on [`random`]
//! problems. Expected values are worked out in the suite's own wide [`number`]s.

mod closed_form;
mod examples;
mod field;
mod identity;
mod linear;
mod number;
mod probe;
mod random;

pub(crate) use random::Sampling;

use crate::{Model, Problem, Result};
use probe::{Probe, Subject};

/// One identity, measured on one solver.
pub(crate) struct Check {
    pub name: String,
    /// `f64`, `dense` or `oracle`.
    pub solver: &'static str,
    /// The largest error allowed.
    pub bound: f64,
    /// Measures the error.
    pub measure: Box<dyn Fn() -> Result<f64> + Send + Sync>,
}

/// The error of a solver against a law, on a problem or on one that the law derives from it.
type Measure = fn(&Probe, &Problem) -> Result<f64>;

struct Law {
    name: &'static str,
    measure: Measure,
    models: &'static [Model],
    example: fn(Model) -> Problem,
    subjects: &'static [Subject],
}

const DIRAC: &[Model] = &[Model::Dirac];
const BOTH_MODELS: &[Model] = &[Model::Dirac, Model::KleinGordon];

impl Law {
    fn new(name: &'static str, measure: Measure) -> Self {
        Self {
            name,
            measure,
            models: BOTH_MODELS,
            example: examples::generic,
            subjects: Subject::ALL,
        }
    }

    fn models(self, models: &'static [Model]) -> Self {
        Self { models, ..self }
    }

    fn example(self, example: fn(Model) -> Problem) -> Self {
        Self { example, ..self }
    }

    fn subjects(self, subjects: &'static [Subject]) -> Self {
        Self { subjects, ..self }
    }

    /// For each solver: each model's example, then random problems.
    fn checks(&self, sampling: Sampling) -> Vec<Check> {
        let (measure, example, models) = (self.measure, self.example, self.models);
        let mut checks = Vec::new();
        for model in models.iter().copied().map(Some).chain([None]) {
            let problems = model.map_or("random".into(), |model| model.to_string());
            checks.extend(self.subjects.iter().map(|&subject| Check {
                name: format!("{}, {problems}", self.name),
                solver: subject.name(),
                bound: subject.bound(),
                measure: Box::new(move || match model {
                    Some(model) => measure(&Probe::new(subject), &example(model)),
                    None => random::largest_error(subject, measure, models, sampling),
                }),
            }));
        }
        checks
    }
}

fn laws() -> Vec<Law> {
    let fast = &[Subject::Fast];
    vec![
        Law::new("S = I at V = 0", closed_form::free),
        Law::new("unitarity", identity::unitarity),
        Law::new("quantised conductance", identity::conductance),
        Law::new("pure phase of a lone mode", identity::lone_mode).models(DIRAC),
        Law::new("sigma3 gauge phase", closed_form::gauge_phase).models(DIRAC),
        Law::new("barrier S", closed_form::barrier_s).example(examples::barrier),
        Law::new("barrier TR", closed_form::barrier_tr).example(examples::barrier),
        Law::new("splitting a support", identity::splitting),
        Law::new("shifting the supports", identity::shifting),
        Law::new("agrees with f64", identity::agrees_with_fast).subjects(&[Subject::Dense]),
        #[cfg(feature = "oracle")]
        Law::new("agrees with the oracle", identity::agrees_with_oracle)
            .subjects(&[Subject::Fast, Subject::Dense]),
        Law::new("field solves the equation", field::equation).subjects(fast),
        Law::new("field has constant current", field::current).subjects(fast),
        Law::new("field meets S in the leads", field::leads).subjects(fast),
    ]
}

/// The whole suite.
pub(crate) fn checks(sampling: Sampling) -> Vec<Check> {
    let mut checks: Vec<_> = laws().iter().flat_map(|law| law.checks(sampling)).collect();
    checks.push(Check {
        name: "pure gauge gives S = I at level 120".into(),
        solver: Subject::Fast.name(),
        // Only the physical problem is gauge invariant, so this bound allows for truncation.
        bound: 1e-11,
        measure: Box::new(|| {
            closed_form::distance_from_identity(&Probe::new(Subject::Fast), &examples::pure_gauge())
        }),
    });
    checks.extend(linear::checks());
    checks
}

/// The largest of some errors. Unlike `f64::max`, it lets no NaN pass as small.
fn worst(errors: impl IntoIterator<Item = f64>) -> f64 {
    let visible = |error: f64| if error.is_nan() { f64::INFINITY } else { error };
    errors.into_iter().map(visible).fold(0.0, f64::max)
}
