//! The k shortest loopless paths: Yen's algorithm, with Lawler's rule against finding a path twice.
//!
//! All searches to one target share its tree of best paths. The tree bounds each deviation, so that most are never
//! searched, and guides the search of the others (A*), which ends where the tree leads on clear of the path so far.
//! Of paths of equal cost, the one with the earlier channel comes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Arc, Graph, UNREACHABLE};
use crate::ids::ChannelId;

/// The paths that follow found path `parent` for `spur` hops, and then leave every path found so far.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Deviation {
    /// A lower bound until `best` is known.
    cost: u64,
    best: Option<Vec<ChannelId>>,
    parent: usize,
    spur: usize,
}

/// A path, and the deviation whose best it was.
struct Found {
    channels: Vec<ChannelId>,
    parent: Option<usize>,
    spur: usize,
}

pub struct ShortestPaths<'a> {
    graph: &'a Graph,
    to_target: Vec<u64>,
    /// The first arc of each node's best path.
    tree: Vec<Option<Arc>>,
    /// The next node that every path from a node must pass.
    gates: Vec<Option<usize>>,
    deviations: BinaryHeap<Reverse<Deviation>>,
    /// The arcs of the found path that is being looked at.
    root: Vec<Arc>,
    /// The channels by which found paths leave the spur node.
    taken: Vec<ChannelId>,
    barred: Vec<bool>,
    from_spur: Vec<u64>,
    labelled: Vec<usize>,
    /// The labelled nodes from which the tree completes a best path.
    exits: Vec<usize>,
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
    trail: Vec<(usize, std::slice::Iter<'a, Arc>)>,
}

impl<'a> ShortestPaths<'a> {
    pub fn to(graph: &'a Graph, target: usize) -> Self {
        let (nodes, to_target) = (graph.out.len(), graph.costs_to(target));
        let first_arc = |(arcs, &cost): (&Vec<Arc>, &u64)| {
            arcs.iter().copied().find(|arc| to_target[arc.head].checked_add(arc.cost) == Some(cost))
        };
        Self {
            graph,
            tree: graph.out.iter().zip(&to_target).map(first_arc).collect(),
            to_target,
            gates: graph.gates_to(target),
            deviations: BinaryHeap::new(),
            root: Vec::new(),
            taken: Vec::new(),
            barred: vec![false; nodes],
            from_spur: vec![UNREACHABLE; nodes],
            labelled: Vec::new(),
            exits: Vec::new(),
            frontier: BinaryHeap::new(),
            trail: Vec::new(),
        }
    }

    /// The channels of up to `k` paths from `source`, best first.
    pub fn from(&mut self, source: usize, k: usize) -> Vec<Vec<ChannelId>> {
        if self.to_target[source] == UNREACHABLE {
            return Vec::new();
        }
        let mut channels = Vec::with_capacity(self.graph.order.hops_in(self.to_target[source]));
        channels.extend(self.along_tree(source).map(|arc| arc.channel));
        let (mut found, mut branched) = (vec![Found { channels, parent: None, spur: 0 }], 0);
        self.deviations.clear();
        while found.len() < k {
            if branched < found.len() {
                self.branch(source, &found);
                branched += 1;
            }
            let Some(Reverse(Deviation { best, parent, spur, .. })) = self.deviations.pop() else { break };
            if let Some(channels) = best {
                found.push(Found { channels, parent: Some(parent), spur });
            } else if let Some((cost, best)) = self.complete(source, &found, parent, spur) {
                self.deviations.push(Reverse(Deviation { cost, best: Some(best), parent, spur }));
            }
        }
        found.into_iter().map(|path| path.channels).collect()
    }

    fn along_tree(&self, node: usize) -> impl Iterator<Item = Arc> {
        std::iter::successors(self.tree[node], |arc| self.tree[arc.head])
    }

    fn set_root(&mut self, mut node: usize, channels: &[ChannelId]) {
        self.root.clear();
        self.root.extend(channels.iter().filter_map(|&channel| {
            let arc = *self.graph.out[node].iter().find(|arc| arc.channel == channel)?;
            node = arc.head;
            Some(arc)
        }));
    }

    fn set_taken(&mut self, found: &[Found], path: usize, spur: usize) {
        let earlier = |&path: &usize| found[path].parent.filter(|_| found[path].spur == spur);
        self.taken.clear();
        self.taken.extend(std::iter::successors(Some(path), earlier).map(|path| found[path].channels[spur]));
    }

