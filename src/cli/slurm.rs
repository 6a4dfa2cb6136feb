//! `cacsim run --slurm`: a job array of shards, and a merge that waits for it.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use cacsim_core::error::{Error, Result};
use cacsim_studies::input::Manifest;
use cacsim_studies::study::Shard;

use super::args::Run;
use super::console;
use crate::disk::{Folder, replace};

const SHARDS: u32 = 10;
/// The first is set only if it was asked for. With --exclusive, only the second is.
const GRANTED_CORES: &str = r#""${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}""#;

/// The user's options for sbatch, less those that shape the array, which must not reach the merge.
struct SbatchOptions {
    count: u32,
    /// Like `%2`, or empty.
    throttle: String,
    rest: Vec<String>,
}

impl SbatchOptions {
    fn of(arguments: &Run) -> Result<Self> {
        let (mut count, mut throttle, mut rest, mut given) =
            (arguments.shards, String::new(), Vec::new(), arguments.sbatch.iter());
        while let Some(option) = given.next() {
            let (name, value) =
                option.split_once('=').map_or((option.as_str(), None), |(name, value)| (name, Some(value)));
            // sbatch takes any start of a long option.
            let is = |long: &str| name.len() > 4 && long.starts_with(name);
            if is("--array") || name.starts_with("-a") {
                let glued = name.strip_prefix("-a").filter(|value| !value.is_empty());
                let array = value.or(glued).or_else(|| given.next().map(String::as_str)).unwrap_or("").trim();
                let (range, limit) = array.split_at(array.find('%').unwrap_or(array.len()));
                let last = range.strip_prefix("1-").and_then(|last| last.parse::<u32>().ok());
                if last.is_none_or(|last| {
                    !(1..=Shard::MOST).contains(&(last as usize)) || count.is_some_and(|count| count != last)
                }) {
                    return Err(Error::input(
                        "--sbatch=--array must run from 1 to the number of --shards, like --array=1-10%2",
                    ));
                }
                (count, throttle) = (last, limit.into());
            } else if is("--wrap") || is("--test-only") {
                return Err(Error::input(format!("--sbatch={name} would run no shards; --dry-run shows the commands")));
            } else if !is("--quiet") && name != "-Q" {
                // Those two would hide the job's id, which is all that sbatch prints here anyway.
                rest.push(option.clone());
            }
        }
        Ok(Self { count: count.unwrap_or(SHARDS), throttle, rest })
    }
}

pub fn submit(arguments: &Run, manifest: &Manifest, out: &Path, program: &[PathBuf]) -> Result<()> {
    let SbatchOptions { count, throttle, rest } = SbatchOptions::of(arguments)?;
    let out = std::path::absolute(out).map_err(|cause| Error::writing(out, cause))?;
    // The jobs read a copy of the experiment, so that it may be edited while they wait.
    let shards = out.join("slurm").join(format!("{}-{count}", crate::disk::fingerprint(manifest)));
    let copy = shards.join("experiment.json");
    if program.is_empty() {
        return Err(Error::other("cannot find this program's own file"));
    }
    let word = |path: &PathBuf| text(path).and_then(quote);
    let [copy_word, shards_word, out_word] = [&copy, &shards, &out].map(word);
    let (program, shards_word) = (program.iter().map(word).collect::<Result<Vec<_>>>()?.join(" "), shards_word?);
    let threads = arguments.work.threads.map_or(GRANTED_CORES.into(), |threads| threads.to_string());
    let logs = text(&shards)?.replace('%', "%%");
    if logs.contains('\\') {
        return Err(Error::input(format!(
            "Slurm cannot write logs to {}, which has a backslash; choose another --out",
            out.display()
        )));
    }
    let job = |name: &str, log: &str, own: Vec<String>, script: String| {
        let defaults = [format!("--job-name=cacsim-{name}"), format!("--output={logs}/{log}.log")];
        let wrap = format!("--wrap=exec {program} {script} --threads {threads}");
        [&defaults[..], &rest, &["--parsable".into()], &own, &[wrap]].concat()
    };
    let script = format!("run {} --shard \"$SLURM_ARRAY_TASK_ID\"/{count} --out {shards_word}", copy_word?);
    let array = job("shard", "shard-%a", vec![format!("--array=1-{count}{throttle}")], script);
    // It runs even if a shard fails, so that its log names the ones to run again.
    let script = format!("merge {shards_word} --out {}", out_word?);
    let merge = |array_id: &str, cluster: Option<&str>| {
        let own = [format!("--dependency=afterany:{array_id}")]
            .into_iter()
            .chain(cluster.map(|name| format!("--clusters={name}")));
        job("merge", "merge", own.collect(), script.clone())
    };
    if arguments.dry_run {
        let line = |options: Vec<String>| {
            Ok::<_, Error>(options.iter().map(|option| quote(option)).collect::<Result<Vec<_>>>()?.join(" "))
        };
        return console::print(format_args!(
            "sbatch {}\nsbatch {}\n",
            line(array)?,
            line(merge("ARRAY_JOB_ID", None))?
        ));
    }
    drop(Folder::open(&out)?);
    replace(&copy, manifest.json().as_bytes())?;
    let (array_id, cluster) = sbatch(&array)?;
    let (merge_id, _) = sbatch(&merge(&array_id, cluster.as_deref())).map_err(|error| {
        Error::other(format!("{error}\nThe shards run as job {array_id}; when they end, run: cacsim {script}"))
    })?;
    console::print(format_args!(
        "Submitted {count} shards as job {array_id}, and their merge as job {merge_id}.\nResults will be in {}, and logs in {}.\n",
        out.display(),
        shards.display()
    ))
}

fn text(path: &Path) -> Result<&str> {
    path.to_str()
        .ok_or_else(|| Error::input(format!("a job's script cannot name {}, which is not UTF-8", path.display())))
}

/// One word to the shell, whatever it holds.
fn quote(word: &str) -> Result<String> {
    shlex::try_quote(word).map(String::from).map_err(|cause| Error::input(cause.to_string()))
}

/// Gives the job's id, and its cluster if sbatch names one.
fn sbatch(options: &[String]) -> Result<(String, Option<String>)> {
    let output = Command::new("sbatch").args(options).env_remove("SBATCH_ARRAY_INX").stderr(Stdio::inherit()).output();
    let output = output.map_err(|cause| {
        Error::other(format!("cannot run sbatch: {cause}; without Slurm, use --shard and `cacsim merge`"))
    })?;
    if !output.status.success() {
        return Err(Error::other("sbatch did not accept the job"));
    }
    let printed = String::from_utf8_lossy(&output.stdout);
    let mut fields = printed.lines().last().unwrap_or("").trim().split(';');
    let id = fields.next().filter(|id| id.parse::<u64>().is_ok());
    let id =
        id.ok_or_else(|| Error::other("sbatch printed no job id, though it may have queued the job; see squeue"))?;
    Ok((id.into(), fields.next().map(String::from)))
}
