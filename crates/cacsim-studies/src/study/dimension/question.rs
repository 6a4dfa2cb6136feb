//! What a `dimension` study asks.

use std::sync::Arc;

use cacsim_core::network::Topology;
use cacsim_core::oracle::Oracles;
use cacsim_core::sim::{Policy, Scenario};
use cacsim_core::stats::Interval;
use cacsim_core::theory::Theory;
use cacsim_core::units::Rate;

use super::goal::{self, DemandGroup};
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
    pub oracles: Oracles,
    pub find: Find,
    pub target: f64,
    /// Whether every class must meet the target, and not only all calls together.
    pub each_class: bool,
    /// Capacities move in whole multiples of this, in cells a second.
    pub step: f64,
    pub each_pair: bool,
    /// If there are any, a link gains sums of these in place of steps.
    pub modules: Vec<f64>,
    /// Whether links may lose capacity too.
    pub shrink: bool,
    /// The most VPs of a layout that a call may join, and that there may be.
    pub vp_hops: usize,
    pub max_vps: Option<usize>,
}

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
        let largest = links
            .iter()
            .filter_map(|link| link.capacity)
            .max_by(|a, b| a.cells_per_second(cell).total_cmp(&b.cells_per_second(cell)));
        largest.unwrap_or(Rate::BitsPerSecond(0.0))
    }

    /// The groups of calls that must each meet the target.
    pub(super) fn groups(&self) -> Vec<DemandGroup> {
        goal::groups(&self.base.scenario, |class, pair| {
            (class * usize::from(self.each_class), pair * usize::from(self.each_pair))
        })
    }

    /// The blocking that is held against the target. A group that saw none may still be the one that fails it.
    pub(super) fn criterion(&self, point: &Point) -> Interval {
        let classes = self.groups().into_iter().map(|group| goal::simulated(&group, point, &self.base.scenario));
        classes.fold(point.overall(), |worst, class| {
            Interval::new(
                worst.value.max(class.value),
                worst.low.max(class.low),
                if class.high.is_nan() { 1.0 } else { worst.high.max(class.high) },
            )
        })
    }

    /// The same without error, as a function of the load, where theory is exact.
    pub(super) fn exact_criterion(
        &self,
        scenario: &Scenario,
        policy: &Policy,
    ) -> Option<impl Fn(f64) -> Option<f64> + use<>> {
        let (theory, each_class) =
            (Theory::of(scenario, policy).ok().filter(|theory| theory.is_exact() && !self.each_pair)?, self.each_class);
        Some(move |load| {
            let blocking = theory.solve(load).ok()?.remove(0).blocking;
            Some(blocking[if each_class { 0 } else { blocking.len() - 1 }..].iter().copied().fold(0.0, f64::max))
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
    pub(super) fn remake(
        &self,
        choice: &PolicyChoice,
        topology: Topology,
    ) -> Result<(Arc<Scenario>, Arc<Policy>), String> {
        let scenario = Scenario { topology, ..(*self.base.scenario).clone() };
        let policy = PolicyMaker::new(&scenario, &self.oracles)?.make(choice)?;
        Ok((scenario.into(), policy))
    }
}
