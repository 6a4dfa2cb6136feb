//! The candidates that are left, or newly found, while some channels are down.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::route_table::RouteTable;
use crate::ids::{DemandId, PathId};
use crate::network::{Candidates, PathList, Routes};
use crate::traffic::Demands;

/// The changes that are remembered, over all sets of failures.
const MOST_REMEMBERED: usize = 1 << 20;

pub struct RecomputedPaths {
    /// With every channel up.
    intact: Arc<RouteTable>,
    /// Paths are only ever added, so a call in progress keeps its own.
    routes: Arc<Routes>,
    /// By view, pair and paths, so that failures that come again and again add none.
    lists: FxHashMap<(usize, u32, PathList), Candidates>,
    /// By which channels are down.
    changes: FxHashMap<Vec<bool>, Vec<(DemandId, Candidates)>>,
    remembered: usize,
}

impl RecomputedPaths {
    pub fn new(intact: &Arc<RouteTable>) -> Self {
        let (lists, changes) = Default::default();
        Self { intact: intact.clone(), routes: intact.routes.clone(), lists, changes, remembered: 0 }
    }

    /// `is_down` has a place for each channel.
    pub fn table(&mut self, demands: &Demands, is_down: &[bool]) -> RouteTable {
        if !self.changes.contains_key(is_down) {
            let changes = self.find(demands, is_down);
            self.remembered += changes.len() + is_down.len();
            if self.remembered > MOST_REMEMBERED {
                (self.changes, self.remembered) = (FxHashMap::default(), changes.len());
            }
            self.changes.insert(is_down.to_vec(), changes);
        }
        let mut table = RouteTable { routes: self.routes.clone(), ..(*self.intact).clone() };
        self.changes[is_down].iter().for_each(|&(demand, paths)| table.candidates[demand] = paths);
        table
    }

    /// A demand whose candidates are all up has no better ones to find.
    fn find(&mut self, demands: &Demands, is_down: &[bool]) -> Vec<(DemandId, Candidates)> {
        let (intact, mut changes) = (&*self.intact, Vec::new());
        let mut affected = vec![BTreeMap::<usize, Vec<DemandId>>::new(); intact.views.len()];
        for (id, demand) in demands.ids().zip(&demands.list) {
            if intact.candidates[id].iter().any(|path| intact.is_cut(path, demand.class, is_down)) {
                affected[intact.view_of[demand.class]].entry(demands.ends(id).1).or_default().push(id);
            }
        }
        for (view, targets) in affected.iter().enumerate().filter(|(_, targets)| !targets.is_empty()) {
            let search = intact.views[view].search(&intact.overlay, intact.rule, is_down);
            for (&target, ids) in targets {
                let left = |&id: &DemandId| {
                    let is_up = |&path: &PathId| !intact.is_cut(path, demands.list[id].class, is_down);
                    intact.candidates[id]
                        .iter()
                        .filter(is_up)
                        .map(|path| intact.routes.channels(path).to_vec())
                        .collect()
                };
                let found = match intact.rule.count {
                    Some(count) => search.best(ids.iter().map(|&id| demands.ends(id).0), target, count),
                    None => ids.iter().map(left).collect(),
                };
                for (&id, paths) in ids.iter().zip(found) {
                    let (pair, both_ways) = (demands.list[id].pair, intact.keeps_ways_back(view));
                    let list = self.lists.entry((view, pair, paths)).or_insert_with_key(|(.., paths)| {
                        let (routes, ends) = (Arc::make_mut(&mut self.routes), demands.pairs[pair as usize]);
                        routes.add_list(&intact.overlay, intact.rule.order, ends, paths, both_ways)
                    });
                    changes.push((id, *list));
                }
            }
        }
        changes
    }
}
