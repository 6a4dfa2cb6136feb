//! Tells the check which calls in progress a new one could harm.
//!
//! Each channel has an allowance, never below its F. Along the path of every group with calls, the allowances sum to
//! less than the group's guarantee, or else all of the path's channels are marked. So a new call that keeps each F′
//! within the allowance of an unmarked channel breaks no guarantee. Any other channel is searched: its allowance is
//! raised at the cost of its neighbours', and only a group that has no slack left is summed exactly.
//!
//! No allowance is above the ceiling, which is usually the tightest guarantee. A group whose guarantee covers the
//! ceiling on every hop is therefore safe, and is listed nowhere.

use super::groups::CallGroups;
use super::mixes::Mixes;
use super::setup::{Rule, Setup};
use crate::ids::{ChannelId, GroupId};
use crate::network::Routes;

/// Allowances leave this much of a guarantee unused, so that the order of a sum cannot matter.
const BUDGET: f64 = 1.0 - 1e-9;

/// So many of a path's other channels are summed without a loop.
const OTHERS: usize = 4;

/// A sum of bounds that is so far above a budget is above it without their rounding too.
const CLEARLY: f64 = 1.002;

/// A group in the list of one of its channels.
#[derive(Clone, Copy)]
struct Crossing {
    /// The path's other channels, filled up with a spare one, whose allowance is 0.
    others: [ChannelId; OTHERS],
    /// Negative for a path with more channels than that, which always gets a closer look.
    budget: f64,
    group: GroupId,
    hops: u32,
}

/// The calls in progress, by channel and by group. The allowances rest on them.
pub(super) struct CarriedCalls<'a> {
    pub mixes: &'a mut Mixes,
    pub groups: &'a mut CallGroups,
    pub routes: &'a Routes,
}

impl<'a> CarriedCalls<'a> {
    #[inline]
    pub fn channels(&self, id: GroupId) -> &'a [ChannelId] {
        self.routes.channels(self.groups[id].path)
    }

    /// Whether a group has calls, and the sum of F along its path is above their guarantee.
    pub fn is_broken(&self, id: GroupId) -> bool {
        let (setup, group) = (&self.mixes.setup, &self.groups[id]);
        let losses = self.channels(id).iter().map(|&hop| self.mixes.loss(hop, setup.scope_of(group.class)));
        group.calls > 0 && losses.fold(0.0, |sum, loss| sum + loss) > setup.limit(group.class)
    }
}

pub(super) struct Allowances {
    /// False where each channel is judged alone, and its allowance never moves.
    pub is_end_to_end: bool,
    /// For each channel, and then for the spare one.
    amounts: Vec<f64>,
    is_marked: Vec<bool>,
    lists: Vec<Vec<Crossing>>,
    /// For each class: its guarantee, weighted as its loss is in a channel's bound.
    budgets: Vec<f64>,
    ceiling: f64,
    lowest_ceiling: f64,
    /// The groups in the lists, and how many there may be before those without calls are dropped.
    listed: usize,
    most_listed: usize,
    /// Since the lists were made.
    searches: usize,
    /// Infinite where a bound is not one class's own loss.
    clearly: f64,
}

impl Allowances {
    pub fn new(setup: &Setup, mixes: &mut Mixes) -> Self {
        let budget = |class| setup.limit(class) * setup.weight(class) * BUDGET;
        let (budgets, channels) = (Vec::from_iter(setup.class_ids().map(budget)), setup.channels().len());
        let is_end_to_end = setup.rule == Rule::EndToEnd && !setup.is_all_or_nothing();
        let ceiling = match setup.rule {
            Rule::PerLink { target } => target,
            Rule::EndToEnd if !is_end_to_end => 0.0,
            // Resizing asks for all the groups on a channel.
            Rule::EndToEnd if setup.resizing.is_some() => 1.0,
            Rule::EndToEnd => budgets.iter().copied().fold(1.0, f64::min),
        };
        let allowances = Self {
            is_end_to_end,
            amounts: setup.channels().map(|_| ceiling).chain([0.0]).collect(),
            is_marked: vec![false; channels],
            lists: vec![Vec::new(); channels],
            budgets,
            ceiling,
            lowest_ceiling: ceiling,
            listed: 0,
            most_listed: channels,
            searches: 0,
            clearly: if setup.scopes.len() > 1 { f64::INFINITY } else { CLEARLY },
        };
        setup.channels().for_each(|channel| allowances.tell_limit(channel, mixes));
        allowances
    }

    #[inline]
    pub fn amount(&self, channel: ChannelId) -> f64 {
        self.amounts[channel]
    }

    #[inline]
    pub fn tell_limit(&self, channel: ChannelId, mixes: &mut Mixes) {
        mixes.set_limit(channel, (!self.is_marked[channel]).then_some(self.amounts[channel]));
    }

