//! The golden suite: the one that the crate carries, or one in a folder.

mod case;
mod kind;
pub(crate) mod manifest;
mod selection;
pub(crate) mod store;

use std::path::Path;

pub use case::Case;
pub use kind::Kind;
pub use selection::Selection;

use crate::{Error, Result};
use manifest::Manifest;
use store::{MANIFEST, Store};

/// Problems with the oracle's values, from the easiest to the hardest.
///
/// The suite is built into the crate, with or without the oracle.
///
/// ```
/// use edgewave::conformance::{Selection, Suite};
/// use edgewave::Solver;
///
/// let selection = Selection::new().rungs(["closed-form"]).or_scattering();
/// for case in Suite::builtin()?.select(&selection)? {
///     let solution = Solver::new().solve(&case.problem()?, case.quantity())?;
///     for (found, expected) in solution.matrices().iter().zip(case.matrices()?) {
///         assert!((found.matrix() - expected).norm() < case.tolerance());
///     }
/// }
/// # Ok::<(), edgewave::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Suite {
    store: Store,
    cases: Vec<Case>,
}

impl Suite {
    /// The suite of this release.
    pub fn builtin() -> Result<Self> {
        Self::of(Store::Builtin)
    }

    /// The suite that this or an earlier release exported to `folder`.
    ///
    /// ```
    /// use edgewave::conformance::Suite;
    ///
    /// let folder = tempfile::tempdir().unwrap();
    /// Suite::builtin()?.export(&folder)?;
    /// assert_eq!(Suite::open(&folder)?.case("barrier")?.levels(), 2);
    /// # Ok::<(), edgewave::Error>(())
    /// ```
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        Self::of(Store::Folder(folder.as_ref().into()))
    }

    fn of(store: Store) -> Result<Self> {
        let manifest = Manifest::parse(&store.manifest()?);
        let entries = manifest.map_err(|error| error.at(store.place(MANIFEST)))?;
        let cases = entries.into_entries().map(|entry| Case::new(entry, &store));
        Ok(Self {
            cases: cases.collect(),
            store,
        })
    }

    /// Every case, the [optional](Case::is_optional) ones last.
    pub fn cases(&self) -> &[Case] {
        &self.cases
    }

    /// The case with this id. It is an error if there is none.
    pub fn case(&self, id: &str) -> Result<&Case> {
        let case = self.cases.iter().find(|case| case.id() == id);
        case.ok_or_else(|| Error::input(selection::unknown_id(id)))
    }

    /// The cases that a selection picks, in order.
    ///
    /// It is an error if there are none, or if an id or a rung is unknown, so that a typo cannot
    /// pass for success.
    pub fn select(&self, selection: &Selection) -> Result<Vec<Case>> {
        let picked = selection.pick(&self.cases, Case::entry)?;
        Ok(picked.into_iter().cloned().collect())
    }

    /// Writes every file to `folder`, the manifest last. Unless the folder already holds a suite,
    /// it is an error to overwrite anything.
    pub fn export(&self, folder: impl AsRef<Path>) -> Result<()> {
        let folder = folder.as_ref();
        let files = || self.cases.iter().flat_map(|case| case.entry().files.iter());
        store::claim(folder, files())?;
        for file in files() {
            store::write(&folder.join(&file.path), &self.store.read(file)?)?;
        }
        store::write(&folder.join(MANIFEST), &self.store.manifest()?)
    }
}
