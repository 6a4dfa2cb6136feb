//! What the readers of traffic share: the things that it refers to, and one entry of it.

use cacsim_core::network::Topology;
use cacsim_core::traffic::Class;
use cacsim_core::units::CellSize;

use super::Names;

/// Without a class, the amount is split by the classes' shares.
#[derive(Clone, Copy)]
pub struct TrafficEntry {
    pub ends: (u32, u32),
    pub class: Option<usize>,
    pub amount: f64,
}

/// What traffic refers to.
pub struct TrafficContext<'a> {
    pub topology: &'a Topology,
    pub cell: CellSize,
    pub classes: &'a [Class],
    pub shares: &'a [f64],
    pub uses_shares: &'a std::cell::Cell<bool>,
    pub node_names: Names,
    pub class_names: Names,
    /// The most candidates for a pair, and policies times loads: with these, too many pairs are refused unmade.
    pub paths: usize,
    pub points: usize,
}
