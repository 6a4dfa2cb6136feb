//! What the failure of each link does, for a study of blocking and for a plan.

use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::units::show::brief;

use super::tables::{self, PointRow};
use crate::report::findings::Harm;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, Finding, Table, TextTable, labels};
use crate::study::blocking::Point;
use crate::study::blocking::outages::Outage;

/// So many of the worst are printed, and drawn.
const LISTED: usize = 10;
const DRAWN: usize = 16;
const CLASS_COLUMNS: usize = 4;

/// One policy at one load, with each link down.
#[derive(Clone, Copy)]
pub struct OutageSet<'a> {
    pub scenario: &'a Scenario,
    pub policy: &'a Policy,
    pub load: f64,
    /// Empty unless a plan has several.
    pub period: &'a str,
    pub intact: &'a Point,
    pub outages: &'a [Outage],
}

impl<'a> OutageSet<'a> {
    /// The most harmful first.
    pub fn ranked(self) -> Vec<&'a Outage> {
        let mut ranked = Vec::from_iter(self.outages);
        ranked.sort_by(|a, b| b.point.overall().value.total_cmp(&a.point.overall().value));
        ranked
    }

    fn link(self, outage: &Outage) -> String {
        labels::of_link(&self.scenario.topology, &self.scenario.topology.links[outage.link])
    }

    fn place(self) -> String {
        let period = if self.period.is_empty() { String::new() } else { format!(" in the period {}", self.period) };
        format!("{} at {} Erlang{period}", self.policy.name, brief(self.load))
    }

    pub fn text_table(self) -> TextTable {
        let classes = if (2..=CLASS_COLUMNS).contains(&self.intact.all()) { &self.scenario.classes[..] } else { &[] };
        let row = |(name, point, remark): (String, &Point, &str)| {
            let each = (0..classes.len()).map(|class| Cell::probability(point.blocking(class).value));
            [name.into(), Cell::interval(point.overall())].into_iter().chain(each).chain([remark.into()]).collect()
        };
        let worst = self.ranked().into_iter().take(LISTED);
        let worst =
            worst.map(|outage| (self.link(outage), &outage.point, if outage.cuts_off { "cuts calls off" } else { "" }));
        let header =
            ["Link down", "Blocking"].into_iter().chain(classes.iter().map(|class| &*class.name)).chain(["Remark"]);
        let more = if self.outages.len() > LISTED { "; outages.csv has every link" } else { "" };
        let title = format!("The most harmful failures under {}{more}", self.place());
        TextTable::new(title, header, worst.chain([("none".into(), self.intact, "")]).map(row))
            .tidy()
            .in_percent()
            .named("outages")
    }

    /// The links that cut calls off, and the worst of the others.
    pub fn findings(self) -> Vec<Finding> {
        let harm = |outage: &Outage| {
            let mut rest = self.scenario.topology.clone();
            rest.links.retain(|link| link.name != self.scenario.topology.links[outage.link].name);
            let splits = outage.cuts_off && rest.components().len() > self.scenario.topology.components().len();
            Harm { link: self.link(outage), blocking: outage.point.overall(), splits }
        };
        let (cutting, others): (Vec<&Outage>, Vec<&Outage>) =
            self.ranked().into_iter().partition(|outage| outage.cuts_off);
        let [cutting, others] = [cutting, others].map(|outages| Vec::from_iter(outages.into_iter().map(harm)));
        Finding::outages(&self.policy.name, (self.place(), self.load), self.intact.overall(), cutting, others)
    }
}

pub fn table(sets: &[OutageSet]) -> Table {
    let rows = sets.iter().flat_map(|set| {
        let OutageSet { scenario, policy, load, period, .. } = *set;
        let row = move |outage| (0..=set.intact.all()).map(move |class| (class, (period, outage)));
        let rows = set.ranked().into_iter().flat_map(row);
        rows.map(move |of: (usize, (&str, &Outage))| PointRow { scenario, policy, load, point: &of.1.1.point, of })
    });
    tables::outages().fill(rows)
}

/// The links are those that harm the first of the `sets` most.
pub fn figure(sets: &[OutageSet], target: Option<f64>) -> Option<Figure> {
    let first = sets.first().filter(|first| !first.outages.is_empty())?;
    let shown = Vec::from_iter(first.ranked().into_iter().take(DRAWN));
    let series = |(style, set): (usize, &OutageSet)| {
        let blocking = |own: &&Outage| {
            set.outages.iter().find(|outage| outage.link == own.link).map(|outage| outage.point.overall())
        };
        let points =
            (0..).map(f64::from).zip(shown.iter().map(blocking)).filter_map(|(x, blocking)| Some((x, blocking?)));
        Series::new(if set.period.is_empty() { &set.policy.name } else { set.period }, style, Look::Curve, points)
    };
    let x = Axis::new("Link that is down", Scale::Names(shown.iter().map(|outage| first.link(outage)).collect()));
    let y = target
        .into_iter()
        .fold(Axis::new("Blocking probability", Scale::FromZero), |y, target| y.with_guide(target, "target"));
    let panel = Panel::new("", x, y, sets.iter().enumerate().map(series));
    Some(Figure::new("outages", "The most harmful failures of one link", "Whiskers are 95% intervals.", [panel]))
}
