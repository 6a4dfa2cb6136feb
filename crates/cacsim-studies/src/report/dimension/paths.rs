//! The results of a division of capacity among VPs, or of a layout of them.

use cacsim_core::ids::DemandId;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{counted, some_of};

use super::changes::{changes, files};
use super::tables::{self, DivisionRow, divisions};
use super::wording::{self, amount, pair};
use crate::report::findings::PathChange;
use crate::report::gallery::SavedMap;
use crate::report::map::Shading;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, Finding, Report, TextTable, of_case};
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
    let hops = changes(study, [&base.scenario.topology, &paths.topology], &[]);
    let capacities = hops.iter().filter(|change| !change.route.is_empty()).map(|change| {
        [Cell::from(&change.hop.name), Cell::from(&change.route)]
            .into_iter()
            .chain(
                change
                    .capacities
                    .map(|size| Cell::Figures(if size > 0.0 { amount(study, size) } else { String::new() })),
            )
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
        tables: [divisions().fill(rows)].into_iter().chain(is_layout.then(|| tables::plan().fill(&hops))).collect(),
        texts: files(study, &paths.topology, &file, case),
        warnings: shut_out(study, paths).into_iter().collect(),
        figures: vec![Figure::new("dimension", "Blocking before and after", "Whiskers are 95% intervals.", [panel])],
        map: is_layout
            .then(|| SavedMap::new("The layout".into(), &paths.topology, study.base.scenario.cell, Shading::Plain)),
        ..Report::default()
    }
}

fn shut_out(study: &Dimension, paths: &Paths) -> Option<String> {
    let scenario = &study.base.scenario;
    let name = |&demand: &DemandId| format!("{} on {}", scenario.class_of(demand).name, pair(scenario, demand));
    let names = Vec::from_iter(paths.shut_out.iter().map(name));
    (!names.is_empty()).then(|| {
        let remedy = if study.each_pair { "" } else { "; `each_pair` and `each_class` would look after them" };
        format!(
            "on these VPs, nearly every call is blocked for {}: {}{remedy}",
            counted(names.len(), "demand"),
            some_of(&names)
        )
    })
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
    let bound = paths.bound;
    let best = (is_changed || bound.is_some())
        .then(|| Finding::best_found(if is_layout { "layout" } else { "division" }, bound));
    let outcome = Finding::outcome(
        is_changed.then_some(file),
        "",
        paths.blocking[all][1],
        (pair(scenario, paths.worst_pair.0), paths.worst_pair.1),
    );
    let goal = paths.held.as_ref().map(|held| Finding::goal(file, wording::check(study, held)));
    goal.into_iter()
        .chain([if is_changed { Finding::path_change(change) } else { Finding::no_better_division() }, outcome])
        .chain(best)
        .collect()
}
