//! The results of a simulation of cells.

use super::curves::{Curves, describe};
use super::{case_cells, case_header, table};
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::text_table::{Notation, probability};
use crate::report::{Report, Table, TextTable};
use crate::study::cells::{CellsResult, CellsStudy};
use crate::study::link::{Case, LinkStudy};
use cacsim_core::stats::{Interval, Ratio};
use cacsim_core::units::show::{brief, rounded};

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
        findings: report.findings(),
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

impl CellsReport<'_> {
    fn cases(&self) -> impl Iterator<Item = (&Case, &CellsResult)> {
        self.link.cases.iter().zip(self.found)
    }

    fn names(&self) -> Vec<&str> {
        self.link.classes().iter().map(|class| class.name.as_str()).chain(["all"]).collect()
    }

    fn predicted(found: &CellsResult, is_all: bool) -> ([f64; 2], &'static str) {
        found
            .predicted
            .as_ref()
            .filter(|_| is_all)
            .map_or(([f64::NAN; 2], ""), |law| ([law.mean(), law.variance()], law.method))
    }

    fn tables(&self) -> Vec<Table> {
        let (mut cells, names) = (table("cells", self.link), self.names());
        let mut runs = table("runs", self.link);
        let mut each = table("calls", self.link);
        for (case, found) in self.cases() {
            for (class, (loss, lengths)) in found.losses.iter().zip(&found.runs).enumerate() {
                let (predicted, method) = Self::predicted(found, class + 1 == names.len());
                cells
                    .case(case)
                    .text(names[class])
                    .count(loss.total.offered)
                    .count(loss.total.lost)
                    .interval(loss.interval(found.confidence));
                cells
                    .count(lengths.count())
                    .numbers([lengths.mean(), lengths.variance(), lengths.percentile_95()])
                    .numbers(predicted)
                    .text(method);
                cells
                    .numbers([calls_over(case, found, class), rounded(case.buffer.capacity * self.link.cell.bits, 12)])
                    .end();
            }
            run_law(found)
                .for_each(|(length, seen, predicted)| runs.case(case).count(length).numbers([seen, predicted]).end());
            for (call, (class, loss)) in (1..).zip(calls(case, found)) {
                each.case(case)
                    .count(call)
                    .text(names[class])
                    .count(loss.total.offered)
                    .count(loss.total.lost)
                    .interval(loss.interval(found.confidence))
                    .end();
            }
        }
        vec![cells, runs, each]
    }

    fn text_table(&self) -> TextTable {
        let (names, mut rows) = (self.names(), Vec::new());
        let notation =
            Notation::for_column(self.found.iter().flat_map(|found| &found.losses).map(|loss| loss.total.ratio()));
        for (case, found) in self.cases() {
            let is_mixed = case.calls.iter().filter(|&&calls| calls > 0).count() > 1;
            for class in
                (0..names.len()).filter(|&class| case.calls.get(class).is_none_or(|&calls| is_mixed && calls > 0))
            {
                let (runs, ([mean, variance], _)) =
                    (&found.runs[class], Self::predicted(found, class + 1 == names.len()));
                let figures = [
                    runs.mean(),
                    mean,
                    runs.variance(),
                    variance,
                    runs.percentile_95(),
                    calls_over(case, found, class),
                ]
                .map(brief);
                let loss = notation.interval(found.losses[class].interval(found.confidence));
                rows.push(
                    case_cells(self.link, case).into_iter().chain([names[class].into(), loss]).chain(figures).collect(),
                );
            }
        }
        let columns =
            ["Class", "Loss", "Run mean", "predicted", "Variance", "predicted", "95th", "Calls over guarantee"];
        TextTable::new(
            "Cell loss, with 95% intervals, and runs of losses",
            case_header(self.link).into_iter().chain(columns.map(String::from)),
            rows,
        )
        .tidy()
    }

    fn findings(&self) -> Vec<String> {
        let all = self.link.classes().len();
        let worst = self.cases().max_by(|a, b| a.1.losses[all].total.ratio().total_cmp(&b.1.losses[all].total.ratio()));
        let finding = worst.map(|(case, found)| {
            let (mix, loss) =
                (describe(self.link, case, &[], true), probability(found.losses[all].interval(found.confidence)));
            let runs = Some(&found.runs[all])
                .filter(|runs| runs.count() > 0)
                .map(|runs| format!(", in runs of {} cells on average", brief(runs.mean())));
            format!(
                "The {}loss is {loss} ({mix}){}.",
                if self.found.len() > 1 { "highest " } else { "" },
                runs.unwrap_or_default()
            )
        });
        let methods: indexmap::IndexSet<_> =
            self.found.iter().filter_map(|found| Some(found.predicted.as_ref()?.method)).collect();
        finding
            .into_iter()
            .chain(methods.into_iter().map(|method| format!("Runs are predicted by Branch's formula for {method}.")))
            .collect()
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
