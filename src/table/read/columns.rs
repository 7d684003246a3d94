//! Which cell of a row holds which column.

use super::line::Splitters;
use super::names::{self, Header, Layout};
use super::number;
use super::sheet::{self, Line, Sheet};
use crate::Result;
use crate::error::quoted;

/// Bytes in a line: room for three numbers of the most digits allowed.
const MAX_LINE: usize = 1 << 17;
/// Rows that are searched for a complex cell.
const LOOK_AHEAD: usize = 10_000;

/// How one file holds the columns of a layout.
#[derive(PartialEq)]
pub(super) struct Columns {
    /// The number of cells in a row, after its label if `is_labelled`.
    pub width: usize,
    /// For each column of the layout, its place in a row.
    pub places: Vec<Option<usize>>,
    /// Whether the place of `re` holds both parts.
    pub is_complex: bool,
    /// Whether each row starts with its number, which is no part of the table.
    pub is_labelled: bool,
    pub has_header: bool,
}

impl Columns {
    /// Finds the rows and their columns, which are `None` if the text is empty.
    pub fn find<'a>(
        text: &'a str,
        source: &'a dyn std::fmt::Display,
        layout: &Layout,
        warnings: &mut Vec<String>,
    ) -> Result<(Sheet<'a>, Option<Self>)> {
        let (mut header, mut splitters) = (None, Splitters::default());
        let mut sheet = Sheet::open(text, source, MAX_LINE, &mut |line, cells| {
            // A damaged first row must not be mistaken for a title.
            let numbers = sheet::numbers(cells);
            if 2 * numbers > layout.required.max(cells.len().min(12)) {
                return true;
            }
            let own = layout.header(line.text, &mut splitters);
            if layout.missing(&own).is_empty() {
                header = Some((line, own));
                return false;
            }
            header.is_some() && numbers > 0
        })?;
        if header.is_none() && starts_with_column_numbers(&sheet) {
            sheet.demote_first_row();
        }
        let after_header = header.as_ref().map_or(0, |(line, _)| line.number);
        let unread = &sheet.above[sheet
            .above
            .partition_point(|line| line.number <= after_header)..];
        let Some((first, cells)) = &sheet.first else {
            return match unread.iter().find(|line| !line.is_comment()) {
                None => Ok((sheet, None)),
                Some(line) => {
                    let (text, usual) = (quoted(line.text), layout.usual_header());
                    let cause =
                        format!("no table follows {text}; expected rows of numbers for {usual}");
                    Err(sheet.fault(line.number, cause))
                }
            };
        };
        let columns = match &header {
            Some((line, header)) => {
                let columns = Self::headed(header, layout)
                    .map_err(|cause| sheet.fault(line.number, cause))?;
                warnings
                    .extend(remarks(header, layout).map(|text| sheet.warning(line.number, text)));
                warnings.extend(sheet.skipping(unread, "a remark on the header"));
                let is_labelled = cells.len() == columns.width + 1 && has_row_numbers(&sheet);
                Self {
                    is_labelled,
                    ..columns
                }
            }
            None => {
                let is_labelled = judge_preamble(&sheet, layout, cells.len(), warnings)?;
                Self::bare(&sheet, layout, cells.len(), is_labelled)
                    .map_err(|cause| sheet.fault(first.number, cause))?
            }
        };
        Ok((sheet, Some(columns)))
    }

    /// Whether a header further down puts each column where this has it.
    pub fn is_described_by(&self, header: &Header, layout: &Layout) -> bool {
        Self::headed(header, layout)
            .is_ok_and(|other| (other.width, &other.places) == (self.width, &self.places))
    }

    fn headed(header: &Header, layout: &Layout) -> Result<Self, String> {
        match header.repeated {
            Some(column) => Err(format!("two columns are named `{}`", layout.name(column))),
            None => Ok(Self {
                width: header.names.len(),
                places: header.places.clone(),
                is_complex: header.is_complex,
                is_labelled: false,
                has_header: true,
            }),
        }
    }

    fn bare(
        sheet: &Sheet<'_>,
        layout: &Layout,
        cells: usize,
        is_labelled: bool,
    ) -> Result<Self, String> {
        let width = cells - usize::from(is_labelled);
        let is_complex =
            layout.real_part() == width.checked_sub(1) && ends_in_complex_column(sheet);
        if is_complex || (layout.required..=layout.widest_bare).contains(&width) {
            let places = (0..layout.columns.len()).map(|column| (column < width).then_some(column));
            return Ok(Self {
                width,
                places: places.collect(),
                is_complex,
                is_labelled,
                has_header: false,
            });
        }
        let next = sheet.peek().nth(1).map_or(width, |row| row.len());
        let hint = match width {
            _ if next < width && width + next <= layout.widest_bare => {
                "; the rows seem to be wrapped over several lines, as by Fortran's `print *`, so \
                 write each on one"
            }
            _ if width > layout.widest_bare && sheet.delimiter == b',' => {
                " (decimal commas need semicolons or tabs between the cells)"
            }
            _ => "",
        };
        Err(format!(
            "this row has {width} cells, and no header names them; without one the columns are {}{hint}",
            layout.usual_header()
        ))
    }
}

