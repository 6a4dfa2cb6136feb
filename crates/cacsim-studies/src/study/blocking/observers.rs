//! Observers of the load on each link, and of the run's course in time.

use cacsim_core::admission::{AdmissionState, LossScope, Setup};
use cacsim_core::sim::{Decision, Observer, Sample};
use cacsim_core::stats::Tally;
use serde::{Deserialize, Serialize};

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

pub struct LinkObserver {
    pub means: Vec<LinkMeans>,
}

impl LinkObserver {
    pub fn new(setup: &Setup) -> Self {
        Self { means: vec![LinkMeans::default(); setup.channels().len()] }
    }
}

impl Observer for LinkObserver {
    fn sample(&mut self, &Sample { of, admission: AdmissionState { setup, mixes, .. }, .. }: &Sample) {
        let weight = 1.0 / of as f64;
        for (channel, means) in setup.channels().zip(&mut self.means) {
            means.calls += weight * f64::from(mixes.calls(channel).iter().sum::<u32>());
            means.utilisation += weight * mixes.utilisation(channel);
            means.estimated_loss += weight * mixes.loss(channel, LossScope::All);
        }
    }
}

impl Observer for &Meter<'_> {
    fn reached(&mut self, part: f64) {
        self.reach(part);
    }

    fn has_seen_enough(&self) -> bool {
        self.is_cancelled()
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
    start: f64,
    duration: f64,
    pub bins: Vec<Bin>,
}

impl Timeline {
    pub fn new(start: f64, duration: f64) -> Self {
        Self { start, duration, bins: vec![Bin::default(); TIMELINE_BINS] }
    }

    fn bin(&mut self, time: f64) -> &mut Bin {
        // What happens on the very edge of a bin belongs to it, however the time was rounded.
        &mut self.bins
            [(((time - self.start) / self.duration * TIMELINE_BINS as f64 + 1e-9) as usize).min(TIMELINE_BINS - 1)]
    }
}

impl Observer for Timeline {
    fn sees_decisions(&self) -> bool {
        true
    }

    #[inline]
    fn decided(&mut self, decision: &Decision, _: &AdmissionState) {
        self.bin(decision.offer.time).blocked += Tally::one(decision.path.is_none());
    }

    fn dropped(&mut self, time: f64) {
        self.bin(time).dropped += 1;
    }

    fn sample(&mut self, sample @ &Sample { index, of, admission: AdmissionState { setup, mixes, .. }, .. }: &Sample) {
        let (bin, weight) = (&mut self.bins[index * TIMELINE_BINS / of], TIMELINE_BINS as f64 / of as f64);
        let capacity: f64 = setup.channels().map(|channel| mixes.buffer(channel).capacity).sum();
        bin.calls += weight * sample.calls_in_progress() as f64;
        bin.utilisation += weight * setup.channels().map(|channel| mixes.carried(channel) / capacity).sum::<f64>();
    }
}
