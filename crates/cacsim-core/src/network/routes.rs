//! The candidate paths of every pair, found once and stored flat.

use rayon::prelude::*;

use super::all_paths::AllPaths;
use super::graph::Graph;
use super::shortest_paths::ShortestPaths;
use super::{Channel, Overlay};
use crate::ids::{ChannelId, PathId};
use crate::limits;

/// Enough to keep the threads busy, and few enough that their paths take little memory before they are stored.
const TARGETS_AT_ONCE: usize = 16;

/// Which paths of a pair are candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathRule {
    /// `None` for all of them.
    pub count: Option<usize>,
    pub max_hops: usize,
}

/// The paths of one pair, which are stored side by side, best first.
#[derive(Clone, Copy, Debug, Default)]
pub struct Candidates {
    first: u32,
    count: u32,
}

impl Candidates {
    pub fn len(self) -> usize {
        self.count as usize
    }

    pub fn is_empty(self) -> bool {
        self.count == 0
    }

    /// `rank` must be below `len`.
    pub fn nth(self, rank: usize) -> PathId {
        PathId::new(self.first as usize + rank)
    }

    pub fn iter(self) -> impl DoubleEndedIterator<Item = PathId> + Clone {
        (0..self.len()).map(move |rank| self.nth(rank))
    }
}

#[derive(Debug)]
pub struct Routes {
    channels: Vec<ChannelId>,
    /// Path p holds `channels[bounds[p]..bounds[p + 1]]`.
    bounds: Vec<u32>,
    origins: Vec<u32>,
    /// The way back along each path, where a bidirectional class needs it.
    reverses: Vec<PathId>,
}

impl Default for Routes {
    fn default() -> Self {
        Self { channels: Vec::new(), bounds: vec![0], origins: Vec::new(), reverses: Vec::new() }
    }
}

impl Routes {
    /// Finds the candidates of each pair over the `usable` channels, ordered by hops, length and order in the file.
    /// With `both_ways`, a channel needs a reverse, and each path's way back is stored too.
    pub fn find(
        &mut self,
        overlay: &Overlay,
        pairs: &[(u32, u32)],
        rule: PathRule,
        both_ways: bool,
        usable: impl Fn(&Channel) -> bool,
    ) -> Result<Vec<Candidates>, String> {
        limits::check("candidate paths", self.len() + pairs.len() * rule.count.unwrap_or(1), limits::PATHS)?;
        let back = |channel: &Channel| channel.reverse.is_some_and(|back| usable(&overlay.channels[back]));
        let graph = Graph::new(overlay, |channel| usable(channel) && (!both_ways || back(channel)));
        let mut pairs_to = vec![Vec::new(); overlay.nodes];
        pairs.iter().enumerate().for_each(|(pair, &(_, to))| pairs_to[to as usize].push(pair));
        let mut all = AllPaths::new(&graph, rule.max_hops);
        let mut candidates = vec![Candidates::default(); pairs.len()];
        let groups: Vec<(usize, &Vec<usize>)> = pairs_to.iter().enumerate().filter(|(_, to)| !to.is_empty()).collect();
        let source = |&pair: &usize| pairs[pair].0 as usize;
        for batch in groups.chunks(TARGETS_AT_ONCE) {
            let found: Vec<Vec<Vec<Vec<ChannelId>>>> = match rule.count {
                Some(k) => (batch.par_iter())
                    .map(|&(target, group)| {
                        let mut search = ShortestPaths::to(&graph, target);
                        group.iter().map(|pair| search.from(source(pair), k)).collect()
                    })
                    .collect(),
                None => (batch.iter())
                    .map(|&(target, group)| {
                        let to_target = graph.costs_to(target);
                        group.iter().map(|pair| all.between(source(pair), target, &to_target)).collect()
                    })
                    .collect::<Result<_, _>>()?,
            };
            for (&(target, group), found) in batch.iter().zip(found) {
                for (pair, mut paths) in group.iter().zip(found) {
                    paths.retain(|path| path.len() <= rule.max_hops);
                    candidates[*pair] = Candidates { first: self.len() as u32, count: paths.len() as u32 };
                    paths.iter().for_each(|path| self.push(source(pair), path.iter().copied()));
                    if both_ways {
                        self.push_reverses(overlay, target, &paths);
                    }
                }
            }
            limits::check("hops in all the candidate paths", self.channels.len(), 64 * limits::PATHS)?;
        }
        self.channels.shrink_to_fit();
        Ok(candidates)
    }

    fn push(&mut self, origin: usize, channels: impl Iterator<Item = ChannelId>) {
        self.channels.extend(channels);
        self.bounds.push(self.channels.len() as u32);
        self.origins.push(origin as u32);
    }

    /// Stores the ways back along `paths`, which are the last ones stored.
    fn push_reverses(&mut self, overlay: &Overlay, origin: usize, paths: &[Vec<ChannelId>]) {
        self.reverses.resize(self.len() - paths.len(), PathId::new(0));
        for path in paths {
            self.reverses.push(PathId::new(self.len()));
            self.push(origin, path.iter().rev().filter_map(|&channel| overlay.channels[channel].reverse));
        }
    }

    pub fn len(&self) -> usize {
        self.origins.len()
    }

    #[inline]
    pub fn channels(&self, path: PathId) -> &[ChannelId] {
        let ends = &self.bounds[path.index()..path.index() + 2];
        &self.channels[ends[0] as usize..ends[1] as usize]
    }

    #[inline]
    pub fn hops(&self, path: PathId) -> usize {
        self.channels(path).len()
    }

    /// Whether one of a pair's candidates has more hops than the shortest.
    pub fn is_alternate(&self, path: PathId, candidates: Candidates) -> bool {
        self.hops(path) > self.hops(candidates.nth(0))
    }

    /// The way back along a path that was found with `both_ways`.
    pub fn reverse(&self, path: PathId) -> PathId {
        self.reverses[path]
    }

    /// The nodes along a path, its origin first.
    pub fn nodes(&self, path: PathId, overlay: &Overlay) -> Vec<usize> {
        let mut nodes = vec![self.origins[path] as usize];
        for (hop, &channel) in self.channels(path).iter().enumerate() {
            nodes.push(overlay.channels[channel].far_end(nodes[hop]));
        }
        nodes
    }
}