/// Whether the first row is the `0,1,2,…` that pandas writes above columns without names.
fn starts_with_column_numbers(sheet: &Sheet<'_>) -> bool {
    let Some((_, cells)) = &sheet.first else {
        return false;
    };
    // Three cells that count could be a sample, but not where whole numbers are written as 1.0.
    let is_above_decimals = || {
        let next = sheet.peek().nth(1);
        cells[0] == "0" && next.is_some_and(|row| row.iter().all(|cell| cell.contains('.')))
    };
    names::count_after_corner(cells)
        || (names::are_counting(cells) && (cells.len() > 5 || is_above_decimals()))
}

/// MATLAB writes a real entry of a complex array without its `+0i`, so one such cell is enough.
fn ends_in_complex_column(sheet: &Sheet<'_>) -> bool {
    let mut rows = sheet.peek().take(LOOK_AHEAD);
    rows.any(|row| row.last().is_some_and(|cell| number::is_complex(cell)))
}

/// Whether each row starts with a label that the header leaves out, as R and pandas print it.
fn has_row_numbers(sheet: &Sheet<'_>) -> bool {
    sheet
        .first
        .as_ref()
        .is_some_and(|(line, _)| line.opens_with_name())
        || names::are_counting(
            sheet
                .peek()
                .map(|row| row.into_iter().next().unwrap_or_default()),
        )
}

/// Judges the lines above rows of `width` cells, of which none names every column. Tells whether
/// the rows start with their numbers.
fn judge_preamble(
    sheet: &Sheet<'_>,
    layout: &Layout,
    width: usize,
    warnings: &mut Vec<String>,
) -> Result<bool> {
    let (usual, mut splitters) = (layout.usual_header(), Splitters::default());
    let is_complex = layout.real_part().is_some() && ends_in_complex_column(sheet);
    let has_spare_cell = width + usize::from(is_complex) > layout.required;
    let is_named = |(line, _): &(Line<'_>, _)| line.opens_with_name();
    let mut is_labelled = has_spare_cell && sheet.first.as_ref().is_some_and(is_named);
    let mut titles = Vec::new();
    for (index, &line) in sheet.above.iter().enumerate() {
        let splits = splitters.each(&names::as_names(line.text));
        let fits = |names: &[String]| {
            names.len() == width
                || (names.len() + 1 == width && has_spare_cell && has_row_numbers(sheet))
        };
        // Under other delimiters than the rows', only a list can be a header: a title has spaces too.
        let mut lists = splits
            .iter()
            .filter(|(delimiter, _)| *delimiter != b' ' || sheet.delimiter == b' ');
        let list = lists.find(|(_, names)| fits(names)).map(|(_, names)| names);
        if let Some(names) = list.filter(|_| !line.is_comment())
            && (names::are_counting(names) || names::count_after_corner(names))
        {
            is_labelled = names.len() < width || !names::are_counting(names);
            continue;
        }
        let header = layout.header(line.text, &mut splitters);
        let is_near_miss = fits(&header.names) && header.known() > 1;
        // A comment is held to be a header only right above the rows, and with a known name in it.
        let is_commented_list =
            list.is_some() && header.known() > 0 && line.text.contains([',', ';', '\t']);
        let is_header = match line.is_comment() {
            true => index + 1 == sheet.above.len() && (is_near_miss || is_commented_list),
            false => is_near_miss || list.is_some(),
        };
        let text = quoted(line.text.trim());
        if is_header {
            let missing = layout.missing(&header).join("`, `");
            return Err(sheet.fault(line.number, format!(
                "the header {text} has no column `{missing}`; name the columns {usual} in any order, or \
                 remove the line if they stand in that one"
            )));
        }
        // One word more may introduce the names, as in `# columns: a b c`.
        let is_like_names = |(_, names): &(u8, Vec<String>)| {
            (width..=width + 1).contains(&names.len()) && sheet::numbers(names) == 0
        };
        let may_name_columns = header.known() > 1 || splits.iter().any(is_like_names);
        if line.is_comment() && may_name_columns {
            let cause =
                format!("{text} is skipped as a comment, so the columns are taken to be {usual}");
            warnings.push(sheet.warning(line.number, cause));
        }
        titles.push(line);
    }
    warnings.extend(sheet.skipping(
        &titles,
        &format!("a title, so the columns are taken to be {usual}"),
    ));
    Ok(is_labelled)
}

/// What a header has that is not used.
fn remarks<'a>(header: &'a Header, layout: &'a Layout) -> impl Iterator<Item = String> + 'a {
    let unused = (header.names.iter().enumerate())
        .filter(|(place, name)| !name.is_empty() && !header.places.contains(&Some(*place)));
    let qualified = header.qualified.iter().filter_map(|&column| {
        let name = quoted(&header.names[header.places[column]?]);
        Some(format!(
            "the column {name} is read as `{}`, with no change of units",
            layout.name(column)
        ))
    });
    (unused.map(|(_, name)| format!("the column {} is ignored", quoted(name)))).chain(qualified)
}
