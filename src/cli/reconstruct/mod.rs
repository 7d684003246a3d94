//! `edgewave reconstruct`.

mod measurements;
mod output;
mod report;

use std::path::{Path, PathBuf};

use num_complex::Complex64;
use rayon::prelude::*;

use super::Outcome;
use crate::born::{Basis, Plan, Scheme};
use crate::problem::limits;
use crate::{Error, Exact, Levels, Model, Problem, Result, files, table};
use measurements::{Measurements, Table};

/// The decimals that a plan's energies are good for without `--digits`.
const F64_DIGITS: usize = 16;
const MAX_FREQUENCIES: usize = 10_000;
/// Frequencies times (K + 3)², once more for each 100 digits of the result or 50 of a frequency: a few minutes.
const MAX_WORK: f64 = 2e7;

/// Recover a potential's Fourier transform from Born data, or from S of a weak potential
///
/// For V = Σ v_k(x)·scaled_hermite_k(y) with k from 0 to K, prints ∫ v_k(x) exp(−i·xi·x) dx as a CSV
/// table with the columns xi,component,k,re,im. Each xi needs a few entries of S at particular
/// energies, which --plan lists. None is on the diagonal, so the data may be Born data, S or S − I
/// (but not TR); from S the result is right to first order in the strength of V.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave reconstruct --plan --order 2 --xi 1,3
  edgewave reconstruct --plan --order 2 --xi 1,3 --energies problem.toml -o planned.toml
  edgewave solve planned.toml --quantity born -o born.csv
  edgewave reconstruct born.csv --order 2 --xi 1,3")]
pub struct Args {
    /// A result table that holds the planned entries; other rows are ignored
    #[arg(value_name = "DATA.csv", required_unless_present = "plan")]
    data: Option<PathBuf>,

    /// The highest order K of a scaled Hermite function in the potential
    #[arg(long, value_name = "K", allow_negative_numbers = true)]
    order: usize,

    /// The frequencies, as decimals or fractions
    #[arg(long, required = true, value_name = "X[,X…]", value_delimiter = ',')]
    #[arg(allow_hyphen_values = true)]
    xi: Vec<Exact>,

    /// The guide [default: dirac, or that of the problem given to --energies]
    #[arg(long, value_name = "dirac|klein-gordon")]
    model: Option<Model>,

    /// Allow all four Pauli components, and find v0, v1 and the field b = ∂x v2 + ∂y v3
    #[arg(long)]
    hermitian: bool,

    /// Print D decimals, and a radius that covers the arithmetic and the data's radii; with --plan,
    /// give the energies precisely enough for that
    #[arg(long, value_name = "D")]
    digits: Option<usize>,

    /// List the entries to measure, in place of reading data
    #[arg(long, conflicts_with_all = ["data", "potential"])]
    plan: bool,

    /// Write the plan as a problem file: PROBLEM at the planned energies, or one without terms
    #[arg(
        long,
        value_name = "PROBLEM",
        requires = "plan",
        conflicts_with = "data"
    )]
    energies: Option<Option<PathBuf>>,

    /// Also fit a Legendre series in x to each order, and write that potential as a problem file
    #[arg(long, value_name = "FILE", requires_all = ["support", "degree"])]
    potential: Option<PathBuf>,

    /// The interval on which the fitted potential lives
    #[arg(long, value_name = "A,B", value_parser = interval, allow_hyphen_values = true)]
    #[arg(requires = "potential")]
    support: Option<[Exact; 2]>,

    /// The Legendre degree of the fitted potential
    #[arg(long, value_name = "J", requires = "potential")]
    degree: Option<usize>,

    /// Write the result here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

