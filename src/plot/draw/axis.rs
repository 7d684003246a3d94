//! Axes: their ranges, ticks and labels, and the frame that two of them make.

use plotters::coord::ranged1d::Ranged;
use plotters::coord::types::{RangedCoordf64, RangedCoordi32};

use super::scene::{Align, INK, Point, Rect, Scene, TEXT, text_width};

const TICK: f64 = 3.5;
/// A value further from zero than this is drawn here, so that differences never overflow.
const FAR: f64 = 1e300;

/// A labelled direction. Its range fits the data unless it is set.
#[derive(Clone)]
pub struct Axis {
    label: String,
    log: bool,
    range: Option<[f64; 2]>,
    names: Option<Vec<(f64, String)>>,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self {
            label: label.into(),
            log: false,
            range: None,
            names: None,
        }
    }

    /// Values that are not positive are left out.
    pub fn log(label: impl Into<String>) -> Self {
        let linear = Self::linear(label);
        Self {
            log: true,
            ..linear
        }
    }

    #[must_use]
    pub fn range(self, low: f64, high: f64) -> Self {
        let range = Some([low, high]);
        Self { range, ..self }
    }

    /// Names these values in place of the numbered ticks, thinned out if they would collide.
    #[must_use]
    pub fn named(self, names: impl IntoIterator<Item = (f64, String)>) -> Self {
        let names = Some(names.into_iter().collect());
        Self { names, ..self }
    }

    fn coordinate(&self, value: f64) -> f64 {
        match if self.log { value.log10() } else { value } {
            finite if finite.is_finite() => finite.clamp(-FAR, FAR),
            _ => f64::NAN,
        }
    }

    /// Settles the range: the one that was set, or that of `values` plus a fraction at each end.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, margin: f64) -> Scale<'_> {
        let extremes = |[low, high]: [f64; 2], v: f64| [low.min(v), high.max(v)];
        let [mut low, mut high] = match self.range {
            Some(range) => range.map(|end| self.coordinate(end)),
            None => {
                let values = values.map(|value| self.coordinate(value));
                let [low, high] = values.fold([f64::NAN; 2], extremes);
                [low - margin * (high - low), high + margin * (high - low)]
            }
        };
        if low.is_nan() || high.is_nan() {
            (low, high) = (0.0, 1.0);
        }
        let size = low.abs().max(high.abs());
        if (high - low).abs() <= (1e-13 * size).max(1.0 / FAR) {
            let (flat_zero, slack) = (size <= 1.0 / FAR, 0.05 * size);
            (low, high) = match (self.log, flat_zero) {
                (true, _) => (low - 0.5, high + 0.5),
                (false, true) => (0.0, 1.0),
                (false, false) => (low - slack, high + slack),
            };
        }
        Scale {
            axis: self,
            ends: [low, high],
        }
    }
}

/// An axis with its range settled. A logarithmic one holds the logarithms of its ends.
pub(super) struct Scale<'a> {
    axis: &'a Axis,
    ends: [f64; 2],
}

