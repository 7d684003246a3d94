//! MATLAB's `.mat`, up to version 7. The layout is that of MathWorks' *MAT-File Format*.
//!
//! `matfile` decodes the numbers, one array at a time. The elements around them are walked here,
//! because it has no cells, unpacks without a limit, and passes in silence over what it cannot read.

use std::io::Read;

use matfile::{MatFile, NumericData};

use super::variable::{self, MAX_BYTES, Variable, Workspace};
use crate::error::quoted;
use crate::{Error, Result};

const HEADER: usize = 128;
/// Types of elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// Classes of arrays. Those from `DOUBLE` to `UINT64` hold numbers.
const CELL: u32 = 1;
const DOUBLE: u32 = 6;
const INT32: u32 = 12;
const UINT64: u32 = 15;
const COMPLEX_FLAG: u32 = 0x800;

/// Whether these bytes open a file of version 5 or later.
pub fn has_header(bytes: &[u8]) -> bool {
    matches!(
        bytes.get(124..HEADER),
        Some([0, 1 | 2, b'I', b'M'] | [1 | 2, 0, b'M', b'I'])
    )
}

pub fn read(bytes: &[u8]) -> Result<Workspace> {
    let (header, mut rest) = bytes.split_at(HEADER);
    if header[124..126].contains(&2) {
        return Err(Error::input(
            "this is a MATLAB file of version 7.3, which is HDF5; save it with the option -v7",
        ));
    }
    let mut file = File {
        header,
        workspace: Workspace::default(),
    };
    file.workspace.stacks_last = true;
    let mut room = MAX_BYTES;
    while !rest.is_empty() {
        match file.element(&mut rest)? {
            (MATRIX, body) => file.array(body, None)?,
            (COMPRESSED, packed) => {
                let mut unpacked = Vec::new();
                let mut decoder = flate2::read::ZlibDecoder::new(packed).take(room + 1);
                let size = decoder.read_to_end(&mut unpacked).map_err(|_| damaged())?;
                room = room
                    .checked_sub(size as u64)
                    .ok_or_else(variable::too_large)?;
                match file.element(&mut &unpacked[..])? {
                    (MATRIX, body) => file.array(body, None)?,
                    _ => return Err(damaged()),
                }
            }
            _ => return Err(damaged()),
        }
    }
    Ok(file.workspace)
}

fn damaged() -> Error {
    Error::input("the MATLAB file is damaged or cut short")
}

struct File<'a> {
    header: &'a [u8],
    workspace: Workspace,
}

