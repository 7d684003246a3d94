//! Where a name leads, as it would after the shell's `>`.

use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// Links followed before the name is left to the system, which then reports the loop.
const MAX_LINKS: usize = 40;

pub(super) enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe or an open descriptor, which is appended to and never replaced.
    Stream(PathBuf),
    /// A regular file with every link resolved, and its state if it exists.
    File(PathBuf, Option<Metadata>),
}

impl Destination {
    pub fn of(name: &Path) -> io::Result<Self> {
        if name == "-" {
            return Ok(Self::StandardOutput);
        }
        if name.to_string_lossy().ends_with(std::path::is_separator) {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        // Links are followed one at a time: the last may dangle, and one that stands for a
        // descriptor leads to a file that the shell has opened already, perhaps to append.
        let mut path = name.to_owned();
        for _ in 0..MAX_LINKS {
            let Some(leaf) = path.file_name() else { break };
            let parent = path.parent().filter(|p| !p.as_os_str().is_empty());
            let folder = fs::canonicalize(parent.unwrap_or(Path::new(".")))?;
            if holds_descriptors(&folder) {
                return Ok(match leaf.to_str() {
                    Some("1") => Self::StandardOutput,
                    Some("2") => Self::StandardError,
                    _ => Self::Stream(path),
                });
            }
            path = folder.join(leaf);
            match fs::read_link(&path) {
                Ok(target) => path = folder.join(target),
                Err(_) => break,
            }
        }
        match fs::metadata(&path) {
            Ok(found) if found.is_dir() => Err(io::ErrorKind::IsADirectory.into()),
            Ok(found) if found.is_file() => Ok(Self::File(path, Some(found))),
            Ok(_) => Ok(Self::Stream(path)),
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(Self::File(path, None)),
            Err(cause) => Err(cause),
        }
    }
}

fn holds_descriptors(folder: &Path) -> bool {
    folder == "/dev/fd" || fs::canonicalize("/dev/fd").is_ok_and(|own| own == folder)
}
