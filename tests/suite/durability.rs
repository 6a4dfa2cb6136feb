//! Interrupted, crowded and starved runs lose nothing.
#![cfg(unix)]

use std::fs;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use crate::support::*;

/// Many short replications, so that a run can be caught between two.
fn desk() -> Desk {
    Desk::with(&[("e.yaml", &trunk_group(10, "6, 8").replace("100000", "100000, replications: 100"))])
}

fn saved_replications(desk: &Desk) -> usize {
    let entries = fs::read_dir(desk.path("out")).into_iter().flatten().map(|entry| entry.unwrap().path());
    let journals = entries.filter(|path| file_name(path).starts_with("unfinished"));
    journals.map(|path| fs::read_to_string(path).unwrap().lines().count()).sum()
}

fn signal(child: &Child, name: &str) {
    assert!(Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap().success());
}

/// A run that has saved some replications, and is frozen before it can end.
fn caught_midway(desk: &Desk, arguments: &str) -> Child {
    catch(desk, &mut desk.command(&format!("run e.yaml --out out --threads 1 --quiet {arguments}")))
}

fn catch(desk: &Desk, command: &mut Command) -> Child {
    let (before, mut child) = (saved_replications(desk), command.spawn().unwrap());
    while saved_replications(desk) < before + 5 {
        assert!(child.try_wait().unwrap().is_none(), "the run ended early");
        std::thread::sleep(Duration::from_millis(1));
    }
    signal(&child, "STOP");
    child
}

fn interrupt(mut child: Child, name: &str) {
    signal(&child, name);
    // A killed process may be gone already.
    _ = Command::new("sh").args(["-c", &format!("kill -CONT {}", child.id())]).output();
    assert!(!child.wait().unwrap().success());
}

#[test]
fn after_a_signal_the_same_command_gives_the_bytes_of_an_unbroken_run() {
    let desk = desk();
    desk.ok("run e.yaml --out unbroken");
    interrupt(caught_midway(&desk, ""), "TERM");
    interrupt(caught_midway(&desk, ""), "KILL");
    assert_says(&desk.expect(0, "run e.yaml --out out").1, &["Carrying on from"]);
    desk.assert_same_files("out", "unbroken");
}

#[test]
fn ctrl_c_alone_stops_a_run() {
    use std::os::unix::process::ExitStatusExt;
    // A shell that runs the tests in the background hands down an ignored SIGINT, which GNU env can undo.
    let (desk, mut env) = (desk(), Command::new("env"));
    if Command::new("env").args(["--default-signal=INT", "true"]).output().unwrap().status.success() {
        env.arg("--default-signal=INT");
    }
    let arguments = "run e.yaml --out out --threads 1 --quiet".split(' ');
    let mut child = catch(&desk, env.arg(PROGRAM).args(arguments).current_dir(desk.path("")));
    ["INT", "CONT"].into_iter().for_each(|name| signal(&child, name));
    assert_eq!(child.wait().unwrap().signal(), Some(2));
    assert!(!desk.path("out/run.json").exists());
    assert_says(&desk.expect(0, "run e.yaml --out out").1, &["Carrying on from"]);
}

#[test]
fn work_saved_for_another_experiment_is_not_mixed_in() {
    let desk = desk();
    interrupt(caught_midway(&desk, "--set 'topology.links.0.capacity=3 circuits'"), "KILL");
    assert!(!desk.expect(0, "run e.yaml --out out").1.contains("Carrying on"));
    desk.ok("run e.yaml --out unbroken");
    assert_eq!(desk.read("out/blocking.csv"), desk.read("unbroken/blocking.csv"));
}

#[test]
fn a_second_run_on_one_folder_is_turned_away() {
    let desk = desk();
    let mut first = caught_midway(&desk, "");
    let second = desk.command("run e.yaml --out out --seed 2").output().unwrap();
    signal(&first, "CONT");
    assert!(first.wait().unwrap().success());
    assert_says(&streams(1, second).1, &["another run"]);
    desk.ok("run e.yaml --out unbroken");
    desk.assert_same_files("out", "unbroken");
}

/// A limit on file size makes writes fail part-way, as a full disk does, and needs no privileges.
#[test]
fn a_full_disk_keeps_the_old_results_and_the_new_work() {
    let desk = desk();
    desk.ok("run e.yaml --out unbroken");
    desk.ok("run e.yaml --out out --set run.replications=2");
    let earlier = desk.files("out");
    // The first limit stops the journal, and the second the plots.
    for blocks in [4, 100] {
        let script = format!("trap '' XFSZ; ulimit -f {blocks}; exec \"$0\" run e.yaml --out out");
        let starved = Command::new("sh").args(["-c", &script, PROGRAM]).current_dir(desk.path("")).output().unwrap();
        assert_says(&streams(1, starved).1, &["cannot write"]);
        let now = desk.files("out");
        earlier.iter().for_each(|(name, bytes)| assert!(now[name] == *bytes, "{name} changed"));
    }
    assert_says(&desk.expect(0, "run e.yaml --out out").1, &["Carrying on from"]);
    desk.assert_same_files("out", "unbroken");
}

#[test]
fn a_closed_pipe_is_no_fault() {
    let desk = desk();
    for arguments in
        ["list", "schema", "completions zsh", "check e.yaml", "explain e.yaml", "run e.yaml --set run.calls=100"]
    {
        let closed = std::io::pipe().unwrap().1;
        let mut command = desk.command(arguments);
        assert!(
            command.stdout(closed.try_clone().unwrap()).stderr(Stdio::from(closed)).status().unwrap().success(),
            "{arguments}"
        );
    }
    assert!(desk.path("output/e/run.json").exists());
}
