//! `edgewave plot`.

use std::path::{Path, PathBuf};

use super::interval::Interval;
use super::{Outcome, console};
use crate::plot::draw::Format;
use crate::plot::{self, FieldSamples, Phase};
use crate::problem::{self, limits};
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result, Solution, Solver, files};

/// Far below what an eye can see. Numbers get the solver's own default.
const PICTURE_TOLERANCE: f64 = 1e-4;
const MAX_CELLS: usize = 2000;

/// Draw a potential, a field, |S|², the transmission or the phase of S, as PNG or SVG
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave plot potential problem.toml -o potential.png
  edgewave plot field problem.toml --energy 2.5 --mode 1+ -o field.svg
  edgewave plot field problem.toml -o field.csv
  edgewave plot s problem.toml --log -o s.png
  edgewave plot transmission problem.toml --range 0,4 -o transmission.png
  edgewave plot phase problem.toml --range -1.4,1.4 -o phase.png")]
pub struct Args {
    #[command(subcommand)]
    subject: Subject,
}

#[derive(clap::Subcommand)]
enum Subject {
    /// Each Pauli component of V(x, y)
    Potential {
        #[command(flatten)]
        files: Files,
        #[command(flatten)]
        window: Window,
    },
    /// The density and current of one arriving wave; also as CSV
    Field(FieldArgs),
    /// The probabilities |S|² at one energy
    S {
        #[command(flatten)]
        files: Files,
        /// [default: the problem's first]
        #[arg(long, value_name = "E", allow_hyphen_values = true)]
        energy: Option<Exact>,
        /// Use a logarithmic colour scale
        #[arg(long)]
        log: bool,
        #[command(flatten)]
        accuracy: Accuracy,
    },
    /// Transmission and reflection against energy, with the thresholds marked; also as CSV
    Transmission(Curve),
    /// The phase of one entry of S against energy, which shows resonances; also as CSV
    Phase {
        #[command(flatten)]
        curve: Curve,
        /// The arriving mode: its level, then - for a left-mover or + for a right-mover
        #[arg(long, default_value = "0-", value_parser = mode)]
        mode: Mode,
        /// The leaving mode [default: the arriving one]
        #[arg(long, value_name = "MODE", value_parser = mode)]
        leaving: Option<Mode>,
    },
}

#[derive(clap::Args)]
struct FieldArgs {
    #[command(flatten)]
    files: Files,
    /// [default: the problem's first]
    #[arg(long, value_name = "E", allow_hyphen_values = true)]
    energy: Option<Exact>,
    /// The arriving mode: its level, then - for a left-mover or + for a right-mover
    #[arg(long, default_value = "0-", value_parser = mode)]
    mode: Mode,
    /// Draw the potential above the field
    #[arg(long)]
    potential: bool,
    #[command(flatten)]
    window: Window,
    #[command(flatten)]
    accuracy: Accuracy,
}

#[derive(clap::Args)]
struct Curve {
    #[command(flatten)]
    files: Files,
    /// These energies, in place of the problem's
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true)]
    range: Option<Interval>,
    /// The number of energies in --range
    #[arg(long, default_value_t = 401, value_name = "N", requires = "range")]
    #[arg(value_parser = clap::value_parser!(u32).range(2..=limits::ENERGIES as i64))]
    count: u32,
    #[command(flatten)]
    accuracy: Accuracy,
}

#[derive(clap::Args)]
struct Files {
    /// The problem file, in TOML or JSON
    problem: PathBuf,
    /// The file to write; its name ends in .png or .svg, or where that is offered in .csv
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
}

#[derive(clap::Args)]
struct Window {
    /// The range of x [default: around the supports]
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true)]
    x: Option<Interval>,
    /// The range of y [default: the width of the open modes, or of the potential]
    #[arg(long, value_name = "FROM,TO", allow_hyphen_values = true)]
    y: Option<Interval>,
    /// The cells along x and y, each sampled at its centre
    #[arg(long, default_value = "480,200", value_name = "NX,NY", value_parser = cells)]
    cells: [usize; 2],
}

#[derive(clap::Args)]
struct Accuracy {
    /// The truncation level, in place of the file's
    #[arg(long, value_name = "N|auto", allow_negative_numbers = true)]
    levels: Option<Levels>,
    /// The solver's target error [default: 1e-4 for a picture, 1e-12 for CSV]
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    tol: Option<f64>,
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        match self.subject {
            Subject::Potential { files, window } => {
                let problem = files.open(false, Some(vec![1.into()]))?;
                let figure = plot::potential(&problem, &window.into());
                files.blame(figure)?.save(&files.output)?;
            }
            Subject::Field(args) => args.run()?,
            Subject::S {
                files,
                energy,
                log,
                accuracy,
            } => {
                let solution = accuracy.solve(files.open_at_one_energy(false, energy)?, &files)?;
                plot::probabilities(&solution, log).save(&files.output)?;
            }
            Subject::Transmission(curve) => {
                let (solution, output) = (curve.solve()?, &curve.files.output);
                match is_csv(output) {
                    true => {
                        files::write_atomic(output, |out| plot::write_transmission(out, &solution))?
                    }
                    false => plot::transmission(&solution).save(output)?,
                }
            }
            Subject::Phase {
                curve,
                mode,
                leaving,
            } => {
                let phase = Phase::new(&curve.solve()?, [leaving.unwrap_or(mode), mode])?;
                if let Some(warning) = phase.warning() {
                    say!("warning: {warning}");
                }
                match is_csv(&curve.files.output) {
                    true => files::write_atomic(&curve.files.output, |out| phase.write_csv(out))?,
                    false => phase.figure().save(&curve.files.output)?,
                }
            }
        }
        Ok(Outcome::Success)
    }
}

