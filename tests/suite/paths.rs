//! Candidates by length and delay, `max_delay`, widest paths, and paths that are found again.

use crate::markov::{self, ChainState, ExactRoute, busy, candidates};
use crate::support::*;

const CIRCUITS: [u32; 3] = [5, 4, 3];

/// The direct link from A to C is the longest and the slowest.
const TRIANGLE: &str = "
topology:
  defaults: {direction: shared, buffer: 1 ms}
  links:
    - {from: A, to: B, capacity: 5 circuits, length: 400 km}
    - {from: B, to: C, capacity: 4 circuits, length: 600 km}
    - {from: A, to: C, capacity: 3 circuits, length: 4000 km}
classes: {call: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}}
traffic: [{from: A, to: B, erlangs: 2}, {from: B, to: C, erlangs: 1.5}, {from: A, to: C, erlangs: 2}]
policies: [{oracle: peak}]
run: {calls: 100000}
";

/// `paths` gives each demand's candidates, in order.
#[track_caller]
fn assert_follows(setting: &str, paths: [&[&'static [usize]]; 3], is_widest: bool) {
    let routes = (0..3).flat_map(|demand| paths[demand].iter().map(move |&links| ExactRoute { demand, links }));
    let (routes, results) = (Vec::from_iter(routes), run(TRIANGLE, &[setting]));
    let choose = |state: &ChainState, demand| {
        let room =
            |route: usize| routes[route].links.iter().map(|&link| CIRCUITS[link] - busy(&routes, state, link)).min();
        let feasible = candidates(&routes, demand).filter(|&route| room(route) > Some(0));
        feasible.min_by_key(|&route| std::cmp::Reverse(room(route).filter(|_| is_widest)))
    };
    let truths = markov::blocking(&[2.0, 1.5, 2.0], &routes, choose);
    for (ends, &truth) in ["from=A to=B", "from=B to=C", "from=A to=C"].into_iter().zip(&truths) {
        results.row("demands", ends).assert_holds("blocking", truth);
    }
    let all = (2.0 * truths[0] + 1.5 * truths[1] + 2.0 * truths[2]) / 5.5;
    assert_near(results.row("theory", "class=all").number("blocking"), all, 1e-7);
}

#[test]
fn candidates_are_ranked_by_length_or_delay() {
    for order in ["policies.0.order=length", "policies.0.order=delay"] {
        assert_follows(order, [&[&[0], &[2, 1]], &[&[1], &[0, 2]], &[&[0, 1], &[2]]], false);
    }
}

#[test]
fn max_delay_counts_the_links_and_their_buffers() {
    // The detour takes 5 ms, and 2 ms in its buffers.
    assert_follows("classes.call.max_delay=7 ms", [&[&[0]], &[&[1]], &[&[0, 1]]], false);
    let results = run(TRIANGLE, &["classes.call.max_delay=6.9 ms", "run.calls=1000"]);
    assert_eq!(results.row("demands", "from=A to=C").number("blocking"), 1.0);
    assert_says(&warnings(&results), &["no path within `max_delay`"]);
}

#[test]
fn widest_takes_the_path_with_the_most_room() {
    assert_follows("policies.0.routing=widest", [&[&[0], &[2, 1]], &[&[1], &[0, 2]], &[&[2], &[0, 1]]], true);
}

#[test]
fn paths_are_found_again_while_a_link_is_down_and_a_run_warns_if_they_are_not() {
    let outage = |more: &str| {
        let failure = "failures=[{link: A-C, at: 0 s, lasts: 500 h}]";
        run(
            TRIANGLE,
            &["traffic=[{from: A, to: C, erlangs: 3}]", "policies.0.paths=1", failure, "run={duration: 1000 h}", more],
        )
    };
    let (found, lost) = (outage("policies.0.recompute_paths=true"), outage("audit=false"));
    found.row("blocking", "class=all").assert_holds("blocking", erlang_b(3.0, 4).midpoint(erlang_b(3.0, 3)));
    lost.row("blocking", "class=all").assert_holds("blocking", erlang_b(3.0, 3).midpoint(1.0));
    assert!(warnings(&lost).contains("recompute_paths") && !warnings(&found).contains("recompute_paths"));
}

#[test]
fn reservation_holds_back_the_slower_of_two_parallel_links() {
    let links = "topology.links=[{from: A, to: B, capacity: 4 circuits, delay: 2 ms}, {from: A, to: B, capacity: 4 circuits, delay: 250 ms}]";
    let results = run(
        &trunk_group(1, "4"),
        &[links, "traffic=[{from: A, to: B, erlangs: 1}]", "policies.0.order=delay", "policies.0.reservation=2"],
    );
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(4.0, 6));
    assert_near(results.row("theory", "class=all").number("blocking"), erlang_b(4.0, 6), 1e-7);
}

#[test]
fn a_layout_keeps_the_max_delay_and_a_plan_refuses_one_that_moves_with_capacity() {
    let layout = [
        "study=dimension",
        "find=layout",
        "classes.call.max_delay=10 ms",
        "traffic=[{from: A, to: C, erlangs: 0.5}]",
        "run.calls=5000",
    ];
    let planned = run(TRIANGLE, &layout).rows("findings", "kind=gain");
    assert!(planned.iter().all(|finding| !finding.text("text").contains("100%")) && !planned.is_empty());
    assert_says(
        &error_of(TRIANGLE, &[&layout[..], &["topology.defaults.buffer=9 cells"]].concat()),
        &["`buffer` as a time"],
    );
}
