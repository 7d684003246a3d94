//! Which law is tried on which problems and solvers.

use super::check::Check;
use super::probe::{Measure, Probe, Subject};
use super::random::{self, Sampling};
use super::{born, closed_form, examples, field, identity};
use crate::{Model, Problem};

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
            let name = format!("{}, {problems}", self.name);
            checks.extend(self.subjects.iter().map(|&subject| {
                subject.check(&name, subject.bound(), move || match model {
                    Some(model) => measure(&Probe::new(subject), &example(model)),
                    None => random::largest_error(subject, measure, models, sampling),
                })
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
pub fn checks(sampling: Sampling) -> Vec<Check> {
    let mut checks: Vec<_> = laws().iter().flat_map(|law| law.checks(sampling)).collect();
    for &model in BOTH_MODELS {
        checks.extend(Subject::ALL.iter().map(|&subject| {
            let name = format!("a formula equals its Legendre term, {model}");
            subject.check(name, subject.bound(), move || {
                let spellings = examples::two_spellings(model);
                identity::same_potential(&Probe::new(subject), spellings.each_ref())
            })
        }));
    }
    // Only the physical problem is gauge invariant, so this bound allows for truncation.
    checks.push(
        Subject::Fast.check("pure gauge gives S = I at level 120", 1e-11, || {
            closed_form::distance_from_identity(&Probe::new(Subject::Fast), &examples::pure_gauge())
        }),
    );
    checks.extend(born::checks());
    checks
}
