//! The result of an inversion.

use std::io::{self, Write};

use faer::Mat;

use super::iteration::{Iteration, Stop};
use super::search::{Ending, Trail};
use super::visibility::{Change, Visibility};
use crate::inverse::gradient::is_phase;
use crate::inverse::unknowns::Unknowns;
use crate::{Exact, Observations, Problem, Result};

/// Directions, and components of each, that a warning spells out.
const SHOWN: (usize, usize) = (8, 4);

/// The best iterate of an [`Inversion`](super::Inversion), and how far it can be trusted.
#[derive(Clone, Debug)]
pub struct Fit {
    problem: Problem,
    stop: Stop,
    levels: usize,
    misfit: f64,
    history: Vec<Iteration>,
    visibility: Option<Visibility>,
    share: f64,
    excess: Option<f64>,
    truncation: Option<f64>,
    first_rank: Option<usize>,
    pub(super) level_warning: Option<String>,
    pub(crate) coefficients: Vec<f64>,
    pub(crate) jacobians: usize,
    /// That of descent.
    pub(crate) step: Option<f64>,
}

impl Fit {
    pub(super) fn new(
        unknowns: &Unknowns,
        gauge: &Mat<f64>,
        levels: usize,
        truncation: Option<f64>,
        ending: Ending,
        trail: Trail<'_>,
    ) -> Result<Self> {
        let visibility = |model| {
            Visibility::new(
                unknowns,
                gauge,
                &ending.coefficients,
                model,
                ending.deviation,
            )
        };
        Ok(Self {
            problem: unknowns.problem_at(&ending.coefficients)?,
            visibility: ending.model.as_ref().map(visibility).transpose()?,
            stop: ending.stop,
            levels,
            misfit: ending.misfit,
            history: trail.history,
            share: ending.share,
            excess: ending.excess,
            truncation,
            first_rank: trail.first_rank,
            level_warning: None,
            coefficients: ending.coefficients,
            jacobians: trail.jacobians,
            step: trail.step,
        })
    }

    /// The start with the fitted coefficients, at the observations' energies.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Why the inversion stopped.
    pub fn stop(&self) -> Stop {
        self.stop
    }

    /// The level N of the last solves.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// Π, with the observations' own weights.
    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// Every iterate, in order.
    pub fn history(&self) -> &[Iteration] {
        &self.history
    }

    /// The Jacobian's rank at the fit, gauge fields left out. Only an interrupted fit may have none.
    pub fn rank(&self) -> Option<usize> {
        self.visibility.as_ref().map(|seen| seen.rank)
    }

    /// A basis of the changes that the data cannot see, each a list of (term, degree, amount). Along
    /// them the fitted coefficients mean nothing.
    pub fn invisible(&self) -> &[Vec<(usize, usize, f64)>] {
        self.visibility.as_ref().map_or(&[], |seen| &seen.invisible)
    }

