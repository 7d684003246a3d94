//! NumPy's `.npy` and `.npz`.

use std::io::{self, Cursor, Read, Write};

use npyz::{DType, NpyFile, Order, TypeChar, WriterBuilder};
use num_complex::{Complex32, Complex64};
use zip::write::SimpleFileOptions;

use super::variable::{Variable, Workspace};
use crate::error::quoted;
use crate::{Error, Result, Scattering};

/// Bytes in a header. That of a plain array has about a hundred.
const MAX_HEADER: usize = 10_000;
/// Opening brackets in a header, whose parser takes exponential time over nested ones.
const MAX_BRACKETS: usize = 2;
const RECORDS: &str = "records";

pub fn read_npy(bytes: &[u8]) -> Result<Workspace> {
    let mut workspace = Workspace::default();
    read_array(&mut &*bytes, "", &mut workspace)?;
    Ok(workspace)
}

pub fn read_npz(bytes: &[u8]) -> Result<Workspace> {
    let damaged = |cause| Error::input(format!("this is not a readable zip archive: {cause}"));
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let mut workspace = Workspace::default();
    for index in 0..archive.len() {
        let mut member = archive.by_index(index).map_err(damaged)?;
        let name = String::from_utf8_lossy(member.name_raw()).into_owned();
        let Some(name) = name.strip_suffix(".npy") else {
            return Err(Error::input(
                "this is a spreadsheet or another zip archive, not NumPy's .npz; save it as text",
            ));
        };
        read_array(&mut member, name, &mut workspace).map_err(|error| error.at(quoted(name)))?;
    }
    Ok(workspace)
}

fn read_array(input: &mut dyn Read, name: &str, workspace: &mut Workspace) -> Result<()> {
    let damaged = |cause: io::Error| match cause.kind() {
        io::ErrorKind::UnexpectedEof => Error::input("the NumPy array is cut short"),
        _ => Error::input(format!(
            "this is not a readable NumPy array: {}",
            quoted(&cause.to_string())
        )),
    };
    let mut head = Vec::new();
    (input.take(MAX_HEADER as u64).read_to_end(&mut head)).map_err(damaged)?;
    let header = match head[..] {
        [_, _, _, _, _, _, 1, _, a, b, ref rest @ ..] => {
            rest.get(..u16::from_le_bytes([a, b]).into())
        }
        [_, _, _, _, _, _, _, _, a, b, c, d, ref rest @ ..] => {
            rest.get(..u32::from_le_bytes([a, b, c, d]) as usize)
        }
        _ => None,
    };
    let header = header.ok_or_else(|| damaged(io::ErrorKind::UnexpectedEof.into()))?;
    if header.iter().filter(|byte| b"([{".contains(byte)).count() > MAX_BRACKETS {
        workspace.skip(name, RECORDS);
        return Ok(());
    }
    let mut input = io::BufReader::new(head.as_slice().chain(input));
    let file = NpyFile::new(&mut input).map_err(damaged)?;
    let DType::Plain(kind) = file.dtype() else {
        workspace.skip(name, RECORDS);
        return Ok(());
    };
    let shape: Vec<_> = file
        .shape()
        .iter()
        .map(|&n| n.try_into().unwrap_or(usize::MAX))
        .collect();
    workspace.admit(&shape, kind.type_char() == TypeChar::Complex)?;
    let is_column_major = file.order() == Order::Fortran;
    macro_rules! real {
        ($type:ty, $convert:expr) => {
            (
                file.into_vec::<$type>()
                    .map_err(damaged)?
                    .into_iter()
                    .map($convert)
                    .collect(),
                None,
            )
        };
    }
    macro_rules! complex {
        ($type:ty) => {{
            let values = file.into_vec::<$type>().map_err(damaged)?.into_iter();
            let (re, im) = values.map(|z| (f64::from(z.re), f64::from(z.im))).unzip();
            (re, Some(im))
        }};
    }
    let (re, im) = match (kind.type_char(), kind.size_field()) {
        (TypeChar::Complex, 16) => complex!(Complex64),
        (TypeChar::Complex, 8) => complex!(Complex32),
        (TypeChar::Float, 8) => real!(f64, f64::from),
        (TypeChar::Float, 4) => real!(f32, f64::from),
        (TypeChar::Int, 8) => real!(i64, |n| n as f64),
        (TypeChar::Int, 4) => real!(i32, f64::from),
        (TypeChar::Int, 2) => real!(i16, f64::from),
        (TypeChar::Int, 1) => real!(i8, f64::from),
        (TypeChar::Uint, 8) => real!(u64, |n| n as f64),
        (TypeChar::Uint, 4) => real!(u32, f64::from),
        (TypeChar::Uint, 2) => real!(u16, f64::from),
        (TypeChar::Uint, 1) => real!(u8, f64::from),
        (TypeChar::Bool, 1) => real!(bool, f64::from),
        (other, _) => {
            let kind = match other {
                TypeChar::Object => {
                    "Python objects; use numpy.savez for matrices of several sizes".into()
                }
                TypeChar::Float | TypeChar::Complex => {
                    format!("of type {kind}; convert it to double precision")
                }
                _ => format!("of type {kind}"),
            };
            workspace.skip(name, &kind);
            return Ok(());
        }
    };
    // Reading to the end also has the archive test its checksum.
    if input.read(&mut [0]).map_err(damaged)? > 0 {
        return Err(Error::input(
            "more follows the array; use numpy.savez for several",
        ));
    }
    workspace.variables.push(Variable {
        name: name.into(),
        shape,
        is_column_major,
        re,
        im,
    });
    Ok(())
}

/// Writes NumPy's `.npz`: the complex matrices `arr_0`, `arr_1`, …, and then their `energies`.
///
/// ```
/// use edgewave::{Problem, Quantity, Solver, table};
///
/// let solution = Solver::new().solve(&"energies = [1, 2]".parse::<Problem>()?, Quantity::S)?;
/// let mut archive = Vec::new();
/// table::write_npz(&mut archive, solution.matrices())?;
/// assert!(archive.starts_with(b"PK"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn write_npz(out: &mut dyn Write, matrices: &[Scattering]) -> io::Result<()> {
    let mut archive = zip::ZipWriter::new_stream(out);
    let stored = SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
    for (index, matrix) in matrices.iter().enumerate() {
        archive.start_file(format!("arr_{index}.npy"), stored)?;
        let size = matrix.modes().len() as u64;
        write_array(
            &mut archive,
            &[size, size],
            matrix.matrix().transpose().as_slice(),
        )?;
    }
    archive.start_file("energies.npy", stored)?;
    let energies: Vec<_> = matrices
        .iter()
        .map(|matrix| matrix.energy().to_f64())
        .collect();
    write_array(&mut archive, &[energies.len() as u64], &energies)?;
    archive.finish()?;
    Ok(())
}

fn write_array<T: npyz::AutoSerialize + Copy>(
    out: &mut dyn Write,
    shape: &[u64],
    values: &[T],
) -> io::Result<()> {
    let mut bytes = Vec::new();
    let options = npyz::WriteOptions::<T>::new().default_dtype().shape(shape);
    let mut writer = options.writer(&mut bytes).begin_nd()?;
    writer.extend(values.iter().copied())?;
    writer.finish()?;
    out.write_all(&bytes)
}
