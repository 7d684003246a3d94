//! The four experiments of the paper's Section 5, each by both optimisers.
//!
//! A [`Setup`] makes the reference potential and the data of each [`Case`]. A [`Run`] fits one case
//! from V = 0, and only then is compared with the reference. `docs/experiments.md` has the results.

mod figures;
mod run;
mod setup;
mod tables;

use std::path::Path;

use crate::inverse::Watch;
use crate::progress::Progress;
use crate::{Error, Result, files};
use run::Run;
pub(crate) use setup::Setup;
pub(crate) use tables::write_summary;

/// Runs an experiment, and writes its tables, potentials and figures into a folder.
pub(crate) fn perform(
    setup: &Setup,
    folder: &Path,
    extension: &str,
    progress: &Progress,
) -> Result<Vec<Run>> {
    let potentials = folder.join("potentials");
    std::fs::create_dir_all(&potentials).map_err(|cause| Error::io(folder.display(), cause))?;
    let reference = setup.reference()?;
    files::write_atomic(&potentials.join("reference.toml"), |out| {
        write!(out, "{reference}")
    })?;
    let watch = Watch {
        progress: progress.clone(),
        interrupt: None,
    };
    let mut runs = Vec::new();
    for case in setup.cases(&reference, progress)? {
        for &optimiser in case.optimisers {
            let run = Run::new(&reference, &case, optimiser, setup.steps(), &watch)?;
            let (name, last) = (&case.name, run.best);
            progress.note(format_args!(
                "{name} by {optimiser}: error {:.2e} after {} iterations ({})",
                last.error,
                run.errors.len() - 1,
                run.fit.stop()
            ));
            let path = potentials.join(format!("{name}.{optimiser}.toml"));
            files::write_atomic(&path, |out| write!(out, "{}", run.fit.problem()))?;
            runs.push(run);
            // Written after every run, so that an experiment cut short keeps what it has done.
            files::write_atomic(&folder.join("summary.csv"), |out| write_summary(out, &runs))?;
            files::write_atomic(&folder.join("history.csv"), |out| {
                tables::write_history(out, &runs)
            })?;
        }
    }
    for (name, figure) in figures::all(setup.number, &reference, &runs) {
        figure.save(&folder.join(format!("{name}.{extension}")))?;
    }
    Ok(runs)
}
