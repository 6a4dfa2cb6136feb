//! What the sessions of one policy at one load share.

use std::fmt::{self, Debug, Formatter};

use cacsim_core::error::{Result, ensure};
use cacsim_core::limits;
use cacsim_core::sim::Replication;
use cacsim_studies::session::Session;

/// One policy at one load, with its paths found. Unlike a [`Session`], it can be sent to other threads.
///
/// ```
/// let experiment = cacsim::Experiment::from_file("experiments/tutorial/1-erlang-b.yaml")?;
/// let replications = experiment.replications(None, 10.0)?.with_calls(100)?;
/// let offered = std::thread::spawn(move || {
///     let mut session = replications.session(7);
///     while session.next_request().is_some() {
///         session.follow_policy();
///     }
///     session.counts(None).offered
/// });
/// assert_eq!(offered.join().unwrap(), 100);
/// # Ok::<(), cacsim::Error>(())
/// ```
#[derive(Clone)]
pub struct Replications {
    pub(super) first: Replication,
    pub(super) policy_index: usize,
    pub(super) shows_time: bool,
}

impl Replications {
    /// With so many calls in each, in place of `run.calls`. A `run.duration` still holds.
    pub fn with_calls(mut self, calls: u64) -> Result<Self> {
        ensure((1..=limits::CALLS).contains(&calls), format_args!("a replication has 1 to {} calls", limits::CALLS))?;
        self.first.calls = calls;
        Ok(self)
    }

    /// Its sessions run faster, with the same calls, but may give every time as 0.
    pub fn without_clock(self) -> Self {
        Self { shows_time: false, ..self }
    }

    /// The policy's place in the experiment.
    pub fn policy_index(&self) -> usize {
        self.policy_index
    }

    /// The replication of this number, counted from 0, at the end of its warm-up.
    pub fn session(&self, number: u64) -> Session {
        Session::new(Replication { number, ..self.first.clone() }, self.shows_time, &mut ())
    }
}

impl Debug for Replications {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        f.debug_struct("Replications").field("policy", &self.first.policy.name).field("load", &self.first.load).finish()
    }
}