impl File<'_> {
    /// The bytes of a word of this file from those of a little-endian one, or the reverse.
    fn ordered(&self, mut word: [u8; 4]) -> [u8; 4] {
        if self.header.ends_with(b"MI") {
            word.reverse();
        }
        word
    }

    fn word(&self, bytes: &mut &[u8]) -> Result<u32> {
        let (word, rest) = bytes.split_first_chunk().ok_or_else(damaged)?;
        *bytes = rest;
        Ok(u32::from_le_bytes(self.ordered(*word)))
    }

    /// Takes the next element's type and body.
    fn element<'b>(&self, bytes: &mut &'b [u8]) -> Result<(u32, &'b [u8])> {
        let tag = self.word(bytes)?;
        let (size, padded) = match (tag >> 16) as usize {
            0 => {
                let size = self.word(bytes)? as usize;
                (
                    size,
                    if tag == COMPRESSED {
                        size
                    } else {
                        size.next_multiple_of(8)
                    },
                )
            }
            small @ ..=4 => (small, 4),
            _ => return Err(damaged()),
        };
        let body = bytes.get(..size).ok_or_else(damaged)?;
        *bytes = bytes.get(padded..).unwrap_or_default();
        Ok((tag & 0xffff, body))
    }

    /// Reads an array. One inside a cell has no name of its own, and is given one.
    fn array(&mut self, mut body: &[u8], given_name: Option<String>) -> Result<()> {
        let is_nested = given_name.is_some();
        if body.is_empty() {
            self.workspace
                .skip(&given_name.unwrap_or_default(), "empty");
            return Ok(());
        }
        let flags = self.word(&mut self.element(&mut body)?.1)?;
        if flags & 0xff > UINT64 {
            self.workspace.skip(
                &given_name.unwrap_or_default(),
                "a table, a string or another object",
            );
            return Ok(());
        }
        let (_, mut lengths) = self.element(&mut body)?;
        let shape = (0..lengths.len() / 4).map(|_| Ok(self.word(&mut lengths)? as usize));
        let shape = shape.collect::<Result<Vec<_>>>()?;
        let own_name = String::from_utf8_lossy(self.element(&mut body)?.1);
        let name = given_name.unwrap_or(own_name.into());
        let count = self.workspace.admit(&shape, flags & COMPLEX_FLAG != 0);
        match flags & 0xff {
            CELL if !is_nested => {
                for index in 1..=count? {
                    let (_, item) = self.element(&mut body)?;
                    self.array(item, Some(format!("{name}{{{index}}}")))?;
                }
            }
            DOUBLE..=UINT64 => {
                let (re, im) = self
                    .numbers(flags, count?, body)
                    .map_err(|e| e.at(quoted(&name)))?;
                self.workspace.variables.push(Variable {
                    name,
                    shape,
                    is_column_major: true,
                    re,
                    im,
                });
            }
            CELL => self.workspace.skip(&name, "a cell in a cell"),
            4 => self.workspace.skip(&name, "text"),
            5 => self.workspace.skip(&name, "sparse; save it through `full`"),
            _ => self
                .workspace
                .skip(&name, "a struct; save its fields with the option -struct"),
        }
        Ok(())
    }

    /// Decodes an array's parts, as the one column of a file of its own.
    fn numbers(
        &self,
        flags: u32,
        count: usize,
        parts: &[u8],
    ) -> Result<(Vec<f64>, Option<Vec<f64>>)> {
        // `matfile` refuses the class int32, whose values a double holds as well.
        let class = if flags & 0xff == INT32 {
            DOUBLE
        } else {
            flags & 0xff
        };
        let elements = [
            [MATRIX, 48 + parts.len() as u32].as_slice(),
            &[6, 8, flags & COMPLEX_FLAG | class, 0],
            &[5, 8, count as u32, 1],
            &[1, 4, u32::from_le_bytes(*b"name"), 0],
        ]
        .concat();
        let words = elements
            .iter()
            .flat_map(|word| self.ordered(word.to_le_bytes()));
        let mut head = b"MATLAB".to_vec();
        head.extend(self.header[6..].iter().copied().chain(words));
        let file = MatFile::parse(head.chain(parts)).map_err(|_| damaged())?;
        macro_rules! widened {
            ($($class:ident),*) => {
                match file.arrays().first().ok_or_else(damaged)?.data() {
                    NumericData::Double { real, imag } => (real.clone(), imag.clone()),
                    $(NumericData::$class { real, imag } => {
                        let [real, imag] = [Some(real), imag.as_ref()]
                            .map(|part| part.map(|part| part.iter().map(|&x| x as f64).collect()));
                        (real.unwrap_or_default(), imag)
                    })*
                }
            };
        }
        Ok(widened!(
            Single, Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64
        ))
    }
}

/// Reads a little-endian file of version 4, which has no signature: `None` if this is not one.
pub fn read_version_4(mut bytes: &[u8]) -> Result<Option<Workspace>> {
    let mut workspace = Workspace::default();
    workspace.stacks_last = true;
    while let Some((head, rest)) = bytes.split_first_chunk::<20>() {
        let word = |i: usize| u32::from_le_bytes(head.as_chunks().0[i]) as usize;
        let (kind, shape, imaginary, name_length) = (word(0), [word(1), word(2)], word(3), word(4));
        let width = [8, 4, 4, 2, 2, 1].get(kind / 10).copied();
        let (Some(width), 0..=2, 0..=1, Some(([name @ .., 0], rest))) = (
            width,
            kind % 10,
            imaginary,
            rest.split_at_checked(name_length),
        ) else {
            break;
        };
        let count = workspace.admit(&shape, imaginary == 1)?;
        let (data, rest) = rest
            .split_at_checked(count * width * (1 + imaginary))
            .ok_or_else(damaged)?;
        let value = |cell: &[u8]| match (kind / 10, cell) {
            (0, _) => f64::from_le_bytes(cell.as_chunks().0[0]),
            (1, _) => f32::from_le_bytes(cell.as_chunks().0[0]).into(),
            (2, _) => i32::from_le_bytes(cell.as_chunks().0[0]).into(),
            (3, _) => i16::from_le_bytes(cell.as_chunks().0[0]).into(),
            (4, _) => u16::from_le_bytes(cell.as_chunks().0[0]).into(),
            _ => cell[0].into(),
        };
        let mut re: Vec<f64> = data.chunks(width).map(value).collect();
        let (im, name) = (
            re.split_off(count),
            String::from_utf8_lossy(name).into_owned(),
        );
        match kind % 10 {
            0 => workspace.variables.push(Variable {
                name,
                shape: shape.into(),
                is_column_major: true,
                re,
                im: (imaginary == 1).then_some(im),
            }),
            _ => workspace.skip(&name, "text, or sparse"),
        }
        bytes = rest;
    }
    match (workspace.inventory(), bytes) {
        (None, _) => Ok(None),
        (_, []) => Ok(Some(workspace)),
        _ => Err(damaged()),
    }
}
