//! The calls in progress, as admission control knows them.

use std::sync::Arc;

use super::allowances::{Allowances, CarriedCalls};
use super::groups::{CallGroups, NO_GROUP};
use super::mixes::Mixes;
use super::route_table::RouteTable;
use super::rule_tables::RuleTables;
use super::setup::Setup;
use super::simulated_traffic::{CountedCells, SimulatedTraffic};
use crate::ids::{ChannelId, ClassId, GroupId, PathId};
use crate::network::Routes;
use crate::numeric::Seed;
use crate::stats::Tally;

pub struct AdmissionState {
    pub setup: Arc<Setup>,
    pub mixes: Mixes,
    /// The setup's, one step nearer.
    pub routes: Arc<Routes>,
    pub groups: CallGroups,
    pub(super) allowances: Allowances,
    pub(super) rule_tables: RuleTables,
    /// For each class, whether its calls change nothing but the mixes on one path, and are judged by those alone.
    pub is_simple: Vec<bool>,
    /// Where VPs are resized: the steps that each direction of each link has lent them.
    pub(super) lent: Vec<[i64; 2]>,
    /// Over all channels.
    pub failures: i32,
    /// By the class of the call that caused them.
    pub resizes: Vec<u64>,
    /// For each channel, the tries that it turned away by being down.
    pub refused_while_down: Vec<u64>,
    /// For each channel, what the routing policy charged the last call that could cross it. Empty if it has no prices.
    pub prices: Vec<f64>,
    /// For each candidate of the last call that was feasible, what it would cost in future worth. Empty if the routing
    /// policy does not know.
    pub path_costs: Vec<Option<f64>>,
    /// While an observer is shown a decision: the group of each call that it pre-empts.
    pub preempted: Vec<GroupId>,
}

impl AdmissionState {
    /// An empty network. The seed drives the sources of measuring links.
    pub fn new(setup: &Arc<Setup>, seed: Seed) -> Self {
        Self::counting(setup, seed, false)
    }

    /// The same, and if it `counts_loss`, the sources of every link run through its buffer.
    pub fn counting(setup: &Arc<Setup>, seed: Seed, counts_loss: bool) -> Self {
        let mut mixes = Mixes::new(setup, seed, counts_loss);
        let is_static = !mixes.has_bursts() && setup.resizing.is_none();
        Self {
            setup: setup.clone(),
            routes: setup.table.routes.clone(),
            groups: CallGroups::new(),
            allowances: Allowances::new(setup, &mut mixes),
            rule_tables: RuleTables::new(setup, &mixes),
            is_simple: setup.classes.iter().map(|class| is_static && !class.bidirectional).collect(),
            mixes,
            failures: 0,
            lent: vec![[0; 2]; setup.resizing.as_ref().map_or(0, |_| setup.table.overlay.spare.len())],
            resizes: vec![0; setup.classes.len()],
            refused_while_down: vec![0; setup.channels().len()],
            prices: Vec::new(),
            path_costs: Vec::new(),
            preempted: Vec::new(),
        }
    }

    /// Charges a failed try to a channel.
    #[inline(always)]
    pub fn count_refusal(&mut self, channel: ChannelId, tries: &mut [Tally]) {
        tries[channel].lost += 1;
        if self.failures > 0 && self.mixes.is_down(channel) {
            self.refused_while_down[channel] += 1;
        }
    }

    /// The path and class of a group's calls; `None` for [`NO_GROUP`].
    #[inline]
    pub fn path_and_class(&self, id: GroupId) -> Option<(PathId, ClassId)> {
        (id != NO_GROUP).then(|| (self.groups[id].path, self.groups[id].class))
    }

    /// The group of a class on a path, which is made if there is none.
    #[inline]
    pub fn group(&mut self, path: PathId, class: ClassId) -> GroupId {
        let known = self.groups.find(path, class);
        known.unwrap_or_else(|| self.groups.insert(path, class, &self.mixes, self.is_simple[class]))
    }

    /// Keeps a group guarded while it has no calls, as befits a first choice that the shortcut can take.
    pub fn keep_guarded(&mut self, id: GroupId) {
        let group = &mut self.groups[id];
        group.stays_guarded |= group.is_short;
        group.set_guarded(group.is_guarded || !self.allowances.is_end_to_end);
    }

    /// Enters a call, whether or not it passed the check.
    #[inline]
    pub fn add(&mut self, path: PathId, class: ClassId) -> GroupId {
        let id = self.group(path, class);
        self.add_to(id);
        if self.setup.classes[class].bidirectional {
            let back = self.group(self.routes.reverse(path), class);
            self.add_to(back);
        }
        id
    }

    /// The same for a group, and in its one direction only.
    #[inline(never)]
    pub fn add_to(&mut self, id: GroupId) -> GroupId {
        self.change::<1>(id);
        let (allowances, mut carried) = self.parts();
        if !carried.groups[id].is_guarded {
            allowances.guard(id, &mut carried);
        }
        allowances.tidy(&mut carried);
        id
    }

    /// Ends a call of a group.
    #[inline]
    pub fn remove(&mut self, id: GroupId) {
        let Some((path, class)) = self.path_and_class(id) else { return };
        self.remove_one_way(id);
        if !self.is_simple[class] {
            self.remove_further(path, class);
        }
    }

