//! Finding where the rows of a table start, what separates their cells and what each column is.

use super::number::{is_numeric, is_spreadsheet_error};
use crate::error::quoted;
use crate::{Error, Result};

/// In order of preference. A space stands for any run of spaces and tabs.
const DELIMITERS: [u8; 5] = *b";,\t| ";
/// The rows must start within this many lines that are not blank.
const PREAMBLE_LINES: usize = 1000;

/// The columns of one kind of table. Each has its name, then the other names that it goes by.
pub struct Layout {
    pub columns: &'static [&'static [&'static str]],
    /// How many of them, from the first, every table has. Without a header they are in this order.
    pub required: usize,
    /// How many columns a table without a header may have.
    pub widest_bare: usize,
}

impl Layout {
    /// The column that a header's cell names, whatever its case, spacing or punctuation.
    fn column(&self, cell: &str) -> Option<usize> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            let kept = name.chars().filter(|c| c.is_alphanumeric());
            kept.map(|c| c.to_ascii_lowercase())
        }
        let named = |names: &&[&str]| names.iter().any(|name| letters(name).eq(letters(cell)));
        self.columns.iter().position(named)
    }

    fn known(&self, cells: &[String]) -> usize {
        cells.iter().filter_map(|cell| self.column(cell)).count()
    }

    fn missing(&self, cells: &[String]) -> Vec<&'static str> {
        let named: Vec<_> = cells.iter().filter_map(|cell| self.column(cell)).collect();
        let absent = (0..self.required).filter(|column| !named.contains(column));
        absent.map(|column| self.columns[column][0]).collect()
    }

    /// The line's cells, read as a header; it may be a comment, as `numpy.savetxt` writes it.
    fn names(&self, line: &str) -> Vec<String> {
        let line = line.trim_start_matches(['#', '%', '!', '\u{feff}', ' ']);
        best_split(line, |cells| self.known(cells)).1
    }

    /// The line's cells, if it names every required column.
    pub fn header(&self, line: &str) -> Option<Vec<String>> {
        let cells = self.names(line);
        self.missing(&cells).is_empty().then_some(cells)
    }

    fn usual_header(&self) -> String {
        let names: Vec<_> = self.columns[..self.required].iter().map(|c| c[0]).collect();
        names.join(",")
    }
}

/// How one file is written.
pub(super) struct Dialect {
    /// The line of the first row, from 1.
    pub first_line: usize,
    pub delimiter: u8,
    pub has_header: bool,
    /// The number of cells in a row.
    pub width: usize,
    /// For each column of the layout, its place in a row.
    pub places: Vec<Option<usize>>,
    /// The header's other names.
    pub ignored: Vec<String>,
}

impl Dialect {
    /// `None` if the text has no row. An error comes with its line.
    pub fn detect(text: &str, layout: &Layout) -> Result<Option<Self>, (usize, Error)> {
        let numbers = |cells: &[String]| cells.iter().filter(|cell| is_numeric(cell)).count();
        let mut header = None;
        let (mut above, mut stray) = (None, None);
        let lines = (1..).zip(text.lines()).filter(|(_, line)| !is_blank(line));
        for (number, line) in lines.take(PREAMBLE_LINES) {
            let content = without_comment(line);
            let (delimiter, cells) = best_split(content, numbers);
            // A damaged first row must not be mistaken for a title.
            let is_row = 2 * numbers(&cells) > layout.required.max(cells.len().min(12));
            if !is_row && let Some(names) = layout.header(line) {
                (header, stray) = (Some((number, names)), None);
            } else if is_row || (header.is_some() && numbers(&cells) > 0) {
                return match header {
                    Some((at, names)) => Self::headed(layout, names).map_err(|error| (at, error)),
                    None => Self::bare(layout, (number, cells.len()), above),
                }
                .map(|dialect| {
                    Some(Self {
                        first_line: number,
                        delimiter,
                        ..dialect
                    })
                });
            } else if !content.is_empty() {
                stray = stray.or(Some((number, line)));
            }
            above = Some((number, line));
        }
        stray.map_or(Ok(None), |(number, line)| {
            let (line, usual) = (quoted(line), layout.usual_header());
            let cause = format!("no table follows {line}; expected rows of numbers for {usual}");
            Err((number, Error::input(cause)))
        })
    }

    /// Whether a header further down puts each column where this has it.
    pub fn is_described_by(&self, names: &[String], layout: &Layout) -> bool {
        Self::headed(layout, names.into())
            .is_ok_and(|other| (other.width, &other.places) == (self.width, &self.places))
    }

