//! Tables as people save them.

use crate::common::{Scratch, edgewave};
use crate::{edited, expected, grade};

/// Three energies, of which 17/7 does not terminate, and values that are all different.
const CASE: &str = "three-energies";

/// The fixture as an f64 code prints it.
fn plain() -> String {
    edited(&expected(CASE), |_, cells| {
        cells.pop();
        cells
            .iter_mut()
            .for_each(|cell| *cell = cell.parse::<f64>().unwrap().to_string());
    })
    .replace(",radius", "")
}

fn spelled(spell: impl Fn(f64) -> String) -> String {
    edited(&plain(), |_, cells| {
        cells
            .iter_mut()
            .for_each(|cell| *cell = spell(cell.parse().unwrap()))
    })
}

fn bare(table: &str) -> String {
    table.split_once('\n').unwrap().1.into()
}

fn by_line(table: &str, change: impl Fn(&str) -> String) -> String {
    table.lines().map(|line| change(line) + "\n").collect()
}

#[test]
fn every_dialect_gives_the_same_values() {
    let table = plain();
    let (header, rows) = table.split_once('\n').unwrap();
    let savetxt = spelled(|x| format!("{x:.18e}").replace("e0", "e+00"));
    let german = table.replace(',', ";").replace('.', ",");
    let rounded = |digits: usize| {
        edited(&table, |_, cells| {
            cells[0] = format!("{:.digits$}", cells[0].parse::<f64>().unwrap())
        })
    };
    let texts = [
        ("byte-order mark", format!("\u{feff}{table}")),
        ("CRLF", table.replace('\n', "\r\n")),
        ("CR", table.replace('\n', "\r")),
        ("semicolons", table.replace(',', ";")),
        ("decimal commas", german.clone()),
        ("decimal commas, no header", bare(&german)),
        ("decimal commas and tabs", german.replace(';', "\t")),
        ("decimal commas and spaces", bare(&german).replace(';', " ")),
        (
            "quoted decimal commas",
            by_line(&german, |line| {
                format!("\"{}\"", line.replace(';', "\",\""))
            }),
        ),
        ("Excel's separator line", format!("sep=;\n{german}")),
        ("tabs", table.replace(',', "\t")),
        (
            "aligned",
            by_line(&table, |line| {
                line.split(',').map(|cell| format!("{cell:>26}")).collect()
            }),
        ),
        ("padded", table.replace(',', " , ")),
        ("trailing commas", table.replace('\n', ",\n")),
        ("capitals", table.to_uppercase()),
        (
            "other names",
            format!("E,Out Level,Out Dir,In Level,In Dir,Real,Imag\n{rows}"),
        ),
        (
            "columns reversed",
            by_line(&table, |line| {
                line.rsplit(',').collect::<Vec<_>>().join(",")
            }),
        ),
        (
            "rows reversed",
            rows.lines()
                .chain([header])
                .rev()
                .map(|line| format!("{line}\n"))
                .collect(),
        ),
        (
            "pandas' index",
            table
                .lines()
                .enumerate()
                .map(|(i, line)| {
                    format!(
                        "{},{line}\n",
                        if i == 0 { String::new() } else { i.to_string() }
                    )
                })
                .collect(),
        ),
        ("title", format!("S matrix, run 3 of 12\n\n{table}")),
        ("title, no header", format!("Results by energy\n{rows}")),
        (
            "comments",
            format!("# 1,2,3,4,5,6,7\n% made today\n{table}# done\n"),
        ),
        ("Markdown fence", format!("```csv\n{table}```\n")),
        ("writematrix", rows.into()),
        ("savetxt", bare(&savetxt).replace(',', " ")),
        (
            "savetxt with a header",
            format!("# {header}\n{}", bare(&savetxt).replace(',', " ")),
        ),
        (
            "Fortran",
            bare(&savetxt).replace('e', "D").replace(',', "   "),
        ),
        ("blank rows", table.replace('\n', "\n\n,,,,,,\n")),
        (
            "joined shards",
            table.replacen("\n3.1,", &format!("\n{header}\n3.1,"), 1),
        ),
        ("energies to 4 decimals", rounded(4)),
        ("energies to 1 decimal", rounded(1)),
    ];
    let wide = |bom: &str, bytes: fn(u16) -> [u8; 2]| {
        format!("{bom}{table}")
            .encode_utf16()
            .flat_map(bytes)
            .collect()
    };
    let encoded = [
        ("UTF-16LE", wide("\u{feff}", u16::to_le_bytes)),
        ("UTF-16BE", wide("\u{feff}", u16::to_be_bytes)),
        ("bare UTF-16", wide("", u16::to_le_bytes)),
    ];
    for (name, bytes) in texts
        .map(|(name, text)| (name, text.into_bytes()))
        .into_iter()
        .chain(encoded)
    {
        let scratch = Scratch::new();
        let run = edgewave(&[
            "check",
            CASE,
            &scratch.file("s.csv", bytes),
            "--tol",
            "2e-16",
        ]);
        assert_eq!(run.status, 0, "{name}: {run:?}");
    }
}