impl FieldArgs {
    fn run(self) -> Result<()> {
        let (files, accuracy) = (&self.files, &self.accuracy);
        let problem = accuracy.applied_to(files.open_at_one_energy(true, self.energy)?)?;
        let solved = {
            let progress = console::progress();
            let solver = accuracy.solver(files)?.with_progress(progress.clone());
            FieldSamples::solve(&solver, &problem, self.mode, &self.window.into(), &progress)
        };
        let (samples, solution) = files.blame(solved)?;
        report(&solution);
        match is_csv(&files.output) {
            true => files::write_atomic(&files.output, |out| samples.write_csv(out)),
            false => (files.blame(samples.figure(self.potential))?).save(&files.output),
        }
    }
}

impl Curve {
    fn solve(&self) -> Result<Solution> {
        let grid = |Interval([from, to]): &Interval| problem::grid(from, to, self.count as usize);
        let problem = self.files.open(true, self.range.as_ref().map(grid))?;
        if problem.energies().len() < 2 {
            let cause = "one energy makes no curve; give --range FROM,TO";
            return self.files.blame(Err(Error::input(cause)));
        }
        self.accuracy.solve(problem, &self.files)
    }
}

impl Files {
    /// Checks the output, then loads the problem, at other energies if they are given.
    fn open(&self, offers_csv: bool, energies: Option<Vec<Exact>>) -> Result<Problem> {
        if !(offers_csv && is_csv(&self.output)) {
            Format::of(&self.output)?;
        }
        let form = if is_csv(&self.output) {
            files::Form::Csv
        } else {
            files::Form::Picture
        };
        (files::Guard::new()
            .reads(&*self.problem)
            .writes(&*self.output, form))
        .check()?;
        match energies {
            Some(energies) => Problem::load_at(&self.problem, energies),
            None => Problem::load(&self.problem),
        }
    }

    fn open_at_one_energy(&self, offers_csv: bool, energy: Option<Exact>) -> Result<Problem> {
        let problem = self.open(offers_csv, energy.map(|energy| vec![energy]))?;
        problem.with_energies(problem.energies()[..1].to_vec())
    }

    /// Names the problem file in an error.
    fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(self.problem.display()))
    }
}

impl From<Window> for plot::Window {
    fn from(Window { x, y, cells }: Window) -> Self {
        let [x, y] = [x, y].map(|range| range.as_ref().map(Interval::to_f64));
        Self { x, y, cells }
    }
}

impl Accuracy {
    fn applied_to(&self, problem: Problem) -> Result<Problem> {
        let levels = self.levels.unwrap_or(problem.levels());
        problem.with_levels(levels)
    }

    fn solver(&self, files: &Files) -> Result<Solver> {
        let usual = (!is_csv(&files.output)).then_some(PICTURE_TOLERANCE);
        super::solve::solver(self.tol.or(usual))
    }

    /// S, with the solver's warnings printed.
    fn solve(&self, problem: Problem, files: &Files) -> Result<Solution> {
        let (solver, problem) = (self.solver(files)?, self.applied_to(problem)?);
        let solved = (solver.with_progress(console::progress())).solve(&problem, Quantity::S);
        files.blame(solved).inspect(report)
    }
}

fn report(solution: &Solution) {
    (solution.warnings().iter()).for_each(|warning| say!("warning: {warning}"));
    if let Some(estimate) = solution.truncation_text() {
        say!("levels chosen automatically: the truncation error of S is {estimate} (an estimate)");
    }
}

fn is_csv(path: &Path) -> bool {
    files::has_ending(path, "csv")
}

pub(super) fn mode(text: &str) -> Result<Mode> {
    let level = |sign: &[char]| text.trim().strip_suffix(sign)?.parse().ok();
    (level(&['-', '−'])
        .map(Mode::left)
        .or(level(&['+']).map(Mode::right)))
    .ok_or_else(|| Error::input("write a level and a direction, as in 0- or 2+"))
}

fn cells(text: &str) -> Result<[usize; 2]> {
    let count = |part: &str| {
        part.trim()
            .parse()
            .ok()
            .filter(|n| (1..=MAX_CELLS).contains(n))
    };
    let counts = text
        .split_once(',')
        .and_then(|(x, y)| Some([count(x)?, count(y)?]));
    counts.ok_or_else(|| {
        Error::input(format!(
            "write two counts from 1 to the limit of {MAX_CELLS}, as in 480,200"
        ))
    })
}
