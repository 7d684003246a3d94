//! One case: what it asks, and what it expects.

use std::fmt;
use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::kind::Kind;
use super::manifest::{Entry, File};
use super::store::Store;
use crate::conformance::task::Task;
use crate::table::read;
use crate::waveguide::Spectrum;
use crate::{Error, Mode, Model, Points, Problem, Quantity, Result};

/// A problem of the suite, with the oracle's values.
///
/// A case is cheap to clone. Its files are read on demand, and it is an error if one does not match
/// its checksum.
///
/// ```
/// use edgewave::conformance::Suite;
/// use edgewave::{Mode, Quantity};
///
/// let suite = Suite::builtin()?;
/// let case = suite.case("edge-phase")?;
/// assert_eq!((case.rung(), case.quantity()), ("closed-form", Quantity::S));
/// assert_eq!(case.problem()?.energies().len(), 1);
///
/// // A step of area 0.9 turns the lone edge mode by that angle.
/// assert_eq!(case.modes()?, [[Mode::left(0)]]);
/// assert!((case.matrices()?[0][(0, 0)].arg() + 0.9).abs() < 1e-15);
/// assert!(case.table()?.contains("0.62160996827066445648"));
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone)]
pub struct Case {
    entry: Arc<Entry>,
    store: Store,
}

impl Case {
    pub(super) fn new(entry: Entry, store: &Store) -> Self {
        Self {
            entry: entry.into(),
            store: store.clone(),
        }
    }

    pub(crate) fn entry(&self) -> &Entry {
        &self.entry
    }

    /// Its name, which is never given to another problem.
    pub fn id(&self) -> &str {
        &self.entry.id
    }

    /// The step of the ladder that it stands on, such as `sanity` or `coupling`.
    pub fn rung(&self) -> &str {
        &self.entry.rung
    }

    /// What it tests, in a sentence.
    pub fn description(&self) -> &str {
        &self.entry.description
    }

    /// Whether its values stand for the PDE too, and whether that is proven.
    pub fn kind(&self) -> Kind {
        self.entry.kind()
    }

    /// What is asked for.
    pub fn task(&self) -> Task {
        self.entry.quantity
    }

    /// The matrix that is asked for, or that a gradient's data observe. For a field it is S.
    pub fn quantity(&self) -> Quantity {
        self.entry.matrix
    }

    /// The problem's model.
    pub fn model(&self) -> Model {
        self.entry.model
    }

    /// The problem's level N.
    pub fn levels(&self) -> usize {
        self.entry.levels
    }

    /// The decimals of the expected values.
    pub fn digits(&self) -> usize {
        self.entry.digits
    }

    /// Whether those decimals are proven for the level-N problem. Only the gradients of a suite
    /// from an earlier release are not.
    pub fn is_proven(&self) -> bool {
        self.entry.proven
    }

    /// Whether it has formula terms or asks for a field. A [`Selection`](super::Selection) picks
    /// such a case only if it asks for it.
    pub fn is_optional(&self) -> bool {
        self.entry.is_optional()
    }

    /// The largest error that passes, which a sound `f64` code can meet.
    pub fn tolerance(&self) -> f64 {
        self.entry.tolerance
    }

    /// The names of the mistakes that would fail it.
    pub fn catches(&self) -> &[String] {
        &self.entry.catches
    }

    /// For a converged case, an estimate of the largest distance of a value from the PDE's.
    pub fn truncation_estimate(&self) -> Option<f64> {
        self.entry.truncation_estimate
    }

    /// For a physical case, a proven bound on the distance of each level-N value from the PDE's.
    pub fn truncation_bound(&self) -> Option<f64> {
        self.entry.truncation_bound
    }

    /// The problem, with its levels fixed.
    pub fn problem(&self) -> Result<Problem> {
        let problem = self.read(&self.entry.files.problem)?.parse();
        problem.map_err(|error: Error| error.at(self.place("toml")))
    }

    /// For each energy, the labels of the rows and columns; for a field, the arriving modes.
    pub fn modes(&self) -> Result<Vec<Vec<Mode>>> {
        let modes = |energy| {
            let spectrum = Spectrum::new(self.model(), energy);
            self.quantity().modes(&spectrum, self.levels())
        };
        Ok(self.problem()?.energies().iter().map(modes).collect())
    }

    /// For each energy, the expected matrix rounded to `f64`. It is an error if the
    /// [task](Self::task) is no matrix.
    pub fn matrices(&self) -> Result<Vec<DMatrix<Complex64>>> {
        if self.task().matrix().is_none() {
            let cause = format!("the case asks for a {}, not a matrix", self.task());
            return Err(Error::input(cause).at(self.id()));
        }
        let place = self.place("csv");
        let mut entries = read::parse(&self.table()?, &place)?.0.into_iter();
        let mut value = |label| match entries.next() {
            Some(entry) if (entry.out, entry.incoming) == label => {
                Ok(Complex64::new(entry.re.to_f64(), entry.im.to_f64()))
            }
            _ => Err(Error::input("the table is incomplete or out of order").at(&place)),
        };
        let matrix = |modes: Vec<Mode>| {
            let row = |&out| modes.iter().map(move |&incoming| (out, incoming));
            let values = modes.iter().flat_map(row).map(&mut value);
            let values: Vec<_> = values.collect::<Result<_>>()?;
            Ok(DMatrix::from_row_slice(modes.len(), modes.len(), &values))
        };
        self.modes()?.into_iter().map(matrix).collect()
    }

    /// The expected values with all their decimals, as the text of a table.
    pub fn table(&self) -> Result<String> {
        self.read(&self.entry.files.expected)
    }

    /// For a gradient, the table of observations and their weights.
    pub fn observations(&self) -> Result<Option<String>> {
        let file = self.entry.files.data.as_ref();
        file.map(|file| self.read(file)).transpose()
    }

    /// For a field, the points at which it is asked for.
    pub fn points(&self) -> Result<Option<Points>> {
        let points = |file| Points::read(&self.read(file)?, &self.place("points.csv"));
        self.entry.files.points.as_ref().map(points).transpose()
    }

    /// The files that a code is handed, by their endings.
    pub(crate) fn inputs(&self) -> Result<Vec<(&'static str, String)>> {
        let inputs = self.entry.files.inputs();
        (inputs.map(|(ending, file)| Ok((ending, self.read(file)?)))).collect()
    }

    /// How a message names the file with this ending: an input, or else the expected table.
    pub(crate) fn place(&self, ending: &str) -> String {
        let files = &self.entry.files;
        let input = files.inputs().find(|(other, _)| *other == ending);
        let file = input.map_or(&files.expected, |(_, file)| file);
        self.store.place(&file.path)
    }

    fn read(&self, file: &File) -> Result<String> {
        self.store.read(file)
    }
}

impl fmt::Debug for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Case").field(&self.id()).finish()
    }
}
