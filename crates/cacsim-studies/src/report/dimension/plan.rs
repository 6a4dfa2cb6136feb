//! A plan of links, and what every plan shows: each link or VP before and after.

use cacsim_core::ids::DemandId;
use cacsim_core::network::{Link, Topology};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{RateUnit, rounded};

use super::tables::{self, UpgradeRow};
use crate::input::topology_yaml;
use crate::report::findings::LinkChanges;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::notation::share;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, File, Finding, Report, Status, Table, TextTable, of_case};
use crate::study::dimension::{Dimension, Outcome, Plan};

const MOST_BARS: usize = 24;

pub fn target(study: &Dimension) -> String {
    share(study.target)
        + if study.each_class { " in every class" } else { "" }
        + if study.each_pair { " for every pair" } else { "" }
}

pub fn pair(study: &Dimension, demand: DemandId) -> String {
    let scenario = &study.base.scenario;
    <[usize; 2]>::from(scenario.demands.ends(demand))
        .map(|node| scenario.topology.nodes[node].name.as_str())
        .join(" → ")
}

fn bps(study: &Dimension, hop: &Link) -> f64 {
    let cell = study.base.scenario.cell;
    rounded(hop.capacity.map_or(0.0, |rate| rate.cells_per_second(cell)) * cell.bits, 12)
}

/// That in which the largest link's capacity was written.
pub fn unit(study: &Dimension) -> RateUnit {
    RateUnit::suiting(study.largest_capacity(), study.base.scenario.cell)
}

pub fn amount(study: &Dimension, bps: f64) -> String {
    unit(study).show(bps / study.base.scenario.cell.bits)
}

/// Each link and VP of either topology, with its route and its capacities in both.
pub fn changes<'a>(study: &'a Dimension, planned: &'a Topology) -> Vec<(&'a Link, String, [f64; 2])> {
    let mut changes = indexmap::IndexMap::new();
    for (side, topology) in [&study.base.scenario.topology, planned].into_iter().enumerate() {
        let routes = topology
            .virtual_paths
            .iter()
            .map(|vp| vp.route.iter().map(|&node| topology.nodes[node].name.as_str()).collect::<Vec<_>>().join(" → "));
        for (hop, route) in topology.hops().zip(topology.links.iter().map(|_| String::new()).chain(routes)) {
            changes.entry((&hop.name, route.clone())).or_insert((hop, route, [0.0; 2])).2[side] = bps(study, hop);
        }
    }
    changes.into_values().collect()
}

pub fn table(study: &Dimension, planned: &Topology) -> Table {
    tables::plan().fill(changes(study, planned).into_iter().map(|change| (planned, change)))
}

pub fn report(study: &Dimension, plan: Result<&Plan, &String>, case: Option<usize>) -> Report {
    let plan = match plan {
        Ok(plan) => plan,
        Err(why) => {
            let none = Interval::around(f64::NAN, 0.0);
            let row = UpgradeRow {
                study,
                added: f64::NAN,
                blocking: none,
                worst_pair: (String::new(), none),
                note: why.clone(),
            };
            let answer = tables::upgrade().fill([row]);
            return Report {
                findings: vec![Finding::no_answer(format!("plan for blocking of {}", target(study)), why)],
                tables: vec![answer],
                ..Report::default()
            };
        }
    };
    let all = changes(study, &plan.topology);
    let mut changed: Vec<_> = all.iter().filter(|(_, _, [before, after])| before != after).collect();
    changed.sort_by(|a, b| (b.2[1] - b.2[0]).abs().total_cmp(&(a.2[1] - a.2[0]).abs()));
    let added = rounded(changed.iter().map(|(_, _, [before, after])| after - before).sum(), 12) + 0.0;
    let signed = |bps: f64| format!("{}{}", if bps < 0.0 { "−" } else { "+" }, amount(study, rounded(bps.abs(), 12)));
    let file = of_case("planned.yaml", case);
    let changes = LinkChanges {
        target: (study.target, target(study)),
        load: study.base.loads[0],
        changes: changed
            .iter()
            .map(|(hop, _, [before, after])| format!("{} {}", hop.name, signed(after - before)))
            .collect(),
        total: signed(added),
        blocking: plan.held,
    };
    let outcome = |file, Outcome { blocking, worst_pair: (demand, worst) }: &Outcome| {
        Finding::outcome(file, *blocking, (pair(study, *demand), *worst))
    };
    let mut findings = vec![Finding::plan(&file, changes), outcome(None, &plan.before)];
    findings.extend((!changed.is_empty()).then(|| outcome(Some(&file), &plan.after)));
    findings.extend((!changed.is_empty() || study.shrink).then(|| Finding::best_found("plan", None)));
    let doubt = "it is not established that the target is met: the top of some interval is above it";
    let answer = tables::upgrade().fill([UpgradeRow {
        study,
        added,
        blocking: plan.after.blocking,
        worst_pair: (pair(study, plan.after.worst_pair.0), plan.after.worst_pair.1),
        note: if findings[0].status() == Status::Shown { String::new() } else { doubt.into() },
    }]);
    let rows = changed.iter().map(|(hop, _, [before, after])| {
        [Cell::from(&hop.name)]
            .into_iter()
            .chain([amount(study, *before), amount(study, *after), signed(after - before)].map(Cell::Figures))
            .collect()
    });
    let shown = || changed.iter().take(MOST_BARS);
    let series = |side: usize| {
        Series::new(
            ["before", "after"][side],
            side,
            Look::Curve,
            (0..).map(f64::from).zip(shown().map(|change| {
                Interval::around(unit(study).measure(change.2[side] / study.base.scenario.cell.bits), 0.0)
            })),
        )
    };
    let x = Axis::new("", Scale::Names(shown().map(|change| change.0.name.clone()).collect()));
    let panel =
        Panel::new("", x, Axis::new(format!("Capacity ({})", unit(study).name()), Scale::FromZero), [0, 1].map(series));
    let labels = all
        .iter()
        .map(|(_, _, [before, after])| if before == after { String::new() } else { signed(after - before) })
        .collect();
    Report {
        findings,
        text_tables: Vec::from_iter(
            (!changed.is_empty()).then(|| {
                TextTable::new("The links to change", ["Link", "Before", "After", "Change"], rows).named("plan")
            }),
        ),
        tables: vec![answer, table(study, &plan.topology)],
        texts: vec![File::new(file, topology_yaml(&plan.topology))],
        figures: Vec::from_iter(
            (!changed.is_empty()).then(|| Figure::new("plan", "The links that change most", "", [panel])),
        ),
        map: Some(SavedMap::new(
            "The links to change".into(),
            &plan.topology,
            study.base.scenario.cell,
            Shading::Changes(labels),
        )),
        ..Report::default()
    }
}
