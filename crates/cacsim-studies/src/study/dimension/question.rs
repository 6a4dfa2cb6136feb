//! What a `dimension` study asks.

use std::sync::Arc;

use cacsim_core::ids::ClassId;
use cacsim_core::network::Topology;
use cacsim_core::oracle::Oracles;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::stats::Interval;
use cacsim_core::theory::Theory;
use cacsim_core::units::Rate;
use cacsim_core::units::show::{percent, times};

use super::goal::{self, Goal, Target};
use super::ladder::Catalogue;
use crate::study::blocking::{Blocking, Point};
use crate::study::{PolicyChoice, PolicyMaker};

/// What a `dimension` study looks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Find {
    /// The highest load that meets the target.
    #[default]
    Load,
    /// The least capacity that meets the target at each load.
    Capacity,
    /// A division of the links' capacity among the VPs that lowers blocking.
    VirtualPaths,
    /// The least capacity to add, link by link, that meets the target.
    Links,
    /// Which VPs to lay, on which routes, with what capacity.
    Layout,
}

pub struct Dimension {
    pub base: Blocking,
    pub title: String,
    pub oracles: Oracles,
    pub find: Find,
    /// A division or a layout needs none.
    pub target: Option<Target>,
    /// The target with any one link down.
    pub survive: Option<Target>,
    /// There is at least one, which without `periods` has no name.
    pub periods: Vec<Period>,
    /// Whether every class must meet the target, and not only all calls together.
    pub each_class: bool,
    /// Capacities move in whole multiples of this, in cells a second.
    pub step: f64,
    pub each_pair: bool,
    pub catalogue: Catalogue,
    /// Whether links may lose capacity too.
    pub shrink: bool,
    /// The most VPs of a layout that a call may join, and that there may be.
    pub vp_hops: usize,
    pub max_vps: Option<usize>,
    /// The experiment that checks a plan, but for its topology.
    pub check: serde_json::Value,
    /// Whether the traffic follows from the capacities as given.
    pub weighs_by_capacity: bool,
}

/// The traffic of one time of day.
pub struct Period {
    pub name: String,
    pub scenario: Arc<Scenario>,
    pub load: f64,
}

pub type Network = (Arc<Scenario>, Arc<Policy>);

pub struct SearchAnswer {
    pub policy: usize,
    /// The load at which a capacity was sought.
    pub load: Option<f64>,
    /// Erlangs, or the largest link's cells a second; or why the target cannot be met.
    pub found: Result<Interval, String>,
    /// Whether exact theory gave it, and not simulation.
    pub is_exact: bool,
    /// Each value that was tried in full, with its blocking, in rising order.
    pub trials: Vec<(f64, Interval)>,
}

impl Dimension {
    /// That of the largest link, as it was written. Answers are given in its unit.
    pub fn largest_capacity(&self) -> Rate {
        let (links, cell) = (&self.base.scenario.topology.links, self.base.scenario.cell);
        let laid = links.iter().zip(&self.catalogue.links).filter(|(_, offer)| offer.laying.is_none());
        let largest = laid
            .filter_map(|(link, _)| link.capacity)
            .max_by(|a, b| a.cells_per_second(cell).total_cmp(&b.cells_per_second(cell)));
        largest.or(self.catalogue.unit).unwrap_or(Rate::BitsPerSecond(0.0))
    }

    /// The tightest of its targets; 1 without any.
    pub fn least_target(&self) -> f64 {
        self.target.as_ref().map_or(1.0, Target::least)
    }

    pub(super) fn goals(&self) -> Vec<Goal> {
        goal::goals(
            &self.base.scenario,
            self.target.as_ref().unwrap_or(&Target::All(1.0)),
            self.each_class,
            self.each_pair,
        )
    }

    /// The blocking that is held against the tightest target. That of a class with a looser one is scaled down to match. A
    /// group that saw none may still be the one that fails it.
    pub(super) fn criterion(&self, point: &Point) -> Interval {
        let scaled = |goal: Goal| goal.simulated(point).map(|blocking| blocking * (self.least_target() / goal.target));
        self.goals().into_iter().map(scaled).fold(Interval::around(0.0, 0.0), |worst, goal| {
            let high = if goal.high.is_nan() { 1.0 } else { worst.high.max(goal.high) };
            Interval::new(worst.value.max(goal.value), worst.low.max(goal.low), high)
        })
    }

    /// A value of that criterion, for people.
    pub(super) fn say(&self, criterion: f64) -> String {
        match self.target {
            Some(Target::ByClass(_)) => format!("{} its target for some class", times(criterion / self.least_target())),
            _ => percent(criterion),
        }
    }

    /// The same without error, as a function of the load, where theory is exact.
    pub(super) fn exact_criterion(
        &self,
        scenario: &Scenario,
        policy: &Policy,
    ) -> Option<impl Fn(f64) -> Option<f64> + use<>> {
        let theory = Theory::of(scenario, policy).ok().filter(|theory| theory.is_exact() && !self.each_pair)?;
        let (goals, least) = (self.goals(), self.least_target());
        Some(move |load| {
            let blocking = theory.solve(load).ok()?.remove(0).blocking;
            let scaled =
                |goal: &Goal| blocking[goal.class.map_or(blocking.len() - 1, ClassId::index)] * (least / goal.target);
            Some(goals.iter().map(scaled).fold(0.0, f64::max))
        })
    }

    /// Whether theory answers for every policy, so that no calls need be simulated.
    pub fn is_exact(&self) -> bool {
        // A chain grows with the capacity, and with the callers who wait.
        let keeps_its_size = self.find == Find::Load && !self.base.scenario.has_retries();
        let answers = |theory: Theory| if keeps_its_size { theory.is_exact() } else { theory.is_exact_formula() };
        !self.each_pair
            && self.base.policies.iter().all(|policy| Theory::of(&self.base.scenario, policy).is_ok_and(answers))
    }

    /// A policy on another network.
    pub(super) fn remake(&self, choice: &PolicyChoice, topology: Topology) -> Result<Network, String> {
        self.remake_for(&self.base.scenario, choice, topology)
    }

    /// The same under the traffic of a period.
    pub(super) fn remake_for(
        &self,
        scenario: &Scenario,
        choice: &PolicyChoice,
        topology: Topology,
    ) -> Result<Network, String> {
        let scenario = Scenario { topology, ..scenario.clone() };
        let policy = PolicyMaker::new(&scenario, &self.oracles)?.make(choice)?;
        Ok((scenario.into(), policy))
    }
}
