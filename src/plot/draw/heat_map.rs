//! Heat maps with a colour bar, and arrows over them.

use super::axis::{Axis, Frame, widest};
use super::scene::{Align, Colour, INK, PAPER, Raster, Rect, Scene, TEXT, distance};

/// The width kept for the colour bar and its labels.
const BAR_ROOM: f64 = 70.0;
/// Equal scales are given up if they leave less than this share of the room in either direction.
const LEAST_SHARE: f64 = 0.35;
const MISSING: Colour = [200; 3];

/// A perceptually uniform colour map.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Palette {
    /// Viridis, for sizes. Its range starts at zero unless it is set or logarithmic.
    Sequential,
    /// Blue through white to red, for signed data. Its range is symmetric unless it is set.
    Diverging,
}

impl Palette {
    fn colour(self, fraction: f64) -> Colour {
        let fraction = fraction.clamp(0.0, 1.0);
        match self {
            Self::Sequential => colorous::VIRIDIS.eval_continuous(fraction),
            Self::Diverging => colorous::RED_BLUE.eval_continuous(1.0 - fraction),
        }
        .as_array()
    }
}

/// Values in the cells of a regular grid.
pub struct HeatMap {
    title: String,
    extent: [[f64; 2]; 2],
    columns: usize,
    values: Vec<f64>,
    axes: [Axis; 2],
    bar: Axis,
    palette: Palette,
    arrows: Vec<[(f64, f64); 2]>,
    arrow_columns: usize,
    is_plane: bool,
}

impl HeatMap {
    /// Cells that fill `x` × `y`, row by row from `y[0]`, which is drawn at the bottom.
    pub fn new(
        title: impl Into<String>,
        x: [f64; 2],
        y: [f64; 2],
        columns: usize,
        values: Vec<f64>,
    ) -> Self {
        assert!(!values.is_empty() && values.len().is_multiple_of(columns));
        Self {
            title: title.into(),
            extent: [x, y],
            columns,
            values,
            axes: ["x", "y"].map(Axis::linear),
            bar: Axis::linear(""),
            palette: Palette::Sequential,
            arrows: Vec::new(),
            arrow_columns: 1,
            is_plane: false,
        }
    }

    /// Sets the labels and ticks, which are otherwise x and y. The ranges stay the grid's.
    #[must_use]
    pub fn axes(self, x: Axis, y: Axis) -> Self {
        let axes = [x, y];
        Self { axes, ..self }
    }

    /// Sets the colour bar's label, scale and range. Values past the range take its end colours.
    #[must_use]
    pub fn bar(self, bar: Axis) -> Self {
        Self { bar, ..self }
    }

    #[must_use]
    pub fn palette(self, palette: Palette) -> Self {
        Self { palette, ..self }
    }

    /// Gives x and y one scale, unless the map would then be a sliver.
    #[must_use]
    pub fn equal_scales(self) -> Self {
        let is_plane = true;
        Self { is_plane, ..self }
    }

    /// Adds arrows, each a place and a vector in the axes' units, scaled together so that the
    /// longest spans one of `columns` columns.
    #[must_use]
    pub fn arrows(self, columns: usize, arrows: Vec<[(f64, f64); 2]>) -> Self {
        Self {
            arrows,
            arrow_columns: columns,
            ..self
        }
    }

    pub(super) fn draw(&self, scene: &mut Scene, cell: Rect) {
        let axes =
            [0, 1].map(|i| (self.axes[i].clone()).range(self.extent[i][0], self.extent[i][1]));
        let scales = axes.each_ref().map(|axis| axis.fit([].into_iter(), 0.0));
        let values = self.values.iter().copied();
        let shades = match self.palette {
            Palette::Sequential => self.bar.fit(values.chain([0.0]), 0.0),
            Palette::Diverging if values.clone().all(|v| v == 0.0) => {
                self.bar.fit([-1.0, 1.0].into_iter(), 0.0)
            }
            Palette::Diverging => self.bar.fit(values.flat_map(|v| [v, -v]), 0.0),
        };
        let ticks = shades.ticks(cell.height() - 100.0, |_| TEXT);
        let right = cell.right - BAR_ROOM.max(widest(&ticks) + 34.0).ceil();
        let mut frame = Frame::new(Rect { right, ..cell }, scales, 0.0);
        let [across, up] = self.extent.map(|[from, to]| (to - from).abs());
        let stretch = up / across * frame.area.width() / frame.area.height();
        if self.is_plane && stretch.min(stretch.recip()) >= LEAST_SHARE {
            frame = frame.with_aspect(up / across);
        }
        let area = frame.area;
        let ticks = shades.ticks(area.height() - 28.0, |_| TEXT);

        let shade = |&value: &f64| match shades.fraction(value) {
            _ if !value.is_finite() => MISSING,
            // Zero lies below every logarithmic scale.
            fraction if fraction.is_nan() => self.palette.colour(0.0),
            fraction => self.palette.colour(fraction),
        };
        let from_top = self.values.chunks(self.columns).rev().flatten();
        scene.rasters.push(Raster {
            area,
            columns: self.columns,
            pixels: from_top.map(shade).collect(),
        });
        self.draw_arrows(scene, &frame);
        frame.draw(scene, cell, &self.title);

        let bar = Rect::new(
            [area.right + 10.0, area.top],
            [area.right + 22.0, area.bottom],
        );
        let gradient = centres([1.0, 0.0], 256).map(|fraction| self.palette.colour(fraction));
        scene.rasters.push(Raster {
            area: bar,
            columns: 1,
            pixels: gradient.collect(),
        });
        scene.outline(bar, INK);
        for (fraction, label) in &ticks {
            let [x, y] = bar.at(1.0, *fraction);
            scene.line([[x, y], [x + 3.0, y]], 0.8, INK);
            scene.text(label, [x + 6.0, y], Align::Start, TEXT);
        }
        let beside = [bar.right + widest(&ticks) + 18.0, bar.at(0.0, 0.5)[1]];
        scene.text(shades.label(), beside, Align::Upright, TEXT + 1.0);
    }

    fn draw_arrows(&self, scene: &mut Scene, frame: &Frame<'_>) {
        let ([x, y], area) = (self.extent, frame.area);
        let on_page = |(u, v): (f64, f64)| {
            [
                u * area.width() / (x[1] - x[0]),
                -v * area.height() / (y[1] - y[0]),
            ]
        };
        let lengths = (self.arrows.iter()).map(|arrow| distance([0.0; 2], on_page(arrow[1])));
        let scale = area.width() / self.arrow_columns as f64 / lengths.fold(0.0, f64::max);
        for &[place, vector] in &self.arrows {
            let ([x, y], [u, v]) = (frame.place(place), on_page(vector).map(|c| c * scale));
            let length = u.hypot(v);
            if length > 1.5 {
                let (tip, head) = ([x + u / 2.0, y + v / 2.0], (3.5 / length).min(0.5));
                let barb = |side: f64| {
                    [
                        tip[0] - head * (u + side * v),
                        tip[1] - head * (v - side * u),
                    ]
                };
                scene.line([[x - u / 2.0, y - v / 2.0], tip], 0.9, PAPER);
                scene.line([barb(0.5), tip, barb(-0.5)], 0.9, PAPER);
            }
        }
    }
}

/// The centres of `count` equal cells of a range.
pub fn centres([from, to]: [f64; 2], count: usize) -> impl Iterator<Item = f64> + Clone {
    (0..count).map(move |i| from + (to - from) * (i as f64 + 0.5) / count as f64)
}
