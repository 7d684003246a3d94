//! `edgewave project`.

use std::path::PathBuf;

use super::interval::Interval;
use super::{Outcome, console};
use crate::files::{Form, Guard};
use crate::projection::{self, Basis, Family, Grid, Projection, Shortfall, Source};
use crate::{Error, Exact, Levels, Model, Pauli, Problem, Result};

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

    /// A table of x,y,v; or, with --support and --window, a matrix with a row for each y. As text,
    /// .npy, .npz or .mat
    #[arg(long, group = "source", value_name = "FILE")]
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
    family: Option<FamilyName>,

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

#[derive(Clone, Copy, clap::ValueEnum)]
enum FamilyName {
    /// φₖ(y), of the width of the guide's modes
    Hermite,
    /// √2 π^¼ φₖ(√2 y), which is narrower
    ScaledHermite,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let (basis, base, output) = (self.basis()?, self.base()?, self.output.as_deref());
        (Guard::new().reads(self.grid.as_deref().or(self.image.as_deref())))
            .reads_problem(self.add_to.as_deref())
            .writes(output, Form::Problem)
            .check()?;
        let source = self.source()?.scaled(self.scale.to_f64());
        let projection = projection::project(&source, &basis, &console::progress())?;
        let problem = projection.add_to(&base, Pauli::ALL[usize::from(self.pauli)])?;
        problem.write_to(output, &[format!("Projected by edgewave: {projection}")])?;
        say!("{projection}");

        let Some(advice) = advice(&projection) else {
            return Ok(Outcome::Success);
        };
        say!("warning: {advice}");
        Ok(self.tol.map_or(Outcome::Success, |_| Outcome::Failure))
    }

    fn basis(&self) -> Result<Basis> {
        let family = self.family.map(|name| match name {
            FamilyName::Hermite => Family::Hermite,
            FamilyName::ScaledHermite => Family::ScaledHermite,
        });
        let basis = (Basis::new().with_family(family).with_degree(self.degree))
            .with_order(self.order)
            .with_pieces(self.pieces);
        self.tol.map_or(Ok(basis), |tol| basis.with_tolerance(tol))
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
        (base.with_model_and_energies(model, energies.to_vec())?)
            .with_levels(self.levels.unwrap_or(base.levels()))
    }

    fn source(&self) -> Result<Source> {
        let support = self.support.clone().map(|interval| interval.0);
        let window = self.window.as_ref().map(Interval::to_f64);
        if let (Some(text), Some(support)) = (&self.formula, support.clone()) {
            return Source::formula(support, window, text);
        }
        if let (Some(path), Some(support), Some(window)) = (&self.image, support.clone(), window) {
            return Source::image(path, support, window, self.bright);
        }
        let grid = match (&self.grid, support, &self.window) {
            (Some(path), None, None) => Grid::load(path, None)?,
            (Some(path), Some(support), Some(window)) => {
                Grid::load(path, Some([support, window.0.clone()]))?
            }
            _ => {
                return Err(Error::input(
                    "a matrix needs both --support and --window, and a table of x,y,v neither",
                ));
            }
        };
        console::warn(grid.warnings());
        if self.cubic {
            grid.cubic()
        } else {
            grid.linear()
        }
    }
}

fn advice(projection: &Projection) -> Option<String> {
    let missed = format!(
        "the error is above the tolerance {:e}",
        projection.tolerance()
    );
    Some(match projection.shortfall()? {
        Shortfall::InX => format!(
            "{missed}; raise --degree or --pieces, or project each side of a jump by itself"
        ),
        Shortfall::InY => format!("{missed}; raise --order, or smooth the potential in y"),
        Shortfall::Unresolved => {
            "the test points found a feature too narrow for the quadrature, so \
            the L2 estimate is wrong; raise --pieces, or shorten the support"
                .into()
        }
    })
}
