//! The k best loopless paths among those within limits that the ranking does not follow, such as the fewest hops within
//! a delay. It is Yen's algorithm, with a search that keeps at each node every path that no better one undercuts.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::graph::{Arc, Graph};
use super::path_limits::{Reach, Usage};
use crate::ids::ChannelId;

/// A path from the source. It orders by the cost of its best way on to the target, and then by its channels.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct PartialPath {
    estimate: u64,
    channels: Vec<ChannelId>,
    node: usize,
    used: Usage,
}

pub struct LimitedPaths<'a> {
    graph: &'a Graph,
    reach: &'a Reach<'a>,
    to_target: Vec<u64>,
}

impl<'a> LimitedPaths<'a> {
    pub fn new(graph: &'a Graph, reach: &'a Reach<'a>) -> Self {
        Self { graph, reach, to_target: graph.costs_to(reach.target) }
    }

    /// The channels of up to `k` paths from `source`, best first.
    pub fn from(&self, source: usize, k: usize) -> Vec<Vec<ChannelId>> {
        let start = PartialPath { estimate: self.to_target[source], channels: Vec::new(), node: source, used: [0; 3] };
        // Each path that is in line, with the hop at which it leaves the path that it was found from.
        let mut in_line = BTreeMap::from_iter(self.complete(&start, &[source], &[]).map(|path| (path, 0)));
        let mut found: Vec<Vec<ChannelId>> = Vec::new();
        while let Some((PartialPath { channels, .. }, spur)) = in_line.pop_first() {
            found.push(channels.clone());
            if found.len() == k {
                break;
            }
            let (mut root, mut passed) = (start.clone(), vec![source]);
            for (hop, &channel) in channels.iter().enumerate() {
                if hop >= spur {
                    let alike = found.iter().filter(|path| path.starts_with(&root.channels));
                    let taken: Vec<ChannelId> = alike.map(|path| path[hop]).collect();
                    in_line.extend(self.complete(&root, &passed, &taken).map(|path| (path, hop)));
                }
                let mut onward = self.graph.out[root.node].iter().filter(|arc| arc.channel == channel);
                let Some(longer) = onward.find_map(|arc| self.extend(&root, arc)) else { break };
                passed.push(longer.node);
                root = longer;
            }
        }
        found
    }

    fn extend(&self, path: &PartialPath, arc: &Arc) -> Option<PartialPath> {
        let used = self.reach.after(path.used, arc)?;
        Some(PartialPath {
            estimate: path.estimate - self.to_target[path.node] + arc.cost + self.to_target[arc.head],
            channels: [&path.channels[..], &[arc.channel]].concat(),
            node: arc.head,
            used,
        })
    }

    /// The best way on from `root` that avoids the nodes it has `passed`, and does not begin with a channel `taken`.
    fn complete(&self, root: &PartialPath, passed: &[usize], taken: &[ChannelId]) -> Option<PartialPath> {
        let mut settled: Vec<Vec<Usage>> = vec![Vec::new(); self.graph.out.len()];
        passed.iter().for_each(|&node| settled[node].push([0; 3]));
        let first = self.graph.out[root.node].iter().filter(|arc| !taken.contains(&arc.channel));
        let mut frontier: BinaryHeap<_> = first.filter_map(|arc| self.extend(root, arc)).map(Reverse).collect();
        while let Some(Reverse(path)) = frontier.pop() {
            // A path with a loop is always undercut by its own beginning.
            if settled[path.node].iter().any(|better| better.iter().zip(path.used).all(|(&a, b)| a <= b)) {
                continue;
            } else if path.node == self.reach.target {
                return Some(path);
            }
            settled[path.node].push(path.used);
            frontier.extend(self.graph.out[path.node].iter().filter_map(|arc| self.extend(&path, arc)).map(Reverse));
        }
        None
    }
}