impl Scale<'_> {
    pub fn label(&self) -> &str {
        &self.axis.label
    }

    /// 0 at the start of the axis, 1 at its end, and NaN for a value that it cannot show.
    pub fn fraction(&self, value: f64) -> f64 {
        let [start, end] = self.ends;
        (self.axis.coordinate(value) - start) / (end - start)
    }

    /// Fractions and their labels, for an axis `length` points long on which a label takes up
    /// `extent` of them.
    pub fn ticks(&self, length: f64, extent: impl Fn(&str) -> f64) -> Vec<(f64, String)> {
        let mut ticks = Vec::new();
        for density in (1..=(length / 30.0).clamp(2.0, 10.0) as usize).rev() {
            ticks = (self.axis.names.clone()).unwrap_or_else(|| self.numbers(density + 1));
            for (value, _) in &mut ticks {
                *value = self.fraction(*value);
            }
            ticks.retain(|(fraction, _)| (-1e-9..=1.0 + 1e-9).contains(fraction));
            let widest = ticks.iter().map(|t| extent(&t.1)).fold(0.0, f64::max);
            let gaps = ticks.windows(2).map(|pair| (pair[1].0 - pair[0].0).abs());
            let crowding = (widest + 6.0) / (gaps.fold(1.0, f64::min) * length);
            if self.axis.names.is_some() {
                let stride = (crowding.ceil() as usize).max(1);
                return ticks.into_iter().step_by(stride).collect();
            } else if crowding < 0.8 {
                break;
            }
        }
        ticks
    }

    /// At most about `most` round values.
    fn numbers(&self, most: usize) -> Vec<(f64, String)> {
        let [start, end] = self.ends;
        let (low, high) = (start.min(end), start.max(end));
        if !self.axis.log {
            return round_numbers(low, high, most);
        }
        if high - low < 0.7 {
            return round_numbers(10f64.powf(low), 10f64.powf(high), most);
        }
        let leads: &[i32] = if high - low < 2.0 { &[1, 2, 5] } else { &[1] };
        let powers = RangedCoordi32::from(low.floor() as i32..high.ceil() as i32);
        let tick = |lead: i32, power: i32| {
            let value = f64::from(lead) * 10f64.powi(power);
            let label = match lead {
                _ if leads.len() > 1 && power.abs() < 4 => {
                    format!("{value:.*}", (-power).max(0) as usize)
                }
                _ => scientific(&lead.to_string(), power),
            };
            (value, label)
        };
        (powers.key_points(most.max(3) + 1).into_iter())
            .flat_map(|power| leads.iter().map(move |&lead| tick(lead, power)))
            .collect()
    }
}

/// plotters' ticks for a range, with as many decimals as tell them apart.
fn round_numbers(low: f64, high: f64, most: usize) -> Vec<(f64, String)> {
    // plotters takes any range shorter than 2e-16 for a point.
    let unit = 10f64.powf((high - low).log10().floor());
    let ticks = RangedCoordf64::from(low / unit - 1e-9..high / unit + 1e-9).key_points(most);
    let step = ticks.first_chunk().map_or(1.0, |[a, b]| b - a) * unit;
    let power = (step.log10() + 0.05).floor() as i32;
    let top = (low.abs().max(high.abs()).log10() + 1e-9).floor() as i32;
    let label = |value: f64| match top {
        _ if value.abs() < step / 2.0 => "0".into(),
        -3..=5 => format!("{value:.*}", (-power).max(0) as usize),
        _ => {
            let decimals = (top - power).max(0) as usize;
            scientific(&format!("{:.decimals$}", value / 10f64.powi(top)), top)
        }
    };
    (ticks.into_iter().map(|tick| tick * unit))
        .map(|value| (value, label(value).replace('-', "−")))
        .collect()
}

fn scientific(mantissa: &str, power: i32) -> String {
    const RAISED: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| RAISED[digit as usize]);
    let raised: String = power.to_string().chars().map(raise).collect();
    match mantissa {
        _ if power == 0 => mantissa.into(),
        "1" => format!("10{raised}"),
        _ => format!("{mantissa}×10{raised}"),
    }
}

/// The width of the widest tick label.
pub(super) fn widest(ticks: &[(f64, String)]) -> f64 {
    let widths = ticks.iter().map(|(_, label)| text_width(label, TEXT));
    widths.fold(0.0, f64::max)
}

/// The rectangle that holds a panel's data, and its two scales.
pub(super) struct Frame<'a> {
    pub area: Rect,
    pub scales: [Scale<'a>; 2],
    pub ticks: [Vec<(f64, String)>; 2],
    headroom: f64,
}

