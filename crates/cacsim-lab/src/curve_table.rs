//! The policies' figures at the slider's load, and how they compare there.

use std::time::Duration;

use cacsim_core::audit::ClassAudit;
use cacsim_core::theory::Solution;
use cacsim_core::units::show::{brief, exact, percent, rounded};
use cacsim_studies::report::{Standings, probability};
use cacsim_studies::study::blocking::{Lost, Point};

use super::selection::Selection;

/// More classes than this get no columns of their own.
const MOST_CLASSES: usize = 3;

/// One policy at one load.
#[derive(Default)]
pub struct Spot {
    pub policy: usize,
    pub load: f64,
    pub point: Option<Point>,
    pub audit: Vec<ClassAudit>,
    pub theory: Vec<Solution>,
    /// The least share of worth that any policy could lose, or why that is not known.
    pub bound: Option<Result<f64, &'static str>>,
    pub cost: Duration,
}

/// Once each policy has been run, and audited if that is asked for.
pub fn findings(selection: &Selection, spots: &[&Spot]) -> Option<Vec<[String; 2]>> {
    let study = selection.study;
    let points = spots
        .iter()
        .map(|spot| spot.point.as_ref().filter(|_| !study.audit || !spot.audit.is_empty()))
        .collect::<Option<_>>()?;
    let audits = spots.iter().map(|spot| &*spot.audit).filter(|_| study.audit).collect();
    let findings = Standings { study, loads: &[selection.load], featured: 0, points, audits }.findings();
    let unbounded = spots
        .iter()
        .find_map(|spot| spot.bound?.err())
        .map(|why| ["open".into(), format!("There is no bound: {why}.")]);
    Some(findings.iter().map(|finding| [finding.status().name().into(), finding.sentence()]).chain(unbounded).collect())
}

/// Without the columns that say nothing.
pub fn table(selection: &Selection, spots: &[&Spot]) -> Vec<Vec<String>> {
    let rows = Vec::from_iter(spots.iter().map(|spot| row(selection, spot)));
    let Some(first) = rows.first() else { return Vec::new() };
    let tells = |column: &usize| *column < 2 || rows.iter().any(|row| !["", "1"].contains(&&*row[*column].1));
    let columns = Vec::from_iter((0..first.len()).filter(tells));
    let headings = columns.iter().map(|&column| first[column].0.clone()).collect();
    [headings]
        .into_iter()
        .chain(rows.iter().map(|row| columns.iter().map(|&column| row[column].1.clone()).collect()))
        .collect()
}

pub fn has_one_worth(selection: &Selection) -> bool {
    selection.scenario.classes.windows(2).all(|pair| pair[0].worth == pair[1].worth)
}

/// Each heading, and its cell.
fn row(selection: &Selection, spot: &Spot) -> Vec<(String, String)> {
    let (policy, classes) = (&selection.study.policies[spot.policy], &selection.scenario.classes);
    let of_point = |cell: &dyn Fn(&Point) -> Option<String>| spot.point.as_ref().and_then(cell).unwrap_or_default();
    let known = |value: f64| Some(value).filter(|value| !value.is_nan());
    let solution = |solution: &Solution| {
        format!("{}{}", if solution.is_exact { "" } else { "≈ " }, percent(solution.blocking[classes.len()]))
    };
    let audits = spot
        .audit
        .iter()
        .zip(classes)
        .map(|(audit, class)| (audit.own.verdict, audit.own.worst_loss / class.guarantee));
    let worst =
        audits.max_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))).map(|(verdict, times)| match times.is_nan() {
            true => verdict.name().into(),
            false => format!("{}: {}", brief(rounded(times, 2)), verdict.name()),
        });
    let first = [
        (format!("At {} Erlang", exact(selection.load)), policy.name.clone()),
        ("Blocking".into(), spot.point.as_ref().map_or("not yet known".into(), |point| probability(point.overall()))),
    ];
    let of_class = |class: usize| {
        (classes[class].name.clone(), of_point(&|point| known(point.blocking(class).value).map(percent)))
    };
    let of_classes = (0..classes.len()).filter(|_| (2..=MOST_CLASSES).contains(&classes.len())).map(of_class);
    let worths = Vec::from_iter(classes.iter().map(|class| class.worth));
    let rest = [
        (
            "Worth lost",
            of_point(&|point| {
                (!has_one_worth(selection)).then(|| percent(point.weighted(Lost::Blocked, &worths).value))
            }),
        ),
        ("Theory", spot.theory.iter().map(solution).collect::<Vec<_>>().join(" or ")),
        ("Bound", spot.bound.map_or(String::new(), |bound| bound.map_or("none".into(), percent))),
        ("Hops", of_point(&|point| known(point.mean_hops(point.all())).map(brief))),
        (
            "Resizings a call",
            of_point(&|point| policy.setup.resizing.as_ref().map(|_| brief(point.resizes_per_call(point.all())))),
        ),
        ("True loss ÷ guarantee", worst.unwrap_or_default()),
    ];
    first.into_iter().chain(of_classes).chain(rest.map(|(heading, cell)| (heading.into(), cell))).collect()
}
