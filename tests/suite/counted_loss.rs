//! `count_loss`: the cells that are really lost.

use crate::support::*;

/// Two hops, with a class on the first alone. The audit finds its losses by other methods.
const CHAIN: &str = "
topology:
  defaults: {capacity: 3000 cells/s, buffer: 40 cells, direction: one-way}
  links: [{from: A, to: B}, {from: B, to: C, capacity: 2000 cells/s}]
classes:
  far: {source: {model: on-off, peak: 1000 cells/s, burst: 50 ms, silence: 200 ms}, guarantee: 1e-3, holding: 30 s}
  near: {source: {model: on-off, peak: 400 cells/s, burst: 100 ms, silence: 100 ms}, guarantee: 0.2, holding: 30 s}
traffic: [{from: A, to: C, class: far, erlangs: 4}, {from: A, to: B, class: near, erlangs: 5}]
policies: [{oracle: mean}]
count_loss: true
run: {calls: 1500}";

#[test]
fn each_class_loses_what_the_audit_expects_from_every_kind_of_source() {
    let film = format!("{{model: trace, file: {ROOT}/experiments/film.txt, unit: bytes, interval: 40 ms}}");
    let wide = ["topology.override.scale=4", "topology.override.buffer=100 cells"];
    for (source, settings) in [
        ("{model: on-off, peak: 400 cells/s, burst: 100 ms, silence: 100 ms}", &[][..]),
        ("{model: cbr, peak: 250 cells/s}", &[]),
        ("{model: vbr, pcr: 500 cells/s, scr: 200 cells/s, mbs: 60 cells, conforming: true}", &[]),
        (
            "{model: markov, rates: [0 cells/s, 200 cells/s, 900 cells/s], generator: [[-9, 9, 0], [2, -8, 6], [20, 0, -20]]}",
            &[],
        ),
        (&film, &wide),
    ] {
        let source = format!("classes.near.source={source}");
        let results = run(CHAIN, &[&[&*source, "audit=true"], settings].concat());
        for class in ["class=far", "class=near"] {
            let (counted, expected) = (results.row("counted", class), results.row("audit", class).number("class_loss"));
            assert!(
                (counted.number("ci_low") / 1.2..counted.number("ci_high") * 1.2).contains(&expected),
                "{expected}, {counted:?}"
            );
            assert!(counted.number("ci_high") < 1.6 * counted.number("ci_low"), "{counted:?}");
        }
        assert!(
            results.rows("findings", "kind=agreement").iter().all(|row| row.text("text").contains("opposite verdicts"))
        );
    }
}

#[test]
fn an_overloaded_link_loses_what_arithmetic_says() {
    // For 10 s of 30, the calls send 1,500 cells a second into a link of 1,000. Its buffer saves 100 of those too many.
    let yaml = "
topology: {links: [{from: A, to: B, capacity: 1000 cells/s, buffer: 100 cells}]}
classes:
  x: {source: {model: cbr, peak: 100 cells/s}, actual: {model: cbr, peak: 500 cells/s}, guarantee: 0.1}
  y: {source: {model: cbr, peak: 100 cells/s}, actual: {model: cbr, peak: 1000 cells/s}, guarantee: 0.1}
calls: [{time: 0 s, from: A, to: B, class: x, holding: 30 s}, {time: 5 s, from: A, to: B, class: y, holding: 10 s}]
policies: [{oracle: peak}]
count_loss: true";
    let results = run(yaml, &[]);
    for (class, loss) in [("x", 4900.0 / 3.0 / 15_000.0), ("y", 4900.0 / 1.5 / 10_000.0), ("all", 4900.0 / 25_000.0)] {
        assert_near(results.row("counted", &format!("class={class}")).number("loss"), loss, 1e-6);
    }
    assert_near(results.row("links", "from=A").number("counted_loss"), 4900.0 / 25_000.0, 1e-6);
}

