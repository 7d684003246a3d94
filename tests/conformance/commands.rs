//! `edgewave check --run`, with shell commands for solvers.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use serde_json::{Value, json};

use crate::common::{Scratch, edgewave};
use crate::{BINARY, check};

const RIGHT: &str = "cat fixtures/cases/{id}.csv";

fn run(command: &str, options: &[&str]) -> Value {
    check(&[&["--run", command, "--case", "barrier"], options].concat())["cases"][0].take()
}

fn eventually(condition: impl Fn() -> bool) -> bool {
    (0..3000).any(|_| {
        condition() || {
            sleep(Duration::from_millis(10));
            false
        }
    })
}

/// Waits for the end of the process whose id is in the file. An orphan may stay a zombie.
fn has_died(file: &str) -> bool {
    let id = crate::read(file);
    eventually(|| {
        let state = Command::new("ps")
            .args(["-o", "stat=", "-p", id.trim()])
            .output()
            .unwrap()
            .stdout;
        state
            .trim_ascii()
            .first()
            .is_none_or(|&state| state == b'Z')
    })
}

#[test]
fn each_placeholder_is_filled() {
    for command in [
        format!("'{BINARY}' solve"),
        format!("'{BINARY}' solve {{json}} --quantity {{quantity}} | sort"),
        format!("echo a banner; '{BINARY}' solve {{}} -o {{out}}"),
        "id=barrier; cmp {} fixtures/cases/${id}.toml && awk '{print}' fixtures/cases/{id}.csv"
            .into(),
    ] {
        assert_eq!(run(&command, &[])["verdict"], "pass", "{command}");
    }
}

