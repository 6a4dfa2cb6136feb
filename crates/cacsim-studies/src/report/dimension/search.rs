//! The results of a search for a load or a capacity.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, exact, rounded};

use super::tables::{self, AnswerRow};
use super::wording::{target, unit};
use crate::report::findings::SoughtValue;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::table::Table;
use crate::report::{Cell, Finding, Report, TextTable};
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

    /// The unit for people, and how many of the table's it holds.
    fn unit(&self) -> (&'static str, f64) {
        let unit = unit(self.study);
        if self.is_for_load() {
            ("Erlang", 1.0)
        } else {
            (unit.name(), self.study.base.scenario.cell.bits / unit.measure(1.0))
        }
    }

    fn for_people(&self, value: f64) -> f64 {
        rounded(self.for_table(value) / self.unit().1, 12)
    }

    fn sought(&self, answer: &SearchAnswer) -> SoughtValue {
        SoughtValue {
            policy: self.name(answer).into(),
            load: answer.load,
            found: answer.found.clone().map(|found| found.map(|value| self.for_table(value))),
            is_exact: answer.is_exact,
            unit: self.unit(),
            target: (self.study.least_target(), target(self.study)),
            is_of_largest: !self.is_for_load() && self.study.base.scenario.topology.hops().count() > 1,
        }
    }

    fn report(&self) -> Report {
        let (sought, label) = match self.is_for_load() {
            true => ("The highest load", "Offered load (Erlang)".into()),
            false => ("The least capacity", format!("Capacity of the largest link ({})", self.unit().0)),
        };
        let title = format!("{sought} with blocking of at most {}", target(self.study));
        let row = |answer: &SearchAnswer| {
            let figures = [target(self.study), answer.load.map(exact).unwrap_or_default(), self.sought(answer).show()];
            [Cell::from(self.name(answer))].into_iter().chain(figures.map(Cell::Figures)).collect()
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
        let y = Axis::new("Blocking probability", Scale::Log).with_guide(self.study.least_target(), "target");
        let panel = Panel::new("", Axis::new(label, Scale::Linear), y, series);
        Report {
            findings: self.findings(),
            text_tables: vec![
                TextTable::new(
                    format!("{sought} that meets the target"),
                    ["Policy", "Blocking allowed", "At Erlang", "Answer, with its 95% interval"],
                    self.answers.iter().map(row),
                )
                .tidy()
                .named("dimension"),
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

    /// The policies are compared at each load.
    fn findings(&self) -> Vec<Finding> {
        let mut questions = indexmap::IndexMap::<_, Vec<SoughtValue>>::new();
        self.answers
            .iter()
            .for_each(|answer| questions.entry(answer.load.map(f64::to_bits)).or_default().push(self.sought(answer)));
        questions.into_values().flat_map(Finding::answers).collect()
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
