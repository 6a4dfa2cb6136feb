//! The k shortest loopless paths: Yen's algorithm, with Lawler's rule against finding a path twice.
//!
//! All searches to one target share its exact distances. They guide each spur search (A*), and bound each deviation
//! before it is searched, so that most never are. Of paths of equal cost, the one with the earlier channel comes first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::graph::{Arc, Graph, UNREACHABLE, hops_in};
use crate::ids::ChannelId;

/// The paths that follow found path `parent` for `spur` hops and then leave by none of the channels `taken`.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Deviation {
    /// A lower bound until `best` is known.
    cost: u64,
    best: Option<Vec<ChannelId>>,
    parent: usize,
    spur: usize,
    taken: Vec<ChannelId>,
}

pub struct ShortestPaths<'a> {
    graph: &'a Graph,
    target: usize,
    to_target: Vec<u64>,
    barred: Vec<bool>,
    from_spur: Vec<u64>,
    labelled: Vec<usize>,
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> ShortestPaths<'a> {
    pub fn to(graph: &'a Graph, target: usize) -> Self {
        let nodes = graph.out.len();
        Self {
            graph,
            target,
            to_target: graph.costs_to(target),
            barred: vec![false; nodes],
            from_spur: vec![UNREACHABLE; nodes],
            labelled: Vec::new(),
            frontier: BinaryHeap::new(),
        }
    }

    /// The channels of up to `k` paths from `source`, best first.
    pub fn from(&mut self, source: usize, k: usize) -> Vec<Vec<ChannelId>> {
        let mut found: Vec<Vec<Arc>> = Vec::new();
        let mut deviations =
            BinaryHeap::from([Reverse(Deviation { cost: 0, best: None, parent: 0, spur: 0, taken: vec![] })]);
        while found.len() < k
            && let Some(Reverse(deviation)) = deviations.pop()
        {
            if let Some(channels) = &deviation.best {
                found.push(self.arcs(source, channels));
                if found.len() < k {
                    self.branch(source, &found, deviation, &mut deviations);
                }
            } else {
                let root = found.get(deviation.parent).map_or(&[][..], |path| &path[..deviation.spur]);
                if let Some((cost, best)) = self.complete(source, root, &deviation.taken) {
                    deviations.push(Reverse(Deviation { cost, best: Some(best), ..deviation }));
                }
            }
        }
        found.iter().map(|path| path.iter().map(|arc| arc.channel).collect()).collect()
    }

    fn arcs(&self, mut node: usize, channels: &[ChannelId]) -> Vec<Arc> {
        let step = |&channel: &ChannelId| {
            let arc = *self.graph.out[node].iter().find(|arc| arc.channel == channel)?;
            node = arc.head;
            Some(arc)
        };
        let mut arcs = Vec::with_capacity(channels.len());
        arcs.extend(channels.iter().filter_map(step));
        arcs
    }

    /// Splits what is left of `used`, whose best path was just found, by where a path first leaves that one.
    fn branch(
        &mut self,
        source: usize,
        found: &[Vec<Arc>],
        used: Deviation,
        heap: &mut BinaryHeap<Reverse<Deviation>>,
    ) {
        let parent = found.len() - 1;
        let (mut node, mut root_cost) = (source, 0);
        for (spur, arc) in found[parent].iter().enumerate() {
            self.barred[node] = true;
            let earlier = if spur == used.spur { &used.taken[..] } else { &[] };
            let ways_out =
                self.graph.out[node].iter().filter(|way| way.channel != arc.channel && self.is_open(way, earlier));
            if spur >= used.spur
                && let Some(bound) = ways_out.map(|way| way.cost + self.to_target[way.head]).min()
            {
                let taken = [earlier, &[arc.channel]].concat();
                heap.push(Reverse(Deviation { cost: root_cost + bound, best: None, parent, spur, taken }));
            }
            (node, root_cost) = (arc.head, root_cost + arc.cost);
        }
        self.bar(source, &found[parent], false);
    }

    fn is_open(&self, arc: &Arc, taken: &[ChannelId]) -> bool {
        !self.barred[arc.head] && self.to_target[arc.head] != UNREACHABLE && !taken.contains(&arc.channel)
    }

    fn bar(&mut self, source: usize, root: &[Arc], barred: bool) {
        self.barred[source] = barred;
        root.iter().for_each(|arc| self.barred[arc.head] = barred);
    }

    /// The best path that begins with `root` and goes on by none of `taken`.
    fn complete(&mut self, source: usize, root: &[Arc], taken: &[ChannelId]) -> Option<(u64, Vec<ChannelId>)> {
        let spur = root.last().map_or(source, |arc| arc.head);
        self.bar(source, root, true);
        self.label_from(spur, taken);
        let cost = self.from_spur[self.target];
        let mut channels = Vec::with_capacity(if cost == UNREACHABLE { 0 } else { root.len() + hops_in(cost) });
        channels.extend(root.iter().map(|arc| arc.channel));
        let reached = cost != UNREACHABLE && self.descend(spur, taken, &mut channels);
        self.bar(source, root, false);
        for node in self.labelled.drain(..) {
            (self.from_spur[node], self.barred[node]) = (UNREACHABLE, false);
        }
        reached.then(|| (root.iter().map(|arc| arc.cost).sum::<u64>() + cost, channels))
    }

    /// Labels with its distance from `spur` every node that lies on a best path to the target.
    fn label_from(&mut self, spur: usize, taken: &[ChannelId]) {
        self.from_spur[spur] = 0;
        self.labelled.push(spur);
        self.frontier.clear();
        self.frontier.push(Reverse((self.to_target[spur], spur)));
        while let Some(Reverse((estimate, node))) = self.frontier.pop()
            && estimate <= self.from_spur[self.target]
        {
            if node == self.target || estimate > self.from_spur[node] + self.to_target[node] {
                continue;
            }
            for arc in &self.graph.out[node] {
                let cost = self.from_spur[node] + arc.cost;
                if cost < self.from_spur[arc.head] && self.is_open(arc, taken) {
                    self.from_spur[arc.head] = cost;
                    self.labelled.push(arc.head);
                    self.frontier.push(Reverse((cost + self.to_target[arc.head], arc.head)));
                }
            }
        }
    }

    /// Follows the labels depth first in the order of the channels, so the first path to arrive wins its ties.
    fn descend(&mut self, spur: usize, taken: &[ChannelId], channels: &mut Vec<ChannelId>) -> bool {
        let (graph, mut stack) = (self.graph, Vec::with_capacity(1 + channels.capacity() - channels.len()));
        stack.push((spur, graph.out[spur].iter()));
        while let Some((node, arcs)) = stack.last_mut() {
            if *node == self.target {
                return true;
            }
            let here = self.from_spur[*node];
            match arcs.find(|arc| self.from_spur[arc.head] == here + arc.cost && self.is_open(arc, taken)) {
                Some(arc) => {
                    self.barred[arc.head] = true;
                    channels.push(arc.channel);
                    stack.push((arc.head, graph.out[arc.head].iter()));
                }
                None => {
                    stack.pop();
                    channels.pop();
                }
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Seed;
    use petgraph::graph::{DiGraph, NodeIndex};
    use rand::RngExt;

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
        for _ in 0..300 {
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
            let mut all = super::super::all_paths::AllPaths::new(&graph, usize::MAX);
            assert_eq!(all.between(0, 6, &graph.costs_to(6)), Ok(expected));
        }
    }
}
