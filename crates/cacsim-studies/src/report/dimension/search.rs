//! The results of a search for a load or a capacity.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, exact, rounded};

use super::tables::{self, AnswerRow};
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::table::Table;
use crate::report::{Report, TextTable};
use crate::study::dimension::{Dimension, Find, SearchAnswer};

pub fn report(study: &Dimension, answers: &[SearchAnswer]) -> Report {
    SearchReport { study, answers }.report()
}

/// A search for a load or for a capacity.
struct SearchReport<'a> {
    study: &'a Dimension,
    answers: &'a [SearchAnswer],
}

impl SearchReport<'_> {
    fn is_for_load(&self) -> bool {
        self.study.find == Find::Load
    }

    fn name(&self, answer: &SearchAnswer) -> &str {
        &self.study.base.policies[answer.policy].name
    }

    /// Erlangs, or bits a second.
    fn for_table(&self, value: f64) -> f64 {
        if self.is_for_load() { value } else { rounded(value * self.study.base.scenario.cell.bits, 12) }
    }

    /// Erlangs, or megabits a second.
    fn for_people(&self, value: f64) -> f64 {
        self.for_table(value) / if self.is_for_load() { 1.0 } else { 1e6 }
    }

    fn show(&self, answer: &SearchAnswer) -> String {
        let shown = |value| exact(rounded(self.for_people(value), 4));
        let found = match &answer.found {
            Ok(found) => found,
            Err(why) => return format!("not found: {why}"),
        };
        let range = if answer.is_exact {
            "by exact theory".into()
        } else {
            format!("{} to {}", shown(found.low), shown(found.high))
        };
        if self.is_for_load() {
            return format!("{} Erlang ({range})", shown(found.value));
        }
        let is_whole = self.for_table(self.study.step) == 64e3;
        let also =
            if is_whole { format!(", or {} circuits", self.for_table(found.value) / 64e3) } else { String::new() };
        format!("{} Mb/s ({range}){also}", shown(found.value))
    }

    fn report(&self) -> Report {
        let target = super::plan::target(self.study);
        let (title, label) = if self.is_for_load() {
            (format!("The highest load with blocking of at most {target}"), "Offered load (Erlang)")
        } else {
            (format!("The least capacity with blocking of at most {target}"), "Capacity of the largest link (Mb/s)")
        };
        let row = |answer: &SearchAnswer| {
            vec![self.name(answer).into(), answer.load.map(exact).unwrap_or_default(), self.show(answer)]
        };
        let series = self.answers.iter().enumerate().map(|(index, answer)| {
            let name = answer
                .load
                .map_or(self.name(answer).into(), |load| format!("{}, {} Erlang", self.name(answer), brief(load)));
            Series::new(
                name,
                index,
                Look::Curve,
                answer.trials.iter().map(|&(value, blocking)| (self.for_people(value), blocking)),
            )
            .sorted()
        });
        let y = Axis::new("Blocking probability", Scale::Log).with_guide(self.study.target, "target");
        let panel = Panel::new("", Axis::new(label, Scale::Linear), y, series);
        Report {
            findings: self.findings(&target),
            text_tables: vec![
                TextTable::new(
                    &title,
                    ["Policy", "At Erlang", "Answer, with its 95% interval"],
                    self.answers.iter().map(row),
                )
                .tidy(),
            ],
            tables: self.tables(),
            figures: vec![Figure::new(
                "dimension",
                title,
                "Each point is a trial of the search, with its 95% interval.",
                [panel],
            )],
            ..Report::default()
        }
    }

    fn findings(&self, target: &str) -> Vec<String> {
        let (sign, first_load) = (if self.is_for_load() { -1.0 } else { 1.0 }, self.answers[0].load);
        let rivals = self.answers.iter().filter(|answer| answer.load == first_load);
        let mut met: Vec<_> = rivals.filter_map(|answer| Some((answer, *answer.found.as_ref().ok()?))).collect();
        met.sort_by(|a, b| (sign * a.1.value).total_cmp(&(sign * b.1.value)));
        let best = met.first().map(|&(answer, found)| {
            let rival = met.get(1).map_or(String::new(), |&(next, other)| {
                let is_apart = found.low > other.high || found.high < other.low;
                format!(
                    " Next is {}, whose interval {}.",
                    self.name(next),
                    if is_apart { "lies apart" } else { "overlaps it" }
                )
            });
            let feat = match (first_load.map(brief), met.len() > 1) {
                (None, true) => "carries the most".into(),
                (None, false) => "carries,".into(),
                (Some(load), true) => format!("needs the least capacity for {load} Erlang"),
                (Some(load), false) => format!("needs, for {load} Erlang"),
            };
            format!("{} {feat} at blocking of {target}: {}.{rival}", self.name(answer), self.show(answer))
        });
        let unmet = self.answers.iter().filter_map(|answer| {
            let load = answer.load.map_or(String::new(), |load| format!(" at {} Erlang", brief(load)));
            Some(format!("No answer for {}{load}: {}.", self.name(answer), answer.found.as_ref().err()?))
        });
        let is_scaled = !self.is_for_load() && self.study.base.scenario.topology.hops().count() > 1 && best.is_some();
        let scaled = "That is the capacity of the largest link, with every link and VP scaled alike. `find: links` adds only where it is needed.";
        best.into_iter().chain(is_scaled.then(|| scaled.into())).chain(unmet).collect()
    }

    /// The quantity that was sought has the interval.
    fn tables(&self) -> Vec<Table> {
        let (study, none) = (self.study, Interval::around(f64::NAN, 0.0));
        let row = |answer, value: Interval, blocking| AnswerRow {
            study,
            answer,
            value: value.map(|value| self.for_table(value)),
            blocking,
        };
        let answers = self.answers.iter().map(|answer| row(answer, answer.found.clone().unwrap_or(none), none));
        let trials = self.answers.iter().flat_map(|answer| {
            answer.trials.iter().map(move |&(value, blocking)| row(answer, Interval::around(value, 0.0), blocking))
        });
        vec![tables::answers(study.find).fill(answers), tables::trials(study.find).fill(trials)]
    }
}