    /// Splits what is left of the deviation whose best path was just found, by where a path first leaves that one.
    fn branch(&mut self, source: usize, found: &[Found]) {
        let (parent, mut node, mut root_cost) = (found.len() - 1, source, 0);
        self.set_root(source, &found[parent].channels);
        for spur in 0..self.root.len() {
            self.barred[node] = true;
            if spur >= found[parent].spur {
                self.set_taken(found, parent, spur);
                let ways_out = self.graph.out[node].iter().filter(|way| self.is_open(way));
                if let Some(bound) = ways_out.map(|way| way.cost + self.to_target[way.head]).min() {
                    self.deviations.push(Reverse(Deviation { cost: root_cost + bound, best: None, parent, spur }));
                }
            }
            (node, root_cost) = (self.root[spur].head, root_cost + self.root[spur].cost);
        }
        self.bar(source, false);
    }

    fn is_allowed(&self, arc: &Arc) -> bool {
        !self.barred[arc.head] && !self.taken.contains(&arc.channel)
    }

    /// Whether it is allowed, and not plainly a dead end.
    fn is_open(&self, arc: &Arc) -> bool {
        self.is_allowed(arc)
            && self.to_target[arc.head] != UNREACHABLE
            && self.gates[arc.head].is_none_or(|gate| !self.barred[gate])
    }

    fn bar(&mut self, source: usize, barred: bool) {
        self.barred[source] = barred;
        self.root.iter().for_each(|arc| self.barred[arc.head] = barred);
    }

    /// The best path of a deviation.
    fn complete(
        &mut self,
        source: usize,
        found: &[Found],
        parent: usize,
        spur: usize,
    ) -> Option<(u64, Vec<ChannelId>)> {
        self.set_root(source, &found[parent].channels[..spur]);
        self.set_taken(found, parent, spur);
        let start = self.root.last().map_or(source, |arc| arc.head);
        let nearest = self.root.iter().fold(self.to_target[source], |least, arc| least.min(self.to_target[arc.head]));
        self.bar(source, true);
        let best = self.label_from(start, nearest).map(|cost| {
            let mut channels = Vec::with_capacity(spur + self.graph.order.hops_in(cost));
            channels.extend(&found[parent].channels[..spur]);
            self.descend(start, &mut channels);
            (self.root.iter().map(|arc| arc.cost).sum::<u64>() + cost, channels)
        });
        self.bar(source, false);
        for node in self.labelled.drain(..) {
            (self.from_spur[node], self.barred[node]) = (UNREACHABLE, false);
        }
        best
    }

    /// Labels with its distance from `start` every node on a best path as far as its exit, and gives that path's cost.
    /// No barred node is nearer to the target than `nearest`.
    fn label_from(&mut self, start: usize, nearest: u64) -> Option<u64> {
        let mut best = None;
        self.from_spur[start] = 0;
        self.labelled.push(start);
        self.exits.clear();
        self.frontier.clear();
        self.frontier.push(Reverse((self.to_target[start], start)));
        while let Some(Reverse((estimate, node))) = self.frontier.pop()
            && best.is_none_or(|best| estimate <= best)
        {
            if estimate > self.from_spur[node] + self.to_target[node] {
                continue;
            }
            let is_clear = self
                .along_tree(node)
                .take_while(|arc| self.to_target[arc.head] >= nearest)
                .all(|arc| !self.barred[arc.head]);
            if node != start && is_clear {
                best = Some(estimate);
                self.exits.push(node);
                continue;
            }
            for arc in &self.graph.out[node] {
                let cost = self.from_spur[node] + arc.cost;
                if cost < self.from_spur[arc.head] && self.is_open(arc) {
                    self.from_spur[arc.head] = cost;
                    self.labelled.push(arc.head);
                    self.frontier.push(Reverse((cost + self.to_target[arc.head], arc.head)));
                }
            }
        }
        best
    }

