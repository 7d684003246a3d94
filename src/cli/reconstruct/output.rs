//! The two tables that `reconstruct` prints.

use std::io::{self, Write};

use num_complex::Complex64;

use crate::born::{Plan, energy_decimals};
use crate::table::write::energy_text;

/// For each unknown of a plan, its cells from `re` on.
pub type Cells = Vec<Vec<String>>;

/// Significant digits of a frequency whose decimal does not terminate, as for energies.
fn xi_text(plan: &Plan, digits: usize) -> String {
    energy_text(plan.xi(), (digits + 5).max(20))
}

/// The entries to measure, under the column names of a result table.
pub fn plan(out: &mut dyn Write, plans: &[Plan], digits: usize) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["energy", "out_level", "out_dir", "in_level", "in_dir", "xi"])?;
    let decimals = energy_decimals(plans, digits);
    for plan in plans {
        let xi = xi_text(plan, digits);
        for sample in plan.samples() {
            let [out, incoming] = [sample.out, sample.incoming];
            table.write_record([
                sample.energy(decimals).to_string(),
                out.level.to_string(),
                out.direction.sign().to_string(),
                incoming.level.to_string(),
                incoming.direction.sign().to_string(),
                xi.clone(),
            ])?;
        }
    }
    table.flush()
}

pub fn f64_cells(value: &Complex64) -> Vec<String> {
    let mut number = zmij::Buffer::new();
    vec![
        number.format(value.re).into(),
        number.format(value.im).into(),
    ]
}

#[cfg(feature = "oracle")]
pub fn proven_cells(value: &crate::born::Rectangle, digits: usize) -> Vec<String> {
    // The radius has two significant digits, so this form is exact.
    let decimals = value.radius.to_decimal(digits + 1).replace('.', "");
    let units = decimals.trim_start_matches('0');
    let exponent = units.len() as i64 - digits as i64 - 2;
    let (first, second) = units.split_at(1);
    let radius = format!("{first}.{}e{exponent}", second.get(..1).unwrap_or("0"));
    vec![
        value.re.to_decimal(digits),
        value.im.to_decimal(digits),
        radius,
    ]
}

/// The unknowns at each frequency.
pub fn values(
    out: &mut dyn Write,
    plans: &[Plan],
    cells: &[Cells],
    digits: Option<usize>,
) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    let header = ["xi", "component", "k", "re", "im"];
    table.write_record(header.into_iter().chain(digits.map(|_| "radius")))?;
    for (plan, cells) in plans.iter().zip(cells) {
        let xi = xi_text(plan, digits.unwrap_or(0));
        for (unknown, cells) in plan.scheme().unknowns().iter().zip(cells) {
            let labels = [
                xi.clone(),
                unknown.component.to_string(),
                unknown.k.to_string(),
            ];
            table.write_record(labels.iter().chain(cells))?;
        }
    }
    table.flush()
}
