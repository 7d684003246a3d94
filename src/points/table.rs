//! Fields at points, as either solver returns them.

use std::io::{self, Write};

use num_complex::Complex64;

use super::list::Points;
use crate::solution::top_open;
use crate::table::write::energy_text;
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Mode, Model, Problem, Quantity, Result};

const HEADER: &str = "energy,in_level,in_dir,x,y,component,re,im";
/// Values in a table, over all energies, modes and points.
const MAX_VALUES: usize = 20_000_000;

/// ψ at some points, for each energy of a problem and each arriving mode, all at one level N.
///
/// The values are `Complex64` from [`Solver::field_at`](crate::Solver::field_at), and enclosures
/// from the oracle's method of that name.
///
/// ```
/// use edgewave::{Mode, Points, Problem, Solver};
///
/// // In the empty guide the edge mode is (0, φ₀(y))·exp(−iEx).
/// let problem: Problem = "levels = 2\nenergies = [1]".parse()?;
/// let points: Points = "x,y\n0.5,0".parse()?;
/// let table = Solver::new().field_at(&problem, &points, None)?;
///
/// let wave = &table.waves()[0];
/// assert_eq!((wave.energy().to_f64(), wave.arriving()), (1.0, Mode::left(0)));
/// assert_eq!(wave.at(0)[0].norm(), 0.0);
/// assert!((wave.at(0)[1].arg() + 0.5).abs() < 1e-15);
///
/// let mut text = Vec::new();
/// table.write(&mut text).unwrap();
/// assert!(text.starts_with(b"energy,in_level,in_dir,x,y,component,re,im\n1,0,-1,0.5,0,0,"));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct FieldTable<T = Complex64> {
    pub(super) points: Points,
    pub(super) levels: usize,
    pub(super) waves: Vec<FieldValues<T>>,
    pub(super) truncation_estimate: Option<f64>,
    pub(super) error: f64,
    pub(super) warnings: Vec<String>,
}

/// One wave of a [`FieldTable`]: it arrives with unit flux, and its phase refers to x = 0 as in S.
#[derive(Clone, Debug)]
pub struct FieldValues<T = Complex64> {
    pub(super) energy: Exact,
    pub(super) arriving: Mode,
    pub(super) components: usize,
    pub(super) values: Vec<T>,
}

impl<T> FieldValues<T> {
    /// The energy.
    pub fn energy(&self) -> &Exact {
        &self.energy
    }

    /// The open mode in which the wave arrives.
    pub fn arriving(&self) -> Mode {
        self.arriving
    }

    /// ψ at the point with this index: the upper and the lower component for Dirac, and the one
    /// value for Klein–Gordon.
    ///
    /// # Panics
    ///
    /// If there is no such point.
    pub fn at(&self, point: usize) -> &[T] {
        &self.values[point * self.components..][..self.components]
    }

    /// All values, point by point.
    pub fn values(&self) -> &[T] {
        &self.values
    }
}

impl<T> FieldTable<T> {
    /// The points.
    pub fn points(&self) -> &Points {
        &self.points
    }

    /// The level N of the problem that was solved.
    pub fn levels(&self) -> usize {
        self.levels
    }

    /// The waves, in the order of the problem's energies and then of the modes.
    pub fn waves(&self) -> &[FieldValues<T>] {
        &self.waves
    }

    /// With automatic levels: an estimate, not a bound, of the largest difference between a value
    /// at this level and the PDE's.
    pub fn truncation_estimate(&self) -> Option<f64> {
        self.truncation_estimate
    }

    /// What a user should be told: open levels that were cut off, or accuracy that was not reached.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// `cells` ends a row, and `more` the header. A label that does not terminate gets `digits`.
    pub(super) fn write_with(
        &self,
        out: &mut dyn Write,
        (more, digits): (&str, usize),
        cells: impl Fn(&T) -> String,
    ) -> io::Result<()> {
        let mut out = io::BufWriter::new(out);
        writeln!(out, "{HEADER}{more}")?;
        let points: Vec<_> = self.points.cells(digits).collect();
        for wave in &self.waves {
            let energy = energy_text(&wave.energy, digits);
            let (level, sign) = (wave.arriving.level, wave.arriving.direction.sign());
            for (index, point) in points.iter().enumerate() {
                for (component, value) in wave.at(index).iter().map(&cells).enumerate() {
                    writeln!(out, "{energy},{level},{sign},{point},{component},{value}")?;
                }
            }
        }
        out.flush()
    }
}

impl FieldTable {
    /// The estimated error of a value of the level-N problem, relative to the larger of it and 1.
    pub fn error_estimate(&self) -> f64 {
        self.error
    }

    /// Writes the table `energy,in_level,in_dir,x,y,component,re,im`.
    pub fn write(&self, mut out: impl Write) -> io::Result<()> {
        // Adding zero turns −0 into 0.
        let text = |part: f64| zmij::Buffer::new().format(part + 0.0).to_owned();
        self.write_with(&mut out, ("", 20), |z| {
            format!("{},{}", text(z.re), text(z.im))
        })
    }
}

impl Model {
    /// The numbers in ψ at a point.
    pub(crate) fn field_components(self) -> usize {
        match self {
            Self::Dirac => 2,
            Self::KleinGordon => 1,
        }
    }
}

/// The waves that are asked for at level N: each energy with its arriving modes.
pub(super) fn waves<'a>(
    problem: &'a Problem,
    levels: usize,
    points: &Points,
    arriving: Option<Mode>,
) -> Result<Vec<(&'a Exact, Vec<Mode>)>> {
    let per_wave = points.as_slice().len() * problem.model().field_components();
    let mut values = 0;
    let at = |energy: &'a Exact| {
        let open = Quantity::S.modes(&Spectrum::new(problem.model(), energy), levels);
        let modes = match arriving {
            None => open,
            Some(mode) if open.contains(&mode) => vec![mode],
            Some(mode) => {
                let energy = energy.brief();
                let cause =
                    format!("{mode} is not an open mode at E = {energy} with levels = {levels}");
                return Err(Error::input(cause).concerning("mode"));
            }
        };
        values += modes.len() * per_wave;
        if values > MAX_VALUES {
            return Err(Error::input(format!(
                "the table would have more values than the limit of {MAX_VALUES}; split the points or the energies"
            )));
        }
        Ok((energy, modes))
    };
    problem.energies().iter().map(at).collect()
}

/// The warning for a level N below an open level.
pub(super) fn cut_off(problem: &Problem, levels: usize) -> Option<String> {
    let top = top_open(problem);
    (levels < top).then(|| {
        format!(
            "levels = {levels} cuts off open levels (they reach {top}): the truncated problem may be far from the physical one"
        )
    })
}
