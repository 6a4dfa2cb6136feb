//! Every shipped experiment and topology, in short runs.

use std::fs;

use crate::support::*;

fn run_all_in(folder: &str) {
    let desk = Desk::with(&[]);
    desk.ok("init .");
    let files = desk.files(folder);
    assert!(files.len() > 5);
    for (name, bytes) in files.into_iter().filter(|(name, _)| name.ends_with(".yaml")) {
        let text = String::from_utf8(bytes).unwrap();
        assert!(
            text.lines().take_while(|line| line.starts_with('#')).any(|line| line.contains('?')),
            "{name} asks no question"
        );
        let shortcuts = [
            ("run: {calls", "--set 'run={calls: 5000, warmup: 500, replications: 2}'"),
            ("run: {cells", "--set 'run={cells: 5000, replications: 2}'"),
            ("run: {replications", "--set run.replications=2"),
            ("\nloads: {", "--set loads.step=400"),
            ("model: trace", "--set loads=8 --set topology.links.0.capacity=8Mb/s"),
        ];
        let shortcuts: Vec<_> = shortcuts
            .iter()
            .filter(|(sign, _)| text.contains(sign) && !text.contains("survive:"))
            .map(|(_, flags)| *flags)
            .collect();
        desk.ok(&format!("run {folder}/{name} --out out {}", shortcuts.join(" ")));
        let written = desk.files("out");
        for ending in [".csv", ".svg", ".png", "report.html", "run.json"] {
            assert!(written.keys().any(|file| file.ends_with(ending)), "{name} wrote no {ending}");
        }
        for (file, bytes) in written.iter().filter(|(file, _)| file.ends_with(".csv") || file.ends_with(".svg")) {
            let text = str::from_utf8(bytes).unwrap();
            assert!(!text.contains("NaN") && text.len() > 60, "{file} of {name}");
        }
    }
}

#[test]
fn the_experiments_run() {
    run_all_in("experiments");
}

#[test]
fn the_papers_experiments_run() {
    run_all_in("experiments/papers");
}

#[test]
fn the_topologies_are_whole() {
    let desk = Desk::with(&[]);
    desk.ok("init .");
    for entry in fs::read_dir(format!("{ROOT}/topologies")).unwrap() {
        let facts = desk.json(&format!("check topologies/{} --json", file_name(&entry.unwrap().path())));
        assert!(facts["components"] == 1 && facts["warnings"].as_array().unwrap().is_empty(), "{facts}");
    }
}
