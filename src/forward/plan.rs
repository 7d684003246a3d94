//! The choice of slabs, method and nodes for each piece.
//!
//! A solution grows in the complex plane at most like exp∫rate, and V at most like its envelope.
//! Cauchy's estimate on discs and Bernstein ellipses then predicts how many terms or nodes reach a
//! tolerance, and a count of operations picks the cheaper method.
//!
//! The constants are of three kinds.
//! - Limits on a slab, which keep rounding small and the iteration quick.
//! - Costs, for one column. A factor of `rows²` or `rows` is read off the loop that its comment names,
//!   and a constant term is a round figure for the calls' overhead. They only choose between plans that
//!   are all accurate, so a wrong one costs time and no digits: judge a change by `cargo bench`.
//! - The two discounts on Cauchy's estimate, which are empirical and do affect accuracy. The test below
//!   measures the error of planned slabs over their tolerance, and prints it with `--nocapture`; a
//!   discount is as large as it may be when that ratio nears 1.

use super::channels::Band;
use super::potential::{Piece, Potential};
use super::slab::{MAX_NODES, Method};
use crate::problem::limits;
use crate::{Error, Model, Result};

/// How far, in e-foldings, a slab may amplify rounding errors, by evanescent growth or by
/// cancellation in a series.
const MAX_EXPONENT: f64 = 4.0;
/// ∫‖V‖ over a slab up to which collocation's passes converge quickly.
const MAX_COUPLING: f64 = 4.0;
/// Collocation on more nodes costs more in integration than it saves in slabs.
const MAX_COLLOCATION_NODES: usize = 48;
/// e-foldings by which Cauchy's estimate overstates collocation's error: in first order because it
/// bounds each coefficient by the maximum on an ellipse, and in second order because the square is
/// also integrated twice.
const DISCOUNTS: [f64; 2] = [2.0, 7.0];
/// The radii, in slab lengths, and the Bernstein parameters at which Cauchy's estimate is tried. The
/// best lies in a flat minimum, so a coarse list will do.
const RADII: [f64; 7] = [1.5, 2.2, 3.3, 5.0, 8.0, 20.0, 100.0];
const ELLIPSES: [f64; 11] = [1.15, 1.3, 1.5, 1.8, 2.2, 2.8, 3.6, 5.0, 8.0, 16.0, 50.0];
/// A local error counts in S times the field's square, and this allows for a field that is stronger
/// inside the guide than in the leads. Where it is stronger still, the energy is solved again.
const FIELD_MARGIN: f64 = 30.0;
/// Local errors below this are lost in rounding.
pub const TOLERANCE_FLOOR: f64 = 2e-17;

/// How one piece is crossed.
#[derive(Clone, Copy, Debug)]
pub enum Stretch {
    /// V = 0: in one step, in closed form.
    Free,
    /// In `count` equal slabs.
    Slabs {
        count: u64,
        method: Method,
        nodes: usize,
    },
}

pub struct Plan {
    /// One for each piece.
    pub stretches: Vec<Stretch>,
    /// For each piece, the operations that carry one column across one of its steps.
    pub step_costs: Vec<f64>,
    /// The truncation error allowed on each slab.
    pub tolerance: f64,
    pub rates: Rates,
}

impl Plan {
    /// With `sampled`, every support gets slabs whose nodes integrate field × field × polynomial.
    pub fn new(potential: &Potential, band: Band, tolerance: f64, sampled: bool) -> Self {
        let rates = Rates::new(potential, band);
        let occupied = potential
            .pieces
            .iter()
            .filter(|piece| !piece.parts.is_empty());
        let slabs: f64 = occupied
            .map(|p| 1.0 + p.length * rates.total(p.envelope.peak) / MAX_EXPONENT)
            .sum();
        let tolerance = (tolerance / (FIELD_MARGIN * slabs.max(1.0))).max(TOLERANCE_FLOOR);
        let rows = (potential.levels + 1) as f64;
        let plan_piece = |piece: &Piece| {
            let sampled_degree = piece.declared_degree.filter(|_| sampled);
            if piece.parts.is_empty() && sampled_degree.is_none() {
                return (Stretch::Free, merge_cost(rows));
            }
            Planner {
                piece,
                rates,
                rows,
                digits: -tolerance.ln(),
                sampled_degree,
            }
            .choose()
        };
        let (stretches, step_costs) = potential.pieces.iter().map(plan_piece).unzip();
        Self {
            stretches,
            step_costs,
            tolerance,
            rates,
        }
    }

    pub fn steps(&self, piece: usize) -> u64 {
        match self.stretches[piece] {
            Stretch::Free => 1,
            Stretch::Slabs { count, .. } => count,
        }
    }

    pub fn total_steps(&self) -> f64 {
        (0..self.stretches.len())
            .map(|piece| self.steps(piece) as f64)
            .sum()
    }

