//! A candidate's rows, sorted under the problem's energies.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use super::grade::{Grade, Label, Listing, Tolerance, Value};
use super::reference::Reference;
use crate::table::read::{self, Candidate};
use crate::{Error, Exact, Mode, Result};

/// The relative error of an energy that was computed in `f64`, as by `linspace`.
const ARITHMETIC: f64 = 1e-14;

pub struct Row {
    pub out: Mode,
    pub incoming: Mode,
    /// `None` for NaN or ∞.
    pub value: Option<Value>,
}

pub struct Answer {
    /// For each of the problem's [`distinct`] energies.
    pub rows: Vec<Vec<Row>>,
    /// Rows at an energy that the problem does not have.
    elsewhere: Listing,
}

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

impl Answer {
    /// Fails if the table is ambiguous: an entry is given twice, or an energy could be either of two.
    pub fn read(text: &str, source: &dyn Display, energies: &[Exact]) -> Result<Self> {
        let candidate = Candidate::parse(text, source)?;
        let at = |line: usize| format!("{source}:{line}");
        let (energies, copies) = distinct(energies);
        let places = identify(&candidate.energies, &energies).map_err(|(printed, error)| {
            let first = candidate.rows.iter().find(|row| row.energy == printed);
            error.at(at(first.map_or(0, |row| row.line)))
        })?;
        let mut rows: Vec<_> = energies.iter().map(|_| Vec::new()).collect();
        let (mut elsewhere, mut seen) = (Listing::default(), HashMap::new());
        for claim in candidate.rows {
            let (printed, out, incoming) =
                (&candidate.energies[claim.energy], claim.out, claim.incoming);
            let Some(place) = places[claim.energy] else {
                elsewhere.add(|| Label::entry(printed, out, incoming));
                continue;
            };
            let (first, count) = seen
                .entry((place, out, incoming))
                .or_insert((claim.line, 0));
            *count += 1;
            if *count > copies[place] {
                return Err(read::repeated(printed, out, incoming, *first).at(at(claim.line)));
            }
            rows[place].push(Row {
                out,
                incoming,
                value: claim.value.map(Value::from),
            });
        }
        Ok(Self { rows, elsewhere })
    }

    pub fn grade(&self, reference: &Reference, tolerance: Tolerance) -> Grade {
        let mut grade = Grade::new(tolerance, reference.basis.log10_uncertainty);
        grade.extra = self.elsewhere.clone();
        let energies = reference.problem.energies();
        for ((energy, matrix), rows) in energies.iter().zip(&reference.matrices).zip(&self.rows) {
            let mut given = vec![false; matrix.values.len()];
            for row in rows {
                let label = || Label::entry(energy, row.out, row.incoming);
                let Some(place) = matrix.place(row.out, row.incoming) else {
                    grade.extra.add(label);
                    continue;
                };
                given[place] = true;
                let truth = &matrix.values[place];
                match &row.value {
                    Some(value) => grade.record(value, truth, value.log10_error(truth), label),
                    None => grade.not_finite.add(label),
                }
            }
            for ((out, incoming), _) in matrix.labels().zip(given).filter(|(_, given)| !given) {
                grade.missing.add(|| Label::entry(energy, out, incoming));
            }
        }
        grade
    }

    /// How many significant digits the table prints, by the median of a sample of its numbers.
    pub fn printed_digits(&self) -> usize {
        let values = self
            .rows
            .iter()
            .flatten()
            .filter_map(|row| row.value.as_ref());
        let parts = values
            .flat_map(|value| &value.parts)
            .filter(|part| part.to_integer().is_none());
        let digits = |part: &Exact| Some((part.decimals()? as f64 + part.log10().ceil()) as usize);
        let mut counts: Vec<_> = parts.take(1000).filter_map(digits).collect();
        counts.sort_unstable();
        counts.get(counts.len() / 2).copied().unwrap_or(0)
    }
}

