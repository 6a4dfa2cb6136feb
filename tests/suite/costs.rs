//! Plans with prices, periods and failures, and the experiment that checks a plan.

#[path = "../../benches/speed/plans.rs"]
mod enumeration;

use crate::support::*;

#[test]
fn a_plan_costs_within_five_percent_of_the_least_that_enumeration_finds() {
    for seed in 1..=3 {
        let ratio = enumeration::cost_beside_least(seed, 16, 1.05).unwrap();
        assert!(ratio <= 1.05, "{ratio} for seed {seed}");
    }
}

fn plan(topology: &str, more: &str) -> String {
    format!(
        "study: dimension\nfind: links\ntarget: 1%\ntopology: {topology}\nclasses: {{x: {CIRCUIT}}}
policies: [{{oracle: peak, paths: 1, recompute_paths: true}}]\nrun: {{calls: 30000}}\n{more}"
    )
}

const LINE: &str = "{defaults: {capacity: 10 circuits, length: 100 km}, links: [{from: A, to: B}, {from: B, to: C}]}";

#[test]
fn the_busiest_period_of_each_link_decides_its_modules() {
    let more =
        "modules: [{capacity: 10 circuits, cost: 5, per_km: 1}, {capacity: 40 circuits, cost: 250}]\ngrowth: 100%
periods: {day: [{from: A, to: B, erlangs: 15}], night: [{from: B, to: C, erlangs: 5}]}";
    // 30 Erlang need 42 circuits, and 10 need 18.
    let results = run(&plan(LINE, more), &[]);
    let costs = Vec::from_iter(results.rows("plan", "").iter().map(|link| link.number("cost")));
    assert_eq!((costs, results.row("dimension", "").number("cost")), (vec![250.0, 105.0], 355.0));
    results.row("dimension", "period=night").assert_holds("blocking", erlang_b(10.0, 20));
}

#[test]
fn a_candidate_is_laid_only_where_that_is_cheaper() {
    let more = "modules: [{capacity: 10 circuits, cost: 100}]\ntraffic: [{from: A, to: C, erlangs: 25}]";
    // 36 circuits are needed: three modules on each of two links, or four on a new one.
    let cost = |laying: u32| {
        run(&plan(LINE, more), &[&format!("candidates=[{{from: A, to: C, cost: {laying}}}]")])
            .row("dimension", "")
            .number("cost")
    };
    assert_eq!([cost(150), cost(250)], [550.0, 600.0]);
}

#[test]
fn of_many_links_that_are_not_there_yet_only_a_ring_is_laid_to_survive_a_failure() {
    let pairs = (0..6).flat_map(|a| (0..a).map(move |b| (a, b)));
    let link = |(a, b): (u32, u32)| {
        let cost = if matches!(a - b, 1 | 5) { 10 } else { 30 };
        format!("{{from: n{a}, to: n{b}, capacity: 0 circuits, modules: [{{capacity: 100 circuits, cost: {cost}}}]}}, ")
    };
    let yaml = plan(
        &format!("{{links: [{}]}}", String::from_iter(pairs.map(link))),
        "modules: topology\ntraffic: uniform\nloads: 30",
    );
    let cost = |settings: &[&str]| run(&yaml, settings).row("dimension", "").number("cost");
    assert_eq!([cost(&[]), cost(&["survive={target: 5%}"])], [50.0, 60.0]);
}

#[test]
fn a_plan_names_the_link_that_holds_the_network_together_and_its_check_runs_alone() {
    let topology = "{defaults: {capacity: 5 circuits}, links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}, {from: C, to: D}]}";
    let yaml = plan(topology, "survive: {target: 4%}\ntraffic: calls.csv");
    let desk = Desk::with(&[("e.yaml", &yaml), ("calls.csv", "from,to,erlangs\nA,B,12\n\nC,D,4\n")]);
    assert_says(&desk.ok("run e.yaml --out plan"), &["The loss of C-D cuts the network in two"]);
    assert!(desk.files("plan")["summary.pdf"].starts_with(b"%PDF"));
    std::fs::remove_file(desk.path("calls.csv")).unwrap();
    desk.ok("run plan/check.yaml --out check");
    let planned =
        Vec::from_iter(desk.path("plan").rows("plan", "").iter().map(|link| (link.number("after_bps") / 64e3) as u32));
    let lost = 12.0 * erlang_b(12.0, planned[1].min(planned[2])) + 4.0 * erlang_b(4.0, planned[3]);
    assert!((0.02..0.04).contains(&(lost / 16.0)), "{planned:?}");
    desk.path("check").row("outages", "down=A-B class=all").assert_holds("blocking", lost / 16.0);
}

#[test]
fn prices_are_read_from_a_table() {
    let desk = Desk::with(&[
        ("e.yaml", &plan("links.csv", "modules: topology\ntraffic: [{from: A, to: B, erlangs: 25}]")),
        ("links.csv", "from,to,capacity,cost of 10 circuits,cost of 30 circuits\nA,B,10 circuits,40,110\n"),
    ]);
    desk.ok("run e.yaml --out plan");
    assert_eq!(desk.path("plan").row("dimension", "").number("cost"), 110.0);
}

#[test]
fn a_sweep_of_plans_draws_their_cost_or_else_their_capacity() {
    for (modules, axis) in [("[{capacity: 5 circuits, cost: 7}]", "ost"), ("[5 circuits]", "b/s")] {
        let yaml = plan(
            LINE,
            &format!("modules: {modules}\ntraffic: [{{from: A, to: B, erlangs: 15}}]\nsweep: {{growth: [0%, 50%]}}"),
        );
        let figures = run(&yaml, &[]).figures().unwrap();
        assert_says(&figures.iter().find(|figure| figure.0.starts_with("dimension")).unwrap().1, &[axis]);
    }
}

#[test]
fn a_failure_that_cuts_off_a_few_calls_is_still_planned_for_the_others() {
    let topology = "{defaults: {capacity: 5 circuits}, links: [{from: A, to: B}, {from: B, to: C}, {from: A, to: C}, {from: D, to: A}]}";
    let more = "survive: {target: 2%}\ntraffic: [{from: A, to: B, erlangs: 20}, {from: D, to: B, erlangs: 0.1}]";
    let results = run(&plan(topology, more), &["policies.0.max_hops=2"]);
    let detour = (results.rows("plan", "")[1].number("after_bps") / 64e3) as u32;
    assert!((0.005..0.02).contains(&erlang_b(20.0, detour)), "{detour}");
}

#[test]
fn a_cheap_detour_is_opened_though_none_of_its_links_has_room_for_the_reserve() {
    let topology = "{defaults: {capacity: 2 circuits, length: 10 km},
  links: [{from: A, to: B, length: 1000 km}, {from: A, to: C}, {from: C, to: D}, {from: D, to: B}]}";
    let more = "modules: [{capacity: 2 circuits, per_km: 1}]\ntraffic: [{from: A, to: B, erlangs: 25}]";
    let results = run(&plan(topology, more), &["policies=[{oracle: peak, reservation: 2}]"]);
    assert!(results.row("dimension", "").number("cost") < 1000.0);
}
