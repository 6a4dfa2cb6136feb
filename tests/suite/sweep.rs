//! Sweeps, the measures beside blocking, and figures.

use crate::support::*;

const LINE: &str = "defaults: {capacity: 20 circuits, direction: one-way}
links: [{from: A, to: B}, {from: B, to: C}]
virtual_paths: [{name: AC, route: [A, B, C], capacity: 5 circuits, direction: one-way}]";

fn swept(sweep: &str) -> String {
    format!("{}sweep: {sweep}\n", trunk_group(10, "9"))
}

#[test]
fn each_case_is_its_own_experiment_in_order() {
    let results = run(&swept("{topology.override.scale: [1, 2], loads: {from: 9, to: 18, factor: 2}}"), &[]);
    for (case, circuits, load) in [(1, 10, 9.0), (2, 10, 18.0), (3, 20, 9.0), (4, 20, 18.0)] {
        let row = results.row("blocking", &format!("case={case} class=all"));
        assert_eq!([row.number("topology.override.scale"), row.number("load")], [f64::from(circuits) / 10.0, load]);
        assert!((row.number("blocking") - erlang_b(load, circuits)).abs() < 0.005, "{row:?}");
    }
    let alone = run(&trunk_group(20, "18"), &[]).row("blocking", "class=all");
    assert_eq!(alone.text("blocked"), results.row("blocking", "case=4 class=all").text("blocked"));
}

#[test]
fn a_path_reaches_into_the_topologys_file_and_the_saved_run_repeats() {
    let yaml = format!(
        "topology: line.yaml\nclasses: {{x: {CIRCUIT}}}\ntraffic: [{{from: A, to: C, erlangs: 9}}]
policies: [{{oracle: peak, over: virtual-paths}}]\nrun: {{calls: 50000}}
sweep: {{topology.virtual_paths.AC.capacity: {{from: 8 circuits, to: 12 circuits, step: 4 circuits}}}}"
    );
    let desk = Desk::with(&[("e.yaml", &yaml), ("line.yaml", LINE)]);
    desk.ok("run e.yaml --out first");
    for circuits in [8, 12] {
        let filter = format!("topology.virtual_paths.AC.capacity={} class=all", circuits * 64_000);
        desk.path("first").row("blocking", &filter).assert_holds("blocking", erlang_b(9.0, circuits));
    }
    desk.ok("run e.yaml --out pinned --set 'topology.virtual_paths.AC.capacity=10 circuits'");
    std::fs::remove_file(desk.path("line.yaml")).unwrap();
    desk.ok("run first/run.json --out again");
    desk.assert_same_files("first", "again");
    desk.ok("run pinned/run.json --out again");
    desk.path("again").row("blocking", "class=all").assert_holds("blocking", erlang_b(9.0, 10));
}

#[test]
fn shards_and_threads_leave_no_trace_in_a_sweep() {
    let yaml = swept("{topology.override.capacity: [8 circuits, 9 circuits, 10 circuits], run.replications: [1, 2]}");
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    desk.ok("run e.yaml --threads 1 --out one");
    desk.ok("run e.yaml --threads 5 --out five");
    (1..=4).for_each(|shard| _ = desk.ok(&format!("run e.yaml --shard {shard}/4 --out parts")));
    desk.ok("merge parts --out merged");
    desk.assert_same_files("one", "five");
    desk.assert_same_files("one", "merged");
    // A header, a trailer, and a fair share of the nine runs.
    assert!(
        desk.files("parts")
            .values()
            .all(|journal| (4..=5).contains(&journal.iter().filter(|&&byte| byte == b'\n').count()))
    );
}

#[test]
fn every_study_can_be_swept() {
    let link = format!(
        "link: {{capacity: 150 Mb/s}}\nclasses: {{x: {{source: {VIDEO}, guarantee: 1e-6}}}}\noracles: [cdf2]\nsweep: {{link.buffer: [30 cells, 306 cells]}}"
    );
    let regions = run(&format!("study: region\n{link}"), &[]);
    assert!(
        regions.row("region", "case=1").number("calls_x") < regions.row("region", "link.buffer=306").number("calls_x")
    );
    let losses = run(&format!("study: loss\nmixes: [{{x: 50}}]\n{link}"), &[]);
    assert!(losses.row("loss", "case=1").number("loss") > losses.row("loss", "case=2").number("loss"));
    let loads = run(&swept("{target: [1%, 10%]}"), &["study=dimension", "loads=null"]);
    assert_near(erlang_b(loads.row("dimension", "case=2").number("load"), 10), 0.1, 1e-4);
}

#[test]
fn faults_in_any_case_are_found_before_the_run() {
    for (sweep, cause) in [
        ("{classes.vioce.holding: [1 s]}", "`voice`"),
        ("{topology.overide.buffer: [1 cells]}", "`override`"),
        ("{policies.paek.paths: [1]}", "`peak`"),
        ("{run.calls: [1e11, 0]}", "in case 2 (calls 0)"),
        ("{run.seed: {from: 1, to: 200, step: 1}, loads: {from: 1, to: 200, step: 1}}", "cases in a sweep"),
        ("{run.replications: [100000], loads: {from: 1, to: 30, step: 1}}", "runs over all cases"),
        ("{run.calls: [1e11]}\nplots: {figures: [{name: f, table: blocking, x: load, y: blokcing}]}", "`blocking`"),
        ("{run.calls: [1e11]}\nplots: {figures: [{name: ../f, table: blocking, x: load, y: blocking}]}", "letters"),
    ] {
        assert_says(&experiment(&swept(sweep), &[]).run().unwrap_err().to_string(), &[cause]);
    }
    let idle = run(&swept("{topology.override.buffer: [500 cells, 900 cells], loads: [8, 9]}"), &["run.calls=1000"]);
    assert_says(&idle.warnings().collect::<String>(), &["sweep of `topology.override.buffer` changes nothing"]);
}

