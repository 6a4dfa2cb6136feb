//! How the policies compare: by their blocking, and by their guarantees.

use cacsim_core::audit::ClassAudit;
use cacsim_core::ids::ClassId;
use cacsim_core::traffic::Class;

use crate::report::findings::{AuditRemedy, Contenders, Finding, LossMeasure, PolicyAudit, PolicyCount, Rival};
use crate::study::blocking::{Blocking, Lost, Point};
use crate::study::input_warnings::shallow_buffer;

const BLOCKING: (Lost, LossMeasure) = (Lost::Blocked, LossMeasure::Calls);

/// Each list holds load after load within policy after policy.
pub struct Standings<'a> {
    pub study: &'a Blocking,
    pub loads: &'a [f64],
    /// The place of the load at which the policies are ranked.
    pub featured: usize,
    pub points: Vec<&'a Point>,
    /// Empty without an audit.
    pub audits: Vec<&'a [ClassAudit]>,
}

impl<'a> Standings<'a> {
    fn point(&self, policy: usize, load: usize) -> &'a Point {
        self.points[policy * self.loads.len() + load]
    }

    fn name(&self, policy: usize) -> &'a str {
        &self.study.policies[policy].name
    }

    /// Those that the traffic has calls of, each with its place.
    fn classes(&self) -> Vec<(usize, &'a Class)> {
        let scenario = &self.study.scenario;
        let has_calls =
            |&(class, _): &(usize, _)| scenario.demands.list.iter().any(|demand| demand.class == ClassId::new(class));
        scenario.classes.iter().enumerate().filter(has_calls).collect()
    }

    fn count(&self, policy: usize) -> Option<PolicyCount<'a>> {
        let own = &self.study.policies[policy];
        let at = |(place, &load): (usize, &f64)| {
            let counts =
                Some(self.study.counted(own, self.point(policy, place))).filter(|counts| !counts.is_empty())?;
            Some((load, counts, self.audits.get(policy * self.loads.len() + place).copied().unwrap_or_default()))
        };
        let loads = self.loads.iter().enumerate().map(at).collect::<Option<_>>()?;
        Some(PolicyCount {
            policy: self.name(policy),
            is_measured: own.setup.is_measured(),
            classes: self.classes(),
            loads,
        })
    }

    /// By the audit, and then by the count.
    fn guarantees(&self, policy: usize) -> impl Iterator<Item = Finding> {
        let audited = self.audit(policy).into_iter().flat_map(|audit| audit.findings());
        audited.chain(self.count(policy).into_iter().flat_map(|count| count.findings()))
    }

    fn audit(&self, policy: usize) -> Option<PolicyAudit<'a>> {
        let (audits, count) = (self.audits.chunks(self.loads.len()).nth(policy)?, self.count(policy));
        let is_broken = |&class: &usize| count.as_ref().is_some_and(|count| count.breaks(class));
        Some(PolicyAudit {
            policy: self.name(policy),
            classes: self.classes(),
            counted_broken: (0..self.study.scenario.classes.len()).filter(is_broken).collect(),
            is_shallow: shallow_buffer(&self.study.scenario, &self.study.policies[policy]).is_some(),
            loads: self.loads.iter().copied().zip(audits.iter().copied()).collect(),
        })
    }

    /// The policies that compete for the lead and the others, each with the least blocking first.
    pub fn field(&self) -> (Contenders, Vec<usize>, Vec<usize>) {
        let (mut ranked, blocking) =
            (Vec::from_iter(0..self.study.policies.len()), |policy| self.point(policy, self.featured).overall().value);
        ranked.sort_by(|&a, &b| blocking(a).total_cmp(&blocking(b)));
        let is_unrefuted = |policy: usize| self.count(policy).is_none_or(|count| !count.breaks_any());
        let (keepers, others): (Vec<usize>, Vec<usize>) = ranked
            .iter()
            .partition(|&&policy| self.audit(policy).map_or_else(|| is_unrefuted(policy), |audit| audit.is_kept()));
        match (keepers.len(), others.len()) {
            (0, _) => (Contenders::NoKeepers, others, keepers),
            (_, 0) => (Contenders::All, keepers, others),
            _ if self.audits.is_empty() => (Contenders::Unrefuted, keepers, others),
            _ => (Contenders::Keepers, keepers, others),
        }
    }

    pub fn findings(&self) -> Vec<Finding> {
        let ((field, rivals, others), load) = (self.field(), self.loads[self.featured]);
        let (leader, best) = (rivals[0], self.point(rivals[0], self.featured));
        let rival = |&policy: &usize| {
            let point = self.point(policy, self.featured);
            Rival {
                policy: self.name(policy).into(),
                blocking: point.overall().value,
                gap: point.difference(best, best.all()),
            }
        };
        let mut findings = vec![match &rivals[1..] {
            [] => Finding::blocking(self.name(leader), load, best.total(best.all()), best.overall()),
            rest => Finding::ranking(
                (self.name(leader), best.overall().value),
                rest.iter().map(rival).collect(),
                field,
                load,
                self.is_listed(),
            ),
        }];
        if self.study.scenario.has_retries() {
            let callers = best.share(Lost::Abandoned, best.all());
            findings.extend(Finding::abandoned(self.name(leader), load, best.overall().value, callers));
        }
        findings.extend(self.upsets(leader, &rivals[1..]));
        findings.extend(rivals.iter().flat_map(|&policy| self.guarantees(policy)));
        for &policy in &others {
            findings.extend(self.lead([policy, leader], &[self.featured], BLOCKING, others.len(), true));
            findings.extend(self.guarantees(policy));
        }
        findings.extend(self.unaudited());
        findings
    }

    /// Whether chance has no part in the calls.
    fn is_listed(&self) -> bool {
        self.study.scenario.listed.is_some() && !self.study.scenario.has_callers()
    }

    /// Where a rival clearly beats the leader: at another load, or by another measure.
    fn upsets(&self, leader: usize, rivals: &[usize]) -> Vec<Finding> {
        let elsewhere: Vec<usize> = (0..self.loads.len()).filter(|&load| load != self.featured).collect();
        let is_uneven = |&measure: &LossMeasure| self.weights(measure).windows(2).any(|pair| pair[0] != pair[1]);
        let lost = if self.study.hides_losses() { Lost::Unserved } else { Lost::Blocked };
        let of_callers = (lost == Lost::Unserved).then_some(LossMeasure::Calls);
        let weighted = [LossMeasure::Bandwidth, LossMeasure::Worth].into_iter().filter(is_uneven);
        let measures = Vec::from_iter(of_callers.into_iter().chain(weighted).map(|measure| (lost, measure)));
        let comparisons = rivals.len() * (elsewhere.len() + measures.len());
        let of_rival = |&rival: &usize| {
            let by_measure = measures
                .iter()
                .map(move |&measure| self.lead([rival, leader], &[self.featured], measure, comparisons, false));
            [self.lead([rival, leader], &elsewhere, BLOCKING, comparisons, false)]
                .into_iter()
                .chain(by_measure)
                .flatten()
        };
        rivals.iter().flat_map(of_rival).collect()
    }

    fn weights(&self, measure: LossMeasure) -> Vec<f64> {
        let weight = |class: &Class| match measure {
            LossMeasure::Calls => 1.0,
            LossMeasure::Bandwidth => class.source.mean(),
            LossMeasure::Worth => class.worth,
        };
        self.study.scenario.classes.iter().map(weight).collect()
    }

    /// Of many `comparisons`, one would show a gap by chance. So the intervals are widened to hold for all together.
    fn lead(
        &self,
        [winner, loser]: [usize; 2],
        loads: &[usize],
        (lost, measure): (Lost, LossMeasure),
        comparisons: usize,
        is_in_doubt: bool,
    ) -> Option<Finding> {
        let weights = self.weights(measure);
        let at = |&load: &usize| {
            let (own, other) = (self.point(winner, load), self.point(loser, load));
            let gap = other
                .weighted_difference(own, lost, &weights)
                .among(comparisons, own.replications().min(other.replications()));
            let loser = Rival { policy: self.name(loser).into(), blocking: other.weighted(lost, &weights).value, gap };
            (self.loads[load], own.weighted(lost, &weights).value, loser)
        };
        Finding::lead(self.name(winner), loads.iter().map(at).collect(), (lost, measure), self.is_listed(), is_in_doubt)
    }

    fn unaudited(&self) -> Option<Finding> {
        let is_shallow =
            || self.study.policies.iter().any(|policy| shallow_buffer(&self.study.scenario, policy).is_some());
        match (self.audits.is_empty() && !self.study.run.counts_loss, self.study.sets_peaks_aside()) {
            (true, false) => Some(Finding::not_audited(AuditRemedy::Audit)),
            (true, true) if self.study.policies.len() > 1 && !is_shallow() => {
                Some(Finding::not_audited(AuditRemedy::NotNeeded))
            }
            _ => None,
        }
    }
}
