//! What every question of a page is about: an experiment, one of its policies, and a load.

use std::sync::Arc;

use cacsim_core::error::{Result, ensure};
use cacsim_core::network::Topology;
use cacsim_core::sim::{Policy, Replication, Scenario};
use cacsim_core::units::show::{brief, rounded};
use cacsim_studies::experiment::Loaded;
use cacsim_studies::report::{Canvas, Frame};
use cacsim_studies::study::blocking::Blocking;
use serde::Deserialize;

use super::loader::network;

/// A comment that keeps the slider's place in a saved file, since that is no part of the experiment.
pub const SAVED_LOAD: &str = "# The lab starts at this load:";
const MOST_ERLANGS: f64 = 20_000.0;
/// In the warm-up of one replication, or in the whole of one that has a set duration.
const MOST_CALLS: u64 = 2_000_000;

#[derive(Deserialize)]
pub struct PageState {
    pub yaml: String,
    #[serde(default)]
    pub policy: usize,
    pub load: Option<f64>,
    /// How the map lay on the page before.
    frame: Option<Frame>,
    #[serde(default)]
    is_narrow: bool,
}

impl PageState {
    pub fn canvas(&self, topology: &Topology) -> Canvas {
        Canvas::fixed(topology, self.frame, self.is_narrow)
    }
}

pub struct Selection<'a> {
    pub study: &'a Blocking,
    pub scenario: &'a Arc<Scenario>,
    pub policy: &'a Arc<Policy>,
    pub policy_index: usize,
    pub load: f64,
    /// That at which the slider starts.
    pub usual_load: f64,
    /// Those that the slider offers; none where calls are listed.
    pub loads: Vec<f64>,
}

/// The least of 1, 2, 5, 10 and so on that is at least `value`.
pub fn round_step(value: f64) -> f64 {
    let decade = 10f64.powf(value.log10().floor());
    let steps = [1.0, 2.0, 5.0, 10.0].map(|factor| rounded(factor * decade, 6));
    steps.into_iter().find(|&step| step >= value * (1.0 - 1e-9)).unwrap_or(value)
}

impl<'a> Selection<'a> {
    /// A policy or load that the text no longer has gives way to the default.
    pub fn new(loaded: &'a Loaded, scene: &PageState) -> Result<Self> {
        let study = network(loaded)?;
        let (scenario, highest) = (&study.scenario, study.highest_load());
        let most = scenario.most_load().map_or(f64::INFINITY, |(most, _)| most.max(highest));
        let saved = loaded.written.text().lines().find_map(|line| line.strip_prefix(SAVED_LOAD)?.trim().parse().ok());
        let usual = saved.or(loaded.written.lesson()?.and_then(|lesson| lesson.load));
        let usual = usual.filter(|&load| load > 0.0 && load <= most).unwrap_or(highest);
        let (low, high) =
            (study.loads.iter().copied().fold(usual, f64::min) / 2.0, (1.5 * highest.max(usual)).min(most));
        let step = round_step((high - low) / 60.0);
        let grid = ((low / step).ceil() as u64..=(high / step) as u64).map(|count| rounded(count as f64 * step, 9));
        let mut loads: Vec<f64> = grid.chain([usual, highest]).filter(|_| scenario.listed.is_none()).collect();
        loads.sort_by(f64::total_cmp);
        loads.dedup();
        let load = scene.load.filter(|load| !loads.is_empty() && (low..=high).contains(load));
        let usual_load = if loads.is_empty() { highest } else { usual };
        let load = load.unwrap_or(usual_load);
        let policy_index = if scene.policy < study.policies.len() { scene.policy } else { 0 };
        Ok(Self { study, scenario, policy: &study.policies[policy_index], policy_index, load, usual_load, loads })
    }

    /// The first replication of a policy, if it is small enough to be worked on live.
    pub fn replication(&self, policy: &Arc<Policy>, load: f64) -> Result<Replication> {
        let replication =
            Replication { calls: 0, scenario: self.scenario.clone(), ..self.study.first_replication(policy, load) };
        let (calls, load) = (replication.length().1, brief(load));
        ensure(
            replication.load <= MOST_ERLANGS,
            format_args!("{load} Erlang is above the lab's limit of {MOST_ERLANGS}"),
        )?;
        ensure(
            calls <= MOST_CALLS,
            format_args!(
                "at {load} Erlang, the warm-up and duration take {calls} calls, above the lab's limit of {MOST_CALLS}"
            ),
        )?;
        Ok(replication)
    }

    /// The link or VP of each of the policy's channels.
    pub fn hops(&self) -> Vec<usize> {
        let channels = self.policy.setup.table.overlay.channels.iter();
        channels.map(|channel| channel.carrier.position(&self.scenario.topology)).collect()
    }
}
