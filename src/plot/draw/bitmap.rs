//! A scene as PNG. It is drawn at twice the final size and averaged down, which smooths its edges.

use std::io::{self, Write};

use plotters::prelude::{BitMapBackend, Color, DrawingBackend, RGBColor};

use super::scene::{self, Align, Colour, INK, LINE_HEIGHT, Point, Raster, Scene, Shape};

/// Drawn pixels to the point.
const SCALE: f64 = 4.0;

pub fn write(scene: &Scene, out: &mut dyn Write) -> io::Result<()> {
    let [width, height] = scene.size.map(|side| (side * SCALE / 2.0) as usize);
    let mut fine = vec![[255; 3]; 4 * width * height];
    for raster in &scene.rasters {
        paint(&mut fine, 2 * width, raster);
    }
    let size = (2 * width as u32, 2 * height as u32);
    let mut canvas = BitMapBackend::with_buffer(fine.as_flattened_mut(), size);
    (scene.shapes.iter()).try_for_each(|shape| draw(&mut canvas, shape))?;
    drop(canvas);
    let average = |i: usize| {
        let corner = 4 * width * (i / width) + 2 * (i % width);
        let block = [0, 1, 2 * width, 2 * width + 1].map(|step| fine[corner + step]);
        [0, 1, 2].map(|c| (block.iter().map(|p| u16::from(p[c])).sum::<u16>() / 4) as u8)
    };
    let pixels: Vec<_> = (0..width * height).map(average).collect();
    encode(out, width, &pixels)
}

/// Rows of `columns` pixels, from the top, as a PNG file.
pub fn encode(out: &mut dyn Write, columns: usize, pixels: &[Colour]) -> io::Result<()> {
    let mut encoder = png::Encoder::new(out, columns as u32, (pixels.len() / columns) as u32);
    encoder.set_color(png::ColorType::Rgb);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(pixels.as_flattened())?;
    Ok(writer.finish()?)
}

fn paint(canvas: &mut [Colour], stride: usize, raster: &Raster) {
    let (left, top) = pixel(raster.area.at(0.0, 1.0));
    let (right, bottom) = pixel(raster.area.at(1.0, 0.0));
    let [left, top, right, bottom] = [left, top, right, bottom].map(|edge| edge as usize);
    for y in top..bottom {
        let row = (y - top) * raster.rows() / (bottom - top);
        for x in left..right {
            let column = (x - left) * raster.columns / (right - left);
            canvas[y * stride + x] = raster.pixels[row * raster.columns + column];
        }
    }
}

fn pixel([x, y]: Point) -> (i32, i32) {
    ((x * SCALE).round() as i32, (y * SCALE).round() as i32)
}

fn draw(canvas: &mut BitMapBackend<'_>, shape: &Shape) -> io::Result<()> {
    let solid = |&[r, g, b]: &Colour| RGBColor(r, g, b).filled();
    match shape {
        // plotters' own thick lines grow spikes at sharp corners, so discs join the segments.
        Shape::Line {
            points,
            width,
            colour,
        } => {
            let pen = solid(colour).stroke_width((width * SCALE).round() as u32);
            let mut corners: Vec<_> = points.iter().copied().map(pixel).collect();
            // Rounding would give a segment that is shorter than it is wide any direction at all.
            let last = corners.pop();
            corners.dedup_by(|a, b| a.0.abs_diff(b.0).max(a.1.abs_diff(b.1)) < pen.stroke_width);
            corners.extend(last);
            corners.windows(2).try_for_each(|pair| {
                canvas.draw_line(pair[0], pair[1], &pen)?;
                canvas.draw_circle(pair[1], pen.stroke_width / 2, &solid(colour), true)
            })
        }
        Shape::Disc {
            centre,
            radius,
            colour,
        } => canvas.draw_circle(
            pixel(*centre),
            (radius * SCALE) as u32,
            &solid(colour),
            true,
        ),
        Shape::Fill(area, colour) => {
            let [from, to] = [area.at(0.0, 1.0), area.at(1.0, 0.0)].map(pixel);
            canvas.draw_rect(from, to, &solid(colour), true)
        }
        Shape::Text {
            text,
            anchor,
            align,
            size,
        } => {
            let ((x, y), ink) = (pixel(*anchor), solid(&INK).color);
            let mut dots = lettering(text, size * SCALE, *align)?.into_iter();
            dots.try_for_each(|(dx, dy, cover)| {
                canvas.draw_pixel((x + dx, y + dy), ink.mix(cover.into()).to_backend_color())
            })
        }
    }
    .map_err(io::Error::other)
}

/// The pixels of a text, relative to its anchor, and how much of each is covered.
///
/// plotters drops each glyph's left bearing, which spaces words unevenly; here each glyph is
/// centred in its advance instead.
fn lettering(text: &str, em: f64, align: Align) -> io::Result<Vec<(i32, i32, f32)>> {
    let font = scene::font(em * LINE_HEIGHT);
    let mut cursor = scene::text_width(text, em)
        * match align {
            Align::Start => 0.0,
            Align::Middle | Align::Upright => -0.5,
            Align::End => -1.0,
        };
    // plotters puts the baseline half a line down; capitals are centred 0.36 em above it.
    let lift = (em * (LINE_HEIGHT / 2.0 - 0.36)).round() as i32;
    let mut dots = Vec::new();
    for letter in text.chars().map(String::from) {
        let mut glyph = Vec::new();
        let collect = |x, y, cover| {
            glyph.push((x, y - lift, cover));
            io::Result::Ok(())
        };
        font.draw(&letter, (0, 0), collect)
            .map_err(io::Error::other)??;
        let inked = glyph.iter().map(|dot| dot.0 + 1).max().unwrap_or(0);
        let advance = scene::text_width(&letter, em);
        let left = (cursor + (advance - f64::from(inked)) / 2.0).round() as i32;
        dots.extend(glyph.into_iter().map(|(x, y, cover)| match align {
            Align::Upright => (y, -x - left, cover),
            _ => (x + left, y, cover),
        }));
        cursor += advance;
    }
    Ok(dots)
}
