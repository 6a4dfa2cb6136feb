//! What a recording sends in a window of time, as a law over the instant at which the window ends.
//!
//! The recording is cut into slots of equal time, and a window is a whole number of slots. Every cell lies in some
//! window of each length, so no frame is too rare to show.

use std::sync::OnceLock;

use rand::RngExt;

use crate::numeric::Rng;

const FEWEST_SLOTS: usize = 1 << 15;
const MOST_SLOTS: usize = 1 << 18;
/// Lengths of windows to a doubling.
pub const LENGTHS_TO_A_DOUBLING: f64 = 3.0;
/// A bin holds at most this part of the slots, and spans at most this part of the range of rates. That makes at most
/// 255 bins.
const BIN_PARTS: usize = 126;

pub struct Windows {
    /// The seconds of a slot.
    pub slot: f64,
    /// The cells sent by the start of each slot, and by the end of the last.
    sent: Vec<f64>,
    /// For each length that is shorter than the recording: its slots, and its law.
    laws: Vec<(usize, OnceLock<WindowLaw>)>,
}

/// The windows of one length, in bins of rising rate.
pub struct WindowLaw {
    pub seconds: f64,
    pub bins: Vec<RateBin>,
    /// For each slot, the bin of the window that ends with it.
    pub bin_of: Vec<u8>,
    /// The slots, bin after bin.
    slots: Vec<u32>,
}

pub struct RateBin {
    pub chance: f64,
    /// Of its windows' rates, less the recording's mean rate.
    pub mean: f64,
    pub highest: f64,
    slots: std::ops::Range<usize>,
}

impl Windows {
    pub fn new(frames: usize, period: f64, sent_by: impl Fn(f64) -> f64) -> Self {
        // Frames of equal time then start with a slot.
        let count = (frames * FEWEST_SLOTS.div_ceil(frames).max(2)).min(MOST_SLOTS);
        let lengths = (0..).map(|step| (f64::from(step) / LENGTHS_TO_A_DOUBLING).exp2().round() as usize);
        let mut lengths: Vec<usize> = lengths.take_while(|&length| length < count).collect();
        lengths.dedup();
        Self {
            slot: period / count as f64,
            sent: (0..=count).map(|edge| sent_by(period * (edge as f64 / count as f64))).collect(),
            laws: lengths.into_iter().map(|length| (length, OnceLock::new())).collect(),
        }
    }

    pub fn slots(&self) -> usize {
        self.sent.len() - 1
    }

    /// That of about so many seconds. `None` if that is longer than the recording.
    pub fn near(&self, seconds: f64) -> Option<&WindowLaw> {
        self.at_least(seconds / self.slot / (0.5 / LENGTHS_TO_A_DOUBLING).exp2())
    }

    /// The shortest whose windows hold any stretch of so many seconds that ends within their last slot.
    pub fn covering(&self, seconds: f64) -> Option<&WindowLaw> {
        self.at_least(seconds / self.slot + 1.0 - 1e-6)
    }

    fn at_least(&self, slots: f64) -> Option<&WindowLaw> {
        let (length, law) = self.laws.get(self.laws.partition_point(|law| (law.0 as f64) < slots))?;
        Some(law.get_or_init(|| self.law(*length)))
    }

    fn law(&self, length: usize) -> WindowLaw {
        let (count, sent, seconds) = (self.slots(), &self.sent, length as f64 * self.slot);
        let mean = sent[count] / (count as f64 * self.slot);
        let cells = |end: usize| match end.checked_sub(length) {
            Some(start) => sent[end] - sent[start],
            None => sent[end] + sent[count] - sent[count + end - length],
        };
        let mut rates: Vec<(f64, u32)> =
            (0..count).map(|slot| (cells(slot + 1) / seconds - mean, slot as u32)).collect();
        rates.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        let width = (rates[count - 1].0 - rates[0].0) / BIN_PARTS as f64;
        let (mut bins, mut bin_of, mut first) = (Vec::new(), vec![0; count], 0);
        while first < count {
            let most = &rates[first..count.min(first + count.div_ceil(BIN_PARTS))];
            let own = &most[..most.partition_point(|rate| rate.0 <= most[0].0 + width)];
            own.iter().for_each(|&(_, slot)| bin_of[slot as usize] = bins.len() as u8);
            bins.push(RateBin {
                chance: own.len() as f64 / count as f64,
                mean: own.iter().map(|rate| rate.0).sum::<f64>() / own.len() as f64,
                highest: own[own.len() - 1].0,
                slots: first..first + own.len(),
            });
            first += own.len();
        }
        WindowLaw { seconds, bins, bin_of, slots: rates.into_iter().map(|rate| rate.1).collect() }
    }
}

impl WindowLaw {
    /// One of a bin's slots, at random.
    pub fn draw(&self, bin: usize, rng: &mut Rng) -> usize {
        self.slots[rng.random_range(self.bins[bin].slots.clone())] as usize
    }
}
