//! `cacsim run --slurm`: a job array of shards, and a merge that waits for it.

use std::path::Path;
use std::process::{Command, Stdio};

use super::args::Run;
use super::console;
use crate::error::{Error, Result};
use crate::input::Manifest;
use crate::report::{Folder, replace};

pub fn submit(arguments: &Run, manifest: &Manifest, out: &Path) -> Result<()> {
    let (count, out) = (arguments.shards, std::path::absolute(out).map_err(|cause| Error::writing(out, cause))?);
    // The jobs read a copy of the experiment, so that it may be edited while they wait.
    let shards = out.join("slurm").join(format!("{}-{count}", manifest.fingerprint()));
    let copy = shards.join("experiment.json");
    let program = std::env::current_exe()
        .map_err(|cause| Error::other(format!("cannot find this program's own file: {cause}")))?;
    let [program, copy_word, shards_word, out_word] =
        [&program, &copy, &shards, &out].map(|path| text(path).and_then(quote));
    let (program, shards_word) = (program?, shards_word?);
    let threads = arguments.work.threads.map_or("\"${SLURM_CPUS_PER_TASK:-1}\"".into(), |threads| threads.to_string());
    let logs = text(&shards)?.replace('%', "%%");
    let job = |name: &str, log: &str, own: String, script: String| {
        let defaults = [format!("--job-name=cacsim-{name}"), format!("--output={logs}/{log}.log")];
        let fixed = ["--parsable".into(), own, format!("--wrap=exec {program} {script} --threads {threads}")];
        defaults.into_iter().chain(arguments.sbatch.iter().cloned()).chain(fixed).collect::<Vec<String>>()
    };
    let script = format!("run {} --shard \"$SLURM_ARRAY_TASK_ID\"/{count} --out {shards_word}", copy_word?);
    let array = job("shard", "shard-%a", format!("--array=1-{count}"), script);
    // It runs even if a shard fails, so that its log names the ones to run again.
    let script = format!("merge {shards_word} --out {}", out_word?);
    let merge = |array_id: &str| job("merge", "merge", format!("--dependency=afterany:{array_id}"), script.clone());
    if arguments.dry_run {
        let line = |options: Vec<String>| {
            Ok::<_, Error>(options.iter().map(|option| quote(option)).collect::<Result<Vec<_>>>()?.join(" "))
        };
        return console::print(format_args!("sbatch {}\nsbatch {}\n", line(array)?, line(merge("ARRAY_JOB_ID"))?));
    }
    drop(Folder::open(&out)?);
    replace(&copy, manifest.json().as_bytes())?;
    let array_id = sbatch(&array)?;
    let merge_id = sbatch(&merge(&array_id)).map_err(|error| {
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

/// Gives the job's id.
fn sbatch(options: &[String]) -> Result<String> {
    let output = Command::new("sbatch").args(options).stderr(Stdio::inherit()).output();
    let output = output.map_err(|cause| {
        Error::other(format!("cannot run sbatch: {cause}; without Slurm, use --shard and `cacsim merge`"))
    })?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let id =
        printed.lines().last().and_then(|line| line.trim().split(';').next()).filter(|id| id.parse::<u64>().is_ok());
    id.filter(|_| output.status.success())
        .map(String::from)
        .ok_or_else(|| Error::other("sbatch did not accept the job"))
}
