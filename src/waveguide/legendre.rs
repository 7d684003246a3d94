//! Legendre polynomials and series on [−1, 1].

use std::f64::consts::PI;

/// P₀(t), P₁(t), … without end.
pub fn polynomials(t: f64) -> impl Iterator<Item = f64> {
    (0u32..).scan((0.0, 1.0), move |(previous, current), j| {
        let (j, value) = (f64::from(j), *current);
        *current = ((2.0 * j + 1.0) * t * value - j * *previous) / (j + 1.0);
        *previous = value;
        Some(value)
    })
}

/// Σ cⱼPⱼ(t).
pub fn evaluate(series: &[f64], t: f64) -> f64 {
    series.iter().zip(polynomials(t)).map(|(c, p)| c * p).sum()
}

/// Adds a series to another, which grows to hold it.
pub fn add_series(sum: &mut Vec<f64>, series: impl ExactSizeIterator<Item = f64>) {
    sum.resize(sum.len().max(series.len()), 0.0);
    for (total, coefficient) in sum.iter_mut().zip(series) {
        *total += coefficient;
    }
}

/// The Gauss–Legendre rule of `count` points: (node, weight), by rising node.
pub fn gauss(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |t: f64| {
        let mut top = polynomials(t).skip(count - 1);
        let [below, value] = [(); 2].map(|()| top.next().expect("the sequence is endless"));
        (value, n * (below - t * value) / ((1.0 - t) * (1.0 + t)))
    };
    let point = |i: usize| {
        let mut t = -(PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        // Newton's method doubles the two digits of this first guess at each step.
        for _ in 0..5 {
            let (value, slope) = value_and_slope(t);
            t -= value / slope;
        }
        (
            t,
            2.0 / ((1.0 - t) * (1.0 + t) * value_and_slope(t).1.powi(2)),
        )
    };
    (0..count).map(point).collect()
}

/// The Legendre series in s of Σ cⱼPⱼ(centre + scale·s).
pub fn restrict(series: &[f64], centre: f64, scale: f64) -> Vec<f64> {
    // s·Pⱼ = ((j+1)Pⱼ₊₁ + jPⱼ₋₁) / (2j+1).
    substitute(series, centre, scale, |j, below, above| {
        below * j / (2.0 * j - 1.0) + above * (j + 1.0) / (2.0 * j + 3.0)
    })
}

/// The power series in s of Σ cⱼPⱼ(centre + scale·s).
pub fn taylor(series: &[f64], centre: f64, scale: f64) -> Vec<f64> {
    substitute(series, centre, scale, |_, below, _| below)
}

/// Clenshaw's recurrence on polynomials in s. `times_s` gives coefficient j of s·p from
/// coefficients j − 1 and j + 1 of p, and so fixes the basis of the result.
fn substitute(
    series: &[f64],
    centre: f64,
    scale: f64,
    times_s: impl Fn(f64, f64, f64) -> f64,
) -> Vec<f64> {
    let size = series.len();
    let (mut current, mut later) = (vec![0.0; size + 1], vec![0.0; size + 1]);
    for (k, coefficient) in series.iter().enumerate().rev() {
        let n = k as f64;
        let (grow, recede) = ((2.0 * n + 1.0) / (n + 1.0), (n + 1.0) / (n + 2.0));
        for j in 0..size - k {
            let below = if j == 0 { 0.0 } else { current[j - 1] };
            let times_t = centre * current[j] + scale * times_s(j as f64, below, current[j + 1]);
            later[j] = grow * times_t - recede * later[j];
        }
        later[0] += coefficient;
        std::mem::swap(&mut current, &mut later);
    }
    current.truncate(size);
    current
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn gauss_rules_integrate_to_twice_their_order() {
        for count in [1, 2, 7, 40, 250] {
            let rule = gauss(count);
            for degree in [0, 1, count, 2 * count - 1] {
                let sum: f64 = rule
                    .iter()
                    .map(|&(t, w)| w * polynomials(t).nth(degree).unwrap())
                    .sum();
                assert!(
                    (sum - if degree == 0 { 2.0 } else { 0.0 }).abs() < 1e-14,
                    "{count} {degree}"
                );
            }
        }
    }

    #[test]
    fn substitution_keeps_the_values() {
        let series = [0.3, -1.0, 0.5, 2.0, -0.7, 0.1];
        let (local, powers) = (restrict(&series, 0.4, -0.25), taylor(&series, 0.4, -0.25));
        for s in [-1.0, 0.2, 0.9] {
            let expected = evaluate(&series, 0.4 - 0.25 * s);
            assert!((evaluate(&local, s) - expected).abs() < 1e-14);
            assert!((powers.iter().rfold(0.0, |sum, c| sum * s + c) - expected).abs() < 1e-14);
        }
    }
}
