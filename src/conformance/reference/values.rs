//! A reference's matrices, and those of a fixture.

use std::collections::HashMap;

use crate::conformance::grade::Value;
use crate::conformance::provenance::{Provenance, Source};
use crate::conformance::tolerance::of_modulus;
use crate::table::read;
use crate::waveguide::Spectrum;
use crate::{Error, Exact, Levels, Mode, Problem, Quantity, Result};

/// The energies without repetition, in order, and how often each is given.
pub fn distinct(energies: &[Exact]) -> (Vec<Exact>, Vec<usize>) {
    let (mut values, mut counts, mut places) = (Vec::new(), Vec::new(), HashMap::new());
    for energy in energies {
        let place = *places.entry(energy).or_insert(values.len());
        if place == values.len() {
            values.push(energy.clone());
            counts.push(0);
        }
        counts[place] += 1;
    }
    (values, counts)
}

/// The entries at one energy, row by row.
pub struct Matrix {
    pub modes: Vec<Mode>,
    pub values: Vec<Value>,
}

impl Matrix {
    pub(super) fn try_new(
        modes: Vec<Mode>,
        mut entry: impl FnMut(Mode, Mode) -> Result<[Exact; 2]>,
    ) -> Result<Self> {
        let empty = Self {
            modes,
            values: Vec::new(),
        };
        let values = empty
            .labels()
            .map(|(out, incoming)| entry(out, incoming).map(Value::from));
        Ok(Self {
            values: values.collect::<Result<_>>()?,
            ..empty
        })
    }

    pub fn labels(&self) -> impl Iterator<Item = (Mode, Mode)> {
        let row = |&out| self.modes.iter().map(move |&incoming| (out, incoming));
        self.modes.iter().flat_map(row)
    }

    pub fn place(&self, out: Mode, incoming: Mode) -> Option<usize> {
        let position = |mode| self.modes.binary_search(&mode).ok();
        Some(position(out)? * self.modes.len() + position(incoming)?)
    }
}

pub struct Reference {
    /// With its levels fixed, and each energy once.
    pub problem: Problem,
    pub quantity: Quantity,
    pub matrices: Vec<Matrix>,
    pub provenance: Provenance,
}

impl Reference {
    /// From the oracle's table of a level-N problem.
    pub fn stored(problem: &Problem, quantity: Quantity, table: &str) -> Result<Self> {
        let Levels::Fixed(levels) = problem.levels() else {
            return Err(Error::input("a fixture must fix its levels"));
        };
        let (entries, _) = read::parse(table, &"the stored table")?;
        let radii = entries
            .iter()
            .map(|entry| entry.radius.as_ref().map_or(0.0, Exact::log10));
        let log10_radius = radii.fold(f64::NEG_INFINITY, f64::max);
        let mut entries = entries.into_iter();
        let matrices = problem.energies().iter().map(|energy| {
            let modes = quantity.modes(&Spectrum::new(problem.model(), energy), levels);
            Matrix::try_new(modes, |out, incoming| {
                let entry = entries
                    .next()
                    .filter(|entry| (entry.out, entry.incoming) == (out, incoming));
                let entry = entry.ok_or_else(|| {
                    Error::input("the stored table is incomplete or out of order")
                })?;
                Ok([entry.re, entry.im])
            })
        });
        let provenance = Provenance {
            source: Source::Fixture,
            levels,
            is_physical: false,
            log10_uncertainty: of_modulus(log10_radius),
            proven: true,
            projection_effect: 0.0,
        };
        Self::new(
            problem,
            quantity,
            matrices.collect::<Result<_>>()?,
            provenance,
        )
    }

    pub(super) fn new(
        problem: &Problem,
        quantity: Quantity,
        matrices: Vec<Matrix>,
        provenance: Provenance,
    ) -> Result<Self> {
        let problem = problem
            .clone()
            .with_levels(Levels::Fixed(provenance.levels))?;
        Ok(Self {
            problem,
            quantity,
            matrices,
            provenance,
        })
    }
}
