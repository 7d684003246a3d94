//! Estimates made before any work: the precision to start from, and whether a job is feasible.
//!
//! Nothing here enters a proof. A poor estimate costs time, never a digit.

use crate::ball::{Ball, Bound};
use crate::guide::{Piece, Potential};
use crate::matrix::{LIMB_BITS, PANEL_WIDTH};
use crate::scatter::{Basis, GROWTH_LIMIT, slab_count};
use crate::{Error, Model, Quantity};

/// The most work, in seconds on one core of a 2025 desktop CPU: a day.
const MAX_SECONDS: f64 = 86_400.0;
/// The most memory for the matrices of one slab, the overlaps and the result together.
const MAX_BYTES: f64 = 4e9;

/// Products of two limbs in a second, and the seconds of one operation on short balls.
const LIMB_PRODUCTS_PER_SECOND: f64 = 1.5e10;
const BALL_SECONDS: f64 = 1e-7;

/// How a guide will be cut up at one energy.
pub(crate) struct Layout {
    /// Slabs whose series is summed.
    slabs: f64,
    /// The same, counting each once for every coefficient of its polynomial.
    coefficients: f64,
    /// The same, counting each coefficient once for every term.
    term_coefficients: f64,
    merges: f64,
    /// The depth of the tree of merges.
    depth: f64,
    highest_degree: f64,
    /// The largest exponent of growth from the centre of a slab to an end.
    growth: f64,
    size: f64,
    model: Model,
}

impl Layout {
    pub(crate) fn new(basis: &Basis, pieces: &[Piece], bits: u32) -> Self {
        Self::with_density(basis, pieces, bits, Bound::ZERO)
    }

    /// With at least `density` slabs to a unit of length.
    pub(crate) fn with_density(basis: &Basis, pieces: &[Piece], bits: u32, density: Bound) -> Self {
        let (size, model, free) = (basis.size() as f64, basis.leads.model, basis.free_rates());
        let mut layout = Self {
            slabs: 0.0,
            coefficients: 0.0,
            term_coefficients: 0.0,
            merges: 0.0,
            depth: 0.0,
            highest_degree: 0.0,
            growth: 0.0,
            size,
            model,
        };
        let mut most_doublings = 0.0;
        for piece in pieces {
            layout.merges += 1.0;
            let Some(degree) = piece.degree.map(|degree| degree as f64) else {
                continue;
            };
            let rates = free + basis.term_rates(piece.mixes, Bound::new(piece.height));
            let length = Bound::new(piece.length);
            let count = slab_count(rates, length, bits).max(density * length);
            let (slabs, doublings) = if degree == 0.0 {
                (1.0, (count.log2() + 1).max(0) as f64)
            } else {
                (count.to_f64().ceil().max(degree / 3.0), 0.0)
            };
            layout.slabs += slabs;
            layout.coefficients += slabs * (degree + 1.0);
            layout.term_coefficients += slabs * (degree + 1.0) * piece.components as f64;
            layout.merges += slabs - 1.0 + doublings;
            layout.highest_degree = layout.highest_degree.max(degree);
            layout.growth = layout
                .growth
                .max(((rates.growth * length).to_f64() / 2.0).min(GROWTH_LIMIT));
            most_doublings = doublings.max(most_doublings);
        }
        layout.depth =
            Bound::new(layout.slabs + pieces.len() as f64).log2().max(0) as f64 + most_doublings;
        layout
    }

    /// The bits that radii usually gain on the way: from rounding, from the growth within a slab, and
    /// from each level of merges.
    pub(crate) fn lost_bits(&self) -> f64 {
        let size_bits = Bound::new(self.size).log2() as f64;
        10.0 + 3.0 * size_bits + 1.5 * self.growth + 3.0 * self.depth
    }

    /// The cost of one attempt at S or TR.
    pub(crate) fn cost(&self, bits: f64) -> Cost {
        let limbs = bits / f64::from(LIMB_BITS) + 2.0;
        let width = PANEL_WIDTH as f64;
        let product =
            2.0 * self.size * self.size * (self.size / width).ceil() * width * limbs * limbs;
        // A coefficient fills a quarter of a complex matrix, and the terms shrink as the series goes on.
        let fill = if self.model == Model::Dirac {
            0.08
        } else {
            0.02
        };
        let series = self.coefficients * (30.0 + bits / 3.0) * fill * product;
        let algebra = (4.0 * self.slabs + 3.0 * self.merges + 4.0) * product;
        let balls = self.term_coefficients
            * (self.size * self.size / 8.0 + 5.0 * self.highest_degree)
            + 10.0 * (self.slabs + self.merges + 1.0) * (self.size + 10.0) * (self.size + 10.0);
        let matrices = 12.0 + self.depth.min(20.0) + self.highest_degree;
        Cost {
            seconds: (series + algebra) / LIMB_PRODUCTS_PER_SECOND + balls * ball_seconds(bits),
            bytes: matrices * 8.0 * limbs * self.size * self.size,
        }
    }

