//! `theory.csv` against published values.

use crate::support::*;

const BRIEF: &str = "run={calls: 1000, replications: 2, warmup: 0}";
const NO_CHAIN: &str = "classes.voice.holding={distribution: deterministic, mean: 100 s}";

#[test]
fn erlang_b_on_large_groups() {
    for (circuits, truth) in [(171, 0.0586039666), (1000, 0.0248119176), (100_000, erlang_b(1e5, 100_000))] {
        let row = run(&trunk_group(circuits, &circuits.to_string()), &[BRIEF]).row("theory", "class=all");
        assert_near(row.number("blocking"), truth, 1e-8);
        assert_says(row.text("method"), &["Erlang B", "exact"]);
    }
}

#[test]
fn links_in_series_are_one_group_whatever_the_reduced_load_says() {
    let topology = "topology={defaults: {capacity: 5 circuits},
                    links: [{from: A, to: B}, {from: B, to: C}, {from: C, to: D}, {from: D, to: E}]}";
    let traffic = "traffic=[{from: A, to: E, erlangs: 2}]";
    let results = run(&trunk_group(5, "2"), &[topology, traffic]);
    results.row("blocking", "class=all").assert_holds("blocking", 0.0366972);
    assert_near(results.row("theory", "class=all").number("blocking"), erlang_b(2.0, 5), 1e-8);
    // A local call, however rare, leaves calls of a set length to the fixed point.
    let local = "traffic=[{from: A, to: E, erlangs: 2}, {from: A, to: B, erlangs: 1e-9}]";
    let theory = run(&trunk_group(5, "2"), &[topology, local, NO_CHAIN, BRIEF]).row("theory", "class=all");
    assert_near(theory.number("blocking"), 0.10759, 1e-4);
    assert_says(theory.text("method"), &["approximation"]);
}

#[test]
fn both_stable_roots_of_a_mesh_are_given() {
    let triangle = "topology={defaults: {capacity: 600 circuits, direction: shared},
                    links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]}";
    let rows = run(&trunk_group(1, "1680"), &[triangle, BRIEF]).rows("theory", "class=all");
    assert_eq!(rows.len(), 2);
    for (row, link) in rows.iter().zip([0.0075482f64, 0.1745501]) {
        assert_near(row.number("blocking"), link * (1.0 - (1.0 - link).powi(2)), 1e-4);
    }
}

#[test]
fn the_product_form_holds_over_an_oracles_region() {
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 50 Mb/s, buffer: 306 cells, direction: one-way}}]}}
classes:
  video: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}
  voice: {{source: {VOICE}, guarantee: 1e-6, holding: 30 s}}
loads: [12]
policies: [{{oracle: cdf2}}]
run: {{calls: 100000}}"
    );
    let results = run(&yaml, &[]);
    for class in ["class=video", "class=voice"] {
        results.row("blocking", class).assert_holds("blocking", results.row("theory", class).number("blocking"));
    }
}

#[test]
fn where_no_theory_applies_the_reason_is_given() {
    let results = run(&trunk_group(5, "4"), &["failures=[{mtbf: 1 h, mttr: 1 min}]", "run.calls=1000"]);
    assert!(results.table("theory.csv").is_none());
    assert_says(&results.to_string(), &["No theory"]);
}

#[test]
fn calls_that_fit_exactly_fit_in_theory_too() {
    let class = |rate| format!("{{source: {{model: cbr, peak: {rate}}}, holding: 100 s}}");
    let classes = format!("classes={{a: {}, b: {}, c: {}}}", class("6.3 kb/s"), class("1.5 Mb/s"), class("1 Mb/s"));
    let results = run(&trunk_group(1, "1.5"), &[&classes, "topology.links.A-B.capacity=3 Mb/s"]);
    for class in ["class=a", "class=b", "class=c"] {
        results.row("blocking", class).assert_holds("blocking", results.row("theory", class).number("blocking"));
    }
}

#[test]
fn parallel_links_are_one_group() {
    for direction in ["one-way", "duplex", "shared"] {
        let pair = format!(
            "topology={{defaults: {{capacity: 10 circuits, direction: {direction}}}, links: [{{from: A, to: B}}, {{from: A, to: B}}]}}"
        );
        let row = run(&trunk_group(1, "10"), &[&pair, "traffic=[{from: A, to: B, erlangs: 1}]", BRIEF])
            .row("theory", "class=all");
        assert_near(row.number("blocking"), erlang_b(10.0, 20), 1e-9);
        assert_says(row.text("method"), &["exact"]);
    }
}

#[test]
fn an_approximation_that_the_simulation_belies_is_called_poor() {
    let detour =
        "topology={defaults: {capacity: 10 circuits}, links: [{from: A, to: B}, {from: A, to: C}, {from: C, to: B}]}";
    let results = run(&trunk_group(1, "10"), &[detour, NO_CHAIN, "traffic=[{from: A, to: B, erlangs: 1}]"]);
    assert_says(&results.to_string(), &["Poor theory", "trust the simulation"]);
}
