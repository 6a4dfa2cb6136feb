//! The results of dimensioning.

use super::plot::{Axis, Figure, Look, Panel, Scale, Series};
use super::sheet::{probability, share};
use super::table::Table;
use super::{File, Report, Sheet};
use crate::input::topology_yaml;
use crate::stats::Interval;
use crate::study::dimension::{Answer, Dimension, DimensionResult, Division, Find};
use crate::units::show::{brief, exact, rounded};

pub fn report(study: &Dimension, found: &DimensionResult) -> Report {
    match found {
        DimensionResult::Answers(answers) => Search { study, answers }.report(),
        DimensionResult::Division(division) => divided(study, division),
    }
}

/// A search for a load or for a capacity.
struct Search<'a> {
    study: &'a Dimension,
    answers: &'a [Answer],
}

impl Search<'_> {
    fn is_for_load(&self) -> bool {
        self.study.find == Find::Load
    }

    fn name(&self, answer: &Answer) -> &str {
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

    fn show(&self, answer: &Answer) -> String {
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
        let target = share(self.study.target) + if self.study.each_class { " in every class" } else { "" };
        let (title, label) = if self.is_for_load() {
            (format!("The highest load with blocking of at most {target}"), "Offered load (Erlang)")
        } else {
            (format!("The least capacity with blocking of at most {target}"), "Capacity of the largest link (Mb/s)")
        };
        let row = |answer: &Answer| {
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
            sheets: vec![
                Sheet::new(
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
        best.into_iter().chain(unmet).collect()
    }

    /// The quantity that was sought has the interval.
    fn tables(&self) -> Vec<Table> {
        let sought: &[&str] = if self.is_for_load() { &["load"] } else { &["load", "capacity_bps"] };
        let mut answers =
            Table::new("dimension", [&["policy", "target"], sought, &["ci_low", "ci_high", "note", "method"]].concat());
        let mut trials = Table::new("trials", [&["policy"], sought, &["blocking", "ci_low", "ci_high"]].concat());
        for answer in self.answers {
            let found = answer.found.clone().unwrap_or(Interval::around(f64::NAN, 0.0));
            answers
                .text(self.name(answer))
                .number(self.study.target)
                .numbers(answer.load)
                .interval(found.map(|value| self.for_table(value)));
            answers.text(answer.found.as_ref().err().map_or("", String::as_str));
            answers.text(if answer.is_exact { "exact theory" } else { "simulation" }).end();
            for &(value, blocking) in &answer.trials {
                trials
                    .text(self.name(answer))
                    .numbers(answer.load)
                    .number(self.for_table(value))
                    .interval(blocking)
                    .end();
            }
        }
        vec![answers, trials]
    }
}

fn divided(study: &Dimension, division: &Division) -> Report {
    const NAMES: [&str; 3] = ["given", "divided", "change"];
    let (base, scenario) = (&study.base, &study.base.scenario);
    let mut table = Table::new("dimension", ["policy", "load", "division", "class", "blocking", "ci_low", "ci_high"]);
    for (column, name) in NAMES.into_iter().enumerate() {
        for (class, blocking) in base.class_names().zip(&division.blocking) {
            table
                .text(&base.policies[0].name)
                .number(base.loads[0])
                .text(name)
                .text(class)
                .interval(blocking[column])
                .end();
        }
    }
    let [given, new, change] = division.blocking[scenario.classes.len()];
    let (given, new, low, high) = (share(given.value), share(new.value), share(change.low), share(change.high));
    let finding = if division.topology == scenario.topology {
        "The search found no better division than the given one.".into()
    } else if division.is_confirmed() {
        format!(
            "The division in divided.yaml lowers blocking from {given} to {new}, as simulation confirms (paired 95% interval of the change: {low} to {high})."
        )
    } else {
        format!(
            "Simulation does not confirm a gain from the division in divided.yaml: blocking goes from {given} to {new} (change {low} to {high})."
        )
    };
    let paths = scenario.topology.virtual_paths.iter().zip(&division.topology.virtual_paths);
    let capacity = |hop: &crate::network::Link| hop.capacity.map(|rate| rate.to_string()).unwrap_or_default();
    let capacities = paths.map(|(given, new)| vec![given.hop.name.clone(), capacity(&given.hop), capacity(&new.hop)]);
    let blocking = base
        .class_names()
        .zip(&division.blocking)
        .map(|(class, blocking)| vec![class.into(), probability(blocking[0]), probability(blocking[1])]);
    let series = (0..2).map(|column| {
        Series::new(
            NAMES[column],
            column,
            Look::Curve,
            (0..).map(f64::from).zip(division.blocking.iter().map(|blocking| blocking[column])),
        )
    });
    let x = Axis::new("Class", Scale::Names(base.class_names().map(String::from).collect()));
    let panel = Panel::new("", x, Axis::new("Blocking probability", Scale::FromZero), series);
    Report {
        findings: vec![finding],
        sheets: vec![
            Sheet::new("Capacity", ["Virtual path", "Given", "Divided"], capacities),
            Sheet::new("Blocking, with 95% intervals", ["Class", "Given", "Divided"], blocking),
        ],
        tables: vec![table],
        texts: vec![File::new("divided.yaml", topology_yaml(&division.topology))],
        figures: vec![Figure::new(
            "dimension",
            "Blocking before and after dividing the capacity",
            "Whiskers are 95% intervals.",
            [panel],
        )],
        ..Report::default()
    }
}