    /// Refuses a plan that would take more operations than the limit, for so many columns.
    pub fn check_work(&self, columns: f64) -> Result<()> {
        let operations = self.cost() * columns;
        if operations > limits::OPERATIONS {
            return Err(Error::input(format!(
                "this would take about {operations:.0e} operations, past the limit of {:.0e}; the work \
             grows with the number of energies, the cube of the levels, and the supports' length \
             times |E| + |V| + √(2·levels)",
                limits::OPERATIONS
            )));
        }
        Ok(())
    }

    /// The operations that carry one column through the guide.
    pub fn cost(&self) -> f64 {
        (self.step_costs.iter().enumerate())
            .map(|(piece, cost)| self.steps(piece) as f64 * cost)
            .sum()
    }
}

/// How fast solutions vary, over a band of energies, where ‖V‖ ≤ v.
#[derive(Clone, Copy)]
pub struct Rates {
    model: Model,
    least_energy: f64,
    pub greatest_energy: f64,
    /// 2N.
    top_threshold: f64,
    /// The norm of V's share of the generator, for ‖V‖ = 1.
    pub coupling: f64,
}

impl Rates {
    fn new(potential: &Potential, band: Band) -> Self {
        let (least_energy, greatest_energy) = band.magnitudes();
        let coupling = match potential.model {
            Model::Dirac => 1.0,
            Model::KleinGordon => (0..=potential.levels)
                .map(|n| 1.0 / band.scale(potential.basis.twice_level(n)))
                .fold(0.0, f64::max),
        };
        let top_threshold = potential.basis.twice_level(potential.levels);
        Self {
            model: potential.model,
            least_energy,
            greatest_energy,
            top_threshold,
            coupling,
        }
    }

    /// Of oscillation or growth.
    fn total(&self, v: f64) -> f64 {
        let free = self
            .greatest_energy
            .powi(2)
            .max(self.top_threshold - self.least_energy.powi(2));
        match self.model {
            Model::Dirac => free.sqrt() + v,
            Model::KleinGordon => (free + v).sqrt(),
        }
    }

    /// Of growth alone.
    pub fn growth(&self, v: f64) -> f64 {
        let square = match self.model {
            Model::Dirac => {
                (self.top_threshold.sqrt() + v).powi(2) - (self.least_energy - v).max(0.0).powi(2)
            }
            Model::KleinGordon => self.top_threshold - self.least_energy.powi(2) + v,
        };
        square.max(0.0).sqrt().min(self.total(v))
    }
}

/// A merge: an LU factorisation and two triangular solves, 11·rows² in all, at about a third of the
/// slab kernels' speed.
fn merge_cost(rows: f64) -> f64 {
    30.0 * rows * rows + 12_000.0
}

/// One overlap matrix times one column: a multiplication and an addition on four real vectors, and then
/// the pass of `add_force`.
fn product_cost(rows: f64) -> f64 {
    8.0 * rows * rows + 24.0 * rows + 200.0
}

struct Planner<'a> {
    piece: &'a Piece,
    rates: Rates,
    rows: f64,
    /// −ln(tolerance).
    digits: f64,
    sampled_degree: Option<usize>,
}

