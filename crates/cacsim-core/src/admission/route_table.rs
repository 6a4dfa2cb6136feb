//! The channels that a policy may use, and the paths over them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::network::{Candidates, Carrier, Channel, Overlay, PathRule, Routes, Topology};
use crate::traffic::{Class, Demands};

/// The candidate paths of every demand.
pub struct RouteTable {
    pub overlay: Overlay,
    pub routes: Arc<Routes>,
    pub candidates: Vec<Candidates>,
}

impl RouteTable {
    pub fn new(
        topology: &Topology,
        overlay: Overlay,
        classes: &[Class],
        demands: &Demands,
        rule: PathRule,
    ) -> Result<Self, String> {
        let is_barred = |class: &Class, vp: usize| !topology.is_open(Carrier::VirtualPath(vp), &class.name);
        // Classes that see the same network share their paths.
        let mut views = FxHashMap::<_, Vec<Candidates>>::default();
        let view = |class: &Class| {
            (class.bidirectional, (0..topology.virtual_paths.len()).map(|vp| is_barred(class, vp)).collect::<Vec<_>>())
        };
        let mut routes = Routes::default();
        for class in classes {
            if let std::collections::hash_map::Entry::Vacant(entry) = views.entry(view(class)) {
                let usable = |channel: &Channel| topology.is_open(channel.carrier, &class.name);
                entry.insert(routes.find(&overlay, &demands.pairs, rule, class.bidirectional, usable)?);
            }
        }
        routes.share_beginnings();
        let of_class: Vec<_> = classes.iter().map(|class| &views[&view(class)]).collect();
        let candidates = demands.list.iter().map(|d| of_class[d.class][d.pair as usize]).collect();
        Ok(Self { overlay, routes: routes.into(), candidates })
    }

    pub fn most_hops(&self) -> usize {
        let longest = self.candidates.iter().filter_map(|paths| paths.iter().next_back());
        longest.map(|path| self.routes.hops(path)).max().unwrap_or(1)
    }
}
