//! Routing policies by name, each with what it does.

use std::sync::Arc;

use super::least_loaded::LeastLoaded;
use super::min_loss::MinLoss;
use super::request::RoutingPolicy;
use super::shadow_price::ShadowPrice;
use super::sticky_random::StickyRandom;
use super::widest::Widest;
use crate::error::unknown;

/// What theory, the shortcut and the replay may take for granted of a policy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RoutingKind {
    /// A call can then be decided without asking it.
    TakesFirstFeasible,
    /// It takes the first candidate if that is feasible, and has its own order for the others.
    RanksAlternates,
    /// It has its own order, and takes a pair's only path if that is feasible.
    Ranks,
    /// It may refuse a feasible call that is not worth its cost, which it learns from the rate of calls.
    WeighsWorth,
    /// It is solved for the network and the load, and the policy holds that solution.
    Optimal,
    /// A library user's, which may read the clock and need not repeat itself.
    Unknown,
}

impl RoutingKind {
    pub fn reads_clock(self) -> bool {
        matches!(self, Self::WeighsWorth | Self::Unknown)
    }

    /// Whether it only orders the candidates in a way of its own.
    pub fn ranks(self) -> bool {
        matches!(self, Self::RanksAlternates | Self::Ranks)
    }
}

/// A policy at work in one replication.
pub enum Router {
    /// Common enough to be called directly.
    Myopic,
    Other(Box<dyn RoutingPolicy>),
}

fn start<P: RoutingPolicy + Default + 'static>() -> Router {
    Router::Other(Box::<P>::default())
}

/// With whether it goes by the state alone.
type Entry = (&'static str, &'static str, RoutingKind, bool, fn() -> Router);

#[rustfmt::skip]
const BUILT_IN: &[Entry] = &[
    ("myopic", "The first feasible candidate", RoutingKind::TakesFirstFeasible, true, || Router::Myopic),
    ("min-loss", "The feasible candidate with the least sum of F'", RoutingKind::Ranks, true, start::<MinLoss>),
    ("widest", "The feasible candidate with room for the most calls", RoutingKind::Ranks, true, start::<Widest>),
    ("least-loaded", "A shortest path, else the alternate with room for the most calls", RoutingKind::RanksAlternates, true, start::<LeastLoaded>),
    ("sticky-random", "A shortest path, else the pair's remembered alternate (DAR)", RoutingKind::RanksAlternates, false, start::<StickyRandom>),
    ("shadow-price", "The path that costs least in future lost calls, if the call is worth that", RoutingKind::WeighsWorth, false, start::<ShadowPrice>),
    ("optimal", "Whatever loses the least worth in the long run; for small networks", RoutingKind::Optimal, false, || Router::Myopic),
];

/// A routing policy by name, ready to be started.
#[derive(Clone)]
pub struct Routing {
    pub name: String,
    pub kind: RoutingKind,
    /// Whether its choice follows from the calls in progress, and from nothing else.
    pub goes_by_state: bool,
    start: Arc<dyn Fn() -> Router + Send + Sync>,
}

impl Routing {
    /// A library user's.
    pub fn added<P: RoutingPolicy + 'static>(name: &str, start: impl Fn() -> P + Send + Sync + 'static) -> Self {
        Self {
            name: name.into(),
            kind: RoutingKind::Unknown,
            goes_by_state: false,
            start: Arc::new(move || Router::Other(Box::new(start()))),
        }
    }

    /// The name and summary of each built-in policy.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.iter().map(|&(name, about, ..)| (name, about))
    }

    /// Looks among the policies that a library user `added`, then the built-in ones.
    pub fn named(name: &str, added: &[Self]) -> Result<Self, String> {
        let built_in = BUILT_IN.iter().map(|&(name, _, kind, goes_by_state, start)| Self {
            name: name.into(),
            kind,
            goes_by_state,
            start: Arc::new(start),
        });
        let all: Vec<Self> = added.iter().cloned().chain(built_in).collect();
        let found = all.iter().find(|routing| routing.name.eq_ignore_ascii_case(name.trim())).cloned();
        found.ok_or_else(|| unknown("routing policy", name, all.iter().map(|routing| routing.name.as_str())))
    }

    /// For `optimal`, it is only the policy that the solution starts from.
    pub fn start(&self) -> Router {
        (self.start)()
    }

    /// Whether it takes the first feasible one of at most `candidates` paths, as theory supposes.
    pub fn takes_first_feasible(&self, candidates: usize) -> bool {
        self.kind == RoutingKind::TakesFirstFeasible || self.kind.ranks() && candidates <= 1
    }
}
