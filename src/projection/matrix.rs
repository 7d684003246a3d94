//! A bare matrix of numbers, as people save it.

use super::grid::{MAX_SIDE, SHAPES, finite};
use crate::error::quoted;
use crate::table::read::{dialect, number};
use crate::{Error, Result};

/// The rows of numbers below any title, all of one length. An error comes with its line.
pub fn rows(text: &str) -> Result<Vec<Vec<f64>>, (usize, Error)> {
    let numbers = |cells: &[String]| cells.iter().filter(|c| number::is_numeric(c)).count();
    let (mut rows, mut found, mut marks) = (Vec::<Vec<f64>>::new(), None, [false; 2]);
    for (place, line) in (1..).zip(text.lines()) {
        let fail = |cause| (place, Error::input(cause));
        // A spreadsheet's #DIV/0! or #N/A in the first column is no comment.
        let first = line.split([',', ';', '\t', ' ']).next().unwrap_or(line);
        let line = match first.starts_with('#') && (first.ends_with(['!', '?']) || first == "#N/A")
        {
            true => line,
            false => dialect::without_comment(line),
        };
        if dialect::is_blank(line) {
            continue;
        }
        if rows.len() > MAX_SIDE || line.len() > 64 * MAX_SIDE {
            return Err(fail(format!(
                "the grid is past the limit of {MAX_SIDE} to a side"
            )));
        }
        let delimiter = match found {
            Some(delimiter) => delimiter,
            None if !line.contains(|c: char| c.is_ascii_digit()) => continue,
            None => {
                let score = |cells: &[String]| (3 * numbers(cells)).saturating_sub(cells.len());
                let (delimiter, cells) = dialect::best_split(line, score);
                // A damaged first row must not be mistaken for a title.
                if 2 * numbers(&cells) <= cells.len() {
                    continue;
                }
                *found.insert(delimiter)
            }
        };
        let spaced = line.replace('\t', if delimiter == b' ' { " " } else { "\t" });
        let record = dialect::reader(&spaced, delimiter).into_records().next();
        let record = record.and_then(Result::ok).unwrap_or_default();
        let mut row = Vec::new();
        for (column, cell) in (1..).zip(dialect::cells(&record, delimiter)) {
            let value = match cell.parse::<f64>() {
                Ok(value) if value.abs() < 1e100 => Ok(value),
                _ if cell.is_empty() => Err(Error::input("the cell is empty")),
                _ => number::exact(cell).and_then(|value| finite(&value)),
            };
            row.push(value.map_err(|cause| fail(format!("column {column}: {cause} ({SHAPES})")))?);
            marks = [
                marks[0] || cell.contains('.'),
                marks[1] || cell.contains(','),
            ];
            if marks == [true; 2] {
                let cell = quoted(cell);
                return Err(fail(format!("{cell}: the numbers mix points and commas")));
            }
        }
        if let Some(first) = rows.first().filter(|first| first.len() != row.len()) {
            let (own, usual) = (row.len(), first.len());
            return Err(fail(format!(
                "this row has {own} cells, and the first has {usual}"
            )));
        }
        rows.push(row);
    }
    Ok(rows)
}

/// Whether a matrix is really rows of x, y and v, or has a first row that labels its columns.
pub fn holds_coordinates(rows: &[Vec<f64>], xs: &[f64]) -> bool {
    let distinct = |column: usize| {
        let mut values: Vec<_> = rows.iter().map(|row| row[column]).collect();
        values.sort_by(f64::total_cmp);
        values.dedup();
        values.len()
    };
    let (top, last) = (&rows[0], xs.len() - 1);
    let is_list =
        last == 2 && distinct(0).min(distinct(1)) > 1 && distinct(0) * distinct(1) == rows.len();
    let counts = [0, 1].map(|from| (from..).map(f64::from).zip(top).all(|(n, &v)| n == v));
    let borders = (top[1], top[last]) == (xs[0], xs[last]) && top[1..].is_sorted_by(|a, b| a < b);
    is_list || (last > 2 && *top != rows[1] && (borders || counts.contains(&true)))
}
