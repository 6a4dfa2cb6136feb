//! The automatic figures of a sweep: along a swept key where a case is one point, and else a panel for each case.

use crate::input::{FigureSpec, Loaded, Shape, Sweep};
use crate::report::chart::chart;
use crate::report::plot::{Figure, MOST_PANELS, Panel, Scale};
use crate::report::table::Table;

/// These show one case in detail.
const OF_FIRST_CASE: [&str; 5] = ["plan", "demands", "links", "runs", "calls"];

pub fn of(mut cases: Vec<Vec<Figure>>, tables: &[Table], loaded: &Loaded, sweep: &Sweep) -> Vec<Figure> {
    let is_point = |figure: &Figure| figure.panels.iter().all(|panel| matches!(panel.x.scale, Scale::Names(_)));
    let study = loaded.study.network();
    let is_along = cases[0].first().is_none_or(is_point)
        || study.is_some() && (sweep.cases() > MOST_PANELS || tables.iter().any(|table| table.name() == "dimension"));
    let specs = if is_along { along(tables, loaded, sweep) } else { Vec::new() };
    let mut figures: Vec<Figure> = specs.iter().filter_map(|spec| chart(spec, tables, Some(sweep)).ok()).collect();
    for mut figure in cases[0].clone() {
        if figures.iter().any(|known| known.name == figure.name) {
            continue;
        } else if OF_FIRST_CASE.contains(&figure.name.as_str()) {
            figure.title += &format!(", {}", sweep.describe(0));
        } else {
            let (each, name) = (figure.panels.len(), figure.name.clone());
            let all = cases.iter_mut().enumerate().flat_map(|(case, figures)| {
                let panels = figures
                    .iter_mut()
                    .filter(|other| other.name == name)
                    .flat_map(|other| std::mem::take(&mut other.panels));
                let titled = |panel: Panel| Panel {
                    title: format!("{}, {}", panel.title, sweep.describe(case)).trim_start_matches(", ").into(),
                    ..panel
                };
                panels.map(titled).collect::<Vec<_>>()
            });
            figure.panels = all.collect();
            if name == "tradeoff" && study.is_some_and(|study| study.loads.len() == 1) {
                join(&mut figure);
                figure.more_panels = sweep.cases().saturating_sub(MOST_PANELS);
            } else {
                figure.panels.truncate(MOST_PANELS);
                figure.more_panels = (each * sweep.cases()).saturating_sub(figure.panels.len());
            }
            figure.shares_axes = true;
        }
        figures.push(figure);
    }
    figures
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
    let mut keys: Vec<_> = sweep.keys.iter().collect();
    keys.sort_by_key(|key| std::cmp::Reverse((key.unit.is_some() && key.texts.len() > 1, key.texts.len())));
    let spec = |name: &str, table: &str, ys: &[&str], series: &str, filter: &[(&str, Vec<String>)]| {
        let found = tables.iter().find(|known| known.name() == table)?;
        let y = ys.iter().find(|y| found.column(y).is_some())?;
        let texts = found.column(series)?;
        // With one policy, the second key tells the curves apart.
        let is_lone = (0..found.rows()).all(|row| texts.text(row) == texts.text(0));
        let series = keys.get(1).filter(|key| is_lone && key.texts.len() <= 8).map_or(series, |key| &key.path);
        let filter = filter.iter().filter(|(column, _)| found.column(column).is_some());
        Some(FigureSpec {
            name: name.into(),
            table: Some(table.into()),
            x: Some(keys[0].path.clone()),
            y: Some((*y).into()),
            series: Some(series.into()),
            filter: Some(filter.map(|(column, values)| ((*column).into(), Shape::List(values.clone()))).collect()),
            ..FigureSpec::default()
        })
    };
    let (study, all) = (loaded.study.network(), ("class", vec!["all".to_string()]));
    let classes = (
        "class",
        study.iter().flat_map(|study| &study.scenario.classes).map(|class| class.name.clone()).collect::<Vec<_>>(),
    );
    let baseline = ("baseline", study.iter().map(|study| study.policies[0].name.clone()).collect());
    let calls = loaded.study.link().map_or(String::new(), |link| format!("calls_{}", link.classes()[0].name));
    let divisions = ("division", ["given", "divided", "designed"].map(String::from).into());
    let specs = [
        spec("blocking", "blocking", &["blocking"], "policy", std::slice::from_ref(&all)),
        spec("classes", "blocking", &["blocking"], "policy", std::slice::from_ref(&classes))
            .filter(|_| classes.1.len() > 1),
        spec("audit", "audit", &["class_worst_loss"], "policy", std::slice::from_ref(&classes)),
        spec("differences", "differences", &["difference"], "policy", &[all.clone(), baseline]),
        spec("dimension", "dimension", &["blocking"], "division", &[all, divisions]).or(spec(
            "dimension",
            "dimension",
            &["added_bps", "capacity_bps", "load"],
            "policy",
            &[],
        )),
        spec("region", "region", &[&calls], "oracle", &[]),
        spec("loss", "loss", &["loss"], "oracle", &[]),
        spec("ratio", "loss", &["ratio"], "oracle", &[])
            .filter(|_| tables[0].column("ratio").is_some_and(|ratios| ratios.number(0).is_finite())),
        spec("bandwidth", "bandwidth", &["bandwidth_bps"], "oracle", &[]),
        spec("cells", "cells", &["loss"], "class", &[]),
    ];
    specs.into_iter().flatten().collect()
}
