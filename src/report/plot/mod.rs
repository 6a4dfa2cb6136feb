//! Figures as plain data, drawn to SVG and from there to PNG.

mod axis;
mod draw;
mod raster;
mod style;
pub mod svg;

pub use axis::{Axis, Scale};
pub use raster::png;
pub use style::{Look, colour};

use crate::stats::Interval;

/// More would be too small to read.
const MOST_PANELS: usize = 12;

pub struct Figure {
    /// The stem of its files.
    pub name: &'static str,
    pub title: String,
    /// How to read it.
    pub note: String,
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub struct Series {
    /// Series of one name share an entry in the legend.
    pub name: String,
    /// Picks the colour, marker and dashes.
    pub style: usize,
    pub look: Look,
    pub points: Vec<(f64, Interval)>,
}

impl Figure {
    pub fn new(
        name: &'static str,
        title: impl Into<String>,
        note: &str,
        panels: impl IntoIterator<Item = Panel>,
    ) -> Self {
        let mut all = panels.into_iter();
        let panels = all.by_ref().take(MOST_PANELS).collect();
        let note = match all.count() {
            0 => note.into(),
            more => format!("{note} The CSV holds {more} more panels' values."),
        };
        Self { name, title: title.into(), note, panels }
    }
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        Self {
            title: title.into(),
            x,
            y,
            series: series.into_iter().filter(|series| !series.points.is_empty()).collect(),
        }
    }
}

impl Series {
    /// Leaves out what is not a number.
    pub fn new(
        name: impl Into<String>,
        style: usize,
        look: Look,
        points: impl IntoIterator<Item = (f64, Interval)>,
    ) -> Self {
        let points = points.into_iter().filter(|(x, y)| x.is_finite() && y.value.is_finite()).collect();
        Self { name: name.into(), style, look, points }
    }

    /// From values without intervals.
    pub fn plain(
        name: impl Into<String>,
        style: usize,
        look: Look,
        points: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        Self::new(name, style, look, points.into_iter().map(|(x, y)| (x, Interval::around(y, 0.0))))
    }

    pub fn sorted(mut self) -> Self {
        self.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }
}
