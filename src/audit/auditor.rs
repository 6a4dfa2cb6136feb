//! Samples one replication. A network visits thousands of mixes, so walks are spent only where they can matter.

use std::sync::Arc;

use super::Truth;
use super::verdict::{ClassRecord, Suspect};
use crate::admission::Ledger;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::oracle::fluid::TrueLoss;
use crate::sim::{Observer, Sample};

/// The states of single links that a replication looks at, if it can.
const LINK_STATES: usize = 20_000;
const FEWEST_SAMPLES: usize = 100;

pub struct Auditor<'a> {
    truth: &'a Truth,
    pub records: Vec<ClassRecord>,
    /// The effort spent on each channel in this sample, and what it found.
    channels: Vec<(usize, Option<Arc<TrueLoss>>)>,
    calls: Vec<(PathId, ClassId)>,
}

/// Sums along one direction of a call.
#[derive(Clone, Copy, Default)]
struct Sums {
    loss: f64,
    /// Links with one mix share one estimate, so errors add as they are, and not in squares.
    error: f64,
    class_loss: f64,
}

impl<'a> Auditor<'a> {
    pub fn new(truth: &'a Truth, classes: usize) -> Self {
        Self { truth, records: vec![ClassRecord::default(); classes], channels: Vec::new(), calls: Vec::new() }
    }

    fn sums(&self, channels: &[ChannelId], class: ClassId) -> Sums {
        let found = channels.iter().filter_map(|&channel| self.channels[channel].1.as_ref());
        found.fold(Sums::default(), |sums, link| Sums {
            loss: sums.loss + link.loss,
            error: sums.error + link.error,
            class_loss: sums.class_loss + link.by_class[class],
        })
    }

    /// The sums, with more walks while they leave the guarantee in doubt, or seem to be among the worst.
    fn settled_sums(&mut self, ledger: &Ledger, channels: &[ChannelId], class: ClassId) -> Sums {
        let guarantee = ledger.setup.classes[class].guarantee;
        let mut sums = self.sums(channels, class);
        for effort in [1, 2] {
            let Sums { loss, error, .. } = sums;
            // Few walks often miss the rare high scores, and then their error is too low as well.
            let is_in_doubt = (loss - guarantee).abs() < [6.0, 4.0][effort - 1] * error;
            if is_in_doubt || effort == 1 && loss > self.records[class].threshold() {
                for &channel in channels {
                    let (spent, found) = &mut self.channels[channel];
                    if *spent < effort && found.as_ref().is_some_and(|link| link.error > 0.1 * error) {
                        *found = self.truth.at(ledger.mixes.buffer(channel), ledger.mixes.calls(channel), effort);
                        *spent = effort;
                    }
                }
                sums = self.sums(channels, class);
            }
        }
        sums
    }

    fn record(&mut self, ledger: &Ledger, path: PathId, class: ClassId, calls: f64) {
        let setup = &ledger.setup;
        let (mut worse, mut estimated) = (Sums::default(), 0f64);
        for channels in setup.directions(path, class).map(|way| setup.table.routes.channels(way)) {
            estimated = estimated.max(channels.iter().map(|&channel| ledger.mixes.loss(channel)).sum());
            let sums = self.settled_sums(ledger, channels, class);
            worse = if sums.loss > worse.loss { sums } else { worse };
            if sums.loss > self.records[class].threshold() {
                let mixes = channels.iter().map(|&channel| (channel, ledger.mixes.calls(channel).to_vec()));
                self.records[class].note(Suspect { loss: sums.loss, mixes: mixes.collect() });
            }
        }
        let record = &mut self.records[class];
        record.calls += calls;
        record.estimated += calls * estimated;
        record.loss += calls * worse.loss;
        record.class_loss += calls * worse.class_loss;
        record.violated += calls * f64::from(worse.loss > setup.classes[class].guarantee);
    }
}

impl Observer for Auditor<'_> {
    fn sample(&mut self, sample @ &Sample { index, of, ledger, .. }: &Sample) {
        let setup = &ledger.setup;
        let stride = (of / (LINK_STATES / setup.channels().len().max(1)).max(FEWEST_SAMPLES)).max(1);
        if index % stride != stride / 2 {
            return;
        }
        let first_look = |channel| (0, self.truth.at(ledger.mixes.buffer(channel), ledger.mixes.calls(channel), 0));
        self.channels = setup.channels().map(first_look).collect();
        let mut carried = std::mem::take(&mut self.calls);
        carried.clear();
        carried.extend(sample.calls().filter_map(|call| Some((call.path()?, call.class))));
        carried.sort_unstable();
        for alike in carried.chunk_by(|a, b| a == b) {
            self.record(ledger, alike[0].0, alike[0].1, alike.len() as f64);
        }
        self.calls = carried;
        self.records.iter_mut().for_each(|record| record.samples += 1);
    }
}
