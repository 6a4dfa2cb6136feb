//! The bounds that stand in for the optimum, held against it.

use cacsim_core::bound::{BoundMethod, WorthBound};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::support::*;

const NODES: [&str; 4] = ["A", "B", "C", "D"];

/// With VPs, links of each direction, bidirectional calls, and guarantees so far apart that regions are not convex.
fn random_network(rng: &mut Rng) -> String {
    let mut pick = |options: &[&'static str]| options[rng.random_range(0..options.len())];
    let shape = pick(&["AB", "AB BC", "AB BC AC", "AB BC AC", "AB AB BC", "AB BC CD DA"]);
    let direction = pick(&["shared", "duplex", "duplex", "one-way"]);
    let oracle = pick(&["peak", "peak", "mean", "cdf2", "p7", "{name: many-sources, by_class: true}"]);
    let admission = pick(&["end-to-end", "end-to-end", "per-link"]);
    let class = |name: &str, rng: &mut Rng| {
        let (peak, guarantee) = (rng.random_range(2.0..6.0), 10f64.powf(-rng.random_range(1.0..6.0)));
        let source = match rng.random_bool(0.3) {
            true => format!("{{model: cbr, peak: {peak} Mb/s}}"),
            false => {
                format!("{{model: on-off, peak: {peak} Mb/s, burst: 5 ms, activity: {}}}", rng.random_range(0.4..0.8))
            }
        };
        let [holding, worth] = [0, 1].map(|_| if rng.random_bool(0.5) { 1.0 } else { rng.random_range(0.3..5.0) });
        let both_ways = direction != "one-way" && rng.random_bool(0.2);
        format!(
            "{name}: {{source: {source}, guarantee: {guarantee}, holding: {holding} s, worth: {worth}, bidirectional: {both_ways}}}"
        )
    };
    let names = &["x", "y", "z"][..rng.random_range(1..=3)];
    let classes = Vec::from_iter(names.iter().map(|name| class(name, rng)));
    let link = |ends: &str| {
        format!("{{from: {}, to: {}, capacity: {} Mb/s}}", &ends[..1], &ends[1..], rng.random_range(8.0..16.0))
    };
    let links = Vec::from_iter(shape.split(' ').map(link));
    let path = format!(
        "{{route: [A, B, C], capacity: 6 Mb/s, direction: {direction}{}}}",
        if rng.random_bool(0.5) { ", classes: [x]" } else { "" }
    );
    let path = if ["AB BC", "AB BC AC"].contains(&shape) && rng.random_bool(0.4) { &path[..] } else { "" };
    let nodes = NODES.iter().filter(|node| shape.contains(**node)).count();
    let demand = |place: usize| {
        let from = rng.random_range(0..nodes - 1);
        let mut ends = [NODES[from], NODES[rng.random_range(from + 1..nodes)]];
        ends.rotate_left(usize::from(rng.random_bool(0.2)));
        format!(
            "{{from: {}, to: {}, class: {}, erlangs: {}}}",
            ends[0],
            ends[1],
            names[place % names.len()],
            rng.random_range(0.3..4f64).powi(2)
        )
    };
    let traffic = Vec::from_iter((0..names.len() + 1).map(demand));
    format!(
        "topology: {{defaults: {{direction: {direction}, buffer: 50 cells}}, links: [{}], virtual_paths: [{path}]}}
classes: {{{}}}
traffic: [{}]
policies: [{{name: p, oracle: {oracle}, admission: {admission}, paths: 2}}]
run: {{warmup: 0}}",
        links.join(", "),
        classes.join(", "),
        traffic.join(", ")
    )
}

#[test]
fn no_bound_is_above_the_optimum_of_a_random_network() {
    let (mut ratios, mut by_cuts) = (Vec::new(), 0);
    for seed in 0..400 {
        let yaml = random_network(&mut Rng::seed_from_u64(seed));
        let session = experiment(&yaml, &[]).session("p", None).unwrap_or_else(|error| panic!("{error}\n{yaml}"));
        let (scenario, policy) = (&session.simulation.control.scenario, &session.simulation.control.policy);
        let at = |bound: WorthBound| bound.at(scenario.demands.total, &|_| true).unwrap();
        let [relaxed, exact] = [0, 2000].map(|states| WorthBound::of(scenario, policy, states).unwrap());
        if exact.states() > 0 {
            let (bound, best) = (at(relaxed), at(exact));
            assert_eq!(best.method, BoundMethod::Optimum, "{yaml}");
            assert!(bound.share <= best.share * (1.0 + 1e-6), "{bound:?} is above {best:?}:\n{yaml}");
            ratios.push(bound.share / best.share);
            by_cuts += usize::from(bound.method == BoundMethod::Cuts);
        }
    }
    ratios.sort_by(f64::total_cmp);
    let median = ratios[ratios.len() / 2];
    println!("{} networks, {by_cuts} bounded by cuts; the median bound is {median} of the optimum", ratios.len());
    assert!(ratios.len() > 250 && median > 0.85 && (30..ratios.len() - 10).contains(&by_cuts));
}

#[test]
fn two_halves_lose_what_their_bridges_would_as_one_group() {
    // Two rings of fifteen nodes, with two thin links between them.
    let ring =
        |side: &'static str| (0..15).map(move |node| format!("{{from: {side}{node}, to: {side}{}}}", (node + 1) % 15));
    let links = Vec::from_iter(ring("L").chain(ring("R"))).join(", ");
    let bridges = "{from: L3, to: R9, capacity: 40 circuits}, {from: L11, to: R2, capacity: 60 circuits}";
    let topology = format!("topology={{defaults: {{capacity: 500 circuits}}, links: [{links}, {bridges}]}}");
    let results = run(&trunk_group(1, "380"), &[&topology, "bound=true", "run.calls=20000"]);
    let crossing = 225.0 / 870.0;
    let row = results.row("bound", "");
    assert_near(row.number("worth_lost"), 2.0 * crossing * erlang_b(380.0 * crossing, 100), 1e-6);
    assert_eq!(row.text("method"), "Erlang's bound");
}

#[test]
fn with_other_holding_times_only_the_mean_flows_bound_the_loss() {
    let results = run(
        &trunk_group(10, "16"),
        &["bound=true", "classes.voice.holding={distribution: deterministic, mean: 9 s}", "run.calls=1000"],
    );
    assert_near(results.row("bound", "").number("worth_lost"), 6.0 / 16.0, 1e-3);
}

#[test]
fn the_findings_say_where_no_bound_applies() {
    let policies = "policies=[{name: plain, oracle: peak}, {name: ending, oracle: peak, preempt: true}]";
    let results = run(TWO_WIDTHS, &["bound=true", policies, "classes.wide.priority=1", "run.calls=1000"]);
    assert_eq!(results.row("bound", "").text("policy"), "plain");
    assert_says(results.row("findings", "kind=bound subject=ending").text("text"), &["No bound", "pre-empted"]);
}
