//! Figures as plain data, drawn to SVG and from there to PNG and PDF.

mod axis;
mod draw;
mod frame;
mod style;
pub mod svg;

pub use axis::{Axis, Scale};
use cacsim_core::stats::Interval;
use serde::{Deserialize, Serialize};
pub use style::{Look, Style};

/// More would be too small to read, so they go on further pages.
pub const MOST_PANELS: usize = 12;
const MOST_PAGES: usize = 25;
/// A longer series is thinned, evenly and keeping its ends.
const MOST_POINTS: usize = 400;

#[derive(Clone, Deserialize, Serialize)]
pub struct Figure {
    /// The stem of its files.
    pub name: String,
    pub title: String,
    /// How to read it.
    pub note: String,
    pub panels: Vec<Panel>,
    /// Those that there was no room for.
    pub more_panels: usize,
    /// Whether axes with the same label have the same range.
    pub shares_axes: bool,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Deserialize, Serialize)]
pub struct Series {
    /// Series of one name share an entry in the legend.
    pub name: String,
    /// Picks the colour, marker and dashes.
    pub style: usize,
    pub look: Look,
    #[serde(with = "saved_points")]
    pub points: Vec<(f64, Interval)>,
    /// What each point is of, where its x does not say.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<String>,
}

/// As x, y and the interval's ends, which JSON holds as null where there are none.
mod saved_points {
    use cacsim_core::stats::Interval;
    use serde::{Deserialize, Deserializer, Serializer};

    pub fn serialize<S: Serializer>(points: &[(f64, Interval)], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(points.iter().map(|&(x, y)| [x, y.value, y.low, y.high]))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(f64, Interval)>, D::Error> {
        let point = |(x, value, low, high): (f64, f64, Option<f64>, Option<f64>)| {
            (x, Interval::new(value, low.unwrap_or(f64::NAN), high.unwrap_or(f64::NAN)))
        };
        Ok(Vec::deserialize(deserializer)?.into_iter().map(point).collect())
    }
}

/// Which of so many points of a series are drawn.
pub fn drawn(count: usize) -> impl Iterator<Item = usize> {
    let step = count.saturating_sub(1).div_ceil(MOST_POINTS);
    (0..count).filter(move |index| index.is_multiple_of(step) || index + 1 == count)
}

impl Figure {
    pub fn new(name: &str, title: impl Into<String>, note: &str, panels: impl IntoIterator<Item = Panel>) -> Self {
        let mut all = panels.into_iter();
        let mut panels: Vec<Panel> = all.by_ref().take(MOST_PAGES * MOST_PANELS).collect();
        for series in panels.iter_mut().flat_map(|panel| &mut panel.series).filter(|series| series.is_line()) {
            series.points = drawn(series.points.len()).map(|index| series.points[index]).collect();
        }
        Self {
            name: name.into(),
            title: title.into(),
            note: note.into(),
            panels,
            more_panels: all.count(),
            shares_axes: false,
        }
    }

    /// Itself, or if it has too many panels for one picture, several. The first keeps the name.
    pub fn pages(&self) -> Vec<Self> {
        let count = self.panels.len().div_ceil(MOST_PANELS);
        let page = |(number, panels): (usize, &[Panel])| Self {
            name: if number == 1 { self.name.clone() } else { format!("{}-page{number}", self.name) },
            title: format!("{} (page {number} of {count})", self.title),
            note: self.note.clone(),
            panels: panels.to_vec(),
            more_panels: if number == count { self.more_panels } else { 0 },
            shares_axes: self.shares_axes,
        };
        if count > 1 { (1..).zip(self.panels.chunks(MOST_PANELS)).map(page).collect() } else { vec![self.clone()] }
    }

    pub fn with_shared_axes(self) -> Self {
        Self { shares_axes: true, ..self }
    }
}

impl Panel {
    /// Values at one place, or at a few named ones, become bars if a scale from zero can show them all.
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, series: impl IntoIterator<Item = Series>) -> Self {
        let series = series.into_iter().filter(|series| !series.points.is_empty()).collect();
        let mut panel = Self { title: title.into(), x, y, series };
        let points = || panel.series.iter().flat_map(|series| &series.points);
        let sizes = || {
            points()
                .map(|point| point.1.value)
                .chain(panel.y.guide.iter().map(|guide| guide.0))
                .filter(|&value| value > 0.0)
        };
        let is_narrow = sizes().fold(0.0, f64::max) <= 100.0 * sizes().fold(f64::INFINITY, f64::min);
        let is_named = matches!(panel.x.scale, Scale::Names(_));
        let only = points()
            .next()
            .map(|point| point.0)
            .filter(|&x| !is_named && panel.x.guide.is_none() && points().all(|point| point.0 == x));
        if (is_named || only.is_some()) && (is_narrow || panel.y.scale == Scale::Linear) {
            panel.y.scale = Scale::FromZero;
        }
        if let Some(only) = only {
            panel.x.scale = Scale::Names(vec![panel.x.show(only)]);
            panel.series.iter_mut().flat_map(|series| &mut series.points).for_each(|point| point.0 = 0.0);
        }
        panel
    }

    fn bars(&self) -> usize {
        self.series.iter().filter(|series| series.look == Look::Curve).map(|series| series.points.len()).sum()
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
        Self { name: name.into(), style, look, points, names: Vec::new() }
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

    /// Whether it says as much with fewer points.
    fn is_line(&self) -> bool {
        self.names.is_empty() && !matches!(self.look, Look::Cells(_))
    }

    pub fn sorted(mut self) -> Self {
        self.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        self
    }
}
