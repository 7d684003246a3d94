//! The outcomes of all cases, and what they say together.

use super::outcome::Outcome;
use crate::conformance::diagnosis::{Explanation, Mistake};
use crate::conformance::features::{self, Pattern};

/// The outcome of a check, a study or a trial. It prints as a scorecard with the diagnosis.
///
/// ```
/// use edgewave::conformance::{Question, Suite};
///
/// let report = Question::of_case(Suite::builtin()?.case("free-edge")?)?.check("1,0,-1,0,-1,1,0")?;
/// assert!(report.passed(), "{report}");
/// assert!(report.to_string().starts_with("PASS free-edge"));
/// assert!(report.to_json().contains(r#""verdict": "pass""#));
/// assert!(report.to_junit().contains(r#"failures="0""#));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use = "a failed check is no error; look at `passed`"]
pub struct Report {
    outcomes: Vec<Outcome>,
    pub(super) findings: Vec<Finding>,
    pub(super) is_scorecard: bool,
}

/// Mistakes, and the number of failed cases that they explain.
#[derive(Clone, Debug)]
pub struct Finding {
    pub mistakes: Vec<Mistake>,
    pub cases: usize,
}

impl Report {
    pub(in crate::conformance) fn single(outcome: Outcome) -> Self {
        Self {
            is_scorecard: false,
            ..Self::scorecard(vec![outcome])
        }
    }

    pub(in crate::conformance) fn scorecard(mut outcomes: Vec<Outcome>) -> Self {
        let markings = outcomes
            .iter_mut()
            .filter_map(|outcome| outcome.result.as_mut().ok());
        let findings = reconcile(markings.map(|marking| &mut marking.explanations).collect());
        Self {
            outcomes,
            findings,
            is_scorecard: true,
        }
    }

    /// Whether every case passed.
    pub fn passed(&self) -> bool {
        self.outcomes.iter().all(Outcome::passed)
    }

    /// How each case went, in order. There is at least one.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.outcomes
    }

    /// The one or two mistakes that explain the most failures; none if nothing fits any.
    pub fn mistakes(&self) -> &[Mistake] {
        self.findings
            .first()
            .map_or(&[], |finding| &finding.mistakes)
    }

    pub(super) fn count(&self, verdict: &str) -> usize {
        self.outcomes
            .iter()
            .filter(|outcome| outcome.verdict() == verdict)
            .count()
    }

    /// The cases that did not pass, and for which nothing is named but a lack of digits.
    pub(super) fn unexplained(&self) -> impl Iterator<Item = &Outcome> {
        let is_open = |outcome: &&Outcome| {
            !outcome.passed() && matches!(outcome.mistakes(), [] | [Mistake::FewDigits])
        };
        self.outcomes.iter().filter(is_open)
    }

    /// What those have, and the passed cases lack.
    pub(super) fn patterns(&self) -> Vec<Pattern> {
        let failed: Vec<_> = self
            .unexplained()
            .map(|outcome| &outcome.features[..])
            .collect();
        let passed = self.outcomes.iter().filter(|outcome| outcome.passed());
        features::patterns(
            &failed,
            &passed
                .map(|outcome| &outcome.features[..])
                .collect::<Vec<_>>(),
        )
    }
}

/// A simple case fits several mistakes, which the others tell apart. So the mistakes that explain
/// the most cases are put first in each, and so on with the cases that remain. A case that is blind
/// to one of two mistakes counts for the pair.
fn reconcile(mut open: Vec<&mut Vec<Explanation>>) -> Vec<Finding> {
    let mut findings = Vec::new();
    loop {
        let place = |fits: &[Explanation], mistakes: &[Mistake]| {
            let is_part = |mistake: &Mistake| mistakes.contains(mistake);
            fits.iter().position(|fit| fit.mistakes.iter().all(is_part))
        };
        let in_full = |mistakes: &[Mistake]| {
            open.iter()
                .filter(|fits| fits.iter().any(|fit| fit.mistakes == mistakes))
                .count()
        };
        let named = open
            .iter()
            .flat_map(|fits| fits.iter())
            .map(|fit| &fit.mistakes);
        let Some(mistakes) = named
            .rev()
            .max_by_key(|mistakes| in_full(mistakes))
            .cloned()
        else {
            return findings;
        };
        let before = open.len();
        open.retain_mut(|fits| {
            place(fits, &mistakes)
                .map(|chosen| fits[..=chosen].rotate_right(1))
                .is_none()
        });
        findings.push(Finding {
            mistakes,
            cases: before - open.len(),
        });
    }
}
