//! One face for the f64 solver and the oracle, so that each check is written once.

use super::reference::Number;
use crate::born::{Plan, Rectangle, Sample};
use crate::verify::Check;
use crate::{Exact, Levels, Mode, Model, Problem, Quantity, Result, Scattering, Solver, Term};

/// The decimals asked of the oracle: fifty digits of an entry as small as 1e-20.
#[cfg(feature = "oracle")]
const DIGITS: usize = 70;
/// The decimals of an irrational energy.
const ENERGY_DECIMALS: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Double,
    #[cfg(feature = "oracle")]
    Oracle,
}

pub enum Matrix {
    Double(Scattering),
    #[cfg(feature = "oracle")]
    Oracle(crate::Proven),
}

impl Engine {
    pub const ALL: &[Self] = &[
        Self::Double,
        #[cfg(feature = "oracle")]
        Self::Oracle,
    ];

    /// The first for f64, and the second for the oracle.
    pub fn choose<T>(self, double: T, oracle: T) -> T {
        if self == Self::Double { double } else { oracle }
    }

    pub fn check(
        self,
        name: impl Into<String>,
        bound: f64,
        measure: impl Fn() -> Result<f64> + Send + Sync + 'static,
    ) -> Check {
        Check {
            name: name.into(),
            solver: self.choose("f64", "oracle"),
            bound,
            measure: Box::new(measure),
        }
    }

    /// The matrix of the level-N problem at one energy.
    pub fn solve(
        self,
        (model, levels): (Model, usize),
        terms: &[Term],
        energy: Exact,
        quantity: Quantity,
    ) -> Result<Matrix> {
        let problem = Problem::new(model, vec![energy], terms.to_vec())?
            .with_levels(Levels::Fixed(levels))?;
        Ok(match self {
            Self::Double => {
                let solution = Solver::new()
                    .with_tolerance(1e-15)?
                    .solve(&problem, quantity)?;
                Matrix::Double(solution.into_matrices().remove(0))
            }
            #[cfg(feature = "oracle")]
            Self::Oracle => {
                let solution = crate::Oracle::new(DIGITS)?.solve(&problem, quantity)?;
                Matrix::Oracle(solution.into_matrices().remove(0))
            }
        })
    }

    /// The matrix at a sample's energy, with `spare` levels above the sample's own.
    pub fn solve_at(
        self,
        (model, spare): (Model, usize),
        terms: &[Term],
        sample: &Sample,
        quantity: Quantity,
    ) -> Result<Matrix> {
        let levels = sample.out.level.max(sample.incoming.level) + spare;
        self.solve(
            (model, levels),
            terms,
            sample.energy(ENERGY_DECIMALS),
            quantity,
        )
    }

    /// A sample's entry of the Born data.
    pub fn born(self, model: Model, terms: &[Term], sample: &Sample) -> Result<Number> {
        let matrix = self.solve_at((model, 0), terms, sample, Quantity::Born)?;
        matrix.entry(sample.out, sample.incoming)
    }

    /// The unknowns of a plan, reconstructed from a potential's Born data or its S.
    pub fn reconstruct(
        self,
        plan: &Plan,
        terms: &[Term],
        quantity: Quantity,
    ) -> Result<Vec<Number>> {
        let guide = (plan.scheme().model(), usize::from(quantity == Quantity::S));
        let measure = |sample: &Sample| {
            let matrix = self.solve_at(guide, terms, sample, quantity)?;
            matrix.rectangle(sample.out, sample.incoming)
        };
        let data: Vec<_> = plan.samples().iter().map(measure).collect::<Result<_>>()?;
        let found = match self {
            Self::Double => {
                let centres: Vec<_> = data.iter().map(Rectangle::centre).collect();
                plan.recover(&centres)?
                    .into_iter()
                    .map(point)
                    .collect::<Result<Vec<_>>>()?
            }
            #[cfg(feature = "oracle")]
            Self::Oracle => crate::proven::reconstruct::recover(plan, &data, DIGITS)?,
        };
        Ok(found.iter().map(Number::centre).collect())
    }
}

fn point(value: num_complex::Complex64) -> Result<Rectangle> {
    Ok(Rectangle {
        re: value.re.try_into()?,
        im: value.im.try_into()?,
        radius: 0.into(),
    })
}

impl Matrix {
    /// Every pair (out, in) of its modes.
    pub fn places(&self) -> Vec<(Mode, Mode)> {
        let modes = match self {
            Self::Double(matrix) => matrix.modes(),
            #[cfg(feature = "oracle")]
            Self::Oracle(matrix) => matrix.modes(),
        };
        modes
            .iter()
            .flat_map(|&m| modes.iter().map(move |&p| (m, p)))
            .collect()
    }

    pub fn entry(&self, out: Mode, incoming: Mode) -> Result<Number> {
        Ok(Number::centre(&self.rectangle(out, incoming)?))
    }

    fn rectangle(&self, out: Mode, incoming: Mode) -> Result<Rectangle> {
        let absent = || crate::Error::accuracy(format!("there is no entry ({out}, {incoming})"));
        match self {
            Self::Double(matrix) => point(matrix.get(out, incoming).ok_or_else(absent)?),
            #[cfg(feature = "oracle")]
            Self::Oracle(matrix) => {
                let entry = matrix.get(out, incoming).ok_or_else(absent)?;
                Ok(Rectangle {
                    re: entry.re().clone(),
                    im: entry.im().clone(),
                    radius: entry.radius().clone(),
                })
            }
        }
    }
}
