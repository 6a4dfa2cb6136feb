//! Sorts a study's cases into curves: along the quantity that leaves the fewest, or else side by side.

use cacsim_core::stats::Interval;
use cacsim_core::units::show::{exact, rounded};
use indexmap::IndexMap;

use super::{heading, setting};
use crate::report::plot::{Axis, Look, Panel, Scale, Series};
use crate::study::link::{Case, LinkStudy};

#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Swept(usize),
    Calls(usize),
    /// The calls of all classes together.
    Total,
}

pub struct Curves {
    x: Axis,
    /// By what sets each apart: its cases, with their places along x.
    groups: IndexMap<String, Vec<(f64, usize)>>,
}

/// What sets a case apart, but for the quantities `left_out`.
pub fn describe(study: &LinkStudy, case: &Case, left_out: &[Quantity], with_fixed_calls: bool) -> String {
    let swept = study.swept.iter().enumerate().filter(|(index, _)| !left_out.contains(&Quantity::Swept(*index)));
    let settings = swept.map(|(index, swept)| {
        format!("{} {} {}", swept.label.to_lowercase(), exact(rounded(setting(study, case, index), 5)), swept.unit.0)
            .trim_end()
            .to_string()
    });
    let is_fixed = study.cases.iter().all(|other| other.calls == case.calls);
    let present = study
        .classes()
        .iter()
        .zip(&case.calls)
        .enumerate()
        .filter(|&(_, (_, &calls))| calls > 0 && (with_fixed_calls || !is_fixed));
    let calls: Vec<String> =
        present
            .filter(|(index, _)| !left_out.contains(&Quantity::Calls(*index)))
            .map(|(_, (class, calls))| {
                if left_out.contains(&Quantity::Total) { class.name.clone() } else { format!("{calls} {}", class.name) }
            })
            .collect();
    Some(calls.join(" + ")).filter(|calls| !calls.is_empty()).into_iter().chain(settings).collect::<Vec<_>>().join(", ")
}

impl Curves {
    pub fn of(study: &LinkStudy) -> Self {
        let calls = (0..study.cases[0].calls.len()).map(Quantity::Calls);
        let total = (study.cases[0].calls.len() > 1).then_some(Quantity::Total);
        let options = calls
            .chain((0..study.swept.len()).map(Quantity::Swept))
            .chain(total)
            .filter_map(|quantity| Self::along(study, quantity));
        options
            .min_by_key(|curves| curves.groups.len())
            .filter(|curves| 2 * curves.groups.len() <= study.cases.len())
            .unwrap_or_else(|| {
                let names = study.cases.iter().map(|case| describe(study, case, &[], true)).collect();
                let cases = (0..study.cases.len()).map(|case| (case as f64, case)).collect();
                Self {
                    x: Axis::new(if study.cases[0].calls.is_empty() { "" } else { "Mix" }, Scale::Names(names)),
                    groups: [(String::new(), cases)].into(),
                }
            })
    }

    /// `None` if two cases would fall on one place.
    fn along(study: &LinkStudy, quantity: Quantity) -> Option<Self> {
        let mut groups = IndexMap::<String, Vec<(f64, usize)>>::new();
        for (index, case) in study.cases.iter().enumerate() {
            let x = match quantity {
                Quantity::Swept(swept) => setting(study, case, swept),
                Quantity::Calls(class) => case.calls[class].into(),
                Quantity::Total => case.calls.iter().sum::<u32>().into(),
            };
            groups.entry(describe(study, case, &[quantity], false)).or_default().push((x, index));
        }
        groups.values_mut().for_each(|cases| cases.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let label = match quantity {
            Quantity::Swept(swept) => heading(study, swept),
            Quantity::Calls(class) => format!("Calls of {}", study.classes()[class].name),
            Quantity::Total => "Calls".into(),
        };
        let x = Axis::new(label, Scale::for_values(&groups[0].iter().map(|case| case.0).collect::<Vec<_>>()));
        groups.values().all(|cases| cases.windows(2).all(|pair| pair[0].0 < pair[1].0)).then_some(Self { x, groups })
    }

    /// A panel for each group and a series for each name; but with one name, a series for each group.
    pub fn panels(&self, y: &Axis, names: &[&str], value: impl Fn(usize, usize) -> Interval) -> Vec<Panel> {
        let series = |label: &str, style, name: usize, cases: &[(f64, usize)]| {
            Series::new(label, style, Look::Curve, cases.iter().map(|&(x, case)| (x, value(name, case))))
        };
        if names.len() == 1 && (2..=12).contains(&self.groups.len()) {
            let all = self.groups.iter().enumerate().map(|(style, (group, cases))| series(group, style, 0, cases));
            return vec![Panel::new(names[0], self.x.clone(), y.clone(), all)];
        }
        let panel = |(group, cases): (&String, &Vec<_>)| {
            Panel::new(
                group,
                self.x.clone(),
                y.clone(),
                names.iter().enumerate().map(|(index, name)| series(name, index, index, cases)),
            )
        };
        self.groups.iter().map(panel).collect()
    }
}

/// A series for each oracle, from the value of each result.
pub fn by_oracle(study: &LinkStudy, y: &Axis, value: impl Fn(usize) -> Interval) -> Vec<Panel> {
    let labels: Vec<&str> = study.oracles.iter().map(|oracle| oracle.label.as_str()).collect();
    Curves::of(study).panels(y, &labels, |oracle, case| value(oracle * study.cases.len() + case))
}
