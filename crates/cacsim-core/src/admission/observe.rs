//! What a learning agent is shown of the network at each call, at little more than the cost of the check.

use super::mixes::Mixes;
use super::setup::LossScope;
use super::state::AdmissionState;
use super::trial::Trial;
use crate::ids::{ChannelId, ClassId};
use crate::numeric::bisect;

/// A survey counts room no further.
pub const MOST_ROOM: u32 = 8;

/// In the cache's notes on a mix, each class has so many bits: 1 plus the room before its last call came.
const ROOM_BITS: u32 = 4;

impl AdmissionState {
    /// What [`admits`](Self::admits) says of one call, and if yes, the least room on any of its channels.
    /// `visit` is shown each channel that the call would load.
    #[inline(always)]
    pub fn observe(&mut self, trial: Trial, mut visit: impl FnMut(ChannelId)) -> (Option<f64>, u32) {
        let mut least = MOST_ROOM;
        let sum = self.admits_by(
            trial,
            #[inline(always)]
            |mixes, channel| {
                let (loss, room) = mixes.loss_and_room(channel, trial.class);
                least = least.min(room);
                visit(channel);
                loss
            },
        );
        if !self.is_plainly_judged(trial.class) {
            for channel in self.setup.channels_of(trial.path, trial.class) {
                least = sum.map_or(0, |_| self.mixes.room(channel, trial.class, least));
                visit(channel);
            }
        }
        (sum, least)
    }
}

impl Mixes {
    /// For a class that is plainly judged. The room is noted beside F′, so one look finds both.
    #[inline(always)]
    fn loss_and_room(&self, channel: ChannelId, class: ClassId) -> (f64, u32) {
        let (key, shift) = (self.keys[channel].wrapping_add(self.strides[class]), ROOM_BITS * class.index() as u32);
        if let Some((loss, notes)) = self.cache.get_with_notes(key)
            && let Some(room) = (notes.unbounded_shr(shift) as u32 % (1 << ROOM_BITS)).checked_sub(1)
        {
            return (loss, room);
        }
        self.find_loss_and_room(channel, class, key, shift)
    }

    #[cold]
    fn find_loss_and_room(&self, channel: ChannelId, class: ClassId, key: u64, shift: u32) -> (f64, u32) {
        let (loss, room) = (self.formula(channel, class, 1, LossScope::All), self.room(channel, class, MOST_ROOM));
        self.cache.add_notes(key, u64::from(room + 1).unbounded_shl(shift));
        (loss, room)
    }

    /// The further calls of a class, up to `most`, with which a channel's mix stays in its admission region.
    #[inline(never)]
    fn room(&self, channel: ChannelId, class: ClassId, most: u32) -> u32 {
        let (setup, times) = (&*self.setup, self.setup.times_loaded(channel, class));
        let present = setup.class_ids().filter(|&other| other == class || self.calls(channel)[other] > 0);
        let tightest = present.clone().map(|other| setup.limit(other)).fold(f64::INFINITY, f64::min);
        let loss = |calls: u32, scope: LossScope| self.estimate(channel, class, calls * times, scope);
        bisect(most, |calls| match setup.scope_of(class) {
            LossScope::All => loss(calls, LossScope::All) <= tightest,
            _ => present.clone().all(|other| loss(calls, LossScope::Of(other)) <= setup.limit(other)),
        })
    }

    /// The utilisation of each channel, and NaN where it is down.
    pub fn utilisations(&self, all: &mut [f32]) {
        match self.strides.len() {
            _ if self.has_failures() || !self.resized.is_empty() => {
                for (value, channel) in all.iter_mut().zip(self.setup.channels()) {
                    *value = if self.is_down(channel) { f32::NAN } else { self.utilisation(channel) as f32 };
                }
            }
            // With a fixed number of classes, the compiler does several channels at once.
            1 => self.plain_utilisations(1, all),
            2 => self.plain_utilisations(2, all),
            3 => self.plain_utilisations(3, all),
            classes => self.plain_utilisations(classes, all),
        }
    }

    #[inline(always)]
    fn plain_utilisations(&self, classes: usize, all: &mut [f32]) {
        let (means, capacities) = (&self.setup.means[..classes], &self.setup.capacities);
        for ((value, calls), capacity) in all.iter_mut().zip(self.calls.chunks_exact(classes)).zip(capacities) {
            let rates = calls.iter().zip(means).map(|(&calls, mean)| calls.cast_signed() as f32 * mean);
            *value = rates.sum::<f32>() / capacity;
        }
    }
}
