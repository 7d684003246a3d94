//! A plain matrix as text, in any dialect.
//!
//! A cell's place is all that gives it meaning, so no row or column may be dropped: an empty one is
//! refused, where a table with named columns would pass over it.

use std::fmt::Display;

use super::line::{self, Cells, Splitter, Splitters};
use super::sheet::{self, DecimalMarks, Line, Sheet};
use super::{names, nested, number};
use crate::Result;
use crate::error::quoted;

/// Bytes in a line.
const MAX_LINE: usize = 1 << 20;

/// Rows of numbers, without the numbers of the rows and columns that pandas and R add.
pub struct Matrix<T> {
    /// Each with its line. They may differ in length.
    pub rows: Vec<(usize, Vec<T>)>,
    /// The names of the columns and their line, if they do more than count.
    pub names: Option<(usize, Vec<String>)>,
    /// Whether the columns are numbered or named, so that the first row is surely one of values.
    pub has_header: bool,
    /// Whether the rows are numbered, so that the first column is surely one of values.
    pub is_labelled: bool,
    /// The first line of each run of rows, between blank lines, comments and titles.
    pub runs: Vec<usize>,
    pub warnings: Vec<String>,
}

impl<T> Matrix<T> {
    /// Reads at most `most_cells` cells, each by `value`. With `is_stack`, titles may stand between
    /// the rows too.
    pub fn read(
        text: &str,
        source: &dyn Display,
        (most_cells, is_stack): (usize, bool),
        mut value: impl FnMut(&str) -> Result<T>,
    ) -> Result<Self> {
        let unnested = nested::as_rows(text, if is_stack { 3 } else { 2 });
        let text = unnested.as_deref().unwrap_or(text);
        let mut sheet = Sheet::open(text, source, MAX_LINE, &mut |_, cells| is_row(cells))?;
        if starts_with_column_numbers(&sheet) {
            sheet.demote_first_row();
        }
        let mut matrix = Self::from_preamble(&sheet)?;
        let (mut splitter, mut marks) = (Splitter::new(sheet.delimiter), DecimalMarks::default());
        let (mut labels, mut titles, mut count) = (Vec::new(), Vec::new(), 0);
        let (mut is_new_run, mut trailing_tab) = (true, None);
        for line in sheet.body() {
            let fault = |cause: String| sheet.fault(line.number, cause);
            if is_empty_row(line, sheet.delimiter) {
                return Err(fault(EMPTY_ROW.into()));
            }
            let Cells { texts, padding } = sheet.split(&mut splitter, line)?;
            if line::is_blank(line.content()) || (is_stack && !is_row(&texts)) {
                titles.extend((!texts.is_empty()).then_some(line));
                is_new_run = true;
                continue;
            }
            match (padding, sheet.delimiter) {
                (0, _) => {}
                // MATLAB's `save -tabs` ends every cell with a tab.
                (1, b'\t') => trailing_tab = trailing_tab.or(Some(line.number)),
                _ => {
                    return Err(fault(format!(
                        "column {} is empty; fill it, or end the row without a separator",
                        texts.len() + 1
                    )));
                }
            }
            count += texts.len();
            if count > most_cells {
                return Err(fault(format!(
                    "there are more cells than the limit of {most_cells}"
                )));
            }
            let mut cells = (1..).zip(texts);
            if matrix.is_labelled {
                labels.extend(cells.next().map(|(_, label)| label.to_owned()));
            }
            let row = cells.map(|(column, cell): (usize, &str)| match cell {
                "" if column == 1 && matrix.rows.is_empty() => Err(fault("column 1: the cell is empty; if the first row and column hold coordinates, write the values alone".into())),
                "" => Err(fault(format!("column {column}: the cell is empty"))),
                _ => (marks.check(cell, line.number).and_then(|()| value(cell)))
                    .map_err(|cause| fault(format!("column {column}: {cause}"))),
            });
            matrix.rows.push((line.number, row.collect::<Result<_>>()?));
            matrix
                .runs
                .extend(std::mem::take(&mut is_new_run).then_some(line.number));
        }
        if matrix.is_labelled && !names::are_counting(&labels) {
            let cause = "the rows have labels that do not count up from 0 or 1, so their order is \
                         ambiguous; write the values alone";
            return Err(sheet.fault(matrix.rows.first().map_or(1, |row| row.0), cause));
        }
        let doubt =
            "the row ends in a tab, which is ambiguous: it is not taken for an empty last column";
        matrix
            .warnings
            .extend(trailing_tab.map(|line| sheet.warning(line, doubt)));
        matrix.warnings.extend(sheet.skipping(&titles, "a title"));
        Ok(matrix)
    }

