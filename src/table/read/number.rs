//! One cell, in the spellings of C, Fortran, MATLAB and spreadsheets.

use std::borrow::Cow;

use crate::error::quoted;
use crate::{Error, Exact, Result};

/// Whether the cell is some language's word for NaN or ∞, or Fortran's overflowed field.
pub fn is_not_finite(cell: &str) -> bool {
    let word = cell.trim_start_matches(['+', '-', '−']);
    if word.starts_with(|c: char| c.is_ascii_digit()) {
        return word.starts_with("1.#");
    }
    let word = word.split('(').next().unwrap_or(word);
    let known = ["nan", "na", "inf", "infinity", "∞"];
    known.iter().any(|name| word.eq_ignore_ascii_case(name))
        || is_spreadsheet_error(word)
        || (!word.is_empty() && word.bytes().all(|b| b == b'*'))
}

/// Whether the cell is what a failed formula leaves: `#N/A`, `#DIV/0!`, `#NAME?`, `#WERT!`.
pub fn is_spreadsheet_error(cell: &str) -> bool {
    let Some(word) = cell.strip_prefix('#') else {
        return false;
    };
    let is_code = |code: &str| {
        code.starts_with(char::is_uppercase)
            && code.chars().all(|c| c.is_uppercase() || "/0".contains(c))
    };
    ["N/A", "NV"].contains(&word) || word.strip_suffix(['!', '?']).is_some_and(is_code)
}

/// Whether the cell is a number, finite or not. This tells rows from titles.
pub fn is_numeric(cell: &str) -> bool {
    is_not_finite(cell) || (!cell.ends_with(',') && plain(cell).parse::<f64>().is_ok())
}

/// The exact value of a cell. A comma in it is a decimal comma.
pub fn exact(cell: &str) -> Result<Exact> {
    let plain = plain(cell);
    plain.parse().map_err(|error| match plain {
        Cow::Borrowed(_) => error,
        Cow::Owned(_) => Error::input(format!("{} is not a number", quoted(cell))),
    })
}

/// The `f64` nearest to [`exact`], if the cell is short, plain and in the normal range. Those are
/// the cells that the standard parser is sure to judge alike.
pub fn ordinary(cell: &str) -> Option<f64> {
    let value = cell.parse::<f64>().ok();
    value.filter(|value| value.is_normal() && cell.len() <= 100)
}

/// The value of a cell that holds a whole number, such as `2` or `2.0e+00`.
pub fn whole(cell: &str) -> Option<i64> {
    (cell.parse().ok()).or_else(|| exact(cell).ok()?.to_integer())
}

/// The cell as C would write it.
fn plain(cell: &str) -> Cow<'_, str> {
    let bytes = cell.as_bytes();
    let is_plain = |(i, byte): (usize, &u8)| match byte {
        b'+' | b'-' => i == 0 || matches!(bytes[i - 1], b'e' | b'E'),
        b',' | b'd' | b'D' | b'q' | b'Q' => false,
        _ => byte.is_ascii(),
    };
    if bytes.iter().enumerate().all(is_plain) {
        return cell.into();
    }
    let respelled = cell.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        'd' | 'D' | 'q' | 'Q' => 'e',
        _ => c,
    });
    let mut text: String = respelled.collect();
    // Fortran drops the letter from an exponent of three digits: 0.5-103.
    if let Some(sign) = text.rfind(['+', '-'])
        && text.len() - sign == 4
        && text[..sign].contains('.')
        && !text.contains(['e', 'E'])
    {
        text.insert(sign, 'e');
    }
    text.into()
}
