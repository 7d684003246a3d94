//! The solvers behind one interface.

use std::cell::Cell;

use super::number::{Number, worst};
use crate::forward::dense;
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Levels, Method, Mode, Problem, Quantity, Result, Scattering, Solver};

/// How hard a solver is pushed.
#[derive(Clone, Copy)]
pub enum Effort {
    /// The default tolerance, or two digits more than are checked: some laws add up many entries.
    Usual,
    /// For laws on entries far below 1: rounding alone, or fifty digits of an entry of 1e-20.
    Utmost,
}

impl Effort {
    #[cfg(feature = "oracle")]
    pub fn digits(self) -> usize {
        match self {
            Self::Usual => 52,
            Self::Utmost => 70,
        }
    }

    fn solver(self) -> Result<Solver> {
        match self {
            Self::Usual => Ok(Solver::new()),
            Self::Utmost => Solver::new().with_tolerance(1e-15),
        }
    }
}

/// A solver under test.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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

    /// The first for a solver in `f64`, and the second for the oracle.
    pub fn choose<T>(self, double: T, oracle: T) -> T {
        match matches!(self, Self::Fast | Self::Dense) {
            true => double,
            false => oracle,
        }
    }

    /// The matrix at each of the problem's energies. No other place in the suite asks for one.
    pub fn answers(
        self,
        problem: &Problem,
        quantity: Quantity,
        effort: Effort,
    ) -> Result<Vec<Answer>> {
        let approximate = |method| -> Result<Vec<Answer>> {
            let solver = effort.solver()?.with_method(method);
            let answer = |s: &Scattering| {
                let entry = |m, p| Number::from_f64(s[(m, p)]);
                Answer::new(s.energy(), s.modes(), s.error_estimate(), entry)
            };
            (solver
                .solve(problem, quantity)?
                .matrices()
                .iter()
                .map(answer))
            .collect()
        };
        let answers = match self {
            Self::Fast => approximate(Method::Fast)?,
            Self::Dense => approximate(Method::Dense)?,
            #[cfg(feature = "oracle")]
            Self::Oracle => prove(problem, quantity, effort.digits())?,
        };
        // The laws run over the modes that are there, so they would not miss one.
        let modes =
            |energy| quantity.modes(&Spectrum::new(problem.model(), energy), levels(problem));
        let expected = problem.energies().iter().map(modes);
        if !expected.eq(answers.iter().map(|answer| answer.modes.clone())) {
            return Err(Error::accuracy("the answer has the wrong modes"));
        }
        Ok(answers)
    }
}

/// A matrix at one energy, whichever solver found it.
pub struct Answer {
    pub energy: Exact,
    pub modes: Vec<Mode>,
    /// Row by row.
    entries: Vec<Number>,
    /// The error that a solver in `f64` owns up to.
    estimate: f64,
}

impl Answer {
    fn new(
        energy: &Exact,
        modes: &[Mode],
        estimate: f64,
        entry: impl Fn(Mode, Mode) -> Option<Number>,
    ) -> Result<Self> {
        let entries: Option<_> = pairs(modes).map(|(m, p)| entry(m, p)).collect();
        Ok(Self {
            energy: energy.clone(),
            modes: modes.to_vec(),
            entries: entries.ok_or_else(|| Error::accuracy("an entry is not finite"))?,
            estimate,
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

/// The error of a solver against a law, on a problem or on one that the law derives from it.
pub type Measure = fn(&Probe, &Problem) -> Result<f64>;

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
        let answers = solver.answers(&problem.with_energies(energies)?, quantity, Effort::Usual)?;
        let estimates = answers.iter().map(|answer| answer.estimate);
        self.admitted.set(estimates.fold(self.admitted(), f64::max));
        Ok(answers)
    }
}

#[cfg(feature = "oracle")]
fn prove(problem: &Problem, quantity: Quantity, digits: usize) -> Result<Vec<Answer>> {
    let solution = crate::Oracle::new(digits)?.solve(problem, quantity)?;
    let centre = |entry: &crate::Enclosure| Number::new(entry.re(), entry.im());
    (solution.matrices().iter())
        .map(|s| Answer::new(s.energy(), s.modes(), 0.0, |m, p| s.get(m, p).map(centre)))
        .collect()
}
