//! What a routing policy is, and what it may know and ask about one call.

use std::collections::BTreeMap;

use rand::RngExt;

use super::channel_state::ChannelState;
use crate::admission::{AdmissionState, Trial};
use crate::ids::{ChannelId, ClassId, DemandId, PathId};
use crate::network::{Candidates, Topology};
use crate::numeric::{Rng, last_true};
use crate::stats::Tally;
use crate::traffic::Demands;

/// Chooses among a call's candidate paths. Each replication gets a policy of its own, so it may keep state.
pub trait RoutingPolicy {
    /// The candidate to take, or `None` to refuse the call. A call sent down a path that is not feasible is refused.
    fn choose(&mut self, request: &mut Request) -> Option<usize>;
}

/// A call that needs a path.
#[derive(Clone, Copy)]
pub struct Offer {
    pub demand: DemandId,
    /// Seconds since the warm-up.
    pub time: f64,
    pub cause: OfferCause,
}

/// Why it needs one.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OfferCause {
    New,
    /// The caller has been refused so many times.
    Retry(u32),
    /// By a failure.
    Cut,
    Preempted,
}

impl Offer {
    pub fn is_reroute(&self) -> bool {
        matches!(self.cause, OfferCause::Cut | OfferCause::Preempted)
    }
}

/// Some of a call's candidates, as bits. The last bit stands for all beyond it.
#[derive(Clone, Copy, Default)]
pub struct Tried(u64);

impl Tried {
    const LAST: usize = 63;

    #[inline]
    fn insert(&mut self, candidate: usize) {
        self.0 |= 1 << candidate.min(Self::LAST);
    }

    #[inline]
    pub fn may_hold(self, candidate: usize) -> bool {
        self.0 >> candidate.min(Self::LAST) & 1 == 1
    }

    #[inline]
    pub fn holds(self, candidate: usize) -> bool {
        candidate < Self::LAST && self.may_hold(candidate)
    }
}

/// The candidates past those of [`Tried`] that the present call has tried. Few pairs have so many.
#[derive(Default)]
pub struct TriedFurther(Vec<bool>);

impl TriedFurther {
    #[inline]
    pub fn emptied(&mut self) -> &mut Self {
        self.0.clear();
        self
    }

    /// Whether it is new.
    #[cold]
    fn insert(&mut self, candidate: usize) -> bool {
        self.0.resize(self.0.len().max(candidate + 1), false);
        !std::mem::replace(&mut self.0[candidate], true)
    }
}

/// A call that waits for a path. Its candidates are numbered from 0, in the policy's `order`.
///
/// The methods that take a candidate panic if there is none of that number.
pub struct Request<'a, 'scenario> {
    pub(crate) admission: &'a mut AdmissionState,
    pub(crate) rng: &'a mut Rng,
    /// For each channel, the tries that crossed it and those that it turned away.
    pub(crate) tries: &'a mut [Tally],
    pub(crate) topology: &'scenario Topology,
    pub(crate) demands: &'scenario Demands,
    pub(crate) offer: Offer,
    pub(crate) is_warming_up: bool,
    pub(crate) class: ClassId,
    pub(crate) paths: Candidates,
    pub(crate) reservation: u32,
    /// The candidates that were checked, and those found feasible.
    pub(crate) tried: Tried,
    pub(crate) feasible: Tried,
    pub(crate) tried_further: &'a mut TriedFurther,
}

/// The call.
impl<'scenario> Request<'_, 'scenario> {
    /// The call's class, by its place in the experiment.
    pub fn class(&self) -> usize {
        self.class.index()
    }

    /// The name of that class.
    pub fn class_name(&self) -> &str {
        &self.admission.setup.classes[self.class].name
    }

    /// A number that stands for the call's origin and destination.
    pub fn pair(&self) -> usize {
        self.demands.list[self.offer.demand].pair as usize
    }

    /// The names of its origin and destination.
    pub fn ends(&self) -> (&'scenario str, &'scenario str) {
        let (from, to) = self.demands.ends(self.offer.demand);
        (&self.topology.nodes[from].name, &self.topology.nodes[to].name)
    }

    /// What losing this call costs.
    pub fn worth(&self) -> f64 {
        self.admission.setup.classes[self.class].worth
    }

    /// That of its class. Where the experiment's policy says `preempt: true`, a call for which no candidate is feasible
    /// may still be admitted after its refusal, by ending calls of a lower priority.
    pub fn priority(&self) -> i32 {
        self.admission.setup.classes[self.class].priority
    }

    /// The highest cell loss ratio that the call may suffer.
    pub fn guarantee(&self) -> f64 {
        self.admission.setup.classes[self.class].guarantee
    }

    /// Seconds since the end of the warm-up. Before that it is negative or 0.
    pub fn time(&self) -> f64 {
        if self.is_warming_up { self.offer.time.min(0.0) } else { self.offer.time }
    }

    /// Whether the call comes during the warm-up, and so is not counted.
    pub fn is_warming_up(&self) -> bool {
        self.is_warming_up
    }

    /// Whether the call was in progress until a link failed or it was pre-empted, and now seeks another path.
    pub fn is_reroute(&self) -> bool {
        self.offer.is_reroute()
    }

    /// How many times this caller has tried already, and been refused.
    pub fn earlier_tries(&self) -> u32 {
        if let OfferCause::Retry(tries) = self.offer.cause { tries } else { 0 }
    }

    /// A random number from 0 up to 1, from a stream of the replication's seed that the calls do not depend on.
    pub fn random(&mut self) -> f64 {
        self.rng.random()
    }
}

