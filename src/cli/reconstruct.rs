//! `edgewave reconstruct`.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::console::warn;
use crate::born::{Data, Extent, Reconstruction, Scheme, Survey};
use crate::files::{Form, Guard};
use crate::{Error, Exact, Model, Problem, Result, files};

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

    /// The guide [default: dirac, or that of the problem given]
    #[arg(long, value_name = "dirac|klein-gordon")]
    model: Option<Model>,

    /// Allow all four Pauli components, and find v0, v1 and the field b = ∂x v2 + ∂y v3
    #[arg(long)]
    hermitian: bool,

    /// Print D decimals and a radius, and say whether that is proven or conditional; with --plan,
    /// give the energies precisely enough for a proof
    #[arg(long, value_name = "D")]
    digits: Option<usize>,

    /// The problem that the data come from: its size bounds the effect of rounded energies
    #[arg(long, value_name = "PROBLEM", conflicts_with_all = ["plan", "extent"])]
    problem: Option<PathBuf>,

    /// The same bounds as numbers: V vanishes beyond |x| = REACH, and ∫ sup|V| dx ≤ NORM
    #[arg(long, value_name = "REACH,NORM", value_parser = extent)]
    extent: Option<Extent>,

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

fn extent(text: &str) -> Result<Extent> {
    let (reach, norm) =
        (text.split_once(',')).ok_or_else(|| Error::input("give the two bounds, as in 5,20"))?;
    Extent::new(
        reach.parse::<Exact>()?.to_f64(),
        norm.parse::<Exact>()?.to_f64(),
    )
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let path = (self.energies.iter().flatten().chain(&self.problem)).next();
        let problem = (path.map(|path| Problem::load_at(path, vec![1.into()]))).transpose()?;
        let in_file = |error: Error| match path {
            Some(path) => error.at(path.display()),
            None => error,
        };
        let model = (self.model.or(problem.as_ref().map(Problem::model))).unwrap_or_default();
        let scheme = Scheme::new(model, self.order, self.hermitian)?;
        let mut survey = Survey::new(scheme, &self.xi)?;
        if let Some(digits) = self.digits {
            survey = survey.with_digits(digits)?;
        }
        if let Some(extent) = self.extent {
            survey = survey.with_extent(extent);
        }
        let form = self.energies.as_ref().map_or(Form::Csv, |_| Form::Problem);
        (Guard::new().reads(self.data.as_deref()))
            .reads(self.problem.as_deref())
            .reads_problem(self.energies.as_ref().and_then(Option::as_deref))
            .writes(self.output.as_deref(), form)
            .also_writes(self.potential.as_deref(), Form::Problem)
            .check()?;

        if let Some(data) = &self.data {
            if let Some(problem) = &problem {
                survey = survey.with_extent_of(problem).map_err(in_file)?;
            }
            self.reconstruct(&survey, data)?;
            return Ok(Outcome::Success);
        }
        if self.energies.is_some() {
            let empty = Problem::new(model, vec![1.into()], Vec::new())?;
            let planned = survey.problem(&problem.unwrap_or(empty)).map_err(in_file)?;
            planned.write_to(self.output.as_deref(), &[])?;
            say!(
                "the entries reach level {}. Higher levels leave Born data unchanged, but not S: \
                 for the physical S, solve with --levels auto",
                scheme.top_level()
            );
        } else {
            files::write_output(self.output.as_deref(), |out| survey.write(out))?;
        }
        survey.notes().iter().for_each(|note| say!("{note}"));
        warn(survey.threshold_warning().as_slice());
        Ok(Outcome::Success)
    }

    fn reconstruct(&self, survey: &Survey, data: &Path) -> Result<()> {
        #[cfg(not(feature = "oracle"))]
        if self.digits.is_some() {
            return Err(super::needs_oracle("--digits"));
        }
        let data = Data::load(data)?;
        warn(data.warnings());
        let found = survey.reconstruct(&data)?;
        let fit = (self.support.clone().zip(self.degree))
            .map(|(support, degree)| found.fit(support, degree))
            .transpose()?;
        files::write_output(self.output.as_deref(), |out| found.write(out))?;
        found.remarks.notes.iter().for_each(|note| say!("{note}"));
        warn(found.warnings());
        if let Some(digits) = self.digits {
            explain_radii(&found, digits, self.hermitian);
        }
        if let Some((fit, path)) = fit.zip(self.potential.as_ref()) {
            fit.problem().write_to(Some(path), &[])?;
            say!(
                "fitted {}: condition number {:.1e}, relative residual {:.1e}",
                path.display(),
                fit.condition(),
                fit.residual()
            );
            warn(&fit.warnings());
        }
        Ok(())
    }
}

fn explain_radii(found: &Reconstruction, digits: usize, is_hermitian: bool) {
    let remarks = &found.remarks;
    let scope = (remarks.scope.filter(|_| !remarks.extent_is_assumed)).map(|e| e.to_string());
    if found.conditions().is_empty() {
        let class = if is_hermitian { "" } else { " of a scalar V" };
        let scope = scope.map_or(String::new(), |scope| format!(", and that {scope}"));
        say!("the radii are proven, given that the table holds Born data{class}{scope}");
    } else {
        say!("the radii are conditional, not proven. They hold if");
        (found.conditions().iter().chain(&scope)).for_each(|condition| say!("  - {condition}"));
    }
    if remarks.extent_is_assumed {
        say!("that size of V is a guess: state it with --problem or --extent");
    }
    if remarks.energies_are_short {
        say!("for all the digits, take the energies from --plan --digits {digits}");
    }
}
