//! A network with one link down for good.

use cacsim_core::ids::DemandId;
use cacsim_core::network::Topology;
use cacsim_core::sim::{Policy, Scenario};

use super::point::Point;

pub struct Outage {
    pub link: usize,
    pub point: Point,
    /// Whether some calls then have no path at all, even among those that are no candidates.
    pub cuts_off: bool,
}

/// The links that can fail, since they have some capacity.
pub fn failing_links(topology: &Topology, scenario: &Scenario) -> Vec<usize> {
    let has_capacity =
        |&link: &usize| topology.links[link].capacity.is_some_and(|rate| rate.cells_per_second(scenario.cell) > 0.0);
    (0..topology.links.len()).filter(has_capacity).collect()
}

/// The demands that have a path, but none while the link is down.
pub fn cut_off(scenario: &Scenario, policy: &Policy, link: usize) -> Vec<DemandId> {
    let (table, demands) = (&policy.setup.table, &scenario.demands);
    let is_down = table.down_with(link);
    let is_cut_off = |&id: &DemandId| {
        let is_stranded = table.candidates[id].iter().all(|path| table.is_cut(path, demands.list[id].class, &is_down));
        is_stranded && !table.candidates[id].is_empty() && !table.is_connected(demands, id, &is_down)
    };
    demands.ids().filter(is_cut_off).collect()
}
