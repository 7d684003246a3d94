//! One line of text as cells.

use std::borrow::Cow;
use std::collections::VecDeque;

use super::number;

/// In order of preference. A space stands for any run of spaces and tabs.
const DELIMITERS: [u8; 5] = *b";,\t| ";

/// Whether the line has nothing but separators, as a spreadsheet's empty row does.
pub fn is_blank(line: &str) -> bool {
    (line.chars()).all(|c| c.is_whitespace() || ",;|\"\u{feff}\u{1a}\0".contains(c))
}

/// The line up to its comment, which starts with `#`, `%` or `!` at the start, or with ` # `.
///
/// A Markdown fence or rule and Excel's `sep=;` count as comments. A row that starts with a
/// spreadsheet's `#N/A` does not.
pub fn without_comment(line: &str) -> &str {
    let line = line.trim_start_matches('\u{feff}');
    let start = line.trim_start();
    let first_cell = || start.split(DELIMITERS.map(char::from)).next();
    let is_rule = || start.bytes().all(|b| b"-=:+| ".contains(&b)) && start.contains("---");
    let is_marked = start.starts_with(['#', '%', '!'])
        || start.starts_with("```")
        || (start.starts_with("sep=") && start.len() <= 5)
        || is_rule();
    if is_marked && !first_cell().is_some_and(number::is_spreadsheet_error) {
        return "";
    }
    let comment = line.contains('#').then(|| line.find(" # ")).flatten();
    &line[..comment.unwrap_or(line.len())]
}

/// A line's cells, trimmed and without their quotation marks.
pub struct Cells<'a> {
    pub texts: Vec<&'a str>,
    /// The empty cells after the last of `texts`.
    pub padding: usize,
}

/// Splits line after line at one delimiter.
pub struct Splitter {
    delimiter: u8,
    reader: csv::Reader<VecDeque<u8>>,
    record: csv::StringRecord,
}

impl Splitter {
    pub fn new(delimiter: u8) -> Self {
        let mut builder = csv::ReaderBuilder::new();
        (builder.has_headers(false).flexible(true))
            .delimiter(delimiter)
            .terminator(csv::Terminator::Any(b'\n'));
        Self {
            delimiter,
            reader: builder.from_reader(VecDeque::new()),
            record: csv::StringRecord::new(),
        }
    }

    /// `None` if a quoted cell would run on into the next line.
    pub fn split(&mut self, line: &str) -> Option<Cells<'_>> {
        let (mut line, is_spaced) = (tidy(line), self.delimiter == b' ');
        if is_spaced && line.contains(['\t', '\u{a0}']) {
            line = line.replace(['\t', '\u{a0}'], " ").into();
        }
        if line.contains('"') && has_open_quote(&line, self.delimiter) {
            return None;
        }
        self.record.clear();
        // The reader gets one whole record at a time, and so never meets the end of its input.
        if !line.is_empty() {
            let input = self.reader.get_mut();
            input.extend(line.as_bytes());
            input.push_back(b'\n');
            self.reader.read_record(&mut self.record).ok()?;
        }
        let trimmed = (self.record.iter()).map(|cell| cell.trim().trim_matches(['"', '\'']).trim());
        let mut texts = Vec::with_capacity(self.record.len());
        texts.extend(trimmed.filter(|cell| !is_spaced || !cell.is_empty()));
        let mut padding = 0;
        while texts.pop_if(|cell| cell.is_empty()).is_some() {
            padding += 1;
        }
        Some(Cells { texts, padding })
    }
}

/// Splits single lines whose delimiter is not known.
pub struct Splitters([Splitter; 5]);

impl Default for Splitters {
    fn default() -> Self {
        Self(DELIMITERS.map(Splitter::new))
    }
}

impl Splitters {
    /// Each delimiter, in order of preference, with the cells under it.
    pub fn each(&mut self, line: &str) -> Vec<(u8, Vec<String>)> {
        let split = |splitter: &mut Splitter| {
            let owned = |cells: Cells<'_>| cells.texts.into_iter().map(String::from).collect();
            // An open quotation mark is for the reader of the rows to refuse.
            let cells = (splitter.split(line).map(owned))
                .or_else(|| splitter.split(&line.replace('"', "")).map(owned));
            (splitter.delimiter, cells.unwrap_or_default())
        };
        self.0.iter_mut().map(split).collect()
    }

