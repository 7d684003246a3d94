//! `edgewave invert`.

use std::path::PathBuf;

use super::Outcome;
use crate::files::{Form, Guard};
use crate::inverse::Watch;
use crate::progress::Progress;
use crate::{
    Error, Fit, Inversion, Iteration, Levels, ObservationSet, Observations, Optimiser, Problem,
    Quantity, Result, Stop, files,
};

/// Steps of descent between two lines of progress.
const DESCENT_STRIDE: usize = 50;

/// Fit a potential to observed S or TR entries
///
/// The Legendre coefficients of START are the unknowns and the first guess, and its formula terms
/// are a known background. The energies are those
/// of DATA, and the weights its `weight` column, or 1. Prints the fitted problem file, and reports
/// why the fit stopped, the Jacobian's rank, and the directions that the data cannot see. The best
/// iterate is written even if the fit does not converge or is interrupted; the exit status is then 1.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave invert start.toml observed.csv -o fitted.toml --history history.csv
  edgewave invert start.toml noisy.csv --noise 1e-3
  edgewave invert start.toml observed.csv --method descent --observe MR")]
pub struct Args {
    /// The problem file whose coefficients are fitted
    start: PathBuf,

    /// A result table, or any of its rows
    data: PathBuf,

    /// lm: Levenberg–Marquardt on the exact Jacobian; descent: the paper's Algorithm 1
    #[arg(long, default_value = "lm", value_name = "lm|descent")]
    method: Optimiser,

    /// The entries to use. M0: open modes; MA: to or from level 0; MB: within a level; MT: a mode to
    /// itself; MR: a mode to its opposite
    #[arg(long, default_value = "all", value_name = "all|M0|MA|MB|MT|MR")]
    observe: ObservationSet,

    /// The standard deviation of the noise in each re and im, at weight 1
    #[arg(
        long,
        value_name = "SIGMA",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    noise: f64,

