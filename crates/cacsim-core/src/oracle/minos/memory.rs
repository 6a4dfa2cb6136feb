//! Which past measurements speak for the present mix.

use rustc_hash::FxHashMap;

use super::bank::OverflowEvidence;
use crate::numeric::Seed;
use crate::oracle::Mix;

/// A link keeps evidence for at most this many mixes; on further ones it falls back.
const MOST_MIXES: usize = 20_000;
/// Pooled mixes agree on each class's share of the mean rate to within one of this many parts.
const COMPOSITION_PARTS: f64 = 2.0;
/// The pooled load is λ plus this many σ, about where links fill at usual guarantees.
const DEVIATIONS: f64 = 4.0;

#[derive(Clone, Copy)]
pub enum Retention {
    /// Evidence is kept for each mix. With several classes, mixes whose declared loads agree to within the share
    /// `pool` of the capacity, and whose compositions are alike, count as one.
    PerMix { pool: f64 },
    /// Evidence fades with this time constant, whatever the mix.
    Fading { seconds: f64 },
}

pub struct Memory {
    retention: Retention,
    /// The evidence of each bank, by mix.
    records: Vec<Vec<OverflowEvidence>>,
    index: FxHashMap<u64, usize>,
    current: Option<usize>,
    banks: usize,
}

impl Memory {
    pub fn new(retention: Retention, banks: usize) -> Self {
        Self { retention, records: Vec::new(), index: FxHashMap::default(), current: None, banks }
    }

    /// Turns to the record of `mix`.
    pub fn recall(&mut self, mix: &Mix, capacity: f64) {
        let key = match self.retention {
            Retention::Fading { .. } => Seed(0),
            Retention::PerMix { pool } if pool == 0.0 || mix.classes().count() <= 1 => {
                mix.calls.iter().fold(Seed(1), |key, &calls| key.with(calls.into()))
            }
            Retention::PerMix { pool } => {
                let load = (mix.mean() + DEVIATIONS * mix.variance().sqrt()) / (pool * capacity);
                let shares =
                    mix.sources.iter().zip(mix.calls).map(|(source, &n)| f64::from(n) * source.mean() / mix.mean());
                shares.fold(Seed(2).with(load as u64), |key, share| key.with((share * COMPOSITION_PARTS).ceil() as u64))
            }
        };
        if self.records.len() < MOST_MIXES && !self.index.contains_key(&key.0) {
            self.index.insert(key.0, self.records.len());
            self.records.push(vec![OverflowEvidence::default(); self.banks]);
        }
        self.current = self.index.get(&key.0).copied();
    }

    /// The longest stretch that may be stored as one.
    pub fn longest_stretch(&self) -> f64 {
        match self.retention {
            Retention::PerMix { .. } => f64::INFINITY,
            Retention::Fading { seconds } => seconds / 20.0,
        }
    }

    /// Stores what the banks saw in the last `time` seconds.
    pub fn store(&mut self, time: f64, seen: impl Iterator<Item = OverflowEvidence>) {
        let kept = if let Retention::Fading { seconds } = self.retention { (-time / seconds).exp() } else { 1.0 };
        for (bank, new) in seen.enumerate() {
            if let Some(record) = self.current {
                self.records[record][bank].absorb(kept, &new);
            }
        }
    }

    pub fn evidence(&self, bank: usize) -> Option<&OverflowEvidence> {
        Some(&self.records[self.current?][bank])
    }
}
