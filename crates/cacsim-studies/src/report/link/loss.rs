//! The results of a study of loss.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, some_of};

use super::{CaseRow, curves, extremes, text_table};
use crate::report::plot::{Axis, Figure, Scale};
use crate::report::{Report, TableDeclaration};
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
            estimates", |row| row.of.value.loss)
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
        findings: vec![spread(study, values)],
        warnings: unmeasured(study, values).into_iter().collect(),
        text_tables: vec![text_table("Cell loss ratio", link, |index| {
            let method = &values[index].method;
            let caveat = ["fallback", "estimate"].into_iter().find(|word| method.contains(word));
            brief(values[index].loss.value) + &caveat.map_or(String::new(), |word| format!(" ({word})"))
        })],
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
        let ratios = |oracle: usize| (oracle * cases..(oracle + 1) * cases).map(ratio).collect::<Vec<_>>();
        report.findings = (0..link.oracles.len())
            .filter(|&oracle| oracle != reference)
            .filter_map(|oracle| against(&link.oracles[oracle].label, label, &ratios(oracle)))
            .collect();
    }
    report
}

fn spread(study: &LossStudy, values: &[LossValue]) -> String {
    let [least, most] = extremes(values.iter().map(|value| value.loss.value)).map(brief);
    let labels: Vec<&str> = study.link.oracles.iter().map(|oracle| oracle.label.as_str()).collect();
    format!("The losses given by {} run from {least} to {most}.", some_of(&labels))
}

fn against(label: &str, reference: &str, ratios: &[Interval]) -> Option<String> {
    let known = ratios.iter().map(|ratio| ratio.value).filter(|ratio| !ratio.is_nan());
    let ([least, most], below, count) =
        (extremes(known.clone()).map(brief), known.clone().filter(|&ratio| ratio < 1.0).count(), known.count());
    (count > 0).then(|| format!("{label} gives {least} to {most} times the loss of {reference}, and less than it in {below} of {count} cases."))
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
