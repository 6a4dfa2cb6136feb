//! Which path a call takes. Each policy has a file, and a line in `BUILT_IN`.

mod least_loaded;
mod min_loss;
mod myopic;
mod request;
mod shadow_price;
mod sticky_random;

use std::sync::Arc;

pub use myopic::Myopic;
pub use request::Request;

use crate::error::unknown;

/// Chooses among a call's candidate paths. Each replication gets a policy of its own, so it may keep state.
pub trait RoutingPolicy {
    /// The candidate to take, or `None` to refuse the call. A call sent down a path that is not feasible is refused.
    fn choose(&mut self, request: &mut Request) -> Option<usize>;
}

type Start = fn() -> Box<dyn RoutingPolicy>;

fn start<P: RoutingPolicy + Default + 'static>() -> Box<dyn RoutingPolicy> {
    Box::<P>::default()
}

#[rustfmt::skip]
const BUILT_IN: &[(&str, &str, Start)] = &[
    ("myopic", "The first feasible candidate", start::<myopic::Myopic>),
    ("min-loss", "The feasible candidate with the least sum of F'", start::<min_loss::MinLoss>),
    ("least-loaded", "A shortest path, else the alternate with room for the most calls", start::<least_loaded::LeastLoaded>),
    ("sticky-random", "A shortest path, else the pair's remembered alternate (DAR)", start::<sticky_random::StickyRandom>),
    ("shadow-price", "The path that costs least in future lost calls, if the call is worth that", start::<shadow_price::ShadowPrice>),
];

/// A routing policy by name, ready to be started.
#[derive(Clone)]
pub struct Routing {
    pub name: String,
    pub start: Arc<dyn Fn() -> Box<dyn RoutingPolicy> + Send + Sync>,
    pub is_built_in: bool,
}

impl Routing {
    /// The name and summary of each built-in policy.
    pub fn built_in() -> impl Iterator<Item = (&'static str, &'static str)> {
        BUILT_IN.iter().map(|&(name, about, _)| (name, about))
    }

    /// Looks among the policies that a library user `added`, then the built-in ones.
    pub fn named(name: &str, added: &[Self]) -> Result<Self, String> {
        let built_in = BUILT_IN.iter().map(|&(name, _, start)| Self {
            name: name.into(),
            start: Arc::new(start),
            is_built_in: true,
        });
        let all: Vec<Self> = added.iter().cloned().chain(built_in).collect();
        let found = all.iter().find(|routing| routing.name.eq_ignore_ascii_case(name.trim())).cloned();
        found.ok_or_else(|| unknown("routing policy", name, all.iter().map(|routing| routing.name.as_str())))
    }

    pub fn is_myopic(&self) -> bool {
        self.is_built_in && self.name == "myopic"
    }

    /// Whether it takes the first feasible one of at most `candidates` paths, as theory supposes.
    pub fn takes_first_feasible(&self, candidates: usize) -> bool {
        self.is_myopic() || self.is_built_in && candidates <= 1 && self.name != "shadow-price"
    }
}
