//! A study of blocking in a few sentences and one table.

use cacsim_core::audit::{Judgement, Verdict};
use cacsim_core::theory::Solution;
use cacsim_core::traffic::Class;
use cacsim_core::units::show::{brief, counted, exact, percent, rounded, some_of};
use indexmap::IndexMap;

use super::BlockingReport;
use crate::report::text_table::{Notation, TextTable, share};
use crate::study::blocking::Point;

const CLASS_COLUMNS: usize = 4;
const WORST_PAIRS: usize = 10;

/// How far a class's worst own loss went, as a multiple of its guarantee.
fn excess((class, finding): (&Class, &Judgement)) -> f64 {
    finding.worst_loss / class.guarantee
}

fn times(factor: f64) -> String {
    format!("{}×", brief(rounded(factor, if (0.9..1.1).contains(&factor) { 3 } else { 2 })))
}

fn is_belied(solution: &Solution, point: &Point) -> bool {
    let (predicted, seen) = (solution.blocking[point.all()], point.overall());
    !solution.is_exact && (predicted < seen.low / 2.0 || predicted > 2.0 * seen.high)
}

impl<'a> BlockingReport<'a> {
    /// At the featured load, the policies that kept their guarantees and the others, each with the least blocking first.
    fn standings(self) -> (Vec<usize>, Vec<usize>) {
        let ranked = self.ranked(0..self.study.policies.len(), self.featured().0);
        ranked.iter().partition(|&&policy| self.breach(policy).is_none())
    }

    /// The policies that compete for the lead, the leader first.
    pub(super) fn rivals(self) -> Vec<usize> {
        let (keepers, others) = self.standings();
        if keepers.is_empty() { others } else { keepers }
    }

    /// Statements without figures, which a sweep gathers over its cases.
    pub(super) fn gist(self) -> Vec<String> {
        let (rivals, (at, load)) = (self.rivals(), self.featured());
        let among = if self.study.audit && !self.standings().0.is_empty() {
            " of the policies that keep their guarantees"
        } else {
            ""
        };
        let lead =
            rivals.get(1).map(|&next| match self.point(next, at).difference(self.point(rivals[0], at), self.all()) {
                gap if gap.low > 0.0 => {
                    format!("{} blocks least{among} at {} Erlang", self.name(rivals[0]), brief(load))
                }
                _ => format!(
                    "no policy{} clearly blocks least at {} Erlang",
                    among.replace(" of the policies that keep their", " that keeps its"),
                    brief(load)
                ),
            });
        let audits = (0..self.study.policies.len()).filter(|_| self.study.audit).map(|policy| {
            let fate = self.breach(policy).map(|breach| breach.split([':', '.']).next().unwrap_or("").to_string());
            format!("{} {}", self.name(policy), fate.unwrap_or("kept every call's own guarantee".into()))
        });
        let upsets = self
            .upsets(&rivals)
            .into_iter()
            .map(|(measure, best, _)| format!("{} loses least {measure}", self.name(best)));
        let bottleneck = self
            .bottlenecks(rivals[0])
            .first()
            .map(|&(channel, _)| format!("the worst bottleneck is {}", self.channel_name(rivals[0], channel)));
        lead.into_iter().chain(upsets).chain(audits).chain(bottleneck).collect()
    }

    pub(super) fn findings(self) -> Vec<String> {
        let (policies, (keepers, others), ranked) = (0..self.study.policies.len(), self.standings(), self.rivals());
        let mut findings = match keepers[..] {
            _ if !self.study.audit => vec![self.comparison(&ranked)],
            [] => vec!["No policy is shown to have kept every call's own guarantee.".into(), self.comparison(&ranked)],
            [_] => vec![format!("{} {}", self.keepers(&keepers), self.comparison(&keepers))],
            _ => vec![format!("{} Of these, {}", self.keepers(&keepers), self.comparison(&keepers))],
        };
        findings.extend(self.upsets(&ranked).into_iter().map(|(measure, best, [least, leaders])| {
            let (best, leader, least, leaders) = (self.name(best), self.name(ranked[0]), share(least), share(leaders));
            format!("The ranking changes with the measure: {best} loses {least} of the {measure} offered, and {leader} loses {leaders}.")
        }));
        findings.extend(
            others
                .iter()
                .filter_map(|&policy| Some(self.gain(policy, keepers.first().copied()) + &self.breach(policy)?)),
        );
        findings.extend(policies.filter(|_| !self.study.scenario.failures.is_empty()).map(|policy| self.drops(policy)));
        findings.extend(self.bottleneck_finding(ranked[0]));
        findings.extend(self.theory_notes());
        findings
    }

