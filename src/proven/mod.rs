//! The bridge to the arbitrary-precision oracle.

pub(crate) mod convert;
pub(crate) mod formula;

use std::sync::OnceLock;
use std::time::Duration;

use edgewave_oracle::Decimal;
use edgewave_oracle::rug::Integer;

use crate::problem::limits;
use crate::progress::Progress;
use crate::solution::{self, Backend, Job, Shard};
use crate::{Error, Exact, Mode, Problem, Quantity, Result, Solution};

/// A search for the level makes a solve this quick, however poor the outlook.
const WORTH_A_TRY: Duration = Duration::from_secs(20);

/// The arbitrary-precision solver, whose digits are proven.
///
/// Each part of an entry is the exact level-N value rounded to the digits asked for, so the result
/// is the same on every CPU and thread count. The working precision rises by itself; if that does
/// not suffice the result is an error, never an unproven digit.
///
/// ```
/// use edgewave::{Mode, Oracle, Problem, Quantity};
///
/// // The edge mode gains the phase e^i across a σ₃ term of integral 1.
/// let problem: Problem = r#"
///     levels = 3
///     energies = [1]
///     [[term]]
///     pauli = 3
///     support = [0, 1]
///     x = { legendre = [1] }
///     y = "constant""#
///     .parse()?;
/// let solution = Oracle::new(30)?.solve(&problem, Quantity::S)?;
/// let entry = solution.matrices()[0].get(Mode::left(0), Mode::left(0)).unwrap();
/// assert_eq!(entry.re().to_string(), "0.540302305868139717400936607443");
/// assert_eq!(entry.radius(), &"6e-31".parse()?);
/// # Ok::<(), edgewave::Error>(())
/// ```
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

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Proven>> {
        let energies = &job.problem.energies()[job.energies.clone()];
        let matrices = edgewave_oracle::solve_formulas(
            &convert::problem(job.problem, job.levels),
            &formula::formulas(job.problem)?,
            &energies.iter().map(convert::rational).collect::<Vec<_>>(),
            convert::quantity(job.quantity),
            self.digits as u32,
            &|share| job.progress.advance(share),
        );
        let labelled = |(matrix, energy): (Result<edgewave_oracle::Matrix, _>, &Exact)| {
            let matrix = matrix.map_err(|error| {
                convert::error(error).at(format_args!("E = {}", energy.brief()))
            })?;
            Ok(Proven {
                energy: energy.clone(),
                modes: matrix.modes.into_iter().map(convert::mode).collect(),
                entries: matrix.entries.into_iter().map(Enclosure::new).collect(),
            })
        };
        matrices
            .map_err(convert::error)?
            .into_iter()
            .zip(energies)
            .map(labelled)
            .collect()
    }

    fn log10_tolerance(&self) -> f64 {
        -(self.digits as f64)
    }

    fn log10_distance(a: &Proven, b: &Proven) -> f64 {
        let pairs = a.entries.iter().zip(&b.entries);
        let parts = pairs.flat_map(|(a, b)| a.parts.iter().zip(&b.parts));
        let gaps = parts.map(|(a, b)| (Integer::from(a.units() - b.units()).abs(), a.decimals()));
        // A gap of one unit must equal the tolerance exactly, whatever the platform's logarithm.
        gaps.max().map_or(f64::NEG_INFINITY, |(units, decimals)| {
            convert::exact(&units, 0).log10() - f64::from(decimals)
        })
    }

    fn log10_noise(matrix: &Proven) -> f64 {
        // All entries have the same radius.
        matrix
            .entries
            .first()
            .map_or(f64::NEG_INFINITY, |entry| entry.radius().log10())
    }

    fn is_futile(&self, problem: &Problem, next: usize, needed: usize) -> bool {
        let energies: Vec<_> = problem.energies().iter().map(convert::rational).collect();
        let formulas = formula::formulas(problem).unwrap_or_default();
        let time = |levels| {
            let (problem, s) = (
                convert::problem(problem, levels),
                convert::quantity(Quantity::S),
            );
            edgewave_oracle::estimate_formulas(
                &problem,
                &formulas,
                &energies,
                s,
                self.digits as u32,
            )
        };
        time(needed).is_err() && time(next).is_ok_and(|time| time > WORTH_A_TRY)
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
    parts: [Decimal; 2],
    /// The centre and the radius as ratios, made on demand: they take thrice the memory.
    exact: OnceLock<Box<[Exact; 3]>>,
}

/// The radius, in tenths of the last decimal: the error of rounding to nearest, and a margin for ties.
const RADIUS_TENTHS: u8 = 6;

impl Enclosure {
    fn new(parts: [Decimal; 2]) -> Self {
        Self {
            parts,
            exact: OnceLock::new(),
        }
    }

    fn exact(&self) -> &[Exact; 3] {
        self.exact.get_or_init(|| {
            let decimals = self.parts[0].decimals();
            let [re, im] = self
                .parts
                .each_ref()
                .map(|part| convert::exact(part.units(), decimals));
            Box::new([re, im, convert::exact(&RADIUS_TENTHS.into(), decimals + 1)])
        })
    }

    /// The centre's real part.
    pub fn re(&self) -> &Exact {
        &self.exact()[0]
    }

    /// The centre's imaginary part.
    pub fn im(&self) -> &Exact {
        &self.exact()[1]
    }

    /// The bound on the error of each part.
    pub fn radius(&self) -> &Exact {
        &self.exact()[2]
    }

    /// The cells `re`, `im` and `radius` of a result table.
    pub(crate) fn cells(&self) -> [String; 3] {
        let [re, im] = &self.parts;
        [
            re.to_string(),
            im.to_string(),
            format!("{RADIUS_TENTHS}e-{}", re.decimals() + 1),
        ]
    }
}
