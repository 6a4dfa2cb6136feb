//! The results of a simulation of cells.

use cacsim_core::stats::{Interval, Ratio};
use cacsim_core::units::show::{brief, counted};

use super::curves::{Curves, describe};
use super::{CaseRow, case_cells, case_header};
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, Finding, Report, Table, TableDeclaration, TableHeading, TextTable, probability};
use crate::study::cells::{CellsResult, CellsStudy};
use crate::study::link::{Case, LinkStudy};

/// `runs.csv` has every length up to this, and beyond it those that were seen.
const EVERY_LENGTH: u64 = 20;
const MOST_CURVES: usize = 9;

struct CellsReport<'a> {
    link: &'a LinkStudy,
    found: &'a [CellsResult],
}

pub fn report(study: &CellsStudy, found: &[CellsResult]) -> Report {
    let report = CellsReport { link: &study.link, found };
    Report {
        findings: study.sized_by.iter().flat_map(|oracle| report.sizing(oracle)).chain(report.findings()).collect(),
        warnings: report.few_draws().into_iter().collect(),
        text_tables: vec![report.text_table()],
        tables: report.tables(),
        figures: report.figures(),
        ..Report::default()
    }
}

/// Each call's class and loss.
fn calls<'a>(case: &'a Case, found: &'a CellsResult) -> impl Iterator<Item = (usize, &'a Ratio)> {
    case.calls
        .iter()
        .enumerate()
        .flat_map(|(class, &calls)| std::iter::repeat_n(class, calls as usize))
        .zip(&found.calls)
}

/// How many calls of a class, or of all, lost more than their guarantee; NaN if none has one.
fn calls_over(case: &Case, found: &CellsResult, class: usize) -> f64 {
    let own = calls(case, found).filter(|&(own, _)| own == class || class == case.calls.len());
    let judged = own
        .map(|(class, loss)| (loss.total.ratio(), case.traffic.classes[class].guarantee))
        .filter(|pair| !pair.1.is_nan());
    judged.map(|(loss, guarantee)| f64::from(loss > guarantee)).reduce(|a, b| a + b).unwrap_or(f64::NAN)
}

/// Each length of a run, with the share of runs that are at least so long, and Branch's prediction of it.
fn run_law(found: &CellsResult) -> impl Iterator<Item = (u64, f64, f64)> {
    let runs = &found.runs[found.runs.len() - 1];
    let lengths = (1..=EVERY_LENGTH).chain(runs.0.range(EVERY_LENGTH + 1..).map(|(&length, _)| length));
    let predicted = |length: u64| {
        found.predicted.as_ref().map_or(f64::NAN, |law| law.at_least.get(length as usize - 1).copied().unwrap_or(0.0))
    };
    lengths.map(move |length| (length, runs.at_least(length), predicted(length)))
}

/// The mean and variance of a run's length by theory, and the method. Only all cells together have them.
fn predicted(found: &CellsResult, class: usize) -> ([f64; 2], &'static str) {
    let law = found.predicted.as_ref().filter(|_| class + 1 == found.losses.len());
    law.map_or(([f64::NAN; 2], ""), |law| ([law.mean(), law.variance()], law.method))
}

fn class_name<'r, T>(row: &'r CaseRow<(usize, T)>) -> &'r str {
    row.study.classes().get(row.of.0).map_or("all", |class| &class.name)
}

#[rustfmt::skip]
fn cells_table<'a>() -> TableDeclaration<CaseRow<'a, (usize, &'a CellsResult)>> {
    TableDeclaration::<CaseRow<(usize, &CellsResult)>>::new("cells", "It counts the cells of each class. A run is a series \
        of cells that are lost one after another.")
        .case()
        .class(class_name)
        .count("offered", "cells", OFFERED, |&CaseRow { of: (class, found), .. }| found.losses[class].total.offered)
        .count("lost", "cells", LOST, |&CaseRow { of: (class, found), .. }| found.losses[class].total.lost)
        .interval(LOSS, "", RATIO, |&CaseRow { of: (class, found), .. }| found.losses[class].interval(found.confidence))
        .label("Cell loss ratio")
        .count("runs", "", "The number of runs", |row| row.of.1.runs[row.of.0].count())
        .number("run_mean", "cells", "The mean of their lengths", |row| row.of.1.runs[row.of.0].mean())
        .number("run_variance", "cells²", "The variance of their lengths", |row| row.of.1.runs[row.of.0].variance())
        .number("run_p95", "cells", "The 95th percentile of their lengths", |row| row.of.1.runs[row.of.0].percentile_95())
        .number("predicted_run_mean", "cells", "The mean that a formula predicts", |row| predicted(row.of.1, row.of.0).0[0])
        .number("predicted_run_variance", "cells²", "The variance that it predicts", |row| predicted(row.of.1, row.of.0).0[1])
        .text("method", "The name of that formula", |row| predicted(row.of.1, row.of.0).1)
        .number("calls_over_guarantee", "calls", "The calls that lost more than their guarantee",
            |row| calls_over(row.case, row.of.1, row.of.0))
        .number("link_bps", "b/s", "The link's capacity", |row| row.bps(row.case.buffer.capacity))
}

