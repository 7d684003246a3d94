//! The one reader of text: the lines above the rows, and the rows as cells.
//!
//! Tables and matrices are both read through it, by one rule: a line is understood, or refused with
//! its number and the cause, or taken in its likeliest sense with a warning.

use std::cmp::Reverse;
use std::fmt::Display;

use super::line::{self, Cells, Splitter, Splitters};
use super::number;
use crate::error::quoted;
use crate::{Error, Result};

/// The rows must start within this many lines that are not blank.
const PREAMBLE_LINES: usize = 1000;
/// Bits in all the exact numbers together, which `1e-19999` in every cell would pass.
const MAX_BITS: u64 = 1 << 32;

#[derive(Clone, Copy)]
pub struct Line<'a> {
    /// From 1.
    pub number: usize,
    pub text: &'a str,
}

impl<'a> Line<'a> {
    /// The text before any comment.
    pub fn content(self) -> &'a str {
        line::without_comment(self.text)
    }

    pub fn is_comment(self) -> bool {
        self.content().trim().is_empty()
    }

    /// Whether only the first cell is in quotation marks, as R writes the name of a row.
    pub fn opens_with_name(self) -> bool {
        let pieces: Vec<_> = self.text.trim_start().split('"').collect();
        // A decimal comma or a fraction is quoted for its own sake.
        matches!(pieces[..], ["", name, _] if !name.contains([',', '.', '/']))
    }
}

pub struct Sheet<'a> {
    text: &'a str,
    source: &'a dyn Display,
    /// The titles, comments and headers above the first row.
    pub above: Vec<Line<'a>>,
    /// The first row and its cells, if there is a row.
    pub first: Option<(Line<'a>, Vec<String>)>,
    pub delimiter: u8,
}

impl<'a> Sheet<'a> {
    /// Finds the first line that `is_row` accepts, when it is split so as to give the most numbers.
    pub fn open(
        text: &'a str,
        source: &'a dyn Display,
        longest_line: usize,
        is_row: &mut dyn FnMut(Line<'a>, &[String]) -> bool,
    ) -> Result<Self> {
        let mut sheet = Self {
            text,
            source,
            above: Vec::new(),
            first: None,
            delimiter: b',',
        };
        if let Some(long) = sheet.lines().find(|line| line.text.len() > longest_line) {
            let cause = format!("the line is longer than the limit of {longest_line} bytes");
            return Err(sheet.fault(long.number, cause));
        }
        let mut splitters = Splitters::default();
        for line in sheet.lines().filter(|line| !line::is_blank(line.text)) {
            let score = |cells: &[String]| (numbers(cells), Reverse(cells.len()));
            let (delimiter, cells) = splitters.best(line.content(), score);
            if is_row(line, &cells) {
                (sheet.first, sheet.delimiter) = (Some((line, cells)), delimiter);
                break;
            }
            if sheet.above.len() == PREAMBLE_LINES {
                let cause = format!(
                    "no row of numbers starts within the limit of {PREAMBLE_LINES} lines of titles \
                     and comments"
                );
                return Err(sheet.fault(line.number, cause));
            }
            sheet.above.push(line);
        }
        Ok(sheet)
    }

    pub fn lines(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let numbered = (1..).zip(self.text.lines());
        numbered.map(|(number, text)| Line { number, text })
    }

    /// Every line from the first row on.
    pub fn body(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        let first = self.first.as_ref().map(|(line, _)| line.number);
        self.lines()
            .skip(first.map_or(usize::MAX, |first| first - 1))
    }

    /// The cells of each row, for a look ahead.
    pub fn peek(&self) -> impl Iterator<Item = Vec<String>> + use<'a> {
        let mut splitter = Splitter::new(self.delimiter);
        let rows = self.body().filter(|line| !line::is_blank(line.content()));
        rows.map(move |line| {
            let cells = splitter.split(line.content()).map(|cells| cells.texts);
            cells.into_iter().flatten().map(String::from).collect()
        })
    }

    /// Counts the first row among the lines above, and starts from the next.
    pub fn demote_first_row(&mut self) {
        let next = (self.body().skip(1)).find(|line| !line::is_blank(line.content()));
        let next = next.zip(self.peek().nth(1));
        let first = std::mem::replace(&mut self.first, next);
        self.above.extend(first.map(|(line, _)| line));
    }

    pub fn split<'s>(&self, splitter: &'s mut Splitter, line: Line<'_>) -> Result<Cells<'s>> {
        (splitter.split(line.content()))
            .ok_or_else(|| self.fault(line.number, "a quotation mark is not closed"))
    }

    pub fn fault(&self, line: usize, cause: impl Display) -> Error {
        Error::input(self.warning(line, cause))
    }

    pub fn warning(&self, line: usize, cause: impl Display) -> String {
        format!("{}:{line}: {cause}", self.source)
    }

    /// One warning for those of `lines` that are not comments; `sense` says how they are taken.
    pub fn skipping(&self, lines: &[Line<'_>], sense: &str) -> Option<String> {
        let mut titles = lines.iter().filter(|line| !line.is_comment());
        let (first, more) = (titles.next()?, titles.count());
        let others = match more {
            0 => String::new(),
            _ => format!(" (and {more} more)"),
        };
        let title = quoted(first.text.trim());
        Some(self.warning(
            first.number,
            format!("{title}{others} is skipped as {sense}"),
        ))
    }
}

pub fn numbers(cells: &[impl AsRef<str>]) -> usize {
    let is_number = |cell: &&_| number::is_numeric(AsRef::<str>::as_ref(cell));
    cells.iter().filter(is_number).count()
}

/// Adds a number's size to a running total, which has a limit.
pub fn spend(total: &std::cell::Cell<u64>, bits: u64) -> Result<()> {
    total.set(total.get() + bits);
    match total.get() > MAX_BITS {
        true => Err(Error::input(format!(
            "the numbers take more than the limit of {} MB",
            MAX_BITS >> 23
        ))),
        false => Ok(()),
    }
}

/// The lines of the first decimal point and the first decimal comma. Where both occur, one of them
/// may be a thousands separator.
#[derive(Default)]
pub struct DecimalMarks([Option<usize>; 2]);

impl DecimalMarks {
    pub fn check(&mut self, cell: &str, line: usize) -> Result<()> {
        for (first, mark) in self.0.iter_mut().zip(['.', ',']) {
            *first = first.or_else(|| cell.contains(mark).then_some(line));
        }
        match self.0 {
            [Some(point), Some(comma)] => Err(Error::input(format!(
                "{} is ambiguous: numbers have a point on line {point} and a comma on line {comma}; \
                 use one decimal mark, and no thousands separator",
                quoted(cell)
            ))),
            _ => Ok(()),
        }
    }
}
