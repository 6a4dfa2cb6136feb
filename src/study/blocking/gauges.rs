//! Observers of the load on each link, and of the run's course in time.

use serde::{Deserialize, Serialize};

use crate::admission::{Ledger, Setup};
use crate::sim::{Call, Decision, Observer};
use crate::stats::Tally;
use crate::study::runner::Meter;

/// It divides the number of samples, so that every bin gets as many.
pub const TIMELINE_BINS: usize = 100;

/// Means over time.
#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct LinkMeans {
    pub calls: f64,
    pub utilisation: f64,
    pub estimated_loss: f64,
}

pub struct LinkGauge<'a> {
    pub means: Vec<LinkMeans>,
    meter: &'a Meter<'a>,
}

impl<'a> LinkGauge<'a> {
    pub fn new(setup: &Setup, meter: &'a Meter) -> Self {
        Self { means: vec![LinkMeans::default(); setup.channels()], meter }
    }
}

impl Observer for LinkGauge<'_> {
    fn sample(&mut self, index: usize, of: usize, ledger: &mut Ledger, _: &[&[Call]]) {
        let weight = 1.0 / of as f64;
        for (channel, means) in self.means.iter_mut().enumerate() {
            means.calls += weight * f64::from(ledger.mixes.calls(channel).iter().sum::<u32>());
            means.utilisation += weight * ledger.mixes.carried(channel) / ledger.setup.kind(channel).buffer.capacity;
            means.estimated_loss += weight * ledger.mixes.loss(channel);
        }
        if index.is_multiple_of(50) {
            self.meter.reach(index as f64 * weight);
        }
    }
}

#[derive(Clone, Copy, Default, Deserialize, Serialize)]
pub struct Bin {
    pub blocked: Tally,
    pub dropped: u64,
    /// Means over the bin: the calls in progress, and the share of all capacity that they use.
    pub calls: f64,
    pub utilisation: f64,
}

pub struct Timeline {
    duration: f64,
    pub bins: Vec<Bin>,
}

impl Timeline {
    pub fn new(duration: f64) -> Self {
        Self { duration, bins: vec![Bin::default(); TIMELINE_BINS] }
    }

    fn bin(&mut self, time: f64) -> &mut Bin {
        // What happens on the very edge of a bin belongs to it, however the time was rounded.
        &mut self.bins[((time / self.duration * TIMELINE_BINS as f64 + 1e-9) as usize).min(TIMELINE_BINS - 1)]
    }
}

impl Observer for Timeline {
    fn sees_decisions(&self) -> bool {
        true
    }

    #[inline]
    fn decided(&mut self, decision: &Decision, _: &mut Ledger) {
        self.bin(decision.time).blocked += Tally { offered: 1, lost: decision.call.path().is_none().into() };
    }

    fn dropped(&mut self, _: Call, time: f64) {
        self.bin(time).dropped += 1;
    }

    fn sample(&mut self, index: usize, of: usize, ledger: &mut Ledger, calls: &[&[Call]]) {
        let (bin, weight) = (&mut self.bins[index * TIMELINE_BINS / of], TIMELINE_BINS as f64 / of as f64);
        let channels = 0..ledger.setup.channels();
        let capacity: f64 = channels.clone().map(|channel| ledger.setup.kind(channel).buffer.capacity).sum();
        bin.calls += weight * calls.iter().copied().flatten().filter(|call| call.path().is_some()).count() as f64;
        bin.utilisation += weight * channels.map(|channel| ledger.mixes.carried(channel) / capacity).sum::<f64>();
    }
}
