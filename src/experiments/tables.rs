//! An experiment's tables. No cell holds a comma or a quotation mark.

use std::io::{self, Write};

use super::run::{Errors, Run};

const ERRORS: &str = "error,mean_error,data_misfit";

fn cells(errors: &Errors) -> String {
    let cell = |value: Option<f64>| {
        value
            .map(|value| format!("{value:.6e}"))
            .unwrap_or_default()
    };
    [Some(errors.error), errors.mean_error, errors.data_misfit]
        .map(cell)
        .join(",")
}

/// One row for each run.
pub fn write_summary(out: &mut dyn Write, runs: &[Run]) -> io::Result<()> {
    writeln!(
        out,
        "case,method,stop,iterations,jacobians,rank,unknowns,{ERRORS}"
    )?;
    for Run {
        name,
        optimiser,
        fit,
        errors,
        best,
        ..
    } in runs
    {
        let (stop, iterations, jacobians) = (fit.stop(), errors.len() - 1, fit.jacobians);
        let (rank, unknowns) = (fit.rank().unwrap_or(0), fit.coefficients.len());
        writeln!(
            out,
            "{name},{optimiser},{stop},{iterations},{jacobians},{rank},{unknowns},{}",
            cells(best)
        )?;
    }
    Ok(())
}

/// One row for each iterate.
pub fn write_history(out: &mut dyn Write, runs: &[Run]) -> io::Result<()> {
    writeln!(out, "case,method,iteration,objective,{ERRORS}")?;
    for run in runs {
        for (row, errors) in run.fit.history().iter().zip(&run.errors) {
            let (name, optimiser) = (&run.name, run.optimiser);
            writeln!(
                out,
                "{name},{optimiser},{},{:.6e},{}",
                row.iteration,
                row.misfit,
                cells(errors)
            )?;
        }
    }
    Ok(())
}
