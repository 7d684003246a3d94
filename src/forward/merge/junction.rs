//! The meeting of the two fronts: the paper's eq. 85 for the state there, and eq. 83 for the result.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::front::{Front, PROBES};
use crate::forward::algebra::{Factored, add_product};
use crate::forward::channels::Channels;
use crate::forward::potential::Potential;
use crate::waveguide::Spectrum;
use crate::{Direction, Mode, Quantity, Scattering};

/// A pivot this small may be rounding noise, and then no first-order error estimate holds.
const SINGULAR: f64 = 1e-14;

/// The state where the fronts meet, for a wave arriving in each mode with its phase taken at the
/// end of the hull.
pub struct Junction {
    pub u: Mat<Complex64>,
    pub w: Mat<Complex64>,
    singular: bool,
}

impl Junction {
    /// Solves u = R_L·w + T_L·a₊ and w = R_R·u + T_R·a₋.
    pub fn new(left: &Front, right: &Front) -> Self {
        let (uppers, lowers) = (left.forward().nrows(), right.forward().nrows());
        let (r_left, t_left) = left.forward().split_at_col(lowers);
        let (r_right, t_right) = right.forward().split_at_col(uppers);
        let (left_movers, modes) = (t_right.ncols(), t_right.ncols() + t_left.ncols());

        let mut round_trip = Mat::identity(lowers, lowers);
        add_product(round_trip.as_mut(), -1.0, r_right, r_left);
        let mut factored = Factored::new(round_trip.clone());
        let singular = factored.least_pivot() < SINGULAR;
        if singular {
            // A trace of absorption, which leaves a state that nothing feeds empty.
            (0..lowers).for_each(|i| round_trip[(i, i)] += SINGULAR);
            factored = Factored::new(round_trip);
        }
        let mut sources = Mat::zeros(lowers, modes);
        sources.get_mut(.., ..left_movers).copy_from(t_right);
        add_product(sources.get_mut(.., left_movers..), 1.0, r_right, t_left);
        let w = factored.solve(sources.as_ref());

        let mut u = Mat::zeros(uppers, modes);
        u.get_mut(.., left_movers..).copy_from(t_left);
        add_product(u.as_mut(), 1.0, r_left, w.as_ref());
        Self { u, w, singular }
    }

    /// What leaves through a front's lead, and then its probes.
    fn outputs(&self, front: &Front) -> Mat<Complex64> {
        let back = if front.heading == Direction::Right {
            &self.w
        } else {
            &self.u
        };
        let (of_back, of_arriving) = front.outputs().split_at_col(back.nrows());
        let mut outputs = Mat::zeros(of_back.nrows(), back.ncols());
        let first = if front.heading == Direction::Right {
            back.ncols() - of_arriving.ncols()
        } else {
            0
        };
        outputs
            .subcols_mut(first, of_arriving.ncols())
            .copy_from(of_arriving);
        add_product(outputs.as_mut(), 1.0, of_back, back.as_ref());
        outputs
    }

    pub fn scattering(
        &self,
        potential: &Potential,
        channels: &Channels,
        spectrum: &Spectrum,
        quantity: Quantity,
        fronts: [&Front; 2],
    ) -> Scattering {
        let modes = quantity.modes(spectrum, potential.levels);
        let outputs = fronts.map(|front| self.outputs(front));
        let [(leftward, left_probes), (rightward, right_probes)] = outputs
            .each_ref()
            .map(|all| all.split_at_row(all.nrows() - PROBES));

        let weight = |j: usize| mean_square(left_probes, j) + mean_square(right_probes, j);
        // Reading off an outgoing amplitude is as sensitive as its mode's field over its flux.
        let dual_weight = |j: usize| match quantity {
            Quantity::Tr => {
                weight(j)
                    / channels
                        .wronskian(spectrum, modes[j].level)
                        .norm_sqr()
                        .max(1e-300)
            }
            _ => weight(j),
        };
        let largest = |of: &dyn Fn(usize) -> f64| (0..modes.len()).map(of).fold(0.0, f64::max);
        let mut error = (largest(&weight) * largest(&dual_weight)).sqrt() + 8.0 * f64::EPSILON;
        let finite = outputs.iter().all(|all| all.is_all_finite());
        if !finite || (self.singular && potential.couples_levels()) {
            error = f64::INFINITY;
        }

        let arriving = arrival_phases(potential, spectrum, quantity, &modes);
        let leaving = |&mode: &Mode| match quantity {
            Quantity::S => spectrum
                .phase(
                    mode,
                    &potential.hull[usize::from(mode.direction == Direction::Right)],
                )
                .conj(),
            _ => 1.0.into(),
        };
        let leaving: Vec<_> = modes.iter().map(leaving).collect();
        let entry = |i: usize, j: usize| match i.checked_sub(leftward.nrows()) {
            None => leaving[i] * leftward[(i, j)] * arriving[j],
            Some(row) => leaving[i] * rightward[(row, j)] * arriving[j],
        };
        Scattering::new(
            spectrum.exact_energy().clone(),
            quantity,
            modes,
            error,
            entry,
        )
    }
}

/// The amplitude, at the end of the hull where it enters, of each mode's unit wave.
pub fn arrival_phases(
    potential: &Potential,
    spectrum: &Spectrum,
    quantity: Quantity,
    modes: &[Mode],
) -> Vec<Complex64> {
    let phase = |&mode: &Mode| match quantity {
        Quantity::S => spectrum.phase(
            mode,
            &potential.hull[usize::from(mode.direction == Direction::Left)],
        ),
        _ => 1.0.into(),
    };
    modes.iter().map(phase).collect()
}

fn mean_square(probes: MatRef<'_, Complex64>, column: usize) -> f64 {
    probes
        .col(column)
        .iter()
        .map(Complex64::norm_sqr)
        .sum::<f64>()
        / PROBES as f64
}
