//! The user's command: a line for the shell, with placeholders.
//!
//! A placeholder becomes a reference to an environment variable, quoted to suit where it stands. The
//! shell never parses a path, so spaces, quotes and `$` in one do no harm.

mod process;

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::Command;
use std::time::Duration;

pub use process::Stop;

use crate::{Error, Quantity, Result, files};

/// The most that a command may print: forty times the largest fixture.
const MAX_OUTPUT: u64 = 64 << 20;
const PROBLEM: &str = "EDGEWAVE_PROBLEM";
const OUT: &str = "EDGEWAVE_OUT";
/// In the order of [`Fields`].
const PLACEHOLDERS: [(&str, &str); 6] = [
    ("{}", PROBLEM),
    ("{json}", "EDGEWAVE_JSON"),
    ("{data}", "EDGEWAVE_DATA"),
    ("{out}", OUT),
    ("{id}", "EDGEWAVE_ID"),
    ("{quantity}", "EDGEWAVE_QUANTITY"),
];

/// What the placeholders stand for in one case.
pub struct Fields<'a> {
    pub problem: PathBuf,
    pub json: PathBuf,
    pub data: Option<PathBuf>,
    pub out: PathBuf,
    pub id: &'a str,
    pub quantity: Quantity,
}

/// What a command that succeeded gave.
pub struct Output {
    pub text: String,
    /// The end of it.
    pub stderr: String,
}

/// Why there is no table to mark.
pub struct Breakdown {
    pub cause: String,
    /// The end of it.
    pub stderr: String,
}

pub struct Template {
    script: String,
    /// The variables that it refers to.
    used: Vec<&'static str>,
}

impl Template {
    pub fn new(command: &str) -> Result<Self> {
        let mut template = Self {
            script: String::new(),
            used: Vec::new(),
        };
        let (mut rest, mut quote, mut previous) = (command.trim(), None, None);
        if rest.is_empty() {
            return Err(Error::input(
                "--run needs a command, such as 'python solver.py {}'",
            ));
        }
        while let Some(next) = rest.chars().next() {
            let is_escaped = cfg!(unix) && previous == Some('\\') && quote != Some('\'');
            let is_expansion = previous == Some('$') && quote != Some('\'');
            let placeholder = PLACEHOLDERS.iter().find(|(name, _)| rest.starts_with(name));
            if let Some((name, variable)) = placeholder.filter(|_| !is_escaped && !is_expansion) {
                template.refer_to(variable, quote);
                (rest, previous) = (&rest[name.len()..], None);
                continue;
            }
            let is_mark = !is_escaped && (next == '"' || (cfg!(unix) && next == '\''));
            if is_mark && quote.is_none_or(|open| open == next) {
                quote = quote.xor(Some(next));
            }
            template.script.push(next);
            (rest, previous) = (&rest[next.len_utf8()..], Some(next).filter(|_| !is_escaped));
        }
        if template.used.is_empty() {
            template.script.push(' ');
            template.refer_to(PROBLEM, None);
        }
        Ok(template)
    }

    fn refer_to(&mut self, variable: &'static str, quote: Option<char>) {
        let value = if cfg!(unix) {
            format!("${{{variable}}}")
        } else {
            format!("%{variable}%")
        };
        self.script += &match quote {
            Some('"') => value,
            Some(_) => format!("'\"{value}\"'"),
            None => format!("\"{value}\""),
        };
        self.used.push(variable);
    }

    /// The outer error is for a command that cannot be started.
    pub fn run(
        &self,
        fields: &Fields<'_>,
        time_limit: Duration,
        stop: &Stop,
    ) -> Result<Result<Output, Breakdown>> {
        let Fields {
            problem,
            json,
            data,
            out,
            id,
            quantity,
        } = fields;
        let (data, quantity) = (data.clone().unwrap_or_default(), quantity.to_string());
        let values: [&OsStr; 6] = [
            problem.as_ref(),
            json.as_ref(),
            data.as_ref(),
            out.as_ref(),
            id.as_ref(),
            quantity.as_ref(),
        ];
        let mut command = shell(&self.script);
        command.envs(
            PLACEHOLDERS
                .iter()
                .map(|(_, variable)| variable)
                .zip(values),
        );

        let writes_file = self.used.contains(&OUT);
        let ended = process::run(command, time_limit, out, stop)
            .map_err(|cause| Error::io("starting the command", cause))?;
        let stderr = files::decode(&ended.stderr);
        let text = match ended.fault {
            Some(cause) => Err(cause),
            None if !writes_file => Ok(files::decode(&ended.stdout)),
            None if !out.is_file() => Err("the command did not write the file {out}".into()),
            None => files::read_text(out, MAX_OUTPUT).map_err(|error| error.to_string()),
        };
        _ = std::fs::remove_file(out);
        Ok(match text {
            Ok(text) => Ok(Output { text, stderr }),
            Err(cause) => Err(Breakdown { cause, stderr }),
        })
    }
}

#[cfg(unix)]
fn shell(script: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script]);
    command
}

#[cfg(windows)]
fn shell(script: &str) -> Command {
    let mut command = Command::new("cmd");
    std::os::windows::process::CommandExt::raw_arg(&mut command, format!("/S /C \"{script}\""));
    command
}
