//! `edgewave project`.

use std::path::PathBuf;

use super::Outcome;
use super::interval::Interval;
use crate::problem::formula::Expression;
use crate::projection::grid::Grid;
use crate::projection::{self, Basis, Family, Projection, Source, image};
use crate::{Error, Exact, Levels, Model, Pauli, Problem, Result, files};

/// Turn a formula, a sampled grid or an image into a problem file
///
/// Projects V(x, y) on Legendre polynomials times Hermite functions, cutting the support into
/// pieces where that helps, and reports an estimate of the error. If --tol is given and not met,
/// the file is still written, and the exit status is 1.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("source").required(true))]
#[command(after_help = "Examples:
  edgewave project --formula 'exp(-x^2 - (y - 1)^2)' --support -4,4 -o bump.toml
  edgewave project --grid samples.csv --cubic --energies 1.8,2.5
  edgewave project --image ring.png --support -2,2 --window -2,2 --scale 1.5
  edgewave project --formula 'sech(x)^2' --support -8,8 --pauli 1 --add-to bump.toml")]
pub struct Args {
    /// A formula in x and y, with + - * / ^ < > and the usual functions
    #[arg(
        long,
        group = "source",
        requires = "support",
        allow_hyphen_values = true
    )]
    formula: Option<String>,

    /// A table of x,y,v; or, with --support and --window, a matrix with a row for each y
    #[arg(long, group = "source", value_name = "CSV")]
    grid: Option<PathBuf>,

    /// An image, stretched over --support and --window: black is 1 and white is 0
    #[arg(long, group = "source", value_name = "PNG", requires_all = ["support", "window"])]
    image: Option<PathBuf>,

    /// The interval of x outside which the potential is zero
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true)]
    support: Option<Interval>,

    /// The interval of y outside which the potential is zero
    #[arg(
        long,
        value_name = "FROM,TO",
        allow_hyphen_values = true,
        requires = "support"
    )]
    window: Option<Interval>,

    /// Multiply the potential by this
    #[arg(long, default_value = "1", allow_hyphen_values = true)]
    scale: Exact,

    /// Interpolate a grid by cubics, not linearly: better for smooth data
    #[arg(long, conflicts_with_all = ["formula", "image"])]
    cubic: bool,

    /// Read an image's white as 1 and its black as 0
    #[arg(long, conflicts_with_all = ["formula", "grid"])]
    bright: bool,

    /// Write the problem file here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// The relative L² error wanted [default: 1e-6 for a formula, 1e-3 for a grid, 0.1 for an image]
    #[arg(
        long,
        value_name = "T",
        allow_negative_numbers = true,
        help_heading = "Basis"
    )]
    tol: Option<f64>,

    /// The functions of y [default: the family that needs fewer coefficients]
    #[arg(long, value_enum, help_heading = "Basis")]
    family: Option<Family>,

    /// The Legendre degree of every term [default: as needed, up to 20]
    #[arg(long, value_name = "J", help_heading = "Basis")]
    degree: Option<usize>,

    /// Keep every Hermite order up to this [default: as needed, up to 60]
    #[arg(long, value_name = "K", help_heading = "Basis")]
    order: Option<usize>,

    /// Cut the support into this many equal pieces [default: as needed]
    #[arg(long, value_name = "P", help_heading = "Basis")]
    pieces: Option<usize>,

    /// The Pauli matrix that the potential multiplies
    #[arg(
        long,
        default_value_t = 0,
        value_name = "0..3",
        help_heading = "Problem"
    )]
    #[arg(value_parser = clap::value_parser!(u8).range(0..=3))]
    pauli: u8,

    /// Start from this problem file, and add the new terms to its own
    #[arg(long, value_name = "PROBLEM", help_heading = "Problem")]
    add_to: Option<PathBuf>,

    /// [default: dirac]
    #[arg(long, value_name = "dirac|klein-gordon", help_heading = "Problem")]
    model: Option<Model>,

    /// [default: 1.8]
    #[arg(
        long,
        value_name = "E[,E…]",
        value_delimiter = ',',
        help_heading = "Problem"
    )]
    #[arg(allow_hyphen_values = true)]
    energies: Option<Vec<Exact>>,

    /// [default: auto]
    #[arg(long, value_name = "N|auto", help_heading = "Problem")]
    levels: Option<Levels>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        if self.tol.is_some_and(|tol| !(1e-13..1.0).contains(&tol)) {
            return Err(Error::input("--tol must be at least 1e-13 and below 1"));
        }
        let (base, output) = (self.base()?, self.output.as_deref());
        output.map(files::check_writable).transpose()?;
        let (source, usual_tolerance, remark) = self.source()?;
        let source = source.scaled(self.scale.to_f64());
        let basis = Basis {
            family: self.family,
            degree: self.degree,
            order: self.order,
            pieces: self.pieces,
            tolerance: self.tol.unwrap_or(usual_tolerance),
        };
        let projection = projection::project(&source, &basis, &super::console::progress())?;
        let tested = projection.largest_error(&source)?;
        let mut report = report(&projection, tested);
        report.extend(remark);

        let pauli = Pauli::ALL[usize::from(self.pauli)];
        let added = (projection.terms.iter()).map(|term| term.clone().with_pauli(pauli));
        let problem = base.with_terms(base.terms().iter().cloned().chain(added).collect())?;
        let text = format!(
            "# Projected by edgewave: {}\n{problem}",
            report.join("\n# ")
        );
        // The limits on a file's size are those of its reader.
        text.parse::<Problem>()
            .map_err(|e| e.at("the projection"))?;
        files::write_output(output, |out| out.write_all(text.as_bytes()))?;
        say!("{}", report.join("\n"));

        let Some(shortfall) = self.shortfall(&projection, basis.tolerance, tested) else {
            return Ok(Outcome::Success);
        };
        say!("warning: {shortfall}");
        Ok(self.tol.map_or(Outcome::Success, |_| Outcome::Failure))
    }

    fn shortfall(
        &self,
        projection: &Projection,
        tolerance: f64,
        [largest, peak]: [f64; 2],
    ) -> Option<String> {
        if largest > peak * tolerance.max(1000.0 * projection.error()) {
            let cause = "the test points found a feature too narrow for the quadrature, so the L2 \
                         estimate is wrong; raise --pieces, or shorten the support";
            return Some(cause.into());
        }
        let is_wanted = self.tol.is_some() || self.degree.or(self.order).or(self.pieces).is_none();
        let advice = match projection.errors {
            [x, y] if x > y => {
                "raise --degree or --pieces, or project each side of a jump by itself"
            }
            _ => "raise --order, or smooth the potential in y",
        };
        (is_wanted && projection.error() > tolerance)
            .then(|| format!("the error is above the tolerance {tolerance:e}; {advice}"))
    }

    /// The problem that the new terms join.
    fn base(&self) -> Result<Problem> {
        let base = match &self.add_to {
            Some(path) => Problem::load(path)?,
            None => Problem::new(Model::Dirac, vec![Exact::ratio(9, 5)], Vec::new())?,
        };
        let model = self.model.unwrap_or(base.model());
        if model == Model::KleinGordon && self.pauli != 0 {
            return Err(Error::input(
                "klein-gordon takes a scalar potential, so --pauli has no meaning",
            ));
        }
        let energies = self.energies.as_deref().unwrap_or(base.energies());
        Problem::new(model, energies.to_vec(), base.terms().to_vec())?
            .with_formulas(base.formulas().to_vec())?
            .with_levels(self.levels.unwrap_or(base.levels()))
    }

    /// The potential, the tolerance that suits its kind, and what else a user should know of it.
    fn source(&self) -> Result<(Source, f64, Option<String>)> {
        let support = self.support.clone().map(|interval| interval.0);
        let window = self.window.as_ref().map(Interval::to_f64);
        if let (Some(text), Some(support)) = (&self.formula, support.clone()) {
            let formula: Expression = text.parse()?;
            let source = Source::new(support, window, move |x, y| formula.at(x, y))?;
            return Ok((source, 1e-6, None));
        }
        if let (Some(path), Some(support), Some(window)) = (&self.image, support.clone(), window) {
            return Ok((image::load(path, support, window, self.bright)?, 0.1, None));
        }
        let grid = match (&self.grid, support, &self.window) {
            (Some(path), None, None) => Grid::from_columns(path)?,
            (Some(path), Some(support), Some(window)) => {
                Grid::from_matrix(path, support, &window.0)?
            }
            _ => {
                return Err(Error::input(
                    "a matrix needs both --support and --window, and a table of x,y,v neither",
                ));
            }
        };
        let ([columns, rows], ambiguity) = (grid.shape(), grid.ambiguity());
        let remark = format!(
            "that is against the interpolant of {columns} × {rows} samples; linear and cubic \
             interpolation differ by {ambiguity:.1e}"
        );
        Ok((grid.interpolated(self.cubic)?, 1e-3, Some(remark)))
    }
}

fn report(projection: &Projection, [largest, peak]: [f64; 2]) -> Vec<String> {
    let Projection {
        terms,
        pieces,
        errors: [in_x, in_y],
    } = projection;
    let degree = terms.iter().map(|term| term.legendre().len() - 1).max();
    let order = terms.iter().filter_map(|term| term.profile().order()).max();
    let counted = |n: usize, noun| format!("{n} {noun}{}", if n == 1 { "" } else { "s" });
    vec![
        format!(
            "{} on {}, up to degree {} and order {}",
            counted(terms.len(), "term"),
            counted(*pieces, "piece"),
            degree.unwrap_or(0),
            order.unwrap_or(0)
        ),
        format!(
            "relative L2 error {:.1e} ({in_x:.1e} in x, {in_y:.1e} in y): an estimate, not a bound",
            projection.error()
        ),
        format!("largest error at the test points {largest:.1e}, where |V| reaches {peak:.2e}"),
    ]
}
