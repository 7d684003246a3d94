//! A potential from samples on a rectangular grid.

mod arrays;
mod samples;
mod text;

use std::fmt;
use std::path::Path;

use super::source::Source;
use crate::table::array;
use crate::{Exact, Result, files};
use samples::Samples;

const MAX_BYTES: u64 = 512 << 20;

/// Samples of a potential, which is zero outside them.
///
/// ```
/// use edgewave::projection::Grid;
///
/// let grid = Grid::parse(b"y,x,v\n-1,0,1\n-1,4,2\n1,0,3\n1,4,4", "samples", None)?;
/// assert_eq!((grid.xs(), grid.ys()), (&[0.0, 4.0][..], &[-1.0, 1.0][..]));
/// assert_eq!(grid.values(), [1.0, 2.0, 3.0, 4.0]);
/// assert_eq!(grid.linear()?.at(2.0, 0.0)?, 2.5);
/// # Ok::<(), edgewave::Error>(())
/// ```
pub struct Grid {
    samples: Samples,
    warnings: Vec<String>,
}

impl Grid {
    /// Reads text, `.npy`, `.npz` or `.mat`.
    ///
    /// A matrix of values alone needs an `extent`: the ends of x, and of y, on which its outer
    /// samples lie. It has a row for each y. Rows of x, y and v need none.
    pub fn load(path: impl AsRef<Path>, extent: Option<[[Exact; 2]; 2]>) -> Result<Self> {
        let path = path.as_ref();
        Self::parse(&files::read_bytes(path, MAX_BYTES)?, path.display(), extent)
    }

    /// As [`load`](Self::load), from the contents of a file that messages call `source`.
    pub fn parse(
        bytes: &[u8],
        source: impl fmt::Display,
        extent: Option<[[Exact; 2]; 2]>,
    ) -> Result<Self> {
        let (samples, warnings) = match array::read(bytes).map_err(|error| error.at(&source))? {
            Some(workspace) => arrays::read(workspace, &source, extent.as_ref())?,
            None => {
                let text = files::text_of(bytes).map_err(|error| error.at(&source))?;
                match &extent {
                    Some(extent) => text::matrix(&text, &source, extent)?,
                    None => text::table(&text, &source)?,
                }
            }
        };
        Ok(Self { samples, warnings })
    }

    /// The rising values of x.
    pub fn xs(&self) -> &[f64] {
        &self.samples.axes[0]
    }

    /// The rising values of y.
    pub fn ys(&self) -> &[f64] {
        &self.samples.axes[1]
    }

    /// A row for each y, holding the value at each x.
    pub fn values(&self) -> &[f64] {
        &self.samples.values
    }

    /// What was skipped or could be read otherwise, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The bilinear interpolant.
    pub fn linear(self) -> Result<Source> {
        self.samples.interpolated(false)
    }

    /// The interpolant by local cubics, which suits smooth data and overshoots at jumps.
    pub fn cubic(self) -> Result<Source> {
        self.samples.interpolated(true)
    }
}

impl fmt::Debug for Grid {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Grid({} × {})", self.xs().len(), self.ys().len())
    }
}
