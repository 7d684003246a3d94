//! A named array of numbers, whatever file it came from.

use std::cell::Cell;

use num_complex::Complex64;

use crate::error::quoted;
use crate::{Error, Result};

/// Bytes in a file's arrays together, once unpacked; and again once they are `f64`.
pub const MAX_BYTES: u64 = 512 << 20;
/// Arrays in a file: one for each energy of the longest sweep, and some to spare.
const MAX_VARIABLES: usize = 250_000;

pub struct Variable {
    /// Empty in a `.npy` file.
    pub name: String,
    pub shape: Vec<usize>,
    /// Whether the first index runs fastest, as in Fortran and MATLAB.
    pub is_column_major: bool,
    pub re: Vec<f64>,
    pub im: Option<Vec<f64>>,
}

impl Variable {
    /// For each index, how far apart in memory its values are.
    pub fn strides(&self) -> Vec<usize> {
        let stride = |axis| match self.is_column_major {
            true => self.shape[..axis].iter().product(),
            false => self.shape[axis + 1..].iter().product(),
        };
        (0..self.shape.len()).map(stride).collect()
    }

    pub fn at(&self, offset: usize) -> Complex64 {
        Complex64::new(
            self.re[offset],
            self.im.as_ref().map_or(0.0, |im| im[offset]),
        )
    }

    /// Whether at most one index has more than one value.
    pub fn is_vector(&self) -> bool {
        self.shape.iter().filter(|&&length| length != 1).count() <= 1
    }

    pub fn is_named(&self, names: &[&str]) -> bool {
        names
            .iter()
            .any(|name| name.eq_ignore_ascii_case(&self.name))
    }

    /// Such as `` `S` (3 × 3) ``.
    pub fn describe(&self) -> String {
        let lengths: Vec<_> = self.shape.iter().map(usize::to_string).collect();
        let shape = if lengths.is_empty() {
            "1".into()
        } else {
            lengths.join(" × ")
        };
        match self.name.as_str() {
            "" => format!("an array of {shape}"),
            name => format!("{} ({shape})", quoted(name)),
        }
    }
}

/// What a file holds.
#[derive(Default)]
pub struct Workspace {
    pub variables: Vec<Variable>,
    /// Whatever is not a full array of numbers: its name and its kind.
    pub unread: Vec<String>,
    /// Whether the file's language stacks matrices along the last index, not the first.
    pub stacks_last: bool,
    bytes: Cell<u64>,
}

impl Workspace {
    /// The number of values in an array that is about to be read, if that is within the limits.
    pub fn admit(&self, shape: &[usize], is_complex: bool) -> Result<usize> {
        if self.variables.len() + self.unread.len() >= MAX_VARIABLES {
            let cause = format!("the file has more arrays than the limit of {MAX_VARIABLES}");
            return Err(Error::input(cause));
        }
        // An empty array's other lengths count too, since strides are formed from them.
        let room = shape.iter().fold(1u64, |count, &length| {
            count.saturating_mul(length.max(1) as u64)
        });
        let bytes = room.saturating_mul(if is_complex { 16 } else { 8 });
        self.bytes.set(self.bytes.get().saturating_add(bytes));
        match self.bytes.get() > MAX_BYTES {
            true => Err(too_large()),
            false => Ok(shape.iter().product()),
        }
    }

    pub fn skip(&mut self, name: &str, kind: &str) {
        self.unread.push(match name {
            "" => format!("an array ({kind})"),
            _ => format!("{} ({kind})", quoted(name)),
        });
    }

    /// Removes the first variable that has one of these names, in any letter case.
    pub fn take(&mut self, names: &[&str]) -> Option<Variable> {
        let place = self
            .variables
            .iter()
            .position(|variable| variable.is_named(names))?;
        Some(self.variables.remove(place))
    }

    /// All that is left, for a message; `None` if nothing is.
    pub fn inventory(&self) -> Option<String> {
        let all = self.variables.iter().map(Variable::describe);
        let all: Vec<_> = all.chain(self.unread.iter().cloned()).collect();
        (!all.is_empty()).then(|| listed(&all))
    }
}

/// The first few, with commas.
pub fn listed(items: &[String]) -> String {
    const SHOWN: usize = 8;
    match items.len().saturating_sub(SHOWN) {
        0 => items.join(", "),
        more => format!("{} and {more} more", items[..SHOWN].join(", ")),
    }
}

pub fn too_large() -> Error {
    let limit = MAX_BYTES >> 20;
    Error::input(format!("the arrays take more than the limit of {limit} MB"))
}
