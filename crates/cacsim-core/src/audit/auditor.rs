//! Samples one replication. A network visits thousands of mixes, so walks are spent only where they can matter.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::record::{ClassRecord, Suspect, loss_of};
use super::truth::Truth;
use crate::admission::{AdmissionState, LossScope};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::oracle::{Loss, TrueLoss};
use crate::sim::{Observer, Sample};

/// The states of single links that a replication looks at, if it can.
const LINK_STATES: usize = 20_000;
const FEWEST_SAMPLES: usize = 100;

pub struct Auditor<'a> {
    truth: &'a Truth,
    pub records: Vec<ClassRecord>,
    /// The effort spent on each channel in this sample, and what it found.
    channels: Vec<(usize, Option<Arc<TrueLoss>>)>,
}

impl<'a> Auditor<'a> {
    pub fn new(truth: &'a Truth, classes: usize) -> Self {
        Self { truth, records: vec![ClassRecord::default(); classes], channels: Vec::new() }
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
            let evidence = &self.records[class].evidence[usize::from(scope != LossScope::All)];
            if (sum.value - guarantee).abs() < errors * sum.error || effort == 1 && evidence.is_suspicious(sum) {
                for &channel in channels {
                    let (spent, found) = &mut self.channels[channel];
                    if *spent < effort
                        && found.as_ref().is_some_and(|link| loss_of(link, scope).error > 0.1 * sum.error)
                    {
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
            let mut worse = 0f64;
            for channels in ways() {
                let loss = self.settled_sum(admission, channels, class, scope);
                let evidence = &mut self.records[class].evidence[index];
                if evidence.is_suspicious(loss) {
                    evidence.note(&Suspect { loss, hops: channels.iter().map(hop).collect() });
                }
                worse = worse.max(loss.value);
            }
            let evidence = &mut self.records[class].evidence[index];
            evidence.loss += calls * worse;
            evidence.violated += calls * f64::from(worse > setup.classes[class].guarantee);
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
}

impl Observer for Auditor<'_> {
    fn sample(&mut self, sample @ &Sample { index, of, admission, .. }: &Sample) {
        let setup = &admission.setup;
        let stride = (of / (LINK_STATES / setup.channels().len().max(1)).max(FEWEST_SAMPLES)).max(1);
        if index % stride != stride / 2 {
            return;
        }
        let first_look =
            |channel| (0, self.truth.at(admission.mixes.buffer(channel), admission.mixes.calls(channel), 0));
        self.channels = setup.channels().map(first_look).collect();
        let mut counts = FxHashMap::<(PathId, ClassId), u32>::default();
        for alike in sample.calls() {
            *counts.entry(alike).or_default() += 1;
        }
        let mut counts: Vec<_> = counts.into_iter().collect();
        counts.sort_unstable();
        for ((path, class), calls) in counts {
            self.record(admission, path, class, calls.into());
        }
        self.records.iter_mut().for_each(|record| record.samples += 1);
    }
}
