//! The text that Octave's `save` writes unless it is asked for another format.

use super::variable::{Variable, Workspace};
use crate::error::quoted;
use crate::{Error, Result};

pub fn has_header(bytes: &[u8]) -> bool {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(500)]);
    head.starts_with("# ") && head.contains("# name: ") && head.contains("\n# type: ")
}

pub fn read(text: &str) -> Result<Workspace> {
    let mut workspace = Workspace::default();
    workspace.stacks_last = true;
    // The name of the cell array that is being read, and its items so far.
    let mut cell = ("", 0);
    for entry in text.split("# name: ").skip(1) {
        let (name, body) = entry.split_once('\n').unwrap_or((entry, ""));
        let key = |key: &str| {
            let mut comments = body.lines().map_while(|line| line.strip_prefix("# "));
            comments.find_map(|line| line.strip_prefix(key)?.strip_prefix(": "))
        };
        let kind = key("type")
            .unwrap_or_default()
            .trim_start_matches("global ");
        let name = match name {
            "<cell-element>" => {
                cell.1 += 1;
                format!("{}{{{}}}", cell.0, cell.1)
            }
            _ if kind == "cell" => {
                cell = (name, 0);
                continue;
            }
            _ => name.to_owned(),
        };
        let is_full = ["matrix", "scalar"].iter().any(|end| kind.ends_with(end));
        if !(is_full || kind.ends_with("range"))
            || kind.contains("sparse")
            || kind.contains("permutation")
        {
            workspace.skip(&name, &format!("of type {}", quoted(kind)));
            continue;
        }
        let rows = body.lines().filter(|line| !line.starts_with('#'));
        let variable = array(
            &workspace,
            kind,
            &key,
            &mut rows.flat_map(str::split_whitespace),
        );
        let variable = variable.map_err(|error| error.at(quoted(&name)))?;
        workspace.variables.push(Variable { name, ..variable });
    }
    Ok(workspace)
}

fn array<'a>(
    workspace: &Workspace,
    kind: &str,
    key: &dyn Fn(&str) -> Option<&'a str>,
    words: &mut dyn Iterator<Item = &str>,
) -> Result<Variable> {
    let damaged = || Error::input("the values do not fit the size that Octave's comments state");
    let length = |text: Option<&str>| {
        text.and_then(|text| text.trim().parse().ok())
            .ok_or_else(damaged)
    };
    let mut shape: Vec<usize> = match (key("ndims"), key("rows")) {
        (None, None) => vec![1, 1],
        (None, rows) => vec![length(rows)?, length(key("columns"))?],
        (count, _) => (0..length(count)?)
            .map(|_| length(words.next()))
            .collect::<Result<_>>()?,
    };
    let is_complex = kind.contains("complex");
    let mut count = workspace.admit(&shape, is_complex)?;
    let number = |text: &str| match text {
        "NA" => Ok(f64::NAN),
        _ => (text.parse()).map_err(|_| Error::input(format!("{} is not a number", quoted(text)))),
    };
    let value = |word: &str| {
        let (re, im) = word
            .trim_matches(['(', ')'])
            .split_once(',')
            .unwrap_or((word, "0"));
        Ok((number(re)?, number(im)?))
    };
    let mut values: Vec<(f64, f64)> = words.map(value).collect::<Result<_>>()?;
    if let (true, &[(from, _), (to, _), (step, _), ..]) = (kind.ends_with("range"), &values[..]) {
        shape = vec![1, ((to - from) / step + 1.0 + 1e-9) as usize];
        count = workspace.admit(&shape, false)?;
        values = (0..count).map(|i| (from + i as f64 * step, 0.0)).collect();
    } else if let (true, &[rows, columns]) = (kind.contains("diagonal"), &shape[..])
        && values.len() == rows.min(columns)
    {
        let entry = |at: usize| {
            if at / columns == at % columns {
                values[at / columns]
            } else {
                (0.0, 0.0)
            }
        };
        values = (0..count).map(entry).collect();
    }
    if values.len() != count {
        return Err(damaged());
    }
    let (re, im) = values.into_iter().unzip();
    Ok(Variable {
        name: String::new(),
        shape,
        is_column_major: key("ndims").is_some(),
        re,
        im: is_complex.then_some(im),
    })
}
