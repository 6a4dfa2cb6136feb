//! The results of a plan of links.

use cacsim_core::network::Topology;
use cacsim_core::sim::Failure;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::rounded;

use super::changes::{HopChange, changes, files};
use super::summary::Summary;
use super::tables::{self, OutcomeRow, UpgradeRow};
use super::wording::{self, amount, pair, price, target, unit};
use crate::report::blocking::outages::{self, OutageSet};
use crate::report::findings::LinkChanges;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, Finding, Report, Status, TextTable, labels, of_case};
use crate::study::dimension::{Dimension, PeriodOutcome, Plan, Target};

const MOST_BARS: usize = 24;

struct PlanReport<'a> {
    study: &'a Dimension,
    plan: &'a Plan,
    /// For each link and VP.
    all: &'a [HopChange<'a>],
    /// The links that change, the dearest first.
    changed: Vec<&'a HopChange<'a>>,
    file: String,
}

pub fn report(study: &Dimension, plan: Result<&Plan, &String>, case: Option<usize>) -> Report {
    let plan = match plan {
        Ok(plan) => plan,
        Err(why) => {
            let (none, nan) = (Interval::around(f64::NAN, 0.0), f64::NAN);
            let row = UpgradeRow {
                study,
                period: &study.periods[0],
                added: nan,
                cost: nan,
                blocking: none,
                worst_pair: (String::new(), none),
                note: why.clone(),
            };
            return Report {
                findings: vec![Finding::no_answer(format!("plan for blocking of {}", target(study)), why)],
                tables: vec![tables::upgrade().fill([row])],
                ..Report::default()
            };
        }
    };
    let all = &changes(study, plan.topologies.each_ref(), &plan.purchases);
    let mut changed = Vec::from_iter(all.iter().filter(|change| change.added() != 0.0));
    changed.sort_by(|a, b| b.cost.total_cmp(&a.cost).then(b.added().abs().total_cmp(&a.added().abs())));
    PlanReport { study, plan, all, changed, file: of_case("planned.yaml", case) }.report(case)
}

