//! The blocking of each demand. Only those that had calls take memory.

use std::sync::Arc;

use cacsim_core::ids::DemandId;
use cacsim_core::stats::{Confidence, Interval, Ratio, Tally};

use super::episodes::Episodes;

#[derive(Clone)]
pub struct DemandBlocking {
    /// In the order of the demands.
    ratios: Vec<(DemandId, Ratio)>,
    episodes: Arc<Episodes>,
    pub(super) confidence: Confidence,
}

impl DemandBlocking {
    pub(super) fn new(episodes: Arc<Episodes>) -> Self {
        Self { ratios: Vec::new(), episodes, confidence: Confidence::of(0) }
    }

    /// Adds the counts of one replication.
    pub(super) fn absorb(&mut self, counts: &[(DemandId, Tally)]) {
        let known = self.ratios.len();
        self.ratios.reserve_exact(counts.len());
        for &(demand, tally) in counts {
            match self.ratios[..known].binary_search_by_key(&demand, |entry| entry.0) {
                Ok(place) => self.ratios[place].1.add(tally),
                Err(_) => self.ratios.push((demand, [tally].into_iter().collect())),
            }
        }
        self.ratios.sort_unstable_by_key(|entry| entry.0);
    }

    pub fn with_calls(&self) -> impl Iterator<Item = (DemandId, Tally)> {
        self.ratios.iter().map(|&(demand, ratio)| (demand, ratio.total))
    }

    pub fn of(&self, demand: DemandId) -> (Tally, Interval) {
        let Ok(place) = self.ratios.binary_search_by_key(&demand, |entry| entry.0) else {
            return (Tally::default(), Interval::around(f64::NAN, f64::NAN));
        };
        let ratio = &self.ratios[place].1;
        (ratio.total, ratio.interval(self.confidence.with_episode(self.episodes.of_demand(demand))))
    }
}
