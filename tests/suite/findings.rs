//! What a run concludes, at the edges of what it can know.

use cacsim::Results;

use crate::support::*;

fn one_link(link: &str, class: &str, rest: &str) -> String {
    format!(
        "topology: {{links: [{{from: A, to: B, {link}, direction: one-way}}]}}\nclasses: {{x: {{{class}, holding: 100 s}}}}\n{rest}\n"
    )
}

fn said(results: &Results) -> String {
    results.findings().chain(results.warnings()).collect::<Vec<_>>().join("\n")
}

fn video(guarantee: &str) -> String {
    format!("source: {VIDEO}, guarantee: {guarantee}")
}

const OC3: &str = "capacity: 150 Mb/s, buffer: 306 cells";

#[test]
fn nothing_is_kept_where_no_call_was_seen() {
    let yaml = one_link(
        "capacity: 5 Mb/s, buffer: 100 cells",
        &video("1e-6"),
        "loads: [3]\npolicies: [{oracle: peak}]\naudit: true\nrun: {calls: 1000}",
    );
    let results = run(&yaml, &[]);
    assert_eq!(results.row("findings", "kind=guarantee").text("status"), "open");
    assert_says(&said(&results), &["not established", "saw no such call"]);
}

#[test]
fn a_comparison_says_what_was_not_checked_and_a_tie_has_no_winner() {
    let yaml =
        one_link(OC3, &video("1e-9"), "loads: [40]\npolicies: [{oracle: cdf2}, {oracle: p7}]\nrun: {calls: 5000}");
    let results = run(&yaml, &[]);
    assert_eq!(results.row("findings", "kind=audit").text("status"), "open");
    assert_eq!(results.row("findings", "kind=ranking status=shown").text("subject"), "cdf2");
    let tied = run(&yaml, &["policies=[{oracle: p7}, {oracle: cdf2}, {name: twin, oracle: cdf2}]"]);
    assert_says(tied.row("findings", "kind=ranking status=open").text("text"), &["cdf2 and twin both", "less than p7"]);
    assert_eq!(run(&yaml, &["run.replications=1"]).row("findings", "kind=ranking").text("status"), "open");
}

/// The large frame sends 5,000 cells in 40 ms, of which 150 are sent on and 4,700 wait.
#[test]
fn one_rare_frame_breaks_a_guarantee_and_fluid_refuses_the_call() {
    let class = "source: {model: trace, file: t.txt, unit: cells, interval: 40 ms}, guarantee: 1e-5";
    let yaml = one_link(
        "capacity: 3750 cells/s, buffer: 4700 cells",
        class,
        "loads: [1]\npolicies: [{oracle: mean}, {oracle: fluid}]\naudit: true\nrun: {calls: 500}",
    );
    let results = experiment(&yaml, &[]).with_file("t.txt", &("100\n".repeat(9999) + "5000\n")).run().unwrap();
    let audit = results.row("audit", "policy=mean class=x");
    assert_near(audit.number("class_loss"), 150.0 / 1_004_900.0, 1e-6);
    assert_eq!((audit.text("class_verdict"), audit.number("class_violated_share")), ("broken", 1.0));
    assert_eq!(results.row("blocking", "policy=fluid class=x").number("blocking"), 1.0);
}

#[test]
fn where_a_loss_can_only_be_bounded_no_value_is_given_and_nothing_is_kept() {
    let class = "source: {model: trace, file: t.txt, unit: cells, interval: 40 ms}, guarantee: 1e-4";
    let yaml = one_link(
        "capacity: 1000 cells/s, buffer: 20 cells",
        class,
        "loads: [4]\npolicies: [{oracle: peak}]\naudit: true\nrun: {calls: 500}",
    );
    let poisson = "classes.y={source: {model: poisson, mean: 480 cells/s}, guarantee: 0.5, holding: 100 s}";
    let results = experiment(&yaml, &[poisson]).with_file("t.txt", "20\n19\n12\n").run().unwrap();
    let audit = results.row("audit", "class=x");
    assert_eq!(
        [audit.text("class_verdict"), audit.text("class_worst_loss"), audit.text("class_loss")],
        ["unknown", "", ""]
    );
    assert!(audit.number("class_worst_high") > 1e-4 && audit.number("class_unknown_share") > 0.1);
    assert_eq!(results.row("findings", "kind=guarantee class=x").text("status"), "open");
}