    /// The first delimiter under which the line scores highest, and its cells.
    pub fn best<S: Ord>(
        &mut self,
        line: &str,
        score: impl Fn(&[String]) -> S,
    ) -> (u8, Vec<String>) {
        let splits = self.each(line).into_iter().rev();
        (splits.max_by_key(|(_, cells)| score(cells))).expect("there are delimiters")
    }
}

fn has_open_quote(line: &str, delimiter: u8) -> bool {
    let (mut inside, mut may_open) = (false, true);
    for byte in line.bytes() {
        let is_mark = byte == b'"' && (inside || may_open);
        inside ^= is_mark;
        may_open = is_mark || byte == delimiter;
    }
    inside
}

/// The line without the brackets of a printed list, and with no separator inside a complex number.
fn tidy(line: &str) -> Cow<'_, str> {
    let line = line.trim_start_matches('\u{feff}');
    if !line
        .bytes()
        .any(|byte| matches!(byte, b'(' | b'[' | b'{' | b'|' | b'i' | b'j' | b'I' | b'J'))
    {
        return line.into();
    }
    let joined = join_sums(&join_pairs(line));
    unbracketed(&joined)
        .trim_start_matches('\u{feff}')
        .to_owned()
        .into()
}

/// Turns the `( 1.0 , -2.0 )` of Fortran, C++ and Octave into `(1.0-2.0i)`.
fn join_pairs(line: &str) -> String {
    let mut joined = String::with_capacity(line.len());
    for (index, piece) in line.split('(').enumerate() {
        joined.extend((index > 0).then_some('('));
        let pair = piece.split_once(')').filter(|_| index > 0);
        let pair = pair.and_then(|(inner, rest)| {
            let (re, im) = inner.split_once(',').filter(|(_, im)| !im.contains(','))?;
            let [re, im] = [re, im].map(str::trim);
            (number::is_real(re) && number::is_real(im)).then_some(([re, im], rest))
        });
        let Some((parts, rest)) = pair else {
            joined.push_str(piece);
            continue;
        };
        let [re, im] = parts.map(|part| match number::is_not_finite(part) {
            true => "nan".into(),
            false => number::plain(part),
        });
        let sign = if im.starts_with(['+', '-']) { "" } else { "+" };
        joined.extend([&re, sign, &im, "i)", rest]);
    }
    joined
}

/// Closes up Julia's `1.0 - 2.0im` and NumPy's `1.  -2.j`.
fn join_sums(line: &str) -> String {
    let is_edge = |c: char| c.is_whitespace() || ",;|\"'()[]{}".contains(c);
    let (mut joined, mut copied) = (String::with_capacity(line.len()), 0);
    for (at, sign) in line.match_indices(['+', '-']) {
        let (before, after) = (&line[..at], &line[at + 1..]);
        let (left, right) = (before.trim_end_matches(' '), after.trim_start_matches(' '));
        if left.len() == before.len() || left.len() < copied {
            continue;
        }
        let re = left.rsplit(is_edge).next().unwrap_or_default();
        let im = right.split(is_edge).next().unwrap_or_default();
        // In `-1 -2j` the whole number is a direction, and Python has left out a real part of 0.
        let is_sum = sign == "+" || right.len() < after.len() || re.contains('.');
        if is_sum && number::is_imaginary(im) && number::is_real(re) {
            joined.extend([&line[copied..left.len()], sign]);
            copied = line.len() - right.len();
        }
    }
    joined + &line[copied..]
}

/// What is inside `[[1, 2],`, `{3, 4}}`, `(5, 6, 7)` or a Markdown table's `| 8 | 9 |`.
fn unbracketed(line: &str) -> &str {
    let row = line.trim().trim_end_matches(',');
    let inner = match row.as_bytes() {
        [b'[', .., b']'] => row.trim_start_matches('[').trim_end_matches(']'),
        [b'{', .., b'}'] => row.trim_start_matches('{').trim_end_matches('}'),
        [b'|', .., b'|'] => return &row[1..row.len() - 1],
        [b'(', .., b')'] if row.contains(',') => &row[1..row.len() - 1],
        _ => return line,
    };
    // Anything else is several lists, or several complex numbers in parentheses.
    let opens_first = |mark: usize| inner[..mark].contains('(');
    match !inner.contains(['[', ']', '{', '}', ';']) && inner.find(')').is_none_or(opens_first) {
        true => inner,
        false => line,
    }
}
