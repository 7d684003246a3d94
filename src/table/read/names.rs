//! What the words of a header mean.

use super::line::Splitters;

/// Words that add nothing to a column's name, as in `Re(S)` or `real part`.
const FILLERS: [&str; 5] = ["s", "tr", "born", "psi", "part"];
/// Names of one complex column that stands for `re` and `im`.
const COMPLEX: [&str; 6] = ["value", "entry", "s", "tr", "born", "psi"];
/// What pandas, R and MATLAB call a column of row numbers.
const CORNERS: [&str; 5] = ["", "unnamed0", "index", "x", "row"];

/// The columns of one kind of table. Each has its name, then the other names that it goes by.
///
/// If the last two required are `re` and `im`, one column of complex numbers may stand for both.
pub struct Layout {
    pub columns: &'static [&'static [&'static str]],
    /// How many of them, from the first, every table has. Without a header they are in this order.
    pub required: usize,
    /// How many columns a table without a header may have.
    pub widest_bare: usize,
}

/// A line read as a header.
pub(super) struct Header {
    pub names: Vec<String>,
    /// For each column of the layout, its place among the names.
    pub places: Vec<Option<usize>>,
    /// Whether the place of `re` holds complex numbers, and `im` has none.
    pub is_complex: bool,
    /// A column that is named twice.
    pub repeated: Option<usize>,
    /// Columns whose names have a unit, or something else in brackets.
    pub qualified: Vec<usize>,
}

impl Header {
    pub fn known(&self) -> usize {
        self.places.iter().flatten().count()
    }
}

impl Layout {
    pub(super) fn name(&self, column: usize) -> &'static str {
        self.columns[column][0]
    }

    pub(super) fn usual_header(&self) -> String {
        let names: Vec<_> = (0..self.required).map(|column| self.name(column)).collect();
        names.join(",")
    }

    /// The column `re`, if a complex column may stand for it and the next.
    pub(super) fn real_part(&self) -> Option<usize> {
        let column = self.required.checked_sub(2)?;
        (self.name(column) == "re" && self.name(column + 1) == "im").then_some(column)
    }

    /// The required columns that a header does not name.
    pub(super) fn missing(&self, header: &Header) -> Vec<&'static str> {
        let required = self.required - usize::from(header.is_complex);
        let absent = (0..required).filter(|&column| header.places[column].is_none());
        absent.map(|column| self.name(column)).collect()
    }

    /// The line split so as to name the most columns.
    pub(super) fn header(&self, line: &str, splitters: &mut Splitters) -> Header {
        let score = |names: &[String]| self.understand(names.into()).known();
        self.understand(splitters.best(&as_names(line), score).1)
    }

    /// Names are matched by their letters, whatever the case, spacing or punctuation. A required
    /// column that is then left is matched by its words in any order, and lastly without its unit.
    fn understand(&self, names: Vec<String>) -> Header {
        let (mut places, mut repeated) = (vec![None; self.columns.len()], None);
        let mut qualified = Vec::new();
        let keys: [fn(&str) -> String; 3] = [letters, words, |name| words(without_unit(name))];
        for (pass, key) in keys.into_iter().enumerate() {
            let columns = if pass == 0 {
                self.columns.len()
            } else {
                self.required
            };
            let open: Vec<_> = (0..columns).filter(|&c| places[c].is_none()).collect();
            let known = open
                .iter()
                .flat_map(|&c| self.columns[c].iter().map(move |n| (key(n), c)));
            let known: Vec<_> = known.collect();
            for (place, name) in names.iter().enumerate() {
                let own = key(name);
                let found = known
                    .iter()
                    .find(|(other, _)| *other == own && !own.is_empty());
                if let Some(&(_, column)) = found.filter(|_| !places.contains(&Some(place))) {
                    repeated = repeated.or(places[column].replace(place).map(|_| column));
                    qualified.extend((pass == 2).then_some(column));
                }
            }
        }
        let free = self
            .real_part()
            .filter(|&re| places[re].or(places[re + 1]).is_none());
        let mut values =
            (0..names.len()).filter(|&place| COMPLEX.contains(&&*letters(&names[place])));
        let complex = free.zip(values.next());
        if let Some((re, place)) = complex {
            places[re] = Some(place);
            repeated = repeated.or(values.next().map(|_| re));
        }
        Header {
            names,
            places,
            is_complex: complex.is_some(),
            repeated,
            qualified,
        }
    }
}

/// A line made ready to split into names: without a comment's mark, as `numpy.savetxt` writes one,
/// and with each bracket kept whole and joined to its word, as in `V (x, y)`.
pub(super) fn as_names(line: &str) -> String {
    let line = line.trim_start_matches(['#', '%', '!', '\u{feff}', ' ']);
    let (mut names, mut inside) = (String::new(), false);
    for (at, c) in line.char_indices() {
        if "([".contains(c) && names.trim_end_matches(' ').ends_with(char::is_alphanumeric) {
            names.truncate(names.trim_end_matches(' ').len());
            inside = line[at..].chars().take(40).any(|c| ")]".contains(c));
        }
        inside &= !")]".contains(c);
        names.push(if inside && ", ".contains(c) { '_' } else { c });
    }
    names
}

fn letters(name: &str) -> String {
    let kept = name.chars().filter(|c| c.is_alphanumeric());
    kept.map(|c| c.to_ascii_lowercase()).collect()
}

/// The words that matter, sorted, so that `Level In` and `inLevel` are `in_level`.
fn words(name: &str) -> String {
    let (mut spaced, mut is_lower) = (String::new(), false);
    for c in name.chars() {
        spaced.extend((is_lower && c.is_uppercase()).then_some(' '));
        spaced.push(c.to_ascii_lowercase());
        is_lower = c.is_lowercase();
    }
    let words = spaced.split([' ', '_', '.', '(', ')', '[', ']']);
    let mut words: Vec<_> = words
        .filter(|w| !w.is_empty() && !FILLERS.contains(w))
        .collect();
    words.sort_unstable();
    words.join(" ")
}

fn without_unit(name: &str) -> &str {
    match name.ends_with([')', ']']) {
        true => name.split(['(', '[']).next().unwrap_or(name),
        false => name,
    }
}

/// The number in a label such as `3`, `V3`, `Column3` or R's `[3,]`, and the text before it.
pub(super) fn label_number(label: &str) -> Option<(&str, usize)> {
    let label = label.trim_end_matches([',', ']']);
    let stem = label.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_word = !stem.contains(|c: char| c.is_ascii_digit() || "+-.".contains(c));
    Some((stem, label[stem.len()..].parse().ok().filter(|_| is_word)?))
}

/// Whether the labels only count, from 0 or from 1.
pub(super) fn are_counting(labels: impl IntoIterator<Item = impl AsRef<str>>) -> bool {
    let mut labels = labels.into_iter();
    let first = labels.next();
    let Some((stem, from @ 0..=1)) = first.as_ref().and_then(|l| label_number(l.as_ref())) else {
        return false;
    };
    (from + 1..)
        .zip(labels)
        .all(|(n, label)| label_number(label.as_ref()) == Some((stem, n)))
}

/// Whether the names only count the columns after a first one of row numbers: `,0,1,2`.
pub(super) fn count_after_corner(names: &[String]) -> bool {
    names
        .split_first()
        .is_some_and(|(corner, rest)| CORNERS.contains(&&*letters(corner)) && are_counting(rest))
}
