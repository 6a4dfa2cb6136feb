//! The record of a decision, laid out in tables for people, and as JSON.

use std::fmt::Write;

use cacsim_core::admission::Hop;
use cacsim_core::routing::OfferCause;
use cacsim_core::units::show::{brief, counted, exact, rounded};
use serde_json::{Value, json};

use super::decision_text::DecisionText;
use super::text_table::TextTable;
use crate::input::UNIX_TIMES;
use crate::study::decision_record::{CandidateRecord, DecisionRecord};

pub struct Explanation<'a> {
    pub words: &'a DecisionText<'a>,
    pub record: &'a DecisionRecord,
}

fn unless_down(loss: Option<f64>) -> String {
    loss.map_or("down".into(), brief)
}

impl Explanation<'_> {
    fn guarantee(&self) -> f64 {
        self.words.scenario.classes[self.record.decision.class].guarantee
    }

    fn worth(&self) -> f64 {
        self.words.scenario.classes[self.record.decision.class].worth
    }

    /// The names of the call's class, origin and destination.
    fn names(&self) -> [&str; 3] {
        let (scenario, decision) = (self.words.scenario, &self.record.decision);
        let (from, to) = scenario.demands.ends(decision.offer.demand);
        [&scenario.classes[decision.class].name, self.words.node(from), self.words.node(to)]
    }

    fn hop_name(&self, hop: &Hop) -> String {
        self.words.channel(hop.channel) + if hop.back { ", way back" } else { "" }
    }

    /// `name` stands in for the call's number.
    pub fn heading(&self, name: Option<&str>) -> String {
        let (start, time) = (self.words.scenario.start(), self.record.decision.offer.time);
        let [class, from, to] = self.names();
        // Seconds since 1970 would tell the reader nothing.
        let time = if UNIX_TIMES.contains(&start) {
            format!("{} s into the run", exact(((time - start) * 1e3).round() / 1e3))
        } else {
            format!("{} s", exact(rounded(start + rounded(time - start, 4), 14)))
        };
        let call = name.map_or_else(|| format!("Call {}", self.record.number), String::from);
        let guarantee =
            if self.shows_losses() { format!(", guarantee {}", brief(self.guarantee())) } else { String::new() };
        let again = match self.record.decision.offer.cause {
            OfferCause::Retry(earlier) => format!(" (this caller's try number {})", earlier + 1),
            _ => String::new(),
        };
        format!("{call} at {time}: {class} from {from} to {to}{guarantee}{again}")
    }

    pub fn shows_losses(&self) -> bool {
        self.record.candidates.iter().any(|candidate| self.fixed_uses(candidate).is_none())
    }

    fn fixed_uses(&self, candidate: &CandidateRecord) -> Option<Vec<String>> {
        candidate.examination.hops.iter().map(|hop| self.words.fixed_use(hop, self.record.decision.class)).collect()
    }

    pub fn status(&self, candidate: &CandidateRecord) -> &'static str {
        match (self.record.decision.path == Some(candidate.path), candidate.is_feasible(), candidate.was_tried) {
            (true, ..) => "taken",
            (_, true, _) if candidate.price().is_some_and(|price| price > self.worth()) => "too dear",
            (_, true, true) => "feasible, not chosen",
            (_, true, false) => "feasible, not tried",
            (_, false, true) => "refused",
            (_, false, false) => "not feasible, not tried",
        }
    }

    /// The headings, and a row for each hop.
    pub fn table(&self, candidate: &CandidateRecord) -> (Vec<&'static str>, Vec<Vec<String>>) {
        let (headings, mut rows) = self.table_of_losses(candidate);
        rows.iter_mut().zip(candidate.prices.iter().flatten()).for_each(|(row, &price)| row.push(brief(price)));
        (headings.iter().copied().chain(candidate.prices.as_ref().map(|_| "Price")).collect(), rows)
    }

    fn table_of_losses(&self, candidate: &CandidateRecord) -> (&'static [&'static str], Vec<Vec<String>>) {
        let hops = candidate.examination.hops.iter();
        if let Some(uses) = self.fixed_uses(candidate) {
            let row = |(hop, in_use): (&Hop, String)| {
                vec![self.hop_name(hop), hop.loss_with.map_or("down".into(), |_| in_use)]
            };
            return (&["Hop", "In use"], hops.zip(uses).map(row).collect());
        }
        let row = |hop| vec![self.hop_name(hop), self.words.mix(hop), brief(hop.loss), unless_down(hop.loss_with)];
        (&["Hop", "Calls in progress", "F", "F′"], hops.map(row).collect())
    }

    /// What stands beneath the table.
    pub fn sums(&self, candidate: &CandidateRecord) -> Vec<String> {
        let (examination, classes) = (&candidate.examination, &self.words.scenario.classes);
        let own =
            format!("Sum of F′: {}, against a guarantee of {}", unless_down(examination.sum), brief(self.guarantee()));
        let others = examination.least_slack.map(|other| {
            let (class, path) = (&classes[other.class].name, self.words.path(&candidate.routes, other.path));
            format!("Least slack: {class} on {path}, at {} of {}", brief(other.sum), brief(other.guarantee))
        });
        let what = if candidate.cost.is_some() { "Cost in future worth" } else { "Sum of prices" };
        let price = candidate
            .price()
            .map(|price| format!("{what}: {}, against a worth of {}", brief(price), brief(self.worth())));
        [own].into_iter().chain(others).filter(|_| self.fixed_uses(candidate).is_none()).chain(price).collect()
    }

    pub fn text(&self) -> String {
        let mut text = format!("{}\n\n", self.heading(None));
        for candidate in &self.record.candidates {
            let title = format!(
                "Path {}: {} ({})",
                candidate.rank + 1,
                self.words.path(&candidate.routes, candidate.path),
                self.status(candidate)
            );
            let (headings, rows) = self.table(candidate);
            _ = write!(text, "{}", TextTable::new(title, headings, rows));
            self.sums(candidate).iter().for_each(|line| _ = writeln!(text, "  {line}"));
            let is_dear = candidate.is_feasible() && candidate.price().is_some_and(|price| price > self.worth());
            let but = if is_dear { ", but the path costs more than the call is worth" } else { "" };
            let but = if self.status(candidate) == "taken" && !self.record.preempted.is_empty() {
                "; but ending calls of lower priority clears the path"
            } else {
                but
            };
            _ = writeln!(text, "  So {}{but}.\n", self.words.verdict(self.record.decision.class, candidate));
        }
        if self.record.unlisted() > 0 {
            _ = writeln!(text, "({} not shown)\n", counted(self.record.unlisted(), "further path"));
        }
        text + &self.words.outcome(self.record) + "\n"
    }

    pub fn json(&self) -> Value {
        let (words, decision, classes) = (self.words, &self.record.decision, &self.words.scenario.classes);
        let hop = |hop: &Hop| {
            let calls = Value::from_iter(classes.iter().zip(&hop.calls).map(|(class, &calls)| (&class.name, calls)));
            let mut json =
                json!({"link": self.hop_name(hop), "calls": calls, "loss": hop.loss, "loss_with_call": hop.loss_with});
            words.fixed_use(hop, decision.class).into_iter().for_each(|in_use| json["in_use"] = in_use.into());
            json
        };
        let candidate = |candidate: &CandidateRecord| {
            let least_slack = candidate.examination.least_slack.map(|other| {
                let (path, class) = (words.path(&candidate.routes, other.path), &classes[other.class].name);
                json!({"path": path, "class": class, "sum": other.sum, "guarantee": other.guarantee})
            });
            let mut json = json!({
                "rank": candidate.rank + 1,
                "path": words.path(&candidate.routes, candidate.path),
                "tried": candidate.was_tried,
                "feasible": candidate.is_feasible(),
                "taken": decision.path == Some(candidate.path),
                "hops": Value::from_iter(candidate.examination.hops.iter().map(hop)),
                "sum": candidate.examination.sum,
                "least_slack": least_slack,
                "verdict": words.verdict(decision.class, candidate),
            });
            for (place, &price) in candidate.prices.iter().flatten().enumerate() {
                json["hops"][place]["price"] = price.into();
            }
            candidate.price().into_iter().for_each(|price| json["price"] = price.into());
            json
        };
        let [class, from, to] = self.names();
        json!({
            "call": self.record.number,
            "time_s": decision.offer.time,
            "from": from,
            "to": to,
            "class": class,
            "guarantee": self.guarantee(),
            "admitted": decision.path.is_some(),
            "earlier_tries": if let OfferCause::Retry(earlier) = decision.offer.cause { earlier } else { 0 },
            "preempted": self.record.preempted.len(),
            "verdict": words.outcome(self.record),
            "candidates": Value::from_iter(self.record.candidates.iter().map(candidate)),
            "unlisted_candidates": self.record.unlisted(),
        })
    }
}