    #[inline(always)]
    fn remove_one_way(&mut self, id: GroupId) {
        self.change::<-1>(id);
        let (allowances, mut carried) = self.parts();
        if !carried.groups[id].stays_guarded && carried.groups[id].calls == 0 && carried.groups[id].is_guarded {
            allowances.unguard(id, &mut carried);
        }
    }

    #[inline(never)]
    fn remove_further(&mut self, path: PathId, class: ClassId) {
        if self.setup.classes[class].bidirectional {
            let back = self.group(self.routes.reverse(path), class);
            self.remove_one_way(back);
        }
        if self.setup.resizing.is_some() {
            self.shrink_after(path, class);
        }
    }

    /// Adds so many calls at once, or takes them away, with no check. It is not for VPs that are resized, nor for links
    /// that measure.
    pub fn shift_calls(&mut self, path: PathId, class: ClassId, calls: i32) {
        for way in self.setup.directions(path, class) {
            let id = self.group(way, class);
            self.groups[id].calls = self.groups[id].calls.wrapping_add_signed(calls);
            let count = |is_within, &channel| self.mixes.count(channel, class, calls) && is_within;
            if !self.routes.channels(way).iter().fold(true, count) {
                self.cover_path(id);
            }
            let (allowances, mut carried) = self.parts();
            match &carried.groups[id] {
                group if group.calls > 0 && !group.is_guarded => allowances.guard(id, &mut carried),
                group if group.calls == 0 && group.is_guarded && !group.stays_guarded => {
                    allowances.unguard(id, &mut carried);
                }
                _ => {}
            }
            allowances.tidy(&mut carried);
        }
    }

    /// Adds a call to a group and its channels, or takes one away. True if each is then within its limit.
    #[inline(always)]
    pub(super) fn count<const STEP: i32>(&mut self, id: GroupId) -> bool {
        let group = &mut self.groups[id];
        group.calls = group.calls.wrapping_add_signed(STEP);
        let (channels, class) = (self.routes.channels(group.path), group.class);
        if let Some(traffic) = &mut self.mixes.traffic {
            traffic.change(channels, class, STEP);
        }
        let mut is_within = true;
        for &channel in channels {
            is_within &= self.mixes.count(channel, class, STEP);
        }
        is_within
    }

    /// The same, and the allowances then cover the new losses.
    #[inline(always)]
    pub(super) fn change<const STEP: i32>(&mut self, id: GroupId) {
        if !self.count::<STEP>(id) {
            self.cover_path(id);
        }
    }

    #[inline(never)]
    pub(super) fn cover_path(&mut self, id: GroupId) {
        let path = self.groups[id].path;
        (0..self.routes.hops(path)).for_each(|hop| self.cover(self.routes.channels(path)[hop]));
    }

    /// After a channel's F has changed.
    #[inline]
    pub(super) fn cover(&mut self, channel: ChannelId) {
        let (allowances, mut carried) = self.parts();
        if allowances.is_end_to_end {
            _ = allowances.cover::<false>(channel, &mut carried);
        } else if !carried.mixes.is_fixed && !carried.mixes.is_measured() {
            // The shortcut finds it cached next time.
            carried.mixes.bound(channel);
        }
    }

    #[inline(always)]
    pub(super) fn parts(&mut self) -> (&mut Allowances, CarriedCalls<'_>) {
        (&mut self.allowances, CarriedCalls { mixes: &mut self.mixes, groups: &mut self.groups, routes: &self.routes })
    }

    /// No id of a group without calls may be used after this.
    pub fn forget_idle_groups(&mut self) {
        let (allowances, mut carried) = self.parts();
        allowances.list_afresh(&mut carried);
        self.groups.forget_idle();
    }

    /// Closes a channel, whose calls must have been removed. With a `step` of −1, undoes that once.
    pub fn count_failure(&mut self, channel: ChannelId, step: i32) {
        self.mixes.count_failure(channel, step);
        self.failures += step;
        self.allowances.tell_limit(channel, &mut self.mixes);
    }

    /// Changes the candidates. The new table must hold every path of the old under the same id.
    pub fn set_table(&mut self, table: RouteTable) {
        self.routes = table.routes.clone();
        let mut setup = (*self.setup).clone();
        setup.table = table.into();
        self.setup = setup.into();
        self.mixes.setup = self.setup.clone();
    }

    /// Lets time pass for the sources that are simulated.
    pub fn pass(&mut self, seconds: f64) {
        let Some(traffic) = &mut self.mixes.traffic else { return };
        traffic.now += seconds;
        for place in 0..traffic.drifting.len() {
            let Some(traffic) = &self.mixes.traffic else { return };
            let channel = traffic.drifting[place];
            // A memory that fades depends on the steps in which it does, so those must not depend on who looks.
            traffic.at(channel);
            self.cover(channel);
        }
    }

    /// Since this was last asked.
    pub fn take_counted_cells(&mut self) -> CountedCells {
        self.mixes.traffic.as_mut().map(SimulatedTraffic::take_counts).unwrap_or_default()
    }
}
