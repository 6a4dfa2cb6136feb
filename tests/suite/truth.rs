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

fn one_link(capacity: &str, buffer: &str, class: &str, load: u32, oracle: &str) -> String {
    format!(
        "topology: {{links: [{{from: A, to: B, capacity: {capacity}, buffer: {buffer}, direction: one-way}}]}}
classes: {{x: {{{class}, holding: 100 s}}}}
loads: [{load}]
policies: [{{oracle: {oracle}}}]
audit: true
run: {{calls: 3000, replications: 2}}"
    )
}

/// So near full load, the buffer is a diffusion, which loses (d/λ)/(exp(2dB/α) − 1) with d = c − λ.
#[test]
fn a_deep_buffer_with_thousands_of_calls_gets_its_loss_and_no_bound() {
    let talker = "source: {model: on-off, peak: 150 cells/s, burst: 400 ms, silence: 600 ms}, guarantee: 1e-6";
    let results = run(&one_link("600000 cells/s", "300000 cells", talker, 20_000, "ce"), &[]);
    let calls = results.row("links", "").number("calls").round() + 1.0;
    let (spare, alpha) = (6e5 - 60.0 * calls, calls * 2.0 * 0.24 * 150.0 * 150.0 * 0.24);
    let audit = results.row("audit", "class=x");
    assert_near(audit.number("worst_loss"), spare / 6e5 / (2.0 * spare * 3e5 / alpha).exp_m1(), 0.35);
    assert_eq!((audit.text("verdict"), audit.text("method")), ("kept", "scaled walks"));
}

#[test]
fn where_only_an_estimate_can_be_had_the_verdict_is_unknown() {
    let class = "source: {model: ipp, peak: 100 cells/s, burst: 20 ms, silence: 20 ms}, guarantee: 1e-3";
    let yaml = one_link("1040 cells/s", "30 cells", class, 200, "mean");
    let worst = run(&yaml, &[]).row("audit", "class=x").number("worst_loss");
    let near = run(&yaml, &[&format!("classes.x.guarantee={}", 1.02 * worst)]);
    assert_eq!(near.row("audit", "class=x").text("class_verdict"), "unknown");
    assert_says(&near.to_string(), &["It is unknown whether", "could only be placed between"]);
}

/// From steady Poisson cells to bursts much shorter than the queue, where the fluid alone misses most of the loss.
#[test]
fn the_loss_of_poisson_cells_is_that_of_a_simulation_of_cells() {
    let sources = [
        ("{model: poisson, mean: 100 cells/s}", "1100 cells/s", "25 cells", 0.1),
        (
            "{model: mmpp, peak: 105 cells/s, low: 95 cells/s, burst: 20 s, silence: 20 s}",
            "1100 cells/s",
            "25 cells",
            0.25,
        ),
        (
            "{model: mmpp, peak: 130 cells/s, low: 70 cells/s, burst: 20 ms, silence: 20 ms}",
            "1100 cells/s",
            "30 cells",
            1.0,
        ),
        ("{model: ipp, peak: 200 cells/s, burst: 10 ms, silence: 10 ms}", "1100 cells/s", "50 cells", 1.0),
    ];
    for (source, capacity, buffer, tolerance) in sources {
        let class = format!("source: {{model: cbr, peak: 110 cells/s}}, actual: {source}, guarantee: 1e-9");
        let audit = run(&one_link(capacity, buffer, &class, 50, "peak"), &[]).row("audit", "class=x");
        let cells = format!(
            "{{study: cells, link: {{capacity: {capacity}, buffer: {buffer}}}, classes: {{x: {{source: {source}}}}}, mixes: [{{x: 10}}]}}"
        );
        let ratio = audit.number("worst_loss") / run(&cells, &[]).row("cells", "class=all").number("loss");
        assert!(ratio.max(1.0 / ratio) < 1.0 + tolerance, "{source}: {ratio}");
        assert_eq!(audit.text("verdict"), "broken");
    }
}

#[test]
fn a_buffer_that_even_cells_could_overflow_gets_a_warning() {
    let warnings = |buffer| {
        let yaml = one_link("150 Mb/s", buffer, "source: {model: cbr, peak: 64 kb/s}", 100, "peak");
        run(&yaml, &[]).warnings().collect::<String>()
    };
    assert_says(&warnings("30 cells"), &["evenly spaced"]);
    assert_eq!(warnings("306 cells"), "");
}