/// Its candidates, and the network.
impl Request<'_, '_> {
    /// The number of candidate paths, which is at least one.
    #[inline]
    pub fn candidates(&self) -> usize {
        self.paths.len()
    }

    /// The number of links and VPs on a candidate.
    #[inline]
    pub fn hops(&self, candidate: usize) -> usize {
        self.admission.routes.hops(self.path(candidate))
    }

    /// Whether a candidate ranks behind the pair's first: by default, whether it has more hops.
    #[inline]
    pub fn is_alternate(&self, candidate: usize) -> bool {
        self.admission.routes.is_alternate(self.path(candidate), self.paths)
    }

    /// The length of a candidate in kilometres. A link whose length is not known counts as 0.
    pub fn length_km(&self, candidate: usize) -> f64 {
        let (channels, overlay) =
            (self.admission.routes.channels(self.path(candidate)), &self.admission.setup.table.overlay);
        channels.iter().map(|&channel| overlay.channels[channel].length_km).sum()
    }

    /// The seconds that a cell takes to cross a candidate's links, without any wait in their buffers.
    pub fn delay(&self, candidate: usize) -> f64 {
        let (channels, overlay) =
            (self.admission.routes.channels(self.path(candidate)), &self.admission.setup.table.overlay);
        channels.iter().map(|&channel| overlay.channels[channel].delay).sum()
    }

    /// The channels that the call would load on a candidate, from its origin. A bidirectional call's way back follows.
    #[inline]
    pub fn channels_on(&self, candidate: usize) -> impl Iterator<Item = ChannelState<'_>> {
        self.admission.setup.channels_of(self.path(candidate), self.class).map(|id| self.state(id))
    }

    /// Every channel of the network.
    #[inline]
    pub fn channels(&self) -> impl ExactSizeIterator<Item = ChannelState<'_>> {
        self.admission.setup.channels().map(|id| self.state(id))
    }

    /// The calls in progress, by their class and by the [places](ChannelState::index) of their path's channels from its
    /// origin. A bidirectional call also counts on its way back, as a path of its own.
    pub fn calls_by_path(&self) -> BTreeMap<(usize, Vec<usize>), u32> {
        let mut calls = BTreeMap::new();
        for group in self.admission.groups.with_calls() {
            *calls.entry((group.class.index(), self.places(group.path))).or_default() += group.calls;
        }
        calls
    }

    /// A candidate, as [`calls_by_path`](Self::calls_by_path) names it.
    pub fn channel_places(&self, candidate: usize) -> Vec<usize> {
        self.places(self.path(candidate))
    }

    fn places(&self, path: PathId) -> Vec<usize> {
        self.admission.routes.channels(path).iter().map(|channel| channel.index()).collect()
    }

    /// Σ F′ along a candidate, if it is feasible: it keeps every guarantee, and an alternate leaves the reservation.
    #[inline(always)]
    pub fn loss(&mut self, candidate: usize) -> Option<f64> {
        let trial = Trial::one(self.path(candidate), self.class);
        let mut answer = self.admission.admits(trial);
        let calls = self.admission.routes.calls_to_fit(trial.path, self.paths, self.reservation);
        if calls > 1 && answer.is_ok() {
            answer = admits_many(self.admission, Trial { calls, ..trial }).and(answer);
        }
        self.count_try(candidate, answer.err());
        answer.ok().inspect(|_| self.feasible.insert(candidate))
    }

    /// A path counts once, however often a policy asks about it.
    #[inline(always)]
    pub(crate) fn count_try(&mut self, candidate: usize, blamed: Option<ChannelId>) {
        let is_new =
            if candidate < Tried::LAST { !self.tried.holds(candidate) } else { self.tried_further.insert(candidate) };
        if is_new {
            self.admission.setup.for_each_channel(self.path(candidate), self.class, |hop| self.tries[hop].offered += 1);
            blamed.into_iter().for_each(|blamed| self.admission.count_refusal(blamed, self.tries));
        }
        self.tried.insert(candidate);
    }

    /// Whether the call may take a candidate.
    #[inline(always)]
    pub fn is_feasible(&mut self, candidate: usize) -> bool {
        self.loss(candidate).is_some()
    }

    /// How many calls of this class, this one included, a candidate has room for.
    pub fn room(&mut self, candidate: usize) -> u32 {
        let (path, class) = (self.path(candidate), self.class);
        last_true(4, crate::limits::CALLS_ON_LINK, |calls| {
            admits_many(self.admission, Trial { path, class, calls }).is_ok()
        })
    }

    #[inline]
    fn state(&self, id: ChannelId) -> ChannelState<'_> {
        ChannelState { admission: self.admission, topology: self.topology, id }
    }

    #[inline]
    pub(crate) fn path(&self, candidate: usize) -> PathId {
        assert!(candidate < self.candidates(), "there is no candidate {candidate}");
        self.paths.nth(candidate)
    }

    /// The first feasible one of the shortest paths; failing that, the number of the first alternate.
    pub(crate) fn shortest_feasible(&mut self) -> Result<usize, usize> {
        let shortest = (0..self.candidates()).take_while(|&candidate| !self.is_alternate(candidate)).count();
        (0..shortest).find(|&candidate| self.is_feasible(candidate)).ok_or(shortest)
    }

    /// A policy's choice, if it is feasible.
    pub(crate) fn confirm(&mut self, choice: Option<usize>) -> Option<usize> {
        choice.filter(|&choice| self.feasible.holds(choice) || choice < self.candidates() && self.is_feasible(choice))
    }
}

#[inline(never)]
fn admits_many(admission: &mut AdmissionState, trial: Trial) -> Result<f64, ChannelId> {
    admission.admits(trial)
}
