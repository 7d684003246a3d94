//! Checking a command's outputs before it starts to compute.

use std::fs::{self, Metadata};
use std::path::{Path, PathBuf};

use super::destination::Destination;
use super::has_ending;
use super::write::Draft;
use crate::{Error, Result};

/// Endings that promise a format. Any other, such as `.txt` or `.dat`, promises nothing.
const PROMISES: &str = "csv tsv toml json jsonl yaml yml xml html npy npz mat h5 hdf5 hdf nc jld \
    jld2 rds rdata rda pkl pickle parquet feather arrow xls xlsx ods png svg pdf eps ps jpg jpeg \
    gif bmp tif tiff webp zip gz bz2 xz zst tar";

/// What an output holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Csv,
    /// A result table, or its matrices as NumPy arrays.
    Matrices,
    Problem,
    Text,
    Json,
    Xml,
    Picture,
}

impl Form {
    fn endings(self) -> &'static [&'static str] {
        match self {
            Self::Csv => &["csv"],
            Self::Matrices => &["csv", "npz"],
            Self::Problem => &["toml", "json"],
            Self::Text => &["txt"],
            Self::Json => &["json"],
            Self::Xml => &["xml"],
            Self::Picture => &["png", "svg"],
        }
    }

    fn check_ending(self, path: &Path) -> Result<()> {
        match PROMISES.split(' ').find(|ending| has_ending(path, ending)) {
            Some(promise) if !self.endings().contains(&promise) => Err(Error::input(format!(
                "the name promises the format .{promise}, which is not written here; end it in .{}",
                self.endings().join(" or .")
            ))),
            _ => Ok(()),
        }
    }
}

/// The files that a command reads and writes.
#[derive(Default)]
#[must_use]
pub(crate) struct Guard<'a> {
    /// Each with whether it is a problem file.
    inputs: Vec<(&'a Path, bool)>,
    outputs: Vec<(&'a Path, Form)>,
}

impl<'a> Guard<'a> {
    pub fn new() -> Self {
        Self::default()
    }

    /// An input that no output may replace.
    pub fn reads(mut self, path: impl Into<Option<&'a Path>>) -> Self {
        self.inputs.extend(path.into().map(|path| (path, false)));
        self
    }

    /// A problem file, which only a problem may replace.
    pub fn reads_problem(mut self, path: impl Into<Option<&'a Path>>) -> Self {
        self.inputs.extend(path.into().map(|path| (path, true)));
        self
    }

    /// An output, which is standard output unless it is named.
    pub fn writes(self, path: impl Into<Option<&'a Path>>, form: Form) -> Self {
        self.also_writes(path.into().unwrap_or(Path::new("-")), form)
    }

    /// An output that is written only if it is named.
    pub fn also_writes(mut self, path: impl Into<Option<&'a Path>>, form: Form) -> Self {
        self.outputs.extend(path.into().map(|path| (path, form)));
        self
    }

    /// Fails if an output cannot be written, is misnamed, or would destroy an input or another
    /// output, so that no long computation is lost to a typo.
    pub fn check(self) -> Result<()> {
        let mut taken: Vec<(Identity, bool)> = Vec::new();
        for &(path, form) in &self.outputs {
            let name = match path == "-" {
                true => "standard output".into(),
                false => path.display().to_string(),
            };
            let refuse = |cause: String| Err(Error::input(cause).at(&name));
            let destination = Destination::of(path).map_err(|cause| Error::io(&name, cause))?;
            let replaces = matches!(destination, Destination::File(..));
            if let Some(identity) = Identity::of_output(&destination) {
                let is_update = replaces && form == Form::Problem;
                let is_lost = |&&(input, is_problem): &&(&Path, bool)| {
                    !(is_update && is_problem)
                        && Identity::of_input(input).as_ref() == Some(&identity)
                };
                if let Some((input, _)) = self.inputs.iter().find(is_lost) {
                    return refuse(format!(
                        "this is the same file as the input {}, which the result would destroy; \
                         write it elsewhere",
                        input.display()
                    ));
                }
                // Streams may share a file, since each adds to it.
                if (taken.iter()).any(|(other, too)| *other == identity && (replaces || *too)) {
                    return refuse("two outputs name the same file; give each its own".into());
                }
                taken.push((identity, replaces));
            }
            form.check_ending(path).map_err(|error| error.at(&name))?;
            if let Destination::File(target, existing) = &destination {
                Draft::new(target, existing.as_ref()).map_err(|cause| Error::io(&name, cause))?;
            }
        }
        Ok(())
    }
}

/// What two names of one regular file share.
#[derive(PartialEq)]
enum Identity {
    #[cfg(unix)]
    Inode(u64, u64),
    Name(PathBuf),
}

impl Identity {
    fn of_input(path: &Path) -> Option<Self> {
        Self::of_name(if path == "-" {
            Path::new("/dev/stdin")
        } else {
            path
        })
    }

    fn of_output(destination: &Destination) -> Option<Self> {
        match destination {
            Destination::StandardOutput => Self::of_name(Path::new("/dev/stdout")),
            Destination::StandardError => Self::of_name(Path::new("/dev/stderr")),
            Destination::Stream(path) | Destination::File(path, Some(_)) => Self::of_name(path),
            Destination::File(path, None) => Some(Self::Name(path.clone())),
        }
    }

    fn of_name(path: &Path) -> Option<Self> {
        let _found = fs::metadata(path).ok().filter(Metadata::is_file)?;
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Some(Self::Inode(_found.dev(), _found.ino()))
        }
        #[cfg(not(unix))]
        fs::canonicalize(path).ok().map(Self::Name)
    }
}