/// Ten calls that keep their contract queue at most 895 cells, and eleven overload the link.
#[test]
fn calls_that_keep_their_contract_lose_nothing_where_their_worst_case_fits() {
    let class = "source: {model: vbr, pcr: 10000 cells/s, scr: 1000 cells/s, mbs: 100 cells}, guarantee: 1e-6";
    let yaml = one_link(
        "capacity: 10500 cells/s, buffer: 1000 cells",
        class,
        "loads: [8]\npolicies: [{oracle: fluid}]\naudit: true\nrun: {calls: 20000}",
    );
    assert_says(&said(&run(&yaml, &[])), &["37%", "`conforming: true`"]);
    let results = run(&yaml, &["classes.x.source.conforming=true"]);
    results.row("blocking", "class=x").assert_holds("blocking", erlang_b(8.0, 10));
    assert_eq!((results.row("audit", "class=x").number("worst_loss"), results.warnings().count()), (0.0, 0));
}

#[test]
fn listed_calls_give_the_same_wherever_their_clock_starts_and_no_moment_escapes_the_audit() {
    let from = |start: u64, settings: &[&str]| {
        let call = |(time, holding)| format!("{{time: {} s, from: A, to: B, holding: {holding} s}}", start + time);
        let calls = [(0, 90_000.0), (40_000, 0.25), (100_000, 5.0)].map(call).join(", ");
        let rest = format!("policies: [{{oracle: mean}}]\naudit: true\ncalls: [{calls}]");
        run(&one_link("capacity: 10 Mb/s, buffer: 100 cells", &video("1e-6"), &rest), settings)
    };
    let early = from(0, &[]);
    assert_says(&said(&early), &["mean broke the guarantee of x", "too briefly"]);
    // A saved run may give the duration as the end on the calls' own clock.
    for late in [from(1_700_000_000, &[]), from(1_700_000_000, &["run.duration=1700101000 s"])] {
        ["links", "audit", "timeline", "findings"]
            .iter()
            .for_each(|table| assert_eq!(late.csv(table), early.csv(table)));
    }
}

#[test]
fn fluid_says_what_it_leaves_out_and_where_it_fell_short() {
    let study = |source: &str, link: &str, calls: u32, oracle: &str| {
        said(&run(
            &format!(
                "study: loss\nlink: {{{link}}}\nclasses: {{x: {{source: {source}}}}}\nmixes: [{{x: {calls}}}]\noracles: [{oracle}]"
            ),
            &[],
        ))
    };
    assert_says(
        &study("{model: poisson, mean: 1 Mb/s}", "capacity: 10 Mb/s, buffer: 50 cells", 10, "fluid"),
        &["`fluid`", "`poisson`"],
    );
    let talker = "{model: on-off, peak: 150 cells/s, burst: 400 ms, silence: 600 ms}";
    assert_says(
        &study(talker, "capacity: 600000 cells/s, buffer: 300000 cells", 9990, "fluid"),
        &["`precision`", "not reached", "± "],
    );
}

#[test]
fn at_light_load_fluid_gives_its_estimate_and_no_bound() {
    let yaml =
        one_link(OC3, &video("1e-4"), "loads: [20]\npolicies: [{oracle: fluid}]\naudit: true\nrun: {calls: 20000}");
    let audit = run(&yaml, &[]).row("audit", "class=x");
    assert_near(audit.number("estimated_loss"), audit.number("true_loss"), 0.05);
}

