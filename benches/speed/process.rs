//! One experiment in a process of its own, so that its time and peak memory are its alone.

use std::error::Error;
use std::process::Command;
use std::time::Instant;
use std::{env, fs};

use cacsim::Experiment;

pub type BenchResult<T> = std::result::Result<T, Box<dyn Error>>;

/// The first argument of the child process.
pub const CHILD: &str = "--child";

pub struct Cost {
    pub seconds: f64,
    /// NaN where the system does not tell.
    pub megabytes: f64,
    pub calls: f64,
    pub blocking: f64,
}

/// From reading the experiment to writing its report.
pub fn measure(threads: usize, file: &str, settings: &[&str]) -> BenchResult<Cost> {
    let (out, start) = (tempfile::tempdir()?, Instant::now());
    let mut command = Command::new(env::current_exe()?);
    command.env("RAYON_NUM_THREADS", threads.to_string()).arg(CHILD).arg(out.path()).arg(file).args(settings);
    let output = command.output()?;
    let seconds = start.elapsed().as_secs_f64();
    if !output.status.success() {
        return Err(String::from_utf8(output.stderr)?.into());
    }
    let totals = fs::read_to_string(out.path().join("blocking.csv")).unwrap_or_default();
    let totals: Vec<Vec<&str>> = totals.lines().map(|line| line.split(',').collect::<Vec<_>>()).collect();
    let sum = |column: usize| {
        totals.iter().filter(|row| row[2] == "all").flat_map(|row| row[column].parse::<f64>()).sum::<f64>()
    };
    Ok(Cost {
        seconds,
        megabytes: String::from_utf8(output.stdout)?.trim().parse()?,
        calls: sum(3),
        blocking: sum(4) / sum(3),
    })
}

pub fn child(out: &str, file: &str, settings: &[String]) -> BenchResult<()> {
    settings
        .iter()
        .try_fold(Experiment::from_file(file)?, |experiment, setting| experiment.set(setting))?
        .run()?
        .write(out)?;
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next()?.parse::<f64>().ok());
    println!("{}", peak.map_or(f64::NAN, |kibibytes| kibibytes * 1024.0 / 1e6));
    Ok(())
}
