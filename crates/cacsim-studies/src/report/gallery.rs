//! A run's figures as data, and from that as files. It is saved with the run, so that they can be drawn again.

use cacsim_core::error::{Result, unknown};
use cacsim_core::network::Topology;
use cacsim_core::units::CellSize;
use serde::{Deserialize, Serialize};

use super::chart::{adjust, chart};
use super::map::{Canvas, Map, Shading};
use super::plot::{Figure, Style};
use super::table::Table;
use super::{File, TextTable, file_stem, latex};
use crate::input::{Format, PlotsSpec, Sweep, topology_from_yaml, topology_yaml};

pub const GALLERY: &str = "figures.json";

/// The names of the physical view and of the logical one.
pub const MAPS: [&str; 2] = ["map", "map-logical"];

/// The automatic figures.
#[derive(Default, Deserialize, Serialize)]
pub struct Gallery {
    pub figures: Vec<Figure>,
    pub map: Option<SavedMap>,
    /// The printed tables, for LaTeX.
    #[serde(default)]
    pub tables: Vec<TextTable>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct SavedMap {
    pub title: String,
    /// In YAML.
    topology: String,
    shading: Shading,
    #[serde(default)]
    cell: CellSize,
    #[serde(default)]
    worst_vps: Option<Vec<usize>>,
}

impl SavedMap {
    pub fn new(title: String, topology: &Topology, cell: CellSize, shading: Shading) -> Self {
        let mut drawn = Topology { demands: Vec::new(), ..topology.clone() };
        drawn.hops_mut().for_each(|hop| (hop.oracle, hop.modules, hop.cost) = (None, Vec::new(), None));
        Self { title, topology: topology_yaml(&drawn), shading, cell, worst_vps: None }
    }

    pub fn with_worst_vps(self, vps: Vec<usize>) -> Self {
        Self { worst_vps: Some(vps), ..self }
    }

    pub fn views(&self, style: Style) -> Result<Vec<String>> {
        let topology = &topology_from_yaml(&self.topology)?;
        let (canvas, worst_vps) = (&Canvas::around(topology, style), self.worst_vps.as_deref());
        Ok(Map { topology, cell: self.cell, style, canvas, worst_vps }.views(&self.title, &self.shading))
    }
}

/// A network as SVG: the physical view, and if there are VPs the logical one.
pub fn views(topology: &Topology, cell: CellSize, title: &str) -> Vec<String> {
    let style = Style::default();
    Map { topology, cell, style, canvas: &Canvas::around(topology, style), worst_vps: None }
        .views(title, &Shading::Plain)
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
    (figures.iter().flat_map(Figure::pages).collect(), faults)
}

/// Each printed table for LaTeX, if that format is wanted.
pub fn latex_files(tables: &[TextTable], plots: &PlotsSpec) -> Vec<File> {
    let file = |table: &TextTable| File::new(format!("{}.tex", file_stem(&table.name)), latex::tabular(table));
    tables.iter().filter(|_| plots.formats().contains(&Format::Tex)).map(file).collect()
}

/// Each figure, and the map, by name, as SVG.
pub fn drawings(figures: &[Figure], map: Option<&SavedMap>, plots: &PlotsSpec) -> Result<Vec<(String, String)>> {
    let style = Style::of(plots);
    let map = MAPS.map(String::from).into_iter().zip(map.map_or(Ok(Vec::new()), |map| map.views(style))?);
    Ok(figures.iter().map(|figure| (figure.name.clone(), figure.svg(style))).chain(map).collect())
}
