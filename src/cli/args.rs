//! The commands and their flags. The doc comments are the help.

use std::path::{Path, PathBuf};

use cacsim_core::error::Result;
use cacsim_core::units::{BufferSize, Rate};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::input::{Ends, Opened, Reading, Unpacking, open};
use cacsim_studies::study::Shard;
use clap::{Args, Parser, Subcommand, value_parser};

use crate::Experiment;
use crate::host::System;

/// Simulates routing and admission control, and audits whether each policy kept its loss guarantees.
#[derive(Parser)]
#[command(
    name = "cacsim",
    version,
    after_help = "To begin: cacsim init demo && cacsim run demo/experiments/compare-policies.yaml"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Run an experiment, and write its tables, plots and report
    Run(Run),
    /// Summarise an experiment or a topology of any format, and draw its network
    Check(Check),
    /// Show why a call was admitted or refused; by default, the first blocked one
    Explain(Explain),
    /// Open the lab in a browser: build a network, play its calls, and turn its sliders
    Serve(Serve),
    /// Give each student a case of an experiment's sweep as a lesson, and write the answers
    Homework(HomeworkTask),
    /// Draw a finished run's figures again, without simulating
    Plot(Plot),
    /// Convert a topology to YAML
    Import(Import),
    /// Join shards into the results of a single run
    Merge(Merge),
    /// Write the shipped topologies and experiments into a folder
    Init {
        /// The folder
        dir: PathBuf,
    },
    /// List the oracles and the routing policies
    List,
    /// Print a JSON Schema of the YAML formats, for editors
    Schema,
    /// Print a completion script
    Completions {
        /// The shell that will read it
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Serve {
    /// A network experiment, or the run.json of one; by default, the first lesson
    pub experiment: Option<PathBuf>,
    /// The port on this machine; 0 picks a free one [default: 8053, or the next that is free]
    #[arg(long, value_name = "N")]
    pub port: Option<u16>,
    /// Only print the address
    #[arg(long)]
    pub no_open: bool,
}

#[derive(Args)]
pub struct HomeworkTask {
    #[command(flatten)]
    pub source: ExperimentFile,
    /// The class list: a table or a workbook, with a row for each student
    #[arg(long, value_name = "FILE")]
    pub students: PathBuf,
    /// The folder for the lessons and answers.csv
    #[arg(short, long, value_name = "DIR")]
    pub out: PathBuf,
    /// Which sheet of a workbook to read
    #[arg(long, value_name = "NAME")]
    pub sheet: Option<String>,
    /// The class list's encoding, like windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

#[derive(Args)]
pub struct ExperimentFile {
    /// An experiment in YAML, or the run.json of an earlier run
    pub experiment: PathBuf,
    /// In place of run.seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Change a value, like run.calls=1000 or policies.p7.paths=all; may be repeated
    #[arg(long, value_name = "KEY.PATH=VALUE")]
    set: Vec<String>,
}

impl ExperimentFile {
    pub fn load(&self) -> Result<Loaded> {
        let mut settings = self.set.iter().cloned().chain(self.seed.map(|seed| format!("run.seed={seed}")));
        settings
            .try_fold(Experiment::from_file(&self.experiment)?, |experiment, setting| experiment.set(&setting))?
            .load()
    }
}

#[derive(Args)]
pub struct Work {
    /// The folder for the results [default: output/NAME]
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// How many threads to work on [default: all cores]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Print only warnings and errors
    #[arg(short, long)]
    pub quiet: bool,
    /// Print every table and finding, however many
    #[arg(long)]
    pub full: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub source: ExperimentFile,
    #[command(flatten)]
    pub work: Work,
    /// Run only the Ith of N shares of the replications, for `merge`; I counts from 1
    #[arg(long, value_name = "I/N", value_parser = shard, conflicts_with = "slurm")]
    pub shard: Option<Shard>,
    /// Submit a Slurm job array of shards, and a merge that waits for it
    #[arg(long, help_heading = "Slurm")]
    pub slurm: bool,
    /// The size of the job array [default: 10]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..=Shard::MOST as i64), requires = "slurm", help_heading = "Slurm")]
    pub shards: Option<u32>,
    /// Pass one option to sbatch, like --sbatch=--time=30; may be repeated
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true, requires = "slurm", help_heading = "Slurm")]
    pub sbatch: Vec<String>,
    /// Print the sbatch commands, and neither write nor submit anything
    #[arg(long, requires = "slurm", help_heading = "Slurm")]
    pub dry_run: bool,
}

