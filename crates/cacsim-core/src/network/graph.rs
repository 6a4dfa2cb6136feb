//! The directed graph that paths are searched in.

use petgraph::algo::{dijkstra, dominators};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, EdgeRef, Reversed, Walker};

use super::{Channel, Overlay};
use crate::ids::ChannelId;
use crate::limits;

/// More than any path's length in metres, so that hops rank first. Costs are whole numbers so that ties are exact.
const HOP_COST: u64 = 1 << 44;
/// More than any path's hops, so that those only break ties of length or delay.
const UNIT_COST: u64 = 1 << 13;
pub const UNREACHABLE: u64 = u64::MAX;

const _: () = assert!(limits::NODES < UNIT_COST as usize);

/// How a pair's paths are ranked.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize, serde::Serialize, schemars::JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum Order {
    /// The fewest hops first, and among those the shortest.
    #[default]
    Hops,
    /// The shortest first, and among those the fewest hops.
    Length,
    /// The least delay first, and among those the fewest hops.
    Delay,
}

impl Order {
    /// Lengths count to the metre, and delays to the nanosecond.
    pub(super) fn cost(self, channel: &Channel) -> u64 {
        let metres = (channel.length_km.min(limits::LINK_KM) * 1e3).round() as u64;
        match self {
            Self::Hops => HOP_COST + metres,
            Self::Length => UNIT_COST * metres + 1,
            Self::Delay => UNIT_COST * (channel.delay.min(limits::LINK_DELAY) * 1e9).round() as u64 + 1,
        }
    }

    /// The hops in a path of this cost.
    pub(super) fn hops_in(self, cost: u64) -> usize {
        (if self == Self::Hops { cost / HOP_COST } else { cost % UNIT_COST }) as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub channel: ChannelId,
    pub head: usize,
    pub cost: u64,
}

pub struct Graph {
    pub order: Order,
    graph: DiGraph<(), Arc>,
    /// The arcs out of each node, in the order of their channels.
    pub out: Vec<Vec<Arc>>,
}

impl Graph {
    pub fn new(overlay: &Overlay, order: Order, usable: impl Fn(ChannelId) -> bool) -> Self {
        let arcs = overlay
            .channels
            .iter()
            .zip(ChannelId::all(overlay.channels.len()))
            .filter(|&(_, channel)| usable(channel))
            .flat_map(|(c, channel)| {
                let cost = order.cost(c);
                let back = c.shared.then_some((c.to, Arc { channel, head: c.from, cost }));
                std::iter::once((c.from, Arc { channel, head: c.to, cost })).chain(back)
            });
        Self { order, ..Self::from_arcs(overlay.nodes, arcs) }
    }

    /// From (tail, arc), in the order of their channels. Costs must be positive.
    pub fn from_arcs(nodes: usize, arcs: impl IntoIterator<Item = (usize, Arc)>) -> Self {
        let (mut graph, mut out) = (DiGraph::new(), vec![Vec::new(); nodes]);
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (tail, arc) in arcs {
            graph.add_edge(NodeIndex::new(tail), NodeIndex::new(arc.head), arc);
            out[tail].push(arc);
        }
        Self { order: Order::Hops, graph, out }
    }

    /// The cost of the best path from each node to `target`.
    pub fn costs_to(&self, target: usize) -> Vec<u64> {
        self.least_sums_to(target, |arc| arc.cost)
    }

    /// The same for any other measure of an arc.
    pub fn least_sums_to(&self, target: usize, measure: impl Fn(&Arc) -> u64) -> Vec<u64> {
        let mut costs = vec![UNREACHABLE; self.out.len()];
        for (node, cost) in dijkstra(Reversed(&self.graph), NodeIndex::new(target), None, |edge| measure(edge.weight()))
        {
            costs[node.index()] = cost;
        }
        costs
    }

    /// For each node, the first other one that all its paths to `target` pass.
    pub fn gates_to(&self, target: usize) -> Vec<Option<usize>> {
        let gates = dominators::simple_fast(Reversed(&self.graph), NodeIndex::new(target));
        self.graph.node_indices().map(|node| gates.immediate_dominator(node).map(NodeIndex::index)).collect()
    }

    pub fn reachable(&self, from: usize) -> Vec<usize> {
        let search = Bfs::new(&self.graph, NodeIndex::new(from));
        let mut nodes: Vec<usize> = search.iter(&self.graph).skip(1).map(NodeIndex::index).collect();
        nodes.sort_unstable();
        nodes
    }
}
