//! Reading result tables as people save them. `docs/tables.md` lists the dialects.

pub(crate) mod dialect;
mod energy;
pub(crate) mod number;
pub(crate) mod rows;

use std::collections::HashMap;
use std::fmt::Display;
use std::path::Path;

pub use dialect::Layout;
pub use energy::may_stand_for;

use crate::error::quoted;
use crate::{Direction, Error, Exact, Mode, Result, files};
use rows::Row;

/// Bytes in a table.
pub const MAX_BYTES: u64 = 512 << 20;
/// An eighth column without a name holds radii if they are no larger than this.
const LARGEST_BARE_RADIUS: f64 = 1e-9;

const LAYOUT: Layout = Layout {
    columns: &[
        &["energy", "e"],
        &["out_level"],
        &["out_dir", "out_direction"],
        &["in_level"],
        &["in_dir", "in_direction"],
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

/// One row of a result table.
#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub energy: Exact,
    pub out: Mode,
    pub incoming: Mode,
    pub re: Exact,
    pub im: Exact,
    pub radius: Option<Exact>,
    pub weight: Option<f64>,
    /// Its line in the file, from 1.
    pub line: usize,
}

/// The rows of a table, in the order of the file: at least one, all finite as `f64`, and no two
/// for one entry. A warning names any column that is not read.
pub fn load(path: &Path) -> Result<Vec<Entry>> {
    let source = path.display();
    let (entries, ignored) = parse(&files::read_text(path, MAX_BYTES)?, &source)?;
    for name in ignored {
        eprintln!("warning: {source}: the column {} is ignored", quoted(&name));
    }
    Ok(entries)
}

/// As [`load`], with the names of the columns that were ignored.
pub fn parse(text: &str, source: &dyn Display) -> Result<(Vec<Entry>, Vec<String>)> {
    let (mut entries, mut energies) = (Vec::new(), Energies::default());
    let mut seen = HashMap::new();
    let ignored = rows::for_each(text, source, &LAYOUT, |row| {
        let (energy, out, incoming) = label(row, &mut energies)?;
        if let Some(first) = seen.insert((energy, out, incoming), row.line) {
            return Err(repeated(&energies.values[energy], out, incoming, first));
        }
        entries.push(Entry {
            energy: energies.values[energy].clone(),
            out,
            incoming,
            re: bounded(row, RE)?,
            im: bounded(row, IM)?,
            radius: radius(row)?,
            weight: size(row, WEIGHT)?.map(|weight| weight.to_f64()),
            line: row.line,
        });
        Ok(())
    })?;
    if entries.is_empty() {
        return Err(Error::input("the table has no rows").at(source));
    }
    Ok((entries, ignored))
}

/// A table that is to be graded, and so may be empty, repeat itself or hold NaN.
#[derive(Debug, Default)]
pub struct Candidate {
    /// The distinct energies, in order of appearance.
    pub energies: Vec<Exact>,
    pub rows: Vec<Claim>,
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
    /// Reads the labels and values, and ignores any other column.
    pub fn parse(text: &str, source: &dyn Display) -> Result<Self> {
        let (mut rows, mut energies) = (Vec::new(), Energies::default());
        rows::for_each(text, source, &LAYOUT, |row| {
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

fn label(row: &Row<'_>, energies: &mut Energies) -> Result<(usize, Mode, Mode)> {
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

fn mode(row: &Row<'_>, level_column: usize) -> Result<Mode> {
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
