//! Class reservation, equalising and class limits.

use crate::markov::{self, ExactRoute};
use crate::support::*;

const BURSTY: &str = "classes={narrow: {source: VOICE, guarantee: 1e-4, holding: 100 s}, wide: {source: VIDEO, guarantee: 1e-6, holding: 100 s}}";

fn bursty() -> [String; 3] {
    let classes = BURSTY.replace("VOICE", VOICE).replace("VIDEO", VIDEO);
    [
        classes,
        "topology.links.0={from: A, to: B, capacity: 45 Mb/s, buffer: 306 cells}".into(),
        "policies.0.oracle=cdf2".into(),
    ]
}

/// `admits` is given the narrow and the wide calls in progress, and the class of the new one.
#[track_caller]
fn assert_follows(rule: &str, method: &str, admits: impl Fn([u32; 2], usize) -> bool) {
    let results = run(TWO_WIDTHS, &[&format!("policies.0.{rule}"), "classes.wide.holding=100 s"]);
    let routes = [0, 1].map(|demand| ExactRoute { demand, links: &[0] });
    let choose = |state: &Vec<u32>, class: usize| {
        (state[0] + 4 * state[1] + [1, 4][class] <= 24 && admits([state[0], state[1]], class)).then_some(class)
    };
    for (class, truth) in
        ["class=narrow", "class=wide"].into_iter().zip(markov::blocking(&[12.0, 2.5], &routes, choose))
    {
        results.row("blocking", class).assert_holds("blocking", truth);
        assert_near(results.row("theory", class).number("blocking"), truth, 1e-7);
        assert_eq!(results.row("theory", class).text("method"), method);
    }
}

#[test]
fn each_rule_blocks_as_its_chain_does() {
    let (chain, busy) = ("Markov chain (exact)", |[narrow, wide]: [u32; 2]| narrow + 4 * wide);
    assert_follows("class_limit={narrow: 13}", "product form (exact)", |calls, class| class == 1 || calls[0] < 13);
    assert_follows("class_reservation={narrow: 5 circuits}", chain, |calls, class| class == 1 || busy(calls) < 19);
    assert_follows("class_reservation={narrow: 25%}", chain, |calls, class| class == 1 || busy(calls) < 18);
    assert_follows("class_reservation=equalise", chain, |calls, _| busy(calls) <= 20);
}

#[test]
fn equalising_gives_bursty_classes_one_blocking_on_a_virtual_path() {
    let path = "topology={defaults: {buffer: 306 cells}, links: [{from: A, to: X, capacity: 50 Mb/s}, {from: X, to: B, capacity: 50 Mb/s}], \
        virtual_paths: [{route: [A, X, B], capacity: 45 Mb/s}]}";
    let [classes, _, oracle] = bursty();
    let results = run(
        TWO_WIDTHS,
        &[&classes, &oracle, path, "policies.0.over=virtual-paths", "policies.0.class_reservation=equalise"],
    );
    let truth = results.row("theory", "class=wide").number("blocking");
    assert_near(results.row("theory", "class=narrow").number("blocking"), truth, 1e-7);
    ["class=narrow", "class=wide"]
        .into_iter()
        .for_each(|class| results.row("blocking", class).assert_holds("blocking", truth));
}

#[test]
fn explain_names_the_rule_that_refused() {
    let desk = Desk::with(&[("link.yaml", TWO_WIDTHS)]);
    for (rule, words) in [
        ("class_limit={narrow: 3}", "has reached the `class_limit` of 3 calls for narrow"),
        ("class_reservation={narrow: 20 circuits}", "`class_reservation` keeps 20 circuits of A → B from narrow"),
        ("class_reservation=equalise", "a call of wide would be refused"),
    ] {
        assert_says(
            &desk.ok(&format!("explain link.yaml --class narrow --count 20 --set 'policies.0.{rule}'")),
            &[words],
        );
    }
}

#[test]
fn what_cannot_work_with_minos_is_refused_and_the_rest_runs() {
    let [classes, link, _] = bursty();
    let with =
        |rule| [&*classes, &link, "policies.0.oracle=minos", "run={calls: 100, warmup: 20, replications: 1}", rule];
    assert_says(&error_of(TWO_WIDTHS, &with("policies.0.class_reservation={narrow: 5 Mb/s}")), &["MINOS", "equalise"]);
    assert_says(&error_of(TWO_WIDTHS, &with("policies.0.preempt=true")), &["`preempt` cannot go with MINOS"]);
    let limited = run(TWO_WIDTHS, &with("policies.0.class_limit={narrow: 1}"));
    assert!(limited.row("blocking", "class=narrow").number("blocking") > 0.7);
}

#[test]
fn a_rule_that_shuts_a_class_out_or_does_nothing_gets_a_warning() {
    let warned = |setting: &str| warnings(&run(TWO_WIDTHS, &[setting, "run.calls=100"]));
    assert_says(&warned("policies.0.class_limit={wide: 0}"), &["`wide` has a `class_limit` of 0"]);
    assert_says(
        &warned("policies.0.class_reservation={wide: 90%}"),
        &["`wide` fits no link beside its `class_reservation`"],
    );
    assert_says(&warned("policies.0.preempt=true"), &["all calls have the same `priority`"]);
    assert_says(&warned("classes.wide.priority=2"), &["no policy says `preempt: true`"]);
    assert_says(&warned("policies.0.recompute_paths=true"), &["there are no `failures`"]);
    assert_says(&error_of(TWO_WIDTHS, &["policies.0.class_limit={narow: 1}"]), &["narow", "narrow"]);
}

#[test]
fn a_plan_allows_for_reserves_limits_and_populations() {
    let plan = |setting: &str| {
        run(&trunk_group(10, "8"), &["study=dimension", "find=links", "target=1%", "run.calls=30000", setting])
    };
    let circuits = |setting: &str| plan(setting).row("plan", "").number("after_bps") / 64e3;
    // 15 circuits block 0.91%.
    assert!((75.0..=80.0).contains(&circuits("policies.0.class_reservation={voice: 80%}")));
    assert_eq!(circuits("classes.voice.population=10"), 10.0);
    assert_says(&plan("policies.0.class_limit={voice: 9}").to_string(), &["however large the links", "`class_limit`"]);
}
