//! Finds the candidates of a pair, by whichever search its rule and its limits call for.

use std::cell::LazyCell;

use super::Overlay;
use super::all_paths::AllPaths;
use super::graph::{Graph, Order};
use super::limited_paths::LimitedPaths;
use super::path_limits::PathLimits;
use super::shortest_paths::ShortestPaths;
use crate::ids::ChannelId;

/// Which paths of a pair are candidates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PathRule {
    /// `None` for all of them.
    pub count: Option<usize>,
    pub max_hops: usize,
    pub order: Order,
}

/// The channels of each of a pair's paths, best first.
pub type PathList = Vec<Vec<ChannelId>>;

pub struct PathSearch<'a> {
    graph: Graph,
    limits: &'a PathLimits,
}

impl<'a> PathSearch<'a> {
    pub fn new(overlay: &Overlay, order: Order, limits: &'a PathLimits, usable: impl Fn(ChannelId) -> bool) -> Self {
        Self { graph: Graph::new(overlay, order, usable), limits }
    }

    pub(super) fn order(&self) -> Order {
        self.graph.order
    }

    /// The `k` best paths within the limits, from each source. Any last tie goes by the order of the channels.
    pub fn best(&self, sources: impl Iterator<Item = usize>, target: usize, k: usize) -> Vec<PathList> {
        let mut shortest = ShortestPaths::to(&self.graph, target);
        let reach = LazyCell::new(|| self.limits.towards(&self.graph, target));
        let limited = LazyCell::new(|| LimitedPaths::new(&self.graph, &reach));
        let do_limits_follow_order = self.graph.order == Order::Hops && !self.limits.bound_delay();
        let from = |source| {
            let mut paths = shortest.from(source, k);
            let may_be_more = paths.len() == k && !do_limits_follow_order;
            paths.retain(|path| self.limits.allow(path));
            if may_be_more && paths.len() < k { limited.from(source, k) } else { paths }
        };
        sources.map(from).collect()
    }

    /// The same for all the paths, unless they are too many for the `budget`.
    pub(super) fn all(
        &self,
        sources: impl Iterator<Item = usize>,
        target: usize,
        budget: &mut AllPaths,
    ) -> Result<Vec<PathList>, String> {
        let reach = self.limits.towards(&self.graph, target);
        sources.map(|source| budget.between(&self.graph, source, &reach)).collect()
    }
}
