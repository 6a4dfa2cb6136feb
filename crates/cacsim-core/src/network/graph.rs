//! The directed graph that paths are searched in.

use petgraph::algo::{dijkstra, dominators};
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Bfs, EdgeRef, Reversed, Walker};

use super::{Channel, Overlay};
use crate::ids::ChannelId;

/// More than any path's length in metres, so that hops rank first. Costs are whole numbers so that ties are exact.
const HOP_COST: u64 = 1 << 44;
pub const UNREACHABLE: u64 = u64::MAX;

#[derive(Clone, Copy, Debug)]
pub struct Arc {
    pub channel: ChannelId,
    pub head: usize,
    pub cost: u64,
}

pub struct Graph {
    graph: DiGraph<(), u64>,
    /// The arcs out of each node, in the order of their channels.
    pub out: Vec<Vec<Arc>>,
}

impl Graph {
    pub fn new(overlay: &Overlay, usable: impl Fn(&Channel) -> bool) -> Self {
        let arcs = overlay
            .channels
            .iter()
            .zip(ChannelId::all(overlay.channels.len()))
            .filter(|(channel, _)| usable(channel))
            .flat_map(|(c, channel)| {
                let cost = HOP_COST + (c.length_km.min(crate::limits::LINK_KM) * 1e3).round() as u64;
                let back = c.shared.then_some((c.to, Arc { channel, head: c.from, cost }));
                std::iter::once((c.from, Arc { channel, head: c.to, cost })).chain(back)
            });
        Self::from_arcs(overlay.nodes, arcs)
    }

    /// From (tail, arc), in the order of their channels. Costs must be positive.
    pub fn from_arcs(nodes: usize, arcs: impl IntoIterator<Item = (usize, Arc)>) -> Self {
        let (mut graph, mut out) = (DiGraph::new(), vec![Vec::new(); nodes]);
        for _ in 0..nodes {
            graph.add_node(());
        }
        for (tail, arc) in arcs {
            graph.add_edge(NodeIndex::new(tail), NodeIndex::new(arc.head), arc.cost);
            out[tail].push(arc);
        }
        Self { graph, out }
    }

    /// The cost of the best path from each node to `target`.
    pub fn costs_to(&self, target: usize) -> Vec<u64> {
        let mut costs = vec![UNREACHABLE; self.out.len()];
        for (node, cost) in dijkstra(Reversed(&self.graph), NodeIndex::new(target), None, |edge| *edge.weight()) {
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

/// The hops in a path of this cost.
pub fn hops_in(cost: u64) -> usize {
    (cost / HOP_COST) as usize
}
