//! The `rngaudit` command.

fn main() -> std::process::ExitCode {
    rngaudit::cli::main()
}
