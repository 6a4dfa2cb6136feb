//! The network under one policy: it takes calls, whatever makes them, and counts what became of them.

use std::sync::Arc;

use prefetch_index::prefetch_index;

use super::call::{Call, Decision};
use super::observer::Observer;
use super::scenario::{Policy, Scenario};
use crate::admission::AdmissionState;
use crate::ids::DemandId;
use crate::numeric::{Rng, Seed};
use crate::routing::{Myopic, Offer, Request, Router, RoutingPolicy, Tried, Tries, calls_to_fit};
use crate::stats::Tally;

/// Who chooses a call's path.
#[derive(Clone, Copy)]
pub enum Chooser {
    Policy,
    /// With the candidate, or `None` to refuse.
    Caller(Option<usize>),
}

pub struct CallControl {
    pub scenario: Arc<Scenario>,
    pub policy: Arc<Policy>,
    pub admission: AdmissionState,
    router: Router,
    rng: Rng,
    is_warming_up: bool,
    /// Whether links measure or VPs are resized.
    is_elaborate: bool,
    /// Offered and blocked, for each demand.
    pub blocked: Vec<Tally>,
    /// Those of the admitted calls, summed for each class.
    pub hops: Vec<u64>,
    pub tries: Tries,
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
    /// For each channel, if any measures: the tries that needed an estimate, and those that found no evidence.
    pub fallbacks: Vec<Tally>,
}

/// Borrows only what a request needs, which leaves the router free to be called with it.
macro_rules! request {
    ($control:ident, $offer:ident) => {
        Request {
            class: $control.scenario.demands.list[$offer.demand].class,
            paths: $control.admission.setup.table.candidates[$offer.demand],
            admission: &mut $control.admission,
            rng: &mut $control.rng,
            tries: &mut $control.tries,
            topology: &$control.scenario.topology,
            demands: &$control.scenario.demands,
            offer: $offer,
            is_warming_up: $control.is_warming_up,
            reservation: $control.policy.reservation,
            tried: Tried::default(),
            feasible: Tried::default(),
        }
    };
}

impl CallControl {
    pub(super) fn new(scenario: &Arc<Scenario>, policy: &Arc<Policy>, router: Router, seed: Seed) -> Self {
        let measuring = if policy.setup.is_measured() { policy.setup.channels().len() } else { 0 };
        Self {
            scenario: scenario.clone(),
            policy: policy.clone(),
            admission: AdmissionState::new(&policy.setup, seed.named("sources")),
            router,
            rng: seed.named("routing").rng(),
            is_warming_up: true,
            is_elaborate: measuring > 0 || policy.setup.resizing.is_some(),
            blocked: vec![Tally::default(); scenario.demands.list.len()],
            hops: vec![0; scenario.classes.len()],
            tries: Tries::new(&policy.setup),
            dropped: vec![Tally::default(); scenario.classes.len()],
            fallbacks: vec![Tally::default(); measuring],
        }
    }

    pub fn request(&mut self, offer: Offer) -> Request<'_, '_> {
        request!(self, offer)
    }

    /// Routes a new call, and counts it.
    #[inline(always)]
    pub(super) fn offer(&mut self, offer: Offer, chooser: Chooser, observer: &mut impl Observer) -> Call {
        let call = self.route(offer, chooser, observer);
        self.blocked[offer.demand] += Tally::one(call.path().is_none());
        self.hops[call.class] += call.path().map_or(0, |path| self.admission.routes.hops(path) as u64);
        call
    }

    /// The same for a call that goes at once, if its path is known without asking a policy. `None` changes nothing.
    #[inline(always)]
    pub(super) fn offer_at_once(&mut self, demand: DemandId, chooser: Chooser) -> Option<Call> {
        let candidate = match (chooser, &self.router) {
            (Chooser::Caller(choice), _) => choice?,
            (Chooser::Policy, Router::Myopic) => 0,
            (Chooser::Policy, Router::Other(_)) => return None,
        };
        let (class, paths) = (self.scenario.demands.list[demand].class, self.admission.setup.table.candidates[demand]);
        let path = (candidate < paths.len()).then(|| paths.nth(candidate))?;
        let is_alone = calls_to_fit(&self.admission.routes, path, paths, self.policy.reservation) == 1;
        if !(is_alone && self.admission.change_at_once(path, class, true)) {
            return None;
        }
        self.count_admitted(demand, Call::new(class, Some(path)), 1);
        Some(Call::new(class, Some(path)))
    }

