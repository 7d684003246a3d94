//! Where a suite's files are kept, and writing them without harm to others.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use include_dir::{Dir, include_dir};

use super::manifest::{File, sha256};
use crate::error::quoted;
use crate::table::read::MAX_BYTES;
use crate::{Error, Result, files};

static EMBEDDED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/fixtures");

pub const MANIFEST: &str = "manifest.json";
/// It is written first, and marks a folder as a suite.
pub const SCHEMA: &str = "manifest.schema.json";
const README: &str = "README.md";
const MANIFEST_BYTES: u64 = 16 << 20;

#[derive(Clone, Debug)]
pub enum Store {
    Builtin,
    Folder(Arc<Path>),
}

impl Store {
    pub fn manifest(&self) -> Result<String> {
        self.text(MANIFEST, MANIFEST_BYTES)
    }

    /// The text of a file, once its checksum is found right.
    pub fn read(&self, file: &File) -> Result<String> {
        let text = self.text(&file.path, MAX_BYTES)?;
        if sha256(&text) != file.sha256 {
            let cause =
                "the file does not match its checksum in the manifest; export the suite again";
            return Err(Error::input(cause).at(self.place(&file.path)));
        }
        Ok(text)
    }

    /// How a message names a file.
    pub fn place(&self, path: &str) -> String {
        let folder = match self {
            Self::Builtin => Path::new("fixtures"),
            Self::Folder(folder) => folder,
        };
        folder.join(path).display().to_string()
    }

    fn text(&self, path: &str, max_bytes: u64) -> Result<String> {
        match self {
            Self::Builtin => embedded(path),
            Self::Folder(folder) => files::read_text(&folder.join(path), max_bytes),
        }
    }
}

fn embedded(path: &str) -> Result<String> {
    let text = EMBEDDED
        .get_file(path)
        .and_then(|file| file.contents_utf8());
    text.map(String::from).ok_or_else(|| {
        Error::input(format!(
            "this edgewave was built without the fixture file {}",
            quoted(path)
        ))
    })
}

/// Readies a folder for these files, unless that would overwrite one that belongs to no suite.
pub fn claim<'a>(folder: &Path, files: impl Iterator<Item = &'a File>) -> Result<()> {
    let names = [MANIFEST, README, SCHEMA].into_iter();
    let names = names.chain(files.map(|file| file.path.as_str()));
    let paths: Vec<_> = names.map(|name| folder.join(name)).collect();
    let is_suite = || {
        fs::read_to_string(folder.join(SCHEMA))
            .is_ok_and(|text| text.contains("edgewave fixture manifest"))
    };
    if let Some(taken) = paths.iter().find(|path| path.exists())
        && !is_suite()
    {
        let cause =
            "the file would be overwritten, and its folder holds no suite; choose another folder";
        return Err(Error::input(cause).at(taken.display()));
    }
    let folders: BTreeSet<_> = paths.iter().filter_map(|path| path.parent()).collect();
    folders.into_iter().try_for_each(create_folder)?;
    [SCHEMA, README]
        .into_iter()
        .try_for_each(|name| write(&folder.join(name), &embedded(name)?))
}

pub fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), cause))
}

/// Leaves alone a file that already holds the text.
pub fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    files::write_atomic(path, |out| out.write_all(text.as_bytes()))
}
