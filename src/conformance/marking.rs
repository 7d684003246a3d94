//! All that is found out about one answer.

use super::answer::Answer;
use super::diagnosis::{Clues, Explanation};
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

    /// Whether the table is within the tolerance of what some mistake predicts.
    pub fn is_explained_in_full(&self) -> bool {
        let mut remainders = self
            .explanations
            .iter()
            .filter_map(Explanation::log10_remainder);
        remainders.any(|remainder| remainder <= self.grade.log10_allowed)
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