    /// The groups that cross a channel, but for those that are safe under the ceiling.
    pub fn crossing(&self, channel: ChannelId) -> impl Iterator<Item = GroupId> {
        self.lists[channel].iter().map(|crossing| crossing.group)
    }

    /// Whether those are all that this bound on any channel could break.
    pub fn lists_all_for(&self, bound: f64) -> bool {
        bound <= self.ceiling
    }

    /// Makes the channel's allowance cover its F. With `FINDS_BREACH`, it stops at a group whose guarantee is broken.
    #[inline(always)]
    pub fn cover<const FINDS_BREACH: bool>(
        &mut self,
        channel: ChannelId,
        carried: &mut CarriedCalls,
    ) -> Result<(), GroupId> {
        if carried.mixes.is_within(channel, carried.mixes.keys[channel]) {
            return Ok(());
        }
        self.search::<FINDS_BREACH>(channel, carried)
    }

    /// Gives a channel all that its groups can spare.
    #[inline(never)]
    fn search<const FINDS_BREACH: bool>(
        &mut self,
        channel: ChannelId,
        carried: &mut CarriedCalls,
    ) -> Result<(), GroupId> {
        let (needed, mut amount, mut is_marked, mut place) = (carried.mixes.bound(channel), self.ceiling, false, 0);
        if needed <= self.amounts[channel] && !self.is_marked[channel] {
            return Ok(());
        }
        self.searches += 1;
        while let Some(Crossing { others, group, hops, .. }) = self.next_tight(channel, needed, &mut place, &mut amount)
        {
            let budget = self.budgets[carried.groups[group].class];
            let found = if hops as usize > OTHERS + 1 {
                self.take_from_long(carried.channels(group), channel, needed, budget, carried.mixes)
            } else if hops <= 3 {
                self.take_from(&others[..2], hops, needed, budget, carried.mixes)
            } else {
                self.take_from(&others, hops, needed, budget, carried.mixes)
            };
            match found {
                Ok(spare) => amount = lower(amount, spare),
                Err(_) if carried.groups[group].calls == 0 => {
                    self.unguard(group, carried);
                    continue;
                }
                Err(total) if FINDS_BREACH && (total > self.clearly * budget || carried.is_broken(group)) => {
                    // It is likely to refuse the next call too.
                    self.lists[channel].swap(0, place);
                    return Err(group);
                }
                Err(_) => {
                    self.mark(group, carried);
                    (amount, is_marked) = (needed, true);
                }
            }
            place += 1;
        }
        if needed > self.ceiling {
            self.ceiling = self.ceiling_for(needed);
            self.list_afresh(carried);
            return self.search::<FINDS_BREACH>(channel, carried);
        }
        (self.amounts[channel], self.is_marked[channel]) = (amount, is_marked);
        self.tell_limit(channel, carried.mixes);
        Ok(())
    }

    /// From `place` on, the first group that cannot spare what is `needed`. `amount` falls to what those before it can.
    #[inline(always)]
    fn next_tight(&self, channel: ChannelId, needed: f64, place: &mut usize, amount: &mut f64) -> Option<Crossing> {
        let list = &self.lists[channel];
        while let Some(crossing) = list.get(*place) {
            let spare = crossing.budget - self.sum(&crossing.others);
            if spare < needed {
                return Some(*crossing);
            }
            (*amount, *place) = (lower(*amount, spare), *place + 1);
        }
        None
    }

    #[inline(always)]
    fn sum(&self, channels: &[ChannelId]) -> f64 {
        channels.iter().map(|&channel| self.amounts[channel]).sum()
    }

    /// Cuts the allowances of a path's other channels, so that one more has at least what it `needed`, and gives what
    /// is then left for that one. If the losses leave no slack, it gives their sum as the error.
    #[inline(always)]
    fn take_from(
        &mut self,
        others: &[ChannelId],
        hops: u32,
        needed: f64,
        budget: f64,
        mixes: &mut Mixes,
    ) -> Result<f64, f64> {
        let total = needed + others.iter().map(|&other| mixes.bound(other)).sum::<f64>();
        if total > budget {
            return Err(total);
        }
        let share = (budget - total) / f64::from(hops);
        for &other in others {
            self.amounts[other] = lower(self.amounts[other], mixes.bound(other) + share);
            mixes.lower_limit(other, self.amounts[other]);
        }
        Ok(higher(budget - self.sum(others), needed))
    }

