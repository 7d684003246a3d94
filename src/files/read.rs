//! Bytes within a limit, and text in any encoding.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

/// How the binary files that people hand over in place of text begin.
const SIGNATURES: [(&[u8], &str); 13] = [
    (
        b"PK\x03\x04",
        "a zip archive, such as a spreadsheet (.xlsx, .ods) or NumPy's .npz",
    ),
    (b"\xd0\xcf\x11\xe0", "an Excel spreadsheet (.xls)"),
    (b"\x93NUMPY", "a NumPy array (.npy)"),
    (b"\x89HDF", "an HDF5 file"),
    (b"Octave-1-", "Octave's own binary format"),
    (b"\x1f\x8b", "a gzip archive, such as R's .rds"),
    (b"\xfd7zXZ", "an xz archive"),
    (b"PAR1\x15", "a Parquet file"),
    (b"ARROW1\0", "an Arrow file"),
    (b"\x80\x04\x95", "a Python pickle"),
    (b"\x80\x05\x95", "a Python pickle"),
    (b"\x89PNG", "a PNG image"),
    (b"%PDF-", "a PDF document"),
];

/// The file's bytes, or an error if there are more than `max_bytes`.
pub(crate) fn read_bytes(path: &Path, max_bytes: u64) -> Result<Vec<u8>> {
    let failed = |cause| Error::io(path.display(), cause);
    let too_large = || {
        let limit = max_bytes >> 20;
        Error::input(format!("the file is over the limit of {limit} MB")).at(path.display())
    };
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > max_bytes {
        return Err(too_large());
    }
    // A pipe has no length, so the limit is enforced on reading too.
    let mut bytes = Vec::new();
    let count = file.take(max_bytes + 1).read_to_end(&mut bytes);
    if count.map_err(failed)? as u64 > max_bytes {
        return Err(too_large());
    }
    Ok(bytes)
}

/// The file's text, as [`text_of`] gives it.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    text_of(&read_bytes(path, max_bytes)?).map_err(|error| error.at(path.display()))
}

/// The text, as [`decode`] gives it. A binary file is refused, by its name if that is known.
pub(crate) fn text_of(bytes: &[u8]) -> Result<String> {
    let refusal = |form| Error::input(format!("this is {form}, not text; save it as text"));
    if let Some(form) = binary_form(bytes) {
        return Err(refusal(form));
    }
    let text = decode(bytes);
    match text.trim_end_matches('\0').contains('\0') {
        true => Err(refusal("a binary file")),
        false => Ok(text),
    }
}

fn binary_form(bytes: &[u8]) -> Option<&'static str> {
    let signed = SIGNATURES
        .iter()
        .find(|(start, _)| bytes.starts_with(start));
    let is_matlab = bytes.starts_with(b"MATLAB ") && bytes.contains(&0);
    (signed.map(|&(_, form)| form)).or(is_matlab.then_some("a MATLAB file"))
}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and ends every line with `\n`.
///
/// Anything else is read as Windows-1252. That guess cannot change a result: keys and numbers are
/// ASCII, on which the legacy code pages agree.
pub(crate) fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bytes) {
        (Some((marked, _)), _) => marked,
        (None, [1..=255, 0, ..]) => UTF_16LE,
        (None, [0, 1..=255, ..]) => UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => WINDOWS_1252,
    };
    let (text, _) = encoding.decode_with_bom_removal(bytes);
    if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.into_owned()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "é = 1\r\nb\r";
        let wide = |bom: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            let marked = format!("{bom}{text}");
            marked.encode_utf16().flat_map(bytes).collect()
        };
        for bytes in [
            text.as_bytes().to_vec(),
            format!("\u{feff}{text}").into_bytes(),
            b"\xe9 = 1\nb\n".to_vec(),
            wide("\u{feff}", u16::to_le_bytes),
            wide("\u{feff}", u16::to_be_bytes),
            wide("", u16::to_le_bytes),
            wide("", u16::to_be_bytes),
        ] {
            assert_eq!(decode(&bytes), "é = 1\nb\n");
        }
    }
}
