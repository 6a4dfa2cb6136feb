//! One report from those of a sweep's cases.

use std::hash::{Hash, Hasher};

use cacsim_core::units::show::{brief, some_of};

use super::by_case::ByCase;
use super::loaded::Loaded;
use super::sweep_figures;
use crate::input::Sweep;
use crate::report::{Column, Figure, File, Look, MOST_PANELS, Report, Scale, TextTable, labels};

/// Of a sweep's many statements.
const MOST_FINDINGS: usize = 16;

pub struct Gathering<'a> {
    loaded: &'a Loaded,
    sweep: &'a Sweep,
    report: Report,
    gist: ByCase,
    warnings: ByCase,
    /// Those of the first cases.
    figures: Vec<Vec<Figure>>,
    /// Of each case's tables.
    digests: Vec<u64>,
}

impl<'a> Gathering<'a> {
    pub fn new(loaded: &'a Loaded, sweep: &'a Sweep) -> Self {
        let (gist, warnings) = Default::default();
        Self { loaded, sweep, report: Report::default(), gist, warnings, figures: Vec::new(), digests: Vec::new() }
    }

    pub fn add(&mut self, case: usize, found: Report) {
        let (sweep, all, mut digest) = (self.sweep, &mut self.report, rustc_hash::FxHasher::default());
        for table in found.tables.into_iter().filter(|table| table.rows() > 0) {
            for (column, row) in
                table.columns().iter().flat_map(|column| (0..table.rows()).map(move |row| (column, row)))
            {
                (column.number(row).to_bits(), column.text(row)).hash(&mut digest);
            }
            let rows = table.rows();
            let swept = sweep.choices(case).map(|(key, value)| match key.unit {
                Some(_) => Column::of_numbers(&key.path, vec![key.numbers[value]; rows]),
                None => Column::of_texts(&key.path, vec![key.texts[value].as_str(); rows]),
            });
            let table = table
                .prefixed([Column::of_counts("case", vec![case as u64 + 1; rows])].into_iter().chain(swept).collect());
            match all.tables.iter().position(|known| known.name() == table.name()) {
                Some(place) => {
                    let joined = all.tables.remove(place).joined(&table);
                    all.tables.insert(place, joined);
                }
                None => all.tables.push(table),
            }
        }
        self.digests.push(digest.finish());
        let swept = sweep.choices(case).map(|(key, value)| (labels::of(&key.name()), key.show(value)));
        let cells: Vec<(String, String)> = [("Case".into(), (case + 1).to_string())].into_iter().chain(swept).collect();
        // The first sheet is a study's main one.
        for (index, text_table) in
            found.text_tables.into_iter().enumerate().filter(|(index, _)| *index == 0 || case == 0)
        {
            match all.text_tables.first_mut().filter(|_| index == 0) {
                Some(main) => main.append(text_table.prefixed(&cells)),
                None if index == 0 => all.text_tables.push(text_table.prefixed(&cells)),
                None => {
                    all.text_tables.push(TextTable { title: format!("{}, in case 1", text_table.title), ..text_table })
                }
            }
        }
        let numbered = |file: File| File::new(file.name.replacen('.', &format!("-{}.", case + 1), 1), file.bytes);
        all.texts.extend(found.texts.into_iter().map(numbered));
        let first = found
            .findings
            .iter()
            .take(found.gist.is_empty().into())
            .map(|finding| finding.trim_end_matches('.').into());
        self.gist.add(case, first.chain(found.gist).collect::<Vec<_>>());
        self.warnings.add(case, found.warnings);
        self.figures.extend((case < MOST_PANELS).then_some(found.figures));
        all.map = all.map.take().or(found.map.filter(|_| case == 0));
        all.network = all.network.take().or(found.network);
    }

    pub fn finish(self) -> Report {
        let (sweep, idle) = (self.sweep, self.unused_keys());
        let figures = sweep_figures::of(self.figures, &self.report.tables, self.loaded, sweep);
        let say = |(place, statement): (Option<String>, String)| {
            format!("In {}: {statement}.", place.as_deref().unwrap_or("every case"))
        };
        let mut findings: Vec<String> =
            figures.first().into_iter().flat_map(trends).chain(self.gist.placed(sweep).map(say)).collect();
        if findings.len() > MOST_FINDINGS {
            findings.splice(MOST_FINDINGS.., ["The tables hold the other cases.".into()]);
        }
        let mut report = Report {
            findings,
            figures,
            warnings: idle.into_iter().chain(self.warnings.warnings(sweep)).collect(),
            ..self.report
        };
        report.text_tables.iter_mut().for_each(TextTable::unify_notation);
        if let Some(network) = &mut report.network {
            network.map.title += &format!(", {}", sweep.describe(0));
            network.worst_pairs.title += ", in case 1";
        }
        report
    }

    fn unused_keys(&self) -> Option<String> {
        let is_idle = |&(index, key): &(usize, &crate::input::SweptKey)| {
            let (stride, values) = (self.sweep.stride(index), key.texts.len());
            values > 1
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
fn trends(figure: &Figure) -> Option<String> {
    let [panel] = &figure.panels[..] else { return None };
    let curves = panel.series.iter().filter(|series| series.look == Look::Curve && series.points.len() > 1);
    let ends: Vec<_> =
        curves.map(|series| (&series.name, series.points[0], series.points[series.points.len() - 1])).collect();
    let each: Vec<String> = ends
        .iter()
        .map(|(name, first, last)| format!("from {} to {} for {name}", brief(first.1.value), brief(last.1.value)))
        .collect();
    let (_, first, last) = ends.first().filter(|_| !matches!(panel.x.scale, Scale::Names(_)))?;
    let [x, y] = [&panel.x, &panel.y].map(|axis| labels::in_sentence(&axis.label));
    Some(format!("As the {x} goes from {} to {}, the {y} goes {}.", brief(first.0), brief(last.0), some_of(&each)))
}
