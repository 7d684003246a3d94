//! Writing problems, and reading result tables without losing a digit.

use edgewave_oracle::rug::{Assign, Complex, Float};

use crate::common::{Run, Scratch, edgewave};

const BITS: u32 = 4000;

pub fn number<T>(value: T) -> Complex
where
    Complex: Assign<T>,
{
    Complex::with_val(BITS, value)
}

pub fn decimal(text: &str) -> Float {
    Float::with_val(BITS, Float::parse(text).unwrap())
}

/// e^(i·`angle`).
pub fn phase(angle: Float) -> Complex {
    number((0, angle)).exp()
}

pub fn term(pauli: u8, support: &str, legendre: &str, profile: &str) -> String {
    format!(
        "[[term]]\npauli = {pauli}\nsupport = [{support}]\nx = {{ legendre = [{legendre}] }}\ny = {profile}\n"
    )
}

pub const CONSTANT: &str = "\"constant\"";
pub const ODD: &str = "{ hermite = 1 }";
pub const EVEN: &str = "{ hermite = 0 }";

pub fn dirac(levels: usize, energies: &str, terms: &str) -> String {
    format!("levels = {levels}\nenergies = [{energies}]\n{terms}")
}

pub fn klein_gordon(levels: usize, energies: &str, terms: &str) -> String {
    format!(
        "model = \"klein-gordon\"\n{}",
        dirac(levels, energies, terms)
    )
}

pub fn example(name: &str) -> String {
    std::fs::read_to_string(format!("examples/problems/{name}.toml")).unwrap()
}

/// Runs `solve` on the text of a problem, with options separated by spaces.
pub fn solve(problem: &str, options: &str) -> Run {
    let scratch = Scratch::new();
    let path = scratch.file("problem.toml", problem);
    edgewave(
        &["solve", &path]
            .into_iter()
            .chain(options.split_whitespace())
            .collect::<Vec<_>>(),
    )
}

/// The entries of a table, in its order.
pub struct Table {
    /// The level and the direction of the leaving mode, then of the arriving one.
    pub labels: Vec<[i32; 4]>,
    pub values: Vec<Complex>,
}

impl Table {
    pub fn parse(text: &str) -> Self {
        let row = |line: &str| {
            let cells: Vec<&str> = line.split(',').collect();
            (
                [1, 2, 3, 4].map(|i| cells[i].parse().unwrap()),
                number((decimal(cells[5]), decimal(cells[6]))),
            )
        };
        let (labels, values): (Vec<_>, _) = text.lines().skip(1).map(row).unzip();
        assert!(!labels.is_empty());
        Self { labels, values }
    }

    #[track_caller]
    pub fn of(problem: &str, options: &str) -> Self {
        Self::parse(&solve(problem, options).ok())
    }

    /// The same labels, with each value replaced.
    pub fn map(&self, entry: impl Fn([i32; 4], &Complex) -> Complex) -> Self {
        let values = self
            .labels
            .iter()
            .zip(&self.values)
            .map(|(&label, value)| entry(label, value));
        Self {
            labels: self.labels.clone(),
            values: values.collect(),
        }
    }

    /// A diagonal matrix with the same labels, from a function of the direction.
    pub fn diagonal(&self, entry: impl Fn(i32) -> Complex) -> Self {
        self.map(|label, _| {
            if label[..2] == label[2..] {
                entry(label[1])
            } else {
                number(0)
            }
        })
    }

    /// (S − I)/`strength`.
    pub fn slope(&self, strength: &str) -> Self {
        self.map(|label, value| {
            (value.clone() - u8::from(label[..2] == label[2..])) / decimal(strength)
        })
    }

    /// The largest difference in a real or an imaginary part.
    pub fn distance(&self, other: &Self) -> Float {
        assert_eq!(self.labels, other.labels);
        let differences = self
            .values
            .iter()
            .zip(&other.values)
            .map(|(a, b)| number(a - b).into_real_imag());
        differences.fold(Float::new(BITS), |largest, (re, im)| {
            largest.max(&re.abs()).max(&im.abs())
        })
    }

    #[track_caller]
    pub fn assert_within(&self, bound: &str, other: &Self) {
        let distance = self.distance(other);
        assert!(distance <= decimal(bound), "they differ by {distance:.3e}");
    }

    /// Asserts that S, at a single energy, is as unitary as `digits` right decimals make it.
    #[track_caller]
    pub fn assert_unitary(&self, digits: usize) {
        let size = self.values.len().isqrt();
        let rows: Vec<_> = self.values.chunks(size).collect();
        let bound = decimal(&format!("2e-{digits}")) * (size as f64).sqrt();
        for (i, j) in (0..size).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            let products = rows[i]
                .iter()
                .zip(rows[j])
                .map(|(a, b)| a.clone().conj() * b);
            let defect = products.fold(number(-i8::from(i == j)), |sum, product| sum + product);
            assert!(
                *defect.abs().real() <= bound,
                "rows {i} and {j} are not orthonormal"
            );
        }
    }
}
