//! Reading result tables as people save them. `docs/tables.md` lists the dialects.

mod columns;
mod energy;
mod line;
pub(crate) mod matrix;
mod names;
mod nested;
pub(crate) mod number;
pub(crate) mod rows;
pub(crate) mod sheet;
#[cfg(test)]
mod tests;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

use num_complex::Complex64;

pub use energy::may_stand_for;
pub use names::Layout;

use crate::error::quoted;
use crate::problem::limits;
use crate::{Direction, Error, Exact, Mode, Result, files};
use rows::Row;

/// Bytes in a table.
pub const MAX_BYTES: u64 = 512 << 20;
/// An eighth column without a name holds radii if they are no larger than this.
const LARGEST_BARE_RADIUS: f64 = 1e-9;

const LAYOUT: Layout = Layout {
    columns: &[
        &["energy", "e"],
        &["out_level", "outgoing_level"],
        &["out_dir", "out_direction", "outgoing_direction"],
        &["in_level", "incoming_level"],
        &["in_dir", "in_direction", "incoming_direction"],
        &["re", "real"],
        &["im", "imag", "imaginary"],
        &["radius"],
        &["weight", "weights", "w"],
    ],
    required: 7,
    widest_bare: 8,
};
const ENERGY: usize = 0;
const OUT: usize = 1;
const IN: usize = 3;
const RE: usize = 5;
const IM: usize = 6;
const RADIUS: usize = 7;
const WEIGHT: usize = 8;

/// One row of a result table, with its numbers exactly as they were written.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry {
    /// The energy.
    pub energy: Exact,
    /// The leaving mode.
    pub out: Mode,
    /// The arriving mode.
    pub incoming: Mode,
    /// The real part.
    pub re: Exact,
    /// The imaginary part.
    pub im: Exact,
    /// How far each part may be from the truth, if the table says.
    pub radius: Option<Exact>,
    /// Its weight in a misfit, if the table has that column.
    pub weight: Option<f64>,
    /// Its line in the file, from 1.
    pub line: usize,
}

impl Entry {
    /// The nearest complex `f64`.
    pub fn value(&self) -> Complex64 {
        Complex64::new(self.re.to_f64(), self.im.to_f64())
    }
}

/// A result table from any program: at least one entry, all finite as `f64`, and none twice.
///
/// Each line is understood, or refused with its number and the cause, or named in a warning.
///
/// ```
/// use edgewave::Mode;
/// use edgewave::table::Table;
///
/// let text = b"E;level_in;dir_in;level_out;dir_out;S;run\n1,8;0;-1;1;1;0,6-0,8i;7";
/// let table = Table::parse(text, "s.csv")?;
/// let entry = &table.entries()[0];
/// assert_eq!((entry.out, entry.incoming), (Mode::right(1), Mode::left(0)));
/// assert_eq!(entry.im, "-4/5".parse()?);
/// assert_eq!(table.warnings(), ["s.csv:1: the column `run` is ignored"]);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    entries: Vec<Entry>,
    warnings: Vec<String>,
}

impl Table {
    /// Reads a file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (entries, warnings) = load(path.as_ref())?;
        Ok(Self { entries, warnings })
    }

    /// Reads the contents of a file, in any encoding, that messages call `source`.
    pub fn parse(bytes: &[u8], source: impl Display) -> Result<Self> {
        let text = files::text_of(bytes).map_err(|error| error.at(&source))?;
        let (entries, warnings) = parse(&text, &source)?;
        Ok(Self { entries, warnings })
    }

    /// The rows, in the order of the file.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// What was skipped or could be read otherwise, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The entries of a [`Table`], and its warnings.
pub fn load(path: &Path) -> Result<(Vec<Entry>, Vec<String>)> {
    parse(&files::read_text(path, MAX_BYTES)?, &path.display())
}

/// As [`load`], for a table whose energies are all to be solved at, and so have a problem's limit.
pub fn load_observed(path: &Path) -> Result<(Vec<Entry>, Vec<String>)> {
    parse_within(
        &files::read_text(path, MAX_BYTES)?,
        &path.display(),
        limits::ENERGIES,
    )
}

