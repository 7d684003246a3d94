//! A PNG image as a potential.

use std::io::Cursor;
use std::path::Path;

use super::source::{Origin, Source};
use crate::{Error, Exact, Result, files};

const MAX_BYTES: u64 = 64 << 20;
const MAX_SIDE: u32 = 4096;

impl Source {
    /// A PNG image stretched over `support` × `window` as one sees it, with y rising upwards. Each pixel
    /// is a rectangle of constant value: 1 for black and 0 for white, or the reverse if `bright`.
    /// Transparent pixels are 0 either way.
    pub fn image(
        path: impl AsRef<Path>,
        support: [Exact; 2],
        window: [f64; 2],
        bright: bool,
    ) -> Result<Self> {
        let path = path.as_ref();
        let bytes = files::read_bytes(path, MAX_BYTES)?;
        let (columns, values) = decode(&bytes, bright).map_err(|error| error.at(path.display()))?;
        let counts = [columns, values.len() / columns];
        let extent = [support.each_ref().map(Exact::to_f64), window];
        let edges = [0, 1].map(|axis| {
            let ([low, high], count) = (extent[axis], counts[axis]);
            let edge = |i: usize| low + (high - low) * i as f64 / count as f64;
            (0..=count).map(edge).collect()
        });
        let cell = move |axis: usize, at: f64| {
            let ([low, high], count) = (extent[axis], counts[axis]);
            (((at - low) / (high - low) * count as f64) as usize).min(count - 1)
        };
        let value = move |x, y| values[(counts[1] - 1 - cell(1, y)) * columns + cell(0, x)];
        Ok(Self::from_fn(support, Some(window), value)?.sampled(Origin::Image, edges, 0))
    }
}

/// The width, and the values row by row from the top.
fn decode(bytes: &[u8], bright: bool) -> Result<(usize, Vec<f64>)> {
    let malformed = |cause| Error::input(format!("this is not a readable PNG image: {cause}"));
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(malformed)?;
    let (width, height) = reader.info().size();
    if width.max(height) > MAX_SIDE {
        return Err(Error::input(format!(
            "the image has {width} × {height} pixels, past the limit of {MAX_SIDE} to a side"
        )));
    }
    let size = reader.output_buffer_size();
    let mut buffer = vec![0; size.expect("the size is within the limit")];
    let frame = reader.next_frame(&mut buffer).map_err(malformed)?;
    let (depth, channels) = (frame.bit_depth as usize / 8, frame.color_type.samples());
    let value = |pixel: &[u8]| {
        let channel = |i: usize| match pixel[i * depth..][..depth] {
            [high, low] => f64::from(u16::from_be_bytes([high, low])) / 65535.0,
            ref byte => f64::from(byte[0]) / 255.0,
        };
        // The luma of ITU-R BT.601, as in MATLAB's rgb2gray and in Pillow.
        let luma = match channels {
            1 | 2 => channel(0),
            _ => (299.0 * channel(0) + 587.0 * channel(1) + 114.0 * channel(2)) / 1000.0,
        };
        let opacity = if channels % 2 == 0 {
            channel(channels - 1)
        } else {
            1.0
        };
        opacity * if bright { luma } else { 1.0 - luma }
    };
    let pixels = buffer[..frame.buffer_size()].chunks_exact(depth * channels);
    Ok((frame.width as usize, pixels.map(value).collect()))
}
