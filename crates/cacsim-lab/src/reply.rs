//! The way back to a page: lines of JSON, for as long as it listens.

use std::time::Duration;

use cacsim_core::error::{Error, Result};
use cacsim_core::sim::Observer;
use cacsim_studies::study::Progress;
use serde_json::Value;

/// The way to one page, for the time of one question.
pub trait Connection: Sync {
    fn send(&self, line: String);

    /// Whether the page has stopped listening.
    fn is_closed(&self) -> bool;

    /// The time since the question came.
    fn elapsed(&self) -> Duration;
}

pub struct Reply<'a> {
    pub connection: &'a dyn Connection,
    pub patience: Duration,
}

impl Reply<'_> {
    pub fn send(&self, line: &Value) {
        self.connection.send(format!("{line}\n"));
    }

    /// Fails once the work is stale or too long.
    pub fn check(&self, remedy: &str) -> Result<()> {
        let refusal =
            || Error::input(format!("this takes more than the lab's limit of {} s; {remedy}", self.patience.as_secs()));
        if self.is_cancelled() { Err(refusal()) } else { Ok(()) }
    }
}

impl Progress for Reply<'_> {
    fn is_cancelled(&self) -> bool {
        self.connection.is_closed() || self.connection.elapsed() > self.patience
    }
}

impl Observer for &Reply<'_> {
    fn has_seen_enough(&self) -> bool {
        self.is_cancelled()
    }
}
