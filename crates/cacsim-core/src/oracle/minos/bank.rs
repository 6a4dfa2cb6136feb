//! Virtual buffers that see the same cells and drain at the same rate.

/// What a bank has seen. Counts are fractional because memory may fade.
#[derive(Clone, Copy, Debug, Default)]
pub struct OverflowEvidence {
    pub arrived: f64,
    /// Cells lost by each virtual buffer, smallest first.
    pub lost: [f64; 3],
    /// Busy cycles in which the largest virtual buffer overflowed.
    pub overflows: f64,
    /// The same for the smallest.
    pub small_overflows: f64,
    /// Busy cycles of the full-sized buffer whose peak passed the largest virtual size, and by how much in all.
    pub high_peaks: f64,
    pub peak_excess: f64,
}

impl OverflowEvidence {
    /// Keeps the share `kept` of what is here, and adds `new`.
    pub fn absorb(&mut self, kept: f64, new: &Self) {
        let mix = |old: f64, new: f64| kept * old + new;
        *self = Self {
            arrived: mix(self.arrived, new.arrived),
            lost: std::array::from_fn(|i| mix(self.lost[i], new.lost[i])),
            overflows: mix(self.overflows, new.overflows),
            small_overflows: mix(self.small_overflows, new.small_overflows),
            high_peaks: mix(self.high_peaks, new.high_peaks),
            peak_excess: mix(self.peak_excess, new.peak_excess),
        };
    }
}

#[derive(Clone, Default)]
pub struct Bank {
    pub drain: f64,
    /// Not yet handed to memory.
    pub seen: OverflowEvidence,
    /// The three virtual buffers, then one of full size.
    sizes: [f64; 4],
    levels: [f64; 4],
    /// Whether the largest and the smallest have overflowed in this busy cycle.
    overflowed: [bool; 2],
    peak: f64,
}

impl Bank {
    pub fn new(size: f64, divisors: [f64; 3]) -> Self {
        Self { sizes: [size / divisors[0], size / divisors[1], size / divisors[2], size], ..Self::default() }
    }

    /// Feeds the buffers at `rate` for `time`. Each level moves in a straight line, so clamping its end is exact.
    #[inline]
    pub fn feed<const PEAKS: bool>(&mut self, rate: f64, time: f64) {
        let change = (rate - self.drain) * time;
        let mut lost = [0.0; 4];
        for ((level, lost), size) in self.levels.iter_mut().zip(&mut lost).zip(self.sizes) {
            let next = *level + change;
            // Plain comparisons compile to vector minima; `f64::min` must also care for NaN.
            let kept = if next < size { next } else { size };
            *lost = next - kept;
            *level = if kept > 0.0 { kept } else { 0.0 };
        }
        self.seen.lost.iter_mut().zip(lost).for_each(|(sum, lost)| *sum += lost);
        self.seen.overflows += first_in_cycle(&mut self.overflowed[0], lost[2], self.levels[2]);
        if PEAKS {
            self.seen.small_overflows += first_in_cycle(&mut self.overflowed[1], lost[0], self.levels[0]);
            self.track_peak();
        }
    }

    fn track_peak(&mut self) {
        let (level, threshold) = (self.levels[3], self.sizes[2]);
        if level > self.peak.max(threshold) {
            self.seen.high_peaks += f64::from(self.peak == 0.0);
            self.seen.peak_excess += level - self.peak.max(threshold);
            self.peak = level;
        } else if level == 0.0 {
            self.peak = 0.0;
        }
    }
}

/// 1 at the first overflow of a busy cycle, else 0.
#[inline]
fn first_in_cycle(overflowed: &mut bool, lost: f64, level: f64) -> f64 {
    let first = (lost > 0.0) & !*overflowed;
    *overflowed = (*overflowed | first) & (level > 0.0);
    f64::from(first)
}
