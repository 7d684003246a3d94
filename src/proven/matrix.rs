//! Proven numbers and matrices.

use std::sync::OnceLock;

use edgewave_oracle::Decimal;

use super::convert;
use crate::{Exact, Mode};

/// A matrix of enclosures at one energy.
#[derive(Clone, Debug)]
pub struct Proven {
    energy: Exact,
    modes: Vec<Mode>,
    pub(super) entries: Vec<Enclosure>,
}

impl Proven {
    pub(super) fn new(matrix: edgewave_oracle::Matrix, energy: &Exact, claim: Claim) -> Self {
        let enclosure = |parts| Enclosure {
            claim,
            ..Enclosure::new(parts)
        };
        Self {
            energy: energy.clone(),
            modes: matrix.modes.into_iter().map(convert::mode).collect(),
            entries: matrix.entries.into_iter().map(enclosure).collect(),
        }
    }

    /// The energy.
    pub fn energy(&self) -> &Exact {
        &self.energy
    }

    /// The labels of the rows, and of the columns.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The amplitude leaving in `out` for a unit wave arriving in `incoming`, if both are present.
    pub fn get(&self, out: Mode, incoming: Mode) -> Option<&Enclosure> {
        let position = |mode| self.modes.binary_search(&mode).ok();
        self.entries
            .get(position(out)? * self.modes.len() + position(incoming)?)
    }
}

/// A complex number whose real and imaginary parts each lie within a radius of two decimals.
#[derive(Clone, Debug)]
pub struct Enclosure {
    pub(super) parts: [Decimal; 2],
    claim: Claim,
    /// The centre and the radius as ratios, made on demand: they take thrice the memory.
    exact: OnceLock<Box<[Exact; 3]>>,
}

/// How near the decimals are to the exact value.
#[derive(Clone, Copy, Debug)]
pub(super) enum Claim {
    /// Six tenths of the last one: the error of rounding to nearest, and a margin for ties.
    Nearest,
    /// One unit in the last, which leaves room for the truncation.
    Physical,
}

impl Enclosure {
    /// For parts that are rounded to nearest.
    pub(crate) fn new(parts: [Decimal; 2]) -> Self {
        Self {
            parts,
            claim: Claim::Nearest,
            exact: OnceLock::new(),
        }
    }

    /// The radius, as a digit and its decimal place.
    fn radius_digit(&self) -> (u8, u32) {
        match self.claim {
            Claim::Nearest => (6, self.parts[0].decimals() + 1),
            Claim::Physical => (1, self.parts[0].decimals()),
        }
    }

    fn exact(&self) -> &[Exact; 3] {
        self.exact.get_or_init(|| {
            let (digit, place) = self.radius_digit();
            let [re, im] = self
                .parts
                .each_ref()
                .map(|part| convert::exact(part.units(), part.decimals()));
            Box::new([re, im, convert::exact(&digit.into(), place)])
        })
    }

    /// The centre's real part.
    pub fn re(&self) -> &Exact {
        &self.exact()[0]
    }

    /// The centre's imaginary part.
    pub fn im(&self) -> &Exact {
        &self.exact()[1]
    }

    /// The bound on the error of each part.
    pub fn radius(&self) -> &Exact {
        &self.exact()[2]
    }

    /// The cells `re`, `im` and `radius` of a result table.
    pub(crate) fn cells(&self) -> [String; 3] {
        let ([re, im], (digit, place)) = (&self.parts, self.radius_digit());
        [re.to_string(), im.to_string(), format!("{digit}e-{place}")]
    }
}
