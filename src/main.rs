//! The `slpcpm` command.

fn main() -> std::process::ExitCode {
    slpcpm::cli::run(std::env::args_os()).into()
}
