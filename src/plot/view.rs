//! The part of the plane that a picture shows.

use super::draw::{Axis, HeatMap, centres};
use crate::{Error, Problem, Result};

/// What is asked for. A range that is left out suits the subject.
pub struct Window {
    pub x: Option<[f64; 2]>,
    pub y: Option<[f64; 2]>,
    pub cells: [usize; 2],
}

impl Window {
    /// With at least `margin` to either side of the supports, and by default the range `across`.
    pub(super) fn view(
        &self,
        problem: &Problem,
        margin: f64,
        across: impl FnOnce() -> [f64; 2],
    ) -> Result<View> {
        let x @ [left, right] = self.x.unwrap_or_else(|| around_supports(problem, margin));
        if right - left < 1e-10 * left.abs().max(right.abs()) {
            return Err(Error::input(format!(
                "f64 cannot resolve so short a range of x near {left:e}; move the supports nearer to 0"
            )));
        }
        let (y, cells) = (self.y.unwrap_or_else(across), self.cells);
        Ok(View { x, y, cells })
    }
}

/// A rectangle of the plane, and the cells at whose centres it is sampled.
#[derive(Clone, Copy)]
pub struct View {
    pub x: [f64; 2],
    pub y: [f64; 2],
    pub cells: [usize; 2],
}

impl View {
    pub fn centres(&self) -> [Vec<f64>; 2] {
        [(self.x, 0), (self.y, 1)].map(|(range, axis)| centres(range, self.cells[axis]).collect())
    }

    /// The height over the width.
    pub fn aspect(&self) -> f64 {
        (self.y[1] - self.y[0]) / (self.x[1] - self.x[0])
    }

    /// For values row by row from the lowest y.
    pub fn map(&self, title: impl Into<String>, bar: &str, values: Vec<f64>) -> HeatMap {
        let map = HeatMap::new(title, self.x, self.y, self.cells[0], values);
        map.bar(Axis::linear(bar)).equal_scales()
    }
}

/// The range of x that shows the supports, with `margin` to either side and more for long ones.
pub fn around_supports(problem: &Problem, margin: f64) -> [f64; 2] {
    let [left, right] = problem.hull().map(|end| end.to_f64());
    let margin = if left == right {
        margin.max(1.0)
    } else {
        margin.max((right - left) / 8.0)
    };
    [left - margin, right + margin]
}

/// The range of y that shows the Hermite functions up to this order.
pub fn across_order(order: usize) -> [f64; 2] {
    let reach = (2.0 * order as f64 + 1.0).sqrt() + 2.0;
    [-reach, reach]
}
