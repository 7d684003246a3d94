//! The bridge to the plain reference solver, which has many digits and no proof.

use edgewave_oracle::plain::{Approximation, solve};
use edgewave_oracle::rug::{Float, Integer};
use rayon::prelude::*;

use super::convert;
use super::oracle::Oracle;
use crate::solution::{Backend, Job};
use crate::{Error, Exact, Mode, Result};

pub(crate) struct Plain {
    digits: u32,
}

/// A matrix at one energy, rounded to the solver's decimals.
pub(crate) struct Unproven {
    pub energy: Exact,
    pub modes: Vec<Mode>,
    /// Row by row, in units of the last decimal.
    units: Vec<[Integer; 2]>,
    decimals: u32,
}

impl Plain {
    /// It takes the same counts of digits as the oracle.
    pub fn new(digits: usize) -> Result<Self> {
        let digits = Oracle::new(digits)?.digits as u32;
        Ok(Self { digits })
    }

    fn rounded(&self, energy: &Exact, matrix: Approximation) -> Result<Unproven> {
        let scale = Integer::from(Integer::u_pow_u(10, self.digits));
        let round = |part: &Float| (part.clone() * &scale).to_integer();
        let units = (matrix.entries.iter()).map(|z| Some([round(z.real())?, round(z.imag())?]));
        Ok(Unproven {
            energy: energy.clone(),
            units: (units.collect::<Option<_>>())
                .ok_or_else(|| Error::accuracy("the plain solver's result is not finite"))?,
            modes: matrix.modes.into_iter().map(convert::mode).collect(),
            decimals: self.digits,
        })
    }
}

impl Unproven {
    /// The cells `re` and `im` of a result table, by the indices of the two modes.
    pub fn cells(&self, row: usize, col: usize) -> [String; 2] {
        let text = |units| convert::exact(units, self.decimals).to_decimal(self.decimals as usize);
        self.units[row * self.modes.len() + col]
            .each_ref()
            .map(text)
    }
}

impl Backend for Plain {
    type Matrix = Unproven;

    fn solve_job(&self, job: &Job<'_>) -> Result<Vec<Unproven>> {
        if !job.problem.formulas().is_empty() {
            return Err(Error::input(
                "the plain solver takes Legendre terms only, and the problem has a formula term",
            ));
        }
        let problem = convert::problem(job.problem, job.levels);
        let energies = &job.problem.energies()[job.energies.clone()];
        let progress = |share| job.progress.advance(share / energies.len() as f64);
        let quantity = convert::quantity(job.quantity);
        let at = |energy: &Exact| {
            let matrix = solve(
                &problem,
                &convert::rational(energy),
                quantity,
                self.digits,
                &progress,
            );
            self.rounded(energy, matrix.map_err(convert::error)?)
        };
        energies.par_iter().map(at).collect()
    }

    fn log10_tolerance(&self) -> f64 {
        -f64::from(self.digits)
    }

    fn log10_distance(a: &Unproven, b: &Unproven) -> f64 {
        let parts = a.units.iter().flatten().zip(b.units.iter().flatten());
        let gap = parts.map(|(a, b)| Integer::from(a - b).abs()).max();
        convert::exact(&gap.unwrap_or_default(), 0).log10() - f64::from(a.decimals)
    }

    fn log10_noise(matrix: &Unproven) -> f64 {
        0.5f64.log10() - f64::from(matrix.decimals)
    }
}
