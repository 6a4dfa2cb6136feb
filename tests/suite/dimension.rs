//! A planner's questions, where Erlang B knows the answers.

use crate::support::*;

#[test]
fn fifteen_circuits_carry_8_108_erlang_at_one_percent() {
    let results = run(&trunk_group(15, "30"), &["study=dimension", "target=1%", SIMULATED]);
    results.row("dimension", "method=simulation").assert_holds("load", 8.108);
    let exact = run(&trunk_group(15, "30"), &["study=dimension", "target=1%"]).row("dimension", "");
    assert_near(erlang_b(exact.number("load"), 15), 0.01, 1e-9);
}

/// On one link it decides as `myopic` does, but theory does not know that.
const SIMULATED: &str = "policies.0.routing=shadow-price";

#[test]
fn ten_erlang_at_two_percent_need_seventeen_circuits() {
    for routing in [SIMULATED, "policies.0.routing=myopic"] {
        let results = run(&trunk_group(5, "10"), &["study=dimension", "find=capacity", "target=2%", routing]);
        assert_near(results.row("dimension", "").number("capacity_bps"), 17.0 * 64e3, 1e-9);
    }
}

#[test]
fn exact_theory_reaches_targets_that_no_run_could() {
    let results = run(&trunk_group(5, "100"), &["study=dimension", "find=capacity", "target=1e-9"]);
    let least = (100..).find(|&circuits| erlang_b(100.0, circuits) <= 1e-9).unwrap();
    assert_near(results.row("dimension", "").number("capacity_bps"), f64::from(least) * 64e3, 1e-9);
}

#[test]
fn a_run_too_short_for_a_rare_class_or_a_rare_failure_gives_no_number() {
    let rare_class = [
        "classes.rare={source: {model: cbr, peak: 30 circuits}, holding: 1000 s, share: 0.001}",
        "each_class=true",
        SIMULATED,
    ];
    for lack in [&rare_class[..], &["failures=[{mtbf: 100000 h, mttr: 500 h}]"]] {
        let settings = [&["study=dimension", "find=capacity", "target=0.2%", "run.calls=5000"], lack].concat();
        let row = run(&trunk_group(5, "10"), &settings).row("dimension", "");
        assert_eq!(row.text("capacity_bps"), "");
        assert_says(row.text("note"), &["cannot show"]);
    }
}

#[test]
fn a_target_that_cannot_be_met_gives_no_number() {
    let one_way_lost = "traffic=[{from: A, to: B, erlangs: 5}, {from: B, to: A, erlangs: 5}]";
    for (find, column) in [("find=load", "load"), ("find=capacity", "capacity_bps")] {
        let results =
            run(&trunk_group(5, "10"), &["study=dimension", find, "target=2%", one_way_lost, "run.calls=2000"]);
        let row = results.row("dimension", "");
        assert_eq!(row.text(column), "");
        assert_says(row.text("note"), &["blocking"]);
    }
}

#[test]
fn the_division_among_virtual_paths_is_the_best_one_and_runs_as_a_topology() {
    let yaml = format!(
        "topology:
  defaults: {{capacity: 30 circuits}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}]
  virtual_paths:
    - {{route: [A, B], capacity: 15 circuits}}
    - {{route: [A, B, C], capacity: 15 circuits}}
classes: {{voice: {CIRCUIT}}}
traffic: [{{from: A, to: B, erlangs: 16}}, {{from: A, to: C, erlangs: 6}}]
policies: [{{oracle: peak, over: virtual-paths}}]
run: {{calls: 100000}}"
    );
    let blocking = |near: u32| (16.0 * erlang_b(16.0, near) + 6.0 * erlang_b(6.0, 30 - near)) / 22.0;
    let best = (1..30).map(blocking).fold(1.0, f64::min);
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    desk.ok("run e.yaml --set study=dimension --set find=virtual-paths --out divide");
    desk.path("divide").row("dimension", "division=given class=all").assert_holds("blocking", blocking(15));
    desk.ok("run e.yaml --set topology=divide/divided.yaml --out after");
    desk.path("after").row("blocking", "class=all").assert_holds("blocking", best);
}
