//! A study of blocking in a few sentences and one table.

use indexmap::IndexMap;

use super::BlockingReport;
use crate::audit::{ClassAudit, Verdict};
use crate::report::sheet::{Sheet, probability, share};
use crate::traffic::Class;
use crate::units::show::{brief, counted, exact, percent, rounded, some_of};

const CLASS_COLUMNS: usize = 4;
const WORST_PAIRS: usize = 10;

/// How far a class's worst loss went, as a multiple of its guarantee.
fn excess((class, finding): (&Class, &ClassAudit)) -> f64 {
    finding.worst_loss / class.guarantee
}

fn times(factor: f64) -> String {
    format!("{}×", brief(rounded(factor, if (0.9..1.1).contains(&factor) { 3 } else { 2 })))
}

impl<'a> BlockingReport<'a> {
    pub(super) fn findings(self) -> Vec<String> {
        let policies = 0..self.study.policies.len();
        let mut findings = vec![self.comparison()];
        if self.study.audit {
            findings.extend(policies.clone().filter_map(|policy| self.breach(policy)));
            findings.push(self.keepers());
        }
        findings.extend(policies.filter(|_| !self.study.scenario.failures.is_empty()).map(|policy| self.drops(policy)));
        findings.extend(self.theory_notes());
        findings
    }