#[test]
fn each_of_many_candidates_counts_once() {
    let links: String = (1..=70).map(|link| format!("{{name: l{link}, from: A, to: B}}, ")).collect();
    let topology = format!("topology={{defaults: {{capacity: 1 circuit, direction: one-way}}, links: [{links}]}}");
    let results = run(
        &trunk_group(1, "65"),
        &[&topology, "policies=[{oracle: peak, paths: 70, routing: least-loaded}]", "run.calls=20000"],
    );
    assert_near(
        results.row("links", "link=l64").number("refused_share"),
        erlang_b(65.0, 64) / erlang_b(65.0, 63),
        0.015,
    );
}

#[test]
fn a_refusal_by_price_is_charged_to_the_dearest_hop_and_explained() {
    let yaml = "topology: {defaults: {direction: one-way}, links: [{from: A, to: B, capacity: 300 circuits}, {from: B, to: C, capacity: 30 circuits}]}
classes:
  narrow: {source: {model: cbr, peak: 1 circuit}, holding: 100 s}
  wide: {source: {model: cbr, peak: 6 circuits}, holding: 100 s, worth: 40}
traffic: [{from: A, to: C, class: narrow, erlangs: 16}, {from: A, to: C, class: wide, erlangs: 2}]
policies: [{oracle: peak, routing: shadow-price}]
run: {calls: 20000, warmup: 20000}";
    let results = run(yaml, &[]);
    assert_eq!(
        results.row("links", "link=B-C").number("refused_share"),
        results.row("blocking", "class=all").number("blocking")
    );
    let told = Desk::with(&[("e.yaml", yaml)]).ok("explain e.yaml --class narrow");
    assert_says(&told, &["Price", "too dear", "Refused by price", "the call is worth 1"]);
}

#[test]
fn a_link_that_failed_is_named_as_down_and_a_sweep_keeps_its_dropped_calls() {
    let yaml = format!(
        "topology: {{defaults: {{direction: one-way}}, links: [{{from: A, to: B, capacity: 90 circuits}}, {{from: B, to: C, capacity: 12 circuits}}]}}
classes: {{x: {CIRCUIT}}}
traffic: [{{from: A, to: B, erlangs: 30}}, {{from: B, to: C, erlangs: 10}}]
failures: [{{link: A-B, at: 1000 s, lasts: 3000 s}}]
policies: [{{oracle: peak}}]"
    );
    assert_says(&said(&run(&yaml, &[])), &["that were down: A-B", "the bottleneck is B-C"]);
    assert_says(&said(&run(&yaml, &["sweep={run.seed: [1, 2, 3]}"])), &["In every case", "were dropped"]);
}

#[test]
fn a_sweep_prints_every_breach_and_each_region_has_its_own_size() {
    let yaml = format!(
        "study: region\nlink: {{{OC3}}}\nclasses: {{x: {{{}}}}}\noracles: [cdf2, p7]\naudit: true",
        video("1e-9")
    );
    let swept = run(&yaml, &["sweep={link.buffer: {from: 100 cells, to: 490 cells, step: 10 cells}}"]);
    assert!(swept.rows("findings", "status=refuted subject=cdf2").len() > 20);
    assert_says(&said(&swept), &["cdf2 admits mixes in which a call's own loss exceeds", "For example, in case"]);
    let two = run(&yaml, &["oracles=[p7]", "hops=[1, 4]"]);
    for region in two.rows("region", "") {
        assert_says(&said(&two), &[&format!(" {} calls with hops {}", region.text("calls_x"), region.text("hops"))]);
    }
}

#[test]
fn a_plan_is_met_only_if_its_interval_is() {
    let plan = |calls: &str| {
        run(&trunk_group(14, "10"), &["study=dimension", "find=links", "target=5.8%", calls])
            .row("findings", "kind=target")
    };
    for finding in ["run.calls=200", "run.calls=2000", "run.calls=30000"].map(plan) {
        assert_eq!(finding.text("status") == "shown", finding.number("ci_high") <= 0.058, "{finding:?}");
        assert_eq!(finding.text("text").contains("not established"), finding.text("status") == "open");
    }
}

