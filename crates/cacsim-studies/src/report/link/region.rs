//! The results of a study of admission regions.

use cacsim_core::audit::Verdict;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, times};

use super::{CaseRow, curves, text_table};
use crate::report::findings::AuditRemedy;
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Cell, Finding, Report, TableDeclaration, TextTable};
use crate::study::region::{Boundary, Edge, RegionStudy};

fn excess(edge: &Edge) -> f64 {
    edge.excess.map_or(f64::NAN, |excess| excess.known())
}

fn verdict(edge: &Edge) -> Verdict {
    edge.excess.map_or(Verdict::Unseen, |excess| Verdict::of(excess, 1.0))
}

fn worst_excess(boundary: &Boundary) -> f64 {
    let is_unknown = boundary.iter().any(|edge| verdict(edge) == Verdict::Unknown && excess(edge).is_nan());
    if is_unknown { f64::NAN } else { boundary.iter().map(excess).fold(f64::NAN, f64::max) }
}

/// The mixes inside, other than the empty one.
fn size(boundary: &Boundary) -> u64 {
    boundary.iter().map(|edge| u64::from(edge.calls[edge.calls.len() - 1]) + 1).sum::<u64>() - 1
}

#[rustfmt::skip]
pub fn table<'a>() -> TableDeclaration<CaseRow<'a, &'a Edge>> {
    TableDeclaration::<CaseRow<&Edge>>::new("region", "It traces the boundary of each admission region. For 0, 1, 2, … \
        calls of the first class, a row gives the most calls of the second class that fit beside them.")
        .oracle()
        .case()
        .number("guarantee", "", "The tightest guarantee of the calls in the mix",
            |row| if row.of.guarantee < 1.0 { row.of.guarantee } else { f64::NAN })
        .number("true_loss", "", "With `audit: true`, the true loss of the mix along the whole path",
            |row| row.of.true_loss.unwrap_or(f64::NAN))
        .number("class_excess", "", "The highest ratio of a class's own loss to its guarantee", |row| excess(row.of))
        .text("class_verdict", "The audit's verdict on that ratio", |row| if row.of.is_audited { verdict(row.of).name() } else { "" })
}

pub fn report(study: &RegionStudy, boundaries: &[Boundary]) -> Report {
    let link = &study.link;
    let edges =
        boundaries.iter().enumerate().flat_map(|(index, boundary)| boundary.iter().map(move |edge| (index, edge)));
    let csv = table()
        .fill(edges.map(|(index, edge)| CaseRow { calls: &edge.calls, ..CaseRow::of_result(link, index, edge) }));
    let of_one = link.classes().len() == 1;
    let panels = |y: Axis, value: fn(&Edge) -> f64| {
        if of_one {
            return curves::by_oracle(link, &y, |index| Interval::around(value(&boundaries[index][0]), 0.0));
        }
        let panel = |(place, case): (usize, _)| {
            let series = link.oracles.iter().enumerate().map(|(index, oracle)| {
                let edges = boundaries[index * link.cases.len() + place].iter();
                Series::plain(&oracle.label, index, Look::Curve, edges.map(|edge| (edge.calls[0].into(), value(edge))))
            });
            let x = Axis::new(format!("Calls of {}", link.classes()[0].name), Scale::FromZero);
            Panel::new(curves::describe(link, case, &[], false), x, y.clone(), series)
        };
        link.cases.iter().enumerate().map(panel).collect()
    };
    let y = Axis::new(format!("Most calls of {}", link.classes()[link.classes().len() - 1].name), Scale::FromZero);
    let most = panels(y, |edge| edge.calls[edge.calls.len() - 1].into());
    let mut figures = vec![
        Figure::new("region", "Admission regions", "Each oracle admits the mixes on and below its boundary.", most)
            .with_shared_axes(),
    ];
    if study.audit {
        let y = Axis::new("Worst own loss / guarantee", Scale::Log).with_guide(1.0, "guarantee");
        figures.push(
            Figure::new(
                "audit",
                "True loss along each boundary",
                "Above the line, an admitted mix breaks its guarantee.",
                panels(y, excess),
            )
            .with_shared_axes(),
        );
    }
    let calls = |index: usize| {
        let audit = boundaries[index][0].excess.map(|excess| match excess.known() {
            known if known.is_nan() => format!(" (< {})", times(excess.high(2.0))),
            known => format!(" ({})", times(known)),
        });
        size(&boundaries[index]).to_string() + &audit.unwrap_or_default()
    };
    let title = if study.audit {
        "Most calls admitted (true loss as a multiple of the guarantee)"
    } else {
        "Most calls admitted"
    };
    let text_table = if of_one { text_table(title, link, calls) } else { corners(study, boundaries) };
    Report {
        findings: findings(study, boundaries),
        text_tables: vec![text_table.named("region")],
        tables: vec![csv],
        figures,
        ..Report::default()
    }
}

fn corners(study: &RegionStudy, boundaries: &[Boundary]) -> TextTable {
    let link = &study.link;
    let row = |(index, boundary): (usize, &Boundary)| {
        let ((oracle, case), most) =
            (link.result(index), [boundary[boundary.len() - 1].calls[0], boundary[0].calls[1]]);
        let counts =
            most.map(u64::from).into_iter().chain([size(boundary)]).map(|count| Cell::Figures(count.to_string()));
        super::case_cells(link, case)
            .into_iter()
            .chain([Cell::from(&oracle.label)])
            .chain(counts)
            .chain([Cell::Figures(brief(worst_excess(boundary)))])
            .collect()
    };
    let header = super::case_header(link)
        .into_iter()
        .chain(["Oracle".into()])
        .chain(link.classes().iter().map(|class| format!("Most {}", class.name)));
    let header = header.chain(["Mixes admitted", "Worst own loss / guarantee"].map(String::from));
    TextTable::new("Admission regions", header, boundaries.iter().enumerate().map(row)).tidy()
}

fn findings(study: &RegionStudy, boundaries: &[Boundary]) -> Vec<Finding> {
    let (link, cases) = (&study.link, study.link.cases.len());
    let labels: Vec<&str> = link.oracles.iter().map(|oracle| &*oracle.label).collect();
    let sizes = link.cases.iter().enumerate().map(|(place, case)| {
        (curves::describe(link, case, &[], false), boundaries[place..].iter().step_by(cases).map(size).collect())
    });
    let mut findings = Finding::region_sizes(&labels, sizes.collect(), link.classes().len() == 1);
    let audit = |(label, boundaries): (&&str, &[Boundary])| {
        let edges = boundaries
            .iter()
            .zip(&link.cases)
            .flat_map(|(boundary, case)| boundary.iter().map(move |edge| (edge, case)));
        Finding::region_guarantees(
            label,
            edges.filter_map(|(edge, case)| Some(((edge, case), edge.excess?))),
            |(edge, case)| {
                let present = edge.calls.iter().zip(link.classes()).filter(|&(&calls, _)| calls > 0);
                let calls =
                    present.map(|(calls, class)| format!("{calls} {}", class.name)).collect::<Vec<_>>().join(" + ");
                if cases > 1 { format!("{calls} ({})", curves::describe(link, case, &[], false)) } else { calls }
            },
        )
    };
    match study.audit {
        true => findings.extend(labels.iter().zip(boundaries.chunks(cases)).map(audit)),
        false => findings.push(Finding::not_audited(AuditRemedy::Audit)),
    }
    findings
}
