//! Grids as text: no label becomes a value, and no row is dropped.

use edgewave::projection::Grid;

use crate::common::{Scratch, edgewave};
use crate::{assert_says, matrix};

#[test]
fn a_header_says_which_axis_is_which() {
    for header in [
        "y (nm),x (nm),V (eV)",
        "# y [nm]  x [nm]  V(x, y)",
        "Y;X;Potential",
        "y,x,V(x,y)",
    ] {
        let text = format!("{header}\n-1,0,1\n-1,4,2\n1,0,3\n1,4,4");
        let grid = Grid::parse(text.as_bytes(), "grid", None).unwrap();
        assert_eq!(
            [grid.xs(), grid.ys()],
            [[0.0, 4.0], [-1.0, 1.0]],
            "{header}"
        );
        assert_eq!(grid.values(), [1.0, 2.0, 3.0, 4.0]);
    }
    for header in ["across,along,height", "y/nm,x/nm,V/eV"] {
        let text = format!("{header}\n-1,0,1\n-1,4,2\n1,0,3\n1,4,4");
        assert_says(
            Grid::parse(text.as_bytes(), "grid", None).unwrap_err(),
            &["grid:1", header],
        );
    }
}

#[test]
fn numbers_of_rows_and_columns_are_not_values() {
    for text in [
        "\"\",\"V1\",\"V2\"\n\"1\",0.5,1\n\"2\",2,0.25",
        "\"V1\" \"V2\"\n\"1\" 0.5 1\n\"2\" 2 0.25",
        "\"1\" 0.5 1\n\"2\" 2 0.25",
        "     [,1] [,2]\n[1,]  0.5 1\n[2,]  2 0.25",
        ",0,1\n0,0.5,1\n1,2,0.25",
        "     0     1\n0  0.5  1.00\n1  2.0  0.25",
        "Var1,Var2\n0.5,1\n2,0.25",
        "1/2,1\n2,1/4",
        "\"0,5\",1\n2,\"0,25\"",
        "[[0.5\n  1.  ]\n [2.\n  0.25]]",
        "array([[0.5 , 1.  ],\n       [2.  , 0.25]])\n",
        "[0.5\n 1]\n[2\n 0.25]",
        "[0.5 1; 2 0.25]",
        "{{1/2, 1}, {2, 2.5*^-1}}",
    ] {
        let grid = matrix(text).unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(
            (grid.xs().len(), grid.values()),
            (2, &[0.5, 1.0, 2.0, 0.25][..]),
            "{text}"
        );
        assert_eq!(grid.warnings(), [""; 0], "{text}");
    }
}

#[test]
fn what_could_be_labels_is_called_ambiguous() {
    for (text, doubt) in [
        ("0,0.5,0.5\n1,0.5,0.5\n2,0.5,0.5", "first column"),
        ("1,7,3\n2,4,5", "first column"),
        (
            "-3,0.1,0.2\n-1,0.3,0.2\n0.5,0.1,0.2\n4,0.1,0.3",
            "first column",
        ),
        (
            "-1.0,-0.5,0.0,0.5,1.0\n0.5,0.5,0.5,0.5,0.5\n0.5,0.5,0.5,0.5,0.5",
            "first row",
        ),
        ("0,1,2\n0.5,0.7,0.6\n0.6,0.5,0.4", "first row"),
        ("5,5,1,2\n6,5,3,1\n5,6,2,2\n6,6,1,0", "could be x and y"),
        ("3,1\n2,4\n\n4,2\n1,3", "second matrix"),
        ("0,25,1,75\n1,5,0,125", "decimal mark"),
    ] {
        assert_says(
            matrix(text).unwrap().warnings().concat(),
            &["ambiguous", doubt],
        );
    }
    // A slope, a bump and a mask are not.
    for text in [
        "0,1,2\n1,2,3\n2,3,4",
        "0.1,0.4,0.1\n0.4,1,0.4\n0.1,0.4,0.1",
        "0,1,1,0\n1,1,1,1\n0,1,1,0",
    ] {
        assert_eq!(matrix(text).unwrap().warnings(), [""; 0], "{text}");
    }
}

#[test]
fn a_gap_in_a_matrix_is_refused_with_its_line() {
    for (text, phrases) in [
        ("NaN,NaN\n1,1\n0,0", ["grid:1", "`NaN`"]),
        ("None,None\n1,1\n0,0", ["grid:1", "`None`"]),
        ("?,?\n1,1\n0,0", ["grid:1", "neither numbers nor names"]),
        ("1,oops\n1,1\n0,0", ["grid:1", "neither numbers nor names"]),
        (",\n1,1\n0,0", ["grid:1", "empty"]),
        ("0,0\n,\n1,1", ["grid:2", "empty"]),
        ("0,0\n1,1\n\"\",\"\"", ["grid:3", "empty"]),
        ("0,0,\n1,1,", ["grid:1", "column 3 is empty"]),
        (",0,1\n1,5,5\n0,6,6", ["grid:2", "do not count"]),
        (",-1,1\n-1,5,5\n1,6,6", ["grid:1", "coordinates"]),
        (
            ",x,y,v\n0,-1,-1,0.5\n1,1,-1,0.5\n2,-1,1,0.5\n3,1,1,0.5",
            ["grid:1", "coordinates"],
        ),
        ("1,2\n3,4+1i", ["grid:2", "not a real number"]),
    ] {
        assert_says(matrix(text).unwrap_err(), &phrases);
    }
}

#[test]
fn the_command_projects_what_was_read_and_shows_the_warnings() {
    let scratch = Scratch::new();
    let project = |text| {
        let options = "project --support -1,1 --window -1,1 --order 0 --degree 1 --grid";
        edgewave(
            &[
                &options.split(' ').collect::<Vec<_>>()[..],
                &[&scratch.file("grid.csv", text)],
            ]
            .concat(),
        )
    };
    assert_says(
        project("\"\",\"V1\",\"V2\"\n\"1\",0.5,0.5\n\"2\",0.5,0.5").ok(),
        &["[0.421350"],
    );
    assert_says(project("1/2,1/2\n1,1\n0,0").ok(), &["[0.575223"]);
    project("0,0.5,0.5\n1,0.5,0.5\n2,0.5,0.5")
        .fails(0, &["warning: ", "grid.csv:1: the matrix is ambiguous"]);
}
