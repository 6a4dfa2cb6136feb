//! The results of a study of admission regions.

use cacsim_core::audit::Verdict;
use cacsim_core::stats::Interval;
use cacsim_core::units::show::{brief, rounded};

use super::{CaseRow, curves, text_table};
use crate::report::plot::{Axis, Figure, Look, Panel, Scale, Series};
use crate::report::{Report, TableDeclaration, TextTable};
use crate::study::region::{Boundary, Edge, RegionStudy};

fn excess(edge: &Edge) -> f64 {
    edge.excess.map_or(f64::NAN, |excess| excess.value)
}

fn verdict(edge: &Edge) -> Verdict {
    edge.excess.map_or(Verdict::Unseen, |excess| Verdict::of(excess, 1.0))
}

fn worst_excess(boundary: &Boundary) -> f64 {
    boundary.iter().map(excess).fold(f64::NAN, f64::max)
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
        .text("class_verdict", "The audit's verdict on that ratio", |row| row.of.true_loss.map_or("", |_| verdict(row.of).name()))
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
    let mut figures = vec![Figure::new(
        "region",
        "Admission regions",
        "Each oracle admits the mixes on and below its boundary.",
        most,
    )];
    if study.audit {
        let y = Axis::new("Worst own loss / guarantee", Scale::Log).with_guide(1.0, "guarantee");
        figures.push(Figure::new(
            "audit",
            "True loss along each boundary",
            "Above the line, an admitted mix breaks its guarantee.",
            panels(y, excess),
        ));
    }
    let calls = |index: usize| {
        let audit = boundaries[index][0]
            .true_loss
            .map(|_| format!(" ({}×)", brief(rounded(worst_excess(&boundaries[index]), 2))));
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
        text_tables: vec![text_table],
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
        let counts = most.map(u64::from).into_iter().chain([size(boundary)]).map(|count| count.to_string());
        super::case_cells(link, case)
            .into_iter()
            .chain([oracle.label.clone()])
            .chain(counts)
            .chain([brief(worst_excess(boundary))])
            .collect()
    };
    let header = super::case_header(link)
        .into_iter()
        .chain(["Oracle".into()])
        .chain(link.classes().iter().map(|class| format!("Most {}", class.name)));
    let header = header.chain(["Mixes admitted", "Worst own loss / guarantee"].map(String::from));
    TextTable::new("Admission regions", header, boundaries.iter().enumerate().map(row)).tidy()
}

fn findings(study: &RegionStudy, boundaries: &[Boundary]) -> Vec<String> {
    let oracles =
        || study.link.oracles.iter().map(|oracle| &oracle.label).zip(boundaries.chunks(study.link.cases.len()));
    let mut sizes: Vec<(&String, u64)> =
        oracles().map(|(label, boundaries)| (label, boundaries.iter().map(size).sum())).collect();
    sizes.sort_by_key(|entry| std::cmp::Reverse(entry.1));
    let mut findings = vec![match sizes[..] {
        [(most, larger), .., (least, smaller)] if larger > smaller => {
            let scope = if study.link.cases.len() > 1 { "Over all cases, " } else { "" };
            format!("{scope}{most} admits the most mixes ({larger}), and {least} the fewest ({smaller}).")
        }
        _ => format!("Each oracle admits {} mixes.", sizes[0].1),
    }];
    let judged = |wanted: Verdict| {
        let named = oracles().filter_map(|(label, boundaries)| {
            let edges = || boundaries.iter().flatten();
            let worst = edges().map(excess).fold(0.0, f64::max);
            (edges().map(verdict).max() == Some(wanted)).then(|| format!("{label} ({}×)", brief(rounded(worst, 2))))
        });
        Some(named.collect::<Vec<_>>().join(", ")).filter(|names| !names.is_empty())
    };
    if study.audit {
        let broken = judged(Verdict::Broken)
            .map(|names| format!("These admit mixes in which a call's own loss exceeds its guarantee: {names}."));
        findings.push(broken.unwrap_or("No boundary is shown to break a guarantee.".into()));
        findings.extend(
            judged(Verdict::Unknown)
                .map(|names| format!("Whether these do is unknown, since only an estimate could be had: {names}.")),
        );
        findings.extend(
            judged(Verdict::Borderline).map(|names| format!("These come too near a guarantee to tell: {names}.")),
        );
    }
    findings
}
