//! The network under one policy: it takes calls, whatever makes them, and counts what became of them.

use std::ops::Range;

use super::jump_chain::CallHandler;
use super::{Observer, Policy};
use crate::admission::Ledger;
use crate::network::PathId;
use crate::numeric::{Rng, Seed};
use crate::routing::{Myopic, Request, RoutingPolicy};
use crate::stats::Tally;
use crate::traffic::Demands;

const NO_PATH: PathId = PathId::MAX;

/// An offered call. A refused one lives on as a ghost without a path, so that every policy sees the same events.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    pub class: u32,
    path: PathId,
}

impl Call {
    #[inline]
    pub(super) fn new(class: u32, path: Option<PathId>) -> Self {
        Self { class, path: path.unwrap_or(NO_PATH) }
    }

    #[inline]
    pub fn path(self) -> Option<PathId> {
        (self.path != NO_PATH).then_some(self.path)
    }

    pub(super) fn ghost(self) -> Self {
        Self { path: NO_PATH, ..self }
    }
}

pub struct Decision {
    /// Seconds since the warm-up.
    pub time: f64,
    pub demand: usize,
    pub call: Call,
    pub candidates: Range<PathId>,
    /// A bit for each candidate that the routing policy checked. The last bit stands for all beyond it.
    pub tried: u64,
}

pub struct CallControl<'a> {
    pub ledger: Ledger<'a>,
    pub demands: &'a Demands,
    candidates: &'a [Range<PathId>],
    /// `None` for the myopic policy, which is common enough to be called directly.
    routing: Option<Box<dyn RoutingPolicy>>,
    reservation: u32,
    rng: Rng,
    /// Offered and blocked, for each demand.
    pub blocked: Vec<Tally>,
    /// Cut by a failure and dropped, for each class.
    pub dropped: Vec<Tally>,
}

impl<'a> CallControl<'a> {
    pub(super) fn new(policy: &'a Policy, demands: &'a Demands, seed: Seed) -> Self {
        Self {
            ledger: Ledger::new(&policy.setup, seed.named("sources")),
            demands,
            candidates: &policy.setup.table.candidates,
            routing: (!policy.routing.is_myopic()).then(&*policy.routing.start),
            reservation: policy.reservation,
            rng: seed.named("routing").rng(),
            blocked: vec![Tally::default(); demands.list.len()],
            dropped: vec![Tally::default(); policy.setup.classes.len()],
        }
    }

    #[inline(always)]
    pub(super) fn offer(&mut self, demand: usize, time: f64, observer: &mut impl Observer) -> Call {
        let call = self.route(demand, time, observer);
        self.blocked[demand] += Tally { offered: 1, lost: call.path().is_none().into() };
        call
    }

    /// Finds a call its path and adds it, without counting it as offered.
    #[inline(always)]
    pub(super) fn route(&mut self, demand: usize, time: f64, observer: &mut impl Observer) -> Call {
        let (offer, candidates) = (self.demands.list[demand], self.candidates[demand].clone());
        let mut request = Request {
            ledger: &mut self.ledger,
            demands: self.demands,
            rng: &mut self.rng,
            paths: candidates.clone(),
            class: offer.class as usize,
            pair: offer.pair as usize,
            reservation: self.reservation,
            tried: 0,
            feasible: 0,
        };
        let (path, tried) = match &mut self.routing {
            None => (Myopic.choose(&mut request).map(|candidate| request.path(candidate)), request.tried),
            // A copy, so that the request need not live in memory on the myopic path.
            Some(routing) => consult(&mut **routing, Request { ..request }),
        };
        let call = Call::new(offer.class, path);
        observer.decided(&Decision { time, demand, call, candidates, tried }, &mut self.ledger);
        if let Some(path) = path {
            self.ledger.add(path, offer.class as usize);
        }
        call
    }

    #[inline(always)]
    pub(super) fn release(&mut self, call: Call) {
        if let Some(path) = call.path() {
            self.ledger.remove(path, call.class as usize);
        }
    }

    pub(super) fn end_warmup(&mut self) {
        for tallies in [&mut self.blocked, &mut self.dropped, &mut self.ledger.mixes.fallbacks] {
            tallies.fill(Tally::default());
        }
    }
}

/// The policy's path, if it is feasible, and the candidates that it tried.
fn consult(routing: &mut dyn RoutingPolicy, mut request: Request) -> (Option<PathId>, u64) {
    let choice = if request.paths.is_empty() { None } else { routing.choose(&mut request) };
    (choice.and_then(|candidate| request.confirm(candidate)), request.tried)
}

impl<O: Observer> CallHandler for (&mut CallControl<'_>, &mut O) {
    #[inline(always)]
    fn offer(&mut self, demand: usize, time: f64) -> Call {
        self.0.offer(demand, time, self.1)
    }

    #[inline(always)]
    fn release(&mut self, call: Call) {
        self.0.release(call);
    }

    fn advance(&mut self, seconds: f64) {
        self.0.ledger.advance(seconds);
    }
}
