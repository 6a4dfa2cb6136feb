//! The results of a study of bandwidth.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{exact, percent, rounded, some_of};

use super::{CaseRow, curves, text_table};
use crate::report::findings::AuditRemedy;
use crate::report::plot::{Axis, Figure, Scale};
use crate::report::{Finding, Report, TableDeclaration};
use crate::study::link::LinkStudy;

#[rustfmt::skip]
pub fn table<'a>() -> TableDeclaration<CaseRow<'a, f64>> {
    TableDeclaration::<CaseRow<f64>>::new("bandwidth", "It has a row for each oracle and case.")
        .oracle()
        .case()
        .number("bandwidth_bps", "b/s", "The capacity that the oracle asks for", |row| row.of)
        .number("mean_bps", "b/s", "The sum of the calls' mean rates", |row| row.bps(row.case.mix().mean()))
        .number("peak_bps", "b/s", "The sum of their peak rates", |row| row.bps(row.case.mix().peak()))
}

/// `found` is in cells a second.
pub fn report(study: &LinkStudy, found: &[f64]) -> Report {
    let bits = |index: usize| if found[index].is_finite() { found[index] * study.cell.bits } else { f64::NAN };
    let csv = table().fill((0..study.results()).map(|index| CaseRow::of_result(study, index, bits(index))));
    // Just below such a capacity the loss is only bounded, so less may do.
    let is_bound = |index: usize| {
        let (oracle, case) = study.result(index);
        let is_recorded = case.mix().classes().any(|(source, _)| source.recording().is_some());
        let below = || case.buffer_at(0.99 * found[index], study.cell);
        is_recorded
            && oracle.oracle.is_costly()
            && found[index].is_normal()
            && oracle.oracle.estimate(&below(), &case.mix()).loss.value.is_nan()
    };
    let bounds: Vec<usize> = (0..study.results()).filter(|&index| is_bound(index)).collect();
    let cell = |index: usize| match exact(rounded(bits(index) / 1e6, 5)) {
        _ if !found[index].is_finite() => "none is enough".into(),
        value if bounds.contains(&index) => format!("at most {value}"),
        value => value,
    };
    let bounded = bounds
        .iter()
        .map(|&index| study.result(index))
        .map(|(oracle, case)| format!("{} at {}", oracle.label, curves::describe(study, case, &[], true)));
    let warning = (!bounds.is_empty()).then(|| {
        format!(
            "the bandwidth of {} is enough, but less may do: the loss there could only be bounded",
            some_of(&Vec::from_iter(bounded))
        )
    });
    let panels = curves::by_oracle(study, &Axis::new("Bandwidth (Mb/s)", Scale::FromZero), |index| {
        Interval::around(bits(index) / 1e6, 0.0)
    });
    let finding = |(oracle, found): (&cacsim_core::oracle::NamedOracle, &[f64])| {
        let shares = found
            .iter()
            .zip(&study.cases)
            .filter(|(_, case)| case.mix().peak() > 0.0)
            .map(|(cells, case)| cells / case.mix().peak());
        let quantity = format!("As a share of the sum of the peak rates, the capacity that {} asks for", oracle.label);
        Finding::range(
            &oracle.label,
            quantity,
            shares.map(|share| if share.is_finite() { share } else { f64::NAN }).collect(),
            percent,
        )
    };
    let unchecked = (study.oracles.len() > 1).then(|| Finding::not_audited(AuditRemedy::StudyOfCells));
    Report {
        findings: study.oracles.iter().zip(found.chunks(study.cases.len())).map(finding).chain(unchecked).collect(),
        text_tables: vec![text_table("Bandwidth needed (Mb/s)", study, cell).named("bandwidth")],
        warnings: warning.into_iter().collect(),
        tables: vec![csv],
        figures: vec![Figure::new("bandwidth", "The least bandwidth that meets the loss target", "", panels)],
        ..Report::default()
    }
}
