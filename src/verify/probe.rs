//! The solvers behind one interface.

use std::cell::Cell;

use super::number::Number;
use super::worst;
use crate::forward::dense;
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Levels, Method, Mode, Problem, Quantity, Result, Solver};

/// Two more than are checked, since some laws add up many entries.
#[cfg(feature = "oracle")]
const ORACLE_DIGITS: usize = 52;

/// A solver under test.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subject {
    Fast,
    Dense,
    #[cfg(feature = "oracle")]
    Oracle,
}

impl Subject {
    pub const ALL: &[Self] = &[
        Self::Fast,
        Self::Dense,
        #[cfg(feature = "oracle")]
        Self::Oracle,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Fast => "f64",
            Self::Dense => "dense",
            #[cfg(feature = "oracle")]
            Self::Oracle => "oracle",
        }
    }

    pub fn bound(self) -> f64 {
        match self {
            Self::Fast | Self::Dense => 1e-12,
            #[cfg(feature = "oracle")]
            Self::Oracle => 1e-50,
        }
    }
}

/// A matrix at one energy, whichever solver found it.
pub struct Answer {
    pub energy: Exact,
    pub modes: Vec<Mode>,
    /// Row by row.
    entries: Vec<Number>,
}

impl Answer {
    fn new(
        energy: &Exact,
        modes: &[Mode],
        entry: impl Fn(Mode, Mode) -> Option<Number>,
    ) -> Result<Self> {
        let entries: Option<_> = pairs(modes).map(|(m, p)| entry(m, p)).collect();
        Ok(Self {
            energy: energy.clone(),
            modes: modes.to_vec(),
            entries: entries.ok_or_else(|| Error::accuracy("an entry is not finite"))?,
        })
    }

    /// The amplitude leaving in one of [`Self::modes`] for a wave arriving in another.
    pub fn at(&self, out: Mode, arriving: Mode) -> &Number {
        let place = |mode| (self.modes.binary_search(&mode)).expect("the mode is present");
        &self.entries[place(out) * self.modes.len() + place(arriving)]
    }

    /// The largest difference of an entry from what is expected of it.
    pub fn error(&self, expected: impl Fn(Mode, Mode) -> Number) -> f64 {
        worst(pairs(&self.modes).map(|(m, p)| (self.at(m, p) - expected(m, p)).modulus()))
    }
}

/// Every (out, in) pair of modes, row by row.
pub fn pairs(modes: &[Mode]) -> impl Iterator<Item = (Mode, Mode)> {
    (modes.iter()).flat_map(move |&m| modes.iter().map(move |&p| (m, p)))
}

/// The N of a problem of the suite.
pub fn levels(problem: &Problem) -> usize {
    match problem.levels() {
        Levels::Fixed(levels) => levels,
        Levels::Auto => unreachable!("the suite's problems fix their levels"),
    }
}

/// Asks one solver, at its default settings, and remembers the largest error that it owned up to.
pub struct Probe {
    subject: Subject,
    admitted: Cell<f64>,
}

impl Probe {
    pub fn new(subject: Subject) -> Self {
        let admitted = Cell::new(0.0);
        Self { subject, admitted }
    }

    /// The largest error estimate of an `f64` answer so far.
    pub fn admitted(&self) -> f64 {
        self.admitted.get()
    }

    /// The matrix at each energy where it exists and the solver claims to apply.
    pub fn solve(&self, problem: &Problem, quantity: Quantity) -> Result<Vec<Answer>> {
        self.solve_by(self.subject, problem, quantity)
    }

    /// Another solver's answers at the same energies.
    pub fn solve_by(
        &self,
        solver: Subject,
        problem: &Problem,
        quantity: Quantity,
    ) -> Result<Vec<Answer>> {
        let (model, levels) = (problem.model(), levels(problem));
        let mut energies = problem.energies().to_vec();
        energies.retain(|energy| {
            let spectrum = Spectrum::new(model, energy);
            quantity.check_exists(&spectrum, levels).is_ok()
                && (self.subject != Subject::Dense || dense::applies(&spectrum, levels))
        });
        if energies.is_empty() {
            return Ok(Vec::new());
        }
        let problem = problem.with_energies(energies)?;
        let answers = match solver {
            Subject::Fast => self.approximate(Method::Fast, &problem, quantity)?,
            Subject::Dense => self.approximate(Method::Dense, &problem, quantity)?,
            #[cfg(feature = "oracle")]
            Subject::Oracle => prove(&problem, quantity)?,
        };
        // The laws run over the modes that are there, so they would not miss one.
        let expected = (problem.energies().iter())
            .map(|energy| quantity.modes(&Spectrum::new(model, energy), levels));
        if !expected.eq(answers.iter().map(|answer| answer.modes.clone())) {
            return Err(Error::accuracy("the answer has the wrong modes"));
        }
        Ok(answers)
    }

    fn approximate(
        &self,
        method: Method,
        problem: &Problem,
        quantity: Quantity,
    ) -> Result<Vec<Answer>> {
        let solution = Solver::new().with_method(method).solve(problem, quantity)?;
        let estimates = solution.matrices().iter().map(|m| m.error_estimate());
        self.admitted.set(estimates.fold(self.admitted(), f64::max));
        (solution.matrices().iter())
            .map(|s| Answer::new(s.energy(), s.modes(), |m, p| Number::from_f64(s[(m, p)])))
            .collect()
    }
}

#[cfg(feature = "oracle")]
fn prove(problem: &Problem, quantity: Quantity) -> Result<Vec<Answer>> {
    let solution = crate::Oracle::new(ORACLE_DIGITS)?.solve(problem, quantity)?;
    let centre = |entry: &crate::Enclosure| Number::new(entry.re(), entry.im());
    (solution.matrices().iter())
        .map(|s| Answer::new(s.energy(), s.modes(), |m, p| s.get(m, p).map(centre)))
        .collect()
}
