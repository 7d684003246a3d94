//! The choice of a grid in y.

use super::filter;
use crate::Problem;
use crate::waveguide::{Extent, Grid};

/// The first grid's Nyquist wavenumber over the band: products of two functions fill 2 of its 3.2.
const OVERSAMPLING: f64 = 1.6;
/// Past this Nyquist wavenumber, filtering is cheaper than a finer grid.
const FINEST: f64 = 256.0;

/// A grid, and how V is put on it.
#[derive(Clone, Debug)]
pub(crate) struct Sampling {
    pub grid: Grid,
    pub filtered: bool,
}

impl Sampling {
    /// The coarsest grid on which the overlaps of a problem's Legendre terms are exact.
    pub fn coarsest(problem: &Problem, extent: Extent) -> Self {
        let profiles = problem
            .terms()
            .iter()
            .map(|term| term.profile().bandwidths()[1]);
        let nyquist = extent.band + profiles.fold(0.0, f64::max) / 2.0;
        let grid = Grid::new(extent, nyquist.max(OVERSAMPLING * extent.band));
        Self {
            grid,
            filtered: false,
        }
    }

    /// The next to try when V shows aliasing on this one.
    pub(super) fn finer(&self) -> Self {
        let (extent, nyquist) = (
            self.grid.extent,
            1.5 * std::f64::consts::PI / self.grid.step,
        );
        match nyquist <= FINEST.max(filter::OVERSAMPLING * extent.band) {
            true => Self {
                grid: Grid::new(extent, nyquist),
                filtered: false,
            },
            false => Self::filtered(extent),
        }
    }

    pub(super) fn filtered(extent: Extent) -> Self {
        let grid = Grid::new(extent, filter::OVERSAMPLING * extent.band);
        Self {
            grid,
            filtered: true,
        }
    }
}
