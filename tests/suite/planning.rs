//! Plans of links, layouts of VPs, and VPs that are resized.

use crate::support::*;

/// Three links from a hub, of ten circuits each, with their own calls.
fn star(more: &str) -> String {
    format!(
        "study: dimension
topology: {{defaults: {{capacity: 10 circuits}}, links: [{{from: H, to: A}}, {{from: H, to: B}}, {{from: H, to: C}}]}}
classes: {{x: {CIRCUIT}}}
traffic: [{{from: H, to: A, erlangs: 20}}, {{from: H, to: B, erlangs: 9}}, {{from: H, to: C, erlangs: 2}}]
policies: [{{oracle: peak, paths: 1}}]\nrun: {{calls: 100000}}\n{more}"
    )
}

fn circuits(results: &cacsim::Results) -> Vec<u32> {
    results.rows("plan", "").iter().map(|row| (row.number("after_bps") / 64e3) as u32).collect()
}

#[test]
fn each_link_gets_what_erlangs_formula_asks_for() {
    let needs = [20.0, 9.0, 2.0].map(|load| (1..).find(|&circuits| erlang_b(load, circuits) <= 0.023).unwrap());
    let plan = |settings: &[&str]| circuits(&run(&star("find: links\ntarget: 2.3%\neach_pair: true"), settings));
    assert_eq!(plan(&[]), [needs[0], needs[1], 10]);
    assert_eq!(plan(&["shrink=true"]), needs);
    // 18 and 5 more are needed.
    assert_eq!(plan(&["modules=[4 circuits, 15 circuits]"]), [29, 18, 10]);
}

#[test]
fn a_plan_for_all_calls_is_as_cheap_as_any() {
    let results = run(&star("find: links\ntarget: 2%"), &[]);
    let blocking = |a, b| (20.0 * erlang_b(20.0, a) + 9.0 * erlang_b(9.0, b) + 2.0 * erlang_b(2.0, 10)) / 31.0;
    let least = (10..40)
        .flat_map(|a| (10..40).map(move |b| (a, b)))
        .filter(|&(a, b)| blocking(a, b) <= 0.02)
        .map(|(a, b)| a + b)
        .min()
        .unwrap();
    let (planned, row) = (circuits(&results), results.row("dimension", ""));
    assert!((least..=least + 1).contains(&(planned[0] + planned[1])), "{planned:?} for {least}");
    assert_eq!(row.number("added_bps"), 64e3 * f64::from(planned[0] + planned[1] - 20));
    row.assert_holds("blocking", blocking(planned[0], planned[1]));
}

#[test]
fn a_plan_for_bursty_calls_with_alternates_keeps_its_promise_on_other_calls() {
    let yaml = format!(
        "topology: {ROOT}/topologies/ring.yaml
classes:
  video: {{source: {VIDEO}, guarantee: 1e-7, holding: 100 s, share: 0.5}}
  voice: {{source: {VOICE}, guarantee: 1e-4, holding: 100 s, share: 0.5}}
loads: [900]\npolicies: [{{oracle: cdf2, reservation: 1}}]\nrun: {{calls: 30000}}"
    );
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    desk.ok("run e.yaml --out plan --set study=dimension --set find=links --set target=2% --set each_class=true");
    desk.ok("run e.yaml --out again --seed 9 --set topology=plan/planned.yaml");
    let video = desk.path("again").row("blocking", "class=video");
    assert!(video.number("ci_low") < 0.02 && video.number("blocking") > 0.01, "{video:?}");
    let (promised, seen) =
        (desk.path("plan").row("dimension", "").number("blocking"), desk.path("again").row("blocking", "class=all"));
    assert_near(seen.number("blocking"), promised, 0.2);
}

/// Four nodes, and calls that the guide takes badly: a wide class beside a narrow one.
fn ring(virtual_paths: &str, wide: &str, more: &str) -> String {
    format!(
        "study: dimension
topology:
  defaults: {{capacity: 30 Mb/s, buffer: 300 cells}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: C, to: D}}, {{from: D, to: A}}]
  virtual_paths: [{virtual_paths}]
classes: {{u: {{{wide}, holding: 60 s}}, v: {{source: {{model: cbr, peak: 1 Mb/s}}, holding: 60 s}}}}
traffic: uniform\n{more}"
    )
}

const DIAGONALS: &str = "{route: [A, B, C], capacity: 8 Mb/s}, {route: [B, C, D], capacity: 8 Mb/s}";
const WIDE: &str = "source: {model: cbr, peak: 6 Mb/s}";