    /// Reasons to doubt the fitted potential, in words.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings: Vec<_> = self.advice().map(String::from).into_iter().collect();
        warnings.extend(self.level_warning.clone());
        let Some(seen) = &self.visibility else {
            return warnings;
        };
        if !seen.invisible.is_empty() {
            let gauge = match seen.gauge {
                0 => String::new(),
                count => format!(" ({count} of pure gauge, which no scattering data can see)"),
            };
            warnings.push(format!(
                "the data cannot see {}{gauge}. The potential is not unique: it is unrecoverable \
                 along these invisible directions, and its values there mean nothing:{}",
                counted(seen.invisible.len(), "direction"),
                listed(seen.invisible.iter())
            ));
        }
        if self.problem.terms().iter().any(is_phase) {
            warnings.push(
                "a potential v(x)σ₃ shows only as the phase ∫v dx, so even that integral is \
                 unrecoverable beyond its remainder modulo 2π"
                    .into(),
            );
        }
        if seen.drowned {
            warnings.push(
                "the stated noise hides any difference between the data and the start".into(),
            );
        }
        if self.may_be_saddle() {
            warnings.push(
                "unless noise accounts for the residual, this may be a saddle, at which the other \
                 coefficients stand in for the invisible ones and are wrong too; try a start without \
                 symmetry"
                    .into(),
            );
        }
        if !seen.weak.is_empty() && self.stop.is_converged() {
            warnings.push(format!(
                "the data barely see {}, along which errors the size of the residual outweigh a \
                 tenth of the potential:{}",
                counted(seen.weak.len(), "direction"),
                listed(seen.weak.iter().map(|(_, change)| change))
            ));
        }
        if let Some(first) = self.first_rank.filter(|&first| first < seen.rank) {
            warnings.push(format!(
                "the rank was only {first} at the start. What is seen only beyond first order may be \
                 ambiguous: another potential, such as a mirror image, may fit as well"
            ));
        }
        warnings
    }

    /// A symmetry that the start shares with the data is never broken by a step.
    fn may_be_saddle(&self) -> bool {
        let hidden = |seen: &Visibility| seen.invisible.len() > seen.gauge;
        self.stop == Stop::Minimum && self.visibility.as_ref().is_some_and(hidden)
    }

    fn advice(&self) -> Option<&'static str> {
        Some(match self.stop {
            Stop::PoorFit => {
                "this potential does not explain the data. It may be a local minimum (try another \
                 start); the terms, levels, model or quantity may not be those of the data; or \
                 the data may be noisier than stated"
            }
            Stop::IterationLimit => {
                "the misfit was still falling; allow more iterations, or start again from this fit"
            }
            Stop::Diverged => "the misfit grew; shorten the step",
            Stop::Truncation => {
                "the entries still change with the levels; loosen the tolerance, or fix `levels`"
            }
            _ => return None,
        })
    }

    /// Whether the warnings leave some directions out.
    pub(crate) fn has_unlisted_directions(&self) -> bool {
        let longest = |seen: &Visibility| seen.invisible.len().max(seen.weak.len());
        self.visibility
            .as_ref()
            .is_some_and(|seen| longest(seen) > SHOWN.0)
    }

    /// Whether a residual is left, and the observations' energies are these, rounded.
    pub(crate) fn suffers_from_rounding(
        &self,
        observations: &Observations,
        exact: &[Exact],
    ) -> bool {
        let nearest = |of: &Observations| Vec::from_iter(of.energies().iter().map(Exact::to_f64));
        matches!(self.stop, Stop::Minimum | Stop::PoorFit)
            && (observations.unrounded(exact))
                .is_ok_and(|finer| nearest(&finer) != nearest(observations))
    }

    /// The outcome in a few lines.
    pub(crate) fn summary(&self) -> Vec<String> {
        let verdict = if self.stop.is_converged() {
            "converged"
        } else {
            "not converged"
        };
        let (steps, restarts) = self
            .history
            .last()
            .map_or((0, 0), |last| (last.iteration, last.restart));
        let mut work = format!(
            "{}, {}",
            counted(steps, "iteration"),
            counted(self.jacobians, "Jacobian")
        );
        if restarts > 0 {
            work += &format!(", {}", counted(restarts, "restart"));
        }
        if let Some(step) = self.step {
            work += &format!(", step {step:.3e}");
        }
        let mut lines = vec![format!("{verdict}: {} ({work})", self.stop)];
        if self.misfit.is_finite() {
            let mut line = format!("misfit {:.3e} at levels = {}", self.misfit, self.levels);
            match self.excess {
                Some(excess) => {
                    line += &format!("; the residual is {excess:.2} times the stated noise")
                }
                None if self.stop == Stop::Exact => {}
                None => line += &format!("; the residual is {:.1e} of the signal", self.share),
            }
            lines.push(line);
        }
        lines.extend(self.truncation.map(|change| {
            format!("levels chosen automatically: more levels change the entries by {change:.1e} (an estimate)")
        }));
        if let Some(seen) = &self.visibility {
            let (rank, count) = (seen.rank, self.coefficients.len());
            let mut line = format!(
                "Jacobian rank {rank} of {count}, condition number {:.1e}",
                seen.condition
            );
            if seen.truncated_rank > rank {
                line += &format!(" (truncation alone makes it seem {})", seen.truncated_rank);
            }
            lines.push(line);
            if self.stop.is_converged() && !self.may_be_saddle() {
                lines.push(format!(
                    "the terms have L² norm {:.3e}, with a standard error of {:.1e} in the visible directions (an estimate)",
                    seen.norm, seen.standard_error
                ));
            }
        }
        lines
    }

    pub(crate) fn write_history(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(
            out,
            "iteration,restart,levels,misfit,step,damping,regularisation"
        )?;
        self.history.iter().try_for_each(|row| {
            writeln!(
                out,
                "{},{},{},{:e},{:e},{:e},{:e}",
                row.iteration,
                row.restart,
                row.levels,
                row.misfit,
                row.step,
                row.damping,
                row.regularisation
            )
        })
    }

    /// The invisible directions, whose singular value is given as 0, and then the weak ones.
    pub(crate) fn write_directions(&self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "direction,singular_value,term,degree,value")?;
        let weak = self
            .visibility
            .iter()
            .flat_map(|seen| &seen.weak)
            .map(|(sigma, change)| (*sigma, change));
        for (index, (sigma, change)) in self
            .invisible()
            .iter()
            .map(|c| (0.0, c))
            .chain(weak)
            .enumerate()
        {
            for (term, degree, amount) in change {
                writeln!(out, "{index},{sigma:e},{term},{degree},{amount:e}")?;
            }
        }
        Ok(())
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn listed<'a>(changes: impl ExactSizeIterator<Item = &'a Change>) -> String {
    let (count, mut text) = (changes.len(), String::new());
    for change in changes.take(SHOWN.0) {
        for (nth, (term, degree, amount)) in change.iter().take(SHOWN.1).enumerate() {
            text += &match (nth, *amount < 0.0) {
                (0, _) => "\n  ".into(),
                (_, true) => format!(" − {:.3e}·", -amount),
                (_, false) => format!(" + {amount:.3e}·"),
            };
            text += &format!("(term {term}, degree {degree})");
        }
        if change.len() > SHOWN.1 {
            text += " + …";
        }
    }
    if count > SHOWN.0 {
        text += &format!("\n  and {} more", count - SHOWN.0);
    }
    text
}
