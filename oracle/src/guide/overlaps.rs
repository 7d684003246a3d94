//! The matrix Gᵢⱼ = ∫ φᵢ φⱼ f dy of a profile f, from exact integers.
//!
//! With the Hermite polynomials' generating function, ∫ Hᵢ Hⱼ Hₖ(αy) e^(−y² − α²y²/2) dy is, up to a
//! constant, the derivative ∂ₛⁱ ∂ₜʲ ∂ᵣᵏ at 0 of
//!
//! - exp((4(st + sr + tr) − s² − t² − r²)/3) for α = 1, and
//! - exp(st + √2·r(s + t) − (s² + t²)/2) for α = √2.
//!
//! Scaled by 3^((i+j+k)/2) and by 2^(−k/2) these are integers I(i, j). Differentiating in t gives
//! the row i = 0, and 2y·Hᵢ = Hᵢ₊₁ + 2i·Hᵢ₋₁, applied to either factor, gives the others.

use std::sync::{Arc, OnceLock};

use rug::Integer;

use crate::Profile;
use crate::ball::{Ball, Bound};
use crate::matrix::{Enclosure, Fixed, Planes};

/// A symmetric matrix of overlaps. Entries that are exactly zero are known as such.
#[derive(Clone)]
pub(crate) struct Overlaps {
    /// In the order of [`triangle`].
    entries: OnceLock<Arc<[Option<Ball>]>>,
    /// A sampled matrix is kept whole, and gets its entries only on demand.
    planes: Option<Arc<Planes>>,
}

/// The pairs i ≤ j ≤ `levels`, by rising j, so that fewer levels give a prefix.
pub(crate) fn triangle(levels: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..=levels).flat_map(|j| (0..=j).map(move |i| (i, j)))
}

fn index(i: usize, j: usize) -> usize {
    i.max(j) * (i.max(j) + 1) / 2 + i.min(j)
}

impl Profile {
    /// A bound on |f|, and so on ‖G‖, from Indritz's inequality |φₖ| ≤ π^(−¼).
    pub(crate) fn height(self) -> Bound {
        Bound::new(match self {
            Self::Constant => 1.0,
            Self::Hermite(_) => 0.752,
            Self::ScaledHermite(_) => 1.415,
        })
    }

    /// The order of a Hermite profile, and whether it is scaled.
    pub(super) fn hermite(self) -> Option<(usize, bool)> {
        match self {
            Self::Constant => None,
            Self::Hermite(order) => Some((order, false)),
            Self::ScaledHermite(order) => Some((order, true)),
        }
    }

    /// Whether f is positive for all y.
    pub(crate) fn is_positive(self) -> bool {
        self.hermite().is_none_or(|(order, _)| order == 0)
    }
}

/// I(0, j) for j < `count`.
fn first_row(order: usize, scaled: bool, count: usize) -> Vec<Integer> {
    let (along, across) = if scaled { (1, 1) } else { (2, 4) };
    let mut corner = Integer::from(1);
    let mut below: Vec<Integer> = Vec::new();
    for k in 0..=order {
        if k > 0 && k % 2 == 0 {
            corner *= if scaled { 0 } else { -2 * (k as i64 - 1) };
        }
        let mut row = vec![if k % 2 == 0 {
            corner.clone()
        } else {
            Integer::new()
        }];
        for j in 0..count - 1 {
            let mut next = below
                .get(j)
                .map_or_else(Integer::new, |value| Integer::from(value * (across * k)));
            if j > 0 {
                next -= &row[j - 1] * (along * j) as u32;
            }
            row.push(next);
        }
        below = row;
    }
    below
}

/// Visits the overlaps of a Hermite profile with i ≤ `levels` and i ≤ j ≤ `reach` that are not zero.
pub(super) fn each_overlap(
    order: usize,
    scaled: bool,
    [levels, reach]: [usize; 2],
    bits: u32,
    mut visit: impl FnMut(usize, usize, Ball),
) {
    let scale = if scaled { 1 } else { 3 };
    let norm = |n: usize, base: usize| {
        let square = Integer::from(Integer::u_pow_u(base as u32, n as u32))
            * Integer::from(Integer::factorial(n as u32));
        Ball::new(bits, square).sqrt().recip()
    };
    let constant = if scaled {
        norm(order, 1)
    } else {
        norm(order, 6) * (&(&Ball::pi(bits).sqrt().recip() * 2) / 3).sqrt()
    };
    let norms: Vec<Ball> = (0..=reach).map(|n| norm(n, 2 * scale)).collect();

    let mut row = first_row(order, scaled, levels + reach + 1);
    let mut above = vec![Integer::new(); row.len()];
    for i in 0..=levels {
        let factor = &constant * &norms[i];
        for j in (i..=reach).filter(|&j| row[j] != 0) {
            visit(i, j, Ball::new(bits, &row[j]) * &factor * &norms[j]);
        }
        // Row i − 1 is overwritten by row i + 1.
        for j in i + 1..levels + reach - i {
            above[j] *= -((2 * scale * i) as i64);
            above[j] += &row[j - 1] * (2 * scale * j) as u32;
            above[j] += &row[j + 1];
        }
        std::mem::swap(&mut row, &mut above);
    }
}

impl Overlaps {
    pub(crate) fn new(profile: Profile, levels: usize, bits: u32) -> Self {
        let mut entries = vec![None; index(levels, levels) + 1];
        let mut set = |i, j, overlap| entries[index(i, j)] = Some(overlap);
        match profile.hermite() {
            Some((order, scaled)) => each_overlap(order, scaled, [levels; 2], bits, set),
            None => (0..=levels).for_each(|i| set(i, i, Ball::new(bits, 1))),
        }
        Self {
            entries: Arc::<[_]>::from(entries).into(),
            planes: None,
        }
    }

    /// An exact real symmetric matrix from the samples of a formula. None of its zeros is known to be
    /// one of the formula's.
    pub(crate) fn sampled(matrix: Fixed) -> Self {
        Self {
            entries: OnceLock::new(),
            planes: Some(Arc::new(Planes::new(&matrix.into()))),
        }
    }

    /// The whole matrix, if it is a sampled one.
    pub(crate) fn planes(&self) -> Option<&Planes> {
        self.planes.as_deref()
    }

    /// The matrix up to `levels`, which for a sampled one must be all that it has.
    pub(crate) fn enclosure(&self, levels: usize, floor: i32) -> Enclosure {
        let entries = triangle(levels).filter_map(|(i, j)| Some((i, j, self.get(i, j)?.clone())));
        self.planes().map_or_else(
            || Enclosure::symmetric(levels + 1, floor, entries),
            Planes::enclosure,
        )
    }

    /// Whether Gᵢⱼ may be other than zero.
    pub(crate) fn links(&self, i: usize, j: usize) -> bool {
        self.planes.is_some() || self.get(i, j).is_some()
    }

    /// Gᵢⱼ, unless it is exactly zero.
    pub(crate) fn get(&self, i: usize, j: usize) -> Option<&Ball> {
        let from_planes = || {
            let planes = self.planes().expect("exact overlaps have their entries");
            let (matrix, bits) = (planes.enclosure(), planes.bits());
            let entry = |(i, j)| Some(matrix.entry(i, j, bits).re);
            triangle(matrix.mid.rows() - 1).map(entry).collect()
        };
        self.entries.get_or_init(from_planes)[index(i, j)].as_ref()
    }
}