    /// The same for a path of any length, if the channel needs more than the others leave it. On a long path, few
    /// channels are near their limit. Those get most of the slack, since F moves by factors.
    #[inline(never)]
    fn take_from_long(
        &mut self,
        path: &[ChannelId],
        channel: ChannelId,
        needed: f64,
        budget: f64,
        mixes: &mut Mixes,
    ) -> Result<f64, f64> {
        let spare = |amounts: &[f64]| budget - sum_but(path, channel, |other| amounts[other]);
        if let spare = spare(&self.amounts)
            && spare >= needed
        {
            return Ok(spare);
        }
        let total = needed + sum_but(path, channel, |other| mixes.bound(other));
        if total > budget {
            return Err(total);
        }
        let half = (budget - total) / 2.0;
        let (share, factor) = (half / path.len() as f64, 1.0 + half / higher(total, f64::MIN_POSITIVE));
        for &other in path.iter().filter(|&&other| other != channel) {
            self.amounts[other] = lower(self.amounts[other], mixes.bound(other) * factor + share);
            mixes.lower_limit(other, self.amounts[other]);
        }
        Ok(higher(spare(&self.amounts), needed))
    }

    #[cold]
    fn mark(&mut self, id: GroupId, carried: &mut CarriedCalls) {
        for &channel in carried.channels(id) {
            self.is_marked[channel] = true;
            self.tell_limit(channel, carried.mixes);
        }
    }

    pub fn needs_listing(&self, id: GroupId, carried: &CarriedCalls) -> bool {
        self.is_end_to_end && self.budgets[carried.groups[id].class] < self.ceiling * carried.channels(id).len() as f64
    }

    /// Has the allowances keep the guarantee of a group that they did not.
    pub fn guard(&mut self, id: GroupId, carried: &mut CarriedCalls) {
        let (channels, needs_listing) = (carried.channels(id), self.needs_listing(id, carried));
        carried.groups[id].stays_guarded |= !needs_listing;
        carried.groups[id].set_guarded(true);
        if !needs_listing {
            return;
        }
        let budget = self.budgets[carried.groups[id].class];
        let (hops, spare) = (channels.len() as u32, carried.mixes.spare_channel());
        for (hop, &channel) in channels.iter().enumerate() {
            let others =
                std::array::from_fn(|place| *channels.get(place + usize::from(place >= hop)).unwrap_or(&spare));
            let budget = if channels.len() > OTHERS + 1 { -1.0 } else { budget };
            self.lists[channel].push(Crossing { others, budget, group: id, hops });
        }
        self.listed += 1;
        if self.sum(channels) > budget && self.take_from(channels, hops, 0.0, budget, carried.mixes).is_err() {
            self.mark(id, carried);
        }
    }

    /// For a guarded group without calls. One that is listed nowhere costs nothing, and stays guarded.
    pub fn unguard(&mut self, id: GroupId, carried: &mut CarriedCalls) {
        if self.needs_listing(id, carried) {
            for &channel in carried.channels(id) {
                let list = &mut self.lists[channel];
                list.iter().rposition(|crossing| crossing.group == id).map(|place| list.swap_remove(place));
            }
            carried.groups[id].set_guarded(false);
            self.listed -= 1;
        }
    }

    /// Now and then drops the groups without calls from the lists, and lets the ceiling fall again.
    #[inline]
    pub fn tidy(&mut self, carried: &mut CarriedCalls) {
        let is_ceiling_old = self.ceiling > self.lowest_ceiling && self.searches > 8 * carried.groups.ids().len();
        if self.listed > self.most_listed || is_ceiling_old {
            let highest =
                carried.mixes.setup.channels().map(|channel| carried.mixes.bound(channel)).fold(0.0, f64::max);
            self.ceiling = self.ceiling_for(highest);
            for channel in carried.mixes.setup.channels() {
                self.amounts[channel] = lower(self.amounts[channel], self.ceiling);
                self.tell_limit(channel, carried.mixes);
            }
            self.list_afresh(carried);
        }
    }

    fn ceiling_for(&self, bound: f64) -> f64 {
        let least = bound.max(self.lowest_ceiling);
        self.budgets.iter().copied().filter(|&budget| budget >= least).fold(least.max(1.0), f64::min)
    }

    #[cold]
    pub fn list_afresh(&mut self, carried: &mut CarriedCalls) {
        self.lists.iter_mut().for_each(Vec::clear);
        (self.listed, self.searches) = (0, 0);
        for id in carried.groups.ids() {
            carried.groups[id].set_guarded(false);
            if carried.groups[id].calls > 0 {
                self.guard(id, carried);
            }
        }
        self.most_listed = 2 * self.listed + self.lists.len() + 16;
    }
}

/// Over all but one of a path's channels.
#[inline(always)]
fn sum_but(path: &[ChannelId], channel: ChannelId, value: impl Fn(ChannelId) -> f64) -> f64 {
    path.iter().filter(|&&other| other != channel).map(|&other| value(other)).sum()
}

/// `f64::min` and `max` spend several instructions on NaN, which cannot occur here.
#[inline(always)]
fn lower(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
fn higher(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
