//! The `sfmt` command. `docs/commands.md` is its manual.

fn main() -> std::process::ExitCode {
    sfmt_cli::run_command(std::env::args_os().collect()).into()
}
