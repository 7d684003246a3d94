//! Reading text as people save it, and writing files so that nothing is lost.

mod destination;
mod guard;
mod read;
mod write;

pub(crate) use guard::{Form, Guard};
pub(crate) use read::{decode, read_bytes, read_text, text_of};
pub(crate) use write::abandon_drafts;
pub(crate) use write::{write_atomic, write_output};

use std::path::Path;

/// Whether the name ends in a point and `ending`, in any letter case.
pub(crate) fn has_ending(path: &Path, ending: &str) -> bool {
    (path.extension()).is_some_and(|own| own.eq_ignore_ascii_case(ending))
}
