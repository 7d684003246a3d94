//! The `edgewave` command.

fn main() -> std::process::ExitCode {
    edgewave::cli::run()
}