    fn name(self, policy: usize) -> &'a str {
        &self.study.policies[policy].name
    }

    /// The policies at a load, the one that blocks least first.
    fn ranked(self, load: usize) -> Vec<usize> {
        let mut policies: Vec<usize> = (0..self.study.policies.len()).collect();
        policies.sort_by(|&a, &b| self.point(a, load).overall().value.total_cmp(&self.point(b, load).overall().value));
        policies
    }

    fn comparison(self) -> String {
        let (at, load) = self.featured();
        let (ranked, blocking) = (self.ranked(at), |policy| share(self.point(policy, at).overall().value));
        let (best, load) = (ranked[0], brief(load));
        let Some(&next) = ranked.get(1) else {
            let total = self.point(best, at).total(self.all());
            return format!(
                "At {load} Erlang, {} blocks {} of {} calls ({}).",
                self.name(best),
                total.lost,
                total.offered,
                blocking(best)
            );
        };
        let gap = self.point(next, at).difference(self.point(best, at), self.all());
        if gap.value == 0.0 {
            return format!(
                "At {load} Erlang, {} and {} block equally few calls: {}.",
                self.name(best),
                self.name(next),
                blocking(best)
            );
        }
        let significance = match gap {
            _ if gap.high.is_nan() => "One replication cannot show whether that is significant.".into(),
            _ => format!(
                "The difference is {}significant (paired 95% interval {} to {}).",
                if gap.excludes_zero() { "" } else { "not " },
                share(gap.low),
                share(gap.high)
            ),
        };
        let is_beaten = |&load: &usize| {
            self.point(best, load).difference(self.point(self.ranked(load)[0], load), self.all()).low > 0.0
        };
        let beaten: Vec<String> =
            (0..self.study.loads.len()).filter(is_beaten).map(|load| brief(self.study.loads[load])).collect();
        let elsewhere = match () {
            () if self.study.loads.len() == 1 => String::new(),
            () if beaten.is_empty() => " No policy does significantly better at any load.".into(),
            () => format!(" Another does better at {} Erlang.", some_of(&beaten)),
        };
        format!(
            "{} {} the most calls at {load} Erlang: it blocks {}, against {} for {}, the next best. {significance}{elsewhere}",
            self.name(best),
            if gap.excludes_zero() || gap.high.is_nan() { "carries" } else { "may carry" },
            blocking(best),
            blocking(next),
            self.name(next)
        )
    }

    /// The classes with a verdict at a point, the furthest past its guarantee first.
    fn with_verdict(self, place: usize, verdict: Verdict) -> Vec<(&'a Class, &'a ClassAudit)> {
        let findings = self.study.scenario.classes.iter().zip(self.found.audits.get(place).into_iter().flatten());
        let mut classes: Vec<_> = findings.filter(|(_, finding)| finding.verdict == verdict).collect();
        classes.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        classes
    }

    fn breach(self, policy: usize) -> Option<String> {
        let worst_at = |verdict| {
            let at = |load: usize| Some((load, *self.with_verdict(self.study.place(policy, load), verdict).first()?));
            (0..self.study.loads.len()).filter_map(at).max_by(|a, b| {
                (excess(a.1), a.1.1.violated_share)
                    .partial_cmp(&(excess(b.1), b.1.1.violated_share))
                    .unwrap_or(std::cmp::Ordering::Equal)
            })
        };
        let Some((load, (class, finding))) = worst_at(Verdict::Broken) else {
            let (_, (class, _)) = worst_at(Verdict::Borderline)?;
            return Some(format!(
                "{} came too near the guarantee of {} to tell whether it was kept.",
                self.name(policy),
                class.name
            ));
        };
        Some(format!(
            "{} broke the guarantee of {}: at {} Erlang the worst true loss was {} the guarantee, which was exceeded for {} of call-time.",
            self.name(policy),
            class.name,
            brief(self.study.loads[load]),
            times(excess((class, finding))),
            percent(finding.violated_share)
        ))
    }

    fn keepers(self) -> String {
        let (at, _) = self.featured();
        let ranked: Vec<usize> = self.ranked(at).into_iter().filter(|&policy| self.breach(policy).is_none()).collect();
        let is_clear = matches!(ranked[..], [best, next, ..] if self.point(next, at).difference(self.point(best, at), self.all()).low > 0.0);
        let keepers: Vec<&str> = ranked.into_iter().map(|policy| self.name(policy)).collect();
        match keepers[..] {
            [] => "No policy is shown to have kept every guarantee.".into(),
            [only] => format!("{only} kept every guarantee in every sampled state."),
            [best, ..] => {
                let least = if is_clear { format!("; of these, {best} blocks least") } else { String::new() };
                format!("{} kept every guarantee in every sampled state{least}.", some_of(&keepers))
            }
        }
    }

    fn drops(self, policy: usize) -> String {
        let cut = self.point(policy, self.featured().0).dropped[self.all()];
        format!(
            "Under {}, failures cut {} over all replications, and {} of them were dropped.",
            self.name(policy),
            counted(cut.offered as usize, "call"),
            cut.lost
        )
    }

    /// Which theory each policy got, or why none.
    fn theory_notes(self) -> impl Iterator<Item = String> {
        let mut notes = IndexMap::<(&str, &str), indexmap::IndexSet<&str>>::new();
        for (place, policy, ..) in self.points() {
            let note = match &self.found.theory[place] {
                Ok(solutions) if solutions.len() > 1 => {
                    ("Theory", "the Erlang fixed point has two stable roots at some loads, and both are drawn")
                }
                Ok(solutions) => ("Theory", solutions[0].method.as_str()),
                Err(why) => ("No theory", why.as_str()),
            };
            notes.entry(note).or_default().insert(&policy.name);
        }
        notes
            .into_iter()
            .map(|((lead, note), names)| format!("{lead} for {}: {note}.", some_of(&Vec::from_iter(names))))
    }

    fn verdict(self, place: usize) -> String {
        let listed = |verdict| {
            let classes = self
                .with_verdict(place, verdict)
                .into_iter()
                .map(|pair| format!("{} {}", pair.0.name, times(excess(pair))));
            Some(classes.collect::<Vec<_>>()).filter(|classes| !classes.is_empty()).map(|classes| some_of(&classes))
        };
        let broken = listed(Verdict::Broken).map(|classes| format!("BROKEN: {classes}"));
        let borderline = || listed(Verdict::Borderline).map(|classes| format!("borderline: {classes}"));
        broken.or_else(borderline).or_else(|| listed(Verdict::Kept).map(|_| "kept".into())).unwrap_or_default()
    }

    pub(super) fn sheet(self) -> Sheet {
        let classes = if (2..=CLASS_COLUMNS).contains(&self.all()) { self.all() } else { 0 };
        let header = ["Erlang", "Policy", "Blocking"].into_iter().chain(self.study.class_names().take(classes));
        let row = |(policy, load): (usize, usize)| {
            let (place, point) = (self.study.place(policy, load), self.point(policy, load));
            let theory: Vec<String> = self.found.theory[place]
                .iter()
                .flatten()
                .map(|solution| share(solution.blocking[self.all()]))
                .collect();
            let mut row = vec![exact(self.study.loads[load]), self.name(policy).into(), probability(point.overall())];
            row.extend((0..classes).map(|class| share(point.blocking(class).value)));
            row.extend([theory.join(" or "), percent(point.measured_share()), self.verdict(place)]);
            row
        };
        let rows = (0..self.study.loads.len())
            .flat_map(|load| (0..self.study.policies.len()).map(move |policy| (policy, load)));
        Sheet::new("Blocking, with 95% intervals", header.chain(["Theory", "Measured", "Guarantees"]), rows.map(row))
            .tidy()
    }

    /// The pairs that some policy serves worst.
    pub(super) fn worst_pairs(self) -> Sheet {
        let ((at, load), scenario) = (self.featured(), &self.study.scenario);
        let shown = self.study.policies.len().min(8);
        let tallies: Vec<_> = (0..shown).map(|policy| self.by_pair(self.point(policy, at))).collect();
        // Ranking by a rough lower bound keeps out the pairs whose one call was refused.
        let badness = |pair: usize| {
            tallies
                .iter()
                .map(|tallies| tallies[pair].lost as f64 / (tallies[pair].offered + 5) as f64)
                .fold(0.0, f64::max)
        };
        let mut pairs: Vec<(f64, usize)> =
            (0..scenario.demands.pairs.len()).map(|pair| (badness(pair), pair)).filter(|pair| pair.0 > 0.0).collect();
        pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
        let row = |&(_, pair): &(f64, usize)| {
            let ends = <[u32; 2]>::from(scenario.demands.pairs[pair])
                .map(|node| scenario.topology.nodes[node as usize].name.clone());
            ends.into_iter()
                .chain([tallies[0][pair].offered.to_string()])
                .chain(tallies.iter().map(|tallies| share(tallies[pair].ratio())))
                .collect()
        };
        let header = ["From", "To", "Calls"].into_iter().chain((0..shown).map(|policy| self.name(policy)));
        Sheet::new(
            format!("Blocking of the worst-served pairs at {} Erlang", brief(load)),
            header,
            pairs.iter().take(WORST_PAIRS).map(row),
        )
    }
}
