//! Result tables: `energy,out_level,out_dir,in_level,in_dir,re,im`, and `radius` from the oracle.

pub(crate) mod read;
pub(crate) mod write;
