//! Reports for CI servers, in the JUnit XML that Jenkins and GitLab read.

use std::fmt::{self, Write};

use super::card::Report;
use super::outcome::Outcome;
use super::words::printable;

impl Report {
    /// The report as JUnit XML, with a test case for each case.
    pub fn to_junit(&self) -> String {
        let mut text = String::new();
        write(self, &mut text).expect("memory can be written");
        text
    }
}

fn write(report: &Report, out: &mut String) -> fmt::Result {
    let seconds = |outcome: &Outcome| outcome.time.unwrap_or_default().as_secs_f64();
    let totals = format!(
        r#"name="edgewave" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        report.outcomes().len(),
        report.count("fail"),
        report.count("error"),
        report.outcomes().iter().map(seconds).sum::<f64>()
    );
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<testsuites {totals}>\n  <testsuite {totals}>")?;
    for outcome in report.outcomes() {
        let (class, name) = (
            escaped(outcome.rung.as_deref().unwrap_or("check")),
            escaped(&outcome.name),
        );
        writeln!(
            out,
            r#"    <testcase classname="edgewave.{class}" name="{name}" time="{:.3}">"#,
            seconds(outcome)
        )?;
        let (message, details) = (escaped(&outcome.summary()), escaped(&outcome.to_string()));
        match outcome.result {
            Ok(_) if outcome.passed() => writeln!(out, "      <system-out>{details}</system-out>"),
            Ok(_) => writeln!(
                out,
                r#"      <failure message="{message}">{details}</failure>"#
            ),
            Err(_) => writeln!(out, r#"      <error message="{message}">{details}</error>"#),
        }?;
        writeln!(out, "    </testcase>")?;
    }
    writeln!(out, "  </testsuite>\n</testsuites>")
}

fn escaped(text: &str) -> String {
    let entities = [
        ('&', "&amp;"),
        ('<', "&lt;"),
        ('>', "&gt;"),
        ('"', "&quot;"),
    ];
    entities
        .into_iter()
        .fold(printable(text), |text, (mark, entity)| {
            text.replace(mark, entity)
        })
}
