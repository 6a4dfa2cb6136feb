//! Failures, repairs and load that changes.

use crate::support::*;

fn staged_triangle() -> String {
    format!(
        "topology:
  defaults: {{capacity: 2 circuits}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: A, to: C}}]
classes: {{voice: {CIRCUIT}}}
calls:
  - {{time: 0 s, from: A, to: C}}
  - {{time: 1 s, from: A, to: C}}
  - {{time: 2 s, from: A, to: B}}
  - {{time: 15 s, from: A, to: C}}
  - {{time: 25 s, from: A, to: C}}
failures: [{{link: A-C, at: 10 s, lasts: 10 s}}]
policies: [{{oracle: peak}}]"
    )
}

#[test]
fn cut_calls_are_rerouted_where_there_is_room_and_dropped_where_not() {
    for (on_failure, counts, blocked) in [("reroute", [2.0, 1.0, 1.0], 1.0), ("drop", [2.0, 0.0, 2.0], 0.0)] {
        let results = run(&staged_triangle(), &[&format!("on_failure={on_failure}")]);
        let row = results.row("dropped", "class=all");
        assert_eq!(["cut", "rerouted", "dropped"].map(|column| row.number(column)), counts);
        assert_eq!(results.row("blocking", "class=all").number("blocked"), blocked);
    }
}

#[test]
fn a_virtual_path_fails_with_any_link_under_it() {
    let settings = ["topology.virtual_paths=[{route: [A, B, C], capacity: 1 circuits}]", "failures.0.link=B-C"];
    assert_eq!(run(&staged_triangle(), &settings).row("dropped", "class=all").number("cut"), 1.0);
}

#[test]
fn random_failures_block_for_the_share_of_time_that_the_link_is_down() {
    let results = run(&trunk_group(100, "2"), &["failures=[{mtbf: 900 s, mttr: 100 s}]"]);
    results.row("blocking", "class=all").assert_holds("blocking", 0.1);
}

/// With room for every call, the calls in progress relax to the new load with the holding time as time constant.
#[test]
fn occupancy_follows_a_step_in_the_load() {
    let profile = "profile=[{time: 0 s, factor: 1}, {time: 500 s, factor: 1}, {time: 500 s, factor: 2}, {time: 1000 s, factor: 2}]";
    let timeline = run(&trunk_group(10_000, "500"), &[profile, "run={replications: 20}"]).rows("timeline", "");
    assert_eq!(timeline.len(), 100);
    for row in timeline {
        let since = ((row.number("start_s") + row.number("end_s")) / 2.0 - 500.0).max(0.0);
        assert_near(row.number("calls"), 1000.0 - 500.0 * (-since / 100.0).exp(), 0.045);
    }
}

#[test]
fn links_that_fail_together_cut_a_call_once() {
    let failures = "failures=[{link: A-C, at: 10 s}, {link: B-C, at: 10 s}]";
    let row = run(&staged_triangle(), &[failures]).row("dropped", "class=all");
    assert_eq!(["cut", "rerouted"].map(|column| row.number(column)), [2.0, 0.0]);
}
