//! What goes in and what comes out: tables, grids, arrays, projections and output files.

#[path = "../common/mod.rs"]
mod common;

mod arrays;
mod dialects;
mod fuzz;
mod grids;
#[cfg(unix)]
mod outputs;
mod problems;
mod projection;
mod tables;

/// The files in a folder of those that other programs wrote.
fn written(folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(format!("tests/readers/written/{folder}")).unwrap();
    let mut paths: Vec<_> =
        (entries.map(|entry| entry.unwrap().path().display().to_string())).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths
}

/// Reads a matrix of samples on [−1, 1]².
fn matrix(contents: impl AsRef<[u8]>) -> edgewave::Result<edgewave::projection::Grid> {
    let side = || [(-1).into(), 1.into()];
    edgewave::projection::Grid::parse(contents.as_ref(), "grid", Some([side(), side()]))
}

#[track_caller]
fn assert_says(message: impl ToString, phrases: &[&str]) {
    let message = message.to_string();
    for phrase in phrases {
        assert!(message.contains(phrase), "no {phrase:?} in: {message}");
    }
}
