//! The findings of random small experiments, held against a truth that is found by other methods.

mod judge;
mod model;
mod sources;
mod truth;

use std::collections::BTreeMap;

use cacsim::{Experiment, Results};
use judge::{Judge, Verdict};
use model::Model;
use rand::{RngExt, SeedableRng};
use sources::{Rng, between};

use crate::support::*;

/// That of plans, in cells a second.
const STEP: f64 = 100.0;

#[derive(Clone, Copy)]
enum Study {
    Blocking,
    /// With the target.
    Plan(f64),
    Region,
}

/// The experiment, and the model of each of its cases.
fn random_experiment(seed: u64) -> (Study, String, Vec<Model>) {
    let rng = &mut Rng::seed_from_u64(seed);
    let mut model = Model::random(rng);
    let (study, mut yaml) = match seed % 10 {
        0 => {
            model.capacities.truncate(1);
            model.classes.truncate(1);
            let oracles: Vec<String> = model
                .policies
                .iter()
                .map(|policy| format!("{{name: {}, label: {}}}", policy.oracle, policy.name))
                .collect();
            let link = format!("link: {{capacity: {} cells/s, buffer: {} cells}}", model.capacities[0], model.buffer);
            (
                Study::Region,
                format!(
                    "study: region\naudit: true\n{link}\noracles: [{}]\n{}",
                    oracles.join(", "),
                    model.classes_yaml()
                ),
            )
        }
        1 | 2 => {
            let (find, target) = (["load", "capacity", "links"][rng.random_range(0..3)], between(rng, 0.03, 0.3));
            // A search tries large links too, where the chain must stay small and the oracle quick.
            model.classes.truncate(1);
            model.shares.iter_mut().for_each(|shares| shares.truncate(1));
            let sum: f64 = model.shares.iter().flatten().sum();
            model.shares.iter_mut().flatten().for_each(|share| *share /= sum);
            model
                .policies
                .iter_mut()
                .filter(|policy| policy.oracle == "fluid")
                .for_each(|policy| policy.oracle = "cdf2");
            model.policies.truncate(if find == "links" { 1 } else { 3 });
            model.loads.truncate(1);
            (
                Study::Plan(target),
                format!("study: dimension\nfind: {find}\ntarget: {target}\nstep: {STEP} cells/s\n{}", model.yaml()),
            )
        }
        kind => {
            match kind {
                3 | 4 => model.list_calls(rng),
                5 => model.failure = Some([between(rng, 500.0, 5000.0), between(rng, 50.0, 500.0)]),
                _ => {}
            }
            if !(seed / 10).is_multiple_of(3) {
                model.vary_policies_and_callers(rng);
            }
            (
                Study::Blocking,
                format!(
                    "bound: {}\naudit: {}\ncount_loss: {}\n{}",
                    seed.is_multiple_of(3),
                    rng.random_bool(0.85),
                    kind == 6,
                    model.yaml()
                ),
            )
        }
    };
    let mut cases = vec![model.clone()];
    if rng.random_bool(0.25) {
        model.classes[0].guarantee = between(rng, 1e-3, 0.1);
        yaml += &format!(
            "sweep: {{classes.x.guarantee: [{}, {}]}}\n",
            cases[0].classes[0].guarantee, model.classes[0].guarantee
        );
        cases.push(model);
    }
    (study, yaml, cases)
}

/// What every run must say, whatever the truth.
fn assert_nothing_is_left_unsaid(results: &Results, yaml: &str, cases: &[Model]) {
    let (printed, findings) = (results.findings().collect::<Vec<_>>(), results.rows("findings", ""));
    if cases[0].policies.len() > 1 && yaml.contains("audit: false\ncount_loss: false") {
        assert!(printed.iter().any(|line| line.contains("audit")), "{yaml}");
    }
    for finding in findings.iter().filter(|finding| finding.text("status") != "shown") {
        let start: String = finding.text("text").split(' ').take(2).collect::<Vec<_>>().join(" ");
        assert!(
            printed.iter().any(|line| line.contains(start.trim_end_matches(','))),
            "{finding:?} is not in {printed:?}"
        );
    }
}

/// The kind and verdict of each finding.
fn verdicts(seed: u64) -> Vec<(String, Verdict)> {
    let (study, yaml, cases) = random_experiment(seed);
    let with_file = |experiment: Experiment, (name, text): &(String, String)| experiment.with_file(name, text);
    let results = cases[0]
        .files()
        .fold(experiment(&yaml, &[]), with_file)
        .run()
        .unwrap_or_else(|error| panic!("{seed}: {error}\n{yaml}"));
    assert_nothing_is_left_unsaid(&results, &yaml, &cases);
    let mut verdicts = Vec::new();
    for (case, model) in cases.iter().enumerate() {
        let filter = if cases.len() > 1 { format!("case={}", case + 1) } else { String::new() };
        let rows = |table: &str| results.find_table(table).map_or(Vec::new(), |_| results.rows(table, &filter));
        let (judge, findings) = (Judge::new(model), rows("findings"));
        let planned: Vec<f64> = rows("plan").iter().map(|link| link.number("after_bps") / 424.0).collect();
        let judged = findings.iter().map(|finding| {
            let verdict = match study {
                Study::Blocking => judge.of_blocking(finding, &Vec::from_iter(&findings)),
                Study::Plan(target) => judge.of_plan(finding, target, &planned),
                Study::Region => judge.of_region(finding),
            };
            (format!("{} {}", finding.text("kind"), finding.text("status")), finding, verdict)
        });
        let theory = rows("theory");
        let exact = theory.iter().filter(|row| row.text("class") == "all" && row.text("method").contains("(exact"));
        for (kind, row, verdict) in judged.chain(exact.map(|row| ("exact theory".into(), row, judge.of_theory(row)))) {
            if verdict == Verdict::False {
                println!("False, with the seed {seed}: {row:?}\n{yaml}");
            }
            verdicts.push((kind, verdict));
        }
    }
    verdicts
}

fn check(seeds: std::ops::Range<u64>) {
    let (experiments, mut counts) = (seeds.clone().count(), BTreeMap::<String, [usize; 5]>::new());
    seeds.flat_map(verdicts).for_each(|(kind, verdict)| counts.entry(kind).or_default()[verdict as usize] += 1);
    println!("{experiments} experiments. Findings that are unjudged, right, covered, missed and false:");
    counts.iter().for_each(|(kind, counts)| println!("  {kind}: {counts:?}"));
    let [_, right, covered, missed, wrong] =
        std::array::from_fn(|verdict| counts.values().map(|counts| counts[verdict]).sum::<usize>());
    let allowed = 0.05 * (covered + missed) as f64;
    assert!(
        wrong == 0 && missed as f64 <= allowed + 3.0 * allowed.sqrt(),
        "{wrong} false, and {missed} missed of {}",
        covered + missed
    );
    assert!(right > experiments && covered > experiments / 2, "too few were judged: {right} and {covered}");
}

#[test]
fn no_finding_of_a_random_experiment_is_false() {
    check(0..55);
}

#[test]
#[ignore = "it takes a quarter of an hour"]
fn nor_is_any_of_two_thousand_more() {
    check(1000..3000);
}
