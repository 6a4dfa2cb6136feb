//! What a learning agent is shown of the network at each call, at little more than the cost of the check.

use prefetch_index::prefetch_index;

use super::mixes::Mixes;
use super::setup::LossScope;
use super::state::AdmissionState;
use crate::ids::{ChannelId, ClassId, GroupId};
use crate::network::Candidates;
use crate::numeric::bisect;

/// Room is counted no further.
pub const MOST_ROOM: u32 = 8;

/// In the cache's notes on a mix, each class has so many bits: 1 plus the room before its last call came.
const ROOM_BITS: u32 = 4;

/// Of a list by channel, so many cache lines are sent for: all of a small network's.
const PREFETCHED_LINES: usize = 9;

impl AdmissionState {
    /// The further calls of a class, up to [`MOST_ROOM`], with which a channel's mix stays in its admission region.
    #[inline]
    pub fn room(&self, channel: ChannelId, class: ClassId) -> u32 {
        let mixes = &self.mixes;
        if mixes.is_fixed || !self.is_simple[class] || self.setup.scope_of(class) != LossScope::All {
            return mixes.find_room(channel, class);
        }
        // The room is noted beside the F′ that the check has just read.
        let (key, shift) = (mixes.key(channel, class, 1), ROOM_BITS * class.index() as u32);
        (mixes.cache.notes(key).unbounded_shr(shift) as u32 % (1 << ROOM_BITS)).checked_sub(1).unwrap_or_else(|| {
            let room = mixes.find_room(channel, class);
            mixes.cache.add_notes(key, u64::from(room + 1).unbounded_shl(shift));
            room
        })
    }

    /// The utilisation of each channel as its calls declare it, and NaN where it is down.
    pub fn utilisations(&self, all: &mut [f32]) {
        let mixes = &self.mixes;
        match self.setup.classes.len() {
            _ if self.failures > 0 || self.setup.resizing.is_some() => {
                for (value, channel) in all.iter_mut().zip(self.setup.channels()) {
                    *value = if mixes.is_down(channel) { f32::NAN } else { mixes.declared_utilisation(channel) as f32 };
                }
            }
            // With a fixed number of classes, the compiler does several channels at once.
            1 => self.steady_utilisations(1, all),
            2 => self.steady_utilisations(2, all),
            3 => self.steady_utilisations(3, all),
            classes => self.steady_utilisations(classes, all),
        }
    }

    #[inline(always)]
    fn steady_utilisations(&self, classes: usize, all: &mut [f32]) {
        let (means, mixes) = (&self.setup.declared_means[..classes], self.mixes.counts.chunks_exact(classes));
        for ((value, calls), capacity) in all.iter_mut().zip(mixes).zip(&self.setup.rough_capacities) {
            let rates = calls.iter().zip(means).map(|(&calls, &mean)| calls.cast_signed() as f32 * mean as f32);
            *value = rates.sum::<f32>() / capacity;
        }
    }

    /// Sends for the memory of a group.
    #[inline]
    pub fn prefetch_group(&self, id: GroupId) {
        prefetch_index(&self.groups.all, id.index());
    }

    /// Sends for the memory of the channels' mixes. No answer depends on it.
    #[inline]
    pub fn prefetch_channels(&self) {
        for line in 0..PREFETCHED_LINES {
            prefetch_index(&self.mixes.keys, 8 * line);
            prefetch_index(&self.mixes.limits, 8 * line);
            prefetch_index(&self.mixes.counts, 16 * line);
        }
    }

    /// The same for the cached F′ on each path.
    #[inline]
    pub fn prefetch_losses(&self, paths: Candidates, class: ClassId) {
        for &channel in paths.iter().flat_map(|path| self.routes.channels(path)) {
            self.mixes.cache.prefetch(self.mixes.key(channel, class, 1));
        }
    }
}

impl Mixes {
    #[inline(never)]
    fn find_room(&self, channel: ChannelId, class: ClassId) -> u32 {
        let (setup, times) = (&*self.setup, self.setup.times_loaded(channel, class));
        let present = setup.class_ids().filter(|&other| other == class || self.calls(channel)[other] > 0);
        let tightest = present.clone().map(|other| setup.limit(other)).fold(f64::INFINITY, f64::min);
        let loss = |calls: u32, scope: LossScope| self.estimate(channel, class, calls * times, scope);
        bisect(MOST_ROOM, |calls| match setup.scope_of(class) {
            LossScope::All => loss(calls, LossScope::All) <= tightest,
            _ => present.clone().all(|other| loss(calls, LossScope::Of(other)) <= setup.limit(other)),
        })
    }
}
