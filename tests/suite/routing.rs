//! Each routing policy against a small case that is solved exactly or traced.

use crate::chains::{Tenfold, tenfold};
use crate::markov::{self, ChainState, ExactRoute};
use crate::support::*;

/// Calls from S to T go direct, by U or by V. Local calls load the first hop of each alternate.
const ROUTES: [ExactRoute; 5] = [
    ExactRoute { demand: 0, links: &[0] },
    ExactRoute { demand: 0, links: &[1, 2] },
    ExactRoute { demand: 0, links: &[3, 4] },
    ExactRoute { demand: 1, links: &[1] },
    ExactRoute { demand: 2, links: &[3] },
];
const LOADS: [f64; 3] = [6.0, 1.0, 2.5];
const CIRCUITS: u32 = 4;

fn diamond(policy: &str) -> String {
    format!(
        "topology:
  defaults: {{capacity: {CIRCUITS} circuits, direction: one-way}}
  links: [{{from: S, to: T}}, {{from: S, to: U}}, {{from: U, to: T}}, {{from: S, to: V}}, {{from: V, to: T}}]
classes: {{voice: {CIRCUIT}}}
traffic: [{{from: S, to: T, erlangs: 6}}, {{from: S, to: U, erlangs: 1}}, {{from: S, to: V, erlangs: 2.5}}]
policies: [{policy}]
run: {{calls: 200000}}"
    )
}

fn room(state: &ChainState, route: usize) -> u32 {
    ROUTES[route].links.iter().map(|&link| CIRCUITS - markov::busy(&ROUTES, state, link)).min().unwrap()
}

fn feasible(state: &ChainState, demand: usize, reservation: u32) -> impl Iterator<Item = usize> {
    let reserve = move |route: usize| if ROUTES[route].links.len() > 1 { reservation } else { 0 };
    markov::candidates(&ROUTES, demand).filter(move |&route| room(state, route) > reserve(route))
}

#[track_caller]
fn assert_follows(results: &cacsim::Results, choose: impl Fn(&ChainState, usize) -> Option<usize>) {
    for (to, truth) in ["to=T", "to=U", "to=V"].iter().zip(markov::blocking(&LOADS, &ROUTES, choose)) {
        results.row("demands", to).assert_holds("blocking", truth);
    }
}

#[test]
fn myopic_takes_the_first_path_with_room_beyond_the_reservation() {
    for reservation in [0, 1] {
        let results = run(&diamond(&format!("{{oracle: peak, paths: all, reservation: {reservation}}}")), &[]);
        assert_follows(&results, |state, demand| feasible(state, demand, reservation).next());
    }
}

#[test]
fn least_loaded_takes_the_alternate_with_most_room() {
    for reservation in [0, 1] {
        let results =
            run(&diamond(&format!("{{oracle: peak, routing: least-loaded, reservation: {reservation}}}")), &[]);
        assert_follows(&results, |state, demand| {
            let rank = |&route: &usize| (ROUTES[route].links.len(), CIRCUITS - room(state, route));
            feasible(state, demand, reservation).min_by_key(rank)
        });
    }
}

#[test]
fn min_loss_takes_the_least_sum() {
    // The guarantee lets four calls onto each hop, and no fifth.
    let experiment = experiment(&diamond("{oracle: tenfold, routing: min-loss}"), &["classes.voice.guarantee=5e-5"]);
    assert_follows(&experiment.with_oracle("tenfold", Tenfold).run().unwrap(), |state, demand| {
        let sum = |route: usize| {
            ROUTES[route].links.iter().map(|&link| tenfold(markov::busy(&ROUTES, state, link) + 1)).sum::<f64>()
        };
        feasible(state, demand, 0).min_by(|&a, &b| sum(a).total_cmp(&sum(b)))
    });
}

#[test]
fn sticky_random_keeps_an_alternate_until_it_fails() {
    let desk = Desk::with(&[("e.yaml", &diamond("{oracle: peak, routing: sticky-random}"))]);
    let trace = desk.json("explain e.yaml --to T --all --count 3000 --json");
    let (mut remembered, mut after_failure) = (None, [0.0; 2]);
    for call in trace["calls"].as_array().unwrap() {
        let paths = call["candidates"].as_array().unwrap();
        let tried: Vec<usize> = (1..3).filter(|&path| paths[path]["tried"] == true).collect();
        if paths[0]["feasible"] == true {
            assert!(paths[0]["taken"] == true && tried.is_empty());
            continue;
        }
        let [path] = tried[..] else { panic!("one alternate is tried, not {tried:?}") };
        match remembered {
            Some(remembered) => assert_eq!(path, remembered),
            None => after_failure[path - 1] += 1.0,
        }
        assert_eq!(call["admitted"], paths[path]["feasible"]);
        remembered = (call["admitted"] == true).then_some(path);
    }
    assert!(after_failure[0] > 50.0);
    assert_near(after_failure[0], after_failure[1], 0.4);
}

#[test]
fn shadow_price_refuses_no_call_that_is_worth_as_much_as_any_other() {
    let results = run(&trunk_group(10, "14"), &["policies=[{oracle: peak, routing: shadow-price}]"]);
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(14.0, 10));
}

struct Reckless;

impl cacsim::RoutingPolicy for Reckless {
    fn choose(&mut self, _: &mut cacsim::Request) -> Option<usize> {
        Some(0)
    }
}

#[test]
fn a_policy_cannot_pass_over_the_guarantee_check() {
    let experiment = experiment(&trunk_group(10, "10"), &["policies=[{oracle: peak, routing: reckless}]"]);
    let results = experiment.with_routing("reckless", || Reckless).run().unwrap();
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(10.0, 10));
}