/// As [`load`], from text.
pub fn parse(text: &str, source: &dyn Display) -> Result<(Vec<Entry>, Vec<String>)> {
    parse_within(text, source, usize::MAX)
}

fn parse_within(
    text: &str,
    source: &dyn Display,
    most_energies: usize,
) -> Result<(Vec<Entry>, Vec<String>)> {
    let mut entries = Vec::new();
    let (_, warnings) = for_each_entry(
        text,
        source,
        most_energies,
        |row, (_, out, incoming), energy| {
            entries.push(Entry {
                energy: energy.clone(),
                out,
                incoming,
                re: bounded(row, RE)?,
                im: bounded(row, IM)?,
                radius: radius(row)?,
                weight: weight(row)?,
                line: row.line,
            });
            Ok(())
        },
    )?;
    Ok((entries, warnings))
}

/// A table with its values rounded to `f64`, which is faster to read than exact ones.
#[derive(Debug)]
pub struct Rounded {
    /// The distinct energies, in order of appearance.
    pub energies: Vec<Exact>,
    pub rows: Vec<RoundedEntry>,
}

/// One row of a [`Rounded`] table.
#[derive(Debug)]
pub struct RoundedEntry {
    /// An index into the table's energies.
    pub energy: usize,
    pub out: Mode,
    pub incoming: Mode,
    pub value: Complex64,
    pub weight: Option<f64>,
    pub line: usize,
}

impl Rounded {
    /// Takes the tables that [`load_observed`] takes, with the same messages for the others.
    pub fn load(path: &Path) -> Result<(Self, Vec<String>)> {
        Self::parse(&files::read_text(path, MAX_BYTES)?, &path.display())
    }

    fn parse(text: &str, source: &dyn Display) -> Result<(Self, Vec<String>)> {
        let mut rows = Vec::new();
        let (energies, warnings) = for_each_entry(
            text,
            source,
            limits::ENERGIES,
            |row, (energy, out, incoming), _| {
                let value = Complex64::new(nearest(row, RE)?, nearest(row, IM)?);
                radius(row)?;
                rows.push(RoundedEntry {
                    energy,
                    out,
                    incoming,
                    value,
                    weight: weight(row)?,
                    line: row.line,
                });
                Ok(())
            },
        )?;
        Ok((Self { energies, rows }, warnings))
    }
}

