//! A run's figures as data, and from that as files. It is saved with the run, so that they can be drawn again.

use serde::{Deserialize, Serialize};

use super::chart::{adjust, chart};
use super::file::RESULTS;
use super::map::{Canvas, Map, Shading, View};
use super::plot::{Figure, Style};
use super::table::Table;
use super::{headings, link};
use crate::input::{Loaded, PlotsSpec, Sweep, topology_from_yaml, topology_yaml};
use crate::study::Study;
use crate::study::dimension::Find;
use cacsim_core::error::{Result, unknown};
use cacsim_core::network::Topology;
use cacsim_core::units::CellSize;

pub const GALLERY: &str = "figures.json";

/// The automatic figures.
#[derive(Default, Deserialize, Serialize)]
pub struct Gallery {
    pub figures: Vec<Figure>,
    pub map: Option<SavedMap>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct SavedMap {
    pub title: String,
    /// In YAML.
    topology: String,
    shading: Shading,
    #[serde(default)]
    cell: CellSize,
}

impl SavedMap {
    pub fn new(title: String, topology: &Topology, cell: CellSize, shading: Shading) -> Self {
        let mut drawn = Topology { demands: Vec::new(), ..topology.clone() };
        drawn.hops_mut().for_each(|hop| hop.oracle = None);
        Self { title, topology: topology_yaml(&drawn), shading, cell }
    }

    pub fn views(&self, style: Style) -> Result<Vec<String>> {
        Ok(views(&topology_from_yaml(&self.topology)?, self.cell, style, &self.title, &self.shading))
    }
}

/// A map as SVG: the physical view, and if there are VPs the logical one.
pub fn views(topology: &Topology, cell: CellSize, style: Style, title: &str, shading: &Shading) -> Vec<String> {
    let map = Map { topology, cell, style, canvas: &Canvas::around(topology, style) };
    let views = [View::Physical, View::Logical].into_iter().take(1 + usize::from(!topology.virtual_paths.is_empty()));
    views.map(|view| map.svg(title, shading, view)).collect()
}

/// The automatic figures as the user changed them, and the user's own; and why any of those cannot be drawn.
pub fn with_own(
    automatic: &[Figure],
    plots: &PlotsSpec,
    tables: &[Table],
    sweep: Option<&Sweep>,
) -> (Vec<Figure>, Vec<String>) {
    let (mut figures, mut faults) = (automatic.to_vec(), Vec::new());
    for spec in plots.figures() {
        let place = figures.iter().position(|figure| figure.name.eq_ignore_ascii_case(&spec.name));
        let missing = || unknown("figure", &spec.name, automatic.iter().map(|figure| figure.name.as_str()));
        let figure = if spec.table.is_some() {
            chart(spec, tables, sweep)
        } else {
            place.map(|place| figures[place].clone()).ok_or_else(missing)
        };
        match figure.and_then(|figure| adjust(figure, spec)) {
            Ok(figure) => {
                figures.splice(place.map_or(figures.len()..figures.len(), |place| place..place + 1), [figure]);
            }
            Err(why) => faults.push(format!("the figure `{}` cannot be drawn: {why}", spec.name)),
        }
    }
    (figures, faults)
}

/// Each figure, and the map, by name, as SVG.
pub fn drawings(figures: &[Figure], map: Option<&SavedMap>, plots: &PlotsSpec) -> Result<Vec<(String, String)>> {
    let style = Style::of(plots);
    let map =
        ["map", "map-logical"].map(String::from).into_iter().zip(map.map_or(Ok(Vec::new()), |map| map.views(style))?);
    Ok(figures.iter().map(|figure| (figure.name.clone(), figure.svg(style))).chain(map).collect())
}

/// The files that these settings may add to those of any run.
pub fn further_files(Loaded { plots, study, .. }: &Loaded) -> Vec<String> {
    let is_plan = matches!(study, Study::Dimension(study) if matches!(study.find, Find::Links | Find::Layout));
    let stems = plots
        .figures()
        .iter()
        .map(|figure| figure.name.as_str())
        .chain(RESULTS.split(' ').filter(|stem| !["run", "report", "divided"].contains(stem)));
    stems
        .flat_map(|stem| plots.formats().iter().map(move |format| format!("{stem}.{}", format.extension())))
        .chain([GALLERY, "plan.csv", "planned.yaml"].into_iter().take(if is_plan { 3 } else { 1 }).map(String::from))
        .collect()
}

/// Refuses, before the run, a figure of a table or a column that it cannot have.
pub fn check_figures(loaded: &Loaded) -> Result<()> {
    let tables = match loaded.study {
        Study::Blocking(_) => "blocking demands links differences audit theory timeline dropped",
        Study::Dimension(_) => "dimension trials plan",
        Study::Region(_) => "region",
        Study::Loss(_) => "loss",
        Study::Bandwidth(_) => "bandwidth",
        Study::Cells(_) => "cells runs calls",
    };
    let mut further = loaded.study.link().map_or(Vec::new(), link::named_columns);
    further.extend(
        loaded.sweep.iter().flat_map(|sweep| sweep.keys.iter().map(|key| key.path.clone()).chain(["case".into()])),
    );
    for (index, spec) in loaded.plots.figures().iter().enumerate() {
        let place = loaded.written.root().at("plots").at("figures").item(index);
        let Some(table) = spec.table.as_deref().map(|table| table.trim_end_matches(".csv")) else {
            let is_automatic = RESULTS.split(' ').any(|stem| stem == spec.name) || spec.name == "plan";
            place.check(is_automatic, "`table` is missing, and no automatic figure has this name")?;
            continue;
        };
        place
            .at("table")
            .check(tables.split(' ').any(|known| known == table), unknown("table", table, tables.split(' ')))?;
        let columns: Vec<&str> = headings()
            .into_iter()
            .filter(|known| known.name == table)
            .flat_map(|known| known.columns)
            .filter(|column| column.role != super::Role::Pattern)
            .map(|column| column.name)
            .collect();
        let columns = [columns, further.iter().map(String::as_str).collect()].concat();
        let filters = spec.filter.iter().flatten().map(|(name, _)| ("where", Some(name)));
        for (key, name) in [("x", spec.x.as_ref()), ("y", spec.y.as_ref()), ("series", spec.series.as_ref())]
            .into_iter()
            .chain(filters)
        {
            let name = name.map_or(columns[0], String::as_str);
            place.at(key).check(columns.contains(&name), unknown("column", name, columns.iter().copied()))?;
        }
    }
    Ok(())
}
