//! The results of a study of loss.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, percent, rounded, some_of};

use super::{CaseRow, curves, text_table};
use crate::report::plot::{Axis, Figure, Scale};
use crate::report::{Finding, Report, TableDeclaration};
use crate::study::loss::{LossStudy, LossValue};

pub struct LossRow<'a> {
    value: &'a LossValue,
    ratio: f64,
    /// Whether any of the study's oracles gives each class's own loss.
    tells_apart: bool,
}

fn own_losses(CaseRow { study, calls, of, .. }: &CaseRow<LossRow>) -> Vec<(String, f64)> {
    let own = |class: usize| of.value.by_class.as_ref().filter(|_| calls[class] > 0).map_or(f64::NAN, |own| own[class]);
    let classes = study.classes().iter().enumerate().filter(|_| of.tells_apart);
    classes.map(|(index, class)| (format!("loss_{}", class.name), own(index))).collect()
}

#[rustfmt::skip]
pub fn table<'a>() -> TableDeclaration<CaseRow<'a, LossRow<'a>>> {
    TableDeclaration::<CaseRow<LossRow>>::new("loss", "It has a row for each oracle and case. MINOS makes one measurement \
        in each replication, and some may see too few overflows to give an estimate.")
        .oracle()
        .case()
        .interval(["loss", "ci_low", "ci_high"], "", "The cell loss ratio. For MINOS, it is the geometric mean of the \
            estimates. Where `fluid` could only bound it, it is empty, and the interval holds the bounds", |row| row.of.value.loss)
        .label("Cell loss ratio")
        .text("method", "How it was found", |row| &row.of.value.method)
        .number("ratio", "", "The loss divided by that of the `reference` oracle", |row| row.of.ratio)
        .number("measured_share", "", "The share of MINOS's measurements that gave an estimate",
            |row| row.of.value.runs.as_ref().map_or(f64::NAN, |runs| runs.measured_share))
        .number("runs_low", "", "One in twenty of those estimates lies below this",
            |row| row.of.value.runs.as_ref().map_or(f64::NAN, |runs| runs.spread[0]))
        .number("runs_high", "", "One in twenty lies above this",
            |row| row.of.value.runs.as_ref().map_or(f64::NAN, |runs| runs.spread[1]))
        .numbers("loss_CLASS", "The loss of each class's own cells, where an oracle tells classes apart", own_losses)
}

pub fn report(study: &LossStudy, values: &[LossValue]) -> Report {
    let (link, cases) = (&study.link, study.link.cases.len());
    let ratio = |index: usize| {
        let reference = study.reference.map_or(f64::NAN, |oracle| values[oracle * cases + index % cases].loss.value);
        values[index].loss.map(|loss| if reference > 0.0 { loss / reference } else { f64::NAN })
    };
    let tells_apart = values.iter().any(|value| value.by_class.is_some());
    let row =
        |(index, value)| CaseRow::of_result(link, index, LossRow { value, ratio: ratio(index).value, tells_apart });
    let csv = table().fill(values.iter().enumerate().map(row));
    let note = "Bars, where a value was sampled or measured, are 95% intervals.";
    let panels = curves::by_oracle(link, &Axis::new("Cell loss ratio", Scale::Log), |index| values[index].loss);
    let mut report = Report {
        findings: findings(study, values),
        warnings: unmeasured(study, values).into_iter().chain(imprecise(study, values)).collect(),
        text_tables: vec![text_table("Cell loss ratio", link, |index| cell(&values[index])).named("loss")],
        tables: vec![csv],
        figures: vec![Figure::new("loss", "Cell loss ratio", note, panels)],
        ..Report::default()
    };
    if let Some(reference) = study.reference {
        let label = &link.oracles[reference].label;
        let panels = curves::by_oracle(link, &Axis::new(format!("Loss / {label}"), Scale::Log), ratio);
        report.figures.push(Figure::new(
            "ratio",
            format!("Each oracle's loss as a multiple of {label}'s"),
            note,
            panels,
        ));
    }
    report
}

