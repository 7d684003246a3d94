//! The oracle's tables for a case.

use super::catalog::{Ask, Data, Recipe};
use crate::{Enclosure, Mode, Oracle, Problem, Proven, Quantity, Result, table};

impl Recipe {
    /// The matrices or the field that the case asks for, of `problem`: the table, and its values.
    pub fn solve(&self, problem: &Problem, digits: usize) -> Result<(String, Vec<Enclosure>)> {
        let oracle = Oracle::new(digits)?;
        if let Ask::Field(points) = &self.ask {
            let field = oracle.field_at(problem, points, None)?;
            let values = field.waves().iter().flat_map(|wave| wave.values());
            return Ok((text(|out| field.write(out)), values.cloned().collect()));
        }
        let solution = oracle.solve(problem, self.case.matrix)?;
        let matrices = solution.matrices();
        let values = matrices
            .iter()
            .flat_map(entries)
            .map(|(.., value)| value.clone());
        Ok((
            text(|out| table::write_proven(out, matrices, digits)),
            values.collect(),
        ))
    }
}

pub fn text(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory can be written");
    String::from_utf8(bytes).expect("a table is text")
}

/// A table of observed entries, always with weights, so that a reader needs one layout only.
pub fn observations(data: &Data, observed: &Problem, quantity: Quantity) -> Result<String> {
    const DECIMALS: usize = 6;
    let mut rows = Vec::new();
    for matrix in Oracle::new(DECIMALS)?.solve(observed, quantity)?.matrices() {
        for (out, incoming, value) in entries(matrix) {
            let [re, im, _] = value.cells();
            let [out, incoming] =
                [out, incoming].map(|mode| format!("{},{}", mode.level, mode.direction.sign()));
            rows.push(format!("{},{out},{incoming},{re},{im}", matrix.energy()));
        }
    }
    let weights: &[&str] = if data.weighted {
        &["1", "0.25", "2", "0", "0.5"]
    } else {
        &["1"]
    };
    let kept = rows.iter().step_by(data.stride).zip(weights.iter().cycle());
    let body: String = kept
        .map(|(row, weight)| format!("{row},{weight}\n"))
        .collect();
    Ok(format!(
        "energy,out_level,out_dir,in_level,in_dir,re,im,weight\n{body}"
    ))
}

/// Row by row, each with its leaving and its arriving mode.
fn entries(matrix: &Proven) -> impl Iterator<Item = (Mode, Mode, &Enclosure)> {
    let row = move |&out| {
        let entry = move |&incoming| Some((out, incoming, matrix.get(out, incoming)?));
        matrix.modes().iter().filter_map(entry)
    };
    matrix.modes().iter().flat_map(row)
}
