//! One energy's part in moving a front.

use faer::{Mat, MatRef};
use num_complex::Complex64;

use super::free;
use super::front::{Front, Substitution};
use super::interpolant::Interpolant;
use crate::forward::algebra::add_product;
use crate::forward::channels::{Band, Channels};
use crate::forward::potential::Potential;
use crate::forward::route::{Route, Step};
use crate::waveguide::Spectrum;

/// The guide at one energy.
#[derive(Clone)]
pub struct Wave {
    pub spectrum: Spectrum,
    pub channels: Channels,
}

impl Wave {
    pub fn new(potential: &Potential, spectrum: Spectrum, band: Band) -> Self {
        let spectrum = spectrum.with_thresholds(potential.basis.thresholds());
        let channels = Channels::of(&spectrum, potential.levels, band);
        Self { spectrum, channels }
    }

    /// Moves a front by one step.
    pub fn advance(
        &self,
        front: &mut Front,
        route: &Route<'_>,
        step: &Step<'_>,
        interpolant: Option<&Interpolant>,
    ) -> Substitution {
        let channels = &self.channels;
        let (substitution, truncation) = match (step, interpolant) {
            (Step::Free(piece), _) => {
                let passages = free::passages(channels, &self.spectrum, &piece.exact_length);
                (front.absorb_free(channels, &passages), 0.0)
            }
            (Step::Slab(slab), None) => {
                let mut states = front.states(channels);
                let truncation = slab.propagate(channels, states.as_mut(), None);
                (front.absorb(channels, states.as_ref()), truncation)
            }
            (Step::Slab(_), Some(interpolant)) => {
                let states = self.transfer(front, &interpolant.at(self.spectrum.energy()));
                (front.absorb(channels, states.as_ref()), interpolant.error)
            }
        };
        front.record_error(truncation + route.rounding(step));
        substitution
    }

    /// A transfer matrix times the front's states.
    fn transfer(&self, front: &Front, entries: &[Complex64]) -> Mat<Complex64> {
        let size = self.channels.size();
        let matrix = MatRef::from_column_major_slice(entries, size, size);
        let columns = |way| matrix.get(.., self.channels.rows(way));
        let of_back = columns(front.heading.opposite());
        let mut states = Mat::zeros(size, front.forward().ncols());
        states.subcols_mut(0, of_back.ncols()).copy_from(of_back);
        add_product(
            states.as_mut(),
            1.0,
            columns(front.heading),
            front.forward(),
        );
        states
    }
}
