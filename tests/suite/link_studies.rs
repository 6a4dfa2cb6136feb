//! Regions, bandwidths and cells at one link.

use crate::support::*;

fn two_classes(study: &str) -> String {
    format!(
        "study: {study}
link: {{capacity: 150 Mb/s, buffer: 306 cells}}
classes:
  voice: {{source: {VOICE}, guarantee: 1e-4}}
  video: {{source: {VIDEO}, guarantee: 1e-4}}
"
    )
}

#[test]
fn a_region_ends_where_the_loss_passes_the_share_of_each_hop() {
    let regions = run(&two_classes("region"), &["oracles=[p7, cdf2]", "hops=[1, 4]"]);
    let losses =
        run(&two_classes("loss"), &["oracles=[p7, cdf2]", "mixes=[{voice: 15, video: {from: 30, to: 70, step: 1}}]"]);
    for row in regions.rows("region", "calls_voice=15") {
        let loss = |calls: f64| {
            losses.row("loss", &format!("oracle={} calls_video={calls}", row.text("oracle"))).number("loss")
        };
        let (most, limit) = (row.number("calls_video"), 1e-4 / row.number("hops"));
        assert!(loss(most) <= limit && loss(most + 1.0) > limit, "{row:?}");
    }
    assert_eq!(regions.row("region", "oracle=p7 hops=1 calls_voice=15").number("calls_video"), 50.0);
}

#[test]
fn a_mix_answers_to_the_tightest_guarantee_present() {
    let results = run(&two_classes("region"), &["oracles=[cdf2]", "classes.voice.guarantee=1e-9"]);
    assert_eq!(results.row("region", "calls_voice=0").number("calls_video"), 66.0);
    assert!(results.row("region", "calls_voice=1").number("calls_video") <= 41.0);
}

#[test]
fn bandwidths_are_those_of_gelenbes_tables() {
    let settings = [
        "link={buffer: 306 cells}",
        "oracles=[min-ce-cg, cdf2]",
        "target=1e-4",
        "mixes=[{video: [20, 50]}, {voice: 30}]",
    ];
    let results = run(&two_classes("bandwidth"), &settings);
    for (mix, printed) in
        [("calls_video=20", [74.63, 63.35]), ("calls_video=50", [136.39, 121.44]), ("calls_voice=30", [52.31, 46.29])]
    {
        for (oracle, megabits) in ["min-ce-cg", "cdf2"].iter().zip(printed) {
            assert_near(
                results.row("bandwidth", &format!("oracle={oracle} {mix}")).number("bandwidth_bps"),
                megabits * 1e6,
                5e-4,
            );
        }
    }
}

fn poisson_queue(service: &str, rate: u32) -> cacsim::Results {
    let yaml = format!(
        "study: cells
link: {{capacity: 100 cells/s, buffer: 5 cells, service: {service}}}
classes: {{x: {{source: {{model: poisson, mean: {rate} cells/s}}}}}}
mixes: [{{x: 1}}]
run: {{cells: 500000}}"
    );
    run(&yaml, &[])
}

#[test]
fn mm1k_has_its_exact_loss_and_runs() {
    let (results, rho) = (poisson_queue("exponential", 80), 0.8f64);
    let all = results.row("cells", "class=all");
    all.assert_holds("loss", rho.powi(5) * (1.0 - rho) / (1.0 - rho.powi(6)));
    assert_near(all.number("run_mean"), 1.0 + rho, 0.01);
    assert_near(all.number("run_variance"), rho * (1.0 + rho), 0.03);
    let three = results.row("runs", "length=3");
    assert_near(three.number("predicted"), (rho / (1.0 + rho)).powi(2), 1e-9);
    assert_near(three.number("at_least"), three.number("predicted"), 0.03);
}

#[test]
fn md1k_has_the_loss_of_its_embedded_chain() {
    let (results, rho) = (poisson_queue("deterministic", 90), 0.9f64);
    let arrivals = |count: usize| (1..=count).map(|k| rho / k as f64).product::<f64>() * (-rho).exp();
    let steps = (0..5usize)
        .flat_map(|left| (0..30).map(move |count| (left, (left.max(1) - 1 + count).min(4), arrivals(count))));
    let empty = crate::markov::stationary(5, &Vec::from_iter(steps))[0];
    results.row("cells", "class=all").assert_holds("loss", 1.0 - 1.0 / (empty + rho));
    assert_near(results.row("runs", "length=2").number("predicted"), 0.2579, 1e-3);
}

#[test]
fn cells_of_long_bursts_are_lost_as_a_fluid_is() {
    let settings = ["link.capacity=30 Mb/s", "mixes=[{video: 10, voice: 4}]"];
    let fluid = run(&two_classes("loss"), &[&settings[..], &["oracles=[fluid]"]].concat());
    let cells = run(&two_classes("cells"), &[&settings[..], &["run.cells=2000000"]].concat());
    assert_near(cells.row("cells", "class=all").number("loss"), fluid.row("loss", "").number("loss"), 0.15);
    assert!(cells.row("cells", "class=video").number("loss") > cells.row("cells", "class=voice").number("loss"));
    assert_eq!(cells.rows("calls", "").len(), 14);
}

#[test]
fn without_a_buffer_the_true_loss_is_the_excess_rate() {
    let settings = ["link={capacity: 15 Mb/s, buffer: 0 cells}", "oracles=[fluid]", "mixes=[{video: 2}]"];
    // Both calls are on for a hundredth of the time, and then lose 5 Mb/s, against a mean of 2.
    assert_near(run(&two_classes("loss"), &settings).row("loss", "").number("loss"), 0.01 * 5.0 / 2.0, 0.03);
}

#[test]
fn a_model_outside_its_range_is_refused_with_the_reason() {
    let faults = [
        ("{model: cbr, peak: 200 Mb/s}", "slot"),
        ("{model: on-off, peak: 1 Mb/s, burst: 0.1 ms, silence: 1 s}", "cell"),
        ("{model: markov, rates: [0 b/s, 1 Mb/s], generator: [[-1, 1], [2, -3]]}", "zero"),
    ];
    for (source, reason) in faults {
        let settings = ["oracles=[slotted]", "mixes=[{video: 2}]", &format!("classes.video.source={source}")];
        let error = experiment(&two_classes("loss"), &settings).run().unwrap_err();
        assert!(error.is_bad_input());
        assert_says(error.to_string().lines().next().unwrap(), &[reason]);
    }
}

#[test]
fn where_no_cell_was_lost_the_bound_allows_for_bursts() {
    let source = "classes.video.source={model: on-off, peak: 50 Mb/s, burst: 100 ms, silence: 2 s}";
    let results = |study, own| run(&two_classes(study), &[source, "mixes=[{video: 5}]", own]);
    let truth = results("loss", "oracles=[fluid]").row("loss", "").number("loss");
    assert!(results("cells", "run.cells=100000").row("cells", "class=all").number("ci_high") > truth);
}
