//! A scene as SVG. Text stays text, and rasters are embedded as PNG.

use std::io::{self, Write};

use base64::prelude::{BASE64_STANDARD, Engine};
use plotters::prelude::{Color, DrawingBackend, RGBColor, SVGBackend};
use plotters::style::FontTransform;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::bitmap;
use super::scene::{self, Align, Colour, INK, Point, Scene, Shape};

/// Units to the point: plotters takes whole numbers only.
const SCALE: f64 = 20.0;
/// plotters divides a font's size by this to get its em.
const SIZE_PER_EM: f64 = 1.24;

pub fn write(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let ([width, height], (across, down)) = (scene.size, units(scene.size));
    writeln!(
        out,
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {across} {down}" stroke-linejoin="round">"#
    )?;
    writeln!(out, r#"<rect width="100%" height="100%" fill="white"/>"#)?;
    for raster in &scene.rasters {
        let (x, y) = units(raster.area.at(0.0, 1.0));
        let (width, height) = units([raster.area.width(), raster.area.height()]);
        let mut image = Vec::new();
        bitmap::encode(&mut image, raster.columns, &raster.pixels)?;
        writeln!(
            out,
            r#"<image x="{x}" y="{y}" width="{width}" height="{height}" preserveAspectRatio="none" image-rendering="optimizeSpeed" style="image-rendering:pixelated" href="data:image/png;base64,{}"/>"#,
            BASE64_STANDARD.encode(&image)
        )?;
    }
    let mut shapes = String::new();
    let mut canvas = SVGBackend::with_string(&mut shapes, (across as u32, down as u32));
    (scene.shapes.iter()).try_for_each(|shape| draw(&mut canvas, shape))?;
    drop(canvas);
    writeln!(out, "{shapes}</svg>")
}

fn units([x, y]: Point) -> (i32, i32) {
    ((x * SCALE).round() as i32, (y * SCALE).round() as i32)
}

fn draw(canvas: &mut SVGBackend<'_>, shape: &Shape) -> io::Result<()> {
    let rgb = |&[r, g, b]: &Colour| RGBColor(r, g, b);
    match shape {
        Shape::Line {
            points,
            width,
            colour,
        } => {
            let pen = rgb(colour).stroke_width((width * SCALE) as u32);
            canvas.draw_path(points.iter().copied().map(units), &pen)
        }
        Shape::Disc {
            centre,
            radius,
            colour,
        } => canvas.draw_circle(units(*centre), (radius * SCALE) as u32, &rgb(colour), true),
        Shape::Fill(area, colour) => {
            let [from, to] = [area.at(0.0, 1.0), area.at(1.0, 0.0)].map(units);
            canvas.draw_rect(from, to, &rgb(colour), true)
        }
        Shape::Text {
            text,
            anchor,
            align,
            size,
        } => {
            let (along, turn) = match align {
                Align::Start => (HPos::Left, FontTransform::None),
                Align::Middle => (HPos::Center, FontTransform::None),
                Align::End => (HPos::Right, FontTransform::None),
                Align::Upright => (HPos::Center, FontTransform::Rotate270),
            };
            let font = scene::font(size * SCALE * SIZE_PER_EM).transform(turn);
            let style = font.color(&rgb(&INK)).pos(Pos::new(along, VPos::Center));
            canvas.draw_text(text, &style, units(*anchor))
        }
    }
    .map_err(io::Error::other)
}
