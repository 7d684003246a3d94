//! `edgewave fixtures`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Outcome;
use super::selection::{self, Choice};
use crate::conformance::{Case, Selection, Suite};
use crate::solution::Shard;
use crate::{Result, files};

/// List, export or regenerate the golden suite
///
/// The suite is built into this program: problems from the trivial to the paper's sizes, each with
/// the oracle's values. `edgewave check` holds another code to it.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  edgewave fixtures list --kind converged
  edgewave fixtures export suite
  edgewave fixtures generate suite --shard 1/4")]
pub struct Args {
    #[command(subcommand)]
    action: Action,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Show the cases, from the easiest to the hardest
    List {
        /// Print their entries of the manifest, as JSON
        #[arg(long)]
        json: bool,

        /// List the suite that was exported to this folder, not the one built in
        #[arg(long, value_name = "DIR")]
        suite: Option<PathBuf>,

        #[command(flatten)]
        choice: Choice,
    },
    /// Write out the suite: its manifest, problems and expected values
    Export {
        #[command(flatten)]
        folder: Folder,
    },
    /// Compute the suite with the oracle, keeping the cases that the folder already has
    Generate {
        #[command(flatten)]
        folder: Folder,

        /// Make only every n-th case, from the i-th; the last shard to end writes the manifest
        #[arg(long, value_name = "i/n")]
        shard: Option<Shard>,

        #[command(flatten)]
        choice: Choice,
    },
}

#[derive(clap::Args)]
struct Folder {
    /// The folder to write to, which is made if need be
    #[arg(default_value = "fixtures")]
    dir: PathBuf,

    /// The same, as an option
    #[arg(short, long, value_name = "DIR", conflicts_with = "dir")]
    out: Option<PathBuf>,
}

impl Folder {
    fn path(&self) -> &Path {
        self.out.as_ref().unwrap_or(&self.dir)
    }
}

impl Args {
    pub fn run(self) -> Result<Outcome> {
        match self.action {
            Action::List {
                json,
                suite,
                choice,
            } => {
                let suite = selection::suite(suite.as_deref())?;
                let cases = selection::select(&suite, &choice.selection())?;
                files::write_output(None, |out| list(out, &cases, json))?;
                let more = suite.select(&choice.selection().with_optional())?.len() - cases.len();
                if more > 0 {
                    say!("and {more} with formulas or fields, which --all shows");
                }
            }
            Action::Export { folder } => {
                let suite = Suite::builtin()?;
                suite.export(folder.path())?;
                say!(
                    "{} cases written to {}",
                    suite.cases().len(),
                    folder.path().display()
                );
            }
            Action::Generate {
                folder,
                shard,
                choice,
            } => generate(
                folder.path(),
                &choice.selection(),
                shard.unwrap_or_default(),
            )?,
        }
        Ok(Outcome::Success)
    }
}

fn list(out: &mut dyn Write, cases: &[Case], json: bool) -> io::Result<()> {
    if json {
        let entries: Vec<_> = cases.iter().map(Case::entry).collect();
        serde_json::to_writer_pretty(&mut *out, &entries)?;
        return writeln!(out);
    }
    let width = cases.iter().map(|case| case.id().len()).max().unwrap_or(0);
    writeln!(
        out,
        "{:width$}  rung          quantity  kind       levels  tolerance  description",
        "id"
    )?;
    for case in cases {
        let (id, rung, quantity, kind) = (case.id(), case.rung(), case.task(), case.kind());
        let (levels, tolerance, description) =
            (case.levels(), case.tolerance(), case.description());
        writeln!(
            out,
            "{id:width$}  {rung:12}  {quantity:8}  {kind:9}  {levels:6}  {tolerance:9e}  {description}"
        )?;
    }
    Ok(())
}

#[cfg(feature = "oracle")]
fn generate(folder: &Path, selection: &Selection, shard: Shard) -> Result<()> {
    let progress = super::console::progress();
    let tally = crate::conformance::generate::generate(folder, selection, shard, &progress)?;
    let state = match tally.awaited {
        0 => "the manifest is written".into(),
        awaited => format!("the manifest waits for {awaited} more from other shards"),
    };
    progress.note(format_args!(
        "{}: {} made, {} already there; {state}",
        folder.display(),
        tally.made,
        tally.kept
    ));
    Ok(())
}

#[cfg(not(feature = "oracle"))]
fn generate(_: &Path, _: &Selection, _: Shard) -> Result<()> {
    Err(super::needs_oracle("`fixtures generate`"))
}
