//! The `cacsim` command.

fn main() -> std::process::ExitCode {
    cacsim::main()
}