/// Visits each row with its label and its energy, and refuses an empty table or a repeated label.
/// Returns the distinct energies and the warnings.
fn for_each_entry(
    text: &str,
    source: &dyn Display,
    most_energies: usize,
    mut visit: impl FnMut(&Row<'_>, Label, &Exact) -> Result<()>,
) -> Result<(Vec<Exact>, Vec<String>)> {
    let (mut energies, mut seen) = (Energies::default(), Vec::new());
    let warnings = rows::for_each(text, source, &LAYOUT, |row| {
        let label @ (energy, ..) = label(row, &mut energies)?;
        if energy == most_energies {
            let cause = format!("the table has more energies than the limit of {most_energies}");
            return Err(Error::input(cause));
        }
        seen.push((label, row.line));
        visit(row, label, &energies.values[energy])
    })?;
    if seen.is_empty() {
        return Err(Error::input("the table has no rows").at(source));
    }
    // Most tables are in order already, so sorting is far cheaper than hashing.
    seen.sort_unstable();
    let repeats = seen.windows(2).filter(|pair| pair[0].0 == pair[1].0);
    if let Some(&[((energy, out, incoming), first), (_, line)]) =
        repeats.min_by_key(|pair| pair[1].1)
    {
        let error = repeated(&energies.values[energy], out, incoming, first);
        return Err(error.at(format_args!("{source}:{line}")));
    }
    Ok((energies.values, warnings))
}

/// A table that is to be graded, and so may be empty, repeat itself or hold NaN.
#[derive(Debug, Default)]
pub struct Candidate {
    /// The distinct energies, in order of appearance.
    pub energies: Vec<Exact>,
    pub rows: Vec<Claim>,
    pub warnings: Vec<String>,
}

/// One row of a [`Candidate`].
#[derive(Debug)]
pub struct Claim {
    /// An index into the table's energies.
    pub energy: usize,
    pub out: Mode,
    pub incoming: Mode,
    /// The real and imaginary parts, if both are finite.
    pub value: Option<[Exact; 2]>,
    pub line: usize,
}

impl Candidate {
    /// Reads the labels and values.
    pub fn parse(text: &str, source: &dyn Display) -> Result<Self> {
        let (mut rows, mut energies) = (Vec::new(), Energies::default());
        let warnings = rows::for_each(text, source, &LAYOUT, |row| {
            let (energy, out, incoming) = label(row, &mut energies)?;
            let value = row.finite(RE)?.zip(row.finite(IM)?).map(Into::into);
            rows.push(Claim {
                energy,
                out,
                incoming,
                value,
                line: row.line,
            });
            Ok(())
        })?;
        Ok(Self {
            energies: energies.values,
            rows,
            warnings,
        })
    }
}

/// The error for an entry that was already given on line `first`.
pub fn repeated(energy: &Exact, out: Mode, incoming: Mode, first: usize) -> Error {
    Error::input(format!(
        "the entry ({out}, {incoming}) at E = {} is also on line {first}, so the table is ambiguous; \
         remove the duplicate, or print more digits if two energies were rounded to one",
        energy.brief()
    ))
}

/// The distinct energies so far. Rows mostly repeat the one above, which is then not parsed again.
#[derive(Default)]
struct Energies {
    values: Vec<Exact>,
    indices: HashMap<Exact, usize>,
    last: Option<(String, usize)>,
}

/// The index of an energy, the leaving mode and the arriving mode.
type Label = (usize, Mode, Mode);

fn label(row: &Row<'_>, energies: &mut Energies) -> Result<Label> {
    let energy = match &energies.last {
        Some((text, index)) if text == row.text(ENERGY) => *index,
        _ => {
            let index =
                *(energies.indices.entry(bounded(row, ENERGY)?)).or_insert_with_key(|new| {
                    energies.values.push(new.clone());
                    energies.values.len() - 1
                });
            energies.last = Some((row.text(ENERGY).into(), index));
            index
        }
    };
    Ok((energy, mode(row, OUT)?, mode(row, IN)?))
}

/// The mode whose level stands in this column, and whose direction stands in the next.
pub(crate) fn mode(row: &Row<'_>, level_column: usize) -> Result<Mode> {
    let level = row.index(level_column)?;
    let direction = row.whole(
        level_column + 1,
        "a direction, +1 or -1",
        |sign| match sign {
            -1 => Some(Direction::Left),
            1 => Some(Direction::Right),
            _ => None,
        },
    )?;
    Ok(Mode { direction, level })
}

/// A number within the range of `f64`.
fn bounded(row: &Row<'_>, column: usize) -> Result<Exact> {
    let value = row.exact(column)?;
    if value.bits() > 1000 && value.to_f64().is_infinite() {
        return Err(row.fault(column, format!("{} is too large", quoted(row.text(column)))));
    }
    Ok(value)
}

/// The `f64` nearest to [`bounded`].
fn nearest(row: &Row<'_>, column: usize) -> Result<f64> {
    match number::ordinary(row.text(column)) {
        Some(value) => Ok(value),
        None => Ok(bounded(row, column)?.to_f64()),
    }
}

fn weight(row: &Row<'_>) -> Result<Option<f64>> {
    match number::ordinary(row.text(WEIGHT)) {
        Some(value) if value >= 0.0 => Ok(Some(value)),
        _ => Ok(size(row, WEIGHT)?.map(|weight| weight.to_f64())),
    }
}

/// An optional column of numbers that are not negative.
fn size(row: &Row<'_>, column: usize) -> Result<Option<Exact>> {
    match row.has(column).then(|| bounded(row, column)).transpose()? {
        Some(value) if value.is_negative() => {
            Err(row.fault(column, format!("{} is negative", quoted(row.text(column)))))
        }
        value => Ok(value),
    }
}

fn radius(row: &Row<'_>) -> Result<Option<Exact>> {
    match size(row, RADIUS)? {
        Some(value) if !row.has_header() && value.to_f64() > LARGEST_BARE_RADIUS => {
            Err(Error::input(
                "without a header the eighth column is ambiguous; add one that names it `weight` or `radius`",
            ))
        }
        value => Ok(value),
    }
}
