//! Samples one replication. A network visits thousands of mixes, so walks are spent only where they can matter.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::record::{ClassRecord, loss_of};
use super::truth::Truth;
use super::verdict::Verdict;
use crate::admission::{AdmissionState, LossScope};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::oracle::{Loss, Method, TrueLoss};
use crate::sim::{Observer, Sample, Scenario};

/// The states of single links that a replication looks at, if it can.
const LINK_STATES: usize = 20_000;
const FEWEST_SAMPLES: usize = 100;
/// Up to so many listed calls, the audit also looks after each admission. In such a list a moment may be all there is.
const MOST_WATCHED: usize = 20_000;

pub struct Auditor<'a> {
    truth: &'a Truth,
    pub records: Vec<ClassRecord>,
    watches_each_call: bool,
    /// The effort spent on each channel in this sample, and what it found.
    channels: Vec<(usize, Option<Arc<TrueLoss>>)>,
}

impl<'a> Auditor<'a> {
    pub fn new(truth: &'a Truth, scenario: &Scenario) -> Self {
        Self {
            truth,
            records: vec![ClassRecord::default(); scenario.classes.len()],
            watches_each_call: scenario.listed.as_ref().is_some_and(|calls| calls.len() <= MOST_WATCHED),
            channels: Vec::new(),
        }
    }

    fn found(&self, channels: &[ChannelId]) -> impl Iterator<Item = &TrueLoss> {
        channels.iter().filter_map(|&channel| self.channels[channel].1.as_deref())
    }

    fn sum(&self, channels: &[ChannelId], scope: LossScope) -> Loss {
        self.found(channels).fold(Loss::default(), |sum, link| sum + loss_of(link, scope))
    }

    /// The sum along one direction of a call, with more walks while it leaves the guarantee in doubt, or seems to be
    /// among the worst.
    fn settled_sum(
        &mut self,
        admission: &AdmissionState,
        channels: &[ChannelId],
        class: ClassId,
        scope: LossScope,
    ) -> Loss {
        let (guarantee, mut sum) = (admission.setup.classes[class].guarantee, self.sum(channels, scope));
        // Few walks often miss the rare high scores, and then their error is too low as well.
        for (effort, errors) in [(1, 6.0), (2, 4.0)] {
            let record = &self.records[class].scopes[usize::from(scope != LossScope::All)];
            let is_near =
                (sum.value - guarantee).abs() < errors * sum.error || effort == 1 && record.is_suspicious(sum);
            let is_unknown = sum.doubt[1] > 0.0 && Verdict::of(sum, guarantee) == Verdict::Unknown;
            let matters = |link: &Arc<TrueLoss>| {
                is_near && loss_of(link, scope).error > 0.1 * sum.error
                    || is_unknown && link.methods.holds(Method::Bounds)
            };
            if is_near || is_unknown {
                for &channel in channels {
                    let (spent, found) = &mut self.channels[channel];
                    if *spent < effort && found.as_ref().is_some_and(matters) {
                        *found = self.truth.at(admission.mixes.buffer(channel), admission.mixes.calls(channel), effort);
                        *spent = effort;
                    }
                }
                sum = self.sum(channels, scope);
            }
        }
        sum
    }

    fn record(&mut self, admission: &AdmissionState, path: PathId, class: ClassId, calls: f64) {
        let AdmissionState { setup, mixes, routes, .. } = admission;
        let ways = || setup.directions(path, class).map(|way| routes.channels(way));
        let hop = |&channel: &ChannelId| {
            (mixes.buffer(channel).capacity, mixes.buffer(channel).size, mixes.calls(channel).to_vec())
        };
        for (index, scope) in [LossScope::All, LossScope::Of(class)].into_iter().enumerate() {
            let guarantee = setup.classes[class].guarantee;
            let mut losses = ways().map(|channels| (self.settled_sum(admission, channels, class, scope), channels));
            let (Some(mut worse), mut other) = (losses.next(), losses.next()) else { return };
            let badness = |loss: Loss| (Verdict::of(loss, guarantee), loss.value);
            if let Some(other) = other.as_mut().filter(|other| badness(other.0) > badness(worse.0)) {
                std::mem::swap(&mut worse, other);
            }
            let record = &mut self.records[class].scopes[index];
            record.sums.add(worse.0, calls, guarantee);
            for ((loss, channels), calls) in [(worse, calls)].into_iter().chain(other.map(|other| (other, 0.0))) {
                record.note(loss, calls, || channels.iter().map(hop).collect());
            }
        }
        let links = ways().flat_map(|channels| self.found(channels));
        let methods = links.fold(self.records[class].methods, |methods, link| methods.and(link.methods));
        let estimate =
            |channels: &[ChannelId]| channels.iter().map(|&hop| mixes.loss(hop, setup.scope_of(class))).sum();
        let record = &mut self.records[class];
        record.methods = methods;
        record.calls += calls;
        record.estimated += calls * ways().map(estimate).fold(0.0, f64::max);
    }

    /// `weight` is what each call in progress counts for in the means over time.
    fn look(&mut self, sample @ &Sample { admission, .. }: &Sample, weight: f64) {
        let first_look =
            |channel| (0, self.truth.at(admission.mixes.buffer(channel), admission.mixes.calls(channel), 0));
        self.channels = admission.setup.channels().map(first_look).collect();
        let mut counts = FxHashMap::<(PathId, ClassId), u32>::default();
        for alike in sample.calls() {
            *counts.entry(alike).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable();
        let mut is_seen = vec![false; self.records.len()];
        for ((path, class), calls) in counts {
            self.record(admission, path, class, weight * f64::from(calls));
            is_seen[class] = true;
        }
        for (record, is_seen) in self.records.iter_mut().zip(is_seen) {
            (record.samples, record.sightings) = (record.samples + 1, record.sightings + u64::from(is_seen));
        }
    }
}

impl Observer for Auditor<'_> {
    fn sees_decisions(&self) -> bool {
        self.watches_each_call
    }

    fn sees_admissions(&self) -> bool {
        self.watches_each_call
    }

    fn admitted(&mut self, sample: &Sample) {
        self.look(sample, 0.0);
    }

    fn sample(&mut self, sample @ &Sample { index, of, admission, .. }: &Sample) {
        let stride = (of / (LINK_STATES / admission.setup.channels().len().max(1)).max(FEWEST_SAMPLES)).max(1);
        if index % stride == stride / 2 {
            self.look(sample, 1.0);
        }
    }
}
