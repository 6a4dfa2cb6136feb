//! The results of a division of capacity among VPs, or of a layout of them.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, counted};

use super::plan::{amount, changes, pair, table};
use super::tables::{DivisionRow, divisions};
use crate::input::topology_yaml;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::text_table::{probability, share};
use crate::report::{File, Report, TextTable};
use crate::study::dimension::{Dimension, Find, Paths};

pub fn report(study: &Dimension, paths: Result<&Paths, &String>) -> Report {
    let (base, is_layout) = (&study.base, study.find == Find::Layout);
    let (names, file) = if is_layout {
        (["given", "designed", "change"], "planned.yaml")
    } else {
        (["given", "divided", "change"], "divided.yaml")
    };
    let (nan, mut rows) = (f64::NAN, Vec::new());
    let blocking = Interval::around(nan, 0.0);
    let blank = DivisionRow {
        study,
        division: names[1],
        class: "all",
        blocking,
        bound: nan,
        vps: nan,
        mean_hops: nan,
        note: "",
    };
    let paths = match paths {
        Ok(paths) => paths,
        Err(why) => {
            let answers = divisions().fill([DivisionRow { note: why, ..blank }]);
            return Report {
                findings: vec![format!("There is no answer: {why}.")],
                tables: vec![answers],
                ..Report::default()
            };
        }
    };
    let (all, vps) = (
        base.scenario.classes.len(),
        [&base.scenario.topology, &paths.topology].map(|topology| topology.virtual_paths.len()),
    );
    for (column, name) in names.into_iter().enumerate() {
        for (index, class) in base.class_names().enumerate() {
            let bound = paths.bound.filter(|_| (column, index) == (1, all)).unwrap_or(f64::NAN);
            let [vps, hops] =
                if column < 2 { [vps[column] as f64, paths.mean_hops[index][column]] } else { [f64::NAN; 2] };
            let blocking = paths.blocking[index][column];
            rows.push(DivisionRow { division: name, class, blocking, bound, vps, mean_hops: hops, ..blank });
        }
    }
    let hops = changes(study, &paths.topology).into_iter().filter(|(_, route, _)| !route.is_empty());
    let capacities = hops.map(|(hop, route, sizes)| {
        [hop.name.clone(), route]
            .into_iter()
            .chain(sizes.map(|size| if size > 0.0 { amount(study, size) } else { String::new() }))
            .collect()
    });
    let blocking = base
        .class_names()
        .zip(&paths.blocking)
        .map(|(class, blocking)| vec![class.into(), probability(blocking[0]), probability(blocking[1])]);
    let shown = if all > 1 { all + 1 } else { 1 };
    let series = (0..2).map(|column| {
        Series::new(
            names[column],
            column,
            Look::Curve,
            (0..).map(f64::from).zip(paths.blocking.iter().take(shown).map(|blocking| blocking[column])),
        )
    });
    let x = Axis::new("Class", Scale::Names(base.class_names().take(shown).map(String::from).collect()));
    let panel = Panel::new("", x, Axis::new("Blocking probability", Scale::FromZero), series);
    let after = if is_layout { "Designed" } else { "Divided" };
    Report {
        findings: findings(study, paths, file),
        gist: vec![format!("{} block {}", counted(vps[1], "VP"), share(paths.blocking[all][1].value))],
        text_tables: vec![
            TextTable::new("Blocking, with 95% intervals", ["Class", "Given", after], blocking),
            TextTable::new("Capacity", ["Virtual path", "Route", "Given", after], capacities).tidy(),
        ],
        tables: [divisions().fill(rows)].into_iter().chain(is_layout.then(|| table(study, &paths.topology))).collect(),
        texts: vec![File::new(file, topology_yaml(&paths.topology))],
        figures: vec![Figure::new("dimension", "Blocking before and after", "Whiskers are 95% intervals.", [panel])],
        map: is_layout
            .then(|| SavedMap::new("The layout".into(), &paths.topology, study.base.scenario.cell, Shading::Plain)),
        ..Report::default()
    }
}

fn findings(study: &Dimension, paths: &Paths, file: &str) -> Vec<String> {
    let (given, all) = (&study.base.scenario.topology, study.base.scenario.classes.len());
    let [before, after, change] = paths.blocking[all];
    let [before, after, low, high] = [before.value, after.value, change.low, change.high].map(share);
    let lead = if study.find == Find::Layout {
        let [was, is] = paths.mean_hops[all].map(brief);
        format!(
            "The layout in {file} has {}, and blocks {after}; the mean hops of a call are {is}. {} blocks {before}{}, with {was}. Run the layout with `over: virtual-paths` and `max_hops: {}`.",
            counted(paths.topology.virtual_paths.len(), "VP"),
            if given.virtual_paths.is_empty() { "Switching at every node, without VPs," } else { "The given layout" },
            if paths.had_no_path { " (some pairs have no path there)" } else { "" },
            study.vp_hops
        )
    } else if paths.topology == *given {
        "The search found no better division than the given one.".into()
    } else if change.high < 0.0 {
        format!(
            "The division in {file} lowers blocking from {before} to {after}, as simulation confirms (paired 95% interval of the change: {low} to {high})."
        )
    } else {
        format!(
            "Simulation does not confirm a gain in overall blocking from the division in {file}: it goes from {before} to {after} (change {low} to {high})."
        )
    };
    let bound = match paths.bound {
        Some(bound) => format!("By exact theory, no division in whole steps blocks less than {}.", share(bound)),
        None => "It is the best that a search on approximate theory found. No bound on the best is known here.".into(),
    };
    vec![
        lead,
        bound,
        format!(
            "The worst pair is then {}, with {}.",
            pair(study, paths.worst_pair.0),
            probability(paths.worst_pair.1)
        ),
    ]
}