#[test]
fn calls_count_by_their_rate_or_worth_and_the_findings_say_who_wins_by_each() {
    let yaml = "topology: {links: [{from: A, to: B, capacity: 20 circuits, direction: one-way}]}
classes:
  narrow: {source: {model: cbr, peak: 1 circuits}, holding: 100 s}
  wide: {source: {model: cbr, peak: 4 circuits}, holding: 100 s, worth: 20}
traffic: [{from: A, to: B, class: narrow, erlangs: 12}, {from: A, to: B, class: wide, erlangs: 2}]
policies: [{oracle: peak}, {name: priced, oracle: peak, routing: shadow-price}]
run: {calls: 50000}";
    let results = run(yaml, &[]);
    let [narrow, wide] =
        ["narrow", "wide"].map(|class| results.row("theory", &format!("policy=peak class={class}")).number("blocking"));
    let row = results.row("blocking", "policy=peak class=all");
    for (column, weight) in [("bandwidth_blocking", 4.0), ("worth_lost", 20.0)] {
        let (truth, width) = (
            (12.0 * narrow + 2.0 * weight * wide) / (12.0 + 2.0 * weight),
            row.number(&format!("{column}_ci_high")) - row.number(&format!("{column}_ci_low")),
        );
        assert!((row.number(column) - truth).abs() < width && width < 0.1 * truth, "{row:?}");
    }
    assert_says(&results.to_string(), &["peak blocks least", "priced loses less of the worth offered than peak"]);
}

#[test]
fn refusals_are_charged_to_the_narrow_link_by_every_engine() {
    let yaml = format!(
        "topology: {{defaults: {{direction: one-way, buffer: 306 cells}}, links: [{{from: A, to: B, capacity: 300 Mb/s}}, {{from: B, to: C, capacity: 100 Mb/s}}]}}
classes: {{x: {{source: {VIDEO}, guarantee: 1e-6, holding: 100 s}}}}
traffic: [{{from: A, to: C, erlangs: 20}}, {{from: A, to: B, erlangs: 1}}]
policies: [{{oracle: peak}}, {{oracle: p7}}, {{name: lightest, oracle: peak, routing: least-loaded}}]\nrun: {{calls: 20000}}"
    );
    for settings in [&[][..], &["classes.x.holding={distribution: deterministic, mean: 100 s}"]] {
        let results = run(&yaml, settings);
        for policy in ["peak", "p7", "lightest"] {
            let row = |table, filter| results.row(table, &format!("policy={policy} {filter}"));
            let (far, near) = (row("demands", "to=C"), row("demands", "to=B"));
            assert_eq!(row("links", "link=B-C").number("refused_share"), far.number("blocking"));
            assert!(row("links", "link=A-B").number("refused_share") < 1e-3);
            let [far, near] = [far, near].map(|row| row.number("offered") - row.number("blocked"));
            assert_near(row("blocking", "class=all").number("mean_hops"), (2.0 * far + near) / (far + near), 1e-12);
        }
        assert_says(&results.to_string(), &["the bottleneck is B-C"]);
    }
}

#[test]
fn plot_draws_what_run_would_have_and_touches_nothing_else() {
    let figure = "plots: {figures: [{name: own, table: blocking, x: topology.override.capacity, y: blocking, where: {class: all, load: 9}, x_label: <Rate> (kb/s)}]}";
    let yaml = swept(&format!("{{topology.override.capacity: [8 circuits, 12 circuits]}}\n{figure}"));
    let (desk, paper) = (
        Desk::with(&[("e.yaml", &yaml)]),
        "--set plots.style=paper --set plots.grey=true --set plots.formats=[svg,pdf]",
    );
    desk.ok(&format!("run e.yaml --out direct {paper}"));
    desk.ok("run e.yaml --out later");
    std::fs::write(desk.path("later/own.pdf"), "mine").unwrap();
    assert_says(&desk.expect(2, &format!("plot later {paper}")).1, &["own.pdf is no result"]);
    std::fs::remove_file(desk.path("later/own.pdf")).unwrap();
    desk.ok(&format!("plot later {paper}"));
    let (direct, later) = (desk.files("direct"), desk.files("later"));
    for name in direct.keys().filter(|name| !["run.json", "report.html"].contains(&name.as_str())) {
        assert!(direct[name] == later[name], "{name} differs");
    }
    let svg = desk.read("later/own.svg");
    assert_says(&svg, &["width=\"8.5cm\"", "&lt;Rate&gt; (kb/s)", "at 768"]);
    assert!(!svg.contains("#0072b2") && !svg.contains("Whiskers"));
    assert_says(&String::from_utf8_lossy(&later["own.pdf"]), &["/FontFile2", "/ToUnicode", "/MediaBox [0 0 240.9"]);
    assert_says(&desk.expect(2, "plot later --set run.calls=5").1, &["needs a new run"]);
    assert_says(&desk.expect(2, "plot later --set plots.figures.0.x_range=[8,12]").1, &["no point lies within"]);
}
