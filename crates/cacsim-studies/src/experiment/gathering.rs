//! One report from those of a sweep's cases.

use std::hash::{Hash, Hasher};

use cacsim_core::units::show::some_of;

use super::loaded::Loaded;
use super::{by_case, sweep_figures};
use crate::input::Sweep;
use crate::report::{Cell, Column, Figure, Finding, Look, Report, Scale, Table, findings, labels};
use crate::study::blocking::replay::MOST_CASES;

pub struct Gathering<'a> {
    loaded: &'a Loaded,
    sweep: &'a Sweep,
    report: Report,
    /// Of each case's tables.
    digests: Vec<u64>,
}

impl<'a> Gathering<'a> {
    pub fn new(loaded: &'a Loaded, sweep: &'a Sweep) -> Self {
        Self { loaded, sweep, report: Report::default(), digests: Vec::new() }
    }

    pub fn add(&mut self, case: usize, mut found: Report) {
        let mut digest = rustc_hash::FxHasher::default();
        for table in std::mem::take(&mut found.tables) {
            for (column, row) in
                table.columns().iter().flat_map(|column| (0..table.rows()).map(move |row| (column, row)))
            {
                (column.number(row).to_bits(), column.text(row)).hash(&mut digest);
            }
            self.add_table(table, Some(case));
        }
        self.digests.push(digest.finish());
        self.add_table(findings::table(&found.findings), Some(case));
        let swept = self.sweep.choices(case).map(|(key, value)| {
            (
                labels::of(&key.name()),
                if key.unit.is_some() { Cell::Figures(key.show(value)) } else { key.show(value).into() },
            )
        });
        let cells: Vec<(String, Cell)> =
            [("Case".into(), Cell::Figures((case + 1).to_string()))].into_iter().chain(swept).collect();
        // A study's first table is its main one.
        match (found.text_tables.first().map(|main| main.clone().prefixed(&cells)), self.report.text_tables.first_mut())
        {
            (Some(main), Some(all)) => all.append(main),
            (main, _) => self.report.text_tables.extend(main),
        }
        self.report.texts.append(&mut found.texts);
        self.report.documents.append(&mut found.documents);
        if case >= MOST_CASES {
            (found.figures, found.map) = (Vec::new(), None);
        }
        found.summary = found.findings.iter().map(Finding::statement).collect();
        self.report.cases.push(found);
    }

    /// With the columns that say which case its rows are of, which are empty for rows about the whole sweep.
    fn add_table(&mut self, mut table: Table, case: Option<usize>) {
        let (rows @ 1.., tables) = (table.rows(), &mut self.report.tables) else { return };
        if let Some(case) = case {
            let swept = self.sweep.choices(case).map(|(key, value)| match key.unit {
                Some(_) => Column::of_numbers(&key.path, vec![key.numbers[value]; rows]),
                None => Column::of_texts(&key.path, vec![key.texts[value].as_str(); rows]),
            });
            table = table
                .prefixed([Column::of_counts("case", vec![case as u64 + 1; rows])].into_iter().chain(swept).collect());
        }
        match tables.iter().position(|known| known.name() == table.name()) {
            Some(place) => {
                let joined = tables.remove(place).joined(&table);
                tables.insert(place, joined);
            }
            None => tables.push(table),
        }
    }

    pub fn finish(mut self) -> Report {
        let figures = sweep_figures::of(&self.report.cases, &self.report.tables, self.loaded, self.sweep);
        let findings = figures.first().map_or(Vec::new(), trends);
        self.add_table(findings::table(&findings), None);
        let cases = &self.report.cases;
        let of_cases = by_case::statements(cases.iter().map(|case| &*case.findings), self.sweep);
        let warnings = by_case::warnings(cases.iter().map(|case| &*case.warnings), self.sweep);
        Report {
            summary: findings.iter().map(Finding::statement).chain(of_cases).collect(),
            findings,
            figures,
            warnings: self.unused_keys().into_iter().chain(warnings).collect(),
            ..self.report
        }
    }

    fn unused_keys(&self) -> Option<String> {
        let is_idle = |&(index, key): &(usize, &crate::input::SweptKey)| {
            let (stride, values) = (self.sweep.stride(index), key.texts.len());
            let is_alone = !key.follows && self.sweep.keys.get(index + 1).is_none_or(|next| !next.follows);
            values > 1
                && is_alone
                && (0..self.digests.len())
                    .all(|case| self.digests[case] == self.digests[case - case / stride % values * stride])
        };
        let idle: Vec<String> =
            self.sweep.keys.iter().enumerate().filter(is_idle).map(|(_, key)| format!("`{}`", key.path)).collect();
        (!idle.is_empty())
            .then(|| format!("the sweep of {} changes nothing: each value gives the same results", some_of(&idle)))
    }
}

/// From one end of a figure to the other, if it has one panel and runs along a quantity.
fn trends(figure: &Figure) -> Vec<Finding> {
    let [panel] = &figure.panels[..] else { return Vec::new() };
    let is_along = !matches!(panel.x.scale, Scale::Names(_));
    let curves = panel.series.iter().filter(|series| is_along && series.look == Look::Curve && series.points.len() > 1);
    let points = curves.map(|series| (series.name.clone(), series.points.clone()));
    Finding::trends([&panel.x, &panel.y].map(|axis| labels::in_sentence(&axis.label)), points.collect())
}
