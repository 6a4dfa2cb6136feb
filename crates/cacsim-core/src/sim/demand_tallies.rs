//! The calls offered and blocked, for each demand.

use prefetch_index::prefetch_index;
use rustc_hash::FxHashMap;

use crate::ids::DemandId;
use crate::stats::Tally;

/// So many of the first demands have a place of their own, which is quicker to reach.
const MOST_LISTED: usize = 1 << 12;

pub struct DemandTallies {
    listed: Vec<Tally>,
    /// Only those that had calls. In a large network, most have none.
    others: FxHashMap<DemandId, Tally>,
}

impl DemandTallies {
    pub(super) fn new(demands: usize) -> Self {
        Self { listed: vec![Tally::default(); demands.min(MOST_LISTED)], others: FxHashMap::default() }
    }

    #[inline]
    pub(super) fn add(&mut self, demand: DemandId, tally: Tally) {
        match self.listed.get_mut(demand.index()) {
            Some(sum) => *sum += tally,
            None => *self.others.entry(demand).or_default() += tally,
        }
    }

    #[inline]
    pub(super) fn prefetch(&self, demand: DemandId) {
        prefetch_index(&self.listed, demand.index());
    }

    /// The demands that had calls, in no particular order.
    pub fn with_calls(&self) -> impl Iterator<Item = (DemandId, Tally)> {
        let listed = DemandId::all(self.listed.len()).zip(self.listed.iter().copied());
        listed.filter(|(_, tally)| tally.offered > 0).chain(self.others.iter().map(|(&demand, &tally)| (demand, tally)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn early_and_late_demands_are_counted_alike() {
        let (mut tallies, called) =
            (DemandTallies::new(2 * MOST_LISTED), [MOST_LISTED - 1, MOST_LISTED].map(DemandId::new));
        for (demand, is_lost) in called.into_iter().flat_map(|demand| [(demand, true), (demand, false)]) {
            tallies.add(demand, Tally::one(is_lost));
        }
        assert_eq!(Vec::from_iter(tallies.with_calls()), called.map(|demand| (demand, Tally { offered: 2, lost: 1 })));
    }
}
