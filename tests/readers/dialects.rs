//! A table or a grid in a random mix of dialects gives the same values, or is refused.

use edgewave::num_complex::Complex64;
use edgewave::projection::Grid;
use edgewave::table::Table;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ROUNDS: u64 = 600;

/// One way to write a file, drawn from a seed.
pub struct Dialect {
    random: ChaCha8Rng,
    delimiter: &'static str,
    has_decimal_commas: bool,
    real: usize,
    complex: usize,
}

impl Dialect {
    pub fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        Self {
            delimiter: [",", ", ", ";", "\t", " ", "    ", "|"][random.random_range(0..7)],
            has_decimal_commas: random.random_bool(0.15),
            real: random.random_range(0..8),
            complex: random.random_range(0..6),
            random,
        }
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.random.random_range(0..choices.len())]
    }

    /// A multiple of 1/1024, which every spelling holds exactly.
    fn value(&mut self) -> f64 {
        let reach = self.pick(&[3, 1000, 100_000]);
        f64::from(self.random.random_range(-reach..reach)) / self.pick(&[1.0, 1024.0, 1024.0])
    }

    fn decimal(&self, value: f64) -> String {
        let text = match self.real {
            0 => format!("{value:.18e}"),
            1 => format!("{value:.17E}").replace('E', "D"),
            2 => format!("{value:e}").replace('e', "*^"),
            3 => format!("{value:?}"),
            _ => format!("{value}"),
        };
        if self.has_decimal_commas {
            text.replace('.', ",")
        } else {
            text
        }
    }

    fn real(&self, value: f64) -> String {
        match self.real {
            4 if !self.has_decimal_commas => format!("np.float64({value})"),
            5 => format!("{}/1024", value * 1024.0),
            6 => self.decimal(value).replace('-', "−"),
            _ => self.decimal(value),
        }
    }

    fn complex(&self, value: Complex64) -> String {
        let (re, im) = (self.decimal(value.re), self.decimal(value.im.abs()));
        let sign = if value.im < 0.0 { "-" } else { "+" };
        match self.complex {
            0 => format!("{re}{sign}{im}i"),
            1 => format!("({re}{sign}{im}j)"),
            2 => format!("{re} {sign} {im}im"),
            3 => format!("( {re}, {})", self.decimal(value.im)),
            4 => format!("{re} {sign} {im}*I"),
            _ => format!("np.complex128({re}{sign}{im}j)"),
        }
    }

    /// Whether cells run into one another, so that the file may be refused.
    fn is_ambiguous(&self, is_complex: bool) -> bool {
        self.has_decimal_commas
            && (self.delimiter.starts_with(',') || (is_complex && self.complex >= 2))
    }

    /// The file: perhaps with a header, row numbers, a title and comments, in some encoding.
    fn file(&mut self, header: Option<Vec<String>>, mut rows: Vec<Vec<String>>) -> Vec<u8> {
        let mut lines = Vec::new();
        lines.extend(
            self.pick(&[
                None,
                None,
                Some("Results of the last run before lunch on a rainy day"),
                Some("# done"),
                Some("```"),
            ])
            .map(String::from),
        );
        if let Some(mut names) = header {
            let style = self.pick(&["plain", "plain", "pandas", "R"]);
            if style == "R" {
                names
                    .iter_mut()
                    .for_each(|name| *name = format!("\"{name}\""));
                (1..)
                    .zip(&mut rows)
                    .for_each(|(i, row)| row.insert(0, format!("\"{i}\"")));
            } else if style == "pandas" {
                names.insert(0, String::new());
                (0..)
                    .zip(&mut rows)
                    .for_each(|(i, row)| row.insert(0, format!("{i}")));
            }
            lines.push(names.join(self.delimiter));
        }
        for row in rows {
            lines.push(row.join(self.delimiter) + self.pick(&["", "", "", " ", " # checked"]));
        }
        lines.extend(
            self.pick(&[None, Some(""), Some("% the end")])
                .map(String::from),
        );
        let text = lines.join(self.pick(&["\n", "\n", "\r\n", "\r"]));
        match self.pick(&[0, 0, 0, 1, 2]) {
            0 => text.into_bytes(),
            1 => format!("\u{feff}{text}").into_bytes(),
            _ => format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect(),
        }
    }

    /// Rows under one of each column's names and in any order, or else in the usual order.
    fn columns(&mut self, names: &[&[&str]], rows: Vec<Vec<String>>) -> Vec<u8> {
        let mut order: Vec<_> = (0..names.len()).collect();
        let header = match self.pick(&["named", "named", "numbered", "none"]) {
            "named" => {
                order.shuffle(&mut self.random);
                Some(
                    order
                        .iter()
                        .map(|&i| self.pick(names[i]).to_owned())
                        .collect(),
                )
            }
            "numbered" => Some((1..=names.len()).map(|i| format!("V{i}")).collect()),
            _ => None,
        };
        let rows = rows
            .iter()
            .map(|row| order.iter().map(|&i| row[i].clone()).collect());
        self.file(header, rows.collect())
    }

    /// A result table, each row's seven numbers, and whether it may be refused.
    pub fn table(&mut self) -> (Vec<u8>, Vec<[f64; 7]>, bool) {
        let is_complex = self.pick(&[false, true]);
        let mut names: Vec<&[&str]> = vec![
            &["energy", "E", "E (eV)"],
            &["out_level", "level_out", "OutLevel"],
            &["out_dir", "dir_out", "out.direction"],
            &["in_level", "level_in", "InLevel"],
            &["in_dir", "dir_in", "in.direction"],
        ];
        names.extend::<&[&[&str]]>(if is_complex {
            &[&["S", "value"]]
        } else {
            &[&["re", "Re(S)", "S_real"], &["im", "Im(S)", "imag"]]
        });
        let (mut numbers, mut rows) = (Vec::new(), Vec::new());
        for level in 0..self.pick(&[1, 2, 7]) {
            let (sign, other) = (self.pick(&[-1.0, 1.0]), self.pick(&[0.0, 1.0, 12.0]));
            let row = [
                self.value(),
                f64::from(level),
                sign,
                other,
                self.pick(&[-1.0, 1.0]),
                self.value(),
                self.value(),
            ];
            let mut cells: Vec<_> = row.iter().map(|&value| self.real(value)).collect();
            if is_complex {
                cells.splice(5.., [self.complex(Complex64::new(row[5], row[6]))]);
            }
            numbers.push(row);
            rows.push(cells);
        }
        (
            self.columns(&names, rows),
            numbers,
            self.is_ambiguous(is_complex),
        )
    }

    /// A grid as rows of x, y and v or as a matrix, its width and its values.
    pub fn grid(&mut self, is_matrix: bool) -> (Vec<u8>, usize, Vec<f64>) {
        let (width, height) = (self.pick(&[2, 3, 4, 9]), self.pick(&[2, 3, 5]));
        let values: Vec<_> = (0..width * height).map(|_| self.value()).collect();
        let cells = values.iter().map(|&value| self.real(value));
        let file = if is_matrix {
            let rows = cells
                .collect::<Vec<_>>()
                .chunks(width)
                .map(Vec::from)
                .collect();
            let header = self
                .pick(&[false, true])
                .then(|| (1..=width).map(|i| format!("V{i}")).collect());
            self.file(header, rows)
        } else {
            let point = |(at, v)| {
                vec![
                    self.real((at % width) as f64 / 2.0),
                    self.real((at / width) as f64 - 1.0),
                    v,
                ]
            };
            let mut rows: Vec<_> = cells.enumerate().map(point).collect();
            rows.shuffle(&mut self.random);
            self.columns(
                &[
                    &["x", "X", "x (nm)"],
                    &["y", "Y", "y [nm]"],
                    &["v", "Z", "V(x,y)"],
                ],
                rows,
            )
        };
        (file, width, values)
    }
}