fn shard(text: &str) -> Result<Shard, String> {
    let shard = text
        .split_once('/')
        .and_then(|(index, count)| Some(Shard { index: index.parse().ok()?, count: count.parse().ok()? }));
    let shard = shard.filter(|shard| (1..=shard.count).contains(&shard.index) && shard.count <= Shard::MOST);
    shard.ok_or(format!("write it like 2/10, with I from 1 to N, and N at most {}", Shard::MOST))
}

#[derive(Args)]
pub struct Check {
    /// An experiment, or a topology in YAML or in another tool's format
    pub file: PathBuf,
    /// Print JSON, and draw only if --out is given
    #[arg(long)]
    pub json: bool,
    /// The folder for network.svg and network.png [default: output/NAME]
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Change a value, as for `run`; may be repeated
    #[arg(long, value_name = "KEY.PATH=VALUE")]
    pub set: Vec<String>,
    #[command(flatten)]
    pub hints: Hints,
}

#[derive(Args)]
pub struct Import {
    /// A topology in another tool's format
    pub file: PathBuf,
    /// The YAML file to write [default: standard output]
    #[arg(short, long, visible_alias = "output", value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// For the links that have none, like "1 Gb/s"
    #[arg(long, value_name = "RATE")]
    pub capacity: Option<Rate>,
    /// For the links that have none, like "306 cells"
    #[arg(long, value_name = "SIZE")]
    pub buffer: Option<BufferSize>,
    #[command(flatten)]
    pub hints: Hints,
}

/// What settles a doubt about a topology's file.
#[derive(Args)]
pub struct Hints {
    /// The unit of capacities that the file gives as bare numbers, like Mb/s
    #[arg(long, value_name = "UNIT")]
    capacity_unit: Option<String>,
    /// Which sheet of a workbook to read
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
    /// The file's encoding, like windows-1250 [default: detected]
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// What the links' ends are in node-link JSON, where both readings fit
    #[arg(long)]
    ends: Option<Ends>,
}

impl Hints {
    pub fn open(&self, file: &Path) -> Result<Opened> {
        let unpacking =
            Unpacking { sheet: self.sheet.as_deref(), encoding: self.encoding.as_deref(), is_records: false };
        open(&System, file, unpacking, Reading { capacity_unit: self.capacity_unit.as_deref(), ends: self.ends })
    }
}

#[derive(Args)]
pub struct Explain {
    #[command(flatten)]
    pub source: ExperimentFile,
    /// The policy whose decisions to show [default: the first]
    #[arg(long, value_name = "NAME")]
    pub policy: Option<String>,
    /// Of a sweep, counted from 1
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..))]
    pub case: u32,
    /// One of the experiment's loads [default: the highest]
    #[arg(long, value_name = "ERLANG")]
    pub load: Option<f64>,
    /// These calls, blocked or not, counted from 1 after the warm-up
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = value_parser!(u64).range(1..))]
    pub call: Vec<u64>,
    /// Only calls from this node
    #[arg(long, value_name = "NODE")]
    pub from: Option<String>,
    /// Only calls to this node
    #[arg(long, value_name = "NODE")]
    pub to: Option<String>,
    /// Only calls of this class
    #[arg(long, value_name = "NAME")]
    pub class: Option<String>,
    /// Admitted calls too
    #[arg(long)]
    pub all: bool,
    /// How many calls to show
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=100_000))]
    pub count: u32,
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Merge {
    /// The folders that the shards were written to
    #[arg(required = true, value_name = "DIR")]
    pub dirs: Vec<PathBuf>,
    #[command(flatten)]
    pub work: Work,
}

#[derive(Args)]
pub struct Plot {
    /// The folder of the results
    pub dir: PathBuf,
    /// Take `plots` from this experiment, in place of the run's own
    #[arg(long, value_name = "FILE")]
    pub from: Option<PathBuf>,
    /// Change a value under `plots`, like plots.style=paper or plots.formats=[pdf]; may be repeated
    #[arg(long, value_name = "plots.KEY=VALUE")]
    pub set: Vec<String>,
    /// Leave the folder as it is, and write a copy of it with the new figures
    #[arg(short, long, value_name = "DIR")]
    pub out: Option<PathBuf>,
}
