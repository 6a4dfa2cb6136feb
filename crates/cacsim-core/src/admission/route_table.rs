//! The channels that a policy may use, and the paths over them.

use std::sync::Arc;

use indexmap::IndexMap;

use crate::ids::{ChannelId, ClassId, DemandId, PathId};
use crate::network::{Candidates, Carrier, Channel, Overlay, PathLimits, PathRule, PathSearch, Routes, Topology};
use crate::traffic::{Class, Demands};

/// The network as some classes see it. They share their paths.
pub(super) struct ClassView {
    /// For each channel. A bidirectional class needs its reverse too.
    is_usable: Vec<bool>,
    limits: PathLimits,
    both_ways: bool,
}

/// The candidate paths of every demand.
#[derive(Clone)]
pub struct RouteTable {
    pub overlay: Arc<Overlay>,
    pub routes: Arc<Routes>,
    pub candidates: Vec<Candidates>,
    pub rule: PathRule,
    /// Whether the paths of one-way classes have their ways back too.
    pub(super) all_ways_back: bool,
    pub(super) views: Arc<[ClassView]>,
    /// For each class.
    pub(super) view_of: Vec<usize>,
}

impl RouteTable {
    /// `all_ways_back` lets a bidirectional class be tried on another's paths.
    pub fn new(
        topology: &Topology,
        overlay: Overlay,
        classes: &[Class],
        demands: &Demands,
        rule: PathRule,
        all_ways_back: bool,
    ) -> Result<Self, String> {
        let mut views = IndexMap::new();
        let view_of = |class: &Class| {
            let is_open = |channel: &Channel| topology.is_open(channel.carrier, &class.name);
            let has_way_back = |channel: &Channel| channel.reverse.is_some_and(|back| is_open(&overlay.channels[back]));
            let is_usable = |channel| is_open(channel) && (!class.bidirectional || has_way_back(channel));
            let vps =
                (0..topology.virtual_paths.len()).map(|vp| topology.is_open(Carrier::VirtualPath(vp), &class.name));
            let entry = views.entry((class.bidirectional, Vec::from_iter(vps), class.max_delay.map(f64::to_bits)));
            let index = entry.index();
            entry.or_insert_with(|| ClassView {
                is_usable: overlay.channels.iter().map(is_usable).collect(),
                limits: PathLimits::new(&overlay, rule.max_hops, class.max_delay, class.bidirectional),
                both_ways: class.bidirectional,
            });
            index
        };
        let view_of: Vec<usize> = classes.iter().map(view_of).collect();
        let (views, mut routes) = (views.into_values().collect::<Arc<[ClassView]>>(), Routes::default());
        let find = |view: &ClassView| {
            routes.find(
                &overlay,
                &demands.pairs,
                &view.search(&overlay, rule, &[]),
                rule.count,
                view.both_ways || all_ways_back,
            )
        };
        let found = views.iter().map(find).collect::<Result<Vec<_>, _>>()?;
        routes.share_beginnings();
        let candidates = demands.list.iter().map(|d| found[view_of[d.class]][d.pair as usize]).collect();
        Ok(Self { overlay: overlay.into(), routes: routes.into(), candidates, rule, all_ways_back, views, view_of })
    }

    pub fn most_hops(&self) -> usize {
        self.candidates.iter().flat_map(|paths| paths.iter()).map(|path| self.routes.hops(path)).max().unwrap_or(1)
    }

    /// Whether calls of a class are allowed on a path: by the classes of its VPs, their delay and their way back.
    pub fn may_use(&self, channels: &[ChannelId], class: ClassId) -> bool {
        let view = &self.views[self.view_of[class]];
        self.views.len() == 1 || channels.iter().all(|&channel| view.is_usable[channel]) && view.limits.allow(channels)
    }

    pub(super) fn keeps_ways_back(&self, view: usize) -> bool {
        self.views[view].both_ways || self.all_ways_back
    }

    /// For each channel, whether it fails with a link.
    pub fn down_with(&self, link: usize) -> Vec<bool> {
        self.overlay.channels.iter().map(|channel| channel.rests_on(link)).collect()
    }

    /// Whether a call of the class would cross a channel that is down.
    pub fn is_cut(&self, path: PathId, class: ClassId, is_down: &[bool]) -> bool {
        let view = &self.views[self.view_of[class]];
        self.routes.channels(path).iter().any(|&channel| view.is_cut(&self.overlay, channel, is_down))
    }

    /// Whether any path that the demand's calls may use is up, be it a candidate or not.
    pub fn is_connected(&self, demands: &Demands, demand: DemandId, is_down: &[bool]) -> bool {
        let (view, (from, to)) = (&self.views[self.view_of[demands.list[demand].class]], demands.ends(demand));
        !view.search(&self.overlay, self.rule, is_down).best([from].into_iter(), to, 1)[0].is_empty()
    }
}

impl ClassView {
    /// `is_down` has a place for each channel, or none.
    pub(super) fn search(&self, overlay: &Overlay, rule: PathRule, is_down: &[bool]) -> PathSearch<'_> {
        PathSearch::new(overlay, rule.order, &self.limits, |channel| {
            self.is_usable[channel] && (is_down.is_empty() || !self.is_cut(overlay, channel, is_down))
        })
    }

    fn is_cut(&self, overlay: &Overlay, channel: ChannelId, is_down: &[bool]) -> bool {
        is_down[channel] || self.both_ways && overlay.channels[channel].reverse.is_some_and(|back| is_down[back])
    }
}