    /// Follows the labels depth first in the order of the channels, so the first path to an exit wins its ties.
    fn descend(&mut self, start: usize, channels: &mut Vec<ChannelId>) {
        let (graph, mut trail) = (self.graph, std::mem::take(&mut self.trail));
        trail.clear();
        trail.push((start, graph.out[start].iter()));
        while let Some((node, arcs)) = trail.last_mut() {
            if self.exits.contains(node) {
                channels.extend(self.along_tree(*node).map(|arc| arc.channel));
                break;
            }
            let here = self.from_spur[*node];
            match arcs.find(|arc| self.from_spur[arc.head] == here + arc.cost && self.is_allowed(arc)) {
                Some(arc) => {
                    self.barred[arc.head] = true;
                    channels.push(arc.channel);
                    trail.push((arc.head, graph.out[arc.head].iter()));
                }
                None => {
                    trail.pop();
                    channels.pop();
                }
            }
        }
        self.trail = trail;
    }
}

#[cfg(test)]
mod tests {
    use petgraph::graph::{DiGraph, NodeIndex};
    use rand::RngExt;

    use super::*;
    use crate::network::PathLimits;
    use crate::network::all_paths::AllPaths;
    use crate::network::limited_paths::LimitedPaths;
    use crate::numeric::Seed;

    fn graph(nodes: usize, arcs: &[(usize, usize, u64)]) -> Graph {
        Graph::from_arcs(
            nodes,
            arcs.iter()
                .zip(ChannelId::all(arcs.len()))
                .map(|(&(tail, head, cost), channel)| (tail, Arc { channel, head, cost })),
        )
    }

    #[test]
    fn no_path_is_missed_on_ties() {
        let arcs = [(0, 1), (0, 2), (1, 2), (2, 3), (2, 4), (3, 4)].map(|(a, b)| (a, b, 1));
        let paths = ShortestPaths::to(&graph(5, &arcs), 4).from(0, 10);
        assert_eq!(paths.iter().map(Vec::len).collect::<Vec<_>>(), [2, 3, 3, 4]);
    }

    #[test]
    fn the_fifth_path_by_length() {
        let edges = [(0, 1, 1), (0, 3, 1), (1, 3, 1), (2, 3, 3), (1, 4, 2), (2, 4, 1), (3, 4, 2)];
        let arcs: Vec<_> = edges.iter().flat_map(|&(a, b, length)| [(a, b, length), (b, a, length)]).collect();
        let paths = ShortestPaths::to(&graph(5, &arcs), 4).from(0, 5);
        assert_eq!(paths[4].iter().map(|&arc| arcs[arc].2).sum::<u64>(), 5);
    }

    #[test]
    fn agrees_with_sorting_every_simple_path() {
        let mut rng = Seed(7).rng();
        for _ in 0..1000 {
            // Each arc has a node of its own in the reference, so that parallel arcs give separate paths.
            let arcs: Vec<_> =
                (0..22).map(|_| (rng.random_range(0..7), rng.random_range(0..7), rng.random_range(1..4))).collect();
            let halves =
                arcs.iter().zip(7u32..).flat_map(|(&(a, b, _), middle)| [(a as u32, middle), (middle, b as u32)]);
            let reference = DiGraph::<(), ()>::from_edges(halves);
            let (source, target) = (NodeIndex::new(0), NodeIndex::new(6));
            let mut expected: Vec<Vec<ChannelId>> =
                petgraph::algo::all_simple_paths::<Vec<_>, _, std::hash::RandomState>(
                    &reference, source, target, 0, None,
                )
                .map(|nodes| nodes.iter().filter_map(|node| node.index().checked_sub(7)).map(ChannelId::new).collect())
                .collect();
            expected.sort_by_key(|path| (path.iter().map(|&arc| arcs[arc].2).sum::<u64>(), path.clone()));
            let graph = graph(7, &arcs);
            assert_eq!(ShortestPaths::to(&graph, 6).from(0, usize::MAX), expected);
            let free = PathLimits::of_usages(vec![[1, 0, 0]; arcs.len()], [u64::MAX; 3]);
            assert_eq!(AllPaths::default().between(&graph, 0, &free.towards(&graph, 6)).as_ref(), Ok(&expected));
            let usages = arcs.iter().map(|_| [1, rng.random_range(0..5), rng.random_range(0..5)]).collect();
            let limits = PathLimits::of_usages(usages, [rng.random_range(1..6), rng.random_range(2..12), 9]);
            expected.retain(|path| limits.allow(path));
            let reach = limits.towards(&graph, 6);
            assert_eq!(LimitedPaths::new(&graph, &reach).from(0, usize::MAX), expected);
            assert_eq!(AllPaths::default().between(&graph, 0, &reach), Ok(expected));
        }
    }
}
