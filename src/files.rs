//! Reading text as people save it, and writing files atomically.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::Path;

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Result};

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

/// The file's text, as [`decode`] gives it.
pub(crate) fn read_text(path: &Path, max_bytes: u64) -> Result<String> {
    read_bytes(path, max_bytes).map(|bytes| decode(&bytes))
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

/// Replaces `path` by what `fill` writes, or leaves it untouched if anything fails.
pub(crate) fn write_atomic(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let attempt = || {
        // A link is followed and a device or pipe is written to, rather than replaced.
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&target).ok();
        if existing.as_ref().is_some_and(|found| !found.is_file()) {
            return buffered(File::options().write(true).open(&target)?, fill);
        }
        let draft = draft_beside(&target)?;
        if let Some(found) = existing {
            draft.as_file().set_permissions(found.permissions())?;
        }
        buffered(draft.as_file(), fill)?;
        draft.as_file().sync_data()?;
        draft.persist(&target)?;
        Ok(())
    };
    attempt().map_err(|cause| Error::io(path.display(), cause))
}

/// Fails now if `path` cannot be written, so that no long computation is lost to a typo.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let outcome = match fs::metadata(path) {
        Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        _ => draft_beside(path).map(drop),
    };
    outcome.map_err(|cause: io::Error| Error::io(path.display(), cause.kind()))
}

/// Writes to `path` atomically, or to standard output. A reader that stops early is no error.
pub(crate) fn write_output(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    match path {
        Some(path) => write_atomic(path, fill),
        None => match buffered(io::stdout().lock(), fill) {
            Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => {
                Err(Error::io("standard output", cause))
            }
            _ => Ok(()),
        },
    }
}

fn draft_beside(path: &Path) -> io::Result<tempfile::NamedTempFile> {
    let folder = path.parent().filter(|p| !p.as_os_str().is_empty());
    let mut builder = tempfile::Builder::new();
    builder.prefix(".edgewave-").suffix(".tmp");
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    builder.tempfile_in(folder.unwrap_or(Path::new(".")))
}

fn buffered(
    sink: impl Write,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    fill(&mut sink)?;
    sink.flush()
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

    #[test]
    fn a_failed_write_keeps_the_old_file_and_leaves_no_other() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("table.csv");
        write_atomic(&path, |out| out.write_all(b"old")).unwrap();
        let failure = write_atomic(&path, |out| {
            out.write_all(&[b'x'; 1 << 17])?;
            Err(io::Error::other("disk full"))
        });
        assert!(failure.unwrap_err().to_string().contains("table.csv"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
