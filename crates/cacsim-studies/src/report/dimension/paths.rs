//! The results of a division of capacity among VPs, or of a layout of them.

use cacsim_core::stats::Interval;

use super::plan::{amount, changes, pair, table};
use super::tables::{DivisionRow, divisions};
use crate::input::topology_yaml;
use crate::report::findings::PathChange;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, File, Finding, Report, TextTable, of_case};
use crate::study::dimension::{Dimension, Find, Paths};

pub fn report(study: &Dimension, paths: Result<&Paths, &String>, case: Option<usize>) -> Report {
    let (base, is_layout) = (&study.base, study.find == Find::Layout);
    let (names, file) = if is_layout {
        (["given", "designed", "change"], "planned.yaml")
    } else {
        (["given", "divided", "change"], "divided.yaml")
    };
    let (file, nan, mut rows) = (of_case(file, case), f64::NAN, Vec::new());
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
                findings: vec![Finding::no_answer("answer".into(), why)],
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
        [Cell::from(&hop.name), route.into()]
            .into_iter()
            .chain(sizes.map(|size| Cell::Figures(if size > 0.0 { amount(study, size) } else { String::new() })))
            .collect()
    });
    let blocking = base
        .class_names()
        .zip(&paths.blocking)
        .map(|(class, blocking)| vec![class.into(), Cell::interval(blocking[0]), Cell::interval(blocking[1])]);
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
        findings: findings(study, paths, &file),
        text_tables: vec![
            TextTable::new("Blocking, with 95% intervals", ["Class", "Given", after], blocking).named("dimension"),
            TextTable::new("Capacity", ["Virtual path", "Route", "Given", after], capacities).tidy().named("plan"),
        ],
        tables: [divisions().fill(rows)].into_iter().chain(is_layout.then(|| table(study, &paths.topology))).collect(),
        texts: vec![File::new(file, topology_yaml(&paths.topology))],
        figures: vec![Figure::new("dimension", "Blocking before and after", "Whiskers are 95% intervals.", [panel])],
        map: is_layout
            .then(|| SavedMap::new("The layout".into(), &paths.topology, study.base.scenario.cell, Shading::Plain)),
        ..Report::default()
    }
}

fn findings(study: &Dimension, paths: &Paths, file: &str) -> Vec<Finding> {
    let (scenario, is_layout) = (&study.base.scenario, study.find == Find::Layout);
    let (all, is_changed) = (scenario.classes.len(), is_layout || paths.topology != scenario.topology);
    let vps = [&scenario.topology, &paths.topology].map(|topology| topology.virtual_paths.len());
    let change = PathChange {
        file: file.into(),
        load: study.base.loads[0],
        blocking: paths.blocking[all],
        layout: is_layout.then_some((vps, paths.mean_hops[all])),
        vp_hops: study.vp_hops,
        had_no_path: paths.had_no_path,
    };
    let bound = paths.bound.map(|bound| (bound, amount(study, study.step * scenario.cell.bits)));
    let best = (is_changed || bound.is_some())
        .then(|| Finding::best_found(if is_layout { "layout" } else { "division" }, bound));
    let outcome = Finding::outcome(
        is_changed.then_some(file),
        paths.blocking[all][1],
        (pair(study, paths.worst_pair.0), paths.worst_pair.1),
    );
    [if is_changed { Finding::path_change(change) } else { Finding::no_better_division() }, outcome]
        .into_iter()
        .chain(best)
        .collect()
}
