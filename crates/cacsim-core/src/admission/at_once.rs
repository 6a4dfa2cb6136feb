//! The shortcut that most calls take, on their way in and out: each new F is cached, and within its allowance.
//!
//! It leaves the ledger exactly as [`AdmissionState::add`] or [`AdmissionState::remove`] would, so no result depends on the cache.

use super::cache::LossCache;
use super::carried::Carried;
use super::state::AdmissionState;
use crate::ids::{ChannelId, ClassId, PathId};
use crate::network::UNROLLED;

/// All that such a call touches, close at hand.
pub struct AtOnce<'a> {
    heads: &'a [[ChannelId; UNROLLED]],
    slot_of: &'a [u32],
    slots: &'a [Carried],
    calls_on_path: &'a mut [u32],
    strides: &'a [u64],
    guarantees: &'a [f64],
    cache: &'a LossCache,
    keys: &'a mut [u64],
    calls_on_channel: &'a mut [u32],
    losses: &'a mut [f64],
    allowances: &'a [f64],
}

impl AdmissionState {
    /// Whether this ledger's calls can ever take the shortcut.
    pub fn is_ever_at_once(&self) -> bool {
        self.is_ever_at_once
    }

    /// The shortcut for one call. If it says no, it has changed nothing.
    #[inline(always)]
    pub fn change_at_once(&mut self, path: PathId, class: ClassId, is_arrival: bool) -> bool {
        self.is_ever_at_once && self.at_once().is_some_and(|mut at_once| at_once.change(path, class, is_arrival))
    }

    /// `None` while a link is down or a path is watched.
    #[inline(always)]
    pub fn at_once(&mut self) -> Option<AtOnce<'_>> {
        let allowances = self.allowances.first_mut().filter(|all| !all.is_watching() && !self.mixes.has_failures())?;
        let (paths, levels, mixes) = (&mut allowances.carried, &mut allowances.levels, &mut self.mixes);
        // Lists of one length need one check of an index between them.
        let (channels, classes, heads) = (mixes.keys.len(), mixes.strides.len(), &self.setup.table.heads);
        Some(AtOnce {
            heads,
            slot_of: &paths.slot_of[..heads.len()],
            slots: &paths.slots,
            calls_on_path: &mut paths.calls,
            strides: &mixes.strides,
            guarantees: &self.setup.limits[..classes],
            cache: &mixes.cache,
            keys: &mut mixes.keys,
            calls_on_channel: &mut mixes.calls,
            losses: &mut levels.outlook[..channels],
            allowances: &levels.allowance[..channels],
        })
    }
}

impl AtOnce<'_> {
    /// Adds or ends a call, without a branch on which of the two it is. The path's allowances keep the call's own
    /// guarantee, so no sum is needed. If it says no, it has changed nothing.
    #[inline(always)]
    pub fn change(&mut self, path: PathId, class: ClassId, is_arrival: bool) -> bool {
        let Some(head) = self.heads.get(path.index()) else { return false };
        let (slot, step) = (self.slot_of[path], 2 * i32::from(is_arrival) - 1);
        let carried = &self.slots[slot as usize];
        if carried.has_tail() || carried.guarded.get() > self.guarantees[class] {
            return false;
        }
        let (stride, mut new) = (self.strides[class].wrapping_mul(step as u64), [(0, 0.0); UNROLLED]);
        for (new, &channel) in new.iter_mut().zip(head) {
            let key = self.keys[channel].wrapping_add(stride);
            match self.cache.get(key) {
                Some(loss) if loss <= self.allowances[channel] => *new = (key, loss),
                _ => return false,
            }
        }
        for (&new, &channel) in new.iter().zip(head) {
            (self.keys[channel], self.losses[channel]) = new;
        }
        let count = |calls: &mut [u32], row: usize| {
            let calls = &mut calls[row * self.strides.len() + class.index()];
            *calls = calls.wrapping_add_signed(step);
        };
        for channel in carried.head {
            count(self.calls_on_channel, channel.index());
        }
        count(self.calls_on_path, slot as usize);
        true
    }
}
