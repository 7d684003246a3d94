//! The rows of a table with named columns, in any dialect.

use std::cell::Cell;
use std::fmt::Display;

use super::columns::Columns;
use super::line::{self, Cells, Splitter, Splitters};
use super::names::Layout;
use super::number;
use super::sheet::{self, DecimalMarks};
use crate::error::quoted;
use crate::{Error, Exact, Result};

/// Rows in a table.
pub const MAX_ROWS: usize = 4_000_000;

/// One row. Columns are numbered as in the [`Layout`].
pub struct Row<'a> {
    /// Its line in the file, from 1.
    pub line: usize,
    layout: &'a Layout,
    columns: &'a Columns,
    /// For each column, its place among `cells`.
    places: &'a [Option<usize>],
    cells: &'a [&'a str],
    bits: &'a Cell<u64>,
}

impl Row<'_> {
    /// Whether a header names the columns.
    pub fn has_header(&self) -> bool {
        self.columns.has_header
    }

    /// Whether the table has this column.
    pub fn has(&self, column: usize) -> bool {
        self.places[column].is_some()
    }

    /// The cell as written; empty if there is none.
    pub fn text(&self, column: usize) -> &str {
        let cell = self.places[column].and_then(|place| self.cells.get(place));
        cell.copied().unwrap_or_default()
    }

    /// An error about a cell.
    pub fn fault(&self, column: usize, cause: impl Display) -> Error {
        Error::input(cause).at(format_args!("column `{}`", self.layout.name(column)))
    }

    /// A finite number.
    pub fn exact(&self, column: usize) -> Result<Exact> {
        let value = match self.text(column) {
            "" => return Err(self.fault(column, "the cell is empty")),
            text => number::exact(text).map_err(|cause| self.fault(column, cause))?,
        };
        sheet::spend(self.bits, value.bits())?;
        Ok(value)
    }

    /// The `f64` nearest to [`exact`](Self::exact), which may be infinite.
    pub fn nearest(&self, column: usize) -> Result<f64> {
        match number::ordinary(self.text(column)) {
            Some(value) => Ok(value),
            None => Ok(self.exact(column)?.to_f64()),
        }
    }

    /// A number, or `None` for NaN or ∞.
    pub fn finite(&self, column: usize) -> Result<Option<Exact>> {
        let is_finite = !number::is_not_finite(self.text(column));
        is_finite.then(|| self.exact(column)).transpose()
    }

    /// A whole number that `convert` accepts; `wanted` says which those are.
    pub fn whole<T>(
        &self,
        column: usize,
        wanted: &str,
        convert: impl FnOnce(i64) -> Option<T>,
    ) -> Result<T> {
        let text = self.text(column);
        number::whole(text).and_then(convert).ok_or_else(|| {
            let hint = if self.has_header() {
                ""
            } else {
                " (no header names the columns, so they are taken in the usual order)"
            };
            self.fault(column, format!("{} is not {wanted}{hint}", quoted(text)))
        })
    }

    /// A whole number from 0.
    pub fn index(&self, column: usize) -> Result<usize> {
        self.whole(column, "a whole number from 0", |n| {
            u32::try_from(n).ok().map(|n| n as usize)
        })
    }
}

/// Calls `visit` on each row of `text`, and returns the warnings. Each of those, and any error, is
/// placed at `source:line`.
pub fn for_each(
    text: &str,
    source: &dyn Display,
    layout: &Layout,
    mut visit: impl FnMut(&Row<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    read(text, source, layout, &mut visit)
}

fn read(
    text: &str,
    source: &dyn Display,
    layout: &Layout,
    visit: &mut dyn FnMut(&Row<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    let (sheet, Some(columns)) = Columns::find(text, source, layout, &mut warnings)? else {
        return Ok(warnings);
    };
    // A complex cell's imaginary part becomes one more cell, at the end.
    let mut places = columns.places.clone();
    let complex = layout
        .real_part()
        .filter(|_| columns.is_complex)
        .and_then(|re| {
            places[re + 1] = Some(columns.width);
            places[re]
        });
    let (mut splitter, mut splitters) = (Splitter::new(sheet.delimiter), Splitters::default());
    let (bits, mut marks, mut count) = (Cell::new(0), DecimalMarks::default(), 0);
    let mut has_imaginary_part = false;
    for line in sheet.body().filter(|line| !line::is_blank(line.text)) {
        // Shards that were joined with `cat` each bring their header, and `sort` puts it last.
        if !line.text.contains(|c: char| c.is_ascii_digit()) {
            let header = layout.header(line.text, &mut splitters);
            if layout.missing(&header).is_empty() {
                if !columns.is_described_by(&header, layout) {
                    return Err(
                        sheet.fault(line.number, "this header differs from the columns above it")
                    );
                }
                continue;
            }
        }
        if line::is_blank(line.content()) {
            continue;
        }
        count += 1;
        if count > MAX_ROWS {
            let cause = format!("the table has more rows than the limit of {MAX_ROWS}");
            return Err(sheet.fault(line.number, cause));
        }
        let fault = |error| sheet.fault(line.number, error);
        let mut cells =
            fitted(sheet.split(&mut splitter, line)?, &columns, sheet.delimiter).map_err(fault)?;
        if let Some(place) = complex {
            has_imaginary_part |= number::is_complex(cells[place]);
            let [re, im] = number::parts(cells[place]);
            cells[place] = re;
            cells.push(im);
        }
        let row = Row {
            line: line.number,
            layout,
            columns: &columns,
            places: &places,
            cells: &cells,
            bits: &bits,
        };
        for column in 0..places.len() {
            (marks.check(row.text(column), row.line))
                .map_err(|error| fault(row.fault(column, error)))?;
        }
        visit(&row).map_err(fault)?;
    }
    match &sheet.first {
        Some((first, _)) if complex.is_some() && !has_imaginary_part => Err(sheet.fault(
            first.number,
            "no value has an imaginary part; write complex numbers, or the columns `re` and `im`",
        )),
        _ => Ok(warnings),
    }
}

/// Exactly one cell for each of the columns.
fn fitted<'a>(cells: Cells<'a>, columns: &Columns, delimiter: u8) -> Result<Vec<&'a str>> {
    let Cells { mut texts, padding } = cells;
    let (found, wanted) = (
        texts.len(),
        columns.width + usize::from(columns.is_labelled),
    );
    if (found..=found + padding).contains(&wanted) {
        texts.resize(wanted, "");
        texts.drain(..wanted - columns.width);
        return Ok(texts);
    }
    let model = match columns.has_header && !columns.is_labelled {
        true => "the header",
        false => "the first row",
    };
    let hint = match delimiter {
        b',' if found > wanted => "; decimal commas need semicolons or tabs between the cells",
        b' ' if found < wanted => "; a row must not be wrapped over several lines",
        _ => "",
    };
    let start = quoted(&texts.join(" "));
    Err(Error::input(format!(
        "{model} has {wanted} cells, but {start} has {found}{hint}"
    )))
}
