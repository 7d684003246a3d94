//! Writing result tables.
//!
//! Every cell is a number, so nothing is ever quoted, and rows are formatted without a CSV writer:
//! on a sweep, formatting takes as long as solving.

use std::io::{self, Write};
use std::ops::Range;

use crate::{Exact, Mode, Scattering};

const HEADER: &str = "energy,out_level,out_dir,in_level,in_dir,re,im";
/// Entries formatted by one task, and tasks in a round.
const TASK_ENTRIES: usize = 4096;
const TASKS: usize = 16;

/// The exact decimal where that terminates; otherwise rounded to `digits` significant digits.
pub fn energy_text(energy: &Exact, digits: usize) -> String {
    let rounded = || (digits as f64 - 1.0 - energy.log10().floor()).max(1.0) as usize;
    energy.to_decimal(energy.decimals().unwrap_or_else(rounded))
}

fn labels(modes: &[Mode]) -> Vec<String> {
    modes
        .iter()
        .map(|mode| format!(",{},{}", mode.level, mode.direction.sign()))
        .collect()
}

/// Writes the f64 solver's table. Each value is the shortest decimal that reads back as the same
/// `f64`.
pub fn write_csv(out: &mut dyn Write, matrices: &[Scattering]) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    let mut tasks = matrices.iter().flat_map(|matrix| {
        let size = matrix.modes().len();
        let rows = (TASK_ENTRIES / size).max(1);
        (0..size)
            .step_by(rows)
            .map(move |first| (matrix, first..size.min(first + rows)))
    });
    // One round is written while the next is formatted.
    let (mut ready, mut next) = (Vec::<Vec<u8>>::new(), Vec::new());
    loop {
        let round: Vec<_> = tasks.by_ref().take(TASKS).collect();
        next.resize(round.len(), Vec::new());
        rayon::in_place_scope(|scope| {
            for ((matrix, rows), text) in round.into_iter().zip(&mut next) {
                scope.spawn(move |_| format_rows(matrix, rows, text));
            }
            ready.iter().try_for_each(|text| out.write_all(text))
        })?;
        if next.is_empty() {
            return Ok(());
        }
        std::mem::swap(&mut ready, &mut next);
    }
}

/// Replaces `text` by the entries of some rows of a matrix.
fn format_rows(matrix: &Scattering, rows: Range<usize>, text: &mut Vec<u8>) {
    text.clear();
    let (energy, labels) = (energy_text(matrix.energy(), 20), labels(matrix.modes()));
    let mut number = zmij::Buffer::new();
    for i in rows {
        let start = format!("{energy}{}", labels[i]);
        for (label, value) in labels.iter().zip(&matrix.matrix().row(i)) {
            text.extend_from_slice(start.as_bytes());
            text.extend_from_slice(label.as_bytes());
            for part in [value.re, value.im] {
                text.push(b',');
                // Adding zero turns −0 into 0.
                text.extend_from_slice(number.format(part + 0.0).as_bytes());
            }
            text.push(b'\n');
        }
    }
}

/// Writes the oracle's table, with radii. An energy that does not terminate gets five more digits
/// than the `digits` that were proven.
///
/// ```
/// use edgewave::{Oracle, Problem, Quantity, table};
///
/// let problem: Problem = "levels = 0\nenergies = [1]".parse()?;
/// let mut text = Vec::new();
/// table::write_proven(&mut text, Oracle::new(5)?.solve(&problem, Quantity::S)?.matrices(), 5)?;
/// assert!(table::Table::parse(&text, "proven")?.entries()[0].radius.is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[cfg(feature = "oracle")]
pub fn write_proven(
    out: &mut dyn Write,
    matrices: &[crate::Proven],
    digits: usize,
) -> io::Result<()> {
    writeln!(out, "{HEADER},radius")?;
    matrices.iter().try_for_each(|matrix| {
        let modes = matrix.modes();
        write_decimals(out, matrix.energy(), modes, digits, |i, j| {
            let entry = matrix.get(modes[i], modes[j]);
            entry.expect("both modes belong to the matrix").cells()
        })
    })
}

/// The plain solver's table, which has no radii.
#[cfg(feature = "oracle")]
pub(crate) fn write_unproven(
    out: &mut dyn Write,
    matrices: &[crate::proven::plain::Unproven],
    digits: usize,
) -> io::Result<()> {
    writeln!(out, "{HEADER}")?;
    matrices.iter().try_for_each(|matrix| {
        write_decimals(out, &matrix.energy, &matrix.modes, digits, |i, j| {
            matrix.cells(i, j)
        })
    })
}

/// The rows of one matrix, whose `cells` follow the labels.
#[cfg(feature = "oracle")]
fn write_decimals<const CELLS: usize>(
    out: &mut dyn Write,
    energy: &Exact,
    modes: &[Mode],
    digits: usize,
    cells: impl Fn(usize, usize) -> [String; CELLS],
) -> io::Result<()> {
    let (energy, labels) = (energy_text(energy, (digits + 5).max(20)), labels(modes));
    for (i, leaving) in labels.iter().enumerate() {
        let entry =
            |(j, arriving)| format!("{energy}{leaving}{arriving},{}\n", cells(i, j).join(","));
        let row: String = labels.iter().enumerate().map(entry).collect();
        out.write_all(row.as_bytes())?;
    }
    Ok(())
}
