//! Result tables: `energy,out_level,out_dir,in_level,in_dir,re,im`, and `radius` from the oracle.
//!
//! [`Table`] reads them as people save them, and the functions here write them as the command does.
//!
//! ```
//! use edgewave::table::{self, Table};
//! use edgewave::{Problem, Quantity, Solver};
//!
//! let problem = Problem::load("examples/problems/klein-gordon.toml")?;
//! let solution = Solver::new().solve(&problem, Quantity::S)?;
//! let mut text = Vec::new();
//! table::write_csv(&mut text, solution.matrices())?;
//!
//! let table = Table::parse(&text, "the solution")?;
//! let entry = &table.entries()[1];
//! assert_eq!(entry.value(), solution.matrices()[0][(entry.out, entry.incoming)]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub(crate) mod array;
pub(crate) mod read;
mod submission;
pub(crate) mod write;

pub use array::write_npz;
pub use read::{Entry, Table};
pub(crate) use submission::{Matrices, Square, Submission};
pub use write::write_csv;
#[cfg(feature = "oracle")]
pub use write::write_proven;
