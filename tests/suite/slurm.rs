//! `cacsim run --slurm`, against the cluster that `.ci/slurm` starts.

use std::time::Duration;

use crate::shards::audited;
use crate::support::*;

#[test]
fn a_dry_run_prints_the_array_and_its_merge_and_writes_nothing() {
    let desk = Desk::with(&[("e.yaml", &audited())]);
    let printed = desk.ok("run e.yaml --slurm --shards 4 --sbatch=--time=5 --dry-run");
    let [array, merge] = printed.lines().collect::<Vec<_>>()[..] else { panic!("{printed}") };
    assert_says(array, &["--array=1-4", "--time=5", "SLURM_ARRAY_TASK_ID"]);
    assert_says(merge, &["--dependency=afterany", "--time=5", " merge "]);
    assert!(!desk.path("output").exists());
}

#[test]
fn a_cluster_gives_the_bytes_of_a_single_run() {
    // Nobody's real cluster gets jobs unasked.
    if std::env::var_os("CACSIM_TEST_SLURM").is_none() {
        return skip(
            "the test on Slurm, which needs CACSIM_TEST_SLURM=1 and a cluster (see docs/background/development.md)",
        );
    }
    let (desk, folder) = (Desk::with(&[("e.yaml", &audited())]), "it's $(my) 100% own");
    desk.ok("run e.yaml --out single");
    desk.ok(&format!("run e.yaml --slurm --shards 3 --sbatch=--time=5 --out {}", shlex::try_quote(folder).unwrap()));
    for _ in 0..3000 {
        if !desk.path(folder).join("run.json").exists() {
            std::thread::sleep(Duration::from_millis(100));
        }
    }
    desk.assert_same_files(folder, "single");
}

#[cfg(unix)]
#[test]
fn options_for_the_array_do_not_spoil_the_merge() {
    use std::os::unix::fs::PermissionsExt;
    let sbatch = "#!/bin/sh\necho \"$@\" >> asked\ncase \"$*\" in *--quiet*) ;; *) echo '77;b' ;; esac\n";
    let desk = Desk::with(&[("e.yaml", &audited()), ("sbatch", sbatch)]);
    std::fs::set_permissions(desk.path("sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut submit = desk.command("run e.yaml --slurm --sbatch=--array=1-4%2 --sbatch=--clusters=a,b --sbatch=--quiet");
    streams(0, submit.env("PATH", desk.path("")).output().unwrap());
    let asked = desk.read("asked");
    let [array, merge] = asked.lines().collect::<Vec<_>>()[..] else { panic!("{asked}") };
    assert_says(array, &["--array=1-4%2", "/4 ", "SLURM_CPUS_ON_NODE"]);
    assert!(merge.contains("afterany:77 --clusters=b") && !merge.contains("--array"), "{merge}");
    assert_says(&desk.expect(2, "run e.yaml --slurm --shards 3 --sbatch=--array=1-4").1, &["--shards"]);
    assert_says(&desk.expect(2, r"run e.yaml --slurm --out 'a\b'").1, &["backslash"]);
}
