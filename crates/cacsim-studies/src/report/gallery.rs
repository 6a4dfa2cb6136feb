//! A run's figures as data, and from that as files. It is saved with the run, so that they can be drawn again.

use cacsim_core::error::{Result, unknown};
use cacsim_core::network::Topology;
use cacsim_core::units::CellSize;
use serde::{Deserialize, Serialize};

use super::chart::{adjust, chart};
use super::map::{Canvas, Map, Shading, View};
use super::plot::{Figure, Style};
use super::table::Table;
use crate::input::{PlotsSpec, Sweep, topology_from_yaml, topology_yaml};

pub const GALLERY: &str = "figures.json";

/// The names of the physical view and of the logical one.
pub const MAPS: [&str; 2] = ["map", "map-logical"];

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
    let map = MAPS.map(String::from).into_iter().zip(map.map_or(Ok(Vec::new()), |map| map.views(style))?);
    Ok(figures.iter().map(|figure| (figure.name.clone(), figure.svg(style))).chain(map).collect())
}
