//! What a replication needs of whatever feeds an engine's calls to call control.

use super::call::Call;
use super::control::CallControl;
use super::observer::Observer;
use crate::admission::AdmissionState;

/// A run stops on the brink of the arrival after so many more, or just before a time, whichever comes first.
#[derive(Clone, Copy)]
pub struct Until {
    pub calls: u64,
    /// Seconds since the warm-up.
    pub time: f64,
}

impl Until {
    pub(super) fn calls(calls: u64) -> Self {
        Self { calls, time: f64::INFINITY }
    }

    pub(super) fn time(time: f64) -> Self {
        Self { calls: u64::MAX, time }
    }
}

pub trait Driver {
    /// Where the warm-up ends.
    fn warmup(&self) -> Until;

    fn end_warmup(&mut self);

    /// Lets the policy decide every call. Gives the number that arrived.
    fn run(&mut self, until: Until, observer: &mut impl Observer) -> u64;

    fn admission(&self) -> &AdmissionState;

    /// Call control, with its counts brought up to date.
    fn counted(&mut self) -> &CallControl;

    /// Ghosts included.
    fn calls(&self) -> Vec<&[Call]>;
}
