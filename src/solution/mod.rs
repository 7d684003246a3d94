//! What a solver returns, and the choice of levels that both solvers share.

mod scattering;
mod study;
pub(crate) mod truncation;

use std::fmt;
use std::ops::Range;
use std::str::FromStr;

pub(crate) use scattering::NO_DIGITS;
pub use scattering::Scattering;
pub use study::{Convergence, Study};

use crate::error::quoted;
use crate::problem::limits;
use crate::progress::Progress;
use crate::waveguide::Spectrum;
use crate::{Error, Levels, Mode, Problem, Result};

/// Which matrix to compute. Entry (m, p) is the amplitude leaving in mode m for a unit wave
/// arriving in mode p.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Quantity {
    /// The scattering matrix: open modes at unit flux, phases referred to x = 0. It is unitary,
    /// and the identity when V = 0.
    #[default]
    S,
    /// The transmission–reflection matrix: all modes, not normalised to flux, with amplitudes taken
    /// at the two ends of the hull of the supports. It does not exist at a threshold.
    Tr,
    /// The first-order term of S − I in the strength of V.
    Born,
}

impl Quantity {
    /// The modes that label the rows and columns in the level-N problem.
    pub(crate) fn modes(self, spectrum: &Spectrum, levels: usize) -> Vec<Mode> {
        Mode::up_to(spectrum.model(), self.top_level(spectrum, levels))
    }

    pub(crate) fn top_level(self, spectrum: &Spectrum, levels: usize) -> usize {
        match self {
            Self::Tr => levels,
            Self::S | Self::Born => levels.min(spectrum.top_open()),
        }
    }

    /// Fails for TR at the threshold of a level that is kept.
    pub(crate) fn check_exists(self, spectrum: &Spectrum, levels: usize) -> Result<()> {
        match spectrum.threshold() {
            Some(level) if self == Self::Tr && level <= levels => Err(Error::input(format!(
                "TR does not exist at E = {}, the threshold of level {level}, where its two modes \
                 coincide; ask for S, or move the energy",
                spectrum.exact_energy()
            ))),
            _ => Ok(()),
        }
    }
}

impl fmt::Display for Quantity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::S => "s",
            Self::Tr => "tr",
            Self::Born => "born",
        })
    }
}

impl FromStr for Quantity {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let named = |quantity: &Self| quantity.to_string().eq_ignore_ascii_case(text.trim());
        [Self::S, Self::Tr, Self::Born]
            .into_iter()
            .find(named)
            .ok_or_else(|| {
                Error::input(format!(
                    "unknown quantity {}; choose s, tr or born",
                    quoted(text)
                ))
            })
    }
}

/// One matrix for each energy of a problem, all at the same level N.
#[derive(Clone, Debug)]
pub struct Solution<M = Scattering> {
    levels: usize,
    adapted_functions: Option<usize>,
    log10_truncation: Option<f64>,
    matrices: Vec<M>,
    warnings: Vec<String>,
}

impl<M> Solution<M> {
    /// A solution with no estimate and no warning.
    #[cfg(feature = "oracle")]
    pub(crate) fn at_level(levels: usize, matrices: Vec<M>) -> Self {
        Self {
            levels,
            adapted_functions: None,
            log10_truncation: None,
            matrices,
            warnings: Vec::new(),
        }
    }

    /// The level N of the problem that was solved.
    ///
    /// If that was done in an [adapted basis](Self::adapted_functions), it is a level whose problem has
    /// the same S to about the tolerance, or the limit on levels if even that is too low.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The size of the transverse basis, if one was adapted to the potential in place of the Hermite
    /// functions. [`Solver`](crate::Solver) does that for S with automatic levels.
    pub fn adapted_functions(&self) -> Option<usize> {
        self.adapted_functions
    }

    /// With automatic levels: an estimate, not a bound, of the largest difference between an entry
    /// of this S and of the physical problem's.
    pub fn truncation_estimate(&self) -> Option<f64> {
        self.log10_truncation.map(|log| 10f64.powf(log))
    }

    /// The matrices, in the order of the problem's energies.
    pub fn matrices(&self) -> &[M] {
        &self.matrices
    }

    /// What a user should be told: open levels that were cut off, or accuracy lost to conditioning.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same estimate for a message, also where it is too small for an `f64`.
    pub(crate) fn truncation_text(&self) -> Option<String> {
        self.log10_truncation.map(truncation::power_of_ten)
    }

    pub(crate) fn into_matrices(self) -> Vec<M> {
        self.matrices
    }
}

/// Part `index` of `count`, counted from 1: a run of consecutive items.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Shard {
    index: usize,
    count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 1, count: 1 }
    }
}

impl Shard {
    /// This shard's share of `items` items.
    pub fn range(self, items: usize) -> Range<usize> {
        let cut = |i: usize| (i as u128 * items as u128).div_ceil(self.count as u128) as usize;
        cut(self.index - 1)..cut(self.index)
    }

    /// Whether it takes `item` when items are dealt in turn, which evens out unequal costs.
    #[cfg(feature = "oracle")]
    pub fn is_dealt(self, item: usize) -> bool {
        item % self.count == self.index - 1
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let parts = text
            .split_once('/')
            .map(|(i, n)| (i.trim().parse(), n.trim().parse()));
        match parts {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err(Error::input(format!(
                "{} is no shard; write i/n with 1 ≤ i ≤ n",
                quoted(text)
            ))),
        }
    }
}

/// The level-N problem at some of its energies.
pub(crate) struct Job<'a> {
    /// Its own `levels` is ignored.
    pub problem: &'a Problem,
    pub levels: usize,
    pub quantity: Quantity,
    /// Indices into the problem's energies.
    pub energies: Range<usize>,
    /// To be advanced by 1 in all.
    pub progress: &'a Progress,
}