#[test]
fn a_plan_is_found_even_where_the_guide_is_far_off() {
    let bursty = "source: {model: on-off, peak: 4 Mb/s, burst: 13 ms, silence: 117 ms}, guarantee: 1e-6";
    let more = "find: links\ntarget: 1%\nloads: [100]\npolicies: [{oracle: p7}]\nrun: {calls: 20000, replications: 4}";
    let row = run(&ring("", bursty, more), &[]).row("dimension", "");
    assert!((0.002..=0.01).contains(&row.number("blocking")), "{row:?}");
}

#[test]
fn a_division_is_never_shown_to_be_worse_than_the_given_one() {
    let more = "find: virtual-paths\nloads: [40]\npolicies: [{oracle: peak}]\nrun: {calls: 200000, replications: 4}";
    let change = run(&ring(DIAGONALS, WIDE, more), &[]).row("dimension", "division=change class=all");
    assert!(change.number("ci_low") <= 0.0, "{change:?}");
}

#[test]
fn a_plan_of_links_refuses_what_it_would_get_wrong() {
    let desk = Desk::with(&[(
        "e.yaml",
        &ring(DIAGONALS, WIDE, "find: links\ntarget: 1%\nloads: [40]\npolicies: [{oracle: peak}]"),
    )]);
    assert_says(&desk.expect(2, "check e.yaml --set policies.0.resize=1Mb/s").1, &["`resize`", "find: links"]);
    assert_says(&desk.expect(2, "check e.yaml --set policies.0.over=links --set shrink=true").1, &["unused VPs"]);
}

#[test]
fn an_unreachable_target_gets_its_reason_and_no_number() {
    for (more, cause) in [
        ("find: links\ntarget: 1%\nfailures: [{mtbf: 10000 s, mttr: 1000 s}]", "failures"),
        ("find: layout\nmax_vps: 2", "`max_vps` is 2"),
    ] {
        let row = run(&star(more), &[]).row("dimension", "");
        assert!(row.text("blocking").is_empty() && row.text("note").contains(cause), "{row:?}");
    }
}

#[test]
fn a_layout_takes_a_detour_where_that_pays_and_runs_as_promised() {
    let yaml = format!(
        "topology: {{defaults: {{capacity: 30 circuits}}, links: [{{from: A, to: B, capacity: 5 circuits}}, {{from: A, to: C}}, {{from: C, to: B}}]}}
classes: {{x: {CIRCUIT}}}\ntraffic: [{{from: A, to: B, erlangs: 15}}, {{from: A, to: C, erlangs: 6}}]
policies: [{{oracle: peak, over: virtual-paths, paths: 1}}]\nrun: {{calls: 50000}}"
    );
    let desk = Desk::with(&[("e.yaml", &yaml)]);
    desk.ok("run e.yaml --out plan --set study=dimension --set find=layout");
    // The other way for A-C is through the thin link.
    let best =
        (1..30).map(|far| 15.0 * erlang_b(15.0, far) + 6.0 * erlang_b(6.0, 30 - far)).fold(f64::INFINITY, f64::min)
            / 21.0;
    desk.path("plan").row("dimension", "division=designed class=all").assert_holds("blocking", best);
    desk.ok("run e.yaml --out again --seed 9 --set topology=plan/planned.yaml");
    desk.path("again").row("blocking", "class=all").assert_holds("blocking", best);
}

#[test]
fn fewer_and_fatter_virtual_paths_block_less_and_switch_more() {
    let results = cacsim::Experiment::from_file(format!("{ROOT}/experiments/vp-layouts.yaml"))
        .unwrap()
        .set("run.calls=10000")
        .unwrap()
        .run()
        .unwrap();
    let [mesh, joined] =
        [1, 2].map(|hops| results.row("dimension", &format!("vp_hops={hops} division=designed class=all")));
    assert_eq!([mesh.number("vps"), mesh.number("mean_hops")], [91.0, 1.0]);
    assert!(
        joined.number("vps") < 60.0
            && joined.number("mean_hops") <= 2.0
            && joined.number("ci_high") < 0.9 * mesh.number("ci_low"),
        "{joined:?}"
    );
}

fn trunk(class: &str, unit: &str, policy: &str) -> String {
    format!(
        "topology:
  defaults: {{capacity: 30 {unit}, buffer: 306 cells}}
  links: [{{from: A, to: B}}, {{from: B, to: C}}, {{from: B, to: D}}]
  virtual_paths: [{{name: AC, route: [A, B, C], capacity: 4 {unit}}}, {{name: AD, route: [A, B, D], capacity: 4 {unit}}}]
classes: {{x: {class}}}\ntraffic: [{{from: A, to: C, erlangs: 14}}, {{from: A, to: D, erlangs: 10}}]
policies: [{{{policy}, resize: 3 {unit}}}]\nrun: {{calls: 30000}}"
    )
}

