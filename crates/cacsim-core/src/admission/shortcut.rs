//! The shortcut that most calls take, on their way in and out: each new F is cached, and within its allowance.
//!
//! It leaves the state exactly as `try_add` or `remove` would, so no result depends on what is cached. It calls nothing
//! and checks few bounds, so that the loop around it can keep its state in registers.

use std::hint::select_unpredictable;

use super::cache::{LossLevel, LossLevels};
use super::groups::{CallGroup, NO_GROUP, Stretch};
use super::mixes::{SHORTCUT_CHANNELS, SHORTCUT_COUNTS};
use super::rule_tables::{Probe, RuleTables};
use super::state::AdmissionState;
use crate::ids::GroupId;

/// All that such a call touches, close at hand. Where rates are `FIXED`, a key is the rate in use, and needs no cache.
/// Without `COUNTS`, it leaves the counts of calls to [`AdmissionState::recount`]. With `RULES`, it minds the
/// class rules, of which the limits need the counts.
pub struct Shortcut<'a, const FIXED: bool, const COUNTS: bool, const RULES: bool> {
    groups: &'a mut [CallGroup],
    rules: &'a RuleTables,
    channels: ShortcutChannels<'a, FIXED, COUNTS>,
}

struct ShortcutChannels<'a, const FIXED: bool, const COUNTS: bool> {
    keys: &'a mut [u64; SHORTCUT_CHANNELS],
    limits: &'a [u64; SHORTCUT_CHANNELS],
    counts: &'a mut [u32; SHORTCUT_COUNTS],
    levels: LossLevels<'a>,
}

impl AdmissionState {
    /// `FIXED` must be what [`has_fixed_rates`](Self::has_fixed_rates) says, and `RULES` likewise.
    #[inline(always)]
    pub fn shortcut<const FIXED: bool, const COUNTS: bool, const RULES: bool>(
        &mut self,
    ) -> Shortcut<'_, FIXED, COUNTS, RULES> {
        let mixes = &mut self.mixes;
        let (Some(keys), Some(limits), Some(counts)) =
            (mixes.keys.first_chunk_mut(), mixes.limits.first_chunk(), mixes.counts.first_chunk_mut())
        else {
            unreachable!("the mixes have spare room for the shortcut")
        };
        Shortcut {
            groups: &mut self.groups.all,
            rules: &self.rule_tables,
            channels: ShortcutChannels { keys, limits, counts, levels: mixes.cache.levels() },
        }
    }

    #[inline]
    pub fn has_fixed_rates(&self) -> bool {
        self.mixes.is_fixed
    }

    #[inline]
    pub fn has_class_rules(&self) -> bool {
        self.rule_tables.bound != 0
    }

    /// With one class of a fixed rate, the counts follow from the keys.
    pub fn recount(&mut self) {
        let (channels, mixes) = (self.setup.channels().len(), &mut self.mixes);
        for (calls, key) in mixes.counts.iter_mut().zip(&mixes.keys[..channels]) {
            *calls = (key / mixes.strides[0]) as u32;
        }
    }
}

impl<const FIXED: bool, const COUNTS: bool, const RULES: bool> Shortcut<'_, FIXED, COUNTS, RULES> {
    /// Adds a call to a group, or with a `STEP` of −1 ends one. If it says no, it has changed nothing.
    ///
    /// A departure is checked too: it can raise F, since a smooth call dilutes the ratio.
    #[inline(always)]
    pub fn change<const STEP: i32>(&mut self, id: GroupId) -> bool {
        let Some(group) = self.groups.get_mut(id.index()).filter(|group| group.has_shortcut) else { return false };
        let ([first, second], stride) = (group.stretches(), group.stride.wrapping_mul(STEP as u64));
        let Some(keys) = self.channels.new_keys::<STEP>(first, stride) else { return false };
        if RULES && STEP > 0 && !self.channels.keep_rules(group, self.rules) {
            return false;
        }
        if group.has_two_stretches {
            let Some(more) = self.channels.new_keys::<STEP>(second, stride) else { return false };
            self.channels.set::<STEP>(second, more);
        }
        self.channels.set::<STEP>(first, keys);
        group.calls = group.calls.wrapping_add_signed(STEP);
        group.admitted += u64::from(STEP > 0);
        true
    }

    /// Where rates are fixed and classes are not equalised, the shortcut's no is the check's. So after a no for a first
    /// choice, it can go on through the alternates, and give the group that takes the call, or `NO_GROUP`. `blame` is
    /// told of each channel that refuses.
    #[inline(always)]
    pub fn overflow(&mut self, mut id: GroupId, mut blame: impl FnMut(usize)) -> Option<GroupId> {
        (FIXED && self.groups.get(id.index())?.has_short_alternates).then_some(())?;
        loop {
            let group = &mut self.groups[id];
            let (ShortcutChannels { keys, limits, counts, .. }, rules) = (&self.channels, self.rules);
            let is_full = |hop: usize, place: usize| {
                keys[hop].wrapping_add(group.stride) >= if RULES { rules.ceilings[place] } else { limits[hop] }
            };
            let is_at_limit = |_, place: usize| u64::from(counts[place % SHORTCUT_COUNTS]) >= rules.most_calls[place];
            blame(match if RULES && rules.has_limits { first_hop(group, is_at_limit) } else { usize::MAX } {
                usize::MAX => first_hop(group, is_full),
                at_limit => at_limit,
            });
            (group.refused, id) = (group.refused + 1, group.next);
            if id == NO_GROUP || self.change::<1>(id) {
                return Some(id);
            }
        }
    }
}

