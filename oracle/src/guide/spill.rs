//! What a profile f carries from the levels up to N into all the higher ones.
//!
//! Finitely many rows of the overlaps are kept. By Parseval's identity the squares of all the others
//! add up to Σⱼ ∫f²φⱼ² dy less the squares of those kept, and that integral is a sum of Gaussian
//! moments with integer coefficients.

use rayon::prelude::*;
use rug::Integer;

use super::overlaps::each_overlap;
use super::potential::{Potential, Transverse};
use crate::Profile;
use crate::ball::{Ball, Bound};
use crate::matrix::Planes;

/// The spill of each profile of a potential, in the same rows.
pub(crate) struct Spills {
    /// Row 0 is φ_N. The others are orthonormal coordinates among the higher Hermite functions.
    pub(crate) rows: usize,
    pub(crate) profiles: Vec<Spill>,
    /// Where the coordinates are only nearly orthonormal, the root of a bound on what that does to
    /// B†B. It counts like a tail.
    pub(crate) blur: Bound,
    /// How much larger an error in the potential may be in these rows.
    pub(crate) spread: Bound,
}

/// The overlaps of one profile, in the columns 0 to N.
pub(crate) struct Spill {
    /// Row by row, with `None` for an exact zero.
    pub(crate) entries: Vec<Option<Ball>>,
    /// In their place, the whole matrix of a problem with formulas.
    pub(crate) planes: Option<Planes>,
    /// A bound on the norm of the part that is orthogonal to all the rows.
    pub(crate) tail: Bound,
}

/// The coefficients of the Hermite polynomial Hₙ.
fn hermite(n: usize) -> Vec<Integer> {
    let mut coefficients = vec![Integer::new(); n + 1];
    coefficients[n] = Integer::from(1) << n;
    for power in (2..=n).rev().step_by(2) {
        let product = Integer::from(&coefficients[power] * (power * (power - 1)));
        coefficients[power - 2] = -product / (2 * (n - power + 2));
    }
    coefficients
}

fn product(left: &[Integer], right: &[Integer]) -> Vec<Integer> {
    let mut product = vec![Integer::new(); left.len() + right.len() - 1];
    for (i, a) in left.iter().enumerate().filter(|(_, a)| **a != 0) {
        for (sum, b) in product[i..].iter_mut().zip(right) {
            *sum += a * b;
        }
    }
    product
}

/// 2ⁿ·n!, the square of the norm of Hₙ over √π.
fn hermite_weight(n: usize) -> Integer {
    Integer::from(Integer::factorial(n as u32)) << n
}

/// Σ Hⱼ²/(2ʲj!) over j ≤ N, times 2ᴺN!. By Christoffel and Darboux it is (N + 1)H_N² − N·H_(N−1)H_(N+1).
fn kernel(levels: usize) -> Vec<Integer> {
    let [below, middle, above] = [levels.saturating_sub(1), levels, levels + 1].map(hermite);
    let terms = product(&middle, &middle)
        .into_iter()
        .zip(product(&below, &above));
    terms.map(|(a, b)| a * (levels + 1) - b * levels).collect()
}

/// Σ ∫f²φⱼ² dy over j ≤ `levels`, for the Hermite profile f of an order, perhaps `scaled`.
fn mass(order: usize, scaled: bool, levels: usize, kernel: &[Integer], bits: u32) -> Ball {
    let mut square = product(&hermite(order), &hermite(order));
    if scaled {
        (square.iter_mut().enumerate()).for_each(|(power, c)| *c <<= power / 2);
    }
    // ∫y²ᵐ·exp(−sy²) dy = √(π/s)·(2m − 1)!!/(2s)ᵐ, summed by Horner's rule.
    let twice_rate = if scaled { 6u32 } else { 4 };
    let (mut sum, mut scale) = (Integer::new(), Integer::from(1));
    for (m, coefficient) in product(&square, kernel).iter().step_by(2).enumerate().rev() {
        scale *= twice_rate;
        sum = sum * (2 * m + 1) + coefficient * &scale;
    }
    let constant = match scaled {
        true => &Ball::new(bits, 4) / 3,
        false => (&Ball::pi(bits) * 2).recip(),
    };
    let denominator = scale * hermite_weight(order) * hermite_weight(levels);
    Ball::new(bits, sum) / Ball::new(bits, denominator) * constant.sqrt()
}

