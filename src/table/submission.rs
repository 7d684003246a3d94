//! What another code hands in to be graded: a table, or a plain matrix for each energy.

use std::cell::Cell;
use std::fmt::Display;

use super::array::{self, Variable, Workspace};
use super::read::matrix::Matrix;
use super::read::rows::MAX_ROWS;
use super::read::{Candidate, number, sheet};
use crate::{Error, Exact, Result, files};

const ENERGIES: [&str; 4] = ["energies", "energy", "e", "es"];
/// Names that mark the matrices among other variables, with or without a number after them.
const RESULTS: [&str; 4] = ["s", "tr", "born", "arr"];

#[derive(Debug)]
pub enum Submission {
    Table(Candidate),
    Matrices(Matrices),
}

/// Square matrices, in the order of the file. Their number and sizes may not be the problem's.
#[derive(Debug)]
pub struct Matrices {
    pub matrices: Vec<Square>,
    /// One for each matrix, if the file has them.
    pub energies: Option<Vec<Exact>>,
    pub warnings: Vec<String>,
}

#[derive(Debug, PartialEq)]
pub struct Square {
    pub size: usize,
    /// Row by row: the real and imaginary parts, if both are finite.
    pub entries: Vec<Option<[Exact; 2]>>,
}

impl Submission {
    /// Reads text, `.npy`, `.npz` or `.mat`. `sizes` are those expected at each energy, and only
    /// decide between readings.
    pub fn read(bytes: &[u8], source: &dyn Display, sizes: &[usize]) -> Result<Self> {
        if let Some(workspace) = array::read(bytes).map_err(|error| error.at(source))? {
            return Self::from_arrays(workspace, source, sizes);
        }
        let text = files::text_of(bytes).map_err(|error| error.at(source))?;
        // No row of S has a table's two entries ±1, so a table never hides a right matrix.
        match Candidate::parse(&text, source) {
            Ok(table) => Ok(Self::Table(table)),
            Err(refusal) => match Matrices::from_text(&text, source, sizes) {
                Some(matrices) => matrices.map(Self::Matrices),
                None => Err(refusal),
            },
        }
    }

    fn from_arrays(workspace: Workspace, source: &dyn Display, sizes: &[usize]) -> Result<Self> {
        // The rows of a table may be kept in an array too.
        if let ([only], []) = (&workspace.variables[..], &workspace.unread[..])
            && let [rows @ 1..=MAX_ROWS, columns @ 6..=8] = only.shape[..]
        {
            let strides = only.strides();
            let row = |i: usize| {
                let cells = (0..columns).map(|j| only.at(i * strides[0] + j * strides[1]));
                let cells = cells.map(|z| match only.im {
                    Some(_) => format!("({:e},{:e})", z.re, z.im),
                    None => format!("{:e}", z.re),
                });
                cells.collect::<Vec<_>>().join(",") + "\n"
            };
            match Candidate::parse(&(0..rows).map(row).collect::<String>(), source) {
                Ok(table) => return Ok(Self::Table(table)),
                Err(refusal) if rows != columns => return Err(refusal),
                Err(_) => {}
            }
        }
        let mut found =
            Matrices::from_arrays(workspace, sizes).map_err(|error| error.at(source))?;
        (found.warnings.iter_mut()).for_each(|warning| *warning = format!("{source}: {warning}"));
        Ok(Self::Matrices(found))
    }
}

impl Matrices {
    /// Matrices one under the other. `None` if the text is more like a table with a fault.
    fn from_text(text: &str, source: &dyn Display, sizes: &[usize]) -> Option<Result<Self>> {
        let (bits, mut cells, mut complex) = (Cell::new(0), 0usize, 0usize);
        let read = Matrix::read(text, source, (MAX_ROWS, true), |cell| {
            cells += 1;
            complex += usize::from(number::is_complex(cell));
            if number::is_not_finite(cell) {
                return Ok(None);
            }
            let [re, im] = number::parts(cell).map(number::exact);
            let [re, im] = [re?, im?];
            sheet::spend(&bits, re.bits() + im.bits())?;
            Ok(Some([re, im]))
        });
        // A table has at most one complex cell in six, or else labels with no imaginary part.
        let is_complex = 4 * complex > cells;
        let Matrix { rows, warnings, .. } = match read {
            Ok(matrix) => matrix,
            Err(error) => return is_complex.then_some(Err(error)),
        };
        let has_all_rows = rows.len() == sizes.iter().sum::<usize>();
        let (mut matrices, mut rows) = (Vec::new(), rows.into_iter());
        while let Some((line, mut entries)) = rows.next() {
            let (size, mut height) = (entries.len(), 1);
            while height < size
                && rows
                    .as_slice()
                    .first()
                    .is_some_and(|row| row.1.len() == size)
            {
                entries.extend(rows.next().into_iter().flat_map(|row| row.1));
                height += 1;
            }
            if height != size {
                let is_paired = sizes.first().is_some_and(|n| 2 * n == size)
                    && !(6..=8).contains(&size)
                    && (has_all_rows || matrices.is_empty());
                let hint = match is_paired && !is_complex {
                    true => {
                        "; if those are real and imaginary parts, write each entry as one cell, such as 0.6-0.8i"
                    }
                    false => "",
                };
                let cause =
                    format!("the matrix that starts here is {height} × {size}, not square{hint}");
                let error = Error::input(cause).at(format_args!("{source}:{line}"));
                return (is_complex || is_paired).then_some(Err(error));
            }
            matrices.push(Square { size, entries });
        }
        let is_expected = matrices.iter().map(|matrix| &matrix.size).eq(sizes);
        (is_complex || is_expected).then_some(Ok(Self {
            matrices,
            energies: None,
            warnings,
        }))
    }

