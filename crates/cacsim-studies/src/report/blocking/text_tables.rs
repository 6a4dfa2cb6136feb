//! A study of blocking in tables for people.

use cacsim_core::audit::{Judgement, Verdict};
use cacsim_core::stats::{Interval, Tally};
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, exact, percent, times};

use super::BlockingReport;
use crate::report::notation::loss_ratio;
use crate::report::{Cell, TextTable};
use crate::study::blocking::Lost;

const CLASS_COLUMNS: usize = 4;
const WORST_PAIRS: usize = 10;

/// For ranking pairs. It keeps out those whose one call was refused.
fn surely_blocked(calls: Tally) -> f64 {
    (calls.lost as f64 - (calls.lost as f64).sqrt() + 0.1 * calls.lost.min(1) as f64) / (calls.offered + 5) as f64
}

impl BlockingReport<'_> {
    /// The worst verdict at a point, with the classes that have it.
    fn verdict(self, place: usize) -> String {
        let audits = self.found.audits.get(place).into_iter().flatten().map(|audit| &audit.own);
        let classes: Vec<(&Class, &Judgement)> = self.study.scenario.classes.iter().zip(audits).collect();
        let Some(worst) = classes.iter().map(|(_, found)| found.verdict).max() else { return String::new() };
        let named = classes.iter().filter(|(_, found)| found.verdict == worst).map(|(class, found)| {
            match found.worst_loss / class.guarantee {
                excess if excess.is_nan() || worst == Verdict::Unknown => class.name.clone(),
                excess => format!("{} {}", class.name, times(excess)),
            }
        });
        let unseen = Vec::from_iter(
            classes.iter().filter(|(_, found)| found.verdict == Verdict::Unseen).map(|(class, _)| &*class.name),
        );
        match worst {
            Verdict::Kept if !unseen.is_empty() => format!("kept, but unseen: {}", unseen.join(", ")),
            Verdict::Kept | Verdict::Unseen => worst.name().into(),
            Verdict::Broken => format!("BROKEN: {}", named.collect::<Vec<_>>().join(", ")),
            _ => format!("{}: {}", worst.name(), named.collect::<Vec<_>>().join(", ")),
        }
    }

    /// The same by the count of lost cells.
    fn counted_verdict(self, place: usize) -> String {
        let Some((all, counts)) = self.found.counted[place].split_last() else { return String::new() };
        let worst = self.study.class_names().zip(counts).filter(|(_, count)| count.verdict() == all.verdict());
        let names = Vec::from_iter(worst.map(|(name, _)| name)).join(", ");
        match all.verdict() {
            verdict @ (Verdict::Kept | Verdict::Unseen) => verdict.name().into(),
            Verdict::Broken => format!("BROKEN: {names}"),
            verdict => format!("{}: {names}", verdict.name()),
        }
    }

    pub(super) fn text_table(self) -> TextTable {
        let classes = if (2..=CLASS_COLUMNS).contains(&self.all()) { self.all() } else { 0 };
        let header = ["Erlang", "Policy", "Blocking"].into_iter().chain(self.study.class_names().take(classes));
        let hides_losses = self.study.hides_losses();
        let row = |(policy, load): (usize, usize)| {
            let (place, point) = (self.study.place(policy, load), self.point(policy, load));
            let theory = self.found.theory[place]
                .iter()
                .flatten()
                .map(|solution| Interval::around(solution.blocking[self.all()], 0.0));
            let mut row = vec![
                Cell::Figures(exact(self.study.loads[load])),
                self.name(policy).into(),
                Cell::interval(point.overall()),
            ];
            row.extend((0..classes).map(|class| Cell::probability(point.blocking(class).value)));
            row.extend([
                Cell::Probabilities(theory.collect()),
                if hides_losses { Cell::interval(point.share(Lost::Unserved, self.all())) } else { "".into() },
                Cell::Figures(percent(point.measured_share())),
                self.verdict(place).into(),
                self.found.counted[place].last().map_or("".into(), |all| Cell::Figures(loss_ratio(all.loss))),
                self.counted_verdict(place).into(),
            ]);
            row
        };
        let rows = (0..self.study.loads.len())
            .flat_map(|load| (0..self.study.policies.len()).map(move |policy| (policy, load)));
        TextTable::new(
            "Blocking, with 95% intervals",
            header.chain(["Theory", "Callers not served", "Measured", "Guarantees", "Counted loss", "By the count"]),
            rows.map(row),
        )
        .tidy()
        .named("blocking")
    }

    /// The pairs that a policy serves worst.
    pub(super) fn worst_pairs(self, policy: usize) -> TextTable {
        let ((at, load), scenario) = (self.featured(), &self.study.scenario);
        let mut pairs: Vec<(usize, Tally)> =
            self.by_pair(self.point(policy, at)).into_iter().enumerate().filter(|(_, calls)| calls.lost > 0).collect();
        pairs.sort_by(|a, b| surely_blocked(b.1).total_cmp(&surely_blocked(a.1)));
        pairs.truncate(if scenario.demands.pairs.len() > 1 { WORST_PAIRS } else { 0 });
        pairs.sort_by(|a, b| b.1.ratio().total_cmp(&a.1.ratio()));
        let row = |&(pair, calls): &(usize, Tally)| {
            let ends = <[u32; 2]>::from(scenario.demands.pairs[pair])
                .map(|node| Cell::from(&scenario.topology.nodes[node as usize].name));
            ends.into_iter()
                .chain([Cell::Figures(calls.offered.to_string()), Cell::probability(calls.ratio())])
                .collect()
        };
        let title = format!(
            "The worst-served pairs under {} at {} Erlang; demands.csv has every pair",
            self.name(policy),
            brief(load)
        );
        TextTable::new(title, ["From", "To", "Calls", "Blocking"], pairs.iter().map(row))
    }
}
