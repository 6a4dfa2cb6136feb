//! One decision in words and figures, for `explain`, the replay and the lab.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;

use super::TextTable;
use cacsim_core::units::show::{brief, counted, exact, rounded};

#[derive(Serialize)]
pub struct Explanation {
    pub call: u64,
    pub time_s: f64,
    pub from: String,
    pub to: String,
    pub class: String,
    pub guarantee: f64,
    pub admitted: bool,
    pub verdict: String,
    pub candidates: Vec<PathView>,
    pub unlisted_candidates: usize,
}

#[derive(Serialize)]
pub struct PathView {
    /// From 1.
    pub rank: usize,
    pub path: String,
    pub tried: bool,
    pub feasible: bool,
    pub taken: bool,
    pub hops: Vec<HopView>,
    /// `None` where a hop is down.
    pub sum: Option<f64>,
    pub least_slack: Option<AffectedView>,
    pub verdict: String,
}

#[derive(Serialize)]
pub struct HopView {
    pub link: String,
    pub calls: serde_json::Map<String, serde_json::Value>,
    pub loss: f64,
    pub loss_with_call: Option<f64>,
    /// Where calls take fixed rates: those rates, and the capacity.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub in_use: Option<String>,
}

#[derive(Serialize)]
pub struct AffectedView {
    pub path: String,
    pub class: String,
    pub sum: f64,
    pub guarantee: f64,
}

fn unless_down(loss: Option<f64>) -> String {
    loss.map_or("down".into(), brief)
}

impl Explanation {
    pub fn heading(&self) -> String {
        self.heading_as(&format!("Call {}", self.call))
    }

    pub fn heading_as(&self, call: &str) -> String {
        let Self { class, from, to, .. } = self;
        let guarantee =
            if self.is_of_fixed_rates() { String::new() } else { format!(", guarantee {}", brief(self.guarantee)) };
        format!("{call} at {} s: {class} from {from} to {to}{guarantee}", exact(rounded(self.time_s, 4)))
    }

    pub fn is_of_fixed_rates(&self) -> bool {
        self.candidates.iter().all(PathView::is_of_fixed_rates)
    }
}

impl PathView {
    /// Then each F is 0 or 1, and tells less than the rates do.
    fn is_of_fixed_rates(&self) -> bool {
        self.hops.iter().all(|hop| hop.in_use.is_some())
    }

    /// The headings, and a row for each hop.
    pub fn table(&self) -> (&'static [&'static str], Vec<Vec<String>>) {
        let is_fixed = self.is_of_fixed_rates();
        let row = |hop: &HopView| match &hop.in_use {
            Some(in_use) if is_fixed => vec![hop.link.clone(), hop.loss_with_call.map_or("down", |_| in_use).into()],
            _ => vec![hop.link.clone(), hop.mix(), brief(hop.loss), unless_down(hop.loss_with_call)],
        };
        let headings: &[&str] = if is_fixed { &["Hop", "In use"] } else { &["Hop", "Calls in progress", "F", "F′"] };
        (headings, self.hops.iter().map(row).collect())
    }

    /// What stands beneath the table.
    pub fn sums(&self, guarantee: f64) -> Vec<String> {
        let own = format!("Sum of F′: {}, against a guarantee of {}", unless_down(self.sum), brief(guarantee));
        let others = self.least_slack.iter().map(|affected| format!("Least slack: {affected}"));
        std::iter::once(own).chain(others).filter(|_| !self.is_of_fixed_rates()).collect()
    }

    pub fn status(&self) -> &'static str {
        match (self.taken, self.feasible, self.tried) {
            (true, ..) => "taken",
            (_, true, true) => "feasible, not chosen",
            (_, true, false) => "feasible, not tried",
            (_, false, true) => "refused",
            (_, false, false) => "not feasible, not tried",
        }
    }
}

impl HopView {
    pub fn mix(&self) -> String {
        let present: Vec<String> = self
            .calls
            .iter()
            .filter(|(_, calls)| **calls != 0)
            .map(|(class, calls)| format!("{calls} {class}"))
            .collect();
        if present.is_empty() { "none".into() } else { present.join(", ") }
    }
}

impl Display for AffectedView {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{} on {}, at {} of {}", self.class, self.path, brief(self.sum), brief(self.guarantee))
    }
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        writeln!(f, "{}\n", self.heading())?;
        for view in &self.candidates {
            let (title, (headings, rows)) =
                (format!("Path {}: {} ({})", view.rank, view.path, view.status()), view.table());
            write!(f, "{}", TextTable::new(title, headings.iter().copied(), rows))?;
            view.sums(self.guarantee).iter().try_for_each(|line| writeln!(f, "  {line}"))?;
            writeln!(f, "  So {}.\n", view.verdict)?;
        }
        if self.unlisted_candidates > 0 {
            writeln!(f, "({} not shown)\n", counted(self.unlisted_candidates, "further path"))?;
        }
        writeln!(f, "{}", self.verdict)
    }
}
