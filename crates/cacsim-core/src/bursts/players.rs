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
    /// By class.
    pub rates: Vec<f64>,
}

impl Players {
    pub fn new(classes: &[Class]) -> Self {
        Self {
            traces: classes.iter().map(|class| class.actual.recording().cloned()).collect(),
            calls: BinaryHeap::new(),
            time: 0.0,
            rate: 0.0,
            rates: vec![0.0; classes.len()],
        }
    }

    /// The rate of all calls, and the time until a frame ends.
    #[inline]
    pub fn steady(&self) -> (f64, f64) {
        let end = self.calls.peek().map(|&Reverse((end, ..))| f64::from_bits(end));
        end.map_or((0.0, f64::INFINITY), |end| (self.rate.max(0.0), (end - self.time).max(0.0)))
    }

    /// For a time within which no frame ends.
    #[inline]
    pub fn play(&mut self, seconds: f64) {
        self.time += seconds;
    }

    /// Plays until a frame ends. Gives its class, and the change in the rate.
    #[inline]
    pub fn end_frame(&mut self) -> Option<(usize, f64)> {
        let mut next = self.calls.peek_mut()?;
        let Reverse((end, class, frame)) = *next;
        let trace = self.traces[class].as_ref()?;
        let after = trace.after(frame);
        let change = trace.rates[after] - trace.rates[frame];
        (self.time, self.rate) = (f64::from_bits(end).max(self.time), self.rate + change);
        self.rates[class] += change;
        *next = Reverse(((self.time + trace.duration(after)).to_bits(), class, after));
        Some((class, change))
    }

    /// False if the class plays no recording.
    pub fn add(&mut self, class: usize, rng: &mut Rng) -> bool {
        let Some(trace) = &self.traces[class] else { return false };
        let (frame, left) = trace.cue(rng);
        self.rate += trace.rates[frame];
        self.rates[class] += trace.rates[frame];
        self.calls.push(Reverse(((self.time + left).to_bits(), class, frame)));
        true
    }

    /// Ends one of the class's so many calls. False if it plays no recording.
    pub fn remove(&mut self, class: usize, calls: u32, rng: &mut Rng) -> bool {
        let Some(trace) = &self.traces[class] else { return false };
        let (ending, mut seen) = (rng.random_range(1..=calls), 0);
        // The rates are summed afresh, which also clears what rounding has added to them.
        self.rates[class] = 0.0;
        self.calls.retain(|&Reverse((_, own, frame))| {
            seen += u32::from(own == class);
            let ends = own == class && seen == ending;
            self.rates[class] += if own == class && !ends { trace.rates[frame] } else { 0.0 };
            !ends
        });
        self.rate = self.rates.iter().sum();
        true
    }
}
