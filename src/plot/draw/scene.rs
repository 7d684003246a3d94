//! Plain shapes, measured in points from the top left corner.

use std::sync::Once;

use plotters::style::{FontDesc, FontFamily, FontStyle, register_font};

pub type Point = [f64; 2];
pub type Colour = [u8; 3];

pub const INK: Colour = [40, 40, 40];
pub const PAPER: Colour = [255, 255, 255];
/// The size of ordinary text.
pub const TEXT: f64 = 11.0;

/// The family's name is a list, so that an SVG viewer without DejaVu falls back on a similar font.
const FAMILY: &str = "DejaVu Sans, Verdana, sans-serif";

/// The embedded font, at a size as plotters counts it.
pub fn font(size: f64) -> FontDesc<'static> {
    static REGISTERED: Once = Once::new();
    REGISTERED.call_once(|| {
        let outcome = register_font(FAMILY, FontStyle::Normal, dejavu::sans::regular());
        assert!(outcome.is_ok(), "the embedded font is valid");
    });
    FontDesc::new(FontFamily::Name(FAMILY), size, FontStyle::Normal)
}

/// The font's line height in ems, which is what plotters' glyph sizes measure.
pub const LINE_HEIGHT: f64 = 1.164;

pub fn text_width(text: &str, size: f64) -> f64 {
    const FINE: f64 = 1000.0;
    let (width, _) = font(FINE * LINE_HEIGHT).box_size(text).unwrap_or_default();
    f64::from(width) / FINE * size
}

#[derive(Clone, Copy, Debug)]
pub struct Rect {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Rect {
    pub fn new([left, top]: Point, [right, bottom]: Point) -> Self {
        Self {
            left,
            top,
            right,
            bottom,
        }
    }

    pub fn width(self) -> f64 {
        self.right - self.left
    }

    pub fn height(self) -> f64 {
        self.bottom - self.top
    }

    /// The point at these fractions of the width and height, from the bottom left.
    pub fn at(self, x: f64, y: f64) -> Point {
        [
            self.left + x * self.width(),
            self.bottom - y * self.height(),
        ]
    }

    pub fn contains(self, [x, y]: Point) -> bool {
        (self.left..=self.right).contains(&x) && (self.top..=self.bottom).contains(&y)
    }
}

/// Where a text's anchor lies on it.
#[derive(Clone, Copy, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
    /// In the middle of a text that reads upwards.
    Upright,
}

pub enum Shape {
    Line {
        points: Vec<Point>,
        width: f64,
        colour: Colour,
    },
    Disc {
        centre: Point,
        radius: f64,
        colour: Colour,
    },
    Fill(Rect, Colour),
    Text {
        text: String,
        anchor: Point,
        align: Align,
        size: f64,
    },
}

/// Coloured cells that fill a rectangle, row by row from the top.
pub struct Raster {
    pub area: Rect,
    pub columns: usize,
    pub pixels: Vec<Colour>,
}

impl Raster {
    pub fn rows(&self) -> usize {
        self.pixels.len() / self.columns
    }
}

/// Rasters on white, then shapes in order.
pub struct Scene {
    pub size: Point,
    pub rasters: Vec<Raster>,
    pub shapes: Vec<Shape>,
}

impl Scene {
    pub fn new(size: Point) -> Self {
        Self {
            size,
            rasters: Vec::new(),
            shapes: Vec::new(),
        }
    }

    pub fn line(&mut self, points: impl Into<Vec<Point>>, width: f64, colour: Colour) {
        self.shapes.push(Shape::Line {
            points: points.into(),
            width,
            colour,
        });
    }

    pub fn dashes(&mut self, points: &[Point], width: f64, colour: Colour) {
        const DASH: f64 = 4.0;
        let (mut drawn, mut left, mut dash) = (true, DASH, Vec::new());
        for pair in points.windows(2) {
            let (mut from, to) = (pair[0], pair[1]);
            dash.push(from);
            while distance(from, to) > left {
                from = between(from, to, left / distance(from, to));
                dash.push(from);
                let finished = std::mem::replace(&mut dash, vec![from]);
                if drawn {
                    self.line(finished, width, colour);
                }
                (drawn, left) = (!drawn, DASH);
            }
            left -= distance(from, to);
        }
        if drawn && !dash.is_empty() {
            dash.extend(points.last());
            self.line(dash, width, colour);
        }
    }

    pub fn outline(&mut self, area: Rect, colour: Colour) {
        let corners = [(0, 0), (0, 1), (1, 1), (1, 0), (0, 0)];
        let corners = corners.map(|(x, y)| area.at(x.into(), y.into()));
        self.line(corners, 0.8, colour);
    }

    pub fn disc(&mut self, centre: Point, radius: f64, colour: Colour) {
        self.shapes.push(Shape::Disc {
            centre,
            radius,
            colour,
        });
    }

    /// One line of text, with its anchor half way up.
    pub fn text(&mut self, text: &str, anchor: Point, align: Align, size: f64) {
        // XML has no way to hold most control characters.
        let unprintable = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
        if !text.is_empty() {
            self.shapes.push(Shape::Text {
                text: text.replace(unprintable, "\u{fffd}"),
                anchor,
                align,
                size,
            });
        }
    }
}

pub fn distance(a: Point, b: Point) -> f64 {
    (b[0] - a[0]).hypot(b[1] - a[1])
}

pub fn between(a: Point, b: Point, fraction: f64) -> Point {
    [0, 1].map(|i| a[i] + fraction * (b[i] - a[i]))
}
