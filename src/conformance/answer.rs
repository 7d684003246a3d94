//! What a code gives, before it is read against a question.

use std::path::Path;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::table::read::MAX_BYTES;
use crate::{FieldTable, Gradient, Result, Solution, files};

/// What a code gives for a [`Question`](super::Question): matrices, derivatives, or a file's contents.
///
/// Most callers never name this type, since it converts from a `Vec` of matrices, one for each
/// energy, and from the text of a result table.
///
/// ```
/// use edgewave::conformance::{Answer, Question, Suite};
/// use edgewave::nalgebra::DMatrix;
///
/// let question = Question::of_case(Suite::builtin()?.case("free-edge")?)?;
/// assert!(question.check(vec![DMatrix::identity(1, 1)])?.passed());
/// assert!(question.check("1,0,-1,0,-1,1,0")?.passed());
/// assert!(question.check(Answer::load("fixtures/cases/free-edge.csv")?)?.passed());
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Answer(pub(super) Form);

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Form {
    File { name: String, bytes: Vec<u8> },
    Matrices(Vec<DMatrix<Complex64>>),
    Derivatives(Vec<Vec<f64>>),
    Field(Vec<Complex64>),
}

impl Answer {
    /// A square matrix for each of the problem's energies, in their order. Rows are the leaving
    /// modes and columns the arriving ones, both as [`Question::modes`](super::Question::modes)
    /// lists them.
    pub fn matrices(matrices: impl IntoIterator<Item = DMatrix<Complex64>>) -> Self {
        Self(Form::Matrices(matrices.into_iter().collect()))
    }

    /// A gradient: for each Legendre term, the derivative in each coefficient.
    pub fn derivatives(derivatives: Vec<Vec<f64>>) -> Self {
        Self(Form::Derivatives(derivatives))
    }

    /// ψ by energy, then by arriving mode as [`Question::modes`](super::Question::modes) lists them,
    /// then by point, then by component.
    pub fn field(values: impl IntoIterator<Item = Complex64>) -> Self {
        Self(Form::Field(values.into_iter().collect()))
    }

    /// A result table, or plain matrices as text, `.npy`, `.npz` or `.mat`.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read_bytes(path, MAX_BYTES)?;
        Ok(Self::from_bytes(path.display().to_string(), bytes))
    }

    /// The contents of any file that [`load`](Self::load) takes, and its name for messages.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Self {
        let (name, bytes) = (name.into(), bytes.into());
        Self(Form::File { name, bytes })
    }
}

impl From<Vec<DMatrix<Complex64>>> for Answer {
    fn from(matrices: Vec<DMatrix<Complex64>>) -> Self {
        Self::matrices(matrices)
    }
}

/// The text of a table, which is graded to every digit that it prints.
impl From<String> for Answer {
    fn from(table: String) -> Self {
        Self::from_bytes("the table", table)
    }
}

impl From<&str> for Answer {
    fn from(table: &str) -> Self {
        table.to_owned().into()
    }
}

impl From<Solution> for Answer {
    fn from(solution: Solution) -> Self {
        Self::matrices(solution.matrices().iter().map(|s| s.matrix().clone()))
    }
}

impl From<FieldTable> for Answer {
    fn from(table: FieldTable) -> Self {
        Self::field(table.waves().iter().flat_map(|wave| wave.values()).copied())
    }
}

impl From<Gradient> for Answer {
    fn from(gradient: Gradient) -> Self {
        Self::derivatives(gradient.derivatives().to_vec())
    }
}
