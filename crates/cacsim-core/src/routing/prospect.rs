//! All of a call's candidates at one look, for an agent that learns.

use super::request::Request;
use crate::admission::MOST_ROOM;

/// What a candidate holds out for a call.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Prospect {
    /// As [`Request::hops`].
    pub hops: usize,
    /// As [`Request::loss`].
    pub loss: Option<f64>,
    /// The further such calls, up to [`MOST_ROOM`](Self::MOST_ROOM), that the admission region of its fullest channel
    /// holds; 0 if it is not feasible. That leaves out the loss on other hops, so for bursty calls
    /// [`Request::room`] may be less.
    pub room: u32,
    /// The highest utilisation among its channels that are up.
    pub busiest: f32,
}

impl Prospect {
    /// Room is counted no further.
    pub const MOST_ROOM: u32 = MOST_ROOM;
}

impl Request<'_, '_> {
    /// Writes the [utilisation](super::ChannelState::utilisation) of every channel, with NaN for one that is down, and
    /// shows `see` each candidate's number and prospect. It takes a fraction of the time that asking for each would.
    ///
    /// Panics unless `utilisations` has one place for each of the [`channels`](Self::channels).
    #[inline]
    pub fn survey(&mut self, utilisations: &mut [f32], mut see: impl FnMut(usize, Prospect)) {
        assert_eq!(utilisations.len(), self.channels().len(), "a survey needs one place for each channel");
        self.admission.prefetch_losses(self.paths, self.class);
        self.admission.utilisations(utilisations);
        for (candidate, path) in self.paths.iter().enumerate() {
            let (loss, mut busiest) = (self.loss(candidate), 0f32);
            let mut room = loss.map_or(0, |_| MOST_ROOM);
            self.admission.setup.for_each_channel(path, self.class, |channel| {
                busiest = if utilisations[channel] > busiest { utilisations[channel] } else { busiest };
                room = if room > 0 { room.min(self.admission.room(channel, self.class)) } else { 0 };
            });
            see(candidate, Prospect { hops: self.admission.routes.hops(path), loss, room, busiest });
        }
    }
}