const UNEQUAL: &str = "
topology: {links: [{from: A, to: B, capacity: 100 Mb/s, buffer: 306 cells, direction: one-way}]}
classes:
  data: {source: {model: on-off, peak: 40 Mb/s, burst: 5 ms, silence: 495 ms}, guarantee: 1e-5, holding: 100 s, share: 0.15}
  trunk: {source: {model: cbr, peak: 2 Mb/s}, guarantee: 1e-5, holding: 100 s, share: 0.85}
loads: [20]
policies: [{name: link, oracle: fluid}, {name: own, oracle: {name: fluid, by_class: true}}]
audit: true
run: {calls: 30000}";

#[test]
fn only_admission_by_class_keeps_a_bursty_calls_own_guarantee() {
    let results = run(UNEQUAL, &[]);
    let verdicts = |policy| {
        ["verdict", "class_verdict"]
            .map(|column| results.row("audit", &format!("policy={policy} class=data")).text(column).to_string())
    };
    assert_eq!([verdicts("link"), verdicts("own")], [["kept", "broken"], ["kept", "kept"]]);
    for class in ["data", "trunk"] {
        let filter = format!("policy=own class={class}");
        results.row("blocking", &filter).assert_holds("blocking", results.row("theory", &filter).number("blocking"));
    }
    let findings: Vec<&str> = results.findings().collect();
    assert!(
        findings[1].starts_with("own kept every") && findings[2].contains("link blocks less than own"),
        "{findings:?}"
    );
}

#[test]
fn a_margin_multiplies_the_loss_of_any_oracle_that_gives_a_ratio() {
    for oracle in ["p7", "fluid", "minos"] {
        let results =
            run(&talkers(&format!("{oracle}, {{name: {oracle}, margin: 3, label: safe}}")), &["observe=200 s"]);
        let [plain, safe] =
            [oracle, "safe"].map(|label| results.row("loss", &format!("oracle={label}")).number("loss"));
        assert_near(safe, 3.0 * plain, 1e-9);
    }
    let blocked = |oracle: &str, guarantee: &str| {
        run(&video_link(oracle), &[guarantee, "audit=false"]).row("blocking", "class=all").number("blocked")
    };
    assert_eq!(
        blocked("{oracle: {name: cdf2, margin: 10}}", "classes.video.guarantee=1e-6"),
        blocked("{oracle: cdf2}", "classes.video.guarantee=1e-7")
    );
    assert_says(&experiment(&talkers("{name: peak, margin: 2}"), &[]).run().unwrap_err().to_string(), &["no ratio"]);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config { rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, cases: 12, ..Default::default() })]

    /// The first link is nearly always full, so its worst state is surely seen.
    #[test]
    fn the_mean_is_at_most_the_worst_and_an_unrelated_link_changes_no_verdict(
        megabits in 40..160u32,
        digits in 4..10i32,
        oracle in proptest::sample::select(vec!["cdf2", "p7", "mean", "ce"]),
        other in proptest::sample::select(vec![("2 Gb/s", "200 ms", 1500), ("300 Mb/s", "1 s", 150), ("1 Gb/s", "306 cells", 100)]),
    ) {
        let class = format!("source: {VIDEO}, guarantee: 1e-{digits}");
        let yaml = one_link(&format!("{megabits} Mb/s"), "306 cells", &class, 1, oracle);
        let busy = format!("{{from: A, to: B, erlangs: {}}}", 3 * megabits);
        let alone = run(&yaml, &["loads=null", &format!("traffic=[{busy}]")]).row("audit", "class=x");
        let links = format!("topology.links=[{{from: A, to: B, capacity: {megabits} Mb/s, buffer: 306 cells}}, {{from: B, to: C, capacity: {}, buffer: {}, oracle: p7}}]", other.0, other.1);
        let traffic = format!("traffic=[{busy}, {{from: B, to: C, erlangs: {}}}]", other.2);
        let beside = run(&yaml, &["loads=null", &links, &traffic]).row("audit", "class=x");
        for audit in [&alone, &beside] {
            proptest::prop_assert!(audit.number("true_loss") <= 1.001 * audit.number("worst_loss"));
            proptest::prop_assert!(audit.number("class_loss") <= 1.001 * audit.number("class_worst_loss"));
        }
        proptest::prop_assert_eq!(alone.text("class_verdict"), beside.text("class_verdict"));
    }
}