    /// Sends for the memory that a call of this demand would change on its first candidate.
    #[inline]
    pub(super) fn prefetch(&self, demand: DemandId) {
        prefetch_index(&self.blocked, demand.index());
        if let Some(path) = self.admission.setup.table.candidates[demand].iter().next() {
            prefetch_index(&self.tries.made, path.index());
            self.admission.prefetch_path(path);
        }
    }

    /// A call of this demand on its first candidate.
    #[inline]
    pub(super) fn first_choice(&self, demand: DemandId) -> Call {
        Call::new(self.scenario.demands.list[demand].class, self.admission.setup.table.candidates[demand].iter().next())
    }

    /// Takes over, for each demand, the count of calls that a shortcut admitted on their first candidate.
    pub(super) fn count_first_choices(&mut self, counts: &mut [u64]) {
        for (demand, calls) in DemandId::all(self.blocked.len()).zip(counts.iter_mut().map(std::mem::take)) {
            self.count_admitted(demand, self.first_choice(demand), calls);
        }
    }

    /// Counts so many calls, each admitted at its first try.
    #[inline(always)]
    fn count_admitted(&mut self, demand: DemandId, call: Call, calls: u64) {
        self.blocked[demand].offered += calls;
        if let Some(path) = call.path() {
            self.tries.made[path] += calls;
            self.hops[call.class] += calls * self.admission.routes.hops(path) as u64;
        }
    }

    /// Finds a call its path and adds it.
    #[inline(always)]
    pub(super) fn route(&mut self, offer: Offer, chooser: Chooser, observer: &mut impl Observer) -> Call {
        let mut request = request!(self, offer);
        let (class, candidates) = (request.class, request.paths);
        let (choice, tried) = match (chooser, &mut self.router) {
            (Chooser::Caller(choice), _) => (request.confirm(choice), request.tried),
            (Chooser::Policy, Router::Myopic) => (Myopic.choose(&mut request), request.tried),
            // A copy, so that the request need not live in memory on the myopic path.
            (Chooser::Policy, Router::Other(policy)) => consult(&mut **policy, Request { ..request }),
        };
        let call = Call::new(class, choice.map(|candidate| candidates.nth(candidate)));
        let decision = Decision { offer, call, candidates, tried };
        if self.is_elaborate {
            self.prepare(decision);
        }
        observer.decided(&decision, &self.admission);
        if let Some(path) = call.path() {
            self.admission.add(path, class);
        }
        call
    }

    #[inline(never)]
    fn prepare(&mut self, decision: Decision) {
        if self.admission.mixes.is_measured() {
            self.count_evidence(decision);
        } else if let Some(path) = decision.call.path() {
            self.admission.grow_for(path, decision.call.class);
        }
    }

    /// Counts each hop of each path tried once, however often the policy asked about it.
    fn count_evidence(&mut self, Decision { call, candidates, tried, .. }: Decision) {
        for (_, path) in candidates.iter().enumerate().filter(|&(rank, _)| tried.holds(rank)) {
            for channel in self.admission.setup.channels_of(path, call.class) {
                if let Some(has_evidence) = self.admission.mixes.has_evidence(channel, call.class) {
                    self.fallbacks[channel] += Tally::one(!has_evidence);
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn release(&mut self, call: Call) {
        if let Some(path) = call.path() {
            self.admission.remove(path, call.class);
        }
    }

    /// The same, with a try of the shortcut first.
    #[inline(always)]
    pub(super) fn release_at_once(&mut self, call: Call) {
        if !self.admission.change_at_once(call.path_or_beyond(), call.class, false) {
            self.release(call);
        }
    }

    pub(super) fn end_warmup(&mut self) {
        (self.is_warming_up, self.tries) = (false, Tries::new(&self.policy.setup));
        self.hops.fill(0);
        self.admission.resizes.fill(0);
        for tallies in [&mut self.blocked, &mut self.dropped, &mut self.fallbacks] {
            tallies.fill(Tally::default());
        }
    }
}

/// The policy's choice, if it is feasible, and the candidates that it tried.
fn consult(policy: &mut dyn RoutingPolicy, mut request: Request) -> (Option<usize>, Tried) {
    let choice = if request.paths.is_empty() { None } else { policy.choose(&mut request) };
    (request.confirm(choice), request.tried)
}
