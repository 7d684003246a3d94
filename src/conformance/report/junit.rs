//! Reports for CI servers, in the JUnit XML that Jenkins and GitLab read.

use std::io::{self, Write};

use super::{Line, Report, printable, text};

pub fn write(report: &Report, out: &mut dyn Write) -> io::Result<()> {
    let seconds = |line: &Line| line.time.unwrap_or_default().as_secs_f64();
    let totals = format!(
        r#"name="edgewave" tests="{}" failures="{}" errors="{}" time="{:.3}""#,
        report.lines.len(),
        report.count("fail"),
        report.count("error"),
        report.lines.iter().map(seconds).sum::<f64>()
    );
    writeln!(out, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(out, "<testsuites {totals}>\n  <testsuite {totals}>")?;
    for line in &report.lines {
        let (class, name) = (
            escaped(line.rung.as_deref().unwrap_or("check")),
            escaped(&line.name),
        );
        writeln!(
            out,
            r#"    <testcase classname="edgewave.{class}" name="{name}" time="{:.3}">"#,
            seconds(line)
        )?;
        let (message, details) = (escaped(&text::summary(line)), escaped(&text::details(line)));
        match line.outcome {
            Ok(_) if line.passed() => writeln!(out, "      <system-out>{details}</system-out>"),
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
