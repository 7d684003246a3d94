//! The explicit reconstructions, in the oracle's interval arithmetic.

use edgewave_oracle::reconstruct::Interval;
use edgewave_oracle::rug::ops::DivRounding;
use edgewave_oracle::rug::{Integer, Rational};

use super::arithmetic::{Arithmetic, Real};
use super::plan::Plan;
use super::recovery::Rectangle;
use crate::proven::convert::{exact, rational};
use crate::{Error, Exact, Result};

/// Intervals at a precision in bits.
pub(crate) struct Intervals(pub u32);

impl Real for Interval {
    fn sqrt(self) -> Self {
        Interval::sqrt(&self)
    }
}

impl Arithmetic for Intervals {
    type Real = Interval;

    fn number(&self, value: &Exact) -> Interval {
        Interval::new(&rational(value), &Rational::new(), self.0)
    }
}

impl Plan {
    /// The unknowns to `digits` decimals. Each rectangle holds the formula's exact value on every
    /// choice of data from the rectangles given; its radius has two significant digits.
    pub fn enclose(&self, data: &[Rectangle], digits: usize) -> Result<Vec<Rectangle>> {
        // Enough for rounding to stay far below the last decimal. The proof does not depend on it.
        let largest = data
            .iter()
            .flat_map(|z| [z.re.log10(), z.im.log10()])
            .fold(0.0, f64::max);
        let lost = 2.0 * self.amplification().factor.log10().max(0.0) + largest;
        let decimals = (digits + self.scheme().order() + 30) as f64 + lost;
        let arithmetic = Intervals((decimals * std::f64::consts::LOG2_10) as u32);
        enclose_at(&arithmetic, self, data, digits as u32).ok_or_else(|| {
            Error::accuracy(format!(
                "at xi = {} no digit could be proven",
                self.xi().brief()
            ))
        })
    }
}

fn enclose_at(
    arithmetic: &Intervals,
    plan: &Plan,
    data: &[Rectangle],
    digits: u32,
) -> Option<Vec<Rectangle>> {
    let enclose = |z: &Rectangle| {
        let radius = rational(&z.radius);
        [&z.re, &z.im].map(|part| Interval::new(&rational(part), &radius, arithmetic.0))
    };
    let round = |[re, im]: &[Interval; 2]| {
        let ((re, re_tenths), (im, im_tenths)) = (re.rounded(digits)?, im.rounded(digits)?);
        let tenths = re_tenths.max(im_tenths).max(1.into());
        let spare = tenths.to_string().len().saturating_sub(2);
        let step = Integer::from(Integer::u_pow_u(10, spare as u32));
        Some(Rectangle {
            re: exact(&re, digits),
            im: exact(&im, digits),
            radius: exact(&(tenths.div_ceil(step.clone()) * step), digits + 1),
        })
    };
    let data: Vec<_> = data.iter().map(enclose).collect();
    plan.apply(arithmetic, &data).iter().map(round).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Model;
    use crate::born::plan::Scheme;

    fn data(plan: &Plan, radius: &Exact) -> Vec<Rectangle> {
        let entry = |j: usize| Rectangle {
            re: Exact::ratio(j as i64 - 3, 7),
            im: Exact::ratio(5, j + 3),
            radius: radius.clone(),
        };
        (0..plan.samples().len()).map(entry).collect()
    }

    fn holds(outer: &Rectangle, inner: &Rectangle) -> bool {
        let parts = [&outer.re - &inner.re, &outer.im - &inner.im];
        parts
            .iter()
            .all(|part| part.abs() <= &outer.radius + &inner.radius)
    }

    #[test]
    fn starved_precisions_still_enclose() {
        for (hermitian, xi) in [(false, "0.7"), (true, "0.7"), (true, "13/3")] {
            let scheme = Scheme::new(Model::Dirac, 9, hermitian).unwrap();
            let plan = scheme.plan(&xi.parse().unwrap()).unwrap();
            let data = data(&plan, &0.into());
            let precise = plan.enclose(&data, 60).unwrap();
            assert!(
                precise
                    .iter()
                    .all(|z| z.radius <= Exact::scientific(1, -60))
            );
            for bits in [12, 24, 40, 64] {
                let rough = enclose_at(&Intervals(bits), &plan, &data, 30).unwrap();
                assert!(
                    rough.iter().zip(&precise).all(|(r, p)| holds(r, p)),
                    "{xi} {bits}"
                );
            }
        }
    }

    #[test]
    fn the_radius_is_the_amplified_radius_of_the_data() {
        let plan = Scheme::new(Model::Dirac, 6, true)
            .unwrap()
            .plan(&3.into())
            .unwrap();
        let found = plan
            .enclose(&data(&plan, &Exact::scientific(1, -20)), 40)
            .unwrap();
        let widest = found.iter().map(|z| z.radius.to_f64()).fold(0.0, f64::max);
        let ratio = widest / (1e-20 * plan.amplification().factor);
        assert!((1.0..1.11).contains(&ratio), "{ratio}");
    }
}
