//! The rows of a table of numbers, in any dialect.

use std::cell::Cell;
use std::fmt::Display;

use super::dialect::{self, Dialect, Layout};
use super::number;
use crate::error::quoted;
use crate::{Error, Exact, Result};

/// Rows in a table.
pub const MAX_ROWS: usize = 4_000_000;
/// Bytes in a line: room for three numbers of the most digits allowed.
const MAX_LINE: usize = 1 << 17;
/// Bits in all the numbers together, which `1e-19999` in every cell would pass.
const MAX_BITS: u64 = 1 << 32;

/// One row. Columns are numbered as in the [`Layout`].
pub struct Row<'a> {
    /// Its line in the file, from 1.
    pub line: usize,
    layout: &'a Layout,
    dialect: &'a Dialect,
    cells: &'a [&'a str],
    bits: &'a Cell<u64>,
}

impl Row<'_> {
    /// Whether a header names the columns.
    pub fn has_header(&self) -> bool {
        self.dialect.has_header
    }

    /// Whether the table has this column.
    pub fn has(&self, column: usize) -> bool {
        self.dialect.places[column].is_some()
    }

    /// The cell as written; empty if there is none.
    pub fn text(&self, column: usize) -> &str {
        let cell = self.dialect.places[column].and_then(|place| self.cells.get(place));
        cell.copied().unwrap_or_default()
    }

    /// An error about a cell.
    pub fn fault(&self, column: usize, cause: impl Display) -> Error {
        Error::input(cause).at(format_args!("column `{}`", self.layout.columns[column][0]))
    }

    /// A finite number.
    pub fn exact(&self, column: usize) -> Result<Exact> {
        let value = match self.text(column) {
            "" => return Err(self.fault(column, "the cell is empty")),
            text => number::exact(text).map_err(|cause| self.fault(column, cause))?,
        };
        self.bits.set(self.bits.get() + value.bits());
        if self.bits.get() > MAX_BITS {
            let limit = MAX_BITS >> 23;
            return Err(Error::input(format!(
                "the numbers take more than the limit of {limit} MB"
            )));
        }
        Ok(value)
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

/// Calls `visit` on each row of `text`, and returns the names of the columns that were ignored.
/// An error is placed at `source:line`.
pub fn for_each(
    text: &str,
    source: &dyn Display,
    layout: &Layout,
    mut visit: impl FnMut(&Row<'_>) -> Result<()>,
) -> Result<Vec<String>> {
    let place = |(line, error): (usize, Error)| error.at(format_args!("{source}:{line}"));
    if let Some(long) = text.lines().position(|line| line.len() > MAX_LINE) {
        let cause = format!("the line is longer than the limit of {MAX_LINE} bytes");
        return Err(place((long + 1, Error::input(cause))));
    }
    let Some(dialect) = Dialect::detect(text, layout).map_err(place)? else {
        return Ok(Vec::new());
    };
    let (body, lines) = body(text, layout, &dialect).map_err(place)?;
    let mut reader = dialect::reader(&body, dialect.delimiter);
    let mut record = csv::StringRecord::new();
    let (bits, mut marks) = (Cell::new(0), DecimalMarks::default());
    for line in lines {
        let found = reader.read_record(&mut record);
        assert!(found.is_ok_and(|found| found), "each line is a record");
        let cells = dialect::cells(&record, dialect.delimiter);
        let row = Row {
            line,
            layout,
            dialect: &dialect,
            cells: &cells,
            bits: &bits,
        };
        (check_width(&row, &record).and_then(|()| marks.check(&row)))
            .and_then(|()| visit(&row))
            .map_err(|error| place((line, error)))?;
    }
    Ok(dialect.ignored)
}

/// The rows alone, one to a line, and the line on which each stood.
fn body(
    text: &str,
    layout: &Layout,
    dialect: &Dialect,
) -> Result<(String, Vec<usize>), (usize, Error)> {
    let (mut body, mut lines) = (String::with_capacity(text.len()), Vec::new());
    for (number, line) in (1..).zip(text.lines()).skip(dialect.first_line - 1) {
        let fail = |cause: String| Err((number, Error::input(cause)));
        // Shards that were joined with `cat` each bring their header, and `sort` puts it last.
        let is_wordy = !line.contains(|c: char| c.is_ascii_digit()) && !dialect::is_blank(line);
        if is_wordy && let Some(header) = layout.header(line) {
            if !dialect.is_described_by(&header, layout) {
                return fail("this header differs from the columns above it".into());
            }
            continue;
        }
        let content = dialect::without_comment(line.trim_start_matches('\u{feff}'));
        if dialect::is_blank(content) {
            continue;
        }
        if content.contains('"') && has_open_quote(content, dialect.delimiter) {
            return fail("a quotation mark is not closed".into());
        }
        if lines.len() == MAX_ROWS {
            return fail(format!(
                "the table has more rows than the limit of {MAX_ROWS}"
            ));
        }
        match dialect.delimiter {
            b' ' => body.push_str(&content.replace('\t', " ")),
            _ => body.push_str(content),
        }
        body.push('\n');
        lines.push(number);
    }
    Ok((body, lines))
}

/// Whether a quoted cell would run on into the next line.
fn has_open_quote(line: &str, delimiter: u8) -> bool {
    let (mut inside, mut may_open) = (false, true);
    for byte in line.bytes() {
        let is_mark = byte == b'"' && (inside || may_open);
        inside ^= is_mark;
        may_open = is_mark || byte == delimiter || (delimiter == b' ' && byte == b'\t');
    }
    inside
}

fn check_width(row: &Row<'_>, record: &csv::StringRecord) -> Result<()> {
    let (found, wanted) = (row.cells.len(), row.dialect.width);
    let ends_in_empty_cells =
        row.dialect.delimiter != b' ' && found < wanted && record.len() >= wanted;
    if found == wanted || ends_in_empty_cells {
        return Ok(());
    }
    let model = if row.has_header() {
        "the header"
    } else {
        "the first row"
    };
    let hint = match row.dialect.delimiter {
        b',' if found > wanted => "; decimal commas need semicolons or tabs between the cells",
        _ => "",
    };
    let start = quoted(&row.cells.join(" "));
    Err(Error::input(format!(
        "{model} has {wanted} cells, but {start} has {found}{hint}"
    )))
}

/// The lines of the first decimal point and the first decimal comma. Where both occur, one of them
/// may be a thousands separator.
#[derive(Default)]
struct DecimalMarks([Option<usize>; 2]);

impl DecimalMarks {
    fn check(&mut self, row: &Row<'_>) -> Result<()> {
        for column in 0..row.layout.columns.len() {
            let text = row.text(column);
            for (first, mark) in self.0.iter_mut().zip(['.', ',']) {
                *first = first.or_else(|| text.contains(mark).then_some(row.line));
            }
            if let [Some(point), Some(comma)] = self.0 {
                return Err(row.fault(
                    column,
                    format!(
                        "{} is ambiguous: numbers have a point on line {point} and a comma on line \
                     {comma}; use one decimal mark, and no thousands separator",
                        quoted(text)
                    ),
                ));
            }
        }
        Ok(())
    }
}
