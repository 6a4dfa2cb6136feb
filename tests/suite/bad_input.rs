//! Bad input gets status 2, with its place, its cause and the likely fix.

use crate::support::*;

const GOOD: &str = "topology:
  nodes: [Paris, Lyon]
  links: [{from: Paris, to: Lyon, capacity: 10 Mb/s, buffer: 100 cells}]
classes:
  voice: {source: {model: cbr, peak: 1 Mb/s}, holding: 100 s}
loads: [5]
policies: [{oracle: peak, paths: 3}]
run: {calls: 1000}
";

fn refusal(yaml: &str) -> String {
    let desk = Desk::with(&[("e.yaml", yaml)]);
    let (out, message) = desk.expect(2, "run e.yaml");
    assert!(out.is_empty() && !desk.path("output").exists());
    message
}

#[test]
fn each_fault_is_shown_in_its_line_with_a_fix() {
    let faults = [
        ("holding:", "holdng:", 5, "holding"),
        ("10 Mb/s", "10", 3, "unit"),
        ("10 Mb/s", "-10 Mb/s", 3, "negative"),
        ("to: Lyon", "to: Lion", 3, "Lyon"),
        ("oracle: peak", "oracle: cfd2", 7, "cdf2"),
        ("paths: 3", "routing: myopc", 7, "myopic"),
        ("loads: [5]", "loads: [.nan]", 6, "number"),
        ("loads: [5]", "loads: [5]\nloads: [6]", 7, "twice"),
        ("model: cbr", "model: on-off", 5, "burst"),
        ("calls: 1000", "calls: 0", 8, "calls"),
        (
            "classes:",
            "  virtual_paths: [{route: [Paris, Lyon], capacity: 11 Mb/s, buffer: 1 cells}]\nclasses:",
            4,
            "10 Mb/s",
        ),
        ("[Paris, Lyon]", "[Paris, Lyon", 2, "never closed"),
    ];
    for (good, bad, line, fix) in faults {
        assert_says(&refusal(&GOOD.replacen(good, bad, 1)), &[&format!("e.yaml:{line}:"), fix]);
    }
}

#[test]
fn sizes_past_a_limit_are_refused_before_any_work() {
    let classes: String = (0..65).map(|class| format!("  c{class}: {CIRCUIT}\n")).collect();
    let nodes: String = (0..5001).map(|node| format!("n{node}, ")).collect();
    let excesses = [
        ("loads: [5]", "loads: {from: 1, to: 1000000, step: 0.001}".to_string(), "10000"),
        ("loads: [5]", "loads: [1e12]".into(), "10000000"),
        ("paths: 3", "paths: 1000000".into(), "1000"),
        ("classes:\n", format!("classes:\n{classes}"), "64"),
        ("nodes: [", format!("nodes: [{nodes}"), "5000"),
        ("run:", format!("#{}\nrun:", "-".repeat(33 << 20)), "32 MiB"),
    ];
    for (good, bad, limit) in excesses {
        assert_says(&refusal(&GOOD.replacen(good, &bad, 1)), &[limit]);
    }
}

#[test]
fn all_paths_of_a_dense_graph_are_refused_with_the_remedy() {
    let links: String = (0..20).flat_map(|a| (0..a).map(move |b| format!("{{from: n{a}, to: n{b}}}, "))).collect();
    let topology = format!("topology={{defaults: {{capacity: 5 circuits}}, links: [{links}]}}");
    let dense =
        experiment(&trunk_group(1, "9"), &[&topology, "policies.0.paths=all", "run={calls: 100, replications: 2}"]);
    assert_says(&dense.run().unwrap_err().to_string(), &["max_hops"]);
    assert!(dense.set("policies.0.max_hops=2").unwrap().run().is_ok());
}

#[test]
fn earlier_results_survive_bad_input() {
    let desk = Desk::with(&[("e.yaml", GOOD)]);
    desk.ok("run e.yaml");
    let before = desk.files("output/e");
    for arguments in ["--set loads=many", "--set colour=red", "--threads 0", "--shard 3/2", "--set topology=none.gml"] {
        desk.expect(2, &format!("run e.yaml {arguments}"));
    }
    assert!(before == desk.files("output/e"));
}

#[test]
fn a_users_own_file_is_never_overwritten() {
    let desk = Desk::with(&[("e.yaml", GOOD), ("links.csv", "mine")]);
    assert_says(&desk.expect(2, "run e.yaml --out .").1, &["links.csv", "--out"]);
    assert_eq!(desk.read("links.csv"), "mine");
}

#[test]
fn import_does_not_overwrite_an_experiment() {
    let desk = Desk::with(&[("e.yaml", GOOD), ("t.csv", "from,to,capacity\nA,B,1 Mb/s\n")]);
    desk.expect(2, "import t.csv -o e.yaml");
    assert_eq!(desk.read("e.yaml"), GOOD);
}

#[test]
fn a_key_that_can_have_no_effect_is_named_and_the_run_goes_on() {
    let idle = [
        "classes.voice.share=0.9",
        "on_failure=drop",
        "classes.voice.worth=2",
        "policies.peak.reservation=2",
        "policies.peak.routing=min-loss",
    ];
    for setting in idle {
        let warnings: String = run(&trunk_group(5, "4"), &[setting, "run.calls=1000"]).warnings().collect();
        assert_says(&warnings, &[&format!("`{}` has no effect", setting.split('=').next().unwrap())]);
    }
    let link = format!(
        "{{study: loss, link: {{capacity: 1 Gb/s, buffer: 9 cells}}, classes: {{x: {{source: {VIDEO}, holding: 1 s}}}}, mixes: [{{x: 1}}], oracles: [p7]}}"
    );
    assert_says(&run(&link, &[]).warnings().collect::<String>(), &["`classes.x.holding` has no effect"]);
}
