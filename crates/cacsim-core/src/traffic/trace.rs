//! A recorded source: frames, each sent evenly over its own time, round and round.

use std::sync::OnceLock;

use rand::RngExt;

use super::Chain;
use super::cumulants::{self, TIMES};
use super::windows::Windows;
use crate::numeric::{Rng, root};

/// The windows of one length that are looked at, and the bins that their rates are gathered in.
const WINDOWS: usize = 100_000;
const BINS: usize = 256;
/// The fitted chain has the trace's variance over this many seconds, about what a buffer's busy period lasts.
const FITTED_TIME: f64 = 1.0;

/// Rising rates, each with its probability.
type Law = Vec<(f64, f64)>;

pub struct Trace {
    /// Of each frame, in cells a second.
    pub rates: Vec<f64>,
    /// At the start of each frame and at the end of the last: the time, and the cells sent.
    times: Vec<f64>,
    sent: Vec<f64>,
    /// For each time of the cumulants' grid, the law of the rate over a window of that length.
    laws: Box<[OnceLock<Law>]>,
    windows: OnceLock<Windows>,
}

impl Trace {
    /// From each frame's cells and seconds.
    pub fn new(frames: &[(f64, f64)]) -> Self {
        let sums = |of: fn(&(f64, f64)) -> f64| {
            [0.0]
                .into_iter()
                .chain(frames.iter().scan(0.0, |sum, frame| {
                    *sum += of(frame);
                    Some(*sum)
                }))
                .collect()
        };
        let rates = frames.iter().map(|(cells, seconds)| cells / seconds).collect();
        Self {
            rates,
            times: sums(|frame| frame.1),
            sent: sums(|frame| frame.0),
            laws: (0..TIMES).map(|_| OnceLock::new()).collect(),
            windows: OnceLock::new(),
        }
    }

    pub fn period(&self) -> f64 {
        self.times[self.rates.len()]
    }

    pub fn mean(&self) -> f64 {
        self.sent[self.rates.len()] / self.period()
    }

    pub fn duration(&self, frame: usize) -> f64 {
        self.times[frame + 1] - self.times[frame]
    }

    pub fn after(&self, frame: usize) -> usize {
        if frame + 1 == self.rates.len() { 0 } else { frame + 1 }
    }

    fn frame_at(&self, time: f64) -> usize {
        // Most recordings have frames of equal time.
        let guess = ((time / self.period() * self.rates.len() as f64) as usize).min(self.rates.len() - 1);
        if (self.times[guess]..self.times[guess + 1]).contains(&time) {
            return guess;
        }
        self.times.partition_point(|&start| start <= time).clamp(1, self.rates.len()) - 1
    }

    /// A random instant: its frame, and the time that is left of that.
    pub fn cue(&self, rng: &mut Rng) -> (usize, f64) {
        let time = self.period() * rng.random::<f64>();
        (self.frame_at(time), self.times[self.frame_at(time) + 1] - time)
    }

    /// The frame at an instant of the recording, and the time since that frame began.
    pub fn position(&self, time: f64) -> (usize, f64) {
        let frame = self.frame_at(time);
        (frame, time - self.times[frame])
    }

    fn sent_by(&self, time: f64) -> f64 {
        let (frame, since) = self.position(time.rem_euclid(self.period()));
        time.div_euclid(self.period()) * self.sent[self.rates.len()] + self.sent[frame] + self.rates[frame] * since
    }

    /// The mean rate over so many seconds up to `end`.
    fn rate_before(&self, end: f64, seconds: f64) -> f64 {
        (self.sent_by(end) - self.sent_by(end - seconds)) / seconds
    }

    pub fn windows(&self) -> &Windows {
        self.windows.get_or_init(|| Windows::new(self.rates.len(), self.period(), |time| self.sent_by(time)))
    }

    /// One call alone in a buffer of `size` cells that is drained at `rate`, once each round repeats the last. For each
    /// frame, the most cells that wait during it, and the cells lost.
    pub fn queue(&self, rate: f64, size: f64) -> impl Iterator<Item = (f64, f64)> {
        let step = move |level: &mut f64, frame: usize| {
            let (before, after) = (*level, *level + (self.rates[frame] - rate) * self.duration(frame));
            *level = after.clamp(0.0, size);
            (before.max(*level), (after - size).max(0.0))
        };
        // From the end towards which it drifts, one round settles the queue.
        let mut level = if self.mean() > rate && size.is_finite() { size } else { 0.0 };
        (0..self.rates.len()).for_each(|frame| _ = step(&mut level, frame));
        (0..self.rates.len()).map(move |frame| step(&mut level, frame))
    }

