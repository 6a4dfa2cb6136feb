//! The buffer that the cells really pass, and the count of those that it loses.

use crate::units::RATE_TOLERANCE;

/// The cells of one class. A fluid has fractions of them.
#[derive(Clone, Copy, Debug, Default, serde::Serialize, serde::Deserialize)]
pub struct CellCount {
    pub sent: f64,
    pub lost: f64,
    /// The separate times that some were lost. An episode ends when the buffer empties, or a call comes or goes.
    pub episodes: u64,
    /// Of all classes together: how many more the buffer held at the end than at the start.
    pub stored: f64,
}

impl std::iter::Sum for CellCount {
    fn sum<I: Iterator<Item = Self>>(counts: I) -> Self {
        counts.fold(Self::default(), |a, b| Self {
            sent: a.sent + b.sent,
            lost: a.lost + b.lost,
            episodes: a.episodes + b.episodes,
            stored: a.stored + b.stored,
        })
    }
}

pub struct RealBuffer {
    drain: f64,
    size: f64,
    level: f64,
    /// That when the counts began.
    first_level: f64,
    /// It grows whenever an episode would end.
    cycle: u64,
    /// For each class and then for all, its count, and the cycle in which it last lost cells.
    counts: Vec<(CellCount, u64)>,
}

impl RealBuffer {
    pub fn new(capacity: f64, size: f64, classes: usize) -> Self {
        let mut buffer = Self {
            drain: 0.0,
            size,
            level: 0.0,
            first_level: 0.0,
            cycle: 1,
            counts: vec![Default::default(); classes + 1],
        };
        buffer.set_capacity(capacity);
        buffer
    }

    /// Rates that just fill it lose nothing, however their sum is rounded.
    pub fn set_capacity(&mut self, capacity: f64) {
        self.drain = capacity * (1.0 + 2.0 * RATE_TOLERANCE);
    }

    /// Feeds it at `rate` for `time`, and gives the cells lost. The level moves in a straight line, so this is exact.
    #[inline(always)]
    pub fn feed(&mut self, rate: f64, time: f64) -> f64 {
        let next = self.level + (rate - self.drain) * time;
        let kept = if next < self.size { next } else { self.size };
        self.level = if kept > 0.0 { kept } else { 0.0 };
        self.cycle += u64::from(next < 0.0);
        next - kept
    }

    /// The classes lose in proportion to their rates.
    #[cold]
    pub fn share(&mut self, lost: f64, rate: f64, rate_of: impl Fn(usize) -> f64) {
        let all = self.counts.len() - 1;
        for (class, (count, last)) in self.counts.iter_mut().enumerate() {
            let share = if class == all { 1.0 } else { rate_of(class) / rate };
            // A smaller share is what rounding left of none.
            if share > RATE_TOLERANCE {
                count.lost += lost * share;
                count.episodes += u64::from(std::mem::replace(last, self.cycle) != self.cycle);
            }
        }
    }

    #[inline]
    pub fn add_sent(&mut self, class: usize, cells: f64) {
        self.counts[class].0.sent += cells;
    }

    pub fn end_episode(&mut self) {
        self.cycle += 1;
    }

    /// For each class and then for all, since this was last asked.
    pub fn take_counts(&mut self) -> Vec<CellCount> {
        self.end_episode();
        let mut counts = Vec::from_iter(self.counts.iter_mut().map(|(count, _)| std::mem::take(count)));
        if let [classes @ .., all] = &mut counts[..] {
            all.sent = classes.iter().map(|count| count.sent).sum();
            all.stored = self.level - std::mem::replace(&mut self.first_level, self.level);
        }
        counts
    }
}