    /// The size of the noise in each entry, relative to the entry's distance from its value at V = 0
    #[arg(
        long,
        value_name = "SIGMA",
        default_value_t = 0.0,
        allow_negative_numbers = true
    )]
    relative_noise: f64,

    /// What DATA holds [default: tr if it names a closed mode, otherwise s]
    #[arg(long, value_name = "s|tr")]
    quantity: Option<Quantity>,

    /// Read each energy of DATA as the one of START that rounds to it
    #[arg(long)]
    exact_energies: bool,

    /// The truncation level, in place of the file's
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,

    /// The solver's target error, and the residual that counts as zero [default: 1e-12]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,

    /// The most steps in all [default: 500, or 600 for descent]
    #[arg(long, value_name = "N", alias = "iterations")]
    max_iterations: Option<usize>,

    /// The most further starts that lm tries after a poor fit [default: 12]
    #[arg(long, value_name = "N")]
    restarts: Option<usize>,

    /// The fixed step of descent [default: half the largest that is stable at the start]
    #[arg(long, value_name = "ETA", allow_negative_numbers = true)]
    step: Option<f64>,

    /// Write every iterate's misfit and step here, as CSV
    #[arg(long, value_name = "FILE")]
    history: Option<PathBuf>,

    /// Write the invisible and the barely visible directions here, as CSV
    #[arg(long, value_name = "FILE")]
    directions: Option<PathBuf>,

    /// Write the fitted problem here instead of to standard output
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        let inversion = self.inversion()?;
        let mut observations =
            Observations::load(&self.data, self.quantity)?.restrict(self.observe)?;
        super::console::warn(observations.warnings());
        if self.exact_energies {
            observations = observations.unrounded(Problem::load(&self.start)?.energies())?;
        }
        let mut start = Problem::load_at(&self.start, observations.energies())?;
        if let Some(levels) = self.levels {
            start = start.with_levels(levels)?;
        }
        (Guard::new().reads_problem(&*self.start).reads(&*self.data))
            .writes(self.output.as_deref(), Form::Problem)
            .also_writes(self.history.as_deref(), Form::Csv)
            .also_writes(self.directions.as_deref(), Form::Csv)
            .check()?;
        let watch = Watch {
            progress: super::console::progress(),
            interrupt: Some(super::signals::interruption()),
        };
        say!(
            "fitting {} coefficients to {observations}",
            start.unknowns()
        );
        let mut last = None;
        let fit = inversion.run_watched(&start, &observations, &watch, &mut |row, _| {
            self.show(&watch.progress, row, last.replace(*row));
        })?;
        drop(watch);
        self.report(&fit, &observations)?;
        Ok(if fit.stop().is_converged() {
            Outcome::Success
        } else {
            Outcome::Failure
        })
    }

    fn inversion(&self) -> Result<Inversion> {
        let mut inversion = (Inversion::new().with_optimiser(self.method))
            .with_noise(self.noise)
            .map_err(|error| error.at("--noise"))?
            .with_relative_noise(self.relative_noise)
            .map_err(|error| error.at("--relative-noise"))?;
        if let Some(tolerance) = self.tol {
            inversion = inversion
                .with_tolerance(tolerance)
                .map_err(|error| error.at("--tol"))?;
        }
        if let Some(iterations) = self.max_iterations {
            inversion = inversion.with_max_iterations(iterations);
        }
        match (self.method, self.step, self.restarts) {
            (_, None, None) => Ok(inversion),
            (Optimiser::Descent, Some(step), None) => inversion
                .with_step(step)
                .map_err(|error| error.at("--step")),
            (Optimiser::Descent, _, Some(_)) => {
                Err(Error::input("--restarts belongs to --method lm"))
            }
            (_, None, Some(restarts)) => Ok(inversion.with_restarts(restarts)),
            (_, Some(_), _) => Err(Error::input("--step belongs to --method descent")),
        }
    }

    fn show(&self, progress: &Progress, row: &Iteration, last: Option<Iteration>) {
        let note = match last {
            Some(last) if last.restart != row.restart => format!("  (restart {})", row.restart),
            Some(last) if last.levels == row.levels => String::new(),
            _ => format!("  (levels = {})", row.levels),
        };
        if self.method != Optimiser::Descent || row.iteration.is_multiple_of(DESCENT_STRIDE) {
            progress.note(format_args!(
                "iteration {:>3}: misfit {:.3e}{note}",
                row.iteration, row.misfit
            ));
        }
    }

    fn report(&self, fit: &Fit, observations: &Observations) -> Result<()> {
        let (summary, mut warnings) = (fit.summary(), fit.warnings());
        // A pipe cannot be read twice.
        let start = self
            .start
            .is_file()
            .then(|| Problem::load(&self.start).ok());
        if (start.flatten())
            .is_some_and(|start| fit.suffers_from_rounding(observations, start.energies()))
        {
            warnings.push(
                "the data's energies look like the start's, rounded; if so, pass --exact-energies"
                    .into(),
            );
        }
        let warnings: Vec<_> = warnings
            .iter()
            .map(|text| format!("warning: {text}"))
            .collect();
        let lines = [summary, warnings].concat();
        // One failure must not cost the other files.
        let written = [
            (fit.problem()).write_to(self.output.as_deref(), &lines),
            (self.history.iter())
                .try_for_each(|path| files::write_atomic(path, |out| fit.write_history(out))),
            (self.directions.iter())
                .try_for_each(|path| files::write_atomic(path, |out| fit.write_directions(out))),
        ];
        lines.iter().for_each(|line| say!("{line}"));
        if let Some(options) = options_that_help(fit.stop()) {
            say!("see {options}");
        }
        if fit.has_unlisted_directions() && self.directions.is_none() {
            say!("--directions lists every direction");
        }
        written.into_iter().collect()
    }
}

fn options_that_help(stop: Stop) -> Option<&'static str> {
    match stop {
        Stop::PoorFit => Some("--quantity, --levels, --noise and --relative-noise"),
        Stop::IterationLimit => Some("--max-iterations"),
        Stop::Diverged => Some("--step"),
        Stop::Truncation => Some("--tol and --levels"),
        _ => None,
    }
}