#[test]
fn answers_are_in_the_unit_that_was_given() {
    let answer = |capacity: &str| {
        said(&run(
            &trunk_group(1, "0.01"),
            &["study=dimension", "find=capacity", "target=5%", &format!("topology.links.0.capacity={capacity}")],
        ))
    };
    assert_says(&answer("20 circuits"), &["needs 1 circuit ("]);
    assert_says(&answer("1.28 Mb/s"), &["needs 0.064 Mb/s ("]);
}

#[test]
fn a_run_spares_what_it_read_and_what_was_changed() {
    let desk = Desk::with(&[("e.yaml", &trunk_group(10, "10"))]);
    let plan = "run e.yaml --out out --set study=dimension --set find=links --set target=1% --set run.calls=2000";
    let check = "run e.yaml --out out --set topology=out/planned.yaml --set run.calls=2000";
    desk.ok(plan);
    let planned = desk.read("out/planned.yaml");
    desk.ok(check);
    assert_eq!(desk.read("out/planned.yaml"), planned);
    assert_says(
        &desk.expect(2, &format!("{plan} --set topology=out/planned.yaml")).1,
        &["planned.yaml is read by this run"],
    );
    desk.ok(plan);

    std::fs::write(desk.path("out/plan.csv"), "mine").unwrap();
    assert_says(&desk.expect(2, plan).1, &["plan.csv was changed"]);
    desk.ok("plot out");
    desk.ok("run e.yaml --out out --set run.calls=2000");
    assert_eq!(desk.read("out/plan.csv"), "mine");
    assert!(!desk.path("out/planned.yaml").exists());

    desk.ok("run out/run.json --out out");
    assert_says(&desk.expect(2, "run out/run.json --out out --set loads=9").1, &["run.json is read by this run"]);
    std::fs::write(desk.path("out/run.json"), desk.read("out/run.json").replace("2000", "3000")).unwrap();
    assert_says(&desk.expect(2, "run e.yaml --out out").1, &["run.json was changed"]);
}

#[test]
fn every_panel_gets_a_page_and_every_table_can_go_to_latex() {
    let classes: String = (1..=14).map(|class| format!("c{class}: {CIRCUIT}, ")).collect();
    let desk = Desk::with(&[(
        "e.yaml",
        &trunk_group(10, "8, 10").replace("{oracle: peak}", "{name: 'a_1 & 5%', oracle: peak}"),
    )]);
    desk.ok(&format!(
        "run e.yaml --out out --set 'classes={{{classes}}}' --set run.calls=1000 --set plots.formats=[svg]"
    ));
    assert_says(&desk.read("out/classes-page2.svg"), &["page 2 of 2", "c14"]);
    desk.ok("plot out --set plots.formats=[tex,png] --set plots.style=paper");
    assert_says(&desk.read("out/blocking.tex"), &["\\toprule", r"a\_1 \& 5\%", r"$\pm$"]);
    assert!(desk.files("out")["blocking.png"].windows(4).any(|chunk| chunk == b"pHYs"));
    assert_says(
        &desk.expect(2, "plot out --set 'plots.figures=[{name: f, table: audit, x: load, y: calls}]'").1,
        &["links", "demands"],
    );
}

#[test]
fn a_simulation_of_cells_meets_many_phases_or_says_that_it_did_not() {
    // Two bursts of 100 cells in a second, each at the link's rate, lose 1.28 of their 200 cells on average.
    let yaml = "study: cells\nlink: {capacity: 5000 cells/s, buffer: 20 cells}\nmixes: [{x: 2}]
classes: {x: {source: {model: vbr, pcr: 5000 cells/s, scr: 100 cells/s, mbs: 100 cells, conforming: true}}}";
    run(yaml, &[]).row("cells", "class=all").assert_holds("loss", 0.0064);
    let short = run(yaml, &["run.cells=1000"]);
    assert!(short.row("cells", "class=all").number("ci_high") > 0.0064);
    assert_says(&said(&short), &["hangs on the phases"]);
}

