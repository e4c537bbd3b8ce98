//! The `basement` command.

fn main() -> std::process::ExitCode {
    basement::main()
}