/// The level of a solution, and what was learnt in finding it.
pub(crate) struct Choice<M> {
    pub levels: usize,
    pub adapted_functions: Option<usize>,
    /// log₁₀ of the estimated distance from the physical problem.
    pub log10_truncation: Option<f64>,
    /// The wanted matrices at all energies, if they were found on the way.
    pub matrices: Option<Vec<M>>,
    pub warning: Option<String>,
}

impl<M> Choice<M> {
    pub fn of(levels: usize, log10_truncation: Option<f64>) -> Self {
        Self {
            levels,
            adapted_functions: None,
            log10_truncation,
            matrices: None,
            warning: None,
        }
    }
}

/// A solver of level-N problems.
pub(crate) trait Backend {
    type Matrix;

    /// One matrix for each energy of a job, at each of which the quantity exists. A job past the
    /// limit on work is refused at once, as bad input.
    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Self::Matrix>>;

    /// log₁₀ of the error wanted.
    fn log10_tolerance(&self) -> f64;

    /// log₁₀ of the largest difference between the entries of two matrices of the same shape.
    fn log10_distance(a: &Self::Matrix, b: &Self::Matrix) -> f64;

    /// log₁₀ of the solver's own error in a matrix, below which a distance means nothing.
    fn log10_noise(matrix: &Self::Matrix) -> f64;

    /// Automatic levels by other means than comparing S along a ladder of them.
    fn choose(
        &self,
        _problem: &Problem,
        _quantity: Quantity,
        _progress: &Progress,
    ) -> Result<Option<Choice<Self::Matrix>>> {
        Ok(None)
    }

    /// Where that ladder starts, on its way to an error of 10^`log10_tolerance`.
    fn first_level(&self, problem: &Problem, _log10_tolerance: f64, _progress: &Progress) -> usize {
        truncation::first_level(problem)
    }

    /// Whether a search for the level should stop short of `next`: that solve is slow, and one at
    /// the level that will be `needed` is past the limits.
    fn is_futile(&self, _problem: &Problem, _next: usize, _needed: usize) -> bool {
        false
    }

    /// A warning about results that are returned although they miss the tolerance.
    fn shortfall(&self, _problem: &Problem, _matrices: &[Self::Matrix]) -> Option<String> {
        None
    }
}

/// Solves one shard of a problem, choosing the level first if that is automatic.
pub(crate) fn solve<B: Backend>(
    backend: &B,
    problem: &Problem,
    quantity: Quantity,
    shard: Shard,
    progress: &Progress,
) -> Result<Solution<B::Matrix>> {
    let energies = shard.range(problem.energies().len());
    let choice = match problem.levels() {
        Levels::Fixed(levels) => Choice {
            warning: cutting_warning(problem, quantity, levels),
            ..Choice::of(levels, None)
        },
        Levels::Auto => match backend.choose(problem, quantity, progress)? {
            Some(choice) => choice,
            None => truncation::choose(backend, problem, quantity, progress)?,
        },
    };
    let levels = choice.levels;
    let matrices = match choice.matrices {
        Some(all) => all
            .into_iter()
            .take(energies.end)
            .skip(energies.start)
            .collect(),
        None => run(
            backend,
            &Job {
                problem,
                levels,
                quantity,
                energies,
                progress,
            },
        )?,
    };
    // An adapted basis that falls short has said so, and its solves were made no better than it.
    let is_short = choice.adapted_functions.is_some() && choice.warning.is_some();
    let shortfall = backend.shortfall(problem, &matrices).filter(|_| !is_short);
    Ok(Solution {
        levels,
        adapted_functions: choice.adapted_functions,
        log10_truncation: choice.log10_truncation,
        warnings: choice.warning.into_iter().chain(shortfall).collect(),
        matrices,
    })
}

fn cutting_warning(problem: &Problem, quantity: Quantity, levels: usize) -> Option<String> {
    let top_open = top_open(problem);
    let effect = match quantity {
        Quantity::Born => "their entries are left out, and the others are unaffected",
        _ => "the truncated problem may be far from the physical one",
    };
    (levels < top_open).then(|| {
        format!("levels = {levels} cuts off open levels (they reach {top_open}): {effect}")
    })
}

/// The highest level that is open at any of the problem's energies.
pub(crate) fn top_open(problem: &Problem) -> usize {
    let sizes: Vec<_> = problem
        .energies()
        .iter()
        .map(|e| e.to_f64().abs())
        .collect();
    let largest = sizes.iter().copied().fold(0.0, f64::max);
    (problem.energies().iter().zip(sizes))
        .filter(|&(_, size)| size == largest)
        .map(|(energy, _)| Spectrum::new(problem.model(), energy).top_open())
        .max()
        .unwrap_or(0)
}

/// Checks that a job makes sense and is within the limits, then solves it.
fn run<B: Backend>(backend: &B, job: &Job<'_>) -> Result<Vec<B::Matrix>> {
    check_size(job)?;
    job.progress.begin(format!("level {}", job.levels));
    backend.solve_job(job)
}

pub(crate) fn check_size(job: &Job<'_>) -> Result<()> {
    let mut entries = 0.0;
    for energy in &job.problem.energies()[job.energies.clone()] {
        let spectrum = Spectrum::new(job.problem.model(), energy);
        job.quantity.check_exists(&spectrum, job.levels)?;
        entries += (2.0 * job.quantity.top_level(&spectrum, job.levels) as f64 + 2.0).powi(2);
        if entries > limits::ENTRIES {
            return Err(Error::input(format!(
                "the result would have more entries than the limit of {:e}; split the energies",
                limits::ENTRIES
            )));
        }
    }
    Ok(())
}
