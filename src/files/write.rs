//! Writing a file whole or not at all.
//!
//! The result goes to a hidden draft beside the file, which takes the file's name once it is
//! complete. Where renaming would do what the shell's `>` does not (part hard links, change the
//! owner, or need a writable folder), the complete draft is copied into the file instead.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::NamedTempFile;

use super::destination::Destination;
use crate::{Error, Result};

/// The drafts that exist. Whoever holds the lock cannot be cut short by [`abandon_drafts`].
static DRAFTS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Replaces `path` by what `fill` writes, or leaves it untouched if anything fails.
///
/// A link is followed, a device or a pipe is appended to, and `-` is standard output.
pub(crate) fn write_atomic(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    // One copy of the body serves every caller's closure.
    let mut fill = Some(fill);
    write(path, &mut |out| {
        fill.take().expect("it is called once")(out)
    })
}

/// Writes to `path` atomically, or to standard output.
pub(crate) fn write_output(
    path: Option<&Path>,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    write_atomic(path.unwrap_or(Path::new("-")), fill)
}

/// Removes every draft and calls `end`, which is to end the process before another is begun.
pub(crate) fn abandon_drafts(end: impl FnOnce()) {
    let drafts = drafts();
    drafts.iter().for_each(|path| _ = fs::remove_file(path));
    end();
}

type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

fn write(path: &Path, fill: Fill<'_>) -> Result<()> {
    let written = Destination::of(path).and_then(|destination| match destination {
        Destination::StandardOutput => buffered(&mut io::stdout().lock(), fill),
        Destination::StandardError => buffered(&mut io::stderr().lock(), fill),
        Destination::Stream(path) => buffered(&mut File::options().append(true).open(path)?, fill),
        Destination::File(path, existing) => Draft::new(&path, existing.as_ref())?.complete(fill),
    });
    match written {
        Ok(()) => Ok(()),
        // A reader that stops early, such as `head`, has what it wants.
        Err(cause) if cause.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        Err(cause) if path == "-" => Err(Error::io("standard output", cause)),
        Err(cause) => Err(Error::io(path.display(), cause)),
    }
}

fn buffered(sink: &mut dyn Write, fill: Fill<'_>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    fill(&mut sink)?;
    sink.flush()
}

fn drafts() -> MutexGuard<'static, Vec<PathBuf>> {
    DRAFTS.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(super) struct Draft<'a> {
    target: &'a Path,
    file: NamedTempFile,
    /// Whether renaming leaves the target as it was in all but its contents.
    may_rename: bool,
    /// Dropped after `file`, so that a draft is on the list for as long as it exists.
    _listed: Listed,
}

struct Listed(PathBuf);

impl Drop for Listed {
    fn drop(&mut self) {
        drafts().retain(|path| *path != self.0);
    }
}

impl<'a> Draft<'a> {
    /// Fails where the shell's `>` would.
    pub fn new(target: &'a Path, existing: Option<&Metadata>) -> io::Result<Self> {
        if existing.is_some() {
            File::options().write(true).open(target)?;
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".edgewave-").suffix(".tmp");
        #[cfg(unix)]
        if existing.is_none() {
            builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        }
        let mut drafts = drafts();
        let beside = builder.tempfile_in(target.parent().unwrap_or(target));
        let (may_rename, file) = match (beside, existing) {
            (Ok(file), _) => (
                existing.is_none_or(|old| imitate(file.as_file(), old)),
                file,
            ),
            (Err(cause), Some(_)) if cause.kind() == io::ErrorKind::PermissionDenied => {
                (false, builder.tempfile()?)
            }
            // The cause alone, without the draft's name.
            (Err(cause), _) => return Err(cause.kind().into()),
        };
        drafts.push(file.path().into());
        Ok(Self {
            target,
            may_rename,
            _listed: Listed(file.path().into()),
            file,
        })
    }

    fn complete(self, fill: Fill<'_>) -> io::Result<()> {
        buffered(&mut self.file.as_file(), fill)?;
        self.file.as_file().sync_data()?;
        let mut draft = match self.may_rename {
            false => self.file,
            true => match self.file.persist(self.target) {
                Ok(_) => return Ok(()),
                // A file that is mounted by itself, as in a container, cannot be renamed over.
                Err(failure) if failure.error.kind() == io::ErrorKind::ResourceBusy => failure.file,
                Err(failure) => return Err(failure.error),
            },
        };
        let _whole = drafts();
        draft.rewind()?;
        let mut target = File::create(self.target)?;
        io::copy(&mut draft, &mut target)?;
        target.sync_data()
    }
}

/// Gives the draft the old file's owner and permissions, and tells whether it can pass for it.
fn imitate(draft: &File, old: &Metadata) -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::{MetadataExt, fchown};
        let is_alike = |own: Metadata| (own.uid(), own.gid()) == (old.uid(), old.gid());
        let is_owned = draft.metadata().is_ok_and(is_alike)
            || fchown(draft, Some(old.uid()), Some(old.gid())).is_ok();
        if old.nlink() > 1 || !is_owned {
            return false;
        }
    }
    // Some file systems have no permissions to set.
    _ = draft.set_permissions(old.permissions());
    true
}

#[cfg(test)]
mod tests {
    use super::*;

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