    fn headed(layout: &Layout, names: Vec<String>) -> Result<Self> {
        let mut places = vec![None; layout.columns.len()];
        let mut ignored = Vec::new();
        for (place, name) in names.iter().enumerate() {
            match layout.column(name) {
                Some(column) if places[column].replace(place).is_some() => {
                    let name = layout.columns[column][0];
                    return Err(Error::input(format!("two columns are named `{name}`")));
                }
                None if !name.is_empty() => ignored.push(name.clone()),
                _ => {}
            }
        }
        Ok(Self {
            first_line: 0,
            delimiter: 0,
            width: names.len(),
            has_header: true,
            places,
            ignored,
        })
    }

    fn bare(
        layout: &Layout,
        (number, width): (usize, usize),
        above: Option<(usize, &str)>,
    ) -> Result<Self, (usize, Error)> {
        let usual = layout.usual_header();
        if let Some((number, line)) = above {
            let names = layout.names(line);
            if names.len() == width
                && layout.known(&names) > 0
                && line_is_list(line, &names, layout)
            {
                let missing = layout.missing(&names).join("`, `");
                let cause =
                    format!("the header has no column `{missing}`; the columns are {usual}");
                return Err((number, Error::input(cause)));
            }
        }
        if !(layout.required..=layout.widest_bare).contains(&width) {
            let cause = format!(
                "this row has {width} cells, and no header names them; without one the columns are \
                 {usual} (decimal commas need semicolons or tabs between the cells)"
            );
            return Err((number, Error::input(cause)));
        }
        let places = (0..layout.columns.len()).map(|column| (column < width).then_some(column));
        Ok(Self {
            first_line: 0,
            delimiter: 0,
            has_header: false,
            width,
            places: places.collect(),
            ignored: Vec::new(),
        })
    }
}

/// Tells a header with a wrong name from a title that happens to hold a word such as "energy".
fn line_is_list(line: &str, names: &[String], layout: &Layout) -> bool {
    layout.known(names) > 1 || line.contains([',', ';', '\t'])
}

/// Whether the line has nothing but separators, as a spreadsheet's empty row does.
pub fn is_blank(line: &str) -> bool {
    (line.chars()).all(|c| c.is_whitespace() || ",;|\"\u{feff}\u{1a}".contains(c))
}

/// The line up to its comment, which starts with `#`, `%` or `!` at the start, or with ` # `. A
/// Markdown fence counts as one. A row that starts with a spreadsheet's `#N/A` does not.
pub fn without_comment(line: &str) -> &str {
    let start = line.trim_start();
    let first_cell = || start.split(DELIMITERS.map(char::from)).next();
    let is_marked = start.starts_with(['#', '%', '!']) || start.starts_with("```");
    if is_marked && !first_cell().is_some_and(is_spreadsheet_error) {
        return "";
    }
    let comment = line.contains('#').then(|| line.find(" # ")).flatten();
    &line[..comment.unwrap_or(line.len())]
}

/// A reader of rows; for the delimiter space, tabs must have been replaced by spaces.
pub fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = csv::ReaderBuilder::new();
    builder
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter);
    builder.from_reader(text.as_bytes())
}

/// A record's cells, trimmed, without those that only pad it.
pub fn cells(record: &csv::StringRecord, delimiter: u8) -> Vec<&str> {
    let trimmed = record
        .iter()
        .map(|cell| cell.trim().trim_matches(['"', '\'']));
    let mut cells = Vec::with_capacity(record.len());
    cells.extend(trimmed.filter(|cell| delimiter != b' ' || !cell.is_empty()));
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// The first delimiter under which the line scores highest, and its cells.
pub fn best_split(line: &str, score: impl Fn(&[String]) -> usize) -> (u8, Vec<String>) {
    let split = |delimiter| {
        let spaced = line.replace('\t', if delimiter == b' ' { " " } else { "\t" });
        let record = reader(&spaced, delimiter).into_records().next();
        let record = record.and_then(Result::ok).unwrap_or_default();
        let owned = cells(&record, delimiter).into_iter().map(String::from);
        (delimiter, owned.collect::<Vec<_>>())
    };
    let splits = DELIMITERS.into_iter().rev().map(split);
    splits
        .max_by_key(|(_, cells)| score(cells))
        .expect("there are delimiters")
}