#[test]
fn resized_virtual_paths_follow_the_product_form_in_both_engines() {
    let held = |calls: u32| 4 + calls.saturating_sub(4).div_ceil(3) * 3;
    let weight = |calls: u32, load: f64| (1..=calls).map(|n| load / f64::from(n)).product::<f64>();
    let states = || (0..30).flat_map(|a| (0..30).map(move |b| (a, b))).filter(|&(a, b)| held(a) + held(b) <= 30);
    let chance = |holds: &dyn Fn(u32, u32) -> bool| {
        let sum = |holds: &dyn Fn(u32, u32) -> bool| {
            states().filter(|&(a, b)| holds(a, b)).map(|(a, b)| weight(a, 14.0) * weight(b, 10.0)).sum::<f64>()
        };
        sum(holds) / sum(&|_, _| true)
    };
    let grows = |own: u32, other: u32| held(own + 1) > held(own) && held(own + 1) + held(other) <= 30;
    // Every step taken is given back.
    let resizes = 2.0 * (14.0 * chance(&|a, b| grows(a, b)) + 10.0 * chance(&|a, b| grows(b, a))) / 24.0;
    for settings in [&[][..], &["classes.x.holding={distribution: deterministic, mean: 100 s}"]] {
        let results = run(&trunk(CIRCUIT, "circuits", "oracle: peak, over: virtual-paths, paths: 1"), settings);
        results.row("demands", "to=C").assert_holds("blocking", chance(&|a, b| held(a + 1) + held(b) > 30));
        assert_near(results.row("blocking", "class=all").number("resizes_per_call"), resizes, 0.02);
    }
}

#[test]
fn resizing_keeps_the_guarantees_of_calls_on_the_links_beneath_even_under_failures() {
    let yaml = trunk(&format!("{{source: {VOICE}, guarantee: 1e-5, holding: 100 s}}"), "Mb/s", "oracle: fluid");
    let traffic = "traffic=[{from: A, to: C, erlangs: 8}, {from: A, to: B, erlangs: 8}, {from: C, to: D, erlangs: 6}]";
    let results = run(&yaml, &[traffic, "audit=true", "failures=[{mtbf: 5000 s, mttr: 200 s}]", "run.calls=5000"]);
    let (audit, row) = (results.row("audit", "class=x"), results.row("blocking", "class=all"));
    assert!(
        audit.text("verdict") == "kept" && audit.number("worst_loss") > 1e-6 && row.number("resizes_per_call") > 0.05,
        "{audit:?} {row:?}"
    );
    assert_says(&experiment(&yaml, &["policies.0.oracle=minos"]).run().unwrap_err().to_string(), &["MINOS"]);
}

#[test]
fn a_layout_is_never_worse_than_a_vp_on_each_link() {
    let more = "loads: [40]\npolicies: [{oracle: peak}]\nrun: {calls: 20000}";
    let results = run(&ring("", WIDE, more), &["find=layout", "vp_hops=2", "each_class=true"]);
    let [links, designed] =
        ["given", "designed"].map(|which| results.row("dimension", &format!("division={which} class=u")));
    assert!(designed.number("ci_low") <= links.number("ci_high"), "{designed:?} {links:?}");
}

#[test]
fn vps_with_a_tiny_step_share_their_link_as_the_calls_themselves_would() {
    for routing in ["myopic", "least-loaded"] {
        let yaml =
            trunk(CIRCUIT, "circuits", &format!("oracle: peak, over: virtual-paths, paths: 1, routing: {routing}"));
        let fine = run(&yaml, &["policies.0.resize=0.001 circuits", "run.calls=3000"]);
        fine.row("blocking", "class=all").assert_holds("blocking", erlang_b(24.0, 30));
    }
}

#[test]
fn a_busy_pair_gets_a_second_vp_over_idle_links() {
    let yaml = format!(
        "study: dimension\nfind: layout\nclasses: {{x: {CIRCUIT}}}\ntraffic: [{{from: A, to: B, erlangs: 34}}]
topology: {{defaults: {{capacity: 20 circuits}}, links: [{{from: A, to: B}}, {{from: A, to: C}}, {{from: C, to: B}}]}}
policies: [{{oracle: peak}}]\nrun: {{calls: 20000}}"
    );
    run(&yaml, &[]).row("dimension", "division=designed class=all").assert_holds("blocking", erlang_b(34.0, 40));
}
