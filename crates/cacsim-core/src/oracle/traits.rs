//! What an oracle is: the two methods that a library user writes, and what the built-in ones add to them.

use std::sync::Arc;

use super::mix::{Buffer, Mix};
use crate::bursts::Bursts;
use crate::stats::Interval;
use crate::traffic::Source;
use crate::units::fits;

/// Estimates the cell loss ratio F of one buffer. Only [`loss`](Self::loss) need be written.
///
/// Values are cached by mix, so the same buffer and mix must always give the same loss.
pub trait LossOracle: Send + Sync {
    /// F, from 0 to 1. The mix holds at least one call. A value that is not a number admits nothing.
    fn loss(&self, buffer: &Buffer, mix: &Mix) -> f64;

    /// Why the model cannot describe this source at this buffer, if it cannot. The experiment is then refused.
    fn objection(&self, _buffer: &Buffer, _source: &Source) -> Option<String> {
        None
    }
}

/// An oracle as the rest of the program uses it.
pub trait Oracle: LossOracle {
    /// F with its interval and method.
    fn estimate(&self, buffer: &Buffer, mix: &Mix) -> Estimate {
        Estimate {
            loss: Interval::around(self.loss(buffer, mix), 0.0),
            by_class: None,
            method: "formula".into(),
            precision: None,
        }
    }

    /// What it leaves out for this source, though users would take it to be counted.
    fn blind_spot(&self, _source: &Source) -> Option<&'static str> {
        None
    }

    /// F as admission takes it. Near the `guarantees`, a sampling oracle takes pains and errs on the safe side.
    fn loss_for_admission(&self, buffer: &Buffer, mix: &Mix, _guarantees: &[f64]) -> f64 {
        self.loss(buffer, mix)
    }

    /// Whether admission holds each call's guarantee against its own class's loss.
    fn is_by_class(&self) -> bool {
        false
    }

    /// That loss for each class, as admission takes it; 0 for a class without calls. `limits` has a value for each.
    fn class_losses(&self, buffer: &Buffer, mix: &Mix, limits: &[f64]) -> Vec<f64> {
        let loss = self.loss_for_admission(buffer, mix, limits);
        mix.calls.iter().map(|&calls| if calls > 0 { loss } else { 0.0 }).collect()
    }

    /// The highest F at any capacity from the buffer's up to `capacity`.
    fn highest_loss(&self, buffer: &Buffer, mix: &Mix, _capacity: f64) -> f64 {
        self.loss(buffer, mix)
    }

    /// The rate set aside for one call, if F is 0 while such rates fit the capacity and 1 beyond.
    fn allocation(&self, _source: &Source) -> Option<f64> {
        None
    }

    /// Whether a value takes milliseconds and not microseconds.
    fn is_costly(&self) -> bool {
        false
    }

    /// The measuring side of the oracle, if it has one. `loss` then serves until there is evidence.
    fn measurement(&self) -> Option<&dyn Measurement> {
        None
    }

    /// Whether it goes by a link's measured rate, and so says only yes or no.
    fn tests_rates(&self) -> bool {
        self.measurement().is_some_and(Measurement::tests_rates)
    }
}

/// An oracle made from its options, or what is wrong with them.
pub type Built = Result<Arc<dyn Oracle>, String>;

/// A loss ratio, and how it was found.
#[derive(Clone, Debug)]
pub struct Estimate {
    /// Its value is NaN where only bounds could be had.
    pub loss: Interval,
    /// The loss of each class's own cells, from an oracle that can tell them apart.
    pub by_class: Option<Vec<f64>>,
    pub method: String,
    /// The half width that the interval was asked to have, as a share of the value.
    pub precision: Option<f64>,
}

/// An oracle with state that advances in time.
pub trait Measurement: Send + Sync {
    /// Starts to watch an empty buffer, knowing what each class declares.
    fn monitor(&self, buffer: &Buffer, declared: &[Source]) -> Box<dyn Monitor>;

    /// How long a study of loss watches, if the oracle's options say.
    fn observation_time(&self) -> Option<f64> {
        None
    }

    /// Whether its monitors give a [`RateTest`], and no ratio of loss.
    fn tests_rates(&self) -> bool {
        false
    }
}

/// The measurements at one buffer.
pub trait Monitor {
    /// Runs the sources for a time, and watches them.
    fn advance(&mut self, bursts: &mut Bursts, seconds: f64);

    /// With the calls of each class now, and the class of the one that came. It is `None` if one left.
    fn mix_changed(&mut self, calls: &[u32], admitted: Option<usize>);

    /// F now, if there is evidence for it.
    fn loss(&self) -> Option<f64> {
        None
    }

    /// F′, with one more call of `class`, if there is evidence for it.
    fn loss_with(&self, _class: usize) -> Option<f64> {
        None
    }

    /// That of the last of so many more calls, if the oracle goes by the measured rate.
    fn rate_test(&self, _class: usize, _calls: u32, _capacity: f64) -> Option<RateTest> {
        None
    }
}

/// The sum that an oracle of measured rates holds against a limit. All are in cells a second.
#[derive(Clone, Copy, Debug)]
pub struct RateTest {
    /// ν: the link's estimate of the rate in use.
    pub measured: f64,
    /// The declared peaks of the new calls.
    pub added: f64,
    /// What is kept free for the swings of the calls that are there.
    pub margin: f64,
    pub limit: f64,
}

impl RateTest {
    pub fn passes(&self) -> bool {
        fits(self.measured + self.added + self.margin, self.limit)
    }
}
