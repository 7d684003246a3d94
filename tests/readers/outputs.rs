//! Nothing is lost to a wrong name, a link, a closed stream or a signal.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use crate::common::{Run, Scratch};

const PROBLEM: &str = "model = \"klein-gordon\"\nlevels = 0\nenergies = [1]\n[[term]]\n\
    support = [-0.5, 0.5]\nx = { legendre = [1, 0.5] }\ny = \"constant\"\n";

/// A folder with the problems `true.toml` and `start.toml`, and the table `s.csv` of the first.
struct Folder(Scratch);

impl Folder {
    fn new() -> Self {
        let folder = Self(Scratch::new());
        folder.0.file("true.toml", PROBLEM);
        folder
            .0
            .file("start.toml", PROBLEM.replace("[1, 0.5]", "[0, 0]"));
        folder.run("$E solve true.toml -o s.csv").ok();
        folder
    }

    /// A line for the shell, in which `$E` is the command.
    fn shell(&self, script: &str) -> Command {
        let mut shell = Command::new("sh");
        let script = script.replace("$E", "\"$EDGEWAVE\"");
        shell
            .args(["-c", &script])
            .env("EDGEWAVE", env!("CARGO_BIN_EXE_edgewave"));
        shell.current_dir(self.0.path(""));
        shell
    }