#[test]
fn a_capacity_that_an_oracle_chose_gets_a_verdict() {
    let yaml = format!(
        "study: cells\nlink: {{buffer: 100 cells}}\nmixes: [{{x: 20}}]\nclasses: {{x: {{source: {VOICE}}}}}\nsized_by: mean\ntarget: 1e-6\nrun: {{cells: 50000}}"
    );
    assert_eq!(run(&yaml, &[]).row("findings", "kind=sizing").text("status"), "refuted");
}

#[test]
fn peak_rates_on_a_tiny_buffer_are_not_said_to_be_safe() {
    let yaml = one_link(
        "capacity: 10000 cells/s, buffer: 4 cells",
        "source: {model: cbr, peak: 1000 cells/s}",
        "loads: [8]\npolicies: [{oracle: peak}, {oracle: mean}]\nrun: {calls: 2000}",
    );
    for audit in ["audit=false", "audit=true"] {
        let results = run(&yaml, &[audit]);
        assert!(
            ["audit", "guarantee"]
                .iter()
                .all(|kind| results.rows("findings", &format!("kind={kind} status=shown")).is_empty())
        );
        assert_says(&said(&results), &["can overflow"]);
    }
}

#[test]
fn recordings_in_slight_overload_lose_just_their_excess() {
    let yaml = "study: loss\nlink: {capacity: 740 cells/s, buffer: 12000 cells}\nmixes: [{x: 2}]\noracles: [fluid]
classes: {x: {source: {model: trace, file: spike.txt, unit: cells, interval: 40 ms}}}";
    let results = experiment(yaml, &[]).with_file("spike.txt", &("10\n".repeat(999) + "5000")).run().unwrap();
    assert_near(results.row("loss", "").number("loss"), 1.0 - 740.0 / 749.5, 1e-9);
    // Here it is nearly so, and only walks can show it.
    let tight = experiment(
        yaml,
        &[
            "link={capacity: 1120 cells/s, buffer: 14000 cells}",
            "mixes.0.x=3",
            "oracles=[{name: fluid, precision: 20%}]",
        ],
    );
    let results = tight.with_file("spike.txt", &("10\n".repeat(999) + "5000")).run().unwrap();
    assert_near(results.row("loss", "").number("loss"), 1.0 - 1120.0 / 1124.25, 0.3);
}

#[test]
fn a_trend_names_a_dip_between_its_ends() {
    let yaml = format!(
        "topology: {{defaults: {{capacity: 30 circuits}}, links: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: A, to: C}}]}}
classes: {{x: {CIRCUIT}}}\nloads: [150]\npolicies: [{{oracle: peak}}]\nrun: {{calls: 100000}}\nsweep: {{policies.0.reservation: [0, 2, 30]}}"
    );
    assert_says(&said(&run(&yaml, &[])), &["reservation of policy 0", "In between it falls to", "at 2."]);
}

#[test]
fn check_leaves_a_drawing_that_was_changed() {
    let desk = Desk::with(&[("t.csv", "from,to\nA,B")]);
    (0..2).for_each(|_| _ = desk.ok("check t.csv --out k"));
    std::fs::write(desk.path("k/network.svg"), "mine").unwrap();
    assert_says(&desk.expect(2, "check t.csv --out k").1, &["network.svg", "left alone"]);
    assert_eq!(desk.read("k/network.svg"), "mine");
}

#[test]
fn a_bottleneck_whose_name_is_a_code_is_told_by_its_ends() {
    for (direction, name) in [("duplex", "B → C (L2)"), ("shared", "B-C")] {
        let yaml = format!(
            "topology:
  defaults: {{direction: {direction}}}
  links: [{{name: L1, from: A, to: B, capacity: 90 circuits}}, {{name: L2, from: B, to: C, capacity: 5 circuits}}]
classes: {{x: {CIRCUIT}}}
traffic: [{{from: A, to: C, erlangs: 10}}]
policies: [{{oracle: peak}}]"
        );
        assert_says(&said(&run(&yaml, &[])), &[&format!("the bottleneck is {name}.")]);
    }
}
