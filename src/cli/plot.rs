//! `edgewave plot`.

use std::path::{Path, PathBuf};

use super::Outcome;
use super::interval::Interval;
use crate::plot::draw::{Figure, Format};
use crate::plot::{self, FieldSamples, View};
use crate::problem::{self, limits};
use crate::solution::{self, Shard};
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result, Solution, Solver, files};

/// Far below what an eye can see. Numbers get the solver's own default.
const PICTURE_TOLERANCE: f64 = 1e-4;
const MAX_CELLS: usize = 2000;

/// Draw a potential, a field, |S|² or the transmission, as PNG or SVG
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave plot potential problem.toml -o potential.png
  edgewave plot field problem.toml --energy 2.5 --mode 1+ -o field.svg
  edgewave plot field problem.toml -o field.csv
  edgewave plot s problem.toml --log -o s.png
  edgewave plot transmission problem.toml --range 0,4 -o transmission.png")]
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
    Transmission(TransmissionArgs),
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
struct TransmissionArgs {
    #[command(flatten)]
    files: Files,
    /// Sweep these energies, in place of the problem's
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
                let view = window.view(&problem, 0.0, plot::across_potential(&problem))?;
                Figure::grid(2, plot::potential(&problem, &view)).save(&files.output)?;
            }
            Subject::Field(args) => args.run()?,
            Subject::S {
                files,
                energy,
                log,
                accuracy,
            } => {
                let problem = files.open_at_one_energy(false, energy)?;
                let (_, solution) = accuracy.solve(&problem, &files)?;
                let title = format!("|S|² {}", caption(&problem, &solution));
                let panel = plot::probabilities(&solution.matrices()[0], title, log);
                Figure::single(panel)
                    .panel_size(480.0, 410.0)
                    .save(&files.output)?;
            }
            Subject::Transmission(args) => args.run()?,
        }
        Ok(Outcome::Success)
    }
}

impl FieldArgs {
    fn run(self) -> Result<()> {
        let problem = self.files.open_at_one_energy(true, self.energy)?;
        let across = plot::across_order(solution::top_open(&problem).min(limits::LEVELS));
        let view = self.window.view(&problem, 3.0, across)?;
        let (solver, solution) = self.accuracy.solve(&problem, &self.files)?;
        let problem = problem.with_levels(Levels::Fixed(solution.levels()))?;
        let field = solver.field(&problem, &problem.energies()[0], self.mode)?;
        let samples = FieldSamples::new(&field, problem.model(), view, &super::console::progress());
        if is_csv(&self.files.output) {
            return files::write_atomic(&self.files.output, |out| samples.write_csv(out));
        }
        let mut panels = match self.potential {
            true => plot::potential(&problem, &view),
            false => Vec::new(),
        };
        let (mode, caption) = (self.mode.to_string(), caption(&problem, &solution));
        panels.extend(samples.panels(&format!("of mode {} {caption}", mode.replace('-', "−"))));
        Figure::grid(1, panels)
            .panel_size(640.0, 240.0)
            .save(&self.files.output)
    }
}

impl TransmissionArgs {
    fn run(self) -> Result<()> {
        let sweep = |Interval([from, to])| problem::grid(&from, &to, self.count as usize);
        let problem = self.files.open(true, self.range.map(sweep))?;
        if problem.energies().len() < 2 {
            let cause = "one energy makes no curve; give --range FROM,TO";
            return Err(Error::input(cause).at(self.files.problem.display()));
        }
        let (_, solution) = self.accuracy.solve(&problem, &self.files)?;
        let output = &self.files.output;
        if is_csv(output) {
            return files::write_atomic(output, |out| plot::write_transmission(out, &solution));
        }
        let title = format!("Transmission and reflection (N = {})", solution.levels());
        Figure::single(plot::transmission(&solution, title))
            .panel_size(640.0, 340.0)
            .save(output)
    }
}

impl Files {
    /// Checks the output, then loads the problem, at other energies if they are given.
    fn open(&self, offers_csv: bool, energies: Option<Vec<Exact>>) -> Result<Problem> {
        if !(offers_csv && is_csv(&self.output)) {
            Format::of(&self.output)?;
        }
        files::check_writable(&self.output)?;
        match energies {
            Some(energies) => Problem::load_at(&self.problem, energies),
            None => Problem::load(&self.problem),
        }
    }

    fn open_at_one_energy(&self, offers_csv: bool, energy: Option<Exact>) -> Result<Problem> {
        let problem = self.open(offers_csv, energy.map(|energy| vec![energy]))?;
        problem.with_energies(problem.energies()[..1].to_vec())
    }
}

impl Window {
    fn view(&self, problem: &Problem, margin: f64, across: [f64; 2]) -> Result<View> {
        let or = |given: &Option<Interval>, usual| given.as_ref().map_or(usual, Interval::to_f64);
        let x @ [left, right] = or(&self.x, plot::around_supports(problem, margin));
        if right - left < 1e-10 * left.abs().max(right.abs()) {
            return Err(Error::input(format!(
                "f64 cannot resolve so short a range of x near {left:e}; move the supports nearer to 0"
            )));
        }
        Ok(View {
            x,
            y: or(&self.y, across),
            cells: self.cells,
        })
    }
}

impl Accuracy {
    /// S, with the solver's warnings printed.
    fn solve(&self, problem: &Problem, files: &Files) -> Result<(Solver, Solution)> {
        let usual = (!is_csv(&files.output)).then_some(PICTURE_TOLERANCE);
        let solver = super::solve::solver(self.tol.or(usual))?;
        let problem = (problem.clone()).with_levels(self.levels.unwrap_or(problem.levels()))?;
        let progress = super::console::progress();
        let solution = solution::solve(&solver, &problem, Quantity::S, Shard::default(), &progress)
            .map_err(|error| error.at(files.problem.display()))?;
        drop(progress);
        (solution.warnings().iter()).for_each(|warning| say!("warning: {warning}"));
        if let Some(estimate) = solution.truncation_text() {
            let levels = solution.levels();
            say!(
                "levels = {levels}, chosen automatically: S changes by an estimated {estimate} beyond it"
            );
        }
        Ok((solver, solution))
    }
}

fn caption(problem: &Problem, solution: &Solution) -> String {
    let energy = problem.energies()[0].brief().replace('-', "−");
    format!("at E = {energy} (N = {})", solution.levels())
}

fn is_csv(path: &Path) -> bool {
    (path.extension()).is_some_and(|end| end.eq_ignore_ascii_case("csv"))
}

fn mode(text: &str) -> Result<Mode> {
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
