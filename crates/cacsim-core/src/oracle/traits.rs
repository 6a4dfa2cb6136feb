//! What an oracle is: the two methods that a library user writes, and what the built-in ones add to them.

use std::sync::Arc;

use super::mix::{Buffer, Mix};
use crate::numeric::Seed;
use crate::stats::Interval;
use crate::traffic::{Class, Source};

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
    /// Starts to watch an empty buffer.
    fn monitor(&self, buffer: &Buffer, classes: &[Class], seed: Seed) -> Box<dyn Monitor>;

    /// How long a study of loss watches, if the oracle's options say.
    fn observation_time(&self) -> Option<f64>;
}

/// The measurements at one buffer.
pub trait Monitor {
    fn advance(&mut self, seconds: f64);
    fn add(&mut self, class: usize);
    fn remove(&mut self, class: usize);
    /// F now, if there is evidence for it.
    fn loss(&self) -> Option<f64>;
    /// F′, with one more call of `class`, if there is evidence for it.
    fn loss_with(&self, class: usize) -> Option<f64>;
}
