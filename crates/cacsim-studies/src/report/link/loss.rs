//! The results of a study of loss.

use super::{curves, extremes, table, text_table};
use crate::report::Report;
use crate::report::plot::{Axis, Figure, Scale};
use crate::study::loss::{LossStudy, LossValue};
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, some_of};

pub fn report(study: &LossStudy, values: &[LossValue]) -> Report {
    let (link, cases) = (&study.link, study.link.cases.len());
    let ratio = |index: usize| {
        let reference = study.reference.map_or(f64::NAN, |oracle| values[oracle * cases + index % cases].loss.value);
        values[index].loss.map(|loss| if reference > 0.0 { loss / reference } else { f64::NAN })
    };
    let mut csv = table("loss", link);
    let tells_apart = values.iter().any(|value| value.by_class.is_some());
    let classes = &link.classes()[..if tells_apart { link.classes().len() } else { 0 }];
    csv.add_columns(classes.iter().map(|class| format!("loss_{}", class.name)));
    for (index, value) in values.iter().enumerate() {
        let (oracle, case) = link.result(index);
        let runs =
            value.runs.as_ref().map_or([f64::NAN; 3], |runs| [runs.measured_share, runs.spread[0], runs.spread[1]]);
        let own =
            |class: usize| value.by_class.as_ref().filter(|_| case.calls[class] > 0).map_or(f64::NAN, |own| own[class]);
        csv.text(&oracle.label)
            .case(case)
            .interval(value.loss)
            .text(&value.method)
            .number(ratio(index).value)
            .numbers(runs)
            .numbers((0..classes.len()).map(own))
            .end();
    }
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
