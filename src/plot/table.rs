//! What is drawn, as numbers.

use std::io::{self, Write};

/// A line of CSV, each value the shortest decimal that reads back as the same `f64`.
pub fn write_row(out: &mut dyn Write, values: &[f64]) -> io::Result<()> {
    let mut number = zmij::Buffer::new();
    for (i, value) in values.iter().enumerate() {
        out.write_all(number.format(value + 0.0).as_bytes())?;
        out.write_all(if i + 1 == values.len() { b"\n" } else { b"," })?;
    }
    Ok(())
}
