//! Sources as people state them, recordings, and the many-sources oracle.

use crate::support::*;

fn loss_study(source: &str, link: &str, calls: u32, oracles: &str) -> String {
    format!(
        "study: loss\nlink: {{{link}}}\nclasses: {{x: {{source: {{{source}}}}}}}\nmixes: [{{x: {calls}}}]\noracles: [{oracles}]"
    )
}

#[test]
fn one_source_may_be_stated_in_many_ways() {
    let loss = |source| {
        run(&loss_study(source, "capacity: 100000 cells/s, buffer: 300 cells", 20, "p7"), &[])
            .row("loss", "")
            .number("loss")
    };
    let plain = loss("model: on-off, peak: 10000 cells/s, burst: 20 ms, silence: 60 ms");
    for source in [
        "model: vbr, pcr: 10000 cells/s, scr: 2500 cells/s, mbs: 200 cells",
        "model: on-off, peak: 10000 cells/s, mean: 2500 cells/s, burst: 20 ms",
        "model: on-off, peak: 10000 cells/s, burst: 10600 B, activity: 0.25",
        "model: on-off, mean: 2500 cells/s, burst: 200 cells, activity: 0.25",
        "model: on-off, mean: 2500 cells/s, burst: 200 cells, silence: 60 ms",
    ] {
        assert_near(loss(source), plain, 1e-9);
    }
}

/// An on-off source, written out in frames of a twentieth of its burst.
fn on_off_frames() -> Vec<u32> {
    let (mut state, mut is_on) = (1u64, false);
    let frame = |_| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        is_on ^= (state >> 33) % if is_on { 20 } else { 60 } == 0;
        10 * u32::from(is_on)
    };
    (0..200_000).map(frame).collect()
}

#[test]
fn a_recording_of_a_markov_source_loses_as_that_source_does() {
    let text: String = on_off_frames().iter().map(|cells| format!("{cells}\n")).collect();
    let (link, trace) =
        ("capacity: 85000 cells/s, buffer: 300 cells", "model: trace, file: t.txt, unit: cells, interval: 1 ms");
    let exact =
        run(&loss_study("model: on-off, peak: 10000 cells/s, burst: 20 ms, silence: 60 ms", link, 20, "fluid"), &[])
            .row("loss", "")
            .number("loss");
    let study = loss_study(trace, link, 20, "fluid, many-sources, minos") + "\nobserve: 200 s\nrun: {replications: 3}";
    let cells = loss_study(trace, link, 20, "").replace("study: loss", "study: cells").replace("\noracles: []", "");
    let desk = Desk::with(&[("t.txt", &text), ("loss.yaml", &study), ("cells.yaml", &cells)]);
    desk.ok("run loss.yaml --out loss");
    desk.ok("run cells.yaml --out cells");
    let found = |oracle| desk.path("loss").row("loss", &format!("oracle={oracle}"));
    assert_eq!(found("fluid").text("method"), "replay");
    // The recording is one sample of the source, and cell by cell the replay can be checked more closely.
    assert_near(found("fluid").number("loss"), exact, 0.35);
    assert_near(found("fluid").number("loss"), desk.path("cells").row("cells", "class=all").number("loss"), 0.2);
    for oracle in ["many-sources", "minos"] {
        assert!((found(oracle).number("loss") / exact).ln().abs() < 3f64.ln(), "{:?} for {exact}", found(oracle));
    }
}

#[test]
fn frames_may_come_in_columns_in_coding_order_and_at_uneven_times() {
    let table = "# a clip\nnumber type time size\n1 I 0 9000\n2 P 120 4000\n3 B 40 1000\n4 B 80 2000\n";
    let uneven = "-2.0\t72000\t1\n-1.96\t8000\t0\n-1.94\t16000\t0\n-1.88\t32000\t0\n";
    let desk = Desk::with(&[("bare.txt", "9000\n1000\n2000\n4000\n"), ("table.txt", table), ("uneven.txt", uneven)]);
    let check = |keys: &str, status| {
        std::fs::write(
            desk.path("e.yaml"),
            loss_study(&format!("model: trace, {keys}"), "capacity: 9 Mb/s, buffer: 99 cells", 9, "p7"),
        )
        .unwrap();
        let (printed, warned) = desk.expect(status, "check e.yaml");
        printed + &warned
    };
    let bare = check("file: bare.txt, unit: bytes, interval: 40 ms", 0);
    assert_says(
        &bare.split_whitespace().collect::<Vec<_>>().join(" "),
        &["4 frames in 0.16 s", "Mean 0.8 0.8", "Peak 1.8 1.8"],
    );
    assert_says(
        &check("file: table.txt, unit: bytes, interval: 40 ms, column: size, time_column: 3", 0),
        &[&bare, "not used: number, type"],
    );
    assert_says(
        &check("file: table.txt, unit: bytes, column: 4, time_column: time", 0),
        &["4 frames in 0.16 s", "milliseconds"],
    );
    assert_says(&check("file: uneven.txt, unit: bits, column: 2, time_column: 1", 0), &["4 frames in 0.16 s", "0.8"]);
    assert_says(&check("file: table.txt, unit: bytes, interval: 40 ms", 2), &["4 columns", "`column`"]);
}

#[test]
fn the_audit_replays_what_calls_really_send() {
    let yaml = format!(
        "topology: {{links: [{{from: A, to: B, capacity: 20 Mb/s, buffer: 500 cells, direction: one-way}}]}}
classes:
  x:
    source: {{model: cbr, peak: 1 Mb/s}}
    actual: {{model: trace, file: {ROOT}/experiments/film.txt, unit: bytes, interval: 40 ms}}
    holding: 100 s
loads: [25]\npolicies: [{{oracle: peak}}]\naudit: true\nrun: {{calls: 3000, replications: 2}}"
    );
    let audit = run(&yaml, &[]).row("audit", "class=x");
    let full_link = format!(
        "study: loss\nlink: {{capacity: 20 Mb/s, buffer: 500 cells}}\nmixes: [{{x: 20}}]\noracles: [fluid]
classes: {{x: {{source: {{model: trace, file: {ROOT}/experiments/film.txt, unit: bytes, interval: 40 ms}}}}}}"
    );
    assert_eq!(audit.text("class_verdict"), "broken");
    assert_near(audit.number("worst_loss"), run(&full_link, &[]).rows("loss", "")[0].number("loss"), 0.25);
}

#[test]
fn many_sources_tells_the_classes_apart_as_the_true_loss_does() {
    let yaml = format!(
        "study: loss\nlink: {{capacity: 60 Mb/s, buffer: 306 cells}}\nclasses: {{video: {{source: {VIDEO}}}, voice: {{source: {VOICE}}}}}
mixes: [{{video: 8, voice: 20}}]\noracles: [fluid, many-sources]"
    );
    let results = run(&yaml, &[]);
    let [truth, estimate] = ["fluid", "many-sources"].map(|oracle| results.row("loss", &format!("oracle={oracle}")));
    for column in ["loss", "loss_video", "loss_voice"] {
        assert!((estimate.number(column) / truth.number(column)).ln().abs() < 2f64.ln(), "{estimate:?} for {truth:?}");
    }
    assert!(estimate.number("loss_video") > 2.0 * estimate.number("loss_voice"));
}
