//! `report.html`: one file that holds its style, its scripts and its data.

mod network;
mod scene;

use askama::Template;
use cacsim_core::error::{Error, Result};
use network::NetworkPage;
pub use network::{NetworkView, PolicyView};
use rayon::prelude::*;
pub use scene::SceneWriter;

use super::plot::{Figure, Style};
use super::{Report, Statement, TextTable};
use crate::input::{Manifest, write_yaml};
use crate::study::blocking::replay::MOST_CASES;

/// A longer experiment or input is left to `run.json`.
const LONGEST_EXPERIMENT: usize = 100_000;
const LONGEST_MANIFEST: usize = 2_000_000;
/// Once the cases of a sweep take so many bytes, the later ones get no pictures.
const MOST_BYTES: usize = 60_000_000;
/// What the lab has in common with the report.
pub const DRAWING_STYLE: &str = include_str!("drawing.css");
pub const DRAWING_SCRIPTS: [&str; 4] =
    [include_str!("common.js"), include_str!("drawing.js"), include_str!("decision.js"), include_str!("region.js")];
const STYLE: &str = include_str!("report.css");
const SCRIPTS: [&str; 4] =
    [include_str!("plots.js"), include_str!("map.js"), include_str!("replay.js"), include_str!("menus.js")];

pub struct PageSource<'a> {
    pub title: &'a str,
    pub report: &'a Report,
    /// The report's, with the user's changes and additions.
    pub figures: &'a [Figure],
    pub input_warnings: &'a [String],
    /// Empty without a sweep.
    pub cases: Vec<CasePage<'a>>,
    pub manifest: &'a Manifest,
}

pub struct CasePage<'a> {
    pub name: String,
    /// What `--set` takes to run this case alone.
    pub assignments: Vec<String>,
    pub report: &'a Report,
    pub input_warnings: &'a [String],
}

#[derive(Template)]
#[template(path = "report.html")]
struct Page<'a> {
    title: &'a str,
    /// Of a sweep, what holds for all its cases.
    overview: Option<String>,
    /// The name and view of each case. A run without a sweep has one.
    views: Vec<(&'a str, String)>,
    has_network: bool,
    manifest: &'a Manifest,
    experiment: Option<String>,
    /// The manifest as JSON, if it holds any input and is short enough.
    whole: Option<String>,
}

/// The findings, plots, maps and tables of a run or of a case.
#[derive(Template)]
#[template(path = "view.html")]
struct PageView<'a> {
    /// Sets the names of a case's sections apart from those of the sweep.
    prefix: &'a str,
    summary: &'a [Statement],
    warnings: Vec<&'a String>,
    /// For a case without pictures, the command that makes them.
    command: Option<String>,
    plan: Option<Vec<String>>,
    plots: Vec<PagePlot>,
    network: Option<NetworkPage>,
    /// Each with the place of its policy, if it is of one.
    tables: Vec<(Option<usize>, TextTable)>,
}

struct PagePlot {
    svg: String,
    is_wide: bool,
    series: Vec<String>,
}

fn failure(cause: askama::Error) -> Error {
    Error::other(format!("cannot make the report: {cause}"))
}

/// A text's parts, each with whether it stood between backticks.
fn parts(text: &str) -> impl Iterator<Item = (&str, bool)> {
    let pieces = if text.matches('`').count().is_multiple_of(2) { usize::MAX } else { 1 };
    text.splitn(pieces, '`').zip([false, true].into_iter().cycle())
}

/// JSON that is safe inside a script element.
fn inert_json(json: &str) -> String {
    json.replace('<', "\\u003c")
}

impl<'a> PageView<'a> {
    fn without_pictures(prefix: &'a str, report: &'a Report, input_warnings: &'a [String]) -> Self {
        // A study's other tables are among those of its policies.
        let own = report
            .text_tables
            .iter()
            .take(if report.network.is_some() { 1 } else { usize::MAX })
            .map(|table| (None, table));
        let of_policies =
            report.network.iter().flat_map(NetworkView::tables).map(|(policy, table)| (Some(policy), table));
        let tables = own.chain(of_policies).filter(|(_, table)| !table.rows.is_empty());
        Self {
            prefix,
            summary: &report.summary,
            warnings: input_warnings.iter().chain(&report.warnings).collect(),
            command: None,
            plan: None,
            plots: Vec::new(),
            network: None,
            tables: tables.map(|(policy, table)| (policy, table.written())).collect(),
        }
    }

    fn with_pictures(self, report: &Report, figures: &[Figure]) -> Result<String> {
        let plot = |figure: &Figure| PagePlot {
            svg: figure.svg(Style::default()),
            is_wide: figure.panels.len() > 1,
            series: figure.legend().into_keys().map(String::from).collect(),
        };
        let plan = report.map.as_ref().map(|map| map.views(Style::default())).transpose()?;
        Self {
            plan,
            plots: figures.iter().map(plot).collect(),
            network: report.network.as_ref().map(NetworkView::page),
            ..self
        }
        .render()
        .map_err(failure)
    }
}

impl CasePage<'_> {
    fn view(&self, number: usize, has_room: bool) -> Result<String> {
        let view = PageView::without_pictures("case-", self.report, self.input_warnings);
        if has_room && number <= MOST_CASES {
            return view
                .with_pictures(self.report, &Vec::from_iter(self.report.figures.iter().flat_map(Figure::pages)));
        }
        let settings =
            self.assignments.iter().map(|setting| format!(" --set {}", shlex::try_quote(setting).unwrap_or_default()));
        let command = format!("cacsim run run.json{} --out case-{number}", settings.collect::<String>());
        PageView { command: Some(command), ..view }.render().map_err(failure)
    }
}

pub fn render(PageSource { title, report, figures, input_warnings, cases, manifest }: PageSource) -> Result<String> {
    let whole = PageView::without_pictures("", report, input_warnings).with_pictures(report, figures)?;
    let (mut views, mut bytes) = (Vec::new(), 0);
    // A fixed number at a time, so that the page does not depend on the number of threads.
    for some in cases.chunks(4) {
        let view = |(place, case): (usize, &CasePage)| case.view(views.len() + place + 1, bytes < MOST_BYTES);
        let drawn = some.par_iter().enumerate().map(view).collect::<Result<Vec<String>>>()?;
        bytes += drawn.iter().map(String::len).sum::<usize>();
        views.extend(some.iter().map(|case| case.name.as_str()).zip(drawn));
    }
    let (overview, views) = if views.is_empty() { (None, vec![("", whole)]) } else { (Some(whole), views) };
    let input_bytes: usize = manifest.inputs.values().map(|text| text.len()).sum();
    let page = Page {
        title,
        overview,
        views,
        has_network: report.cases.first().unwrap_or(report).network.is_some(),
        manifest,
        experiment: Some(write_yaml(&manifest.experiment)).filter(|yaml| yaml.len() <= LONGEST_EXPERIMENT),
        whole: (1..LONGEST_MANIFEST).contains(&input_bytes).then(|| inert_json(&manifest.json())),
    };
    page.render().map_err(failure)
}