    /// A matrix without rows, with what the lines above them say.
    fn from_preamble(sheet: &Sheet<'_>) -> Result<Self> {
        let mut matrix = Self {
            rows: Vec::new(),
            names: None,
            has_header: false,
            is_labelled: false,
            runs: Vec::new(),
            warnings: Vec::new(),
        };
        let Some((first, cells)) = &sheet.first else {
            return match sheet.above.iter().find(|line| !line.is_comment()) {
                Some(line) => Err(sheet.fault(
                    line.number,
                    format!("no row of numbers follows {}", quoted(line.text)),
                )),
                None => Ok(matrix),
            };
        };
        matrix.is_labelled = first.opens_with_name() && cells.len() > 1;
        let (mut titles, mut splitters) = (Vec::new(), Splitters::default());
        for &line in sheet.above.iter().filter(|line| !line.is_comment()) {
            let splits = splitters.each(&names::as_names(line.text)).into_iter();
            let mut own = splits.filter(|(delimiter, _)| *delimiter == sheet.delimiter);
            let names = own.next().map(|(_, names)| names).unwrap_or_default();
            let has_corner =
                names.first().is_some_and(String::is_empty) || names::count_after_corner(&names);
            let is_counting = names::are_counting(&names[usize::from(has_corner)..]);
            let lacks_corner =
                names.len() + 1 == cells.len() && (is_counting || matrix.is_labelled);
            if names.len() != cells.len() && !lacks_corner {
                titles.push(line);
                continue;
            }
            (matrix.has_header, matrix.is_labelled) =
                (true, matrix.is_labelled || has_corner || lacks_corner);
            if is_counting {
                continue;
            }
            let text = quoted(line.text.trim());
            let is_name =
                |name: &String| name.contains(char::is_alphabetic) && !number::is_numeric(name);
            if !names[usize::from(has_corner)..].iter().all(is_name) {
                let cause = format!(
                    "{text} has a cell for each column, but holds neither numbers nor names"
                );
                return Err(sheet.fault(line.number, cause));
            }
            let cause = format!("{text} is skipped as the names of the columns");
            matrix.warnings.push(sheet.warning(line.number, cause));
            matrix.names = Some((line.number, names));
        }
        // Under a title, an empty row may only set it apart.
        let last = sheet
            .above
            .iter()
            .rfind(|line| !line.is_comment())
            .map_or(0, |line| line.number);
        let mut gap = sheet.lines().take(first.number).skip(last);
        if let Some(empty) = gap.find(|&line| is_empty_row(line, sheet.delimiter)) {
            if titles.last().is_none_or(|title| title.number != last) {
                return Err(sheet.fault(empty.number, EMPTY_ROW));
            }
            matrix
                .warnings
                .push(sheet.warning(empty.number, "the empty row under the title is skipped"));
        }
        matrix.warnings.extend(sheet.skipping(&titles, "a title"));
        Ok(matrix)
    }
}

const EMPTY_ROW: &str = "every cell of this row is empty; fill it, or remove the line";

fn is_empty_row(line: Line<'_>, delimiter: u8) -> bool {
    delimiter != b' ' && line::is_blank(line.text) && line.text.contains(char::from(delimiter))
}

/// A damaged row must not be mistaken for a title.
fn is_row(cells: &[impl AsRef<str>]) -> bool {
    let filled = cells.iter().filter(|cell| !cell.as_ref().is_empty());
    2 * sheet::numbers(cells) > filled.count()
}

/// Whether the first row is pandas' `,0,1,2`, or its `0,1,2` above complex numbers.
fn starts_with_column_numbers(sheet: &Sheet<'_>) -> bool {
    let Some((line, cells)) = &sheet.first else {
        return false;
    };
    let next = sheet.peek().nth(1).unwrap_or_default();
    let is_above_complex =
        || cells[0] == "0" && !next.is_empty() && next.iter().all(|cell| number::is_complex(cell));
    // As pandas prints a frame: the rows have their numbers too, but there is no corner.
    let is_printed = next.len() == cells.len() + 1 && line.text.starts_with(' ') && next[0] == "0";
    names::count_after_corner(cells)
        || (names::are_counting(cells) && (is_printed || is_above_complex()))
}
