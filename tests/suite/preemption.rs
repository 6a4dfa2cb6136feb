//! Priorities, and what becomes of the calls that are pre-empted.

use crate::support::*;

const PREEMPT: [&str; 2] = ["classes.wide.priority=1", "policies.0.preempt=true"];

#[test]
fn the_highest_class_sees_the_link_as_its_own() {
    let results = run(TWO_WIDTHS, &PREEMPT);
    results.row("blocking", "class=wide").assert_holds("blocking", erlang_b(2.5, 6));
    assert_near(results.row("theory", "class=wide").number("blocking"), erlang_b(2.5, 6), 1e-7);
    let (narrow, dropped) = (results.row("blocking", "class=narrow"), results.row("dropped", "class=narrow"));
    narrow.assert_holds("blocking", results.row("theory", "class=narrow").number("blocking"));
    assert!(dropped.number("cut") == 0.0 && dropped.text("preempted") == dropped.text("preempted_dropped"));
    // By Little's law, the calls that end of themselves are those in progress, less the wide ones, over their holding time.
    let in_progress = results.row("links", "").number("calls") - 2.5 * (1.0 - erlang_b(2.5, 6));
    assert_near(12.0 * (1.0 - narrow.number("unserved")), in_progress, 0.01);
}

#[test]
fn the_findings_count_the_calls_that_blocking_leaves_out() {
    let policies = "policies=[{name: plain, oracle: peak}, {name: ending, oracle: peak, preempt: true}]";
    let results = run(TWO_WIDTHS, &[PREEMPT[0], policies, "traffic.1.erlangs=1"]);
    assert_eq!(results.row("findings", "kind=preemption subject=ending").text("status"), "refuted");
    let [plain, ending] =
        ["plain", "ending"].map(|policy| results.row("blocking", &format!("policy={policy} class=all")));
    assert!(plain.text("unserved") == plain.text("blocking") && ending.number("unserved") > ending.number("ci_high"));
}

const DETOUR: &str = "
topology:
  links: [{from: A, to: B, capacity: 2 circuits}, {from: A, to: C, capacity: 1 circuits}, {from: C, to: B, capacity: 1 circuits}]
classes:
  low: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}
  high: {source: {model: cbr, peak: 2 circuits}, holding: 100 s, priority: 1}
calls:
  - {time: 1 s, from: A, to: B, class: low}
  - {time: 2 s, from: A, to: B, class: low}
  - {time: 3 s, from: A, to: B, class: high}
  - {time: 4 s, from: A, to: B, class: high}
policies: [{oracle: peak, preempt: true}]
";

#[test]
fn a_preempted_call_goes_as_on_failure_says() {
    for (on_failure, dropped) in [("reroute", 1.0), ("drop", 2.0)] {
        let row = run(DETOUR, &[&format!("on_failure={on_failure}")]).row("dropped", "class=low");
        assert_eq!([row.number("preempted"), row.number("preempted_dropped")], [2.0, dropped]);
    }
}

#[test]
fn explain_says_who_was_preempted() {
    let told = Desk::with(&[("detour.yaml", DETOUR)]).ok("explain detour.yaml --all --count 4");
    assert_says(&told, &["Admitted on A → B, by pre-empting 2 low calls on A → B.", "would not clear a path"]);
}

#[test]
fn a_session_that_takes_the_first_feasible_path_gives_the_counts_of_the_run() {
    let experiment = experiment(
        TWO_WIDTHS,
        &[
            PREEMPT[0],
            PREEMPT[1],
            "run={calls: 5000, replications: 1}",
            "classes.narrow.retry={probability: 0.5, after: 1 min}",
        ],
    );
    let (results, mut session) = (experiment.run().unwrap(), experiment.session("peak", None).unwrap());
    let (mut retries, mut highest) = (0, 0);
    while let Some(mut request) = session.next_request() {
        (retries, highest) = (retries + u32::from(request.earlier_tries() > 0), highest.max(request.priority()));
        let choice = request.is_feasible(0).then_some(0);
        session.decide(choice);
    }
    let (counts, all) = (session.counts(None), results.row("blocking", "class=all"));
    assert_eq!([counts.offered as f64, counts.blocked as f64], [all.number("offered"), all.number("blocked")]);
    assert_eq!(counts.preempted as f64, results.row("dropped", "class=all").number("preempted"));
    assert!(counts.preempted > 100 && retries > 100 && highest == 1 && counts.abandoned < counts.blocked);
}