impl PlanReport<'_> {
    fn signed(&self, bps: f64) -> String {
        format!("{}{}", if bps < 0.0 { "−" } else { "+" }, amount(self.study, rounded(bps.abs(), 12)))
    }

    fn added(&self) -> f64 {
        rounded(self.changed.iter().map(|change| change.added()).sum(), 12) + 0.0
    }

    fn cost(&self) -> Option<f64> {
        self.study.catalogue.is_priced.then(|| rounded(self.changed.iter().map(|change| change.cost).sum(), 12) + 0.0)
    }

    /// Empty if there is only one.
    fn period_name(&self, period: usize) -> &str {
        if self.study.periods.len() > 1 { &self.study.periods[period].name } else { "" }
    }

    fn label(change: &HopChange) -> String {
        labels::of_link(change.topology, change.hop)
    }

    /// Whether a link is part of the planned network. One that a failure names stays, even if it was not laid.
    fn is_kept(&self, link: usize) -> bool {
        let names_it = |failure: &Failure| matches!(*failure, Failure::Random { link: own, .. } if own == link);
        let failures = &self.study.base.scenario.failures;
        self.study.catalogue.links[link].laying.is_none()
            || self.plan.purchases[link].is_new
            || failures.len() < self.plan.purchases.len() && failures.iter().any(names_it)
    }

    fn planned(&self) -> Topology {
        let links = self.plan.topologies[1].links.iter().enumerate().filter(|&(link, _)| self.is_kept(link));
        Topology { links: links.map(|(_, link)| link.clone()).collect(), ..self.plan.topologies[1].clone() }
    }

    /// The period with the most harmful failure first.
    fn outage_sets(&self) -> Vec<OutageSet<'_>> {
        let periods =
            self.study.periods.iter().zip(&self.plan.periods).enumerate().filter(|_| self.study.survive.is_some());
        let mut sets = Vec::from_iter(periods.map(|(index, (period, found))| OutageSet {
            scenario: &period.scenario,
            policy: &self.study.base.policies[0],
            load: period.load,
            period: self.period_name(index),
            intact: &found.points[1],
            outages: &found.outages,
        }));
        let harm = |set: &OutageSet| {
            set.ranked().iter().find(|outage| !outage.cuts_off).map_or(0.0, |worst| worst.point.overall().value)
        };
        sets.sort_by(|a, b| harm(b).total_cmp(&harm(a)));
        sets
    }

    /// Those on the targets, and those on the failures of links.
    fn verdicts(&self, sets: &[OutageSet]) -> [Vec<Finding>; 2] {
        let [intact, failed] = self.plan.held.each_ref().map(|held| Some(wording::check(self.study, held.as_ref()?)));
        let changes = intact.map(|check| LinkChanges {
            changes: self
                .changed
                .iter()
                .map(|change| format!("{} {}", Self::label(change), self.signed(change.added())))
                .collect(),
            total: format!(
                "{} in all{}",
                self.signed(self.added()),
                self.cost().map_or(String::new(), |cost| format!(", at a cost of {}", price(cost)))
            ),
            check,
        });
        let targets = [
            changes.map(|changes| Finding::plan(&self.file, changes)),
            failed.map(|check| Finding::survives(&self.file, check)),
        ];
        [targets.into_iter().flatten().collect(), sets.first().map_or(Vec::new(), |worst| worst.findings())]
    }

    fn outcome(&self, side: usize) -> Finding {
        let period = self.plan.worst_period(side);
        let (found, scenario) = (&self.plan.periods[period], &self.study.periods[period].scenario);
        let worst_pair = (pair(scenario, found.worst_pairs[side].0), found.worst_pairs[side].1);
        Finding::outcome(
            (side == 1).then_some(&self.file),
            self.period_name(period),
            found.points[side].overall(),
            worst_pair,
        )
    }

    /// For each period and class.
    fn outcomes(&self) -> Vec<OutcomeRow<'_>> {
        let (study, all) = (self.study, self.study.base.scenario.classes.len());
        let target = move |class: usize| match &study.target {
            Some(Target::ByClass(each)) => each.get(class).copied(),
            Some(Target::All(target)) => (study.each_class || class == all || all == 1).then_some(*target),
            None => None,
        };
        let of_period = |(index, found): (usize, &PeriodOutcome)| {
            let blocking =
                Vec::from_iter((0..=all).map(|class| found.points.each_ref().map(|point| point.blocking(class))));
            study.base.class_names().zip(blocking).enumerate().map(move |(place, (class, blocking))| OutcomeRow {
                period: self.period_name(index),
                load: study.periods[index].load,
                class,
                target: target(place).unwrap_or(f64::NAN),
                blocking,
            })
        };
        self.plan.periods.iter().enumerate().flat_map(of_period).collect()
    }

    fn text_tables(&self, outcomes: &[OutcomeRow]) -> [TextTable; 2] {
        let purchase = |change: &&HopChange| {
            let [before, after] = change.capacities.map(|capacity| amount(self.study, capacity));
            let cost = if change.cost.is_nan() { String::new() } else { price(change.cost) };
            let figures = [
                if change.is_new { "new".into() } else { before },
                after,
                self.signed(change.added()),
                change.modules.clone(),
                cost,
            ];
            [Cell::from(Self::label(change))].into_iter().chain(figures.map(Cell::Figures)).collect()
        };
        let outcome = |row: &OutcomeRow| {
            let [before, after] = row.blocking.map(Cell::interval);
            vec![row.period.into(), row.class.into(), before, after, Cell::probability(row.target)]
        };
        let has_classes = self.study.base.scenario.classes.len() > 1;
        let outcomes = outcomes.iter().filter(|row| has_classes || row.class != "all").map(outcome);
        [
            TextTable::new(
                "The links to change",
                ["Link", "Before", "After", "Change", "Modules", "Cost"],
                self.changed.iter().map(purchase),
            )
            .tidy()
            .named("plan"),
            TextTable::new("Blocking, with 95% intervals", ["Period", "Class", "Before", "After", "Target"], outcomes)
                .tidy()
                .in_percent()
                .named("outcomes"),
        ]
    }

    fn figure(&self) -> Figure {
        let (shown, unit) = (|| self.changed.iter().take(MOST_BARS), unit(self.study));
        let series = |side: usize| {
            let capacities =
                shown().map(|change| unit.measure(change.capacities[side] / self.study.base.scenario.cell.bits));
            Series::plain(["before", "after"][side], side, Look::Curve, (0..).map(f64::from).zip(capacities))
        };
        let x = Axis::new("", Scale::Names(shown().map(|change| Self::label(change)).collect()));
        let panel =
            Panel::new("", x, Axis::new(format!("Capacity ({})", unit.name()), Scale::FromZero), [0, 1].map(series));
        Figure::new("plan", "The links that change most", "", [panel])
    }

    fn report(&self, case: Option<usize>) -> Report {
        let (study, sets, outcomes, planned) = (self.study, self.outage_sets(), self.outcomes(), self.planned());
        let ([targets, failures], [purchases, blocking]) = (self.verdicts(&sets), self.text_tables(&outcomes));
        let (period, is_changed) = (self.plan.worst_period(1), !self.changed.is_empty());
        let (found, is_shown) =
            (&self.plan.periods[period], targets.iter().all(|finding| finding.status() == Status::Shown));
        let answer = UpgradeRow {
            study,
            period: &study.periods[period],
            added: self.added(),
            cost: self.cost().unwrap_or(f64::NAN),
            blocking: found.points[1].overall(),
            worst_pair: (pair(&study.periods[period].scenario, found.worst_pairs[1].0), found.worst_pairs[1].1),
            note: if is_shown {
                ""
            } else {
                "it is not established that the target is met: the top of some interval is above it"
            }
            .into(),
        };
        let kept = self.all.iter().enumerate().take(self.plan.purchases.len()).filter(|&(link, _)| self.is_kept(link));
        let shading = Shading::Changes(
            kept.map(|(_, change)| if change.added() == 0.0 { String::new() } else { self.signed(change.added()) })
                .collect(),
        );
        let checks = self.plan.held.iter().flatten().map(|held| Finding::goal("", wording::check(study, held)));
        let summary = Summary {
            study,
            total: (self.cost().map(price), self.signed(self.added())),
            verdicts: checks.collect(),
            failures: &failures,
            purchases: &purchases,
            blocking: &blocking,
            map: (&planned, &shading),
        };
        let documents = vec![(of_case("summary.pdf", case), summary.svg())];
        let outcome = [
            Some(self.outcome(0)),
            is_changed.then(|| self.outcome(1)),
            (is_changed || study.shrink).then(|| Finding::best_found("plan", None)),
        ];
        let survived =
            study.survive.as_ref().and_then(|target| if let Target::All(all) = target { Some(*all) } else { None });
        let tables = [
            tables::upgrade().fill([answer]),
            tables::plan().fill(self.all),
            tables::outcomes().fill(outcomes.iter().copied()),
        ];
        Report {
            findings: targets
                .into_iter()
                .chain(failures.iter().cloned())
                .chain(outcome.into_iter().flatten())
                .collect(),
            text_tables: is_changed
                .then_some(purchases)
                .into_iter()
                .chain([blocking])
                .chain(sets.iter().map(|set| set.text_table()))
                .collect(),
            tables: tables.into_iter().chain(study.survive.as_ref().map(|_| outages::table(&sets))).collect(),
            texts: files(study, &planned, &self.file, case),
            documents,
            figures: is_changed.then(|| self.figure()).into_iter().chain(outages::figure(&sets, survived)).collect(),
            map: Some(SavedMap::new("The links to change".into(), &planned, study.base.scenario.cell, shading)),
            ..Report::default()
        }
    }
}
