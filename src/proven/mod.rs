//! The bridge to the arbitrary-precision oracle.

use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::{self, Backend, Job, Shard};
use crate::{Error, Exact, Mode, Problem, Quantity, Result, Solution};

/// The arbitrary-precision solver, whose digits are proven.
#[derive(Clone, Debug)]
pub struct Oracle {
    digits: usize,
}

impl Oracle {
    /// An oracle whose radii are at most 10^−`digits`.
    pub fn new(digits: usize) -> Result<Self> {
        if !(1..=limits::DIGITS).contains(&digits) {
            return Err(Error::input(format!(
                "digits must lie between 1 and the limit of {}",
                limits::DIGITS
            )));
        }
        Ok(Self { digits })
    }

    /// Enclosures of the level-N matrix at each of the problem's energies.
    pub fn solve(&self, problem: &Problem, quantity: Quantity) -> Result<Solution<Proven>> {
        solution::solve(
            self,
            problem,
            quantity,
            Shard::default(),
            &Progress::default(),
        )
    }
}

impl Backend for Oracle {
    type Matrix = Proven;

    fn solve_job(&self, _job: &Job<'_>) -> Result<Vec<Proven>> {
        Err(Error::input("the oracle is not connected yet"))
    }

    fn log10_tolerance(&self) -> f64 {
        -(self.digits as f64)
    }

    fn log10_distance(a: &Proven, b: &Proven) -> f64 {
        let pairs = a.entries.iter().zip(&b.entries);
        let parts = pairs.flat_map(|(a, b)| [a.re() - b.re(), a.im() - b.im()]);
        parts
            .map(|part| part.log10())
            .fold(f64::NEG_INFINITY, f64::max)
    }

    fn log10_noise(matrix: &Proven) -> f64 {
        matrix
            .entries
            .iter()
            .map(|e| e.radius().log10())
            .fold(f64::NEG_INFINITY, f64::max)
    }
}

/// A matrix of enclosures at one energy.
#[derive(Clone, Debug)]
pub struct Proven {
    energy: Exact,
    modes: Vec<Mode>,
    entries: Vec<Enclosure>,
}

impl Proven {
    /// The energy.
    pub fn energy(&self) -> &Exact {
        &self.energy
    }

    /// The labels of the rows, and of the columns.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The amplitude leaving in `out` for a unit wave arriving in `incoming`, if both are present.
    pub fn get(&self, out: Mode, incoming: Mode) -> Option<&Enclosure> {
        let position = |mode| self.modes.binary_search(&mode).ok();
        self.entries
            .get(position(out)? * self.modes.len() + position(incoming)?)
    }
}

/// A complex number whose real and imaginary parts each lie within a radius of two decimals.
#[derive(Clone, Debug)]
pub struct Enclosure {
    re: Exact,
    im: Exact,
    radius: Exact,
}

impl Enclosure {
    /// The centre's real part.
    pub fn re(&self) -> &Exact {
        &self.re
    }

    /// The centre's imaginary part.
    pub fn im(&self) -> &Exact {
        &self.im
    }

    /// The bound on the error of each part.
    pub fn radius(&self) -> &Exact {
        &self.radius
    }

    /// The cells `re`, `im` and `radius` of a result table.
    pub(crate) fn cells(&self) -> [String; 3] {
        [&self.re, &self.im, &self.radius].map(Exact::to_string)
    }
}
