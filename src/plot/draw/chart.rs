//! Line charts.

use super::axis::{Axis, Frame};
use super::scene::{
    Align, Colour, PAPER, Point, Rect, Scene, Shape, TEXT, between, distance, text_width,
};

/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
const COLOURS: [Colour; 7] = [
    [0, 114, 178],
    [213, 94, 0],
    [0, 158, 115],
    [204, 121, 167],
    [230, 159, 0],
    [86, 180, 233],
    [60, 60, 60],
];
const GRID: Colour = [232; 3];
const MARK: Colour = [140; 3];
const WIDTH: f64 = 1.6;

/// How a series is drawn.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Stroke {
    Solid,
    /// A line with a marker at each point.
    Joined,
}

struct Series {
    name: String,
    stroke: Stroke,
    points: Vec<(f64, f64)>,
}

impl Series {
    fn draw(&self, scene: &mut Scene, area: Rect, points: &[Point], colour: Colour) {
        for run in runs_within(area, points) {
            scene.line(run, WIDTH, colour);
        }
        if self.stroke == Stroke::Joined || points.len() == 1 {
            for &point in points.iter().filter(|&&point| area.contains(point)) {
                scene.disc(point, 2.6, colour);
            }
        }
    }
}

/// Series over two axes, with a legend where it hides least.
pub struct Chart {
    title: String,
    axes: [Axis; 2],
    series: Vec<Series>,
    verticals: Vec<(f64, String)>,
}

impl Chart {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis) -> Self {
        Self {
            title: title.into(),
            axes: [x, y],
            series: Vec::new(),
            verticals: Vec::new(),
        }
    }

    /// Adds a series in the next colour; one without a name stays out of the legend. A point that
    /// the axes cannot show, such as NaN, breaks the line.
    #[must_use]
    pub fn series(
        mut self,
        name: impl Into<String>,
        stroke: Stroke,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        self.series.push(Series {
            name: name.into(),
            stroke,
            points: points.into_iter().collect(),
        });
        self
    }

    /// Marks a value of x with a dashed line, labelled above the frame where there is room.
    #[must_use]
    pub fn vertical(mut self, x: f64, label: impl Into<String>) -> Self {
        self.verticals.push((x, label.into()));
        self
    }

    pub(super) fn draw(&self, scene: &mut Scene, cell: Rect) {
        let data = || self.series.iter().flat_map(|series| &series.points);
        let marked = self.series.iter().any(|s| s.stroke == Stroke::Joined);
        let scales = [
            self.axes[0].fit(data().map(|p| p.0), if marked { 0.03 } else { 0.0 }),
            self.axes[1].fit(data().map(|p| p.1), 0.05),
        ];
        let headroom = if self.verticals.is_empty() { 0.0 } else { 12.0 };
        let frame = Frame::new(cell, scales, headroom);
        let area = frame.area;
        for &(y, _) in &frame.ticks[1] {
            scene.line([area.at(0.0, y), area.at(1.0, y)], 0.7, GRID);
        }
        if self.verticals.is_empty() {
            for &(x, _) in &frame.ticks[0] {
                scene.line([area.at(x, 0.0), area.at(x, 1.0)], 0.7, GRID);
            }
        }
        self.draw_verticals(scene, &frame);
        let first = scene.shapes.len();
        for (series, &colour) in self.series.iter().zip(COLOURS.iter().cycle()) {
            let points: Vec<_> = series.points.iter().map(|&p| frame.place(p)).collect();
            series.draw(scene, area, &points, colour);
        }
        let ink = ink(&scene.shapes[first..]);
        self.draw_legend(scene, area, &ink);
        frame.draw(scene, cell, &self.title);
    }

    fn draw_verticals(&self, scene: &mut Scene, frame: &Frame<'_>) {
        let (area, mut last_line, mut last_label) = (frame.area, f64::MIN, f64::MIN);
        let mut verticals: Vec<_> = (self.verticals.iter())
            .map(|(x, label)| (area.at(frame.scales[0].fraction(*x), 0.0)[0], label))
            .filter(|&(x, _)| area.contains([x, area.top]))
            .collect();
        verticals.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (x, label) in verticals {
            if x - last_line < 1.0 {
                continue;
            }
            last_line = x;
            scene.dashes(&[[x, area.top], [x, area.bottom]], 0.7, MARK);
            let half = text_width(label, TEXT - 2.0) / 2.0;
            if x - half > last_label + 5.0 {
                scene.text(label, [x, area.top - 7.0], Align::Middle, TEXT - 2.0);
                last_label = x + half;
            }
        }
    }

    fn draw_legend(&self, scene: &mut Scene, area: Rect, ink: &[Point]) {
        const ROW: f64 = 15.0;
        let entries: Vec<_> = (self.series.iter().zip(COLOURS.iter().cycle()))
            .filter(|(series, _)| !series.name.is_empty())
            .collect();
        let widths = entries.iter().map(|(s, _)| text_width(&s.name, TEXT - 1.0));
        let Some(width) = widths.reduce(f64::max).map(|text| text + 40.0) else {
            return;
        };
        let height = ROW * entries.len() as f64 + 6.0;
        let corners = Rect::new(
            [area.left + 6.0, area.top + 6.0],
            [area.right - 6.0 - width, area.bottom - 6.0 - height],
        );
        let legend = ([1.0, 0.0, 0.5].into_iter())
            .flat_map(|x| [1.0, 0.0, 0.5].map(|y| corners.at(x, y)))
            .map(|[x, y]| Rect::new([x, y], [x + width, y + height]))
            .min_by_key(|place| ink.iter().filter(|&&point| place.contains(point)).count())
            .expect("there are nine places");
        scene.shapes.push(Shape::Fill(legend, PAPER));
        scene.outline(legend, [200; 3]);
        for (row, (series, &colour)) in entries.into_iter().enumerate() {
            let (x, y) = (legend.left, legend.top + 3.0 + ROW * (row as f64 + 0.5));
            series.draw(scene, legend, &[[x + 7.0, y], [x + 27.0, y]], colour);
            scene.text(&series.name, [x + 34.0, y], Align::Start, TEXT - 1.0);
        }
    }
}

