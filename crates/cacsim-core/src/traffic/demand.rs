//! Who calls whom, and how much.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Class;
use crate::ids::{ClassId, DemandId};
use crate::numeric::AliasTable;

/// The calls of one class between one ordered pair of nodes.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub pair: u32,
    pub class: ClassId,
    /// Its part of the network's offered Erlangs.
    pub share: f64,
}

/// One call of a staged scene or a trace.
#[derive(Clone, Copy, Debug)]
pub struct ListedCall {
    pub time: f64,
    pub demand: DemandId,
    pub holding: f64,
}

#[derive(Clone, Debug)]
pub struct Demands {
    /// Origin and destination nodes.
    pub pairs: Vec<(u32, u32)>,
    pub list: Vec<Demand>,
    /// The sum of the weights as given.
    pub total: f64,
    /// Calls a second for each offered Erlang.
    pub arrival_rate: f64,
    arrivals: AliasTable,
}

impl Demands {
    /// From (origin, destination, class, weight). Repeats are added together. `None` if nothing is offered.
    pub fn new(entries: impl IntoIterator<Item = (u32, u32, ClassId, f64)>, classes: &[Class]) -> Option<Self> {
        // Each pair's demands are chained, latest first. A map of all demands would take more memory than they do.
        let mut latest = IndexMap::<_, Option<DemandId>, FxBuildHasher>::default();
        let (mut list, mut earlier) = (Vec::<Demand>::new(), Vec::new());
        for (from, to, class, weight) in entries.into_iter().filter(|entry| entry.3 > 0.0) {
            let entry = latest.entry((from, to));
            let (pair, last) = (entry.index() as u32, entry.or_default());
            match std::iter::successors(*last, |&id| earlier[id]).find(|&id| list[id].class == class) {
                Some(id) => list[id].share += weight,
                None => {
                    earlier.push(last.replace(DemandId::new(list.len())));
                    list.push(Demand { pair, class, share: weight });
                }
            }
        }
        let pairs = latest.into_keys().collect();
        drop(earlier);
        let total = Some(list.iter().map(|demand| demand.share).sum::<f64>()).filter(|total| total.is_normal())?;
        list.iter_mut().for_each(|demand| demand.share /= total);
        let rates: Vec<f64> = list.iter().map(|d| d.share / classes[d.class].holding.mean()).collect();
        Some(Self { pairs, list, total, arrival_rate: rates.iter().sum(), arrivals: AliasTable::new(&rates) })
    }

    /// Adds one from which no call ever comes, so that a call can be placed there. False if it is there already.
    pub fn add_idle(&mut self, ends: (u32, u32), class: ClassId) -> bool {
        let pair = self.pairs.iter().position(|&pair| pair == ends).unwrap_or(self.pairs.len());
        let is_new = !self.list.iter().any(|demand| (demand.pair as usize, demand.class) == (pair, class));
        self.pairs.extend((pair == self.pairs.len()).then_some(ends));
        self.list.extend(is_new.then_some(Demand { pair: pair as u32, class, share: 0.0 }));
        is_new
    }

    /// The demand of a call, from a random word.
    #[inline]
    pub fn draw(&self, word: u64) -> DemandId {
        DemandId::new(self.arrivals.at(word) as usize)
    }

    pub fn ids(&self) -> impl Iterator<Item = DemandId> + use<> {
        DemandId::all(self.list.len())
    }

    pub fn ends(&self, demand: DemandId) -> (usize, usize) {
        let (from, to) = self.pairs[self.list[demand].pair as usize];
        (from as usize, to as usize)
    }
}
