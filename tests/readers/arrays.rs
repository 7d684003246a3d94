//! Plain matrices, as NumPy, SciPy and Octave wrote them.

use edgewave::projection::Grid;

use crate::common::{Run, Scratch, edgewave};
use crate::{assert_says, matrix, written};

fn check(problem: &str, path: &str) -> Run {
    edgewave(&[
        "check",
        &format!("tests/readers/written/{problem}.toml"),
        path,
        "--tol",
        "1e-12",
    ])
}

#[test]
fn check_passes_the_matrices_in_every_format_and_order() {
    for problem in ["stack", "ragged"] {
        for path in written(problem) {
            let run = check(problem, &path);
            assert_eq!(run.status, 0, "{path}: {run:?}");
        }
    }
}

#[test]
fn the_order_in_memory_is_heeded() {
    // The same bytes in the other order are other matrices.
    let mut bytes = std::fs::read("tests/readers/written/stack/numpy-c.npy").unwrap();
    let flag = bytes.windows(5).position(|word| word == b"False").unwrap();
    bytes[flag..flag + 5].copy_from_slice(b"True ");
    assert_eq!(
        check("stack", &Scratch::new().file("s.npy", bytes)).status,
        1
    );
}

#[test]
fn a_grid_is_the_same_in_every_format_and_order() {
    let truth = |at: i32| f64::from(at % 4 + 10 * (at / 4 - 1) + at % 4 * (at / 4 - 1).pow(2));
    let extent = |right: i64| Some([[0.into(), right.into()], [(-1).into(), 1.into()]]);
    for path in written("grids") {
        let grid = Grid::load(&path, extent(3)).unwrap();
        assert_eq!(grid.values(), Vec::from_iter((0..12).map(truth)), "{path}");
        assert_eq!((grid.xs().len(), grid.warnings()), (4, &[][..]), "{path}");
    }
    // Coordinates in the file need no extent, and overrule none.
    for name in [
        "numpy-axes.npz",
        "numpy-meshgrid.npz",
        "octave-7.mat",
        "octave-text.mat",
    ] {
        let path = format!("tests/readers/written/grids/{name}");
        assert_eq!(Grid::load(&path, None).unwrap().xs(), [0.0, 1.0, 2.0, 3.0]);
        assert_says(
            Grid::load(&path, extent(4)).unwrap_err(),
            &["x runs from 0 to 3"],
        );
    }
}

#[test]
fn solve_writes_the_archive_that_check_reads() {
    let (scratch, problem) = (Scratch::new(), "tests/readers/written/ragged.toml");
    let archive = scratch.path("s.NPZ");
    edgewave(&["solve", problem, "-o", &archive]).ok();
    let members = zip::ZipArchive::new(std::fs::File::open(&archive).unwrap()).unwrap();
    assert_eq!(members.len(), 4);
    check("ragged", &archive).ok();
    edgewave(&["solve", problem, "--digits", "20", "-o", &archive])
        .fails(2, &["promises the format .npz"]);
}

#[test]
fn what_is_not_read_is_named() {
    for (name, cause) in [
        ("objects.npy", "Python objects"),
        ("records.npy", "records"),
        ("sparse.mat", "`S` (sparse"),
        ("struct.mat", "`S` (a struct"),
    ] {
        check("stack", &format!("tests/readers/written/refused/{name}")).fails(2, &[name, cause]);
    }
    let mut newest = format!("{:124}", "MATLAB 7.3 MAT-file").into_bytes();
    newest.extend(b"\0\x02IM");
    assert_says(matrix(newest).unwrap_err(), &["version 7.3", "-v7"]);
    let paired = "1 0 0 0 0 0 0 0 0 0\n".repeat(5);
    let scratch = Scratch::new();
    let problem = scratch.file("p.toml", "levels = 2\nenergies = [2.25]");
    edgewave(&["check", &problem, &scratch.file("s.txt", paired)])
        .fails(2, &["5 × 10", "one cell"]);
}

#[test]
fn a_file_that_is_cut_short_or_too_large_is_refused() {
    for name in [
        "numpy-c.npy",
        "numpy-axes.npz",
        "octave-4.mat",
        "octave-7.mat",
        "scipy.mat",
    ] {
        let bytes = std::fs::read(format!("tests/readers/written/grids/{name}")).unwrap();
        let extent = || Some([[0.into(), 3.into()], [(-1).into(), 1.into()]]);
        assert!(
            (0..bytes.len()).all(|end| Grid::parse(&bytes[..end], name, extent()).is_err()),
            "{name}"
        );
    }
    let header = "{'descr': '<f8', 'fortran_order': False, 'shape': (100000, 100000), }\n";
    let huge = [
        b"\x93NUMPY\x01\0",
        &[header.len() as u8, 0][..],
        header.as_bytes(),
    ]
    .concat();
    assert_says(matrix(huge).unwrap_err(), &["limit of 512 MB"]);
}
