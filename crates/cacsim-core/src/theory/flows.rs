//! A policy's demands and paths, as the fixed point takes them.

use indexmap::IndexMap;

use super::fixed_point::{Flow, Route};
use crate::admission::Setup;
use crate::ids::ChannelId;
use crate::sim::Scenario;

const MOST_CANDIDATES: usize = 63;
const MOST_PATHS: usize = 100_000;

/// The channel of each link of the fixed point, and how many times a call of each class loads it.
pub type Uses = IndexMap<ChannelId, Vec<u32>>;

/// If every call loads both directions alike, the two are one link.
pub fn stand_in<'a>(scenario: &Scenario, setup: &'a Setup) -> impl Fn(ChannelId) -> ChannelId + use<'a> {
    let is_symmetric = scenario.demands.list.iter().all(|demand| scenario.classes[demand.class].bidirectional);
    move |channel| match setup.table.overlay.channels[channel].reverse {
        Some(back) if is_symmetric && std::ptr::eq(setup.model(back), setup.model(channel)) => channel.min(back),
        _ => channel,
    }
}

/// A flow for each demand. `is_down` has a place for each channel, or none.
pub fn flows(
    scenario: &Scenario,
    setup: &Setup,
    is_down: &[bool],
    stand_in: impl Fn(ChannelId) -> ChannelId,
) -> Result<(Vec<Flow>, Uses), String> {
    let (table, classes) = (&setup.table, scenario.classes.len());
    let counts = || table.candidates.iter().map(|paths| paths.len());
    if counts().sum::<usize>() > MOST_PATHS || counts().any(|count| count > MOST_CANDIDATES) {
        return Err("there are too many candidate paths".into());
    }
    let mut uses = Uses::new();
    let mut flows = Vec::new();
    for (demand, paths) in scenario.demands.list.iter().zip(&table.candidates) {
        let class = demand.class;
        let route = |path| {
            let mut links = Vec::new();
            for channel in setup.channels_of(path, class) {
                let entry = uses.entry(stand_in(channel));
                links.extend(Some(entry.index()).filter(|link| !links.contains(link)));
                entry.or_insert_with(|| vec![0; classes])[class] = setup.times_loaded(channel, class);
            }
            Route { links, role: usize::from(table.routes.is_alternate(path, *paths)) }
        };
        let up = paths.iter().filter(|&path| is_down.is_empty() || !table.is_cut(path, class, is_down));
        flows.push(Flow::new(class.index(), demand.share, up.map(route).collect()));
    }
    Ok((flows, uses))
}
