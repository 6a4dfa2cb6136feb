//! The candidate paths of every pair, found once and stored flat.

use std::cmp::Reverse;

use rayon::prelude::*;
use rustc_hash::FxHashMap;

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

/// Where a path's channels lie. The limit on nodes keeps its hops and its origin within 16 bits.
#[derive(Clone, Copy, Debug)]
struct Extent {
    start: u32,
    hops: u16,
    origin: u16,
}

const _: () = assert!(limits::NODES <= u16::MAX as usize);

#[derive(Debug, Default)]
pub struct Routes {
    channels: Vec<ChannelId>,
    paths: Vec<Extent>,
    /// The way back along each path, where a bidirectional class needs it.
    reverses: Vec<PathId>,
}

/// Paths to one target. Most are the end of a longer one, and are stored as that.
struct SharedEnds {
    channels: Vec<ChannelId>,
    /// For each pair, the start and the hops of each of its paths.
    paths: Vec<Vec<(usize, usize)>>,
}

impl SharedEnds {
    fn new(mut found: Vec<Vec<Vec<ChannelId>>>, max_hops: usize) -> Self {
        found.iter_mut().for_each(|paths| paths.retain(|path| path.len() <= max_hops));
        let mut paths: Vec<Vec<_>> =
            found.iter().map(|paths| paths.iter().map(|path| (0, path.len())).collect()).collect();
        let mut longest_first: Vec<_> = found.iter().flatten().zip(paths.iter_mut().flatten()).collect();
        longest_first.sort_by_key(|(path, _)| Reverse(path.len()));
        // From where an end starts and one channel more, to where that longer end starts.
        let (mut longer, mut channels) = (FxHashMap::<(u32, ChannelId), u32>::default(), Vec::new());
        for (path, (start, _)) in longest_first {
            let (fresh, ends) = (channels.len(), path.iter().enumerate().rev());
            *start = ends
                .fold(u32::MAX, |end, (hop, &channel)| *longer.entry((end, channel)).or_insert((fresh + hop) as u32))
                as usize;
            channels.extend(path.iter().filter(|_| *start == fresh));
        }
        Self { channels, paths }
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
            let found: Vec<SharedEnds> = match rule.count {
                Some(k) => (batch.par_iter())
                    .map(|&(target, group)| {
                        let mut search = ShortestPaths::to(&graph, target);
                        SharedEnds::new(group.iter().map(|pair| search.from(source(pair), k)).collect(), rule.max_hops)
                    })
                    .collect(),
                None => (batch.iter())
                    .map(|&(target, group)| {
                        let to_target = graph.costs_to(target);
                        let found = group.iter().map(|pair| all.between(source(pair), target, &to_target));
                        Ok(SharedEnds::new(found.collect::<Result<_, String>>()?, rule.max_hops))
                    })
                    .collect::<Result<_, String>>()?,
            };
            for (&(target, group), found) in batch.iter().zip(found) {
                let offset = self.channels.len();
                self.channels.extend(found.channels);
                for (pair, paths) in group.iter().zip(found.paths) {
                    candidates[*pair] = Candidates { first: self.len() as u32, count: paths.len() as u32 };
                    paths.iter().for_each(|&(start, hops)| self.push(offset + start, hops, source(pair)));
                    if both_ways {
                        self.push_reverses(overlay, target, candidates[*pair]);
                    }
                }
            }
            limits::check("hops in all the candidate paths", self.channels.len(), 64 * limits::PATHS)?;
        }
        self.channels.shrink_to_fit();
        Ok(candidates)
    }

    fn push(&mut self, start: usize, hops: usize, origin: usize) {
        self.paths.push(Extent { start: start as u32, hops: hops as u16, origin: origin as u16 });
    }

    /// Stores the ways back along `paths`, which are the last ones stored.
    fn push_reverses(&mut self, overlay: &Overlay, origin: usize, paths: Candidates) {
        self.reverses.resize(self.len() - paths.len(), PathId::new(0));
        for path in paths.iter() {
            let back: Vec<_> =
                self.channels(path).iter().rev().filter_map(|&hop| overlay.channels[hop].reverse).collect();
            self.reverses.push(PathId::new(self.len()));
            self.push(self.channels.len(), back.len(), origin);
            self.channels.extend(back);
        }
    }

    pub fn len(&self) -> usize {
        self.paths.len()
    }

    #[inline]
    pub fn channels(&self, path: PathId) -> &[ChannelId] {
        let Extent { start, hops, .. } = self.paths[path];
        &self.channels[start as usize..start as usize + usize::from(hops)]
    }

    #[inline]
    pub fn hops(&self, path: PathId) -> usize {
        self.paths[path].hops.into()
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
        let mut nodes = vec![self.paths[path].origin.into()];
        for (hop, &channel) in self.channels(path).iter().enumerate() {
            nodes.push(overlay.channels[channel].far_end(nodes[hop]));
        }
        nodes
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::Seed;

    #[test]
    fn paths_that_share_their_ends_read_back_whole() {
        let mut rng = Seed(3).rng();
        let mut path = |_| Vec::from_iter((0..rng.random_range(1..7)).map(|_| ChannelId::new(rng.random_range(0..3))));
        let found: Vec<Vec<Vec<ChannelId>>> = (0..200).map(|_| (0..3).map(&mut path).collect()).collect();
        let shared = SharedEnds::new(found.clone(), 6);
        let read = |&(start, hops): &(usize, usize)| shared.channels[start..start + hops].to_vec();
        assert_eq!(Vec::from_iter(shared.paths.iter().map(|paths| Vec::from_iter(paths.iter().map(read)))), found);
        assert!(2 * shared.channels.len() < found.iter().flatten().map(Vec::len).sum());
    }
}