    fn from_arrays(mut workspace: Workspace, sizes: &[usize]) -> Result<Self> {
        let inventory = workspace.inventory().unwrap_or("nothing".into());
        let energies = workspace.take(&ENERGIES);
        let (mut chosen, mut warnings) = (choose(&mut workspace, sizes), Vec::new());
        if chosen.is_empty() {
            return Err(Error::input(format!(
                "there is no square matrix; the file holds {inventory}"
            )));
        }
        if chosen
            .iter()
            .map(|variable| variable.re.len())
            .sum::<usize>()
            > MAX_ROWS
        {
            return Err(Error::input(format!(
                "there are more entries than the limit of {MAX_ROWS}"
            )));
        }
        let stem = |variable: &Variable| numbered(&variable.name).map(|(stem, _)| stem.to_owned());
        if chosen
            .iter()
            .all(|variable| stem(variable).is_some() && stem(variable) == stem(&chosen[0]))
        {
            chosen.sort_by_key(|variable| numbered(&variable.name).map(|(_, number)| number));
        } else if chosen.len() > 1 {
            let names: Vec<_> = chosen.iter().map(Variable::describe).collect();
            warnings.push(format!(
                "the matrices are taken in the file's order: {}",
                array::listed(&names)
            ));
        }
        warnings.extend(
            workspace
                .inventory()
                .map(|rest| format!("not read: {rest}")),
        );

        let mut matrices = Vec::new();
        for variable in &chosen {
            let [count, size] = stack(variable, sizes).expect("it was chosen for that");
            let [page, row, column] = match (&variable.shape[..], &variable.strides()[..]) {
                (&[a, b, c], &[first, second, third])
                    if a == b && (b != c || workspace.stacks_last) =>
                {
                    [third, first, second]
                }
                (_, &[first, second, third]) => [first, second, third],
                (_, &[row, column]) if count == 1 => [0, row, column],
                _ => [1, 0, 0],
            };
            if count == size && size > 1 {
                let index = if workspace.stacks_last {
                    "last"
                } else {
                    "first"
                };
                warnings.push(format!(
                    "{} is ambiguous: its {index} index is taken to be the energy's",
                    variable.describe()
                ));
            }
            matrices.extend((0..count).map(|k| {
                let entry = |at: usize| {
                    let value = variable.at(k * page + at / size * row + at % size * column);
                    Some([value.re.try_into().ok()?, value.im.try_into().ok()?])
                };
                let entries = (0..size * size).map(entry).collect();
                Square { size, entries }
            }));
        }
        let energies = energies.map(|energies| {
            let is_real = energies.im.iter().flatten().all(|&im| im == 0.0);
            if !(is_real && energies.is_vector() && energies.re.len() == matrices.len()) {
                let (energies, count) = (energies.describe(), matrices.len());
                return Err(Error::input(format!(
                    "{energies} is not one real energy for each of the {count} matrices"
                )));
            }
            energies
                .re
                .iter()
                .map(|&energy| Exact::try_from(energy).map_err(|e| e.at("an energy")))
                .collect()
        });
        Ok(Self {
            energies: energies.transpose()?,
            matrices,
            warnings,
        })
    }
}

/// Takes the variables that hold the matrices: those named so, or else the complex ones, or else
/// all that are square.
fn choose(workspace: &mut Workspace, sizes: &[usize]) -> Vec<Variable> {
    let is_named = |variable: &Variable| {
        let stem = variable
            .name
            .split(|c: char| !c.is_alphabetic())
            .next()
            .unwrap_or_default();
        RESULTS.iter().any(|name| name.eq_ignore_ascii_case(stem))
    };
    let tests: [&dyn Fn(&Variable) -> bool; 3] =
        [&is_named, &|variable| variable.im.is_some(), &|_| true];
    let take = |test: &dyn Fn(&Variable) -> bool| {
        let is_wanted =
            |variable: &mut Variable| test(variable) && stack(variable, sizes).is_some();
        workspace
            .variables
            .extract_if(.., is_wanted)
            .collect::<Vec<_>>()
    };
    tests
        .into_iter()
        .map(take)
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

/// The number of square matrices in a variable, and their size.
fn stack(variable: &Variable, sizes: &[usize]) -> Option<[usize; 2]> {
    let count = variable.re.len();
    match variable.shape[..] {
        _ if count == 0 => None,
        _ if count == 1 => Some([1, 1]),
        [a, b] if a == b => Some([1, a]),
        [a, b, c] if a == b => Some([c, a]),
        [a, b, c] if b == c => Some([a, b]),
        // Where only the edge mode is open, S is a number at each energy.
        [_] | [1, _] | [_, 1] if sizes.len() == count && sizes.iter().all(|&size| size == 1) => {
            Some([count, 1])
        }
        _ => None,
    }
}

/// The `12` of `arr_12`, `S12` or `S{12}`, and the text before it.
fn numbered(name: &str) -> Option<(&str, u64)> {
    let name = name.trim_end_matches('}');
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    Some((
        stem,
        name[stem.len()..]
            .parse()
            .ok()
            .filter(|_| !stem.ends_with('.'))?,
    ))
}