const OFFERED: &str = "The cells that arrived, in all replications together";
const LOST: &str = "Those of them that were lost";
const RATIO: &str = "`lost` divided by `offered`";
const LOSS: [&str; 3] = ["loss", "ci_low", "ci_high"];

#[rustfmt::skip]
fn runs_table<'a>() -> TableDeclaration<CaseRow<'a, (u64, f64, f64)>> {
    TableDeclaration::<CaseRow<(u64, f64, f64)>>::new("runs", "It has a row for each length of a run.")
        .case()
        .count("length", "cells", "The length of a run", |row| row.of.0)
        .number("at_least", "", "The share of runs that were at least so long", |row| row.of.1)
        .number("predicted", "", "The share that the formula predicts", |row| row.of.2)
}

/// A call's number, its cells, and all that was found in its case.
type CallCells<'a> = (u64, &'a Ratio, &'a CellsResult);

#[rustfmt::skip]
fn calls_table<'a>() -> TableDeclaration<CaseRow<'a, (usize, CallCells<'a>)>> {
    TableDeclaration::<CaseRow<(usize, CallCells)>>::new("calls", "It counts the cells of each single call.")
        .case()
        .count("call", "", "The number of the call, from 1", |row| row.of.1.0)
        .class(class_name)
        .count("offered", "cells", OFFERED, |row| row.of.1.1.total.offered)
        .count("lost", "cells", LOST, |row| row.of.1.1.total.lost)
        .interval(LOSS, "", RATIO, |&CaseRow { of: (_, (_, cells, found)), .. }| cells.interval(found.confidence))
        .label("Cell loss ratio")
}

pub fn headings() -> Vec<TableHeading> {
    vec![cells_table().heading, runs_table().heading, calls_table().heading]
}

