//! Fourier transforms of Legendre polynomials: ∫₋₁¹ e^{−izt} Pₙ(t) dt = 2(−i)ⁿ jₙ(z).

use num_complex::Complex64;

/// Fills `values` with the spherical Bessel functions j₀(z), j₁(z), …, given `turn` = e^{iz}, which
/// the caller may know better than it knows a large z.
///
/// The recurrence is stable upwards while n ≤ |z|. Beyond, jₙ decays and has no zero, and the ratios
/// jₙ/jₙ₋₁ are stable downwards.
pub(crate) fn spherical_bessel(z: f64, turn: Complex64, values: &mut [f64]) {
    let count = values.len();
    let oscillating = (z.abs() as usize).saturating_add(1).min(count);
    values[0] = if z == 0.0 { 1.0 } else { turn.im / z };
    let mut below = turn.re / z;
    for n in 1..oscillating {
        values[n] = (2 * n - 1) as f64 / z * values[n - 1] - below;
        below = values[n - 1];
    }
    if oscillating == count {
        return;
    }
    // The wrong start dies away over a few widths |z|^⅓ of the turning point.
    let start = count + 10 + (8.0 * z.abs().cbrt()) as usize;
    let mut ratio = 0.0;
    for n in (oscillating..start).rev() {
        ratio = z / ((2 * n + 1) as f64 - z * ratio);
        if n < count {
            values[n] = ratio;
        }
    }
    for n in oscillating..count {
        values[n] *= values[n - 1];
    }
}

/// ∫₋₁¹ e^{−izt} Σ cₙPₙ(t) dt from the jₙ(z), and the sum of the sizes of its terms.
pub(crate) fn transform(series: &[f64], bessel: &[f64]) -> (Complex64, f64) {
    let (mut parts, mut size) = ([0.0; 4], 0.0);
    for (n, (c, j)) in series.iter().zip(bessel).enumerate() {
        parts[n % 4] += c * j;
        size += (c * j).abs();
    }
    let sum = Complex64::new(parts[0] - parts[2], parts[3] - parts[1]);
    (2.0 * sum, 2.0 * size)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::waveguide::legendre;

    fn bessel(z: f64, count: usize) -> Vec<f64> {
        let mut values = vec![0.0; count];
        spherical_bessel(z, Complex64::cis(z), &mut values);
        values
    }

    #[test]
    fn transforms_agree_with_quadrature_at_every_degree() {
        let rule = legendre::gauss(400);
        let zero_of_j0 = std::f64::consts::PI;
        for z in [
            0.0, 1e-9, -0.99, 1.0, zero_of_j0, -40.5, 199.5, 200.0, 350.0,
        ] {
            for degree in [0, 1, 2, 3, 40, 41, 199, 200] {
                let mut series = vec![0.0; degree + 1];
                series[degree] = 1.0;
                let integrand = |t: f64| Complex64::cis(-z * t) * legendre::evaluate(&series, t);
                let expected: Complex64 = rule.iter().map(|&(t, w)| w * integrand(t)).sum();
                let (found, _) = transform(&series, &bessel(z, degree + 1));
                assert!((found - expected).norm() < 1e-14, "{z} {degree}");
            }
        }
    }

    #[test]
    fn small_arguments_keep_their_relative_accuracy() {
        let values = bessel(1e-30, 4);
        assert!((values[3] / (1e-90 / 105.0) - 1.0).abs() < 1e-15);
    }

    #[test]
    fn the_squares_sum_to_one() {
        for z in [0.3, 17.0, -120.0] {
            let weighted = (0..).zip(bessel(z, 201));
            let sum: f64 = weighted.map(|(n, j)| f64::from(2 * n + 1) * j * j).sum();
            assert!((sum - 1.0).abs() < 1e-14, "{z}");
        }
    }
}
