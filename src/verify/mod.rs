//! Closed forms and identities, to which this crate's solvers are held on the machine at hand.
//!
//! [`Laws`] runs them, and gives a [`Verdict`] for each law and solver. To test a solver of your
//! own, see [`conformance`](crate::conformance).

// Expected values are worked out in wide numbers, and a probe hides which solver answers.
mod check;
mod number;
mod probe;

// A law measures an error on any problem.
mod born;
mod closed_form;
mod field;
mod identity;

// Each is tried on fixed examples and on random problems.
mod catalog;
mod examples;
mod random;

use rayon::prelude::*;

pub use check::Verdict;

use crate::error::quoted;
use crate::{Error, Progress, Result};
use random::Sampling;

/// A choice among the laws, and of the random problems to try them on.
///
/// ```
/// use edgewave::verify::Laws;
///
/// let verdicts = Laws::new().matching("unitarity").matching("f64").with_cases(3)?.run()?;
/// // On a problem of each model, and on the random ones.
/// assert_eq!(verdicts.len(), 3);
/// assert!(verdicts.iter().all(|verdict| verdict.passed()));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Laws {
    phrases: Vec<String>,
    sampling: Sampling,
    progress: Progress,
}

impl Default for Laws {
    fn default() -> Self {
        Self {
            phrases: Vec::new(),
            sampling: Sampling { seed: 1, cases: 12 },
            progress: Progress::default(),
        }
    }
}

impl Laws {
    /// Every law on every solver of this build, with 12 random problems each.
    pub fn new() -> Self {
        Self::default()
    }

    /// Keeps the checks whose law and solver, joined by a space, contain this in any case.
    #[must_use]
    pub fn matching(mut self, phrase: &str) -> Self {
        self.phrases.push(phrase.into());
        self
    }

    /// Sets the number of random problems for each law. Fails for none.
    pub fn with_cases(mut self, cases: usize) -> Result<Self> {
        if cases == 0 {
            return Err(Error::input("a law needs at least one random problem").concerning("cases"));
        }
        self.sampling.cases = cases;
        Ok(self)
    }

    /// Sets the seed of the random problems.
    #[must_use]
    pub fn with_seed(mut self, seed: u64) -> Self {
        self.sampling.seed = seed;
        self
    }

    /// Sets where the run reports how far it is, and learns of a cancellation.
    #[must_use]
    pub fn with_progress(self, progress: Progress) -> Self {
        Self { progress, ..self }
    }

    /// Runs the checks in parallel. A law that is broken is a verdict, not an error: this fails only
    /// if no check matches, or on a cancellation.
    pub fn run(&self) -> Result<Vec<Verdict>> {
        let mut checks = catalog::checks(self.sampling);
        checks.retain(|check| {
            let row = format!("{} {}", check.name, check.subject.name()).to_lowercase();
            (self.phrases.iter()).all(|phrase| row.contains(&phrase.to_lowercase()))
        });
        if checks.is_empty() {
            let phrases = quoted(&self.phrases.join(" "));
            return Err(Error::input(format!(
                "no check matches {phrases}; leave that out to see them all"
            )));
        }
        self.progress.guard(|| {
            self.progress.begin("verifying");
            let verdicts = checks.par_iter().with_max_len(1).map(|check| {
                let verdict = check.run();
                self.progress.advance(1.0 / checks.len() as f64);
                verdict
            });
            Ok(verdicts.collect())
        })
    }
}
