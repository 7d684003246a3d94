//! One law on one solver, and what came of it.

use std::fmt;

use super::probe::Subject;
use crate::{Error, Result};

pub struct Check {
    pub name: String,
    pub subject: Subject,
    /// The largest error allowed.
    bound: f64,
    measure: Box<dyn Fn() -> Result<f64> + Send + Sync>,
}

impl Subject {
    pub fn check(
        self,
        name: impl Into<String>,
        bound: f64,
        measure: impl Fn() -> Result<f64> + Send + Sync + 'static,
    ) -> Check {
        Check {
            name: name.into(),
            subject: self,
            bound,
            measure: Box::new(measure),
        }
    }
}

impl Check {
    pub fn run(&self) -> Verdict {
        Verdict {
            law: self.name.clone(),
            solver: self.subject.name(),
            bound: self.bound,
            error: (self.measure)(),
        }
    }
}

/// How well one solver meets one law. It prints as a row of a table under [`Verdict::HEADER`].
///
/// ```
/// use edgewave::verify::Laws;
///
/// let verdict = &Laws::new().matching("barrier S, dirac f64").run()?[0];
/// assert_eq!((verdict.law(), verdict.solver()), ("barrier S, dirac", "f64"));
/// assert!(verdict.error().unwrap() <= verdict.bound());
/// assert!(verdict.to_string().starts_with("pass"));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Verdict {
    law: String,
    solver: &'static str,
    bound: f64,
    error: Result<f64>,
}

impl Verdict {
    /// The names of the columns that a verdict prints.
    pub const HEADER: &str = "verdict    error   bound  solver  check";

    /// The law, and the problems that it was tried on.
    pub fn law(&self) -> &str {
        &self.law
    }

    /// `f64`, `dense` or `oracle`.
    pub fn solver(&self) -> &str {
        self.solver
    }

    /// The largest error allowed.
    pub fn bound(&self) -> f64 {
        self.bound
    }

    /// The largest error found, or why there is no figure: the solver refused, or a random problem
    /// broke the law. The message then holds the simplest problem file that still does.
    pub fn error(&self) -> Result<f64, &Error> {
        self.error.as_ref().copied()
    }

    /// Whether the error is within the bound.
    pub fn passed(&self) -> bool {
        self.error().is_ok_and(|error| error <= self.bound)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let error = match self.error {
            Ok(0.0) => "0".into(),
            Ok(error) => format!("{error:.1e}"),
            Err(_) => "-".into(),
        };
        let bound = format!("{:.1e}", self.bound).replace(".0e", "e");
        let verdict = if self.passed() { "pass" } else { "FAIL" };
        let Self { solver, law, .. } = self;
        write!(f, "{verdict:7} {error:>8} {bound:>7}  {solver:6}  {law}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_error_a_nan_and_a_refusal_each_fail() {
        let verdict = |error: Result<f64>| {
            Subject::Fast
                .check("law", 1e-12, move || error.clone())
                .run()
        };
        assert!(verdict(Ok(1e-12)).to_string().starts_with("pass "));
        for error in [Ok(2e-12), Ok(f64::NAN), Err(Error::input("refused"))] {
            let verdict = verdict(error);
            assert!(!verdict.passed() && verdict.to_string().starts_with("FAIL "));
        }
    }
}