impl Planner<'_> {
    fn choose(&self) -> (Stretch, f64) {
        let (length, strength) = (self.piece.length, self.piece.envelope.peak);
        let for_series = length * self.rates.total(strength) / MAX_EXPONENT;
        let for_collocation = (self.rates.growth(strength) / MAX_EXPONENT)
            .max(self.rates.coupling * strength / MAX_COUPLING)
            .max(self.rates.total(strength) / MAX_COLLOCATION_NODES as f64);
        let series = cheapest(for_series, |count| self.series_cost(count));
        let collocation = cheapest(length * for_collocation, |count| {
            self.collocation_cost(count)
        });
        let (method, (count, cost)) = if series.0 * series.1 <= collocation.0 * collocation.1 {
            (Method::Series, series)
        } else {
            (Method::Collocation, collocation)
        };
        let needs_nodes = method == Method::Collocation || self.sampled_degree.is_some();
        let nodes = if needs_nodes {
            self.nodes(count).min(MAX_NODES)
        } else {
            0
        };
        (
            Stretch::Slabs {
                count: count as u64,
                method,
                nodes,
            },
            cost,
        )
    }

    fn series_cost(&self, count: f64) -> Option<f64> {
        let step = self.piece.length / count;
        let exponent = |radius: f64| {
            radius
                * step
                * self
                    .rates
                    .total(self.piece.envelope.beyond(2.0 * radius / count).1)
        };
        // V's power series cancels too. That binds for Klein–Gordon, whose rate is only √V.
        let excess = self.piece.envelope.beyond(2.0 / count).1 - 2.0 * self.piece.envelope.peak;
        if exponent(1.0).max(step * self.rates.coupling * excess) > MAX_EXPONENT * 1.001 {
            return None;
        }
        let terms = RADII.map(|r| (self.digits + exponent(r)) / f64::ln(r));
        let part_costs = self.piece.parts.iter().map(|part| {
            let product = if part.shape.is_constant() {
                0.0
            } else {
                product_cost(self.rows)
            };
            // Parity halves the product. The part's power series takes 8 a coefficient in each row.
            product / 2.0 + self.rows * (24 + 8 * part.series.len()) as f64
        });
        // Each term also takes the free motion, and its own size and sum.
        let per_term = part_costs.sum::<f64>() + 60.0 * self.rows;
        Some(least(terms) * per_term + merge_cost(self.rows))
    }

    /// Gauss collocation errs by the coefficient 2p of field × V × field, and by the square of the
    /// coefficient p of V × field.
    fn nodes(&self, count: f64) -> usize {
        let half_step = self.piece.length / count / 2.0;
        let bounds = ELLIPSES.map(|rho: f64| {
            let (major, minor) = ((rho + 1.0 / rho) / 2.0, (rho - 1.0 / rho) / 2.0);
            let reach = (major - 1.0) / count;
            let (peak, mean) = self.piece.envelope.beyond(reach);
            // The field oscillates with the imaginary part of x, and grows with the real part.
            let (rate, growth) = (self.rates.total(0.0), self.rates.growth(0.0));
            let free = half_step * (rate * minor).max(growth * major);
            // ∫V is largest at the ellipse's vertex, unless V is nearly constant.
            let added = |v| self.rates.total(v) - rate;
            let forced = half_step
                * (added(mean) * (major - 1.0)
                    + added(self.piece.envelope.peak) * (minor + 1.0 - major));
            let mut size = (half_step * self.rates.coupling * peak).ln();
            if let Some(degree) = self.sampled_degree {
                size = size.max(degree as f64 * (1.0 + reach).acosh());
            }
            let nodes = |logarithm: f64| (self.digits + logarithm) / (2.0 * rho.ln());

            [
                nodes(size + 2.0 * (free + forced) - DISCOUNTS[0]),
                nodes(2.0 * (size + 2.0 * free + forced) - DISCOUNTS[1]),
            ]
        });
        let [first_order, second_order] = [0, 1].map(|order| least(bounds.map(|pair| pair[order])));
        first_order.max(second_order).clamp(2.0, 1e6).ceil() as usize
    }

    fn collocation_cost(&self, count: f64) -> Option<f64> {
        let nodes = Some(self.nodes(count)).filter(|&p| p <= MAX_COLLOCATION_NODES)? as f64;
        let coupling = self.rates.coupling * self.piece.envelope.peak * self.piece.length / count;
        // A pass shrinks the error by ∫‖V‖ over four times the nodes.
        let passes = 1.0 + self.digits / (4.0 * nodes / coupling).ln().max(0.5);
        let products = self.piece.by_pauli().count() as f64 * product_cost(self.rows);
        // In each row a node integrates the slopes of all nodes, and rotates there and back.
        let per_node = products + self.rows * (12.0 * nodes + 100.0);
        Some(nodes * passes * per_node + merge_cost(self.rows))
    }
}

fn least(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::INFINITY, f64::min)
}

/// The number of slabs, from `fewest` up, at which the total cost stops falling; and one slab's cost.
fn cheapest(fewest: f64, slab_cost: impl Fn(f64) -> Option<f64>) -> (f64, f64) {
    let mut count = fewest.ceil().max(1.0);
    let mut best = (count, f64::INFINITY);
    for _ in 0..100 {
        if let Some(cost) = slab_cost(count) {
            if count * cost >= best.0 * best.1 {
                break;
            }
            best = (count, cost);
        }
        count = (count * 1.15).ceil();
    }
    best
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use num_complex::Complex64;

    use super::*;
    use crate::Problem;
    use crate::forward::potential::Basis;
    use crate::forward::slab::Slab;

    #[test]
    fn planned_nodes_reach_the_tolerance() -> Result<()> {
        let mut worst = 0f64;
        for name in ["precise", "impurity", "grating", "snake", "tower"] {
            let problem = Problem::load(format!("examples/problems/{name}.toml"))?;
            let (energy, potential) = (
                problem.energies()[0].to_f64(),
                &Potential::new(&problem, &Basis::Hermite(15), 1e-12)?,
            );
            let band = Band::spanning([energy].into_iter());
            let channels = potential.channels(band, energy);
            for plan in
                [1e-4, 1e-7, 1e-10].map(|tolerance| Plan::new(potential, band, tolerance, true))
            {
                for (piece, stretch) in potential.pieces.iter().zip(&plan.stretches) {
                    let &Stretch::Slabs { count, nodes, .. } = stretch else {
                        continue;
                    };
                    let cross = |nodes| {
                        let mut states =
                            Mat::<Complex64>::identity(channels.size(), channels.size());
                        let (span, method) = (2.0 / count as f64, Method::Collocation);
                        let slab = Slab {
                            potential,
                            piece,
                            start: -1.0,
                            span,
                            method,
                            nodes,
                            tolerance: 1e-16,
                            cost: 0.0,
                        };
                        slab.propagate(&channels, states.as_mut(), None);
                        states
                    };
                    let finer = cross(nodes + 8);
                    worst = worst.max(
                        (cross(nodes) - &finer).norm_max() / finer.norm_max() / plan.tolerance,
                    );
                }
            }
        }
        println!("the worst slab errs by {worst:.2} of its tolerance");
        assert!(worst < 1.0, "{worst}");
        Ok(())
    }
}