/// For each printed energy, the one among `energies` that it means, if any.
///
/// The most precisely printed choose first, and one that was rounded cannot mean an energy that
/// is already taken. An error comes with the index of the printed energy.
fn identify(printed: &[Exact], energies: &[Exact]) -> Result<Vec<Option<usize>>, (usize, Error)> {
    let mut order: Vec<_> = (0..energies.len()).collect();
    order.sort_by_key(|&i| &energies[i]);
    let sorted: Vec<_> = order.iter().map(|&i| &energies[i]).collect();
    let rounded: Vec<_> = sorted.iter().map(|energy| energy.to_f64()).collect();
    let within = |[low, high]: [f64; 2]| {
        rounded.partition_point(|&e| e < low)..rounded.partition_point(|&e| e <= high)
    };
    let choose =
        |i: usize, ranks: &mut dyn Iterator<Item = usize>| match (ranks.next(), ranks.next()) {
            (Some(a), Some(b)) => Err((i, ambiguous(&printed[i], sorted[a], sorted[b]))),
            (only, _) => Ok(only),
        };

    let mut ranks = Vec::new();
    for (i, energy) in printed.iter().enumerate() {
        let value = energy.to_f64();
        let reach = ARITHMETIC * value.abs();
        let near = within([value - reach, value + reach]);
        ranks.push(match sorted.binary_search(&energy) {
            Ok(rank) => Some(rank),
            Err(_) if near.len() < 2 => near.into_iter().next(),
            Err(_) => {
                let unit = Exact::scientific(1, -(energy.decimals().unwrap_or(0) as i32));
                let (low, high) = (energy - &unit, energy + &unit);
                let typed =
                    sorted.partition_point(|&e| *e <= low)..sorted.partition_point(|&e| *e < high);
                let unique = [typed, within([value; 2])]
                    .into_iter()
                    .find(|ranks| ranks.len() == 1);
                choose(i, &mut unique.unwrap_or(near))?
            }
        });
    }

    let mut free: BTreeSet<_> = (0..sorted.len()).collect();
    for rank in ranks.iter().flatten() {
        free.remove(rank);
    }
    let unplaced = (0..printed.len()).filter(|&i| ranks[i].is_none());
    let mut rough: Vec<_> = unplaced
        .map(|i| (i, read::may_stand_for(&printed[i])))
        .collect();
    rough.sort_by(|(_, a), (_, b)| (a[1] - a[0]).total_cmp(&(b[1] - b[0])));
    for (i, interval) in rough {
        ranks[i] = choose(i, &mut free.range(within(interval)).copied())?;
        if let Some(rank) = ranks[i] {
            free.remove(&rank);
        }
    }
    Ok(ranks.into_iter().map(|rank| Some(order[rank?])).collect())
}

fn ambiguous(printed: &Exact, a: &Exact, b: &Exact) -> Error {
    let [printed, a, b] = [printed, a, b].map(Exact::brief);
    Error::input(format!(
        "the energy {printed} is ambiguous: it could be {a} or {b}; print more digits"
    ))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn places(printed: &str, energies: &str) -> Option<Vec<Option<usize>>> {
        let list =
            |text: &str| -> Vec<Exact> { text.split(' ').map(|e| e.parse().unwrap()).collect() };
        identify(&list(printed), &list(energies)).ok()
    }

    #[test]
    fn rounded_energies_find_their_own() {
        for (printed, energies) in [
            ("2.429 -1.8", "17/7 -1.8"),
            ("2.428999999999999826 1.7999999523162842", "17/7 1.8"),
            ("2 2.03", "2.0004 2.0304"),
            (
                "1.414213562373094923 1.414213562373095145",
                "1.414213562373095 1.4142135623730951",
            ),
            (
                "0.33333333333333333333 0.33333333333333333433",
                "1/3 1.000000000000000003/3",
            ),
        ] {
            assert_eq!(
                places(printed, energies),
                Some(vec![Some(0), Some(1)]),
                "{printed}"
            );
        }
    }

    #[test]
    fn other_energies_find_none() {
        assert_eq!(places("1.81 2 -1.8", "1.8"), Some(vec![None; 3]));
        assert_eq!(places("1.8 1.83", "1.83"), Some(vec![None, Some(0)]));
    }

    #[test]
    fn an_energy_between_two_is_refused() {
        assert_eq!(places("1.8", "1.79 1.81"), None);
        assert_eq!(
            places("2", "1.99999999999999999999 2.00000000000000000001"),
            None
        );
    }
}
