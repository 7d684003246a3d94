//! All that is found out about one answer.

use super::answer::Answer;
use super::diagnosis::{Clues, Explanation, Mistake};
use super::grade::Grade;
use super::provenance::Provenance;
use super::study::Convergence;

#[derive(Clone, Debug)]
pub struct Marking {
    /// In a study, that of the finest table.
    pub grade: Grade,
    pub provenance: Provenance,
    /// Those that the table cannot tell apart, the likeliest first.
    pub explanations: Vec<Explanation>,
    /// Where values are wrong and nothing explains them.
    pub clues: Option<Clues>,
    pub convergence: Option<Convergence>,
    pub notes: Vec<String>,
}

impl Marking {
    pub fn passed(&self) -> bool {
        (self.convergence.as_ref()).map_or(self.grade.is_right(), Convergence::passed)
    }

    /// Whether a mistake is named that no small change of V could imitate, or one that accounts for
    /// all of the error.
    pub fn is_surely_explained(&self) -> bool {
        use Mistake as M;
        let is_subtle = |mistake: &Mistake| {
            matches!(
                mistake,
                M::ScaleOfV
                    | M::BornFactor
                    | M::BothAtN
                    | M::Truncation
                    | M::CoarseQuadrature
                    | M::ModePhases
            )
        };
        self.explanations.iter().any(|fit| {
            (fit.log10_remainder()).is_some_and(|remainder| {
                remainder <= self.grade.log10_allowed || !fit.mistakes.iter().any(is_subtle)
            })
        })
    }

    /// Of the worst entry, as far as the reference can tell; `None` if nothing could be compared.
    pub fn correct_digits(&self) -> Option<usize> {
        let log10_error = (self.grade.log10_error()).max(self.provenance.log10_uncertainty);
        (self.grade.compared > 0).then_some(-log10_error as usize)
    }
}

/// Why there is no table to mark.
#[derive(Clone, Debug)]
pub struct Breakdown {
    pub cause: String,
    /// The end of it, for a command.
    pub stderr: String,
}

/// What a solver gave.
pub struct Reply {
    pub answer: Answer,
    /// The end of it, for a command.
    pub stderr: String,
}
