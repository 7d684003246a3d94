//! One cell, as C, Fortran, MATLAB, Python, Julia, R, Mathematica and spreadsheets spell it.

use std::borrow::Cow;

use crate::error::quoted;
use crate::{Error, Exact, Result};

/// Words for NaN, ∞ and a missing value.
const NOT_FINITE: &str =
    "nan na n/a <na> inf infinity ∞ none null missing indeterminate complexinfinity";
/// What `repr` puts around a number, after any `np.` and before any size in bits.
const TYPES: [&str; 9] = [
    "float",
    "int",
    "uint",
    "complex",
    "longdouble",
    "clongdouble",
    "mpf",
    "Decimal",
    "",
];
/// The imaginary unit. Each stands before any that it ends with.
const UNITS: [&str; 9] = ["*im", "im", "*I", "*i", "*j", "i", "j", "I", "J"];

/// Whether the cell is some language's word for NaN or ∞, or Fortran's overflowed field; or a
/// complex number with such a part.
pub fn is_not_finite(cell: &str) -> bool {
    let is_word = |part: &str| {
        let word = part.trim_start_matches(['+', '-', '−']);
        if word.starts_with(|c: char| c.is_ascii_digit()) {
            return word.starts_with("1.#");
        }
        let word = word.split('(').next().unwrap_or(word);
        (NOT_FINITE.split(' ')).any(|name| word.eq_ignore_ascii_case(name))
            || is_spreadsheet_error(word)
            || (!word.is_empty() && word.bytes().all(|b| b == b'*'))
    };
    parts(cell).into_iter().any(is_word)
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

/// Whether the cell is a number: real or complex, finite or not. This tells rows from titles.
pub fn is_numeric(cell: &str) -> bool {
    parts(cell).into_iter().all(is_real)
}

/// Whether the text is one real number, finite or not.
pub fn is_real(text: &str) -> bool {
    let is_decimal = |side: &str| side.trim().parse::<f64>().is_ok();
    !is_complex(text)
        && !text.starts_with(',')
        && !text.ends_with(',')
        && (plain(text).splitn(2, '/').all(is_decimal) || is_not_finite(text))
}

/// Whether the cell is spelt with an imaginary part, be that zero.
pub fn is_complex(cell: &str) -> bool {
    without_unit(unwrapped(cell)).is_some()
}

/// Whether the text is a multiple of the imaginary unit, with no real part.
pub fn is_imaginary(text: &str) -> bool {
    without_unit(text).is_some_and(|rest| second_sign(rest).is_none() && is_real(rest))
}

/// The texts of the real and the imaginary part. One that is left out is `0`.
pub fn parts(cell: &str) -> [&str; 2] {
    let cell = unwrapped(cell);
    let Some(sum) = without_unit(cell) else {
        return [cell, "0"];
    };
    match second_sign(sum) {
        // `numpy.savetxt` with a format of one's own writes 1+-2j.
        Some(at) => [
            sum[..at].strip_suffix('+').unwrap_or(&sum[..at]),
            &sum[at..],
        ],
        None => ["0", sum],
    }
}

/// The exact value of a real cell, which may have `+0i` as every cell of a complex array has.
/// A comma in it is a decimal comma.
pub fn exact(cell: &str) -> Result<Exact> {
    let [re, im] = parts(cell);
    let read = |part: &str| {
        let plain = plain(part);
        plain.parse::<Exact>().map_err(|error| match plain {
            Cow::Borrowed(_) if part.len() == cell.len() => error,
            _ => Error::input(format!("{} is not a number", quoted(cell))),
        })
    };
    let value = read(re)?;
    match im == "0" || read(im)?.is_zero() {
        true => Ok(value),
        false => Err(Error::input(format!(
            "{} is not a real number",
            quoted(cell)
        ))),
    }
}

/// The `f64` nearest to [`exact`], if the cell is short, plain and zero or in the normal range.
/// Those are the cells that the standard parser is sure to judge alike.
pub fn ordinary(cell: &str) -> Option<f64> {
    let value = cell.parse::<f64>().ok().filter(|_| cell.len() <= 100)?;
    let is_zero = || cell.bytes().all(|byte| b"0.+-eE".contains(&byte));
    (value.is_normal() || is_zero()).then_some(value + 0.0)
}

/// The value of a cell that holds a whole number, such as `2` or `2.0e+00`.
pub fn whole(cell: &str) -> Option<i64> {
    (cell.parse().ok()).or_else(|| exact(cell).ok()?.to_integer())
}

/// The number inside `(1+0j)`, `np.float64(1.0)` or `mpf('1.0')`.
fn unwrapped(cell: &str) -> &str {
    let call = cell.strip_suffix(')').and_then(|rest| rest.split_once('('));
    let Some((name, inner)) = call else {
        return cell;
    };
    let name = name.trim_start_matches("np.").trim_start_matches("numpy.");
    let inner = inner.trim().trim_matches('\'');
    match name.trim_end_matches(|c: char| c.is_ascii_digit()) {
        // An accountant's (1.5) is negative, and 1.5(2) has an uncertainty.
        "" if !name.is_empty() || without_unit(inner).is_none() => cell,
        kind if TYPES.contains(&kind) && !inner.contains('(') => inner,
        _ => cell,
    }
}

fn without_unit(text: &str) -> Option<&str> {
    if !text.ends_with(['i', 'j', 'm', 'I', 'J']) {
        return None;
    }
    let rest = UNITS.iter().find_map(|unit| text.strip_suffix(unit))?;
    // A digit, a point, or the end of `nan` or `inf`.
    (rest.ends_with(|c: char| c.is_ascii_digit() || ".,nNf".contains(c))).then_some(rest)
}

/// Where the sign between two numbers stands: the last that is not an exponent's.
fn second_sign(sum: &str) -> Option<usize> {
    let is_between = |&at: &usize| {
        !matches!(
            sum.as_bytes()[..at],
            [] | [.., b'^']
                | [
                    ..,
                    b'0'..=b'9' | b'.',
                    b'e' | b'E' | b'd' | b'D' | b'q' | b'Q' | b'f'
                ]
        )
    };
    let signs = sum.rmatch_indices(['+', '-', '−']);
    signs.map(|(at, _)| at).find(is_between)
}

/// A real number as C would write it, or a fraction of two such.
pub fn plain(cell: &str) -> Cow<'_, str> {
    let bytes = cell.as_bytes();
    let is_plain = |(i, byte): (usize, &u8)| match byte {
        b'+' | b'-' => i == 0 || matches!(bytes[i - 1], b'e' | b'E'),
        b'f' => i == 0 || !matches!(bytes[i - 1], b'0'..=b'9' | b'.'),
        b',' | b'd' | b'D' | b'q' | b'Q' | b'*' | b'`' | b'/' => false,
        _ => byte.is_ascii(),
    };
    if bytes.iter().enumerate().all(is_plain) {
        return cell.into();
    }
    let respelled = cell.chars().map(|c| match c {
        ',' => '.',
        '−' => '-',
        'd' | 'D' | 'q' | 'Q' | 'f' => 'e',
        _ => c,
    });
    let mut text = (respelled.collect::<String>().replace("*^", "e")).replace("//", "/");
    // Mathematica marks the precision, as in 0.5`20.*^-3.
    if let Some(mark) = text.find('`') {
        let is_mark = |c: char| c.is_ascii_digit() || "`.".contains(c);
        let end = text.len() - text[mark..].trim_start_matches(is_mark).len();
        text.replace_range(mark..end, "");
    }
    // Fortran drops the letter from an exponent of three digits: 0.5-103.
    if let Some(sign) = text.rfind(['+', '-'])
        && text.len() - sign == 4
        && text[..sign].contains('.')
        && !text.contains(['e', 'E', '/'])
    {
        text.insert(sign, 'e');
    }
    // A word such as `+inf` or a plain fraction keeps its own message.
    if text == cell {
        cell.into()
    } else {
        text.into()
    }
}