    /// The cost of S with the fields inside, for which each slab and each merge keeps a matrix.
    pub(crate) fn cost_with_interior(&self, bits: f64) -> Cost {
        let (cost, limbs) = (self.cost(bits), bits / f64::from(LIMB_BITS) + 2.0);
        let kept = (self.slabs + self.merges) * 8.0 * limbs * self.size * self.size;
        Cost {
            seconds: 1.5 * cost.seconds,
            bytes: cost.bytes + kept,
        }
    }
}

fn ball_seconds(bits: f64) -> f64 {
    let length = bits / 600.0;
    BALL_SECONDS * (1.0 + length * length.sqrt())
}

/// Time and peak memory.
#[derive(Clone, Copy)]
pub(crate) struct Cost {
    pub(crate) seconds: f64,
    pub(crate) bytes: f64,
}

impl std::ops::Add for Cost {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            seconds: self.seconds + other.seconds,
            bytes: self.bytes + other.bytes,
        }
    }
}

impl Cost {
    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            seconds: factor * self.seconds,
            bytes: factor * self.bytes,
        }
    }

    pub(crate) fn of_born(potential: &Potential, modes: usize, bits: f64) -> Self {
        let components = &potential.components;
        let supports = components.chunk_by(|a, b| a.pieces == b.pieces).count() as f64;
        let coefficients: usize = components.iter().map(|c| c.legendre.len() + 4).sum();
        let entries = (modes * modes) as f64;
        let balls = entries * (supports * (50.0 + bits / 3.0) + 3.0 * coefficients as f64);
        Self {
            seconds: balls * ball_seconds(bits),
            bytes: entries * (300.0 + bits / 2.0),
        }
    }

    pub(crate) fn of_overlaps(potential: &Potential, levels: usize, bits: f64) -> Self {
        let entries = (potential.profiles.len() * (levels + 1) * (levels + 1)) as f64 / 2.0;
        let seconds = entries * (3.0 * ball_seconds(bits) + BALL_SECONDS * levels as f64 / 30.0);
        Self {
            seconds,
            bytes: entries * (60.0 + bits / 16.0),
        }
    }

    /// Rounding, holding and printing the result.
    pub(crate) fn of_output(entries: f64, digits: u32) -> Self {
        let digits = f64::from(digits);
        Self {
            seconds: 20.0 * entries * ball_seconds(3.4 * digits),
            bytes: entries * (120.0 + digits),
        }
    }

    pub(crate) fn is_affordable(self) -> bool {
        self.seconds <= MAX_SECONDS && self.bytes <= MAX_BYTES
    }

    pub(crate) fn check(self, quantity: Quantity) -> Result<(), Error> {
        if self.is_affordable() {
            return Ok(());
        }
        let excess = if self.bytes > MAX_BYTES && self.seconds <= MAX_SECONDS {
            format!(
                "{:.1e} bytes of memory, past the limit of {MAX_BYTES:e}",
                self.bytes
            )
        } else {
            format!(
                "{:.1e} core-seconds of work, past the limit of {MAX_SECONDS} (a day)",
                self.seconds
            )
        };
        let shorter = if quantity == Quantity::Born {
            ""
        } else {
            ", or for a shorter or lower potential"
        };
        Err(Error::TooLarge(format!(
            "the oracle would need about {excess}; ask for fewer levels, energies or digits{shorter}"
        )))
    }
}

/// The bits that single numbers need beyond those of matrices: a phase ξx loses as many as it has
/// before the point, and E − ξ twice as many as E has.
pub(crate) fn scalar_guard(basis: &Basis, potential: &Potential) -> u32 {
    let size = |value| Ball::new(53, value).magnitude().log2().max(0) as u32;
    let [left, right] = potential.hull();
    LIMB_BITS as u32 + 12 + 2 * size(basis.leads.energy) + size(&left).max(size(&right))
}
