//! Samples of a potential on a rectangular grid, and their interpolants.

use crate::projection::source::{Origin, Source};
use crate::{Error, Exact, Result};

pub const MAX_SIDE: usize = 4096;
/// Squares of the samples must stay finite.
pub const LARGEST: f64 = 1e100;

pub struct Samples {
    support: [Exact; 2],
    /// The rising values of x, and of y.
    pub axes: [Vec<f64>; 2],
    /// A row for each y.
    pub values: Vec<f64>,
}

impl Samples {
    /// At the given rising values of x and y.
    pub fn new(axes: [Vec<f64>; 2], values: Vec<f64>) -> Result<Self> {
        check_shape(axes.each_ref().map(Vec::len))?;
        let [left, right] = [axes[0][0], axes[0][axes[0].len() - 1]].map(Exact::try_from);
        Ok(Self {
            support: [left?, right?],
            axes,
            values,
        })
    }

    /// Evenly spaced, with the first and last samples on the ends of the two intervals.
    pub fn even(extent: &[[Exact; 2]; 2], shape: [usize; 2], values: Vec<f64>) -> Result<Self> {
        check_shape(shape)?;
        let axes = [0, 1].map(|axis| {
            let points = crate::problem::grid(&extent[axis][0], &extent[axis][1], shape[axis]);
            points.iter().map(Exact::to_f64).collect()
        });
        Ok(Self {
            support: extent[0].clone(),
            axes,
            values,
        })
    }

    pub fn interpolated(self, cubic: bool) -> Result<Source> {
        let ambiguity = self.distance::<2, 4>();
        let origin = Origin::Grid {
            shape: self.axes.each_ref().map(Vec::len),
            ambiguity,
            interpolation: if cubic {
                self.distance::<4, 6>()
            } else {
                ambiguity
            },
        };
        let (support, edges) = (self.support.clone(), self.axes.clone());
        let window = [edges[1][0], edges[1][edges[1].len() - 1]];
        let at = if cubic { Self::at::<4> } else { Self::at::<2> };
        let source = Source::from_fn(support, Some(window), move |x, y| at(&self, x, y))?;
        Ok(source.sampled(origin, edges, if cubic { 3 } else { 1 }))
    }

    /// How far the interpolants of two widths are apart, relative to the potential, in the mean
    /// square over the cells' centres: a measure of what the samples leave open.
    fn distance<const COARSE: usize, const FINE: usize>(&self) -> f64 {
        let (mut apart, mut size) = (0.0, f64::MIN_POSITIVE);
        for y in self.axes[1].windows(2) {
            for x in self.axes[0].windows(2) {
                let (area, x, y) = (
                    (x[1] - x[0]) * (y[1] - y[0]),
                    x[0].midpoint(x[1]),
                    y[0].midpoint(y[1]),
                );
                let fine = self.at::<FINE>(x, y);
                apart += area * (fine - self.at::<COARSE>(x, y)).powi(2);
                size += area * fine * fine;
            }
        }
        (apart / size).sqrt()
    }

    /// Lagrange's polynomial through the nearest `WIDTH` × `WIDTH` samples.
    fn at<const WIDTH: usize>(&self, x: f64, y: f64) -> f64 {
        let [(left, along), (bottom, across)] = [(0, x), (1, y)].map(|(axis, at)| {
            let (axis, mut weights) = (&self.axes[axis], [1.0; WIDTH]);
            let (width, above) = (WIDTH.min(axis.len()), axis.partition_point(|&a| a <= at));
            let first = above.saturating_sub(WIDTH / 2).min(axis.len() - width);
            let nodes = &axis[first..first + width];
            for (weight, &own) in weights.iter_mut().zip(nodes) {
                let others = nodes.iter().filter(|&&other| other != own);
                *weight = others.map(|other| (at - other) / (own - other)).product();
            }
            (first, weights)
        });
        let rows = self.values.chunks(self.axes[0].len()).skip(bottom);
        let along_row = |row: &[f64]| {
            row[left..]
                .iter()
                .zip(along)
                .map(|(v, w)| v * w)
                .sum::<f64>()
        };
        rows.zip(across).map(|(row, w)| along_row(row) * w).sum()
    }
}

fn check_shape([columns, rows]: [usize; 2]) -> Result<()> {
    if columns.min(rows) < 2 || columns.max(rows) > MAX_SIDE {
        return Err(Error::input(format!(
            "the grid has {columns} values of x and {rows} of y; each needs from 2 to the limit of {MAX_SIDE}"
        )));
    }
    Ok(())
}
