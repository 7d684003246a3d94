//! Testing another solver: grading its results, and naming what it gets wrong.
//!
//! A [`Trial`] puts a solver through the cases of the [`Suite`]. The solver is a function from a
//! [`Question`] to its matrices, and the [`Report`] prints as a scorecard with the diagnosis. None
//! of this needs the feature `oracle`.
//!
//! ```
//! use edgewave::conformance::{Selection, Trial};
//! # fn my_solver(problem: &edgewave::Problem) -> edgewave::Result<edgewave::Solution> {
//! #     edgewave::Solver::new().solve(problem, edgewave::Quantity::S)
//! # }
//!
//! let trial = Trial::new(&Selection::new().rungs(["sanity", "negative"]))?;
//! let report = trial.run(|question| Ok(my_solver(question.problem())?))?;
//! assert!(report.passed(), "{report}");
//! # Ok::<(), edgewave::Error>(())
//! ```
//!
//! [`Question::check`] grades one [`Answer`], to a case or to a problem of your own. A [`Study`]
//! grades an approximate method by where its results tend. `cargo run --example grade` shows a
//! trial and a study of a small solver.

// Each module uses only those above it.
mod task;
mod tolerance;

mod answer;
mod grade;
mod potential;
mod provenance;

mod features;
mod reference;
mod study;

mod entries;

mod diagnosis;

mod field;
mod gradient;
mod marking;

mod report;
mod suite;

#[cfg(feature = "oracle")]
pub(crate) mod generate;
mod question;

mod checking;
mod command;

mod weakening;

mod trial;

pub use answer::Answer;
pub use command::Command;
pub use diagnosis::Mistake;
pub use question::Question;
pub use report::{Outcome, Report};
pub use study::Study;
pub use suite::{Case, Kind, Selection, Suite};
pub use task::Task;
pub use tolerance::Tolerance;
pub use trial::Trial;

pub(crate) use gradient::Data;
