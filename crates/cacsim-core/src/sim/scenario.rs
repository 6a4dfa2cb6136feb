//! What is simulated: a network, its calls and its failures, and a policy to handle them.

use std::sync::Arc;

use crate::admission::Setup;
use crate::ids::DemandId;
use crate::limits::CALLER_ACTIVITY;
use crate::network::Topology;
use crate::routing::{OptimalPolicies, OptimalRouter, Router, Routing};
use crate::traffic::{Class, Demand, Demands, Holding, ListedCall, Profile};
use crate::units::CellSize;

/// An empty network forgets its start as exp(−time/holding), so little is left after this many holding times.
const WARMUP_HOLDINGS: f64 = 20.0;

/// A stretch of a run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Span {
    Calls(u64),
    Seconds(f64),
}

/// Times are in seconds from the end of the warm-up.
#[derive(Clone, Copy, Debug)]
pub enum Failure {
    Scheduled {
        link: usize,
        at: f64,
        lasts: f64,
    },
    /// The link is up for exponential times of mean `mtbf`, and down for ones of mean `mttr`.
    Random {
        link: usize,
        mtbf: f64,
        mttr: f64,
    },
}

/// What becomes of the calls on a link that fails, and of those that are pre-empted.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum OnFailure {
    /// Each is offered again under the same check, and dropped if refused.
    #[default]
    Reroute,
    /// All are dropped.
    Drop,
}

#[derive(Clone)]
pub struct Scenario {
    pub topology: Topology,
    pub cell: CellSize,
    pub classes: Vec<Class>,
    pub demands: Demands,
    /// If given, these calls in order of time are offered, and no others.
    pub listed: Option<Vec<ListedCall>>,
    pub profile: Option<Profile>,
    pub failures: Vec<Failure>,
    pub on_failure: OnFailure,
    /// If given, a replication measures for this time and not for a number of calls.
    pub duration: Option<f64>,
    pub warmup: Option<Span>,
}

impl Scenario {
    pub fn class_of(&self, demand: DemandId) -> &Class {
        &self.classes[self.demands.list[demand].class]
    }

    /// When the measured run starts. Listed calls may be on any clock, so their run starts with the first call or failure.
    pub fn start(&self) -> f64 {
        let Some(first) = self.listed.as_ref().and_then(|calls| calls.first()) else { return 0.0 };
        let time = |failure: &Failure| if let Failure::Scheduled { at, .. } = *failure { at } else { f64::INFINITY };
        self.failures.iter().map(time).fold(first.time, f64::min)
    }

    /// Calls a second at a load.
    pub fn arrival_rate(&self, load: f64) -> f64 {
        self.demands.arrival_rate * load
    }

    /// The warm-up as given, or else as the holding times need.
    pub fn warmup_seconds(&self, load: f64) -> f64 {
        match self.warmup {
            _ if self.listed.is_some() => 0.0,
            Some(Span::Seconds(seconds)) => seconds,
            Some(Span::Calls(calls)) => calls as f64 / self.arrival_rate(load),
            None => WARMUP_HOLDINGS * self.classes.iter().map(memory).fold(0.0, f64::max),
        }
    }

    pub fn warmup_calls(&self, load: f64) -> u64 {
        (self.warmup_seconds(load) * self.arrival_rate(load)).round() as u64
    }

    /// Whether some callers try again, or are few. The calls that come then depend on the policy.
    pub fn has_callers(&self) -> bool {
        self.classes.iter().any(Class::has_callers)
    }

    pub fn has_retries(&self) -> bool {
        self.classes.iter().any(|class| class.retry.is_some())
    }

    /// The largest factor of the profile.
    pub fn highest_factor(&self) -> f64 {
        self.profile.as_ref().map_or(1.0, Profile::highest)
    }

    /// The highest load that every demand's population can offer, and the demand that sets it.
    pub fn most_load(&self) -> Option<(f64, DemandId)> {
        let (has_populations, factor) =
            (self.classes.iter().any(|class| class.population.is_some()), self.highest_factor());
        let most = |id: DemandId| {
            let erlangs = CALLER_ACTIVITY * f64::from(self.class_of(id).population?);
            Some((erlangs / self.demands.list[id].share / factor, id))
        };
        has_populations.then(|| self.demands.ids().filter_map(most).min_by(|a, b| a.0.total_cmp(&b.0)))?
    }

    /// Why the worth that a policy loses does not follow from which calls it admits into a steady Poisson stream.
    pub fn objection_to_optimum(&self, setup: &Setup, preempts: bool) -> Option<&'static str> {
        let objections = [
            (self.listed.is_some(), "the calls are listed"),
            (self.profile.is_some(), "the load changes with time"),
            (!self.failures.is_empty(), "links fail"),
            (self.has_callers(), "callers try again or are few"),
            (preempts, "calls are pre-empted"),
            (setup.resizing.is_some(), "virtual paths are resized"),
            (setup.is_measured(), "admission rests on measurements"),
        ];
        objections.into_iter().find(|objection| objection.0).map(|objection| objection.1)
    }

    /// Whether that holds of every class that has calls.
    pub fn has_exponential_holding(&self) -> bool {
        self.demands.list.iter().all(|demand| matches!(self.classes[demand.class].holding, Holding::Exponential { .. }))
    }

    /// Whether neither the load nor the network changes with time.
    pub fn is_steady(&self) -> bool {
        self.listed.is_none() && self.profile.is_none() && self.failures.is_empty()
    }
}

/// For how long the network remembers a call of the class: while it lasts, or while its caller keeps trying.
fn memory(class: &Class) -> f64 {
    let trying = class.retry.map_or(0.0, |retry| retry.after * (1.0 + retry.further_tries()).min(WARMUP_HOLDINGS));
    class.holding.mean().max(trying)
}

pub struct Policy {
    pub name: String,
    pub setup: Arc<Setup>,
    pub routing: Routing,
    /// Under `routing: optimal`.
    pub optimal: Option<Arc<OptimalPolicies>>,
    pub reservation: u32,
    /// Whether a call with no feasible path may end calls of a lower priority.
    pub preempts: bool,
    /// Measured arrivals in each replication.
    pub calls: u64,
}

impl Policy {
    /// For one replication at a load.
    pub fn router(&self, load: f64) -> Router {
        match &self.optimal {
            Some(optimal) => Router::Other(Box::new(OptimalRouter::from(optimal.at(load)))),
            None => self.routing.start(),
        }
    }

    /// A bit for each class whose calls may end others.
    pub fn preempting_classes(&self, scenario: &Scenario) -> u64 {
        let demands = if self.preempts { &scenario.demands.list[..] } else { &[] };
        let priority = |demand: &Demand| scenario.classes[demand.class].priority;
        let lowest = demands.iter().map(priority).min().unwrap_or(0);
        demands.iter().fold(0, |bits, demand| bits | u64::from(priority(demand) > lowest) << demand.class.index())
    }
}
