//! Placeholders in a line for the shell.
//!
//! A placeholder becomes a reference to an environment variable, quoted to suit where it stands. The
//! shell never parses a path, so spaces, quotes and `$` in one do no harm.

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Placeholder {
    Problem,
    Json,
    Data,
    Out,
    Id,
    Quantity,
    Points,
    Resolution,
}

impl Placeholder {
    fn spelling(self) -> (&'static str, &'static str) {
        match self {
            Self::Problem => ("{}", "EDGEWAVE_PROBLEM"),
            Self::Json => ("{json}", "EDGEWAVE_JSON"),
            Self::Data => ("{data}", "EDGEWAVE_DATA"),
            Self::Out => ("{out}", "EDGEWAVE_OUT"),
            Self::Id => ("{id}", "EDGEWAVE_ID"),
            Self::Quantity => ("{quantity}", "EDGEWAVE_QUANTITY"),
            Self::Points => ("{points}", "EDGEWAVE_POINTS"),
            Self::Resolution => ("{n}", "EDGEWAVE_N"),
        }
    }

    pub fn variable(self) -> &'static str {
        self.spelling().1
    }
}

pub struct Template {
    pub script: String,
    pub used: Vec<Placeholder>,
}

impl Template {
    /// Any placeholder but those that are `known` stays as it is, since `{n}` may be the command's own.
    pub fn new(command: &str, known: &[Placeholder]) -> Self {
        let mut template = Self {
            script: String::new(),
            used: Vec::new(),
        };
        // What is open, the innermost last. Quoting starts afresh inside `$(…)` and backquotes.
        let (mut rest, mut open, mut previous) = (command.trim(), Vec::new(), None);
        while let Some(next) = rest.chars().next() {
            let innermost = open.last().copied();
            let is_literal = innermost == Some('\'');
            let is_escaped = cfg!(unix) && previous == Some('\\') && !is_literal;
            let is_expansion = previous == Some('$') && !is_literal;
            let placeholder = known
                .iter()
                .find(|known| rest.starts_with(known.spelling().0));
            if let Some(&placeholder) = placeholder.filter(|_| !is_escaped && !is_expansion) {
                template.refer_to(placeholder, innermost);
                (rest, previous) = (&rest[placeholder.spelling().0.len()..], None);
                continue;
            }
            match (next, innermost) {
                _ if is_escaped || (cfg!(not(unix)) && next != '"') => {}
                ('\'', Some('\'')) | ('"', Some('"')) | ('`', Some('`')) | (')', Some('(')) => {
                    _ = open.pop()
                }
                _ if is_literal => {}
                ('\'' | '(', Some('"')) if !(next == '(' && is_expansion) => {}
                ('\'' | '"' | '`' | '(', _) => open.push(next),
                _ => {}
            }
            template.script.push(next);
            (rest, previous) = (&rest[next.len_utf8()..], Some(next).filter(|_| !is_escaped));
        }
        if template
            .used
            .iter()
            .all(|&used| used == Placeholder::Resolution)
        {
            template.script.push(' ');
            template.refer_to(Placeholder::Problem, None);
        }
        template
    }

    fn refer_to(&mut self, placeholder: Placeholder, innermost: Option<char>) {
        let variable = placeholder.variable();
        let value = if cfg!(unix) {
            format!("${{{variable}}}")
        } else {
            format!("%{variable}%")
        };
        self.script += &match innermost {
            Some('"') => value,
            Some('\'') => format!("'\"{value}\"'"),
            _ => format!("\"{value}\""),
        };
        self.used.push(placeholder);
    }
}
