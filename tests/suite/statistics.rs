//! Intervals, stopping, common calls and repeatability.

use crate::support::*;

#[test]
fn the_interval_holds_erlang_b_for_nine_seeds_in_ten() {
    let holds = |seed: &u32| {
        let results = run(&trunk_group(20, "16"), &[&format!("run={{seed: {seed}, calls: 4000}}")]);
        let interval = results.blocking("peak", 16.0, "all").unwrap();
        (interval.low..=interval.high).contains(&erlang_b(16.0, 20))
    };
    let held = (0..200).filter(holds).count();
    // An interval that always held would be too wide.
    assert!((180..200).contains(&held), "{held} of 200");
}

fn seeds_that_hold(yaml: &str, settings: &[&str], truth: f64) -> usize {
    let holds = |seed: &u32| {
        let seed = format!("run.seed={seed}");
        let row = run(yaml, &[settings, &[&seed]].concat()).row("blocking", "class=all");
        (row.number("ci_low")..=row.number("ci_high")).contains(&truth)
    };
    (0..40).filter(holds).count()
}

/// Such runs see one episode or so, and half of them see none.
#[test]
fn the_interval_holds_where_blocking_comes_in_rare_episodes() {
    let settings = ["run={calls: 60000, warmup: 30000, replications: 5}"];
    assert!(seeds_that_hold(&trunk_group(5000, "4800"), &settings, erlang_b(4800.0, 5000)) >= 36);
    assert_says(
        &run(&trunk_group(5000, "4800"), &settings).warnings().collect::<String>(),
        &["episodes", "`run.calls` of"],
    );
}

#[test]
fn the_interval_allows_for_failures_that_a_run_may_not_meet() {
    for mtbf in [3e6, 2e5, 4e4] {
        let settings = ["run={calls: 2000}", &format!("failures=[{{mtbf: {mtbf} s, mttr: 1000 s}}]")];
        assert!(seeds_that_hold(&trunk_group(30, "5"), &settings, 1e3 / (mtbf + 1e3)) >= 36, "{mtbf}");
    }
    let rare = run(&trunk_group(30, "5"), &["run={calls: 2000}", "failures=[{mtbf: 1000 h, mttr: 1 h}]"]);
    assert_says(&rare.warnings().collect::<String>(), &["random failures", "`run.calls` of"]);
}

#[test]
fn a_heavy_tail_starts_in_its_steady_state() {
    let settings = [
        "classes.voice.holding={distribution: pareto, mean: 100 s, shape: 1.05}",
        "run={calls: 1000, replications: 1500}",
    ];
    run(&trunk_group(30, "42"), &settings).row("blocking", "class=all").assert_holds("blocking", erlang_b(42.0, 30));
}

#[test]
fn precision_adds_replications_until_it_is_met() {
    let results = run(&trunk_group(20, "16"), &["run={calls: 5000, precision: 3%}"]);
    let row = results.row("blocking", "class=all");
    assert!(row.number("replications") > 10.0);
    assert!(row.number("ci_high") - row.number("blocking") <= 0.03 * row.number("blocking"));
    assert_eq!(results.warnings().count(), 0);
}

#[test]
fn the_cap_on_replications_is_reported() {
    let results = run(&trunk_group(20, "16"), &["run={calls: 1000, precision: 0.1%, max_replications: 12}"]);
    assert_eq!(results.row("blocking", "class=all").number("replications"), 12.0);
    assert_says(&results.warnings().collect::<String>(), &["cap of 12", "run.calls"]);
}

const TWO_POLICIES: &str = "
topology:
  defaults: {capacity: 60 Mb/s, buffer: 306 cells}
  links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]
classes:
  video: {source: {model: on-off, peak: 10 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1e-6, holding: 60 s}
  voice: {source: {model: on-off, peak: 2 Mb/s, burst: 65 ms, silence: 65 ms}, guarantee: 1e-4, holding: 90 s}
loads: [90, 110]
policies: [{oracle: cdf1}, {oracle: cdf2}]
run: {calls: 5000}";

#[test]
fn policies_meet_the_same_calls_so_their_difference_is_tighter() {
    for holding in ["60 s", "{distribution: lognormal, mean: 60 s, cv: 1}"] {
        let results = run(TWO_POLICIES, &[&format!("classes.video.holding={holding}")]);
        let offered = |policy| Vec::from_iter(results.rows("demands", policy).iter().map(|row| row.number("offered")));
        assert_eq!(offered("policy=cdf1"), offered("policy=cdf2"));
        let width = |row: Row| row.number("ci_high") - row.number("ci_low");
        let alone = ["cdf1", "cdf2"]
            .map(|policy| width(results.row("blocking", &format!("policy={policy} load=110 class=all"))));
        assert!(width(results.row("differences", "load=110 class=all")) < 0.7 * alone[0].hypot(alone[1]));
    }
}

#[test]
fn any_number_of_threads_gives_the_same_bytes() {
    let desk = Desk::with(&[("e.yaml", TWO_POLICIES)]);
    for threads in [1, 5] {
        desk.ok(&format!("run e.yaml --set audit=true --set run.precision=10% --threads {threads} --out t{threads}"));
    }
    desk.assert_same_files("t1", "t5");
}

#[test]
fn a_saved_run_repeats_itself_and_another_seed_does_not() {
    let topology = "links: [{from: A, to: B, capacity: 5 circuits}]";
    let desk = Desk::with(&[("e.yaml", &trunk_group(5, "8")), ("t.yaml", topology)]);
    desk.ok("run e.yaml --set topology=t.yaml --out first");
    std::fs::remove_file(desk.path("t.yaml")).unwrap();
    desk.ok("run first/run.json --out again");
    desk.assert_same_files("first", "again");
    desk.ok("run first/run.json --seed 2 --out other");
    assert_ne!(desk.read("first/blocking.csv"), desk.read("other/blocking.csv"));
}
