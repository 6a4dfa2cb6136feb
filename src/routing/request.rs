//! What a routing policy may know and ask about one call.

use std::ops::Range;

use rand::RngExt;

use crate::admission::Ledger;
use crate::network::PathId;
use crate::numeric::{Rng, last_true};
use crate::traffic::Demands;

/// A call that waits for a path. Its candidates are numbered from 0, in order of hops, then length.
///
/// The methods that take a candidate panic if there is none of that number.
pub struct Request<'a, 'plan> {
    pub(crate) ledger: &'a mut Ledger<'plan>,
    pub(crate) demands: &'a Demands,
    pub(crate) rng: &'a mut Rng,
    pub(crate) paths: Range<PathId>,
    pub(crate) class: usize,
    pub(crate) pair: usize,
    pub(crate) reservation: u32,
    /// A bit for each candidate that was checked, and for each found feasible. The last bit stands for all beyond it.
    pub(crate) tried: u64,
    pub(crate) feasible: u64,
}

impl<'plan> Request<'_, 'plan> {
    /// The number of candidate paths, which is at least one.
    #[inline]
    pub fn candidates(&self) -> usize {
        self.paths.len()
    }

    /// The call's class, by its place in the experiment.
    pub fn class(&self) -> usize {
        self.class
    }

    /// A number that stands for the call's origin and destination.
    pub fn pair(&self) -> usize {
        self.pair
    }

    /// What losing this call costs.
    pub fn worth(&self) -> f64 {
        self.ledger.setup.classes[self.class].worth
    }

    /// The number of links and VPs on a candidate.
    #[inline]
    pub fn hops(&self, candidate: usize) -> usize {
        self.ledger.setup.table.routes.channels(self.path(candidate)).len()
    }

    /// Whether a candidate has more hops than the pair's shortest path.
    #[inline]
    pub fn is_alternate(&self, candidate: usize) -> bool {
        self.hops(candidate) > self.hops(0)
    }

    /// Σ F′ along a candidate, if it is feasible: it keeps every guarantee, and an alternate leaves the reservation.
    #[inline(always)]
    pub fn loss(&mut self, candidate: usize) -> Option<f64> {
        let (path, bit) = (self.path(candidate), 1 << candidate.min(63));
        self.tried |= bit;
        let sum = self.ledger.admits(path, self.class)?;
        if self.reservation > 0 && self.is_alternate(candidate) {
            self.ledger.admits_several(path, self.class, 1 + self.reservation)?;
        }
        self.feasible |= bit;
        Some(sum)
    }

    /// Whether the call may take a candidate.
    #[inline(always)]
    pub fn is_feasible(&mut self, candidate: usize) -> bool {
        self.loss(candidate).is_some()
    }

    /// How many calls of this class, this one included, a candidate has room for.
    pub fn room(&mut self, candidate: usize) -> u32 {
        let path = self.path(candidate);
        last_true(4, crate::limits::CALLS_ON_LINK, |calls| {
            self.ledger.admits_several(path, self.class, calls).is_some()
        })
    }

    /// A random number from 0 up to 1, from a stream of the replication's seed that the calls do not depend on.
    pub fn random(&mut self) -> f64 {
        self.rng.random()
    }

    #[inline]
    pub(crate) fn path(&self, candidate: usize) -> PathId {
        assert!(candidate < self.candidates(), "there is no candidate {candidate}");
        self.paths.start + candidate as PathId
    }

    /// The first feasible one of the shortest paths; failing that, the number of the first alternate.
    pub(crate) fn shortest_feasible(&mut self) -> Result<usize, usize> {
        let shortest = (0..self.candidates()).take_while(|&candidate| !self.is_alternate(candidate)).count();
        (0..shortest).find(|&candidate| self.is_feasible(candidate)).ok_or(shortest)
    }

    /// The path of a policy's choice, if it is feasible.
    #[inline(always)]
    pub(crate) fn confirm(&mut self, candidate: usize) -> Option<PathId> {
        let is_known = candidate < 63 && self.feasible >> candidate & 1 == 1;
        (is_known || candidate < self.candidates() && self.is_feasible(candidate))
            .then(|| self.paths.start + candidate as PathId)
    }
}
