//! A code's values of ψ, sorted under the question's energies and points.

use std::collections::HashMap;
use std::fmt::Display;

use num_complex::Complex64;

use crate::conformance::answer::{Answer, Form};
use crate::conformance::entries::identify;
use crate::conformance::grade::{Label, Listing, Value};
use crate::table::read::{self, Layout, rows};
use crate::{Error, Exact, Mode, Points, Problem, Result, files};

const LAYOUT: Layout = Layout {
    columns: &[
        &["energy", "e"],
        &["in_level", "incoming_level"],
        &["in_dir", "in_direction", "incoming_direction"],
        &["x"],
        &["y"],
        &["component"],
        &["re", "real"],
        &["im", "imag", "imaginary"],
        &["radius"],
    ],
    required: 8,
    widest_bare: 9,
};
const IN: usize = 1;
const COMPONENT: usize = 5;
const RE: usize = 6;
/// The columns that say where a row stands, and their names.
const PLACES: [(usize, &str); 3] = [(0, "energy"), (3, "x"), (4, "y")];

/// Which value of a field. Energies and points are those of the [`Sites`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key {
    pub energy: usize,
    pub arriving: Mode,
    pub point: usize,
    pub component: usize,
}

/// Things without repetition, in order of appearance.
struct Distinct<T> {
    items: Vec<T>,
    indices: HashMap<T, usize>,
    /// For each thing that was added, its index.
    order: Vec<usize>,
}

impl<T: Clone + Eq + std::hash::Hash> FromIterator<T> for Distinct<T> {
    fn from_iter<I: IntoIterator<Item = T>>(given: I) -> Self {
        let (mut items, mut indices) = (Vec::new(), HashMap::new());
        let index = |item| {
            *indices.entry(item).or_insert_with_key(|new: &T| {
                items.push(new.clone());
                items.len() - 1
            })
        };
        let order = given.into_iter().map(index).collect();
        Self {
            items,
            indices,
            order,
        }
    }
}

impl<T> Distinct<T> {
    /// How often each was given.
    fn copies(&self) -> Vec<usize> {
        let mut copies = vec![0; self.items.len()];
        self.order.iter().for_each(|&index| copies[index] += 1);
        copies
    }
}

/// The energies and the points of a question, each once.
pub struct Sites {
    energies: Distinct<Exact>,
    points: Distinct<[Exact; 2]>,
    pub(super) components: usize,
}

impl Sites {
    pub fn new(problem: &Problem, points: &Points) -> Self {
        Self {
            energies: problem.energies().iter().cloned().collect(),
            points: points.as_slice().iter().cloned().collect(),
            components: problem.model().field_components(),
        }
    }

    pub(super) fn energies(&self) -> &[Exact] {
        &self.energies.items
    }

    pub(super) fn points(&self) -> &[[Exact; 2]] {
        &self.points.items
    }

    pub(super) fn label(&self, key: Key) -> Label {
        let [x, y] = &self.points()[key.point];
        label(
            [&self.energies()[key.energy], x, y],
            key.arriving,
            key.component,
        )
    }

    /// The rows of a table in their usual order, given the arriving modes at each energy as asked.
    fn keys(&self, modes: &[Vec<Mode>]) -> Vec<Key> {
        let mut keys = Vec::new();
        for (&energy, modes) in self.energies.order.iter().zip(modes) {
            for &arriving in modes {
                for &point in &self.points.order {
                    let key = |component| Key {
                        energy,
                        arriving,
                        point,
                        component,
                    };
                    keys.extend((0..self.components).map(key));
                }
            }
        }
        keys
    }
}

fn label([energy, x, y]: [&Exact; 3], arriving: Mode, component: usize) -> Label {
    Label::Point {
        energy: energy.brief(),
        in_level: arriving.level,
        in_dir: arriving.direction.sign(),
        x: x.brief(),
        y: y.brief(),
        component,
    }
}

/// A table of ψ that could be read.
#[derive(Default)]
pub struct Samples {
    /// In the order of their keys, with `None` for NaN or ∞.
    pub(super) rows: Vec<(Key, Option<Value>)>,
    /// Rows at an energy or a point that is not asked for.
    pub(super) elsewhere: Listing,
    pub notes: Vec<String>,
}

