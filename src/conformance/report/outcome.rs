//! How one case went.

use std::time::Duration;

use crate::conformance::diagnosis::Mistake;
use crate::conformance::features::Feature;
use crate::conformance::marking::{Breakdown, Marking};
use crate::conformance::task::Task;
use crate::conformance::tolerance::Tolerance;

/// How one case went. It prints as all that is known about it.
///
/// ```
/// use edgewave::conformance::{Question, Suite};
///
/// let question = Question::of_case(Suite::builtin()?.case("edge-phase")?)?;
/// let report = question.check("0.7,0,-1,0,-1,0.62161,-0.78333")?;
/// let outcome = &report.outcomes()[0];
/// assert_eq!((outcome.name(), outcome.passed()), ("edge-phase", false));
/// assert_eq!((outcome.correct_digits(), outcome.summary().as_str()), (Some(5), "few-digits"));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Outcome {
    pub(in crate::conformance) name: String,
    pub(in crate::conformance) task: Task,
    pub(in crate::conformance) tolerance: Tolerance,
    pub(in crate::conformance) features: Vec<&'static Feature>,
    pub(in crate::conformance) rung: Option<String>,
    /// That of the solver.
    pub(in crate::conformance) time: Option<Duration>,
    pub(in crate::conformance) result: Result<Marking, Breakdown>,
}

impl Outcome {
    /// The case's id, or the question's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether the answer has every entry, no other, and each within the tolerance; in a study,
    /// whether the answers tend to the reference.
    pub fn passed(&self) -> bool {
        self.marking().is_some_and(Marking::passed)
    }

    /// The correct decimals of the worst entry, as far as the reference can tell; `None` if no entry
    /// could be compared.
    pub fn correct_digits(&self) -> Option<usize> {
        self.marking()?.correct_digits()
    }

    /// The largest error, in a study that of the finest answer; `None` if no entry could be compared.
    pub fn largest_error(&self) -> Option<f64> {
        let grade = &self.marking()?.grade;
        (grade.compared > 0).then(|| 10f64.powf(grade.log10_error()))
    }

    /// The one or two mistakes that most likely explain a failure; none if nothing fits.
    pub fn mistakes(&self) -> &[Mistake] {
        let likeliest = self
            .marking()
            .and_then(|marking| marking.explanations.first());
        likeliest.map_or(&[], |fit| &fit.mistakes)
    }

    /// In a study, the p for which the last errors fall like n⁻ᵖ; `None` if they are all rounding.
    pub fn observed_order(&self) -> Option<f64> {
        Some(self.marking()?.convergence.as_ref()?.order?.0)
    }

    pub(super) fn marking(&self) -> Option<&Marking> {
        self.result.as_ref().ok()
    }

    pub(super) fn verdict(&self) -> &'static str {
        match self.result {
            Err(_) => "error",
            Ok(_) if self.passed() => "pass",
            Ok(_) => "fail",
        }
    }
}
