//! The candidate paths of every pair, found once and stored flat.

use rayon::prelude::*;

use super::Overlay;
use super::all_paths::AllPaths;
use super::graph::Order;
use super::packed_paths::PackedPaths;
use super::path_search::{PathList, PathSearch};
use crate::ids::{ChannelId, PathId};
use crate::limits;

/// Enough to keep the threads busy, and few enough that their paths take little memory before they are stored.
const TARGETS_AT_ONCE: usize = 16;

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

#[derive(Clone, Debug, Default)]
pub struct Routes {
    channels: Vec<ChannelId>,
    paths: Vec<Extent>,
    /// The way back along each path, where a bidirectional class needs it.
    reverses: Vec<PathId>,
    /// Whether each path ranks behind its pair's first. Empty where the hops tell.
    alternates: Vec<bool>,
}

impl Routes {
    /// Finds `count` candidates for each pair, or with `None` all. With `both_ways`, their ways back are stored too.
    pub fn find(
        &mut self,
        overlay: &Overlay,
        pairs: &[(u32, u32)],
        search: &PathSearch,
        count: Option<usize>,
        both_ways: bool,
    ) -> Result<Vec<Candidates>, String> {
        limits::check("candidate paths", self.len() + pairs.len() * count.unwrap_or(1), limits::PATHS)?;
        self.paths.reserve(pairs.len() * count.unwrap_or(1));
        let mut pairs_to = vec![Vec::new(); overlay.nodes];
        pairs.iter().enumerate().for_each(|(pair, &(_, to))| pairs_to[to as usize].push(pair));
        let (mut budget, mut candidates) = (AllPaths::default(), vec![Candidates::default(); pairs.len()]);
        let groups: Vec<(usize, &Vec<usize>)> = pairs_to.iter().enumerate().filter(|(_, to)| !to.is_empty()).collect();
        let source = |&pair: &usize| pairs[pair].0 as usize;
        // Gives the number of each pair's paths too.
        let pack = |found: Vec<PathList>| {
            let paths: Vec<&[ChannelId]> = found.iter().flatten().map(Vec::as_slice).collect();
            (found.iter().map(Vec::len).collect(), PackedPaths::sharing_ends(&paths))
        };
        for batch in groups.chunks(TARGETS_AT_ONCE) {
            let found: Vec<(Vec<usize>, PackedPaths)> = match count {
                Some(k) => {
                    batch.par_iter().map(|&(to, group)| pack(search.best(group.iter().map(source), to, k))).collect()
                }
                None => (batch.iter())
                    .map(|&(to, group)| search.all(group.iter().map(source), to, &mut budget).map(pack))
                    .collect::<Result<_, String>>()?,
            };
            for (&(_, group), (counts, packed)) in batch.iter().zip(found) {
                let (offset, mut places) = (self.channels.len(), packed.places.into_iter());
                self.channels.extend(packed.channels);
                for (pair, count) in group.iter().zip(counts) {
                    for (start, hops) in places.by_ref().take(count) {
                        self.push(offset + start as usize, hops as usize, source(pair));
                    }
                    candidates[*pair] = self.close_list(overlay, search.order(), pairs[*pair], count, both_ways);
                }
            }
            limits::check("hops in all the candidate paths", self.channels.len(), 64 * limits::PATHS)?;
        }
        Ok(candidates)
    }

    /// Stores further candidates for a pair.
    pub fn add_list(
        &mut self,
        overlay: &Overlay,
        order: Order,
        pair: (u32, u32),
        paths: &PathList,
        both_ways: bool,
    ) -> Candidates {
        for path in paths {
            self.push(self.channels.len(), path.len(), pair.0 as usize);
            self.channels.extend(path);
        }
        self.close_list(overlay, order, pair, paths.len(), both_ways)
    }

    /// Makes the `count` paths that were stored last the candidates of a pair.
    fn close_list(
        &mut self,
        overlay: &Overlay,
        order: Order,
        pair: (u32, u32),
        count: usize,
        both_ways: bool,
    ) -> Candidates {
        let list = Candidates { first: (self.len() - count) as u32, count: count as u32 };
        if order != Order::Hops {
            let cost = |path| self.channels(path).iter().map(|&hop| order.cost(&overlay.channels[hop])).sum::<u64>();
            let first_alternate = list.iter().take_while(|&path| cost(path) == cost(list.nth(0))).count();
            self.alternates.resize(list.first as usize + first_alternate, false);
            self.alternates.resize(self.len(), true);
        }
        if both_ways {
            self.push_reverses(overlay, pair.1 as usize, list);
        }
        list
    }

    /// Once all are found: most of the paths that are stored whole are the beginning of one to a further target.
    pub fn share_beginnings(&mut self) {
        let end = |path: &Extent| path.start + u32::from(path.hops);
        let mut bounds: Vec<u32> = self.paths.iter().map(end).chain([0]).collect();
        bounds.par_sort_unstable();
        bounds.dedup();
        let whole: Vec<_> = bounds.windows(2).map(|ends| &self.channels[ends[0] as usize..ends[1] as usize]).collect();
        let packed = PackedPaths::sharing_beginnings(&whole);
        for path in &mut self.paths {
            let (start, hops) = packed.places[bounds.partition_point(|&bound| bound < end(path)) - 1];
            path.start = start + hops - u32::from(path.hops);
        }
        self.channels = packed.channels;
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

    fn len(&self) -> usize {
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

    /// Whether one of a pair's candidates ranks behind the first. By hops, a longer path of as many hops does not.
    pub fn is_alternate(&self, path: PathId, candidates: Candidates) -> bool {
        self.alternates.get(path.index()).copied().unwrap_or_else(|| self.hops(path) > self.hops(candidates.nth(0)))
    }

    /// The rule of reservation: an alternate must have room for so many further calls too.
    #[inline]
    pub fn calls_to_fit(&self, path: PathId, candidates: Candidates, reservation: u32) -> u32 {
        if reservation > 0 && self.is_alternate(path, candidates) { 1 + reservation } else { 1 }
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
