//! The automatic figures of a sweep: along a swept key where a case is one point, and else a panel for each case.

use cacsim_core::units::show::brief;

use super::loaded::Loaded;
use crate::input::{FigureSpec, Shape, Sweep, SweptKey};
use crate::kinds::SweepFigure;
use crate::report::blocking::loss_load;
use crate::report::chart::chart;
use crate::report::{Figure, Panel, Report, Scale, Table, labels};
use crate::study::blocking::replay::MOST_CASES;

/// These show one case in detail. Their files are those of the first, and the report has them for every case.
pub const OF_FIRST_CASE: [&str; 5] = ["plan", "demands", "links", "runs", "calls"];

pub fn of(cases: &[Report], tables: &[Table], loaded: &Loaded, sweep: &Sweep) -> Vec<Figure> {
    let is_point = |figure: &Figure| figure.panels.iter().all(|panel| matches!(panel.x.scale, Scale::Names(_)));
    let study = loaded.study.network();
    let is_along = cases[0].figures.first().is_none_or(is_point) || loaded.study.is_point_in_sweep(sweep.cases());
    let specs = if is_along { along(tables, loaded, sweep) } else { Vec::new() };
    let mut figures: Vec<Figure> = specs.iter().filter_map(|spec| chart(spec, tables, Some(sweep)).ok()).collect();
    let later_keys = sweep.keys.iter().skip_while(|key| specs.iter().all(|spec| spec.x.as_ref() != Some(&key.path)));
    if later_keys.skip(1).take(1).any(|key| key.follows) {
        figures
            .iter_mut()
            .flat_map(|figure| &mut figure.panels)
            .for_each(|panel| panel.x.label += " (other keys in step)");
    }
    // Without points, an axis would show a range that no case has.
    figures
        .retain(|figure| figure.panels.iter().flat_map(|panel| &panel.series).any(|series| !series.points.is_empty()));
    figures.extend(study.and_then(|study| along_knobs(tables, sweep, study.loads.len() > 1)));
    for (first, figure) in
        cases.iter().enumerate().flat_map(|(case, report)| report.figures.iter().map(move |figure| (case, figure)))
    {
        if figures.iter().any(|known| known.name == figure.name) {
            continue;
        } else if OF_FIRST_CASE.contains(&figure.name.as_str()) {
            figures.push(Figure { title: format!("{}, {}", figure.title, sweep.describe(first)), ..figure.clone() });
            continue;
        }
        let alike = || {
            let find = |(case, report): (usize, &'_ Report)| {
                Some((case, report.figures.iter().position(|other| other.name == figure.name)?))
            };
            cases.iter().enumerate().filter_map(find).map(|(case, place)| (case, &cases[case].figures[place]))
        };
        let panels = alike().flat_map(|(case, own)| {
            let titled = move |panel: &Panel| Panel {
                title: format!("{}, {}", panel.title, sweep.describe(case)).trim_start_matches(", ").into(),
                ..panel.clone()
            };
            own.panels.iter().map(titled)
        });
        // A title may name a value that the sweep changes.
        let is_shared = alike().all(|(_, own)| own.title == figure.title);
        let title =
            if is_shared { figure.title.clone() } else { format!("{}, in each case", labels::of(&figure.name)) };
        let mut all = Figure::new(&figure.name, title, &figure.note, panels).with_shared_axes();
        all.more_panels += figure.panels.len() * sweep.cases().saturating_sub(MOST_CASES);
        if all.name == "tradeoff" && study.is_some_and(|study| study.loads.len() == 1) {
            join(&mut all);
        }
        figures.push(all);
    }
    figures
}

/// A policy's curve of loss against utilisation runs through the settings of the policies. Other keys, and loads, make
/// panels. If no policy's setting is swept, it runs through the loads, or with one load through all cases.
fn along_knobs(tables: &[Table], sweep: &Sweep, has_loads: bool) -> Option<Figure> {
    let has_knobs = sweep.keys.iter().any(SweptKey::is_of_policy);
    let title = |(table, row): (&Table, usize)| {
        let number = |name: &str| table.column(name).map_or(1.0, |column| column.number(row));
        let others = sweep.choices(number("case") as usize - 1).filter(|(key, _)| !key.is_of_policy());
        let keys =
            others.filter(|_| has_knobs || has_loads).map(|(key, value)| format!("{} {}", key.name(), key.show(value)));
        let load = (has_knobs && has_loads).then(|| format!("{} Erlang", brief(number("load"))));
        Vec::from_iter(keys.chain(load)).join(", ")
    };
    loss_load(tables, title, if has_loads && !has_knobs { "load" } else { "case" })
}

/// Makes one panel, in which each series runs through the cases.
fn join(figure: &mut Figure) {
    for series in figure.panels.split_off(1).into_iter().flat_map(|panel| panel.series) {
        match figure.panels[0].series.iter_mut().find(|known| known.name == series.name) {
            Some(known) => known.points.extend(series.points),
            None => figure.panels[0].series.push(series),
        }
    }
    figure.panels[0].title.clear();
    figure.note = figure.note.replace("each load", "each case");
}

fn along(tables: &[Table], loaded: &Loaded, sweep: &Sweep) -> Vec<FigureSpec> {
    let mut keys: Vec<_> = sweep.keys.iter().filter(|key| !key.follows).collect();
    keys.sort_by_key(|key| std::cmp::Reverse((key.unit.is_some() && key.texts.len() > 1, key.texts.len())));
    let spec = |SweepFigure { name, table, y, series, only }| {
        let found = tables.iter().find(|known| known.name() == table)?;
        found.column(&y).filter(|column| column.numbers().is_none_or(|all| all.iter().any(|value| !value.is_nan())))?;
        let texts = found.column(series)?;
        // With one policy, the second key tells the curves apart.
        let is_lone = (0..found.rows()).all(|row| texts.text(row) == texts.text(0));
        let series = keys.get(1).filter(|key| is_lone && key.texts.len() <= 8).map_or(series, |key| &key.path);
        Some(FigureSpec {
            name: name.into(),
            table: Some(table.into()),
            x: Some(keys[0].path.clone()),
            y: Some(y),
            series: Some(series.into()),
            filter: Some(only.into_iter().map(|(column, values)| (column.into(), Shape::List(values))).collect()),
            ..FigureSpec::default()
        })
    };
    let mut specs: Vec<FigureSpec> = loaded.study.sweep_figures().into_iter().filter_map(spec).collect();
    specs.dedup_by(|later, earlier| later.name == earlier.name);
    specs
}
