//! The end-to-end check against whole Markov chains.

use cacsim::{Buffer, LossOracle, Mix};

use crate::markov::{self, ChainState, ExactRoute};
use crate::support::*;

/// F grows tenfold with each call, from 1e-9 on an empty link.
pub struct Tenfold;

pub fn tenfold(calls: u32) -> f64 {
    1e-9 * 10f64.powi(calls as i32)
}

impl LossOracle for Tenfold {
    fn loss(&self, _: &Buffer, mix: &Mix) -> f64 {
        tenfold(mix.classes().map(|(_, calls)| calls).sum()).min(1.0)
    }
}

fn tandem(oracle: &str) -> String {
    format!(
        "topology:
  defaults: {{capacity: 47 Mb/s, buffer: 306 cells}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}]
classes:
  strict: {{source: {DATA}, guarantee: 1.5e-5, holding: 100 s}}
  lax: {{source: {VIDEO}, guarantee: 2e-3, holding: 100 s}}
traffic:
  - {{from: A, to: C, class: strict, erlangs: 2}}
  - {{from: A, to: B, class: lax, erlangs: 6}}
  - {{from: B, to: C, class: lax, erlangs: 5}}
policies:
  - {{name: sum, oracle: {oracle}}}
  - {{name: each, oracle: {oracle}, admission: per-link, link_target: 1e-5}}
run: {{calls: 100000}}"
    )
}

const TANDEM_DEMANDS: [&str; 3] = ["from=A to=C", "from=A to=B", "from=B to=C"];

/// `loss` gives F for so many calls on a link.
#[track_caller]
fn assert_tandem_follows(results: &cacsim::Results, loss: impl Fn(u32) -> f64) {
    let routes = [
        ExactRoute { demand: 0, links: &[0, 1] },
        ExactRoute { demand: 1, links: &[0] },
        ExactRoute { demand: 2, links: &[1] },
    ];
    let guarantees = [1.5e-5, 2e-3, 2e-3];
    let admit = |state: &ChainState, demand: usize| {
        let next = markov::with(state, demand, 1);
        let sum = |route: usize| {
            routes[route].links.iter().map(|&link| loss(markov::busy(&routes, &next, link))).sum::<f64>()
        };
        let is_affected = |&route: &usize| {
            next[route] > 0 && routes[route].links.iter().any(|link| routes[demand].links.contains(link))
        };
        (0..3).filter(is_affected).all(|route| sum(route) <= guarantees[route]).then_some(demand)
    };
    for (demand, truth) in TANDEM_DEMANDS.iter().zip(markov::blocking(&[2.0, 6.0, 5.0], &routes, admit)) {
        results.row("demands", &format!("policy=sum {demand}")).assert_holds("blocking", truth);
    }
}

#[test]
fn lax_calls_are_refused_where_they_would_break_a_strict_one() {
    assert_tandem_follows(&experiment(&tandem("tenfold"), &[]).with_oracle("tenfold", Tenfold).run().unwrap(), tenfold);
}

/// The values are those of the whole chain, from another implementation of the oracles.
#[test]
fn links_with_different_oracles_share_one_check() {
    let settings = ["classes.strict.guarantee=1e-6", "classes.lax.guarantee=1e-3"];
    let results = run(&tandem("p7").replace("to: C}]", "to: C, oracle: min-ce-cg}]"), &settings);
    for (policy, truths) in [("sum", [0.432316, 0.240232, 0.158123]), ("each", [0.207413, 0.27061, 0.163296])] {
        for (demand, truth) in TANDEM_DEMANDS.iter().zip(truths) {
            results.row("demands", &format!("policy={policy} {demand}")).assert_holds("blocking", truth);
        }
    }
}

#[test]
fn a_bidirectional_call_needs_room_both_ways() {
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 6 circuits}}]}}
classes: {{both: {CIRCUIT}, back: {CIRCUIT}}}
traffic: [{{from: A, to: B, class: both, erlangs: 3}}, {{from: B, to: A, class: back, erlangs: 2}}]
policies: [{{oracle: peak}}]
run: {{calls: 100000}}"
    );
    run(&yaml, &["classes.both.bidirectional=true"])
        .row("blocking", "class=both")
        .assert_holds("blocking", erlang_b(5.0, 6));
    run(&yaml, &[]).row("blocking", "class=both").assert_holds("blocking", erlang_b(3.0, 6));
}

#[test]
fn one_way_virtual_paths_pair_up_by_their_classes() {
    let vp = |route, class| format!("{{route: {route}, capacity: 4 circuits, direction: one-way, classes: [{class}]}}");
    let vps = [vp("[A, B]", "x"), vp("[A, B]", "y"), vp("[B, A]", "y"), vp("[B, A]", "x")].join(", ");
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 8 circuits}}], virtual_paths: [{vps}]}}
classes: {{x: {CIRCUIT}, y: {CIRCUIT}}}
loads: [6]
policies: [{{oracle: peak}}]
run: {{calls: 50000}}"
    );
    let results = run(&yaml, &["classes.x.bidirectional=true", "classes.y.bidirectional=true"]);
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(3.0, 4));
}

/// Two like on-off sources are one source of three states, so half as many calls fit, and `p7` finds the same loss.
#[test]
fn markov_sources_share_a_network_as_the_chain_says() {
    use cacsim::{BuiltInOracle, Source};
    let pair = "{model: markov, rates: [0 cells/s, 5000 cells/s, 10000 cells/s], generator: [[-20, 20, 0], [40, -50, 10], [0, 80, -80]]}";
    let settings = [
        &format!("classes.strict.source={pair}"),
        &format!("classes.lax.source={pair}"),
        "topology.defaults.capacity=20 Mb/s",
    ];
    let results = run(&tandem("p7"), &settings);
    let (single, buffer) = ([Source::on_off(5000.0, 0.025, 0.1).unwrap()], Buffer::new(20e6 / 424.0, 306.0).unwrap());
    let p7 = BuiltInOracle::new("p7").unwrap();
    let losses: Vec<f64> = (0..40).map(|calls| p7.loss(&buffer, &Mix::new(&single, &[2 * calls]).unwrap())).collect();
    assert_tandem_follows(&results, |calls| losses[calls as usize]);
}