/// The half width of its interval as a share of the value, if that is more than half as much again as was asked for.
fn shortfall(LossValue { loss, precision, .. }: &LossValue) -> Option<f64> {
    Some((loss.high - loss.value) / loss.value).filter(|&width| precision.is_some_and(|asked| width > 1.5 * asked))
}

fn cell(value @ LossValue { loss, method, .. }: &LossValue) -> String {
    let caveat = ["fallback", "estimate"].into_iter().find(|word| method.contains(word));
    match (caveat, shortfall(value)) {
        _ if loss.value.is_nan() && loss.low > 0.0 => format!("unknown ({} to {})", brief(loss.low), brief(loss.high)),
        _ if loss.value.is_nan() => format!("unknown (< {})", brief(loss.high)),
        (Some(word), _) => format!("{} ({word})", brief(loss.value)),
        (_, Some(width)) => format!("{} ± {}", brief(loss.value), percent(rounded(width, 2))),
        _ => brief(loss.value),
    }
}

fn findings(study: &LossStudy, values: &[LossValue]) -> Vec<Finding> {
    let (link, mut findings) = (&study.link, Vec::new());
    let of = |oracle: usize| values.chunks(link.cases.len()).nth(oracle).unwrap_or(&[]).iter();
    // What a measuring oracle did not measure is its fallback's loss, and not its own.
    let own = |value: &LossValue| match &value.runs {
        Some(runs) if runs.measured_share == 0.0 && value.loss.value > 0.0 => Interval::around(f64::NAN, 0.0),
        _ => value.loss,
    };
    for (oracle, label) in link.oracles.iter().map(|oracle| &oracle.label).enumerate() {
        findings.push(match study.reference.filter(|&reference| reference != oracle) {
            Some(reference) => {
                let pairs = of(oracle).zip(of(reference)).map(|(value, other)| [own(value), own(other)]);
                Finding::loss_ratios(label, &link.oracles[reference].label, pairs.collect())
            }
            None => Finding::range(
                label,
                format!("The loss that {label} gives"),
                of(oracle).map(|value| own(value).value).collect(),
                brief,
            ),
        });
        let unknown = of(oracle).zip(&link.cases).filter(|(value, _)| value.loss.value.is_nan());
        findings.extend(Finding::unknown_losses(
            label,
            unknown.map(|(value, case)| (curves::describe(link, case, &[], true), value.loss)).collect(),
        ));
    }
    findings
}

fn imprecise(study: &LossStudy, values: &[LossValue]) -> Option<String> {
    let place = |(index, value): (usize, &LossValue)| {
        let ((oracle, case), width) = (study.link.result(index), percent(rounded(shortfall(value)?, 2)));
        Some(format!("{} at {} (± {width})", oracle.label, curves::describe(&study.link, case, &[], true)))
    };
    let places: Vec<String> = values.iter().enumerate().filter_map(place).collect();
    (!places.is_empty()).then(|| {
        format!(
            "the `precision` that was asked for was not reached by {}; loss.csv gives each interval",
            some_of(&places)
        )
    })
}

fn unmeasured(study: &LossStudy, values: &[LossValue]) -> Option<String> {
    let lacking = values.iter().enumerate().filter(|(_, value)| {
        value.loss.value > 0.0 && value.runs.as_ref().is_some_and(|runs| runs.measured_share < 0.5)
    });
    let places: Vec<String> = lacking
        .map(|(index, _)| study.link.result(index))
        .map(|(oracle, case)| format!("{} at {}", oracle.label, curves::describe(&study.link, case, &[], true)))
        .collect();
    (!places.is_empty()).then(|| {
        format!(
            "under half of the runs saw enough overflows for {}; raise `observe`, or use larger `divisors`",
            some_of(&places)
        )
    })
}
