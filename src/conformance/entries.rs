//! A candidate's rows, sorted under the problem's energies.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Display;

use super::answer::{Answer, Form};
use super::grade::{Grade, Label, Listing, Value};
use super::reference::{Reference, distinct};
use super::tolerance::Tolerance;
use crate::table::read::{self, Candidate, Claim};
use crate::table::{Matrices, Square, Submission};
use crate::{Error, Exact, Mode, Result};

/// The relative error of an energy that was computed in `f64`, as by `linspace`.
const ARITHMETIC: f64 = 1e-14;

pub struct Row {
    pub out: Mode,
    pub incoming: Mode,
    /// `None` for NaN or ∞.
    pub value: Option<Value>,
}

pub struct Entries {
    /// For each of the problem's [`distinct`] energies, sorted by their modes.
    pub rows: Vec<Vec<Row>>,
    /// Rows at an energy that the problem does not have.
    elsewhere: Listing,
    /// What the reading had to assume.
    pub notes: Vec<String>,
}

impl Entries {
    /// Fails if the answer is ambiguous: an entry is given twice, or an energy could be either of two.
    ///
    /// `sizes` are those of the matrices that are asked for, and only decide between readings.
    pub fn read(answer: &Answer, energies: &[Exact], sizes: &[usize]) -> Result<Self> {
        match &answer.0 {
            Form::File { name, bytes } => match Submission::read(bytes, name, sizes)? {
                Submission::Table(candidate) => Self::sorted(candidate, name, energies),
                Submission::Matrices(matrices) => Self::labelled(matrices, name, energies),
            },
            Form::Matrices(matrices) => {
                let square = |(place, matrix): (usize, &nalgebra::DMatrix<_>)| match matrix.shape()
                {
                    (rows, columns) if rows != columns => Err(Error::input(format!(
                        "matrix {place} is {rows} × {columns}, not square"
                    ))),
                    (size, _) => {
                        let parts = |&z| Value::of(z).map(|value| value.parts);
                        let entries = matrix.transpose().iter().map(parts).collect();
                        Ok(Square { size, entries })
                    }
                };
                let matrices = Matrices {
                    matrices: (1..).zip(matrices).map(square).collect::<Result<_>>()?,
                    energies: None,
                    warnings: Vec::new(),
                };
                Self::labelled(matrices, &"the answer", energies)
            }
            _ => Err(Error::input("matrices are asked for")),
        }
    }

    /// Labels matrices by their own sizes, so that one of another size can still be diagnosed.
    fn labelled(found: Matrices, source: &dyn Display, energies: &[Exact]) -> Result<Self> {
        let (squares, mut warnings) = (found.matrices, found.warnings);
        let given = found.energies.as_deref().unwrap_or(energies);
        let counts = format!(
            "the number of matrices is {}, and that of the energies {}",
            squares.len(),
            given.len()
        );
        if squares.len() > given.len() {
            return Err(Error::input(format!("{counts}; give one for each")).at(source));
        } else if (1..given.len()).contains(&squares.len()) {
            warnings.push(format!("{counts}, so the last energies have none"));
        }
        let (values, _) = distinct(given);
        let places: HashMap<_, _> = values.iter().zip(0..).collect();
        let mut rows = Vec::new();
        for ((line, Square { size, entries }), energy) in (1..).zip(squares).zip(given) {
            let left_movers = size.div_ceil(2);
            let mode = |i: usize| match i.checked_sub(left_movers) {
                None => Mode::left(i),
                Some(i) => Mode::right(i + size % 2),
            };
            rows.extend(entries.into_iter().enumerate().map(|(k, value)| Claim {
                energy: places[energy],
                out: mode(k / size),
                incoming: mode(k % size),
                value,
                line,
            }));
        }
        Self::sorted(
            Candidate {
                energies: values,
                rows,
                warnings,
            },
            source,
            energies,
        )
    }

    fn sorted(candidate: Candidate, source: &dyn Display, energies: &[Exact]) -> Result<Self> {
        let at = |line: usize| format!("{source}:{line}");
        let (energies, copies) = distinct(energies);
        let places = identify(&candidate.energies, &energies).map_err(|(printed, error)| {
            let first = candidate.rows.iter().find(|row| row.energy == printed);
            error.at(at(first.map_or(0, |row| row.line)))
        })?;
        let mut rows: Vec<Vec<Row>> = energies.iter().map(|_| Vec::new()).collect();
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
        for rows in &mut rows {
            rows.sort_by_key(|row| (row.out, row.incoming));
        }
        let notes = candidate.warnings;
        Ok(Self {
            rows,
            elsewhere,
            notes,
        })
    }

    /// Σ weight·table, for tables with the same rows.
    pub fn combined(tables: [&Self; 3], weights: [f64; 3]) -> Self {
        let at_energy = |energy: usize| {
            let [a, b, c] = tables.map(|table| &table.rows[energy]);
            let rows = a.iter().zip(b).zip(c).map(|((a, b), c)| Row {
                value: Value::combined([&a.value, &b.value, &c.value], weights),
                ..*a
            });
            rows.collect()
        };
        Self {
            rows: (0..tables[0].rows.len()).map(at_energy).collect(),
            elsewhere: Listing::default(),
            notes: Vec::new(),
        }
    }

    pub fn grade(&self, reference: &Reference, tolerance: Tolerance) -> Grade {
        let mut grade = Grade::new(tolerance, reference.provenance.log10_doubt());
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
pub(super) fn identify(
    printed: &[Exact],
    energies: &[Exact],
) -> Result<Vec<Option<usize>>, (usize, Error)> {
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
