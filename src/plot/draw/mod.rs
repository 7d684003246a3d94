//! Figures, as PNG or SVG, with no use of the system's fonts.
//!
//! A [`Figure`] is a grid of panels, each a line [`Chart`] or a [`HeatMap`]. Panels lay themselves
//! out as a [`scene`] of plain shapes, which [`bitmap`] or [`vector`] then draws.

mod axis;
mod bitmap;
mod chart;
mod heat_map;
mod scene;
mod vector;

use std::path::Path;

pub use axis::Axis;
pub use chart::{Chart, Stroke};
pub use heat_map::{HeatMap, Palette, centres};

use crate::{Error, Result, files};
use scene::{Rect, Scene};

/// A panel's width and height in points. A PNG has two pixels to the point.
const PANEL: [f64; 2] = [480.0, 340.0];

/// One cell of a figure.
pub enum Panel {
    Chart(Chart),
    HeatMap(HeatMap),
}

impl From<Chart> for Panel {
    fn from(chart: Chart) -> Self {
        Self::Chart(chart)
    }
}

impl From<HeatMap> for Panel {
    fn from(map: HeatMap) -> Self {
        Self::HeatMap(map)
    }
}

/// The kind of file that a name asks for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Png,
    Svg,
}

impl Format {
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().map(|end| end.to_ascii_lowercase()) {
            Some(end) if end == "png" => Ok(Self::Png),
            Some(end) if end == "svg" => Ok(Self::Svg),
            _ => Err(Error::input("a picture's name must end in .png or .svg").at(path.display())),
        }
    }
}

/// Panels of equal size, filling rows from the top left.
pub struct Figure {
    columns: usize,
    panels: Vec<Panel>,
    panel_size: [f64; 2],
}

impl Figure {
    pub fn grid<P: Into<Panel>>(columns: usize, panels: impl IntoIterator<Item = P>) -> Self {
        let panels: Vec<Panel> = panels.into_iter().map(Into::into).collect();
        Self {
            columns: columns.min(panels.len()).max(1),
            panels,
            panel_size: PANEL,
        }
    }

    pub fn single(panel: impl Into<Panel>) -> Self {
        Self::grid(1, [panel])
    }

    /// Sets each panel's size in points, labels included.
    #[must_use]
    pub fn panel_size(self, width: f64, height: f64) -> Self {
        let panel_size = [width, height];
        Self { panel_size, ..self }
    }

    /// Writes PNG or SVG, by the extension, atomically.
    pub fn save(&self, path: &Path) -> Result<()> {
        let draw = match Format::of(path)? {
            Format::Png => bitmap::write,
            Format::Svg => vector::write,
        };
        let scene = self.scene();
        files::write_atomic(path, |out| draw(&scene, out))
    }

    fn scene(&self) -> Scene {
        let [width, height] = self.panel_size;
        let rows = self.panels.len().div_ceil(self.columns).max(1);
        let mut scene = Scene::new([width * self.columns as f64, height * rows as f64]);
        for (i, panel) in self.panels.iter().enumerate() {
            let left = (i % self.columns) as f64 * width;
            let top = (i / self.columns) as f64 * height;
            let cell = Rect::new([left, top], [left + width, top + height]);
            match panel {
                Panel::Chart(chart) => chart.draw(&mut scene, cell),
                Panel::HeatMap(map) => map.draw(&mut scene, cell),
            }
        }
        scene
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn svg(figure: &Figure) -> String {
        let mut bytes = Vec::new();
        vector::write(&figure.scene(), &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn a_title_stays_text() {
        let chart = Chart::new("<b>&\u{1}", Axis::linear("x"), Axis::linear("y"));
        let text = svg(&Figure::single(chart));
        assert!(text.contains("&lt;b&gt;&amp;") && !text.contains(['\u{1}']));
    }

    #[test]
    fn degenerate_data_still_gives_a_finite_scene() {
        let cases: [&[(f64, f64)]; 5] = [
            &[],
            &[(1.0, 0.0)],
            &[(1.0, f64::NAN), (f64::INFINITY, -1.0)],
            &[(1e18, 1e-310), (1e18 + 128.0, 1e-310)],
            &[(-1e308, 1e308), (1e308, 1e-320)],
        ];
        for points in cases {
            for y in [Axis::linear("y"), Axis::log("y")] {
                let chart = Chart::new("", Axis::linear("x"), y);
                let chart = chart.series("a", Stroke::Joined, points.iter().copied());
                let scene = Figure::single(chart).scene();
                let inside = |p: [f64; 2]| (0..2).all(|i| (0.0..=scene.size[i]).contains(&p[i]));
                for shape in &scene.shapes {
                    match shape {
                        scene::Shape::Line { points, .. } => {
                            assert!(points.iter().copied().all(inside), "{points:?}");
                        }
                        scene::Shape::Disc { centre, .. } => assert!(inside(*centre)),
                        _ => {}
                    }
                }
            }
        }
    }

    #[test]
    fn a_plane_has_equal_scales_unless_it_is_a_sliver() {
        let aspect = |height: f64| {
            let map = HeatMap::new("", [-1.0, 1.0], [0.0, 2.0 * height], 1, vec![1.0]);
            let area = Figure::single(map.equal_scales()).scene().rasters[0].area;
            area.height() / area.width()
        };
        for height in [0.3, 1.0, 2.0] {
            assert!((aspect(height) - height).abs() < 1e-12);
        }
        assert!(aspect(0.01) > 0.5 && aspect(100.0) < 1.0);
    }

    #[test]
    fn a_heat_map_has_y_rising_upwards_and_zero_in_the_middle_of_a_diverging_palette() {
        let map = HeatMap::new(
            "",
            [-1.0, 1.0],
            [0.0, 2.0],
            3,
            vec![0.0, 0.0, 0.0, -1.0, 0.0, 1.0],
        );
        let scene = Figure::single(map.palette(Palette::Diverging)).scene();
        let pixels = &scene.rasters[0].pixels;
        let ([blue_r, _, blue_b], [red_r, _, red_b]) = (pixels[0], pixels[2]);
        assert!(blue_b > blue_r && red_r > red_b);
        assert!(pixels[3..].iter().flatten().all(|&channel| channel > 230));
    }
}