#[test]
fn a_path_with_spaces_and_quotes_reaches_the_command_whole() {
    let scratch = Scratch::new();
    let folder = scratch.path(r#"it's a "folder" $HOME `x` \ ; é"#);
    std::fs::create_dir(&folder).unwrap();
    for placeholder in [
        "{}",
        "'{}'",
        "\"{}\"",
        "\"'\"/../../{}",
        "\"$(ls {})\"",
        "\"`ls {}`\"",
        "\"$( (ls '{}') )\"",
    ] {
        let command = format!("set -- {placeholder}; test -f \"${{1#*../..}}\" && {RIGHT}");
        let args = ["check", "--run", &command, "--case", "barrier"];
        let output = Command::new(BINARY)
            .args(args)
            .env("TMPDIR", &folder)
            .output()
            .unwrap();
        assert!(output.status.success(), "{command}: {output:?}");
    }
    assert_eq!(std::fs::read_dir(&folder).unwrap().count(), 0);
}

#[test]
fn a_command_that_breaks_is_an_error_even_after_the_right_table() {
    for (command, summary) in [
        (&*format!("{RIGHT}; exit 3"), "exit status: 3"),
        (&format!("{RIGHT}; kill -9 $$"), "SIGKILL"),
        ("no-such-solver {}", "exit status: 127"),
        (&format!("{RIGHT}; : {{out}}"), "did not write"),
        ("yes {id}", "over the limit of 64 MB"),
        ("yes > {out}", "over the limit of 64 MB"),
        (
            &format!("head -c 50000 '{BINARY}' # {{}}"),
            "cannot be read",
        ),
        ("echo {id} is not supported", "no table follows"),
    ] {
        let report = run(command, &[]);
        assert_eq!(report["verdict"], "error", "{command}");
        assert!(
            report["summary"].as_str().unwrap().contains(summary),
            "{command}: {report}"
        );
    }
    assert_eq!(run("cat; true", &[])["summary"], "9 missing");
}

#[test]
fn a_flood_on_standard_error_does_no_harm() {
    let flood = "yes | head -c 3000000 >&2; echo the end >&2";
    assert_eq!(run(&format!("{flood}; {RIGHT}"), &[])["verdict"], "pass");
    let stderr = run(&format!("{flood}; false"), &[])["stderr"].take();
    assert!(
        stderr
            .as_str()
            .is_some_and(|text| text.ends_with("the end\n") && text.len() < 5000)
    );
}

#[test]
fn a_time_out_kills_the_children_too() {
    let scratch = Scratch::new();
    let child = scratch.path("child");
    let report = run(
        &format!("trap '' TERM; sleep 100 & echo $! > '{child}'; {RIGHT}; wait"),
        &["--timeout", "1.5"],
    );
    assert_eq!(report["summary"], "timed out after 1.5 s (--timeout)");
    assert!(has_died(&child));
}

#[cfg(target_os = "linux")]
#[test]
fn a_time_out_reaches_a_child_in_a_group_of_its_own() {
    let scratch = Scratch::new();
    let child = scratch.path("child");
    let command = format!("timeout 100 sh -c \"echo \\$\\$ > '{child}'; exec sleep 100\"; {RIGHT}");
    assert_eq!(run(&command, &["--timeout", "1.5"])["verdict"], "error");
    assert!(has_died(&child));
}

#[test]
fn standard_error_that_is_cut_inside_a_character_stays_text() {
    for padding in ["", "x", "xx"] {
        let command =
            format!("yes √ | head -n 3000 | tr -d '\\n' >&2; printf '{padding}' >&2; false");
        let stderr = run(&command, &[])["stderr"].take();
        assert!(
            stderr
                .as_str()
                .unwrap()
                .trim_end_matches('x')
                .chars()
                .all(|c| c == '√'),
            "{stderr}"
        );
    }
}

#[test]
fn only_a_study_fills_in_the_resolution() {
    assert_eq!(
        run(&format!("test '{{n}}' = \\{{n}} && {RIGHT}"), &[])["verdict"],
        "pass"
    );
    let study = ["--resolutions", "10,0.5"];
    let command = format!("case {{n}} in 10|0.5) {RIGHT};; esac");
    assert_eq!(run(&command, &study)["verdict"], "pass");
    let summary = run(&format!("test {{n}} != 10 && {RIGHT}"), &study)["summary"].take();
    assert_eq!(
        summary,
        "at resolution 10, the command ended with exit status: 1"
    );
    edgewave(&[&["check", "--run", RIGHT][..], &study].concat()).fails(2, &["needs {n}"]);
}

#[test]
fn a_child_that_is_left_behind_is_killed() {
    let scratch = Scratch::new();
    let child = scratch.path("child");
    assert_eq!(
        run(&format!("sleep 100 & echo $! > '{child}'; {RIGHT}"), &[])["verdict"],
        "pass"
    );
    assert!(has_died(&child));
}

#[test]
fn an_interrupt_kills_the_command_and_reports_no_success() {
    crate::common::heed_interrupts();
    let scratch = Scratch::new();
    let child = scratch.path("child");
    let command = format!("sleep 100 & echo $! > '{child}'; kill -INT $PPID; wait # {{}}");
    let output = Command::new(BINARY)
        .args(["check", "--run", &command])
        .stdin(Stdio::null())
        .output()
        .unwrap();
    assert_eq!(
        (output.status.code(), &output.stdout[..]),
        (Some(1), &b""[..])
    );
    assert!(has_died(&child));
}

#[test]
fn filters_combine_and_jobs_keep_the_order() {
    let options = [
        "--filter",
        "barrier",
        "--exclude",
        "closed-form,negative",
        "--quantity",
        "s,tr",
        "--model",
        "klein-gordon",
    ];
    let report = check(
        &[
            &["--run", RIGHT, "--jobs", "3", "--threads", "1"],
            &options[..],
        ]
        .concat(),
    );
    let ids: Vec<_> = report["cases"]
        .as_array()
        .unwrap()
        .iter()
        .map(|case| &case["id"])
        .collect();
    assert_eq!(json!(ids), json!(["kg-barrier", "tr-kg-barrier"]));
}

#[test]
fn text_and_junit_tell_passes_failures_and_errors() {
    let command = format!(
        "case {{id}} in free-edge) {RIGHT};; zero-term) printf '<a & \"b\">\\033[2J' >&2; exit 1;; esac"
    );
    let report = |format| {
        edgewave(&[
            "check",
            "--run",
            &command,
            "--case",
            "free-edge,zero-term,barrier",
            "--format",
            format,
        ])
    };
    let (text, junit) = (report("text"), report("junit"));
    assert_eq!([text.status, junit.status], [1, 1]);
    for phrase in [
        "sanity: 1 of 2",
        "ERROR zero-term",
        "FAIL  barrier",
        "<a & \"b\">\u{fffd}[2J",
        "FAIL: 1 of 3 cases passed",
    ] {
        assert!(
            text.stdout.contains(phrase),
            "no {phrase:?} in {}",
            text.stdout
        );
    }
    for phrase in [
        r#"tests="3" failures="1" errors="1""#,
        r#"<failure message="9 missing">"#,
        "&lt;a &amp; &quot;b&quot;&gt;\u{fffd}[2J",
    ] {
        assert!(
            junit.stdout.contains(phrase),
            "no {phrase:?} in {}",
            junit.stdout
        );
    }
}