    /// That of the rate over a window. Near rates are merged at their mean.
    pub fn law(&self, seconds: f64) -> Law {
        let rates: Vec<(f64, f64)> = if seconds < 1e-3 * self.period() / self.rates.len() as f64 {
            (0..self.rates.len()).map(|frame| (self.rates[frame], self.duration(frame) / self.period())).collect()
        } else {
            // The golden ratio keeps the windows out of step with the frames.
            let end = |window: usize| {
                (window as f64 + (window as f64 * 0.618_033_988_749_895).fract()) / WINDOWS as f64 * self.period()
            };
            (0..WINDOWS).map(|window| (self.rate_before(end(window), seconds), 1.0 / WINDOWS as f64)).collect()
        };
        let (low, high) = rates.iter().fold((f64::MAX, 0f64), |(low, high), rate| (low.min(rate.0), high.max(rate.0)));
        let mut bins = vec![(0.0, 0.0); BINS + 1];
        for (rate, chance) in rates {
            let bin = &mut bins[((rate - low) / (high - low) * BINS as f64) as usize];
            *bin = (bin.0 + rate * chance, bin.1 + chance);
        }
        bins.into_iter().filter(|bin| bin.1 > 0.0).map(|(sum, chance)| (sum / chance, chance)).collect()
    }

    /// That of the mean rate over a window.
    pub fn variance(&self, seconds: f64) -> f64 {
        self.law(seconds).iter().map(|(rate, chance)| chance * (rate - self.mean()).powi(2)).sum()
    }

    /// As [`Chain::cumulant`], at a time of the grid.
    pub fn cumulant(&self, theta: f64, time: usize) -> f64 {
        let law = self.laws[time].get_or_init(|| self.law(cumulants::time(time)));
        let mean: f64 = law.iter().map(|(rate, chance)| rate * chance).sum();
        cumulants::of_law(law.iter().map(|&(rate, chance)| (theta * (rate - mean), chance)))
    }

    /// A chain with the trace's peak and the first four moments of its rate (Gauss-Radau quadrature). It draws its rate
    /// afresh so often that its variance over a second is the trace's too.
    pub fn fit(&self) -> Chain {
        let peak = self.rates.iter().copied().fold(0.0, f64::max);
        let weighted = |of: &dyn Fn(f64) -> f64| {
            (0..self.rates.len())
                .map(|frame| self.duration(frame) * (peak - self.rates[frame]) * of(self.rates[frame]))
                .sum::<f64>()
                / self.period()
        };
        let below = weighted(&|_| 1.0);
        if below <= 1e-9 * peak {
            return Chain::constant(self.mean());
        }
        let centre = weighted(&|rate| rate) / below;
        let [spread, skew] = [2, 3].map(|power| weighted(&|rate| (rate - centre).powi(power)) / below);
        let half = skew / spread / 2.0;
        let [down, up] = [-1.0, 1.0].map(|sign| half + sign * (half * half + spread).sqrt());
        let nodes = if spread > 1e-12 * peak * peak {
            vec![(down, up / (up - down)), (up, down / (down - up))]
        } else {
            vec![(0.0, 1.0)]
        };
        let mut law: Vec<(f64, f64)> = nodes
            .into_iter()
            .map(|(offset, weight)| ((centre + offset).max(0.0), weight * below / (peak - centre - offset)))
            .collect();
        law.push((peak, (1.0 - law.iter().map(|atom| atom.1).sum::<f64>()).max(1e-15)));
        let time = FITTED_TIME.min(self.period() / 20.0);
        let kept = (self.variance(time) / self.variance(0.0)).clamp(1e-4, 0.999);
        let draws = root(|ln| kept - Chain::variance_kept(ln.exp()), 0.0, 30.0).exp();
        Chain::redrawn(&law, draws / time)
    }
}

impl std::fmt::Debug for Trace {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{} frames", self.rates.len())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::Seed;

    #[test]
    fn the_fitted_chain_has_the_moments_of_the_trace() {
        let mut rng = Seed(1).rng();
        let frames: Vec<_> = (0..5000)
            .map(|frame| (10.0 + f64::from(frame / 50 % 3) * 30.0 * rng.random::<f64>().powi(3), 0.04))
            .collect();
        let (trace, moment) = (Trace::new(&frames), |power| {
            frames.iter().map(|frame| (frame.0 / 0.04).powi(power)).sum::<f64>() / 5000.0
        });
        let chain = trace.fit();
        for power in 1..=4 {
            let fitted: f64 =
                chain.rates.iter().zip(&chain.stationary).map(|(rate, chance)| chance * rate.powi(power)).sum();
            assert!((fitted / moment(power) - 1.0).abs() < 1e-9, "{power}");
        }
        assert!((2.0 * chain.cumulant(1e-5, 1.0) / 1e-10 / trace.variance(1.0) - 1.0).abs() < 0.01);
    }
}
