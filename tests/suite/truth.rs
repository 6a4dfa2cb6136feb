//! The true loss, the audit and MINOS.

use crate::support::*;

const TALKER: &str = "{model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 100 ms}";

fn video_link(policies: &str) -> String {
    format!(
        "topology: {{links: [{{from: A, to: B, capacity: 150 Mb/s, buffer: 306 cells, direction: one-way}}]}}
classes: {{video: {{source: {VIDEO}, guarantee: 1e-9, holding: 100 s}}}}
loads: [40]
audit: true
policies: [{policies}]
run: {{calls: 100000}}"
    )
}

/// The link truly holds 38 calls. The true losses are another solver's, weighted by Erlang's law.
#[test]
fn the_audit_shows_that_the_policy_which_blocks_least_breaks_its_guarantee() {
    let results = run(&video_link("{oracle: cdf2}, {oracle: p7}, {oracle: fluid}"), &[]);
    for (policy, calls, loss, verdict) in
        [("cdf2", 41, 9.95e-10, "broken"), ("p7", 30, 1.81e-12, "kept"), ("fluid", 38, 2.57e-10, "kept")]
    {
        let filter = format!("policy={policy} class=video");
        results.row("blocking", &filter).assert_holds("blocking", erlang_b(40.0, calls));
        let audit = results.row("audit", &filter);
        assert_near(audit.number("true_loss"), loss, 0.1);
        assert_near(audit.number("violated_share"), if verdict == "kept" { 0.0 } else { 0.3456 }, 0.1);
        assert_eq!(audit.text("verdict"), verdict);
    }
    assert_says(&results.to_string(), &["BROKEN: video 3.6×"]);
}

#[test]
fn the_audit_sums_the_loss_along_a_path() {
    let worst = |links: &str| {
        let topology = format!("topology={{defaults: {{capacity: 150 Mb/s, buffer: 306 cells}}, links: {links}}}");
        let policy = "{oracle: p7, admission: per-link, link_target: 1e-9}";
        let results =
            run(&video_link(policy), &[&topology, "traffic=[{from: A, to: C, erlangs: 40}]", "run.calls=5000"]);
        results.row("audit", "class=video").number("worst_loss")
    };
    assert_near(worst("[{from: A, to: B}, {from: B, to: C}]"), 2.0 * worst("[{from: A, to: C}]"), 1e-9);
}

#[test]
fn a_burstier_class_loses_more_than_the_overall_ratio() {
    let voice = format!("classes.voice={{source: {VOICE}, guarantee: 1e-3, holding: 100 s}}");
    let results =
        run(&video_link("{oracle: cdf2}"), &[&voice, "classes.video.guarantee=1e-3", "loads=100", "run.calls=5000"]);
    let [video, voice] = ["class=video", "class=voice"].map(|class| results.row("audit", class));
    assert!(video.number("class_loss") > 1.1 * video.number("true_loss"));
    assert!(voice.number("class_loss") < 0.9 * voice.number("true_loss"));
}

fn talkers(oracles: &str) -> String {
    format!(
        "study: loss
link: {{capacity: 15000 cells/s, buffer: 1800 cells}}
classes: {{x: {{source: {TALKER}}}}}
mixes: [{{x: 15}}]
oracles: [{oracles}]"
    )
}

#[test]
fn minos_predicts_the_true_loss_from_one_call_fewer() {
    let results = run(&talkers("fluid, minos, minos-kl"), &["observe=5000 s"]);
    assert_near(results.row("loss", "oracle=fluid").number("loss"), 9.92938e-5, 1e-3);
    for oracle in ["oracle=minos", "oracle=minos-kl"] {
        let ratio = results.row("loss", oracle).number("loss") / 9.92938e-5;
        assert!((0.33..3.0).contains(&ratio), "{oracle}: {ratio}");
    }
}

#[test]
fn a_markov_source_of_two_states_is_an_on_off_source() {
    let markov =
        "classes.x.source={model: markov, rates: [0 cells/s, 2500 cells/s], generator: [[-10, 10], [20, -20]]}";
    let yaml = talkers("fluid, ce, cg, p3, p7, infinite-buffer");
    for (general, on_off) in run(&yaml, &[markov]).rows("loss", "").iter().zip(run(&yaml, &[]).rows("loss", "")) {
        assert_near(general.number("loss"), on_off.number("loss"), 1e-6);
    }
}

fn misdeclared(settings: &[&str]) -> cacsim::Results {
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 15000 cells/s, buffer: 1800 cells, direction: one-way}}]}}
classes:
  x:
    source: {{model: on-off, peak: 2500 cells/s, burst: 50 ms, silence: 200 ms}}
    actual: {TALKER}
    guarantee: 2.6e-5
    holding: 100 s
loads: [14]
audit: true
policies: [{{oracle: p7}}, {{oracle: minos}}]
run: {{calls: 3000, warmup: 2000, replications: 6}}"
    );
    run(&yaml, settings)
}

/// The link truly holds 14 such calls.
#[test]
fn minos_finds_out_calls_that_send_more_than_they_declare() {
    let results = misdeclared(&[]);
    let blocking = results.row("blocking", "policy=minos class=x").number("blocking");
    assert!((erlang_b(14.0, 15)..erlang_b(14.0, 13)).contains(&blocking), "{blocking}");
    assert!(results.row("audit", "policy=minos class=x").number("true_loss") < 2.6e-5);
    assert!(results.row("audit", "policy=p7 class=x").number("true_loss") > 2.6e-4);
    assert!(results.row("links", "policy=minos").number("measured_share") > 0.5);
}

#[test]
fn minos_without_evidence_is_its_fallback_and_says_so() {
    let results = misdeclared(&["policies.1.oracle={name: minos, min_overflows: 1000000000}", "run={calls: 300}"]);
    let blocked = |policy: &str| results.row("blocking", &format!("policy={policy} class=x")).number("blocked");
    assert_eq!(blocked("minos"), blocked("p7"));
    assert_says(&results.warnings().collect::<String>(), &["under half", "divisors"]);
}

/// The link is full for 3% of call-time, and then truly loses 1.393e-8. It has too many states to be solved in bulk.
#[test]
fn a_guarantee_that_is_only_just_broken_is_not_called_kept() {
    let settings = [
        "topology.links=[{from: A, to: B, capacity: 15037 cells/s, buffer: 1000 cells, direction: one-way}]",
        "classes.video.source={model: cbr, peak: 100 cells/s}",
        "classes.video.actual={model: on-off, peak: 700 cells/s, burst: 50 ms, silence: 450 ms}",
        "classes.video.guarantee=1.2e-8",
        "loads=140",
        "run.replications=2",
    ];
    let audit = run(&video_link("{oracle: peak}"), &settings).row("audit", "class=video");
    assert_ne!(audit.text("verdict"), "kept");
    assert_near(audit.number("worst_loss"), 1.393e-8, 0.1);
}

#[test]
fn minos_forgets_old_losses_where_the_peaks_fit() {
    let crowd: String =
        (0..15).map(|call| format!("{{time: {call} s, from: A, to: B, holding: {} s}}, ", 100 - call)).collect();
    let calls = format!("calls=[{crowd}{{time: 101 s, from: A, to: B}}]");
    let policy = "policies=[{oracle: {name: minos, memory: 60 s}}]";
    let settings = [&calls, policy, "loads=null", "run={duration: 200 s}", "classes.x.guarantee=1e-7"];
    assert_eq!(misdeclared(&settings).row("timeline", "start_s=100").number("blocking"), 0.0);
}
