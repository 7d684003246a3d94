//! `edgewave._native`: the public Rust API in plain Python values.
//!
//! Exact numbers cross as text, and results as dicts. The classes, defaults and documentation that
//! users see are in `../edgewave`, and `_native.pyi` there declares what this module holds.

/// A dict with these keys, for a dataclass with these fields.
macro_rules! record {
    ($py:expr; $($key:ident: $value:expr),* $(,)?) => {{
        let dict = pyo3::types::PyDict::new($py);
        $(dict.set_item(stringify!($key), $value)?;)*
        dict
    }};
}

// Each module uses only those above it.
mod convert;
mod error;
mod work;

mod problem;

mod forward;
mod inverse;

mod conformance;

use std::ffi::OsString;
use std::io::Write;
use std::process::ExitCode;

use pyo3::prelude::*;

/// Runs the `edgewave` command, once in a process, and returns its exit status.
#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    let code = py.detach(|| edgewave::cli::run_with(arguments));
    // Only a Rust `main` would do this on its way out.
    _ = std::io::stdout().flush();
    (0..=u8::MAX)
        .find(|&status| ExitCode::from(status) == code)
        .unwrap_or(2)
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        command,
        conformance::{Answer, Case, Question, Report, cases, grade},
        forward::{field, prove, prove_field, solve, truncation_bound},
        inverse::{Observations, gradient, invert, read_table},
        problem::Problem,
        work::set_threads,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
