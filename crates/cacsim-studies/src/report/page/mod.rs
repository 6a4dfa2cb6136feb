//! `report.html`: one file that holds its style, its scripts and its data.

mod network;
mod scene;

use askama::Template;
use cacsim_core::error::{Error, Result};
pub use network::NetworkView;
pub use scene::SceneWriter;

use super::plot::{Figure, Style};
use super::{Report, TextTable};
use crate::input::{Manifest, Sweep, write_yaml};

/// A longer experiment is left to `run.json`.
const LONGEST_EXPERIMENT: usize = 100_000;
/// What the lab has in common with the report.
pub const DRAWING_STYLE: &str = include_str!("drawing.css");
pub const DRAWING_SCRIPTS: [&str; 4] =
    [include_str!("common.js"), include_str!("drawing.js"), include_str!("decision.js"), include_str!("region.js")];
const STYLE: &str = include_str!("report.css");
const SCRIPTS: [&str; 3] = [include_str!("plots.js"), include_str!("map.js"), include_str!("replay.js")];

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    title: &'a str,
    report: &'a Report,
    of_case: String,
    plan: Option<Vec<String>>,
    warnings: Vec<&'a String>,
    plots: Vec<PagePlot<'a>>,
    text_tables: Vec<&'a TextTable>,
    manifest: &'a Manifest,
    experiment: String,
}

struct PagePlot<'a> {
    svg: String,
    is_wide: bool,
    series: Vec<&'a str>,
}

pub fn render(
    report: &Report,
    title: &str,
    input_warnings: &[String],
    manifest: &Manifest,
    sweep: Option<&Sweep>,
    figures: &[Figure],
) -> Result<String> {
    let experiment = Some(write_yaml(&manifest.experiment)).filter(|yaml| yaml.len() <= LONGEST_EXPERIMENT);
    let page = Page {
        title,
        report,
        warnings: input_warnings.iter().chain(&report.warnings).collect(),
        plan: report.map.as_ref().map(|map| map.views(Style::default())).transpose()?,
        of_case: sweep.map_or(String::new(), |sweep| format!(" of case 1: {}", sweep.describe(0))),
        plots: figures
            .iter()
            .map(|figure| PagePlot {
                svg: figure.svg(Style::default()),
                is_wide: figure.panels.len() > 1,
                series: figure.legend().into_keys().collect(),
            })
            .collect(),
        text_tables: report
            .network
            .iter()
            .map(|network| &network.worst_pairs)
            .chain(&report.text_tables)
            .filter(|text_table| !text_table.rows.is_empty())
            .collect(),
        manifest,
        experiment: experiment.unwrap_or("# Too long to show here: see run.json.".into()),
    };
    page.render().map_err(|cause| Error::other(format!("cannot make the report: {cause}")))
}
