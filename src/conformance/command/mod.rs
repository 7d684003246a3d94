//! A solver that is another program: a line for the shell, with placeholders.

mod family;
mod process;
mod session;
mod template;

pub use session::{Command, Request, Session};