impl<'a> Frame<'a> {
    /// Fits into `cell` with room for the labels, and `headroom` more below the title.
    pub fn new(cell: Rect, scales: [Scale<'a>; 2], headroom: f64) -> Self {
        let (top, bottom) = (cell.top + 30.0 + headroom, cell.bottom - 42.0);
        let up = scales[1].ticks(bottom - top, |_| TEXT);
        let left = cell.left + (34.0 + widest(&up)).max(54.0).ceil();
        let area = Rect::new([left, top], [cell.right - 18.0, bottom]);
        let along = scales[0].ticks(area.width(), |label| text_width(label, TEXT));
        Self {
            area,
            scales,
            ticks: [along, up],
            headroom,
        }
    }

    /// Narrows or flattens the area about its centre, until its height is `ratio` times its width.
    pub fn with_aspect(self, ratio: f64) -> Self {
        let width = self.area.width().min(self.area.height() / ratio);
        let ([x, y], [across, up]) = (self.area.at(0.5, 0.5), [width / 2.0, ratio * width / 2.0]);
        let area = Rect::new([x - across, y - up], [x + across, y + up]);
        let ticks = [
            self.scales[0].ticks(area.width(), |label| text_width(label, TEXT)),
            self.scales[1].ticks(area.height(), |_| TEXT),
        ];
        Self {
            area,
            ticks,
            ..self
        }
    }

    /// Where a datum lies: NaN if it cannot be shown, and perhaps outside the area.
    pub fn place(&self, (x, y): (f64, f64)) -> Point {
        let [along, up] = &self.scales;
        let near = |fraction: f64| fraction.clamp(-1e6, 1e6);
        self.area.at(near(along.fraction(x)), near(up.fraction(y)))
    }

    /// Draws the border, ticks, labels and title.
    pub fn draw(&self, scene: &mut Scene, cell: Rect, title: &str) {
        let (area, [along, up]) = (self.area, &self.ticks);
        scene.outline(area, INK);
        for (fraction, label) in along {
            let [x, y] = area.at(*fraction, 0.0);
            scene.line([[x, y], [x, y + TICK]], 0.8, INK);
            scene.text(label, [x, y + 12.0], Align::Middle, TEXT);
        }
        for (fraction, label) in up {
            let [x, y] = area.at(0.0, *fraction);
            scene.line([[x, y], [x - TICK, y]], 0.8, INK);
            scene.text(label, [x - 6.0, y], Align::End, TEXT);
        }
        let [x, y] = area.at(0.5, 0.5);
        let [below, beside] = self.scales.each_ref().map(Scale::label);
        scene.text(below, [x, area.bottom + 29.0], Align::Middle, TEXT + 1.0);
        let outside = area.left - widest(up) - 19.0;
        scene.text(beside, [outside, y], Align::Upright, TEXT + 1.0);
        let room = 2.0 * (x - cell.left).min(cell.right - x) - 8.0;
        let size = (room / text_width(title, 1.0)).min(TEXT + 2.0);
        scene.text(
            title,
            [x, area.top - self.headroom - 13.0],
            Align::Middle,
            size,
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> String {
        let ticks = axis.fit([].into_iter(), 0.0).ticks(150.0, |_| TEXT);
        let labels: Vec<_> = ticks.into_iter().map(|(_, label)| label).collect();
        labels.join(" ")
    }

    #[test]
    fn ticks_are_round_and_distinct() {
        let linear = |low, high| labels(Axis::linear("").range(low, high));
        assert_eq!(linear(-0.4, 0.4), "−0.4 −0.2 0 0.2 0.4");
        assert_eq!(linear(-0.45, 0.3), "−0.4 −0.2 0 0.2");
        assert_eq!(linear(1000.0, 1000.012), "1000.000 1000.005 1000.010");
        assert_eq!(linear(0.0, 1.3e-20), "0 0.5×10⁻²⁰ 1.0×10⁻²⁰");
        let log = |low, high| labels(Axis::log("").range(low, high));
        assert_eq!(log(1e-17, 2.0), "10⁻¹⁵ 10⁻¹⁰ 10⁻⁵ 1");
        assert_eq!(log(0.15, 1.2), "0.2 0.5 1");
    }
}
