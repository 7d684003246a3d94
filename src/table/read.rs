//! Reading result tables as people save them.

use std::path::Path;

use crate::{Error, Exact, Mode, Result};

/// One row of a result table.
#[derive(Clone, Debug)]
pub struct Entry {
    pub energy: Exact,
    pub out: Mode,
    pub incoming: Mode,
    pub re: Exact,
    pub im: Exact,
    pub radius: Option<Exact>,
    pub weight: Option<f64>,
    /// Its line in the file, from 1.
    pub line: usize,
}

/// The rows of a table, in the order of the file: at least one, all finite, no two for one entry.
pub fn load(path: &Path) -> Result<Vec<Entry>> {
    Err(Error::input("the reader is not written yet").at(path.display()))
}