/// The first channel for which `holds`, given the channel and the place of its count; `usize::MAX` if there is none.
#[inline(always)]
fn first_hop(group: &CallGroup, holds: impl Fn(usize, usize) -> bool) -> usize {
    let first_of = |stretch: Stretch| {
        let hops = stretch.channels.iter().zip(stretch.counts).rev().map(|(&hop, &place)| (hop.into(), place.into()));
        hops.fold(usize::MAX, |later, (hop, place)| select_unpredictable(holds(hop, place), hop, later))
    };
    match first_of(group.stretches()[0]) {
        usize::MAX => first_of(group.stretches()[1]),
        hop => hop,
    }
}

impl<const FIXED: bool, const COUNTS: bool> ShortcutChannels<'_, FIXED, COUNTS> {
    /// Whether one more call of the group surely keeps the class rules.
    #[inline(always)]
    fn keep_rules(&self, group: &CallGroup, rules: &RuleTables) -> bool {
        let [first, second] = group.stretches();
        if (FIXED || rules.has_limits)
            && (!self.is_open(first, group.stride, rules)
                || group.has_two_stretches && !self.is_open(second, group.stride, rules))
        {
            return false;
        }
        for probe in if FIXED { &[][..] } else { &rules.probes[group.class] } {
            let more = if group.has_two_stretches { self.sum(second, first.channels[0], 0, probe) } else { 0.0 };
            if self.sum(first, first.channels[0], 1, probe) + more > probe.budget {
                return false;
            }
        }
        true
    }

    /// Whether each hop is below the class's limit, and where rates are fixed would stay below its ceiling.
    #[inline(always)]
    fn is_open(&self, stretch: Stretch, stride: u64, rules: &RuleTables) -> bool {
        let (Some(ceilings), Some(most_calls)) =
            (rules.ceilings.first_chunk::<SHORTCUT_COUNTS>(), rules.most_calls.first_chunk::<SHORTCUT_COUNTS>())
        else {
            return false;
        };
        let [a, b, c] = stretch.counts.map(|place| usize::from(place) % SHORTCUT_COUNTS);
        let fits = |hop: usize, place: usize| {
            self.keys[usize::from(stretch.channels[hop])].wrapping_add(stride) < ceilings[place]
        };
        let is_below = |place: usize| u64::from(self.counts[place]) < most_calls[place];
        (!FIXED || fits(0, a) & fits(1, b) & fits(2, c))
            && (!rules.has_limits || is_below(a) & is_below(b) & is_below(c))
    }

    /// Of the probe's losses, each rounded up; above 1 if any is unknown, or past its allowance. After the first `sure`
    /// hops, the path's first channel only fills the stretch up.
    #[inline(always)]
    fn sum(&self, stretch: Stretch, filler: u8, sure: usize, probe: &Probe) -> f64 {
        let loss = |(hop, &channel): (usize, &u8)| {
            let level = self.levels.at_least(self.keys[usize::from(channel)].wrapping_add(probe.offset));
            let limit = if probe.is_call { self.limits[usize::from(channel)] } else { LossLevel::END };
            let level = select_unpredictable(level < limit, level, LossLevel::END);
            LossLevel(select_unpredictable(hop >= sure && channel == filler, 0, level)).value()
        };
        stretch.channels.iter().enumerate().map(loss).sum()
    }

    /// `None` unless each is within its limit.
    #[inline(always)]
    fn new_keys<const STEP: i32>(&self, stretch: Stretch, stride: u64) -> Option<[u64; 3]> {
        let new_key = |hop: usize| {
            let channel = usize::from(stretch.channels[hop]);
            let key = self.keys[channel].wrapping_add(stride);
            let level = if FIXED { key } else { self.levels.at_least(key) };
            (FIXED && STEP < 0 || level < self.limits[channel]).then_some(key)
        };
        Some([new_key(0)?, new_key(1)?, new_key(2)?])
    }

    #[inline(always)]
    fn set<const STEP: i32>(&mut self, stretch: Stretch, keys: [u64; 3]) {
        for (hop, key) in keys.into_iter().enumerate() {
            self.keys[usize::from(stretch.channels[hop])] = key;
            if COUNTS {
                let calls = &mut self.counts[usize::from(stretch.counts[hop]) % SHORTCUT_COUNTS];
                *calls = calls.wrapping_add_signed(STEP);
            }
        }
    }
}
