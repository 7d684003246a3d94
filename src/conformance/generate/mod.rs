//! Making the suite in a folder, in steps that survive a kill and that processes can share.
//!
//! A case is put together in a folder of its own under [`UNFINISHED`]. Its files move into place
//! whole, and then a record of it is left there. Whichever run finds every case done gathers the
//! records into the manifest, and clears them away.

mod catalog;
mod distance;
mod make;
mod values;

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::diagnosis::Mistake;
use super::suite::Selection;
use super::suite::manifest::{Entry, FORMAT, Manifest};
use super::suite::store::{MANIFEST, SCHEMA, Store, claim, create_folder, write};
use crate::progress::Progress;
use crate::solution::Shard;
use crate::{Error, Result};
use catalog::Recipe;

const UNFINISHED: &str = ".unfinished";
const RECORD: &str = "record.json";

/// What a run did, in cases.
pub struct Tally {
    pub made: usize,
    /// Those of its share that were already there.
    pub kept: usize,
    /// Those of other shards that the manifest waits for.
    pub awaited: usize,
}

pub fn generate(
    folder: &Path,
    selection: &Selection,
    shard: Shard,
    progress: &Progress,
) -> Result<Tally> {
    let recipes = catalog::recipes();
    let selected = (selection.clone().with_optional()).pick(&recipes, |recipe| &recipe.case)?;
    claim(
        folder,
        recipes.iter().flat_map(|recipe| recipe.case.files.iter()),
    )?;

    let share: Vec<_> = (0..)
        .zip(&selected)
        .filter(|&(i, _)| shard.is_dealt(i))
        .map(|(_, recipe)| *recipe)
        .collect();
    let before = State::read(folder);
    let missing: Vec<_> = share
        .iter()
        .filter(|recipe| before.finished(recipe).is_none())
        .collect();
    progress.begin("generating");
    missing.par_iter().with_max_len(1).try_for_each(|recipe| {
        make_in(folder, recipe).map_err(|error| error.at(&recipe.case.id))?;
        progress.advance(1.0 / missing.len() as f64);
        Ok(())
    })?;

    let after = State::read(folder);
    let awaited = selected
        .iter()
        .filter(|recipe| after.finished(recipe).is_none())
        .count();
    if awaited == 0 {
        finish(
            folder,
            recipes
                .iter()
                .filter_map(|recipe| after.finished(recipe))
                .collect(),
        )?;
    }
    Ok(Tally {
        made: missing.len(),
        kept: share.len() - missing.len(),
        awaited,
    })
}

fn workshop(folder: &Path, case: &Entry) -> PathBuf {
    folder.join(UNFINISHED).join(&case.id)
}

/// The cases that a folder claims to hold, by its records and then by its manifest.
struct State {
    store: Store,
    cases: Vec<Entry>,
}

impl State {
    /// The records are read first: another run removes them only once the manifest lists them.
    fn read(folder: &Path) -> Self {
        let workshops = fs::read_dir(folder.join(UNFINISHED))
            .into_iter()
            .flatten()
            .flatten();
        let records = workshops.filter_map(|workshop| fs::read(workshop.path().join(RECORD)).ok());
        let mut cases: Vec<Entry> = records
            .filter_map(|record| serde_json::from_slice(&record).ok())
            .collect();
        let store = Store::Folder(folder.into());
        let manifest = store.manifest().and_then(|text| Manifest::parse(&text));
        cases.extend(manifest.into_iter().flat_map(Manifest::into_entries));
        Self { store, cases }
    }

    /// The case, if it is the recipe's and its files are intact.
    fn finished(&self, recipe: &Recipe) -> Option<Entry> {
        let is_intact = |case: &Entry| case.files.iter().all(|file| self.store.read(file).is_ok());
        let is_done =
            |case: &&Entry| case.id == recipe.case.id && recipe.describes(case) && is_intact(case);
        self.cases.iter().find(is_done).cloned()
    }
}

fn make_in(folder: &Path, recipe: &Recipe) -> Result<()> {
    let (case, texts) = make::make(recipe)?;
    let workshop = workshop(folder, &case);
    create_folder(&workshop)?;
    for (file, text) in case.files.iter().zip(texts) {
        let (draft, target) = (workshop.join("draft"), folder.join(&file.path));
        write(&draft, &text)?;
        fs::rename(draft, &target).map_err(|cause| Error::io(target.display(), cause))?;
    }
    write(&workshop.join(RECORD), &json(&case))
}

fn finish(folder: &Path, cases: Vec<Entry>) -> Result<()> {
    let mistakes = Mistake::ALL
        .iter()
        .map(|mistake| (mistake.id().into(), mistake.title().into()));
    let (optional_cases, cases) = cases.into_iter().partition(Entry::is_optional);
    let manifest = Manifest {
        schema: SCHEMA.into(),
        format: FORMAT,
        mistakes: mistakes.collect(),
        cases,
        optional_cases,
    };
    write(&folder.join(MANIFEST), &json(&manifest))?;
    // Another shard may be clearing up too, and what is left over does no harm.
    for case in manifest.into_entries() {
        _ = fs::remove_dir_all(workshop(folder, &case));
    }
    _ = fs::remove_dir(folder.join(UNFINISHED));
    Ok(())
}

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("the keys are strings") + "\n"
}
