//! The one error type.

use std::fmt::Display;

/// The result of any fallible operation in this crate.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What kind of thing went wrong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input is malformed, meaningless or past a stated limit.
    Input,
    /// The input is fine, but the wanted accuracy was not reached.
    Accuracy,
    /// A file could not be read or written.
    Io,
    /// An [`Observer`](crate::Observer) stopped the work.
    Cancelled,
}

/// A failure, with a message that names the place and the cause.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    setting: Option<&'static str>,
}

impl Error {
    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        Self {
            kind,
            message,
            setting: None,
        }
    }

    pub(crate) fn input(message: impl Display) -> Self {
        Self::new(ErrorKind::Input, message)
    }

    pub(crate) fn accuracy(message: impl Display) -> Self {
        Self::new(ErrorKind::Accuracy, message)
    }

    pub(crate) fn io(place: impl Display, cause: impl Display) -> Self {
        Self::new(ErrorKind::Io, cause).at(place)
    }

    /// Prefixes the place: a file, `file:line`, or an energy.
    pub(crate) fn at(self, place: impl Display) -> Self {
        let message = format!("{place}: {}", self.message);
        Self { message, ..self }
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "cancelled")
    }

    /// Names the setting that is at fault, or that would help. The command line shows the flag of
    /// the argument with this id.
    pub(crate) fn concerning(self, setting: &'static str) -> Self {
        Self {
            setting: Some(setting),
            ..self
        }
    }

    pub(crate) fn setting(&self) -> Option<&'static str> {
        self.setting
    }
}

/// Users' text, cut short and quoted so that it is safe inside a message.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 40;
    let head: String = text.chars().take(SHOWN).collect();
    let ellipsis = if head.len() < text.len() { "…" } else { "" };
    format!("`{}{ellipsis}`", head.escape_debug())
}
