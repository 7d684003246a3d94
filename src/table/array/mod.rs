//! Arrays as NumPy, MATLAB and Octave save them. A file is known by its contents, not its name.

mod matlab;
mod numpy;
mod octave;
mod variable;

pub use numpy::write_npz;
pub use variable::{Variable, Workspace, listed};

use crate::{Result, files};

/// The arrays of a file, or `None` if it is in none of these formats.
pub fn read(bytes: &[u8]) -> Result<Option<Workspace>> {
    if bytes.starts_with(b"\x93NUMPY") {
        numpy::read_npy(bytes).map(Some)
    } else if bytes.starts_with(b"PK\x03\x04") {
        numpy::read_npz(bytes).map(Some)
    } else if matlab::has_header(bytes) {
        matlab::read(bytes).map(Some)
    } else if octave::has_header(bytes) {
        octave::read(&files::decode(bytes)).map(Some)
    } else {
        matlab::read_version_4(bytes)
    }
}
