//! `optimal` and `shadow-price` against the best possible policy of small networks, found by value iteration.

use std::collections::HashMap;

use crate::support::*;

/// Its ends, width in circuits, Erlangs, holding time, worth, and paths as lists of links.
type ExactDemand = (&'static str, u32, f64, f64, f64, &'static [&'static [usize]]);

/// The least share of worth that any policy loses, and the share that the myopic one does.
fn best_and_myopic(circuits: &[u32], demands: &[ExactDemand]) -> [f64; 2] {
    let routes: Vec<(usize, &[usize])> =
        (0..demands.len()).flat_map(|d| demands[d].5.iter().map(move |&links| (d, links))).collect();
    let fits = |state: &[u32]| {
        let busy = |link| {
            routes
                .iter()
                .zip(state)
                .filter(|(route, _)| route.1.contains(&link))
                .map(|(route, n)| n * demands[route.0].1)
                .sum::<u32>()
        };
        (0..circuits.len()).all(|link| busy(link) <= circuits[link])
    };
    let mut states = vec![vec![]];
    for _ in &routes {
        let longer =
            |head: &Vec<u32>| Vec::from_iter((0..).map(|n| [&head[..], &[n]].concat()).take_while(|state| fits(state)));
        states = states.iter().flat_map(longer).collect();
    }
    let index: HashMap<&Vec<u32>, usize> = states.iter().zip(0..).collect();
    let next = |state: &Vec<u32>, route: usize, step| {
        let mut next = state.clone();
        next[route] = next[route].checked_add_signed(step)?;
        index.get(&next).copied()
    };
    let moves: Vec<Vec<_>> = states
        .iter()
        .map(|state| (0..routes.len()).map(|route| [1, -1].map(|step| next(state, route, step))).collect())
        .collect();
    let (rate, ending) = (
        |d: usize| demands[d].2 / demands[d].3,
        |state: &[u32], route: usize| f64::from(state[route]) / demands[routes[route].0].3,
    );
    let offered: f64 = (0..demands.len()).map(|d| rate(d) * demands[d].4).sum();
    let fastest =
        states.iter().map(|state| (0..routes.len()).map(|route| ending(state, route)).sum::<f64>()).fold(0.0, f64::max);
    let step = 1.0 / (fastest + (0..demands.len()).map(rate).sum::<f64>());
    [true, false].map(|is_best| {
        let mut values = vec![0.0; states.len()];
        loop {
            let drift = |s: usize| {
                let leaving = (0..routes.len())
                    .filter_map(|route| Some(ending(&states[s], route) * (values[moves[s][route][1]?] - values[s])));
                let arriving = (0..demands.len()).map(|d| {
                    let mut costs = (0..routes.len())
                        .filter(|&route| routes[route].0 == d)
                        .filter_map(|route| Some(values[moves[s][route][0]?] - values[s]));
                    rate(d)
                        * if is_best {
                            costs.fold(demands[d].4, f64::min)
                        } else {
                            costs.next().unwrap_or(demands[d].4)
                        }
                });
                leaving.chain(arriving).sum::<f64>()
            };
            let drifts: Vec<f64> = (0..states.len()).map(drift).collect();
            let (low, high) =
                drifts.iter().fold((f64::MAX, 0f64), |(low, high), &drift| (low.min(drift), high.max(drift)));
            if high - low < 1e-3 * high {
                return low.midpoint(high) / offered;
            }
            values.iter_mut().zip(drifts).for_each(|(value, drift)| *value += step * drift);
        }
    })
}

#[track_caller]
fn assert_near_the_best(links: &[(&str, u32)], demands: &[ExactDemand]) {
    let ends = |ends: &str| format!("from: {}, to: {}", &ends[..1], &ends[1..]);
    let list = |items: &mut dyn Iterator<Item = String>| Vec::from_iter(items).join(", ");
    let yaml = format!(
        "topology: {{links: [{}]}}\nclasses: {{{}}}\ntraffic: [{}]\npolicies: [{{oracle: peak, routing: shadow-price}}]\nrun: {{calls: 150000, warmup: 100000, replications: 4}}",
        list(&mut links.iter().map(|link| format!(
            "{{{}, capacity: {} circuits, direction: one-way}}",
            ends(link.0),
            link.1
        ))),
        list(&mut demands.iter().zip(0..).map(|(d, n)| format!(
            "c{n}: {{source: {{model: cbr, peak: {} circuits}}, holding: {} s, worth: {}}}",
            d.1, d.3, d.4
        ))),
        list(&mut demands.iter().zip(0..).map(|(d, n)| format!("{{{}, class: c{n}, erlangs: {}}}", ends(d.0), d.2))),
    );
    let results = run(&yaml, &[]);
    let worth = |column: &str| {
        demands
            .iter()
            .zip(0..)
            .map(|(d, n)| d.4 * results.row("blocking", &format!("class=c{n}")).number(column))
            .sum::<f64>()
    };
    let (lost, [best, myopic]) = (
        worth("blocked") / worth("offered"),
        best_and_myopic(&Vec::from_iter(links.iter().map(|link| link.1)), demands),
    );
    let solved = run(&yaml, &["policies.0.routing=optimal", "bound=true", "run={calls: 40000, replications: 4}"]);
    assert_near(solved.row("bound", "method=optimum").number("worth_lost"), best, 1e-3);
    let simulated = solved.row("blocking", "class=all");
    assert!(
        (simulated.number("worth_lost") - best).abs()
            < simulated.number("worth_lost_ci_high") - simulated.number("worth_lost_ci_low") + 0.02 * best
    );
    let all = results.row("blocking", "class=all");
    let noise = all.number("ci_high") / all.number("blocking") - 1.0;
    assert!(
        (0.97 * best..(1.06 + noise.min(0.03)) * best).contains(&lost) && lost < 1.025 * myopic,
        "{lost} for {best}, and myopic {myopic}"
    );
}

const ONE: &[&[usize]] = &[&[0]];

#[test]
fn calls_of_two_widths() {
    assert_near_the_best(&[("AB", 30)], &[("AB", 1, 12.0, 1.0, 1.0, ONE), ("AB", 6, 3.0, 1.0, 1.0, ONE)]);
}

#[test]
fn wide_calls_that_are_worth_their_width() {
    assert_near_the_best(
        &[("AB", 24)],
        &[("AB", 1, 8.0, 1.0, 1.0, ONE), ("AB", 3, 2.0, 2.0, 9.0, ONE), ("AB", 4, 2.0, 1.0, 2.0, ONE)],
    );
}

#[test]
fn calls_of_two_worths() {
    assert_near_the_best(&[("AB", 10)], &[("AB", 1, 8.0, 1.0, 1.0, ONE), ("AB", 1, 6.0, 1.0, 10.0, ONE)]);
}

#[test]
fn brief_calls_and_long_ones() {
    assert_near_the_best(&[("AB", 20)], &[("AB", 1, 10.0, 1.0, 1.0, ONE), ("AB", 1, 10.0, 10.0, 1.0, ONE)]);
}

#[test]
fn separate_links_are_priced_by_their_own_calls() {
    assert_near_the_best(
        &[("AB", 12), ("BC", 12)],
        &[("AB", 1, 10.0, 1.0, 1.0, ONE), ("BC", 1, 10.0, 20.0, 1.0, &[&[1]])],
    );
}

#[test]
fn long_calls_beside_local_ones() {
    let demands =
        [("AB", 1, 7.0, 1.0, 1.0, ONE), ("BC", 1, 7.0, 1.0, 1.0, &[&[1]]), ("AC", 1, 5.0, 1.0, 1.0, &[&[0, 1]])];
    assert_near_the_best(&[("AB", 10), ("BC", 10)], &demands);
}

#[test]
fn links_in_a_row_do_not_each_count_the_same_lost_call() {
    assert_near_the_best(
        &[("AB", 10), ("BC", 10), ("CD", 10), ("DE", 10)],
        &[("AE", 1, 10.0, 1.0, 1.0, &[&[0, 1, 2, 3]])],
    );
}

#[test]
fn an_alternate_path() {
    for load in [4.0, 6.0] {
        let demands = [
            ("AB", 1, load, 1.0, 1.0, ONE),
            ("BC", 1, load, 1.0, 1.0, &[&[1]]),
            ("AC", 1, load + 1.0, 1.0, 1.0, &[&[2], &[0, 1]]),
        ];
        assert_near_the_best(&[("AB", 7), ("BC", 7), ("AC", 7)], &demands);
    }
}

const RING: &str = "topology={defaults: {capacity: 3 circuits, direction: shared}, links: [{from: A, to: B}, {from: B, to: C}, {from: C, to: D}, {from: D, to: A}]}";
const TRIANGLE: &str = "topology={defaults: {capacity: 5 circuits, direction: shared}, links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}]}";

#[test]
fn prices_stay_near_the_optimum_at_light_load() {
    for (topology, load) in [(TRIANGLE, "5"), (RING, "2.2")] {
        let results = run(
            &trunk_group(1, load),
            &[
                topology,
                "bound=true",
                "policies.0.routing=shadow-price",
                "run={calls: 100000, warmup: 30000, replications: 4}",
            ],
        );
        let best = results.row("bound", "").number("worth_lost");
        assert!(best < 0.01 && results.row("blocking", "class=all").number("blocking") < 1.2 * best, "{results}");
    }
}

#[test]
fn the_optimum_keeps_its_digits_where_blocking_is_very_rare() {
    let policies = "policies=[{name: first, oracle: peak}, {name: best, oracle: peak, routing: optimal}]";
    let results = run(&trunk_group(1, "0.05"), &[TRIANGLE, policies, "run.calls=100"]);
    // On a triangle so lightly loaded, nothing beats the direct link, and else the detour.
    let [first, best] =
        ["first", "best"].map(|policy| results.row("theory", &format!("policy={policy} class=all")).number("blocking"));
    assert!(first < 1e-20, "{first}");
    assert_near(best, first, 1e-4);
}

#[test]
fn explain_gives_the_cost_and_a_picture_shows_the_refusals() {
    let desk = Desk::with(&[("link.yaml", TWO_WIDTHS)]);
    let keys = "--set policies.0.routing=optimal --set classes.wide.worth=30 --set run.calls=1000";
    assert_says(
        &desk.ok(&format!("explain link.yaml {keys} --class narrow --count 9")),
        &["Cost in future worth", "Refused by price"],
    );
    desk.ok(&format!("run link.yaml {keys} --out out"));
    assert_says(&desk.read("out/refusals.svg"), &["A new call of narrow", "refused, though it fits"]);
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_size_or_its_reason() {
    let refused = |setting: &str| error_of(&trunk_group(5, "3"), &[TRIANGLE, "policies.0.routing=optimal", setting]);
    // With 21 circuits on each link, there are 3,382,302.
    let large = refused("topology.defaults.capacity=21 circuits");
    assert!(
        large.contains("2000000 states")
            && ["3200000", "3300000", "3400000", "3500000"].iter().any(|count| large.contains(count)),
        "{large}"
    );
    assert_says(&refused("classes.voice.population=9"), &["callers try again or are few"]);
    assert_says(&refused("failures=[{mtbf: 1 h, mttr: 1 s}]"), &["links fail"]);
}

#[test]
fn a_shared_link_has_one_price_for_both_directions_of_a_call() {
    let settings = ["topology.links.0.direction=shared", "classes.voice.bidirectional=true", "run.calls=20000"];
    let results = run(&trunk_group(10, "30"), &[&settings[..], &["policies.0.routing=shadow-price"]].concat());
    results.row("blocking", "class=all").assert_holds("blocking", erlang_b(30.0, 5));
}