/// Points every few steps along all that is drawn.
fn ink(shapes: &[Shape]) -> Vec<Point> {
    let mut ink = Vec::new();
    for shape in shapes {
        match shape {
            Shape::Line { points, .. } => ink.extend(points.windows(2).flat_map(|pair| {
                let steps = (distance(pair[0], pair[1]) / 3.0).ceil();
                (0..steps as usize).map(move |i| between(pair[0], pair[1], i as f64 / steps))
            })),
            Shape::Disc { centre, .. } => ink.push(*centre),
            _ => {}
        }
    }
    ink
}

/// The parts of a broken line that lie in a rectangle, by Liang and Barsky's clipping.
fn runs_within(area: Rect, points: &[Point]) -> Vec<Vec<Point>> {
    let bounds = [[area.left, area.right], [area.top, area.bottom]];
    let (mut runs, mut joined) = (Vec::<Vec<Point>>::new(), false);
    for pair in points.windows(2) {
        let (from, to, mut enter, mut leave) = (pair[0], pair[1], 0.0_f64, 1.0_f64);
        for i in 0..2 {
            let [low, high] = bounds[i];
            let [a, b] = [low - 1e-6, high + 1e-6].map(|edge| (edge - from[i]) / (to[i] - from[i]));
            (enter, leave) = (enter.max(a.min(b)), leave.min(a.max(b)));
        }
        let visible = enter <= leave && distance(from, to).is_finite();
        match runs.last_mut() {
            _ if !visible => {}
            Some(run) if joined => run.push(between(from, to, leave)),
            _ => runs.push([enter, leave].map(|t| between(from, to, t)).to_vec()),
        }
        joined = visible && leave == 1.0;
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_are_cut_at_the_frame_and_broken_at_nan() {
        let points = [
            [1.0, 1.0],
            [2.0, 1.0],
            [6.0, 1.0],
            [2.0, 3.0],
            [f64::NAN, 3.0],
            [1.0, 3.0],
        ];
        let runs = runs_within(Rect::new([0.0, 0.0], [4.0, 4.0]), &points);
        let rounded = |run: &Vec<Point>| run.iter().map(|p| p.map(f64::round)).collect::<Vec<_>>();
        assert_eq!(runs.len(), 2);
        assert_eq!(rounded(&runs[0]), [[1.0, 1.0], [2.0, 1.0], [4.0, 1.0]]);
        assert_eq!(rounded(&runs[1]), [[4.0, 2.0], [2.0, 3.0]]);
    }
}
