//! The Hermite tensor T(i, j; k) = ∫ φᵢ φⱼ φ̃ₖ dy, and the inverse of its slice i = 0.
//!
//! With uₖ = vₖ/√k! and eₛ = 2^{s/2} dₛ/√s! as the coefficients of two power series in z, the map
//! dₛ = Σₖ T(0, s; k) vₖ is multiplication by exp(−z²/2). Its inverse multiplies by exp(z²/2).

use num_bigint::BigInt;
use num_integer::binomial;
use num_traits::Signed;

use super::arithmetic::Arithmetic;
use crate::Exact;

fn factorial(n: usize) -> BigInt {
    (1..=n).map(BigInt::from).product()
}

/// T(i, j; k). It is zero unless l = (i + j − k)/2 is a whole number, and then
/// (−1)ˡ 2^{k/2−i−j} √(i! j!/k!) / l! times the coefficient of tʲ in (1 − t)²ˡ(1 + t)ᵏ.
pub(crate) fn overlap<A: Arithmetic>(arithmetic: &A, i: usize, j: usize, k: usize) -> A::Real {
    if k > i + j || (i + j - k) % 2 == 1 {
        return arithmetic.number(&0.into());
    }
    let l = (i + j - k) / 2;
    let choose = |n: usize, r: usize| binomial(BigInt::from(n), BigInt::from(r));
    let coefficient: BigInt = (j.saturating_sub(k)..=j.min(2 * l))
        .map(|r| {
            choose(2 * l, r) * choose(k, j - r) * if (l + r).is_multiple_of(2) { 1 } else { -1 }
        })
        .sum();
    let size = arithmetic.root(&Exact::ratio(
        coefficient.pow(2) * factorial(i) * factorial(j),
        (factorial(k) * factorial(l).pow(2)) << (2 * (i + j) - k),
    ));
    if coefficient.is_negative() {
        -size
    } else {
        size
    }
}

/// Row k of the inverse of T(0, ·; ·): the pairs (s, weight of dₛ in vₖ) for s = k − 2l, from l = 0.
/// The weight is 2^{k/2−2l} √(k!/s!) / l!.
pub(super) fn inverse_row<A: Arithmetic>(arithmetic: &A, k: usize) -> Vec<(usize, A::Real)> {
    let mut square = Exact::ratio(BigInt::from(1) << k, 1);
    let entry = |l: usize| {
        let s = k - 2 * l;
        if l > 0 {
            square = &square * &Exact::ratio((s + 1) * (s + 2), 16 * l * l);
        }
        (s, arithmetic.root(&square))
    };
    (0..=k / 2).map(entry).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::born::arithmetic::Double;

    #[test]
    fn the_inverse_inverts() {
        for (k, column) in (0..=12).flat_map(|k| (0..=12).map(move |column| (k, column))) {
            let row = inverse_row(&Double, k).into_iter();
            let product: f64 = row.map(|(s, w)| w * overlap(&Double, 0, s, column)).sum();
            assert!(
                (product - f64::from(k == column)).abs() < 1e-13,
                "{k} {column}"
            );
        }
    }
}
