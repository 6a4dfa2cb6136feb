//! A plan of links, and what every plan shows: each link or VP before and after.

use cacsim_core::ids::DemandId;
use cacsim_core::network::{Link, Topology};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted, exact, rounded, some_of};

use super::tables::{self, UpgradeRow};
use crate::input::topology_yaml;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::text_table::{probability, share};
use crate::report::{File, Report, Table, TextTable};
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

/// In circuits where capacity comes in those.
pub fn amount(study: &Dimension, bps: f64) -> String {
    let is_circuits = study.modules.is_empty()
        && rounded(study.step * study.base.scenario.cell.bits, 9) % 64e3 == 0.0
        && bps % 64e3 == 0.0;
    if is_circuits {
        format!("{} circuits", exact(bps / 64e3))
    } else {
        format!("{} Mb/s", exact(rounded(bps / 1e6, 6)))
    }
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

pub fn report(study: &Dimension, plan: Result<&Plan, &String>) -> Report {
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
                findings: vec![format!("There is no plan for blocking of {}: {why}.", target(study))],
                tables: vec![answer],
                ..Report::default()
            };
        }
    };
    let all = changes(study, &plan.topology);
    let mut changed: Vec<_> = all.iter().filter(|(_, _, [before, after])| before != after).collect();
    changed.sort_by(|a, b| (b.2[1] - b.2[0]).abs().total_cmp(&(a.2[1] - a.2[0]).abs()));
    let added = rounded(changed.iter().map(|(_, _, [before, after])| after - before).sum(), 12) + 0.0;
    let doubt = "within the error of these runs: none is shown to miss it, but the top of some interval is above it";
    let answer = tables::upgrade().fill([UpgradeRow {
        study,
        added,
        blocking: plan.after.blocking,
        worst_pair: (pair(study, plan.after.worst_pair.0), plan.after.worst_pair.1),
        note: if plan.is_shown { String::new() } else { format!("the target is met {doubt}") },
    }]);
    let signed = |bps: f64| format!("{}{}", if bps < 0.0 { "−" } else { "+" }, amount(study, rounded(bps.abs(), 12)));
    let named: Vec<String> =
        changed.iter().map(|(hop, _, [before, after])| format!("{} {}", hop.name, signed(after - before))).collect();
    let outcome = |Outcome { blocking, worst_pair: (demand, worst) }: &Outcome| {
        format!("{}, and {} for the worst pair, {}", probability(*blocking), probability(*worst), pair(study, *demand))
    };
    let load = brief(study.base.loads[0]);
    let findings = vec![
        match changed.len() {
            0 => format!("The links as they are meet blocking of {} at {load} Erlang.", target(study)),
            count => format!("For blocking of {} at {load} Erlang, change {} by {} in all: {}.", target(study), counted(count, "link"), signed(added), some_of(&named)),
        },
        format!("On calls that the search had not seen, blocking is then {}. Without the plan it is {}.", outcome(&plan.after), outcome(&plan.before)),
        match plan.is_shown {
            true => "The whole of each 95% interval meets the target. The plan is the cheapest that the search found, and planned.yaml holds it.".into(),
            false => format!("The target is met {doubt}. More `run.calls` would tell. The plan is the cheapest that the search found, and planned.yaml holds it."),
        },
    ];
    let rows = changed.iter().map(|(hop, _, [before, after])| {
        vec![hop.name.clone(), amount(study, *before), amount(study, *after), signed(after - before)]
    });
    let shown = || changed.iter().take(MOST_BARS);
    let series = |side: usize| {
        Series::new(
            ["before", "after"][side],
            side,
            Look::Curve,
            (0..).map(f64::from).zip(shown().map(|change| Interval::around(change.2[side] / 1e6, 0.0))),
        )
    };
    let x = Axis::new("", Scale::Names(shown().map(|change| change.0.name.clone()).collect()));
    let panel = Panel::new("", x, Axis::new("Capacity (Mb/s)", Scale::FromZero), [0, 1].map(series));
    let labels = all
        .iter()
        .map(|(_, _, [before, after])| if before == after { String::new() } else { signed(after - before) })
        .collect();
    Report {
        findings,
        text_tables: Vec::from_iter(
            (!changed.is_empty())
                .then(|| TextTable::new("The links to change", ["Link", "Before", "After", "Change"], rows)),
        ),
        tables: vec![answer, table(study, &plan.topology)],
        texts: vec![File::new("planned.yaml", topology_yaml(&plan.topology))],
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
