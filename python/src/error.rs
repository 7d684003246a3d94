//! The library's errors as Python's exceptions.

use edgewave::ErrorKind;
use pyo3::PyErr;

pyo3::import_exception!(edgewave._errors, Error);
pyo3::import_exception!(edgewave._errors, InputError);
pyo3::import_exception!(edgewave._errors, AccuracyError);
pyo3::import_exception!(edgewave._errors, FileError);

/// Either side's error, so that `?` takes both.
pub struct Failure(PyErr);

pub type Result<T> = std::result::Result<T, Failure>;

impl From<edgewave::Error> for Failure {
    fn from(error: edgewave::Error) -> Self {
        let message = error.to_string();
        Self(match error.kind() {
            ErrorKind::Input => InputError::new_err(message),
            ErrorKind::Accuracy => AccuracyError::new_err(message),
            ErrorKind::Io => FileError::new_err(message),
            _ => Error::new_err(message),
        })
    }
}

impl From<PyErr> for Failure {
    fn from(error: PyErr) -> Self {
        Self(error)
    }
}

impl From<Failure> for PyErr {
    fn from(failure: Failure) -> Self {
        failure.0
    }
}
