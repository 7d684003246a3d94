//! The golden suite: the one that the binary carries, or one in a folder.

#[cfg(feature = "oracle")]
mod catalog;
#[cfg(feature = "oracle")]
mod generate;
#[cfg(feature = "oracle")]
mod make;
mod manifest;
mod selection;

use std::fs;
use std::path::{Path, PathBuf};

use include_dir::{Dir, include_dir};

#[cfg(feature = "oracle")]
pub use generate::generate;
pub use manifest::{Case, File, Kind};
pub use selection::Selection;

use crate::error::quoted;
use crate::table::read::MAX_BYTES;
use crate::{Error, Problem, Result, files};
use manifest::Manifest;

static EMBEDDED: Dir<'_> = include_dir!("$CARGO_MANIFEST_DIR/fixtures");

const MANIFEST: &str = "manifest.json";
/// It is written first, and marks a folder as a suite.
const SCHEMA: &str = "manifest.schema.json";
const README: &str = "README.md";
const CASES: &str = "cases";
const MANIFEST_BYTES: u64 = 16 << 20;

pub struct Suite {
    /// `None` for the one in the binary.
    folder: Option<PathBuf>,
    pub cases: Vec<Case>,
}

impl Suite {
    /// The suite in `folder`, or else the one in the binary.
    pub fn open(folder: Option<&Path>) -> Result<Self> {
        let mut suite = Self {
            folder: folder.map(Path::to_owned),
            cases: Vec::new(),
        };
        let manifest = Manifest::parse(&suite.text(MANIFEST, MANIFEST_BYTES)?);
        suite.cases = manifest
            .map_err(|error| error.at(suite.place(MANIFEST)))?
            .cases;
        Ok(suite)
    }

    pub fn case(&self, id: &str) -> Option<&Case> {
        self.cases.iter().find(|case| case.id == id)
    }

    /// The cases that a selection picks, in order: at least one.
    pub fn select(&self, selection: &Selection) -> Result<Vec<&Case>> {
        selection.pick(&self.cases, |case| case)
    }

    /// The text of a file, once its checksum is found right.
    pub fn read(&self, file: &File) -> Result<String> {
        let text = self.text(&file.path, MAX_BYTES)?;
        if manifest::sha256(&text) != file.sha256 {
            let cause =
                "the file does not match its checksum in the manifest; export the suite again";
            return Err(Error::input(cause).at(self.place(&file.path)));
        }
        Ok(text)
    }

    pub fn problem(&self, case: &Case) -> Result<Problem> {
        let file = &case.files.problem;
        self.read(file)?
            .parse()
            .map_err(|error: Error| error.at(self.place(&file.path)))
    }

    /// Writes out every file, the manifest last.
    pub fn export(&self, folder: &Path) -> Result<()> {
        claim(folder, &self.cases)?;
        for file in self.cases.iter().flat_map(|case| case.files.iter()) {
            write(&folder.join(&file.path), &self.read(file)?)?;
        }
        write(
            &folder.join(MANIFEST),
            &self.text(MANIFEST, MANIFEST_BYTES)?,
        )
    }

    fn text(&self, path: &str, max_bytes: u64) -> Result<String> {
        match &self.folder {
            Some(folder) => files::read_text(&folder.join(path), max_bytes),
            None => embedded(path),
        }
    }

    pub fn place(&self, path: &str) -> String {
        let folder = self.folder.as_deref().unwrap_or(Path::new("fixtures"));
        folder.join(path).display().to_string()
    }
}

fn embedded(path: &str) -> Result<String> {
    let missing = || {
        Error::input(format!(
            "this edgewave was built without the fixture file {}",
            quoted(path)
        ))
    };
    Ok(files::decode(
        EMBEDDED.get_file(path).ok_or_else(missing)?.contents(),
    ))
}

/// Readies a folder for these cases, unless that would overwrite a file that belongs to no suite.
fn claim(folder: &Path, cases: &[Case]) -> Result<()> {
    let paths = cases
        .iter()
        .flat_map(|case| case.files.iter())
        .map(|file| file.path.as_str());
    let mut paths = [MANIFEST, README, SCHEMA]
        .into_iter()
        .chain(paths)
        .map(|path| folder.join(path));
    let is_suite = || {
        fs::read_to_string(folder.join(SCHEMA))
            .is_ok_and(|text| text.contains("edgewave fixture manifest"))
    };
    if let Some(taken) = paths.find(|path| path.exists())
        && !is_suite()
    {
        let cause =
            "the file would be overwritten, and its folder holds no suite; choose another folder";
        return Err(Error::input(cause).at(taken.display()));
    }
    create_folder(&folder.join(CASES))?;
    [SCHEMA, README]
        .into_iter()
        .try_for_each(|name| write(&folder.join(name), &embedded(name)?))
}

fn create_folder(folder: &Path) -> Result<()> {
    fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), cause))
}

/// Leaves alone a file that already holds the text.
fn write(path: &Path, text: &str) -> Result<()> {
    if fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes()) {
        return Ok(());
    }
    files::write_atomic(path, |out| out.write_all(text.as_bytes()))
}
