//! The command line: arguments, progress and exit status.

mod args;
mod check;
mod console;
mod explain;
mod homework;
mod init;
mod plot;
mod run;
mod serve;
mod shards;
mod slurm;
mod work;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::ExitCode;

use args::{Arguments, Command};
use cacsim_core::error::Result;
use cacsim_core::oracle::Oracles;
use cacsim_core::routing::Routing;
use cacsim_studies::report::TextTable;
use clap::{CommandFactory, Parser};

/// The whole command. It is public only so that the binary can call it.
pub fn main() -> ExitCode {
    command(std::env::args_os(), std::env::current_exe().into_iter().collect()).into()
}

/// The same for the Python package, with its exit status. `program` holds the words that start the command again.
pub fn command(arguments: impl IntoIterator<Item = OsString>, program: Vec<PathBuf>) -> u8 {
    match dispatch(Arguments::parse_from(arguments).command, &program) {
        Ok(()) => 0,
        Err(error) => {
            console::tell(format_args!("error: {error}"));
            if error.is_bad_input() { 2 } else { 1 }
        }
    }
}

fn dispatch(command: Command, program: &[PathBuf]) -> Result<()> {
    match command {
        Command::Run(arguments) => run::run(&arguments, program),
        Command::Check(arguments) => check::check(&arguments),
        Command::Explain(arguments) => explain::explain(&arguments),
        Command::Serve(arguments) => serve::serve(&arguments),
        Command::Homework(arguments) => homework::homework(&arguments),
        Command::Plot(arguments) => plot::plot(&arguments),
        Command::Import(arguments) => check::import(&arguments),
        Command::Merge(arguments) => shards::merge(&arguments),
        Command::Init { dir } => init::init(&dir),
        Command::List => {
            let row = |(name, about): (&str, &str)| vec![name.to_string(), about.to_string()];
            let oracles = TextTable::new("Oracles", ["Name", "Gives"], Oracles::built_in().map(row));
            console::print(format_args!(
                "{oracles}\n{}",
                TextTable::new("Routing policies", ["Name", "Takes"], Routing::built_in().map(row))
            ))
        }
        Command::Schema => console::print(format_args!("{:#}\n", cacsim_studies::experiment::schema())),
        Command::Completions { shell } => {
            // The generator panics if it cannot write, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "cacsim", &mut script);
            console::print(String::from_utf8_lossy(&script))
        }
    }
}
