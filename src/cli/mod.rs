//! The command line: one thin module for each subcommand. Not part of the library's API.

#[macro_use]
mod console;

mod check;
mod converge;
mod experiment;
mod field;
mod fixtures;
mod gradient;
mod interval;
mod invert;
mod plot;
mod project;
mod reconstruct;
mod selection;
mod signals;
mod solve;
mod verify;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::{Error, ErrorKind, Result, files};

const MAX_THREADS: u16 = 1024;

/// A reference and test oracle for scattering in topological waveguides.
///
/// Results go to standard output or to `-o FILE`; progress, warnings and summaries go to standard
/// error. The exit status is 0 on success, 1 if a check failed or the wanted accuracy was not
/// reached, and 2 on bad input.
#[derive(Parser)]
#[command(name = "edgewave", version)]
struct Cli {
    /// Worker threads [default: one for each core]
    #[arg(long, global = true, value_name = "T", display_order = 900)]
    #[arg(value_parser = clap::value_parser!(u16).range(1..=i64::from(MAX_THREADS)))]
    threads: Option<u16>,

    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Field(field::Args),
    Converge(converge::Args),
    Verify(verify::Args),
    Check(check::Args),
    Fixtures(fixtures::Args),
    Reconstruct(reconstruct::Args),
    Gradient(gradient::Args),
    Invert(invert::Args),
    Project(project::Args),
    Plot(plot::Args),
    Experiment(experiment::Args),
    /// Print a completion script for a shell
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// How a command that ran to its end turned out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Outcome {
    Success,
    /// A check failed or an iteration did not converge, and the command has said so.
    Failure,
}

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    run_with(std::env::args_os().collect())
}

/// As [`run`], for a process whose own arguments are those of an interpreter.
pub fn run_with(arguments: Vec<std::ffi::OsString>) -> ExitCode {
    let matches = Cli::command().get_matches_from(arguments);
    let Cli { threads, command } = Cli::from_arg_matches(&matches).unwrap_or_else(|e| e.exit());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.map_or(0, usize::from));
    let outcome = (pool.use_current_thread().build_global())
        .map_err(|cause| Error::io("starting threads", cause))
        .and_then(|()| signals::install().map_err(|cause| Error::io("catching signals", cause)))
        .and_then(|()| command.run());
    match outcome {
        Ok(Outcome::Success) => ExitCode::SUCCESS,
        Ok(Outcome::Failure) => ExitCode::FAILURE,
        Err(error) => {
            match flag(&error, &matches) {
                Some(flag) => say!("error: {error} (see --{flag})"),
                None => say!("error: {error}"),
            }
            ExitCode::from(if error.kind() == ErrorKind::Accuracy {
                1
            } else {
                2
            })
        }
    }
}

/// The flag, if the command that ran has one, for the setting that an error concerns.
fn flag(error: &Error, mut matches: &clap::ArgMatches) -> Option<String> {
    let (setting, root) = (error.setting()?, Cli::command());
    let mut command = &root;
    while let Some((name, inner)) = matches.subcommand() {
        (command, matches) = (command.find_subcommand(name)?, inner);
    }
    let argument = command.get_arguments().find(|a| a.get_id() == setting)?;
    argument.get_long().map(str::to_owned)
}

impl Command {
    fn run(self) -> Result<Outcome> {
        match self {
            Self::Solve(args) => args.run(),
            Self::Field(args) => args.run(),
            Self::Converge(args) => args.run(),
            Self::Verify(args) => args.run(),
            Self::Check(args) => args.run(),
            Self::Fixtures(args) => args.run(),
            Self::Reconstruct(args) => args.run(),
            Self::Gradient(args) => args.run(),
            Self::Invert(args) => args.run(),
            Self::Project(args) => args.run(),
            Self::Plot(args) => args.run(),
            Self::Experiment(args) => args.run(),
            Self::Completions { shell } => {
                let mut script = Vec::new();
                clap_complete::generate(shell, &mut Cli::command(), "edgewave", &mut script);
                files::write_output(None, |out| out.write_all(&script))?;
                Ok(Outcome::Success)
            }
        }
    }
}

/// The error for an option that needs the oracle, in a build without it.
#[cfg(not(feature = "oracle"))]
fn needs_oracle(what: &str) -> Error {
    Error::input(format!(
        "{what} needs the oracle, and this edgewave was built without it; install again without \
         --no-default-features (that needs a C compiler, make and m4, and links GMP under the LGPL)"
    ))
}
