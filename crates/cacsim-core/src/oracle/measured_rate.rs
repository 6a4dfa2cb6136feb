//! Admission by a link's measured rate, with the rules of ns-2. After Jamin, Shenker and Danzig, "Comparison of
//! Measurement-based Admission Control Algorithms for Controlled-Load Service".

use std::sync::Arc;

use super::options::Options;
use super::traits::Built;
use super::{Buffer, LossOracle, Measurement, Mix, Monitor, Oracle, RateTest};
use crate::bursts::Bursts;
use crate::traffic::Source;
use crate::units::{Fraction, Seconds};

/// How the estimate follows the samples.
#[derive(Clone, Copy)]
enum Estimator {
    /// The highest of a window of so many samples.
    Window(u64),
    /// It moves towards each by this weight.
    Average(f64),
}

#[derive(Clone, Copy)]
struct RateOracle {
    /// In seconds.
    sample: f64,
    estimator: Estimator,
    /// The share of the capacity that may be used.
    target: f64,
    /// The margin is the root of this times the sum of the squared peaks.
    spread: f64,
}

pub fn measured_sum(options: &mut Options) -> Built {
    let (sample, Fraction(target)) = (sample(options)?, options.parse("target")?.unwrap_or(Fraction(0.95)));
    let window = options.parse("window")?.map_or(3.0, |Seconds(window)| window / sample);
    if !(target > 0.0 && target <= 10.0) {
        return Err("`target` is a share of the capacity, like 0.95 or 95%, above 0 and at most 10".into());
    } else if !(1.0 - 1e-9..1e15).contains(&window) {
        return Err(format!("`window` must last at least one `sample`, which is {sample} s"));
    }
    let estimator = Estimator::Window((window * (1.0 - 1e-9)).ceil() as u64);
    Ok(Arc::new(RateOracle { sample, estimator, target, spread: 0.0 }))
}

pub fn hoeffding(options: &mut Options) -> Built {
    let sample = sample(options)?;
    let mut share = |key: &'static str, default: f64| match options.parse(key)?.unwrap_or(Fraction(default)) {
        Fraction(share) if share > 0.0 && share <= 1.0 => Ok(share),
        _ => Err(format!("`{key}` must be above 0 and at most 1, like {default}")),
    };
    let (spread, estimator) = (-share("epsilon", 0.7)?.ln() / 2.0, Estimator::Average(share("weight", 0.0625)?));
    Ok(Arc::new(RateOracle { sample, estimator, target: 1.0, spread }))
}

fn sample(options: &mut Options) -> Result<f64, String> {
    match options.parse("sample")?.unwrap_or(Seconds(0.5)) {
        Seconds(sample) if (1e-3..=1e9).contains(&sample) => Ok(sample),
        _ => Err("`sample` is a time of 1 ms or more, like 0.5 s".into()),
    }
}

impl RateOracle {
    /// Of the last of so many calls, each of which raises the estimate by its peak.
    fn test(&self, measured: f64, squares: f64, peak: f64, calls: u32, capacity: f64) -> RateTest {
        let squares = squares + f64::from(calls.saturating_sub(1)) * peak * peak;
        let margin = (self.spread * squares).max(0.0).sqrt();
        RateTest { measured, added: f64::from(calls) * peak, margin, limit: self.target * capacity }
    }
}

impl LossOracle for RateOracle {
    /// With nothing to measure: whether some call of the mix would be admitted, if the others sent their declared means.
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64 {
        let (mean, squares) = (mix.mean(), mix.sum(|source| source.peak().powi(2)));
        let could_be_last = |(source, _): (&Source, _)| {
            let peak = source.peak();
            self.test(mean - source.mean(), squares - peak * peak, peak, 1, buffer.capacity).passes()
        };
        f64::from(!mix.classes().any(could_be_last))
    }
}

impl Oracle for RateOracle {
    fn measurement(&self) -> Option<&dyn Measurement> {
        Some(self)
    }
}

impl Measurement for RateOracle {
    fn monitor(&self, _: &Buffer, declared: &[Source]) -> Box<dyn Monitor> {
        Box::new(RateMonitor {
            oracle: *self,
            peaks: declared.iter().map(Source::peak).collect(),
            squares: 0.0,
            estimate: 0.0,
            arrived: 0.0,
            left: self.sample,
            highest: 0.0,
            age: 1,
        })
    }

    fn tests_rates(&self) -> bool {
        true
    }
}

struct RateMonitor {
    oracle: RateOracle,
    /// As each class declares it.
    peaks: Vec<f64>,
    /// Of the calls in progress.
    squares: f64,
    estimate: f64,
    /// In the present sample: the cells so far, and the seconds that are left.
    arrived: f64,
    left: f64,
    /// The highest sample since the last window ended.
    highest: f64,
    /// The present sample's place in the window, from 1. It is 0 if the window starts only after it.
    age: u64,
}

impl RateMonitor {
    fn end_sample(&mut self) {
        let rate = std::mem::take(&mut self.arrived) / self.oracle.sample;
        match self.oracle.estimator {
            Estimator::Average(weight) => self.estimate += weight * (rate - self.estimate),
            Estimator::Window(samples) if self.age >= samples => {
                (self.estimate, self.highest, self.age) = (self.highest.max(rate), 0.0, 0);
            }
            Estimator::Window(_) => (self.estimate, self.highest) = (self.estimate.max(rate), self.highest.max(rate)),
        }
        (self.left, self.age) = (self.oracle.sample, self.age + 1);
    }
}

impl Monitor for RateMonitor {
    fn advance(&mut self, bursts: &mut Bursts, mut seconds: f64) {
        while seconds > 0.0 {
            let stretch = seconds.min(self.left);
            self.arrived += bursts.run(stretch, |_, _| ());
            (seconds, self.left) = (seconds - stretch, self.left - stretch);
            if self.left <= 0.0 {
                self.end_sample();
            }
        }
    }

    fn mix_changed(&mut self, calls: &[u32], admitted: Option<usize>) {
        self.squares = calls.iter().zip(&self.peaks).map(|(&calls, peak)| f64::from(calls) * peak * peak).sum();
        if let Some(class) = admitted {
            (self.estimate, self.age) = (self.estimate + self.peaks[class], 0);
        }
    }

    fn rate_test(&self, class: usize, calls: u32, capacity: f64) -> Option<RateTest> {
        Some(self.oracle.test(self.estimate, self.squares, self.peaks[class], calls, capacity))
    }
}
