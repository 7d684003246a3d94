//! Where the entries observed at one energy lie in its matrix.

use std::ops::Range;

use faer::Mat;
use num_complex::Complex64;

use super::observations::Datum;
use super::{Observations, adjoint};
use crate::Mode;
use crate::forward::Interior;
use crate::waveguide::Spectrum;

pub struct Layout {
    pub spectrum: Spectrum,
    /// This energy's run of the observations.
    pub data: Range<usize>,
    /// The rows and the columns that hold an entry, rising.
    pub rows: Vec<usize>,
    pub columns: Vec<usize>,
    /// For each entry, its place among those.
    pub pairs: Vec<[usize; 2]>,
}

impl Layout {
    /// For observations that exist at this level.
    pub fn new(
        spectrum: Spectrum,
        levels: usize,
        observations: &Observations,
        data: Range<usize>,
    ) -> Self {
        let modes = observations.quantity().modes(&spectrum, levels);
        let entries = &observations.data[data.clone()];
        let side = |mode: fn(&Datum) -> Mode| {
            let position = |datum| modes.partition_point(|&other| other < mode(datum));
            let positions: Vec<_> = entries.iter().map(position).collect();
            let mut used = vec![false; modes.len()];
            positions.iter().for_each(|&position| used[position] = true);
            let lines: Vec<_> = (0..modes.len())
                .filter(|&position| used[position])
                .collect();
            let places: Vec<_> = positions
                .iter()
                .map(|p| lines.partition_point(|line| line < p))
                .collect();
            (lines, places)
        };
        let ((rows, downwards), (columns, across)) = (side(|d| d.out), side(|d| d.incoming));
        Self {
            spectrum,
            data,
            rows,
            columns,
            pairs: downwards.into_iter().zip(across).map(Into::into).collect(),
        }
    }

    pub fn values(&self, interior: &Interior<'_>) -> Vec<Complex64> {
        let matrix = interior.scattering().view();
        let value = |&[i, j]: &[usize; 2]| matrix[(self.rows[i], self.columns[j])];
        self.pairs.iter().map(value).collect()
    }

    /// The arriving amplitudes of each row's adjoint field.
    pub fn adjoint(&self, interior: &Interior<'_>) -> Mat<Complex64> {
        adjoint::amplitudes(&self.spectrum, interior.scattering(), &self.rows)
    }
}