    fn run(&self, script: &str) -> Run {
        let output = self.shell(script).output().unwrap();
        Run {
            status: output.status.code().unwrap(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path(name)).unwrap()
    }

    /// The sizes of the hidden files.
    fn drafts(&self) -> Vec<u64> {
        let entries = fs::read_dir(self.0.path("")).unwrap().map(Result::unwrap);
        let hidden = entries.filter(|entry| entry.file_name().to_string_lossy().starts_with('.'));
        hidden
            .filter_map(|entry| Some(entry.metadata().ok()?.len()))
            .collect()
    }
}

fn signal(child: &Child, signal: rustix::process::Signal) {
    rustix::process::kill_process(rustix::process::Pid::from_child(child), signal).unwrap();
}

#[test]
fn no_input_is_replaced_by_a_result_of_another_kind() {
    let folder = Folder::new();
    let table = folder.read("s.csv");
    folder
        .run("ln -s true.toml soft.csv; ln true.toml hard.csv")
        .ok();
    for command in [
        "solve true.toml -o true.toml",
        "solve true.toml -o soft.csv",
        "solve true.toml -o ./hard.csv",
        "solve true.toml >> true.toml",
        "converge true.toml -o hard.csv",
        "plot field true.toml -o soft.csv",
        "gradient start.toml s.csv -o s.csv",
        "invert start.toml s.csv -o s.csv",
        "invert true.toml s.csv --history hard.csv",
        "check true.toml s.csv -o s.csv",
        "check true.toml - -o s.csv < s.csv",
        "project --grid s.csv -o s.csv",
        "reconstruct s.csv --order 0 --xi 1 -o s.csv",
    ] {
        folder
            .run(&format!("$E {command}"))
            .fails(2, &["the same file as the input"]);
    }
    for outputs in [
        "-o x --history ./x",
        "--history x --directions x",
        "--history x > x",
    ] {
        folder
            .run(&format!("$E invert start.toml s.csv {outputs}"))
            .fails(2, &["two outputs"]);
    }
    assert_eq!(
        [folder.read("true.toml"), folder.read("s.csv")],
        [PROBLEM, &table]
    );
}

#[test]
fn a_problem_is_updated_in_place() {
    let folder = Folder::new();
    for command in [
        "invert start.toml s.csv",
        "project --formula 1 --support 2,3 --add-to start.toml",
        "reconstruct --plan --order 0 --xi 1 --energies start.toml",
    ] {
        let before = folder.read("start.toml");
        folder.run(&format!("$E {command} -o start.toml")).ok();
        assert_ne!(folder.read("start.toml"), before);
    }
}

#[test]
fn a_name_that_promises_another_format_is_refused() {
    let folder = Folder::new();
    for command in [
        "solve true.toml -o t.npy",
        "solve true.toml -o t.MAT",
        "solve true.toml -o t.csv.gz",
        "gradient true.toml s.csv -o t.npz",
        "invert start.toml s.csv -o t.csv",
        "check true.toml s.csv --format json -o t.xml",
    ] {
        folder
            .run(&format!("$E {command}; s=$?; ls t.* && exit 9; exit $s"))
            .fails(2, &["promises the format"]);
    }
    folder
        .run("$E solve true.toml -o t.dat && cmp t.dat s.csv")
        .ok();
    folder.run("$E check true.toml s.csv -o t.json").ok();
    assert!(folder.read("t.json").starts_with('{'));
}

#[test]
fn an_output_goes_where_the_shell_would_send_it() {
    let folder = Folder::new();
    let table = folder.read("s.csv");
    for (script, before) in [
        (
            "echo old > log; $E solve true.toml -o /dev/stdout >> log",
            "old\n",
        ),
        (
            "echo old > log; $E solve true.toml -o /dev/fd/3 3>> log",
            "old\n",
        ),
        ("$E solve true.toml -o - > log; test ! -e ./-", ""),
        (
            "rm log; ln -s log a; ln -s a b; $E solve true.toml -o b; test -L a -a -L b",
            "",
        ),
        (
            "echo old > log; ln log twin; $E solve true.toml -o twin; rm twin",
            "",
        ),
        (
            "mkfifo pipe; cat pipe > log & $E solve true.toml -o pipe; wait; test -p pipe",
            "",
        ),
        (
            "chmod 640 log; $E solve true.toml -o log; ls -l log | grep -e -rw-r-----",
            "",
        ),
    ] {
        folder.run(&format!("set -e; {script}")).ok();
        assert_eq!(folder.read("log"), format!("{before}{table}"), "{script}");
    }
    // The shell refuses a read-only file too, unless it is root's.
    let is_allowed = folder
        .run("echo old > kept; chmod 444 kept; echo old > kept")
        .status
        == 0;
    let run = folder.run("$E solve true.toml -o kept");
    assert_eq!(
        (run.status, folder.read("kept")),
        if is_allowed {
            (0, table)
        } else {
            (2, "old\n".into())
        }
    );
    folder
        .run("$E solve true.toml -o no/such.csv")
        .fails(2, &["no/such.csv"]);
    folder
        .run("ln -s loop loop; $E solve true.toml -o loop")
        .fails(2, &["loop"]);
    assert_eq!(folder.drafts(), [0; 0]);
}

#[test]
fn a_closed_standard_error_costs_no_result() {
    let folder = Folder::new();
    for command in [
        "solve true.toml",
        "converge true.toml --up-to 1",
        "gradient start.toml s.csv",
        "invert start.toml s.csv",
        "check true.toml s.csv",
        "project --formula x --support 0,1",
        "reconstruct --plan --order 0 --xi 1",
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut shell = folder.shell(&format!("rm -f result; $E {command} -o result"));
        assert!(
            shell.stderr(writer).status().unwrap().success(),
            "{command}"
        );
        assert!(!folder.read("result").is_empty());
    }
}

#[test]
fn a_full_disk_keeps_the_old_file() {
    let folder = Folder::new();
    let script =
        "echo old > t.csv; ulimit -f 1; $E solve true.toml --levels 9 --quantity tr -o t.csv";
    folder.run(script).fails(2, &["t.csv"]);
    assert_eq!(
        (folder.read("t.csv"), folder.drafts()),
        ("old\n".into(), vec![])
    );
}

#[test]
fn a_signal_ends_a_fit_with_its_best_iterate_unless_it_was_ignored() {
    let folder = Folder::new();
    for (trap, steps, is_interrupted) in [("trap '' HUP;", 2000, false), ("", 10_000_000, true)] {
        let fit = format!(
            "$E invert start.toml s.csv --method descent --step 1e-9 --max-iterations {steps}"
        );
        let mut shell = folder.shell(&format!("{trap} exec {fit} -o fit.toml"));
        let mut child = shell.stderr(Stdio::piped()).spawn().unwrap();
        // As under `| tee`, the reader of standard error goes away with the signal.
        BufReader::new(child.stderr.take().unwrap())
            .read_line(&mut String::new())
            .unwrap();
        signal(
            &child,
            if is_interrupted {
                rustix::process::Signal::TERM
            } else {
                rustix::process::Signal::HUP
            },
        );
        assert_eq!(child.wait().unwrap().code(), Some(1));
        assert_eq!(
            folder.read("fit.toml").contains("interrupt"),
            is_interrupted
        );
    }
    let command = "kill -HUP $PPID; sleep 0.1; echo 1,0,-1,0,-1,1,0 # {}";
    folder
        .run(&format!(
            "trap '' HUP; exec $E check --case free-edge --run '{command}'"
        ))
        .ok();
}

#[test]
fn a_signal_while_writing_leaves_no_draft() {
    let folder = Folder::new();
    folder.0.file(
        "wide.toml",
        "levels = 150\nenergies = { from = 1, to = 1.2, count = 30 }",
    );
    let script = "echo old > t.csv; exec $E solve wide.toml --quantity tr --threads 1 -o t.csv";
    let mut child = folder.shell(script).spawn().unwrap();
    while !folder.drafts().iter().any(|&size| size > 0) {
        assert_eq!(child.try_wait().unwrap(), None);
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    signal(&child, rustix::process::Signal::TERM);
    let status = child.wait().unwrap();
    assert_eq!(folder.drafts(), [0; 0]);
    // On a busy machine the signal may come too late, and the table is then whole.
    let table = folder.read("t.csv");
    assert!((table == "old\n" && !status.success()) || table.lines().count() == 1 + 30 * 301 * 301);
}