impl Samples {
    /// `modes` are those that arrive at each of the problem's energies.
    pub fn read(answer: &Answer, sites: &Sites, modes: &[Vec<Mode>]) -> Result<Self> {
        let mut samples = match &answer.0 {
            Form::File { name, bytes } => {
                let text = files::text_of(bytes).map_err(|error| error.at(name))?;
                Self::parse(&text, name, sites)?
            }
            Form::Field(values) => Self::in_order(values, sites.keys(modes))?,
            _ => return Err(Error::input("a field is asked for")),
        };
        samples.rows.sort_by_key(|(key, _)| *key);
        Ok(samples)
    }

    fn in_order(values: &[Complex64], keys: Vec<Key>) -> Result<Self> {
        if values.len() != keys.len() {
            return Err(Error::input(format!(
                "there are {} values, but the energies, arriving modes, points and components make {}",
                values.len(),
                keys.len()
            )));
        }
        let values = values.iter().map(|&value| Value::of(value));
        Ok(Self {
            rows: keys.into_iter().zip(values).collect(),
            ..Self::default()
        })
    }

    /// Fails if the table is ambiguous: a value is given twice, or a label could mean either of two.
    pub(super) fn parse(text: &str, source: &dyn Display, sites: &Sites) -> Result<Self> {
        let (mut claims, mut printed) = (Vec::new(), [const { Vec::new() }; 3]);
        let notes = rows::for_each(text, source, &LAYOUT, |row| {
            for (list, (column, _)) in printed.iter_mut().zip(PLACES) {
                list.push(row.exact(column)?);
            }
            let parts = row.finite(RE)?.zip(row.finite(RE + 1)?);
            let value = parts.map(|(re, im)| Value::from([re, im]));
            claims.push((row.line, read::mode(row, IN)?, row.index(COMPONENT)?, value));
            Ok(())
        })?;
        let at = |line: usize| format!("{source}:{line}");

        let printed = printed.map(Distinct::from_iter);
        let [xs, ys] = [0, 1].map(|axis| {
            Distinct::from_iter(sites.points().iter().map(|point| point[axis].clone())).items
        });
        let (asked, mut meanings) = ([sites.energies(), &xs, &ys], Vec::new());
        for ((printed, asked), (_, name)) in printed.iter().zip(asked).zip(PLACES) {
            meanings.push(identify(&printed.items, asked).map_err(|(index, _)| {
                let row = printed.order.iter().position(|&other| other == index);
                let cause = format!(
                    "{name} = {} could be either of two that are asked for; print more digits",
                    printed.items[index].brief()
                );
                Error::input(cause).at(at(claims[row.unwrap_or(0)].0))
            })?);
        }

        let copies = [sites.energies.copies(), sites.points.copies()];
        let (mut samples, mut seen) = (
            Self {
                notes,
                ..Self::default()
            },
            HashMap::new(),
        );
        for (row, (line, arriving, component, value)) in claims.into_iter().enumerate() {
            let [energy, x, y] = [0, 1, 2].map(|i| meanings[i][printed[i].order[row]]);
            let point = (x.zip(y))
                .and_then(|(x, y)| sites.points.indices.get(&[xs[x].clone(), ys[y].clone()]));
            let Some((energy, &point)) = energy.zip(point) else {
                let place = printed.each_ref().map(|list| &list.items[list.order[row]]);
                samples.elsewhere.add(|| label(place, arriving, component));
                continue;
            };
            let key = Key {
                energy,
                arriving,
                point,
                component,
            };
            let (first, count) = seen.entry(key).or_insert((line, 0));
            *count += 1;
            if *count > copies[0][energy] * copies[1][point] {
                let label = sites.label(key);
                let cause = format!("{label} is also on line {first}, so the table is ambiguous");
                return Err(Error::input(cause).at(at(line)));
            }
            samples.rows.push((key, value));
        }
        Ok(samples)
    }

    /// Σ weight·table, for tables with the same rows.
    pub fn combined(tables: [&Self; 3], weights: [f64; 3]) -> Self {
        let [a, b, c] = tables.map(|table| &table.rows);
        let rows = (a.iter().zip(b).zip(c))
            .map(|((a, b), c)| (a.0, Value::combined([&a.1, &b.1, &c.1], weights)));
        Self {
            rows: rows.collect(),
            ..Self::default()
        }
    }
}