#[test]
fn a_table_gives_its_values_unless_its_commas_are_ambiguous() {
    for seed in 0..ROUNDS {
        let (file, expected, may_be_refused) = Dialect::new(seed).table();
        let shown = String::from_utf8_lossy(&file);
        let table = match Table::parse(&file, seed) {
            Ok(table) => table,
            Err(_) if may_be_refused => continue,
            Err(error) => panic!("{error}\n{shown}"),
        };
        let found = table.entries().iter().map(|entry| {
            let [out, incoming] = [entry.out, entry.incoming]
                .map(|mode| (mode.level as f64, f64::from(mode.direction.sign())));
            [
                entry.energy.to_f64(),
                out.0,
                out.1,
                incoming.0,
                incoming.1,
                entry.value().re,
                entry.value().im,
            ]
        });
        assert_eq!(found.collect::<Vec<_>>(), expected, "{seed}\n{shown}");
    }
}

#[test]
fn a_grid_gives_its_values_unless_its_commas_are_ambiguous() {
    for (seed, is_matrix) in (0..ROUNDS).zip([false, true].into_iter().cycle()) {
        let mut dialect = Dialect::new(seed);
        let (file, width, values) = dialect.grid(is_matrix);
        let shown = String::from_utf8_lossy(&file);
        let read = if is_matrix {
            crate::matrix(&file)
        } else {
            Grid::parse(&file, seed, None)
        };
        match read {
            Ok(grid) if (grid.xs().len(), grid.values()) == (width, &values) => {}
            // Nothing tells such a matrix from a wider one of whole numbers.
            Ok(grid) if is_matrix && dialect.is_ambiguous(false) && grid.xs().len() > width => {}
            Err(_) if dialect.is_ambiguous(false) => {}
            other => panic!("{seed}: {other:?}\n{shown}"),
        }
    }
}
