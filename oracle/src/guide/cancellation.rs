//! Whether polynomials on different supports add up to zero.

use std::collections::BTreeMap;

use rug::{Integer, Rational};

/// The coefficient of (x − end)^`order` in a Legendre series on a support, at its right end or its left.
fn taylor_at_end(
    support: [&Rational; 2],
    legendre: &[Rational],
    order: usize,
    right: bool,
) -> Rational {
    // Pₙ(t) = Σₖ C(n, k)·C(n + k, k)·((t − 1)/2)ᵏ, and Pₙ has the parity of n.
    let binomial = |n: usize| Integer::from(Integer::binomial_u(n as u32, order as u32));
    let term = |(n, coefficient): (usize, &Rational)| {
        let sign = if right || (n - order).is_multiple_of(2) {
            1
        } else {
            -1
        };
        coefficient.clone() * binomial(n) * binomial(n + order) * sign
    };
    let sum: Rational = legendre.iter().enumerate().skip(order).map(term).sum();
    let width = Rational::from(support[1] - support[0]);
    (0..order).fold(sum, |sum, _| sum / &width)
}

/// Whether the sum of Legendre series, each zero outside its support, is zero for all x. That is so
/// if no derivative of the sum jumps anywhere.
pub(super) fn cancel(polynomials: &[([&Rational; 2], &[Rational])]) -> bool {
    let orders = polynomials.iter().map(|(_, legendre)| legendre.len()).max();
    (0..orders.unwrap_or(0)).rev().all(|order| {
        let mut jumps: BTreeMap<_, Rational> = BTreeMap::new();
        for &(support, legendre) in polynomials
            .iter()
            .filter(|(_, legendre)| legendre.len() > order)
        {
            *jumps.entry(support[0]).or_default() += taylor_at_end(support, legendre, order, false);
            *jumps.entry(support[1]).or_default() -= taylor_at_end(support, legendre, order, true);
        }
        jumps.values().all(|jump| *jump == 0)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_parabola_cancels_against_its_two_parts_and_nothing_else() {
        let ratios = |values: [(i32, i32); 3]| values.map(Rational::from);
        let [a, b, c] = ratios([(0, 1), (1, 1), (3, 1)]);
        // x² on [0, 3], less the same on [0, 1] and on [1, 3].
        let whole = ratios([(3, 1), (9, 2), (3, 2)]);
        let first = ratios([(-1, 3), (-1, 2), (-1, 6)]);
        let cancels = |second: [Rational; 3]| {
            cancel(&[([&a, &c], &whole), ([&a, &b], &first), ([&b, &c], &second)])
        };
        let second = ratios([(-13, 3), (-4, 1), (-2, 3)]);
        assert!(cancels(second.clone()));
        for degree in 0..3 {
            let mut changed = second.clone();
            changed[degree] += Rational::from(1) >> 200;
            assert!(!cancels(changed));
        }
    }
}
