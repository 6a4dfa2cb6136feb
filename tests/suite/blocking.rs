//! Simulated blocking against the formulas of teletraffic.

use cacsim::{Request, RoutingPolicy};

use crate::support::*;

#[test]
fn erlang_b_holds_for_every_law_of_holding() {
    let laws = [
        "100 s",
        "{distribution: deterministic, mean: 100 s}",
        "{distribution: lognormal, mean: 100 s, cv: 2}",
        "{distribution: pareto, mean: 100 s, shape: 2.5}",
    ];
    for law in laws {
        let results = run(&trunk_group(10, "10"), &[&format!("classes.voice.holding={law}")]);
        results.row("blocking", "class=all").assert_holds("blocking", erlang_b(10.0, 10));
        assert_near(results.row("links", "").number("calls"), 10.0 * (1.0 - erlang_b(10.0, 10)), 0.01);
    }
}

#[test]
fn seed_zero_is_like_any_other() {
    let results = run(&trunk_group(10, "10"), &["run={seed: 0, replications: 1, calls: 1000000}"]);
    assert_near(results.row("blocking", "class=all").number("blocking"), 0.2146, 0.02);
}

#[test]
fn no_state_carries_over_in_a_sweep() {
    let results = run(&trunk_group(100, "200, 10"), &[]);
    results.row("blocking", "load=200 class=all").assert_holds("blocking", erlang_b(200.0, 100));
    let quiet = results.row("blocking", "load=10 class=all");
    assert_eq!(quiet.number("blocked"), 0.0);
    assert!((1e-7..1e-3).contains(&quiet.number("ci_high")));
}

#[test]
fn a_shared_link_pools_both_directions() {
    for (direction, load) in [("shared", 10.0), ("duplex", 5.0)] {
        let results = run(&trunk_group(10, "10").replace("one-way", direction), &[]);
        results.row("blocking", "class=all").assert_holds("blocking", erlang_b(load, 10));
    }
}

#[test]
fn parallel_links_are_separate_candidates() {
    let link = "{from: A, to: B, capacity: 5 circuits, direction: one-way}";
    let results = run(
        &trunk_group(5, "8"),
        &[
            &format!("topology.links=[{link}, {link}]"),
            "policies=[{name: one, oracle: peak, paths: 1}, {name: two, oracle: peak}]",
        ],
    );
    results.row("blocking", "policy=one class=all").assert_holds("blocking", erlang_b(8.0, 5));
    results.row("blocking", "policy=two class=all").assert_holds("blocking", erlang_b(8.0, 10));
}

#[test]
fn several_rates_follow_the_product_form() {
    let classes = "{narrow: {source: {model: cbr, peak: 1 circuits}, holding: 50 s, share: 0.75},
                    wide: {source: {model: cbr, peak: 3 circuits}, holding: 200 s, share: 0.25}}";
    let results = run(&trunk_group(10, "8"), &[&format!("classes={classes}")]);
    let poisson = |load: f64, n: u32| (1..=n).map(|k| load / f64::from(k)).product::<f64>();
    let mass = |room: u32| {
        (0..=room / 3)
            .flat_map(|wide| (0..=room - 3 * wide).map(move |n| poisson(6.0, n) * poisson(2.0, wide)))
            .sum::<f64>()
    };
    for (class, width) in [("class=narrow", 1), ("class=wide", 3)] {
        let truth = 1.0 - mass(10 - width) / mass(10);
        results.row("blocking", class).assert_holds("blocking", truth);
        assert_near(results.row("theory", class).number("blocking"), truth, 1e-9);
    }
}

#[test]
fn on_one_link_each_oracle_amounts_to_some_circuits() {
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}}]}}
classes: {{video: {{source: {VIDEO}, guarantee: 1e-4, holding: 100 s}}}}
loads: [65]
policies: [{{oracle: peak}}, {{oracle: p7}}, {{oracle: min-ce-cg}}, {{oracle: cdf1}}, {{oracle: cdf2}}]
run: {{calls: 100000}}"
    );
    let results = run(&yaml, &[]);
    for (policy, circuits) in [("peak", 15), ("p7", 62), ("min-ce-cg", 57), ("cdf1", 63), ("cdf2", 66)] {
        let filter = format!("policy={policy} class=all");
        results.row("blocking", &filter).assert_holds("blocking", erlang_b(65.0, circuits));
        assert_near(results.row("theory", &filter).number("blocking"), erlang_b(65.0, circuits), 1e-9);
    }
}

#[test]
fn a_virtual_path_takes_its_capacity_from_the_links_under_it() {
    let yaml = format!(
        "topology:
  defaults: {{capacity: 20 circuits}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}]
  virtual_paths: [{{route: [A, B, C], capacity: 8 circuits, classes: [far]}}]
classes: {{far: {CIRCUIT}, local: {CIRCUIT}}}
traffic: [{{from: A, to: C, class: far, erlangs: 7}}, {{from: A, to: B, class: local, erlangs: 9}}]
policies: [{{name: vp, oracle: peak, paths: 1}}, {{name: pooled, oracle: peak, over: links}}]
run: {{calls: 100000}}"
    );
    let results = run(&yaml, &[]);
    results.row("blocking", "policy=vp class=far").assert_holds("blocking", erlang_b(7.0, 8));
    results.row("blocking", "policy=vp class=local").assert_holds("blocking", erlang_b(9.0, 12));
    results.row("blocking", "policy=pooled class=far").assert_holds("blocking", erlang_b(16.0, 20));
}

#[test]
fn gravity_weights_a_pair_by_the_product_of_its_nodes() {
    let topology = "topology={defaults: {capacity: 9 circuits}, links: [{from: A, to: B}, {from: B, to: C}],
                    nodes: [{name: A, weight: 1}, {name: B, weight: 2}, {name: C, weight: 3}]}";
    let results = run(&trunk_group(1, "10"), &[topology, "traffic=gravity"]);
    for (pair, weight) in [("from=A to=B", 2.0), ("from=C to=A", 3.0), ("from=B to=C", 6.0)] {
        assert_near(results.row("demands", pair).number("offered"), 1e6 * weight / 22.0, 0.02);
    }
}

struct FirstFeasible;

impl RoutingPolicy for FirstFeasible {
    fn choose(&mut self, request: &mut Request) -> Option<usize> {
        (0..request.candidates()).find(|&path| request.is_feasible(path))
    }
}

/// A policy from outside goes through the general check, where the built-in one takes a shortcut for fixed rates.
#[test]
fn circuit_switching_decides_as_the_general_check_does() {
    let narrow = "narrow: {source: {model: cbr, peak: 5 Mb/s}, holding: 100 s}";
    let wide = format!("wide: {{source: {VIDEO}, guarantee: 1e-6, holding: 30 s}}");
    for (classes, reservation) in [(narrow.to_string(), 0), (format!("{narrow}, {wide}"), 2)] {
        let yaml = format!(
            "topology: {ROOT}/topologies/nsfnet.yaml
classes: {{{classes}}}
loads: [400]
policies: [{{oracle: peak, paths: 5, reservation: {reservation}}}]
run: {{calls: 30000, replications: 2}}"
        );
        let general = experiment(&yaml, &[]).with_routing("myopic", || FirstFeasible).run().unwrap();
        let shortcut = run(&yaml, &[]);
        assert!(shortcut.row("blocking", "class=all").number("blocked") > 100.0);
        ["demands", "links"]
            .iter()
            .for_each(|table| assert!(shortcut.csv(table) == general.csv(table), "{table} differs"));
    }
}