    fn name(self, policy: usize) -> &'a str {
        &self.study.policies[policy].name
    }

    /// Some policies at a load, the one that blocks least first.
    fn ranked(self, policies: impl Iterator<Item = usize>, load: usize) -> Vec<usize> {
        let mut policies: Vec<usize> = policies.collect();
        policies.sort_by(|&a, &b| self.point(a, load).overall().value.total_cmp(&self.point(b, load).overall().value));
        policies
    }

    /// Of some policies, ranked at the featured load.
    fn comparison(self, ranked: &[usize]) -> String {
        let (at, load) = self.featured();
        let (best, load, blocking) = (ranked[0], brief(load), |policy| share(self.point(policy, at).overall().value));
        let (name, least) = (self.name(best), blocking(best));
        let Some(&next) = ranked.get(1) else {
            let total = self.point(best, at).total(self.all());
            return format!("{name} blocks {} of {} calls ({least}) at {load} Erlang.", total.lost, total.offered);
        };
        let (rival, gap) = (self.name(next), self.point(next, at).difference(self.point(best, at), self.all()));
        if gap.value == 0.0 {
            return format!("{name} and {rival} block equally few calls at {load} Erlang: {least}.");
        }
        let significance = match gap {
            _ if gap.high.is_nan() => "One replication cannot show whether that gap is chance.".into(),
            _ => format!(
                "That gap {} (paired 95% interval {} to {}).",
                if gap.excludes_zero() { "is more than chance" } else { "may be chance" },
                share(gap.low),
                share(gap.high)
            ),
        };
        let winner = |load: usize| {
            let first = self.ranked(ranked.iter().copied(), load)[0];
            (self.point(best, load).difference(self.point(first, load), self.all()).low > 0.0)
                .then(|| format!("{} at {} Erlang", self.name(first), brief(self.study.loads[load])))
        };
        let winners: Vec<String> = (0..self.study.loads.len()).filter_map(winner).collect();
        let elsewhere = match () {
            () if self.study.loads.len() == 1 => String::new(),
            () if winners.is_empty() => format!(" At the other loads, too, none blocks clearly less than {name}."),
            () => format!(" At other loads another blocks less: {}.", some_of(&winners)),
        };
        format!(
            "{name} blocks least at {load} Erlang: {least}, against {} for {rival}, the next best. {significance}{elsewhere}",
            blocking(next)
        )
    }

    /// The start of a sentence on a policy that is not shown to keep its guarantees.
    fn gain(self, policy: usize, best_keeper: Option<usize>) -> String {
        let (point, name) = (|policy| self.point(policy, self.featured().0), self.name(policy));
        match best_keeper.filter(|&best| point(best).difference(point(policy), self.all()).low > 0.0) {
            Some(_) => format!("{name} blocks less ({}), but ", share(point(policy).overall().value)),
            None => format!("{name} "),
        }
    }

    /// The classes with a verdict at a point, the furthest past its guarantee first.
    fn with_verdict(self, place: usize, verdict: Verdict) -> Vec<(&'a Class, &'a Judgement)> {
        let findings = self
            .study
            .scenario
            .classes
            .iter()
            .zip(self.found.audits.get(place).into_iter().flatten().map(|audit| &audit.own));
        let mut classes: Vec<_> = findings.filter(|(_, finding)| finding.verdict == verdict).collect();
        classes.sort_by(|&a, &b| excess(b).total_cmp(&excess(a)));
        classes
    }

    fn breach(self, policy: usize) -> Option<String> {
        let worst_at = |verdict: Verdict| {
            let at = |load: usize| Some((load, *self.with_verdict(self.study.place(policy, load), verdict).first()?));
            (0..self.study.loads.len()).filter_map(at).max_by(|a, b| {
                (excess(a.1), a.1.1.violated_share)
                    .partial_cmp(&(excess(b.1), b.1.1.violated_share))
                    .unwrap_or(std::cmp::Ordering::Equal)
            })
        };
        let verdicts = [Verdict::Broken, Verdict::Unknown, Verdict::Borderline];
        let (load, (class, finding)) = verdicts.into_iter().find_map(worst_at)?;
        let (name, load, excess) = (&class.name, brief(self.study.loads[load]), times(excess((class, finding))));
        Some(match finding.verdict {
            Verdict::Broken => format!(
                "broke the guarantee of {name}: at {load} Erlang a call's own loss reached {excess} the guarantee, and was above it for {} of call-time.",
                percent(finding.violated_share)
            ),
            Verdict::Unknown => format!(
                "may have broken the guarantee of {name}. That is unknown: at {load} Erlang a call's worst loss could only be estimated, at {excess} the guarantee."
            ),
            _ => format!("came too near the guarantee of {name} to tell whether it was kept."),
        })
    }

    fn keepers(self, keepers: &[usize]) -> String {
        let names: Vec<&str> = keepers.iter().map(|&policy| self.name(policy)).collect();
        format!("{} kept every call's own guarantee, in every sampled state.", some_of(&names))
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
        for (place, policy, _, point) in self.points() {
            let note = match &self.found.theory[place] {
                Ok(solutions) if solutions.len() > 1 => {
                    ("Theory", "the Erlang fixed point has two stable roots at some loads, and both are drawn")
                }
                Ok(solutions) if is_belied(&solutions[0], point) => (
                    "Poor theory",
                    "its approximation misses the simulation by a factor of two or more at some loads, so trust the simulation",
                ),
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
        let words = [(Verdict::Broken, "BROKEN"), (Verdict::Unknown, "unknown"), (Verdict::Borderline, "borderline")];
        let doubted = words.into_iter().find_map(|(verdict, word)| Some(format!("{word}: {}", listed(verdict)?)));
        doubted.or_else(|| listed(Verdict::Kept).map(|_| "kept".into())).unwrap_or_default()
    }

    pub(super) fn text_table(self) -> TextTable {
        let classes = if (2..=CLASS_COLUMNS).contains(&self.all()) { self.all() } else { 0 };
        let header = ["Erlang", "Policy", "Blocking"].into_iter().chain(self.study.class_names().take(classes));
        let points = || self.found.points.iter();
        let of_all = Notation::for_column(points().map(|point| point.overall().value));
        let of_class: Vec<Notation> =
            (0..classes).map(|class| Notation::for_column(points().map(|point| point.blocking(class).value))).collect();
        let solutions = self.found.theory.iter().flatten().flatten();
        let of_theory = Notation::for_column(solutions.map(|solution| solution.blocking[self.all()]));
        let row = |(policy, load): (usize, usize)| {
            let (place, point) = (self.study.place(policy, load), self.point(policy, load));
            let solutions = self.found.theory[place].iter().flatten();
            let theory: Vec<String> =
                solutions.map(|solution| of_theory.value(solution.blocking[self.all()])).collect();
            let mut row =
                vec![exact(self.study.loads[load]), self.name(policy).into(), of_all.interval(point.overall())];
            row.extend((0..classes).map(|class| of_class[class].value(point.blocking(class).value)));
            row.extend([theory.join(" or "), percent(point.measured_share()), self.verdict(place)]);
            row
        };
        let rows = (0..self.study.loads.len())
            .flat_map(|load| (0..self.study.policies.len()).map(move |policy| (policy, load)));
        TextTable::new(
            "Blocking, with 95% intervals",
            header.chain(["Theory", "Measured", "Guarantees"]),
            rows.map(row),
        )
        .tidy()
    }

    /// The pairs that some policy serves worst.
    pub(super) fn worst_pairs(self) -> TextTable {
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
                .chain(tallies.iter().map(|tallies| percent(tallies[pair].ratio())))
                .collect()
        };
        let header = ["From", "To", "Calls"].into_iter().chain((0..shown).map(|policy| self.name(policy)));
        TextTable::new(
            format!("Blocking of the worst-served pairs at {} Erlang", brief(load)),
            header,
            pairs.iter().take(WORST_PAIRS).map(row),
        )
    }
}