#[test]
fn fortran_drops_the_letter_of_a_long_exponent() {
    let verdict = |tolerance| {
        grade(
            "free-edge",
            "1.0 0 -1 0 -1 0.1D+01 0.5-035",
            &["--tol", tolerance],
        )["verdict"]
            .take()
    };
    assert_eq!([verdict("5.1e-36"), verdict("4.9e-36")], ["pass", "fail"]);
}

#[test]
fn an_ambiguous_or_damaged_table_is_refused_with_its_line_and_cause() {
    let table = plain();
    let with = |row: usize, column: usize, text: &str| {
        edited(&table, |i, cells| {
            if i == row {
                cells[column] = text.into()
            }
        })
    };
    for (text, phrases) in [
        (
            table.replace('.', ","),
            [":2", "decimal commas need semicolons"],
        ),
        (
            bare(&table).replace('.', ","),
            [":1", "decimal commas need semicolons"],
        ),
        (
            table.replace(',', ";").replacen('.', ",", 1),
            [":2", "one decimal mark"],
        ),
        (
            format!("{table}{}", table.lines().nth(1).unwrap()),
            ["also on line 2", "ambiguous"],
        ),
        (
            table.replace("out_dir", "dir"),
            [":1", "no column `out_dir`"],
        ),
        (
            table.replace(",im", ",im,re"),
            [":1", "two columns are named `re`"],
        ),
        (
            format!("{table}energy,in_level,in_dir,out_level,out_dir,re,im"),
            [":117", "this header differs"],
        ),
        (with(3, 1, "1.5"), [":5", "`out_level`"]),
        (with(3, 4, "0"), [":5", "+1 or -1"]),
        (with(3, 0, "#N/A"), [":5", "`#N/A`"]),
        (with(0, 0, "#DIV/0!"), [":2", "`#DIV/0!`"]),
        (with(3, 5, ""), [":5", "empty"]),
        (with(3, 5, "0.5+0.1i"), [":5", "not a real number"]),
        (with(3, 5, "1e999999999"), [":5", "limit"]),
        (with(3, 5, "\"0.5"), [":5", "quotation mark"]),
        (bare(&with(0, 5, "oops")), [":1", "`oops`"]),
        (
            by_line(&bare(&table), |line| {
                line.rsplit(',').collect::<Vec<_>>().join(",")
            }),
            [":1", "usual order"],
        ),
    ] {
        let scratch = Scratch::new();
        edgewave(&["check", CASE, &scratch.file("s.csv", text)]).fails(2, &phrases);
    }
}

#[test]
fn energies_rounded_into_one_another_are_refused() {
    let table = edited(&expected("near-threshold"), |_, cells| {
        cells[0] = "2.000".into()
    });
    let scratch = Scratch::new();
    edgewave(&["check", "near-threshold", &scratch.file("s.csv", table)])
        .fails(2, &["s.csv:2", "1.999999 or 2.000001"]);
}
