//! Testing other implementations.
//!
//! An [`answer`] to a [`question`] is [`grade`]d against a [`mod@reference`], which is stored in the
//! [`suite`] or computed. If it fails, [`diagnosis`] looks for the mistake that makes its error
//! vanish. A [`command`] answers the whole suite for a [`scorecard`], and a [`report`] tells the
//! outcome.

mod answer;
mod command;
mod diagnosis;
#[cfg(feature = "oracle")]
pub(crate) mod generate;
mod grade;
mod gradient;
mod question;
mod reference;
mod report;
mod scorecard;
mod suite;
mod task;

pub(crate) use grade::Tolerance;
pub(crate) use gradient::Data;
pub(crate) use question::Question;
pub(crate) use report::{Format, Report};
pub(crate) use scorecard::Trial;
pub use suite::{Case, Kind, Selection, Suite};
pub use task::Task;
