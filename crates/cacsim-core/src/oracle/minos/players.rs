//! The calls of one link that play recordings.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use rand::RngExt;

use crate::numeric::Rng;
use crate::traffic::{Class, Trace};

pub struct Players {
    /// By class.
    traces: Vec<Option<Arc<Trace>>>,
    /// When each call's frame ends, as bits; its class; and that frame.
    calls: BinaryHeap<Reverse<(u64, usize, usize)>>,
    time: f64,
    rate: f64,
}

impl Players {
    pub fn new(classes: &[Class]) -> Self {
        Self {
            traces: classes.iter().map(|class| class.actual.recording().cloned()).collect(),
            calls: BinaryHeap::new(),
            time: 0.0,
            rate: 0.0,
        }
    }

    /// Plays until a frame ends, or for `most` seconds. Gives the rate that was sent, and the time.
    #[inline]
    pub fn play(&mut self, most: f64) -> (f64, f64) {
        let (rate, start) = (self.rate, self.time);
        let Some(mut next) = self.calls.peek_mut() else { return (0.0, most) };
        let Reverse((end, class, frame)) = *next;
        let Some(trace) = self.traces[class].as_ref().filter(|_| f64::from_bits(end) - start < most) else {
            self.time += most;
            return (rate, most);
        };
        let after = trace.after(frame);
        (self.time, self.rate) =
            (f64::from_bits(end).max(start), (rate + trace.rates[after] - trace.rates[frame]).max(0.0));
        *next = Reverse(((self.time + trace.duration(after)).to_bits(), class, after));
        (rate, self.time - start)
    }

    /// False if the class plays no recording.
    pub fn add(&mut self, class: usize, rng: &mut Rng) -> bool {
        let Some(trace) = &self.traces[class] else { return false };
        let (frame, left) = trace.cue(rng);
        self.rate += trace.rates[frame];
        self.calls.push(Reverse(((self.time + left).to_bits(), class, frame)));
        true
    }

    /// Ends one of the class's so many calls. False if it plays no recording.
    pub fn remove(&mut self, class: usize, calls: u32, rng: &mut Rng) -> bool {
        let Some(trace) = &self.traces[class] else { return false };
        let (ending, mut seen) = (rng.random_range(1..=calls), 0);
        self.calls.retain(|&Reverse((_, own, frame))| {
            seen += u32::from(own == class);
            let ends = own == class && seen == ending;
            self.rate -= if ends { trace.rates[frame] } else { 0.0 };
            !ends
        });
        true
    }
}
