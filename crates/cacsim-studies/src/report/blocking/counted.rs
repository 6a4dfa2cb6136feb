//! The plots of the cells that were really lost.

use cacsim_core::stats::Interval;
use cacsim_core::traffic::Class;
use indexmap::{IndexMap, IndexSet};

use super::BlockingReport;
use crate::report::Table;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};

pub const LOSS_LOAD: &str = "loss-load";

fn loss_axis() -> Axis {
    Axis::new("Counted cell loss ratio", Scale::Log)
}

impl BlockingReport<'_> {
    pub(super) fn counted_figure(self) -> Figure {
        let panel = |(index, class): (usize, &Class)| {
            let point = |(x, place): (f64, usize)| Some((x, self.found.counted[place].get(index)?.loss));
            let series = self.each_policy(|policy, name| {
                Series::new(name, policy, Look::Curve, self.over_loads(policy).filter_map(point)).sorted()
            });
            Panel::new(&class.name, self.load_axis(), loss_axis().with_guide(class.guarantee, "guarantee"), series)
        };
        let note = "A class's own cells, end to end, over the whole run. Whiskers are 95% intervals.";
        Figure::new(
            "counted",
            "The cells that were really lost",
            note,
            self.study.scenario.classes.iter().enumerate().map(panel),
        )
    }
}

/// The curve of Breslau, Jamin and Shenker, "Comments on the Performance of Measurement-Based Admission Control Algorithms".
/// Each row of the table of counts for all classes is a point, of which there is one for `each` load or case. `title` tells
/// a row's panel. `None` without that table, or with a single point.
pub fn loss_load(tables: &[Table], title: impl Fn((&Table, usize)) -> String, each: &str) -> Option<Figure> {
    let table = tables.iter().find(|table| table.name() == "counted")?;
    let [policy, class, guarantee, utilisation, loss, low, high] =
        ["policy", "class", "guarantee", "utilisation", "loss", "ci_low", "ci_high"].map(|name| table.column(name));
    let (mut panels, mut policies) = (IndexMap::<_, (Vec<f64>, IndexMap<_, Vec<_>>)>::new(), IndexSet::new());
    for row in 0..table.rows() {
        let ((guarantees, curves), name) = (panels.entry(title((table, row))).or_default(), policy?.text(row)?);
        if class?.text(row) == Some("all") {
            let counted = Interval::new(loss?.number(row), low?.number(row), high?.number(row));
            curves.entry((policies.insert_full(name).0, name)).or_default().push((utilisation?.number(row), counted));
        } else {
            guarantees.push(guarantee?.number(row));
        }
    }
    panels.values().any(|(_, curves)| curves.values().map(Vec::len).sum::<usize>() > 1).then_some(())?;
    let series = |((style, name), points): ((usize, &str), Vec<(f64, Interval)>)| {
        let mut series = Series::new(name, style, Look::Curve, points).sorted();
        // A policy whose knob stayed where it was has the same point in several cases.
        series.points.dedup_by_key(|point| (point.0, point.1.value));
        series
    };
    let panels = panels.into_iter().map(|(title, (guarantees, curves))| {
        let y = match guarantees[..] {
            [first, ..] if guarantees.iter().all(|&other| other == first) => loss_axis().with_guide(first, "guarantee"),
            _ => loss_axis(),
        };
        Panel::new(title, Axis::new("Utilisation", Scale::Linear), y, curves.into_iter().map(series))
    });
    let note = format!("The cells of all classes, with a point for each {each}. Lower and further right is better.");
    Some(Figure::new(LOSS_LOAD, "Counted loss against utilisation", &note, panels).with_shared_axes())
}
