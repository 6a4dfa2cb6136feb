//! The shortcut that most calls take, on their way in and out: each new F is cached, and within its allowance.
//!
//! It leaves the state exactly as `try_add` or `remove` would, so no result depends on what is cached. It calls nothing
//! and checks few bounds, so that the loop around it can keep its state in registers.

use std::hint::select_unpredictable;

use super::cache::LossLevels;
use super::groups::{CallGroup, NO_GROUP, Stretch};
use super::mixes::{SHORTCUT_CHANNELS, SHORTCUT_COUNTS};
use super::state::AdmissionState;
use crate::ids::GroupId;

/// All that such a call touches, close at hand. Where rates are `FIXED`, a key is the rate in use, and needs no cache.
/// Without `COUNTS`, it leaves the counts of calls to [`AdmissionState::recount`].
pub struct Shortcut<'a, const FIXED: bool, const COUNTS: bool> {
    groups: &'a mut [CallGroup],
    channels: ShortcutChannels<'a, FIXED, COUNTS>,
}

struct ShortcutChannels<'a, const FIXED: bool, const COUNTS: bool> {
    keys: &'a mut [u64; SHORTCUT_CHANNELS],
    limits: &'a [u64; SHORTCUT_CHANNELS],
    counts: &'a mut [u32; SHORTCUT_COUNTS],
    levels: LossLevels<'a>,
}

impl AdmissionState {
    /// `FIXED` must be what [`has_fixed_rates`](Self::has_fixed_rates) says.
    #[inline(always)]
    pub fn shortcut<const FIXED: bool, const COUNTS: bool>(&mut self) -> Shortcut<'_, FIXED, COUNTS> {
        let mixes = &mut self.mixes;
        let (Some(keys), Some(limits), Some(counts)) =
            (mixes.keys.first_chunk_mut(), mixes.limits.first_chunk(), mixes.counts.first_chunk_mut())
        else {
            unreachable!("the mixes have spare room for the shortcut")
        };
        Shortcut {
            groups: &mut self.groups.all,
            channels: ShortcutChannels { keys, limits, counts, levels: mixes.cache.levels() },
        }
    }

    #[inline]
    pub fn has_fixed_rates(&self) -> bool {
        self.mixes.is_fixed
    }

    /// With one class of a fixed rate, the counts follow from the keys.
    pub fn recount(&mut self) {
        let (channels, mixes) = (self.setup.channels().len(), &mut self.mixes);
        for (calls, key) in mixes.counts.iter_mut().zip(&mixes.keys[..channels]) {
            *calls = (key / mixes.strides[0]) as u32;
        }
    }
}

impl<const FIXED: bool, const COUNTS: bool> Shortcut<'_, FIXED, COUNTS> {
    /// Adds a call to a group, or with a `STEP` of −1 ends one. If it says no, it has changed nothing.
    ///
    /// A departure is checked too: it can raise F, since a smooth call dilutes the ratio.
    #[inline(always)]
    pub fn change<const STEP: i32>(&mut self, id: GroupId) -> bool {
        let Some(group) = self.groups.get_mut(id.index()).filter(|group| group.has_shortcut) else { return false };
        let ([first, second], stride) = (group.stretches(), group.stride.wrapping_mul(STEP as u64));
        let Some(keys) = self.channels.new_keys::<STEP>(first, stride) else { return false };
        if group.has_two_stretches {
            let Some(more) = self.channels.new_keys::<STEP>(second, stride) else { return false };
            self.channels.set::<STEP>(second, more);
        }
        self.channels.set::<STEP>(first, keys);
        group.calls = group.calls.wrapping_add_signed(STEP);
        group.admitted += u64::from(STEP > 0);
        true
    }

    /// Where rates are fixed, the shortcut's no is the check's. So after a no for a first choice, it can go on through
    /// the alternates, and give the group that takes the call, or `NO_GROUP`. `blame` is told of each full channel.
    #[inline(always)]
    pub fn overflow(&mut self, mut id: GroupId, mut blame: impl FnMut(usize)) -> Option<GroupId> {
        (FIXED && self.groups.get(id.index())?.has_short_alternates).then_some(())?;
        loop {
            let group = &mut self.groups[id];
            let is_full = |hop: usize| self.channels.keys[hop].wrapping_add(group.stride) >= self.channels.limits[hop];
            let first_full = |later: usize, stretch: Stretch| {
                let hops = stretch.channels.iter().rev().map(|&hop| usize::from(hop));
                hops.fold(later, |later, hop| select_unpredictable(is_full(hop), hop, later))
            };
            blame(match first_full(usize::MAX, group.stretches()[0]) {
                usize::MAX => first_full(0, group.stretches()[1]),
                full => full,
            });
            (group.refused, id) = (group.refused + 1, group.next);
            if id == NO_GROUP || self.change::<1>(id) {
                return Some(id);
            }
        }
    }
}

impl<const FIXED: bool, const COUNTS: bool> ShortcutChannels<'_, FIXED, COUNTS> {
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
