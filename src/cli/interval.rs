//! An option that holds the two ends of an interval.

use std::str::FromStr;

use crate::{Error, Exact, Result};

/// `FROM,TO` with FROM < TO, both within the range of `f64`.
#[derive(Clone)]
pub struct Interval(pub [Exact; 2]);

impl Interval {
    pub fn to_f64(&self) -> [f64; 2] {
        self.0.each_ref().map(Exact::to_f64)
    }
}

impl FromStr for Interval {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let ends: Vec<_> = text.trim().trim_matches(['[', ']']).split(',').collect();
        let [from, to] = ends[..] else {
            return Err(Error::input("write two numbers and a comma, as in -1.5,2"));
        };
        let interval = Self([from.parse()?, to.parse()?]);
        match interval.to_f64() {
            [from, to] if from.abs().max(to.abs()) > 1e18 => {
                Err(Error::input("an end is past the limit of ±1e18"))
            }
            [from, to] if from >= to => Err(Error::input("the first end must be the lower")),
            _ => Ok(interval),
        }
    }
}