fn interval(text: &str) -> Result<[Exact; 2]> {
    let (left, right) =
        (text.split_once(',')).ok_or_else(|| Error::input("give the two ends, as in -0.5,0.5"))?;
    Ok([left.parse()?, right.parse()?])
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let template = self.template()?;
        let model = self.model.or(template.as_ref().map(Problem::model));
        let scheme = Scheme::new(model.unwrap_or_default(), self.order, self.hermitian)?;
        self.check_limits()?;
        if self.potential.is_some() && self.potential == self.output {
            return Err(Error::input("--potential and --output name the same file"));
        }
        let plans: Vec<_> = self
            .xi
            .iter()
            .map(|xi| scheme.plan(xi))
            .collect::<Result<_>>()?;
        (self.output.iter().chain(&self.potential)).try_for_each(|p| files::check_writable(p))?;
        match &self.data {
            Some(data) => self.reconstruct(scheme, &plans, data)?,
            None => self.write_plan(scheme, &plans, template)?,
        }
        Ok(Outcome::Success)
    }

    /// The problem named by `--energies`.
    fn template(&self) -> Result<Option<Problem>> {
        let Some(Some(path)) = &self.energies else {
            return Ok(None);
        };
        let problem = Problem::load_at(path, vec![1.into()])?;
        if let Some(model) = self.model.filter(|&model| model != problem.model()) {
            let cause = format!("the model is {}, but --model says {model}", problem.model());
            return Err(Error::input(cause).at(path.display()));
        }
        Ok(Some(problem))
    }

    fn check_limits(&self) -> Result<()> {
        if self
            .digits
            .is_some_and(|digits| !(1..=limits::DIGITS).contains(&digits))
        {
            let limit = limits::DIGITS;
            return Err(Error::input(format!(
                "--digits must lie between 1 and the limit of {limit}"
            )));
        }
        let longest = self.xi.iter().map(Exact::bits).max().unwrap_or(0) as usize;
        let precision = 1 + self.digits.unwrap_or(0) / 100 + longest / 300;
        let work = self.xi.len() as f64 * ((self.order + 3).pow(2) * precision) as f64;
        if self.xi.len() > MAX_FREQUENCIES || work > MAX_WORK {
            return Err(Error::input(format!(
                "{} frequencies at this order and precision are past the limit; split them",
                self.xi.len()
            )));
        }
        Ok(())
    }

    fn write_plan(&self, scheme: Scheme, plans: &[Plan], template: Option<Problem>) -> Result<()> {
        let digits = self.digits.unwrap_or(0).max(F64_DIGITS);
        if self.energies.is_none() {
            files::write_output(self.output.as_deref(), |out| {
                output::plan(out, plans, digits)
            })?;
        } else {
            let terms = template.as_ref().map_or(&[][..], Problem::terms);
            let mut problem = scheme.problem(plans, digits, terms.to_vec())?;
            if let Some(Levels::Fixed(levels)) = template.as_ref().map(Problem::levels) {
                problem = problem.with_levels(Levels::Fixed(levels.max(scheme.top_level())))?;
            }
            files::write_output(self.output.as_deref(), |out| write!(out, "{problem}"))?;
            report::levels(scheme);
        }
        report::plan(plans, self.digits);
        Ok(())
    }

    fn reconstruct(&self, scheme: Scheme, plans: &[Plan], path: &Path) -> Result<()> {
        #[cfg(not(feature = "oracle"))]
        if self.digits.is_some() {
            return Err(super::needs_oracle("--digits"));
        }
        let basis = self.support.clone().zip(self.degree);
        let basis = basis
            .map(|(support, degree)| Basis::new(support, degree))
            .transpose()?;
        let entries = table::read::load(path)?;
        let table = Table::new(&entries, scheme.model(), path)?;
        let data = table.measurements(plans)?;

        let (values, cells) = self.recover(plans, &data)?;
        let fit = basis
            .map(|basis| basis.fit(scheme, plans, &values))
            .transpose()?;
        let digits = self.digits;
        files::write_output(self.output.as_deref(), |out| {
            output::values(out, plans, &cells, digits)
        })?;
        report::reconstruction(plans, &data, &values, digits);
        report::nonlinearity(plans, table.strength(&data));

        if let Some((fit, path)) = fit.zip(self.potential.as_ref()) {
            let problem =
                (scheme.problem(plans, F64_DIGITS, fit.terms)?).with_levels(table.levels())?;
            files::write_atomic(path, |out| write!(out, "{problem}"))?;
            report::fit(path, fit.condition, fit.residual);
        }
        Ok(())
    }

    /// For each plan, the unknowns in `f64`, and their cells in the table.
    fn recover(
        &self,
        plans: &[Plan],
        data: &[Measurements<'_>],
    ) -> Result<(Vec<Vec<Complex64>>, Vec<output::Cells>)> {
        let one = |(plan, data): (&Plan, &Measurements<'_>)| {
            #[cfg(feature = "oracle")]
            if let Some(digits) = self.digits {
                let found = crate::proven::reconstruct::recover(plan, &data.with_drift(), digits)?;
                let cells = found
                    .iter()
                    .map(|value| output::proven_cells(value, digits));
                return Ok((found.iter().map(|v| v.centre()).collect(), cells.collect()));
            }
            let centres: Vec<_> = data.values.iter().map(|value| value.centre()).collect();
            let found = plan.recover(&centres)?;
            let cells = found.iter().map(output::f64_cells).collect();
            Ok((found, cells))
        };
        let results: Vec<Result<_>> = plans.par_iter().zip(data).map(one).collect();
        results.into_iter().collect()
    }
}