impl<'a> CellsReport<'a> {
    fn cases(&self) -> impl Iterator<Item = (&'a Case, &'a CellsResult)> + use<'a> {
        self.link.cases.iter().zip(self.found)
    }

    fn names(&self) -> Vec<&str> {
        self.link.classes().iter().map(|class| class.name.as_str()).chain(["all"]).collect()
    }

    fn tables(&self) -> Vec<Table> {
        let link = self.link;
        let classes = |(case, found): (_, &'a CellsResult)| {
            (0..found.losses.len()).map(move |class| CaseRow::new(link, case, (class, found)))
        };
        let lengths = |(case, found)| run_law(found).map(move |law| CaseRow::new(link, case, law));
        let each = |(case, found)| {
            (1..)
                .zip(calls(case, found))
                .map(move |(call, (class, loss))| CaseRow::new(link, case, (class, (call, loss, found))))
        };
        vec![
            cells_table().fill(self.cases().flat_map(classes)),
            runs_table().fill(self.cases().flat_map(lengths)),
            calls_table().fill(self.cases().flat_map(each)),
        ]
    }

    fn text_table(&self) -> TextTable {
        let (names, mut rows) = (self.names(), Vec::new());
        for (case, found) in self.cases() {
            let is_mixed = case.calls.iter().filter(|&&calls| calls > 0).count() > 1;
            for class in
                (0..names.len()).filter(|&class| case.calls.get(class).is_none_or(|&calls| is_mixed && calls > 0))
            {
                let (runs, ([mean, variance], _)) = (&found.runs[class], predicted(found, class));
                let figures = [
                    runs.mean(),
                    mean,
                    runs.variance(),
                    variance,
                    runs.percentile_95(),
                    calls_over(case, found, class),
                ]
                .map(|figure| Cell::Figures(brief(figure)));
                let loss = Cell::interval(found.losses[class].interval(found.confidence));
                rows.push(
                    case_cells(self.link, case).into_iter().chain([names[class].into(), loss]).chain(figures).collect(),
                );
            }
        }
        let columns =
            ["Class", "Loss", "Run mean", "predicted", "Variance", "predicted", "95th", "Calls over guarantee"];
        TextTable::new(
            "Cell loss with 95% intervals, and runs of losses beside Branch's formulas where those apply",
            case_header(self.link).into_iter().chain(columns.map(String::from)),
            rows,
        )
        .tidy()
        .named("cells")
    }

    /// Whether the capacities that an oracle chose keep the target, by the case that fares worst.
    fn sizing(&self, oracle: &str) -> Option<Finding> {
        let judged =
            self.cases().map(|(case, found)| (case, found.losses[case.calls.len()].interval(found.confidence)));
        let badness = |(case, loss): &(&Case, Interval)| (loss.low > case.target, loss.high / case.target);
        let (case, loss) =
            judged.max_by(|a, b| badness(a).partial_cmp(&badness(b)).unwrap_or(std::cmp::Ordering::Equal))?;
        let worst = if self.found.len() > 1 { ", which fares worst," } else { "" };
        let place = format!(
            "{}{worst} on {} Mb/s",
            describe(self.link, case, &[], true),
            brief(case.buffer.capacity * self.link.cell.bits / 1e6)
        );
        Some(Finding::sizing(oracle, place, loss, case.target))
    }

    fn few_draws(&self) -> Option<String> {
        let (case, draws) = self.cases().find_map(|(case, found)| Some((case, found.few_draws?)))?;
        Some(format!(
            "the loss of {} hangs on the phases of its calls, and {} of {} of them lost any cell, so its interval is wide; \
             more `run.replications` would narrow it, and `fluid` in a study of loss covers every phase of a trace",
            describe(self.link, case, &[], true),
            draws.lost,
            counted(draws.offered as usize, "draw")
        ))
    }

    fn findings(&self) -> Vec<Finding> {
        let all = self.link.classes().len();
        let worst = self.cases().max_by(|a, b| a.1.losses[all].total.ratio().total_cmp(&b.1.losses[all].total.ratio()));
        let Some((case, found)) = worst else { return Vec::new() };
        let (mix, runs) = (describe(self.link, case, &[], true), &found.runs[all]);
        let highest = if self.found.len() > 1 && runs.count() > 0 { ", the highest that was measured," } else { "" };
        let loss = Finding::measured(
            &mix,
            format!("The loss of {mix}{highest}"),
            found.losses[all].interval(found.confidence),
            probability,
        );
        let length = (runs.count() > 0).then(|| {
            let quantity =
                format!("Over the {} there, the mean length of a run", counted(runs.count() as usize, "run"));
            Finding::measured(&mix, quantity, Interval::around(runs.mean(), f64::NAN), |mean| {
                brief(mean.value) + " lost cells"
            })
        });
        [loss].into_iter().chain(length).collect()
    }

    fn figures(&self) -> Vec<Figure> {
        let (names, y) = (self.names(), Axis::new("Cell loss ratio", Scale::Log));
        let is_mixed = self.link.cases.iter().any(|case| case.calls.iter().filter(|&&calls| calls > 0).count() > 1);
        let first = if is_mixed { 0 } else { names.len() - 1 };
        let losses = Curves::of(self.link).panels(&y, &names[first..], |class, case| {
            self.found[case].losses[first + class].interval(self.found[case].confidence)
        });
        let shown = || {
            self.cases().step_by(self.found.len().div_ceil(MOST_CURVES)).enumerate().map(|(style, (case, found))| {
                (style, describe(self.link, case, &[], self.found.len() == 1), case, found)
            })
        };
        let runs = shown().flat_map(|(style, name, _, found)| {
            let seen = || run_law(found).filter(|law| law.1 > 0.0);
            let predicted = Series::plain(
                "predicted",
                style,
                Look::Theory,
                seen().map(|(length, _, predicted)| (length as f64, predicted)),
            );
            [Series::plain(name, style, Look::Curve, seen().map(|(length, seen, _)| (length as f64, seen))), predicted]
        });
        let each = shown().map(|(style, name, case, found)| {
            let mut losses: Vec<Interval> =
                calls(case, found).map(|(_, loss)| loss.interval(found.confidence)).collect();
            losses.sort_by(|a, b| b.value.total_cmp(&a.value));
            Series::new(name, style, Look::Curve, (1..).map(f64::from).zip(losses))
        });
        let note = if self.found.len() > MOST_CURVES { "Only some cases are drawn; the CSV holds all." } else { "" };
        let runs =
            Panel::new("", Axis::new("Length k (cells)", Scale::Linear), Axis::new("Pr(run ≥ k)", Scale::Log), runs);
        let each = Panel::new("", Axis::new("Calls, worst first", Scale::Linear), y.clone(), each);
        let mut figures = vec![
            Figure::new("cells", "Simulated cell loss", "Whiskers are 95% intervals.", losses),
            Figure::new("runs", "Runs of consecutive losses", note, [runs]),
        ];
        if self.found.iter().any(|found| found.calls.len() > 1) {
            figures.push(Figure::new("calls", "The loss of each call", note, [each]));
        }
        figures
    }
}
