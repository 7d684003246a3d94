//! Result tables: each line is understood, refused, or named in a warning.

use edgewave::table::Table;
use edgewave::{Mode, Problem};

use crate::common::{Scratch, edgewave};
use crate::{assert_says, written};

const HEADER: &str = "energy,out_level,out_dir,in_level,in_dir,re,im";

fn read(text: &str) -> edgewave::Result<Table> {
    Table::parse(text.as_bytes(), "s")
}

#[test]
fn each_language_spells_the_same_entry() {
    for text in [
        " 1.5 0 -1 1 1 (0.5,-0.25)",
        " 1.5D+00 0 -1 1 1 (  5.0D-01, -2.5-001)",
        "1.5,0,-1,1,1,0.5-0.25i",
        "1.5+0i,0+0i,-1+0i,1+0i,1+0i,0.5-0.25i",
        "1.5 0 -1 1 1 0.5000 - 0.2500i",
        "1.5,0,-1,1,1,(0.5-0.25j)",
        "1.5,0,-1,1,1,5e-01+-2.5e-01j",
        "1.5\t0\t-1\t1\t1\t0.5f0 - 0.25f0im",
        "3//2 0 -1 1 1 1//2 - 1//4*im",
        "1.5,0,-1,1,1,5.*^-1,-2.5`20.*^-1",
        "{3/2, 0, -1, 1, 1, 0.5 - 2.5*^-1*I}",
        "1.5,0,-1,1,1,np.float64(0.5),np.float32(-0.25)",
        "(1.5, np.int64(0), -1, 1, 1, np.complex128(0.5-0.25j))",
        "1.5;0;-1;1;1;mpf('0.5');Decimal('-0.25')",
        ",0,1,2,3,4,5,6\n0,1.5,0.0,-1.0,1.0,1.0,0.5,-0.25",
        "\"energy\" \"out_level\" \"out_dir\" \"in_level\" \"in_dir\" \"re\" \"im\"\n\"7\" 1.5 0 -1 1 1 0.5 -0.25",
        "E,level_in,dir_in,level_out,dir_out,Im(S),Re(S)\n1.5,1,1,0,-1,-0.25,0.5",
        "| E | inLevel | inDir | outLevel | outDir | S |\n|---|---|---|---|---|---|\n| 1.5 | 1 | 1 | 0 | -1 | 0.5-0.25i |",
    ] {
        let table = read(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        let [entry] = table.entries() else {
            panic!("{text}")
        };
        assert_eq!(
            (entry.out, entry.incoming),
            (Mode::left(0), Mode::right(1)),
            "{text}"
        );
        let numbers = [&entry.energy, &entry.re, &entry.im].map(ToString::to_string);
        assert_eq!(numbers, ["1.5", "0.5", "-0.25"], "{text}");
        assert_eq!(table.warnings(), [""; 0]);
    }
    // Python leaves out a real part of zero.
    let table = read("1 0 -1 0 -1 -0.5j").unwrap();
    assert_eq!(table.entries()[0].value().to_string(), "0-0.5i");
}

#[test]
fn what_numpy_pandas_r_and_octave_write_is_read() {
    let expected = Table::load("tests/readers/written/stack.csv").unwrap();
    for path in written("tables") {
        let table = Table::load(&path).unwrap();
        assert_eq!(
            (table.entries().len(), table.warnings()),
            (18, &[][..]),
            "{path}"
        );
        for (a, b) in table.entries().iter().zip(expected.entries()) {
            assert_eq!(
                (a.energy.to_f64(), a.out, a.incoming),
                (b.energy.to_f64(), b.out, b.incoming)
            );
            assert!((a.value() - b.value()).norm() < 2e-15, "{path}");
        }
    }
}

#[test]
fn a_header_in_other_words_is_never_skipped_in_silence() {
    for header in [
        "w,n1,s1,n2,s2,a,b",
        "w;n1;s1;n2;s2;a;b",
        "E n d m d re im",
        "# E,n,d,m,d,a,b",
    ] {
        let error = read(&format!("A title\n{header}\n1,0,-1,0,-1,1,0")).unwrap_err();
        assert_says(error, &["s:2: the header", header]);
    }
    for line in [
        "# w n1 s1 n2 s2 a b",
        "% columns: w n1 s1 n2 s2 a b",
        "arriving mode first",
        "116 7",
    ] {
        let table = read(&format!("{line}\n1 0 -1 0 -1 1 0")).unwrap();
        assert_says(table.warnings().concat(), &["s:1:", line, HEADER]);
    }
    let table = read(&format!("{HEADER}\nmeV,,,,,,\n1,0,-1,0,-1,1,0")).unwrap();
    assert_says(table.warnings().concat(), &["s:2:", "meV"]);
}

#[test]
fn a_header_with_the_arriving_mode_first_gives_the_potential_and_not_its_mirror_image() {
    let problem = |series| {
        format!(
            "model = \"klein-gordon\"\nlevels = 0\nenergies = [1]\n[[term]]\nsupport = [-0.5, 0.5]\nx = {{ legendre = {series} }}\ny = \"constant\""
        )
    };
    let scratch = Scratch::new();
    let data = "E(eV),level_in,dir_in,level_out,dir_out,Re(S),Im(S)
        1,0,-1,0,-1,0.7696111349905859,-0.45381207235597676
        1,0,1,0,-1,-0.16086053012474225,-0.4193771497476482
        1,0,-1,0,1,-0.2891248109495282,-0.3437443055177411
        1,0,1,0,1,0.7696111349905876,-0.4538120723559778";
    let run = edgewave(&[
        "invert",
        &scratch.file("start.toml", problem("[0, 0]")),
        &scratch.file("s.csv", data),
    ]);
    run.fails(
        0,
        &[
            "warning: ",
            "s.csv:1: the column `E(eV)` is read as `energy`",
        ],
    );
    let fit: Problem = run.stdout.parse().unwrap();
    for (found, expected) in fit.terms()[0].legendre().iter().zip([1.0, 0.5]) {
        assert!((found.to_f64() - expected).abs() < 1e-10);
    }
}

#[test]
fn a_refusal_names_the_line_and_the_form() {
    let comments = "# a comment\n".repeat(1001) + "1,0,-1,0,-1,1,0";
    for (text, phrases) in [
        (&b" 1.0 0 -1 0 -1\n 1.0 0.0"[..], ["s:1", "wrapped"]),
        (b"1,0,-1,0,-1,1", ["s:1", "6 cells"]),
        (b"1+2i,0,-1,0,-1,1+0i", ["`energy`", "not a real number"]),
        (b"1,0,-1,0,-1,(0.5),0", ["`re`", "not a number"]),
        (b"1,0,-1,0,-1,0.5(2),0", ["`re`", "not a number"]),
        (
            b"e,out_level,out_dir,in_level,in_dir,s\n1,0,-1,0,-1,1",
            ["s:2", "imaginary part"],
        ),
        (
            b"e,out_level,out_dir,in_level,in_dir,re,im\n2,0,-1,0,-1,1,0,0",
            ["s:2", "has 8"],
        ),
        (comments.as_bytes(), ["s:1001", "limit of 1000 lines"]),
        (b"PK\x03\x04\x14\0", ["s:", "spreadsheet"]),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", ["s:", "Excel"]),
        (b"\x7fELF\x02\x01\0\0\x03", ["s:", "binary"]),
    ] {
        assert_says(Table::parse(text, "s").unwrap_err(), &phrases);
    }
    assert!(read(comments.split_once('\n').unwrap().1).is_ok());
}

#[test]
fn too_many_energies_are_blamed_on_the_table() {
    let rows: String = (1..=200_001)
        .map(|i| format!("{i}e-6,0,-1,0,-1,1,0\n"))
        .collect();
    let scratch = Scratch::new();
    let data = scratch.file("long.csv", rows + "the rest is never read");
    edgewave(&["gradient", "tests/readers/written/stack.toml", &data]).fails(
        2,
        &["long.csv:200001", "more energies than the limit of 200000"],
    );
}