#[test]
fn counting_changes_no_decision() {
    let triangle = "topology.links=[{from: A, to: B}, {from: B, to: C}, {from: A, to: C, capacity: 1000 cells/s}]";
    let path = "topology.virtual_paths=[{route: [A, B, C], capacity: 500 cells/s, direction: one-way}]";
    for settings in [
        &[
            "policies=[{oracle: peak}, {oracle: cdf2}, {oracle: hoeffding}, {oracle: minos}]",
            "failures=[{mtbf: 5 min, mttr: 30 s}]",
        ][..],
        &["policies=[{oracle: p7, preempt: true}]", "classes.far.priority=1"],
        &["policies=[{oracle: p7, resize: 250 cells/s}]", path],
        &["policies=[{oracle: peak, routing: optimal}, {oracle: p7, routing: shadow-price}]"],
    ] {
        let with = |count| run(CHAIN, &[&[triangle, count, "run={calls: 300, replications: 2}"], settings].concat());
        let [counted, plain] = ["count_loss=true", "count_loss=false"].map(with);
        let blocked = |results: &cacsim::Results| {
            Vec::from_iter(results.rows("demands", "").iter().map(|row| row.number("blocked")))
        };
        assert_eq!(blocked(&counted), blocked(&plain), "{settings:?}");
        assert!(counted.rows("counted", "").iter().all(|row| row.number("sent") > 0.0 && row.number("loss") < 0.2));
    }
}

#[test]
fn a_verdict_needs_enough_loss_to_count() {
    let verdict = |settings: &[&str], class: &str| {
        let (results, class) = (run(CHAIN, &[settings, &["run.calls=400"]].concat()), format!("class={class}"));
        let finding = results.row("findings", &format!("kind=count {class}"));
        format!(
            "{}, {}: {}",
            results.row("counted", &class).text("verdict"),
            finding.text("status"),
            finding.text("text")
        )
    };
    assert_says(&verdict(&[], "far"), &["broken, refuted"]);
    assert_says(&verdict(&[], "near"), &["kept, shown", "on average"]);
    assert_says(
        &verdict(&["policies.0.oracle=p7", "classes.far.guarantee=1e-12"], "far"),
        &["unknown, open", "too rare to count"],
    );
    assert_says(&verdict(&["policies.0.oracle=peak"], "far"), &["kept, shown", "no cell can be lost"]);
    assert_says(&verdict(&["run.replications=1"], "far"), &["unknown, open", "one replication"]);
    assert_says(&verdict(&["classes.far.source.model=ipp"], "near"), &["unknown, open", "single cells"]);
}

#[test]
fn a_policy_that_the_count_refutes_does_not_lead() {
    let results = run(CHAIN, &["policies=[{oracle: mean}, {oracle: peak}, {oracle: ce}]", "run.calls=400"]);
    assert_says(results.row("findings", "kind=ranking").text("text"), &["did not find to break a guarantee"]);
    assert_ne!(results.row("findings", "kind=ranking").text("subject"), "mean");
}

#[test]
fn a_buffer_that_is_still_filling_keeps_no_guarantee() {
    let lying = "classes.near.actual={model: on-off, peak: 1200 cells/s, burst: 100 ms, silence: 100 ms}";
    let results =
        run(CHAIN, &[lying, "topology.override.buffer=3000000 cells", "classes.near.guarantee=0.1", "run.calls=300"]);
    assert_says(results.row("findings", "kind=count class=near").text("text"), &["still filling"]);
}

#[test]
fn a_class_without_cells_has_no_loss_and_utilisation_has_one_scale() {
    let policies = "policies=[{name: both, oracle: mean}, {name: near, oracle: mean, class_limit: {far: 0}}]";
    let results = run(CHAIN, &[policies, "run.calls=400"]);
    let unseen = results.row("counted", "policy=near class=far");
    assert_eq!([unseen.text("loss"), unseen.text("verdict")], ["", "unseen"]);
    assert_near(unseen.number("utilisation"), 5.0 * 200.0 / 5000.0, 0.1);
}
