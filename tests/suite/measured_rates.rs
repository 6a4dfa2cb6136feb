//! The oracles `measured-sum` and `hoeffding`.

use crate::support::*;

/// The link of Jamin, Shenker and Danzig.
const LINK: &str = "
topology: {links: [{from: A, to: B, capacity: 10 Mb/s, buffer: 160 kb, direction: one-way}]}
classes:
  x: {source: {model: on-off, peak: 64 kb/s, burst: 0.3125 s, silence: 0.325 s}, guarantee: 1e-4, holding: 300 s}
loads: [750]
count_loss: true
policies: [{name: p, oracle: {name: measured-sum, target: 1.0, window: 1.5 s, sample: 0.5 s}}]
run: {calls: 8000, warmup: 4000, replications: 6}";

/// Each call declares 300 cells a second and sends 100, on a link of 1,000.
fn quiet_calls(oracle: &str, times: &[f64]) -> String {
    let call = |time| format!("{{time: {time} s, from: A, to: B, class: x, holding: 100 s}}");
    format!(
        "topology: {{links: [{{from: A, to: B, capacity: 1000 cells/s}}]}}
classes: {{x: {{source: {{model: cbr, peak: 300 cells/s}}, actual: {{model: cbr, peak: 100 cells/s}}, guarantee: 1e-6}}}}
calls: [{}]
policies: [{{name: p, oracle: {oracle}}}]",
        Vec::from_iter(times.iter().map(call)).join(", ")
    )
}

/// What the link measures as each call comes, and whether the call is admitted.
fn decisions(yaml: &str, settings: &[&str]) -> Vec<(f64, bool)> {
    let (mut session, mut seen) = (experiment(yaml, settings).session("p", None).unwrap(), Vec::new());
    while let Some(mut request) = session.next_request() {
        let measured = request.channels_on(0).next().unwrap().measured_rate().unwrap();
        seen.push(((measured * 1e6).round() / 1e6, request.is_feasible(0)));
        session.follow_policy();
    }
    seen
}

#[test]
fn the_estimate_falls_only_when_a_window_ends() {
    // The admissions start the window at 1 s, so it ends at 3 s. The next admission starts one that ends at 6 s.
    let yaml = quiet_calls(
        "{name: measured-sum, target: 0.9, sample: 1 s, window: 2 s}",
        &[0.0, 0.0, 0.0, 0.0, 2.9, 3.5, 5.9, 6.5, 6.5],
    );
    let expected = [
        (0, true),
        (300, true),
        (600, true),
        (900, false),
        (900, false),
        (300, true),
        (600, true),
        (900, false),
        (900, false),
    ];
    assert_eq!(decisions(&yaml, &[]), expected.map(|(rate, is_admitted)| (f64::from(rate), is_admitted)));
    let reserved = decisions(&yaml, &["policies.0.class_reservation={x: 100 cells/s}"]);
    assert_eq!(reserved[1..3], [(300.0, true), (600.0, false)]);
}

#[test]
fn the_average_moves_by_its_weight_and_the_margin_counts_the_calls_already_there() {
    // With this epsilon, the margin is the root of the sum of the squared peaks: 300 for one call, and 424 for two.
    let oracle = format!("{{name: hoeffding, epsilon: {}, sample: 1 s, weight: 0.5}}", (-2f64).exp());
    let seen = decisions(&quiet_calls(&oracle, &[0.0, 0.0, 0.0, 1.5, 2.5, 3.5]), &[]);
    assert_eq!(seen, [(0.0, true), (300.0, true), (600.0, false), (400.0, false), (300.0, false), (250.0, true)]);
}

/// The figures are those of a plain simulation of each source. ns-2 gives utilisations of 0.941 and 0.897.
#[test]
fn both_agree_with_an_independent_simulation_and_the_audit_is_told_apart() {
    let hoeffding = "policies.0.oracle={name: hoeffding, epsilon: 0.7, weight: 0.0625, sample: 0.5 s}";
    for (setting, [blocking, utilisation, loss]) in
        [("audit=true", [0.6026, 0.9376, 4.31e-4]), (hoeffding, [0.6181, 0.9004, 1.2e-5])]
    {
        let results = run(LINK, &[setting]);
        results.row("blocking", "class=x").assert_holds("blocking", blocking);
        assert_near(results.row("links", "").number("utilisation"), utilisation, 0.004);
        results.row("counted", "class=x").assert_holds("loss", loss);
        assert_near(results.row("counted", "class=x").number("loss"), loss, 0.6);
    }
}

#[test]
fn the_findings_say_where_the_audit_misjudges_a_policy_that_measures() {
    // Bursts last half as long as calls, so a call that is admitted in a lull is soon gone.
    let slow =
        "classes.x={source: {model: on-off, peak: 1 Mb/s, burst: 10 s, silence: 30 s}, guarantee: 1e-2, holding: 5 s}";
    let results = run(
        LINK,
        &[slow, "loads=100", "audit=true", "policies.0.oracle={name: measured-sum, sample: 0.1 s, window: 0.1 s}"],
    );
    assert_says(
        results.row("findings", "kind=agreement").text("text"),
        &["lost less than the audit expects", "just when the traffic is quiet"],
    );
}

#[test]
fn a_sweep_turns_the_knobs_together_and_draws_the_curves() {
    let more = "
sweep:
  together: {policies.sum.oracle.target: [0.9, 1.0, 1.1], policies.bound.oracle.epsilon: [0.1, 0.5, 1]}
  topology.override.buffer: [10 cells, 100 cells]";
    let desk = Desk::with(&[("link.yaml", &format!("{LINK}{more}"))]);
    let policies = "'policies=[{name: sum, oracle: {name: measured-sum}}, {name: bound, oracle: {name: hoeffding}}]'";
    desk.ok(&format!(
        "run link.yaml --set {policies} --set 'run={{calls: 500, warmup: 2000, replications: 2}}' --out out"
    ));
    let gallery: serde_json::Value = serde_json::from_str(&desk.read("out/figures.json")).unwrap();
    let figure = gallery["figures"].as_array().unwrap().iter().find(|figure| figure["name"] == "loss-load").unwrap();
    let shape = |panel: &serde_json::Value| {
        Vec::from_iter(
            panel["series"].as_array().unwrap().iter().map(|series| series["points"].as_array().unwrap().len()),
        )
    };
    assert_eq!(Vec::from_iter(figure["panels"].as_array().unwrap().iter().map(shape)), [[3, 3], [3, 3]]);
    assert_eq!(rows(&desk.read("out/counted.csv"), "class=x").len(), 12);
    assert_says(&error_of(&format!("{LINK}{}", more.replace("0.1, ", "")), &[]), &["has 2 values", "`together` has 3"]);
}

#[test]
fn explain_gives_the_sum_and_what_cannot_work_is_refused() {
    let desk = Desk::with(&[("link.yaml", &quiet_calls("measured-sum", &[0.0; 4]))]);
    let words = ["measures 900 cells/s", "peak of 300 cells/s", "250 cells/s above its limit of 950 cells/s"];
    assert_says(&desk.ok("explain link.yaml --call 4"), &words);
    for (setting, words) in [
        ("policies.0.oracle.margin=2", "no ratio for a `margin`"),
        ("policies.0.oracle.window=0.1 s", "at least one `sample`"),
        ("policies.0.oracle={name: hoeffding, epsilon: 0}", "above 0"),
        ("policies.0.oracle={name: minos, fallback: hoeffding}", "needs no measurement"),
        ("policies.0.preempt=true", "another oracle that measures"),
    ] {
        assert_says(&error_of(LINK, &[setting]), &[words]);
    }
}
