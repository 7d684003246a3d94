//! The data that a reconstruction starts from.

use std::path::Path;

use crate::table::read::{self, Entry};
use crate::{Error, Exact, Mode, Quantity, Result, Scattering};

/// Entries of Born data, of S or of S − I. Those that a [`Survey`](super::Survey) does not plan
/// are ignored.
///
/// ```
/// use edgewave::born::Data;
///
/// let data = Data::load("tests/expected/mixed.s.csv")?;
/// assert_eq!(data.count(), 116);
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Data {
    pub(super) entries: Vec<Entry>,
    /// What messages call them.
    pub(super) source: String,
    warnings: Vec<String>,
}

impl Data {
    /// Reads a result table. Its `radius` column, if it has one, enters the proven radii.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let (entries, warnings) = read::load(path)?;
        Ok(Self {
            entries,
            warnings,
            source: path.display().to_string(),
        })
    }

    /// What the reader of the table skipped or could have read otherwise, each with its place.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The entries of the `f64` solver's matrices. Fails for TR.
    pub fn of(matrices: &[Scattering]) -> Result<Self> {
        if matrices.iter().any(|m| m.quantity() == Quantity::Tr) {
            return Err(Error::input(
                "a reconstruction needs S or Born data, not TR",
            ));
        }
        let mut data = Self::empty();
        for matrix in matrices {
            data.add(matrix.energy(), matrix.modes(), |out, incoming| {
                let value = matrix[(out, incoming)];
                Ok(([value.re.try_into()?, value.im.try_into()?], None))
            })?;
        }
        Ok(data)
    }

    /// The entries of the oracle's matrices, with their radii.
    #[cfg(feature = "oracle")]
    pub fn of_proven(matrices: &[crate::Proven]) -> Result<Self> {
        let mut data = Self::empty();
        for matrix in matrices {
            data.add(matrix.energy(), matrix.modes(), |out, incoming| {
                let entry = matrix.get(out, incoming).expect("both modes are present");
                let parts = [entry.re(), entry.im()].map(Exact::clone);
                Ok((parts, Some(entry.radius().clone())))
            })?;
        }
        Ok(data)
    }

    /// The number of entries.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    fn empty() -> Self {
        Self {
            entries: Vec::new(),
            warnings: Vec::new(),
            source: "the data".into(),
        }
    }

    fn add(
        &mut self,
        energy: &Exact,
        modes: &[Mode],
        entry: impl Fn(Mode, Mode) -> Result<([Exact; 2], Option<Exact>)>,
    ) -> Result<()> {
        for &out in modes {
            for &incoming in modes {
                let ([re, im], radius) = entry(out, incoming)?;
                self.entries.push(Entry {
                    energy: energy.clone(),
                    out,
                    incoming,
                    re,
                    im,
                    radius,
                    weight: None,
                    line: self.entries.len() + 1,
                });
            }
        }
        Ok(())
    }
}
