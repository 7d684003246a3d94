//! Richardson's extrapolation from the three finest tables.
//!
//! If Aₙ = L + a·n⁻ᵖ + …, the sizes of two successive differences give p without the reference.
//! With p rounded to a whole number, each neighbouring pair of tables gives an L. The finer pair's is
//! the estimate, and its distance from the coarser pair's measures all that the model leaves out.

use num_complex::Complex64;

/// Tables that approach each other more slowly than this are not extrapolated.
const LEAST_ORDER: f64 = 0.5;
/// Nor is a higher order told from this one.
const HIGHEST_ORDER: f64 = 40.0;
/// Below this, a difference may be the rounding of `f64`.
const RESOLVED: f64 = 1e-13;

/// Where the tables tend. Sizes are those of the largest entry, measured as errors are.
#[derive(Clone, Debug)]
pub struct Limit {
    /// The order at which the tables approach each other; `None` if they no longer change.
    pub order: Option<f64>,
    /// From the reference.
    pub distance: f64,
    /// An estimate of how far the extrapolation may be from the true limit.
    pub uncertainty: f64,
    /// The three tables' shares in each sharper estimate of the limit, the likeliest first.
    pub weights: Vec<[f64; 3]>,
}

/// `deviations` are the tables less the reference. `None` if they show no sign of settling.
pub fn limit(resolutions: [f64; 3], deviations: [&[Complex64]; 3]) -> Option<Limit> {
    let count = deviations[0].len();
    if deviations.iter().any(|entries| entries.len() != count) {
        return None;
    }
    let combined = |weights: [f64; 3]| {
        let entry = move |i| {
            (0..3)
                .map(|k| weights[k] * deviations[k][i])
                .sum::<Complex64>()
        };
        (0..count).map(move |i| entry(i).norm())
    };
    let largest = |weights| combined(weights).fold(0.0, f64::max);
    let length = |weights| combined(weights).fold(0.0, f64::hypot);
    let (steps, finest) = ([[-1.0, 1.0, 0.0], [0.0, -1.0, 1.0]], [0.0, 0.0, 1.0]);
    if largest(steps[1]) < RESOLVED {
        return Some(Limit {
            order: None,
            distance: largest(finest),
            uncertainty: RESOLVED,
            weights: Vec::new(),
        });
    }
    let model = Model(resolutions.map(|n| resolutions[2] / n));
    let order = model.order(length(steps[0]) / length(steps[1]))?;
    let whole = order.round();
    let [coarse, fine] = model.limits(whole);
    let disagreement = largest(std::array::from_fn(|k| fine[k] - coarse[k]));
    let correction = largest(std::array::from_fn(|k| fine[k] - finest[k]));
    // What is left out may itself converge as slowly as LEAST_ORDER.
    let tail = 1.5 * disagreement / (model.0[1].powf(LEAST_ORDER) - 1.0);
    // Three tables may also fit the model by chance, so the correction is never trusted in full.
    let distrust = (3.0 * (disagreement / correction).sqrt()).clamp(0.02, 0.25);
    let mut weights: Vec<_> = match (order - whole).abs() < 0.25 {
        // A symmetric method has even powers only.
        true if whole % 2.0 == 0.0 => [2.0, 1.0]
            .map(|gap| model.two_term_limit(whole, gap))
            .into(),
        true => vec![model.two_term_limit(whole, 1.0)],
        false => vec![model.limits(order)[1]],
    };
    weights.retain(|weights| weights.iter().all(|weight| weight.is_finite()));
    Some(Limit {
        order: Some(order),
        distance: largest(fine),
        uncertainty: tail.max(distrust * correction),
        weights,
    })
}

/// The three steps h = 1/n, in units of the finest.
struct Model([f64; 3]);

impl Model {
    fn powers(&self, order: f64) -> [f64; 3] {
        self.0.map(|h| h.powf(order))
    }

    /// The order at which successive differences have this ratio, which rises with it.
    fn order(&self, ratio: f64) -> Option<f64> {
        let ratio_at = |order| {
            let [a, b, c] = self.powers(order);
            (a - b) / (b - c)
        };
        let (mut low, mut high) = (LEAST_ORDER, HIGHEST_ORDER);
        (ratio_at(low) <= ratio).then(|| {
            for _ in 0..50 {
                let middle = (low + high) / 2.0;
                *if ratio_at(middle) <= ratio {
                    &mut low
                } else {
                    &mut high
                } = middle;
            }
            low
        })
    }

    /// The weights that cancel hᵖ in the coarser pair, and in the finer.
    fn limits(&self, order: f64) -> [[f64; 3]; 2] {
        let [a, b, c] = self.powers(order);
        let (first, second) = (b / (a - b), c / (b - c));
        [[-first, 1.0 + first, 0.0], [0.0, -second, 1.0 + second]]
    }

    /// The weights that cancel the power `gap` higher too.
    fn two_term_limit(&self, order: f64, gap: f64) -> [f64; 3] {
        let next = self.powers(order + gap);
        let [coarse, fine] = self.limits(order);
        let [a, b] = [coarse, fine].map(|w| (0..3).map(|k| w[k] * next[k]).sum::<f64>());
        std::array::from_fn(|k| fine[k] + (fine[k] - coarse[k]) * b / (a - b))
    }
}
