//! The results of a study of bandwidth.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{exact, percent, rounded};

use super::{CaseRow, curves, text_table};
use crate::report::plot::{Axis, Figure, Scale};
use crate::report::{Report, TableDeclaration};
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
    let cell = |index: usize| {
        if found[index].is_finite() { exact(rounded(bits(index) / 1e6, 5)) } else { "none is enough".into() }
    };
    let panels = curves::by_oracle(study, &Axis::new("Bandwidth (Mb/s)", Scale::FromZero), |index| {
        Interval::around(bits(index) / 1e6, 0.0)
    });
    let finding = |(oracle, found): (&cacsim_core::oracle::NamedOracle, &[f64])| {
        let shares = found
            .iter()
            .zip(&study.cases)
            .map(|(cells, case)| cells / case.mix().peak())
            .filter(|share| share.is_finite());
        let mut range = super::extremes(shares).map(percent).to_vec();
        range.dedup();
        format!("{} asks for {} of the sum of the peak rates.", oracle.label, range.join(" to "))
    };
    Report {
        findings: study.oracles.iter().zip(found.chunks(study.cases.len())).map(finding).collect(),
        text_tables: vec![text_table("Bandwidth needed (Mb/s)", study, cell)],
        tables: vec![csv],
        figures: vec![Figure::new("bandwidth", "The least bandwidth that meets the loss target", "", panels)],
        ..Report::default()
    }
}
