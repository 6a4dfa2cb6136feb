//! The way back to a page: lines of JSON, for as long as it listens.

use std::time::{Duration, Instant};

use serde_json::Value;
use tokio::sync::mpsc::UnboundedSender;

use crate::error::{Error, Result};
use crate::sim::Observer;
use crate::study::Progress;

pub struct Reply {
    lines: UnboundedSender<String>,
    patience: Duration,
    start: Instant,
}

impl Reply {
    pub fn new(lines: UnboundedSender<String>, patience: Duration) -> Self {
        Self { lines, patience, start: Instant::now() }
    }

    pub fn send(&self, line: &Value) {
        _ = self.lines.send(format!("{line}\n"));
    }

    /// Fails once the work is stale or too long.
    pub fn check(&self, remedy: &str) -> Result<()> {
        let refusal =
            || Error::input(format!("this takes more than the lab's limit of {} s; {remedy}", self.patience.as_secs()));
        if self.is_cancelled() { Err(refusal()) } else { Ok(()) }
    }
}

impl Progress for Reply {
    fn is_cancelled(&self) -> bool {
        self.lines.is_closed() || self.start.elapsed() > self.patience
    }
}

impl Observer for &Reply {
    fn has_seen_enough(&self) -> bool {
        self.is_cancelled()
    }
}