impl Spill {
    fn new(profile: Profile, levels: usize, rows: usize, kernel: &[Integer], bits: u32) -> Self {
        let mut entries = vec![None; rows * (levels + 1)];
        let Some((order, scaled)) = profile.hermite() else {
            entries[levels] = Some(Ball::new(bits, 1));
            let tail = Bound::ZERO;
            return Self {
                entries,
                planes: None,
                tail,
            };
        };
        let mut rest = mass(order, scaled, levels, kernel, bits);
        each_overlap(
            order,
            scaled,
            [levels, levels + rows - 1],
            bits,
            |i, j, overlap| {
                let copies = if i < j && j <= levels { 2 } else { 1 };
                rest.add_product(&-(&overlap * copies), &overlap);
                if j >= levels {
                    entries[(j - levels) * (levels + 1) + i] = Some(overlap);
                }
            },
        );
        let tail = rest.magnitude().sqrt();
        Self {
            entries,
            planes: None,
            tail,
        }
    }
}

/// Roughly the wavenumber beyond which a profile's Fourier transform is below 2^−`bits`.
fn bandwidth(profile: Profile, bits: u32) -> f64 {
    let Some((order, scaled)) = profile.hermite() else {
        return 0.0;
    };
    // Past its turning point a Hermite function decays at the rate √(s² − 2k − 1).
    let (turning, mut decay) = ((2 * order + 1) as f64, 0.0);
    let mut wavenumber = turning.sqrt();
    while decay < 0.7 * f64::from(bits) {
        wavenumber += 0.125;
        decay += 0.125 * (wavenumber * wavenumber - turning).sqrt();
    }
    wavenumber * if scaled { 1.5 } else { 1.0 }
}

fn exact(profile: Transverse) -> Profile {
    match profile {
        Transverse::Exact(profile) => profile,
        Transverse::Sampled(_) => unreachable!("an expansion has spills of its own"),
    }
}

impl Spills {
    /// Keeps the given number of rows, which must be positive.
    pub(crate) fn with_rows(potential: &Potential, levels: usize, rows: usize, bits: u32) -> Self {
        let kernel = kernel(levels);
        let spill = |&profile| Spill::new(exact(profile), levels, rows, &kernel, bits);
        Self {
            rows,
            profiles: potential.profiles.par_iter().map(spill).collect(),
            blur: Bound::ZERO,
            spread: Bound::ONE,
        }
    }

    /// Entries at `bits` bits or more, in so many rows that the tails are, as a rule, below
    /// 2^−`tail_bits`.
    pub(crate) fn new(potential: &Potential, levels: usize, bits: u32, tail_bits: u32) -> Self {
        let widths =
            (potential.profiles.iter()).map(|&profile| bandwidth(exact(profile), tail_bits));
        let width = widths.fold(0.0, f64::max);
        let with_width = |width: f64| {
            // Level n holds the wavenumbers up to √(2n).
            let top = ((2 * levels + 2) as f64).sqrt() + width;
            let rows = (top * top / 2.0).ceil() as usize + 1 - levels;
            Self::with_rows(potential, levels, rows, bits.max(2 * tail_bits + 48))
        };
        // Low levels have broad tails of their own, which take more rows.
        let spills = with_width(width * (1.05 + 1.0 / (levels as f64 + 4.0).sqrt()));
        let is_small = |spill: &Spill| spill.tail.log2() < -i64::from(tail_bits);
        match spills.profiles.iter().all(is_small) {
            true => spills,
            false => with_width(2.0 * width),
        }
    }
}
