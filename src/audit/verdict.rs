//! From the samples of all replications to a verdict.

use serde::{Deserialize, Serialize};

use super::Truth;
use crate::admission::Setup;
use crate::ids::ChannelId;
use crate::oracle::fluid::HIGHEST_EFFORT;

/// A guarantee is broken if it is exceeded by this many standard errors. The worst state was picked from thousands.
const SIGMAS: f64 = 4.0;
/// Rough estimates may rank the states wrongly, so this many of the worst are measured again.
const SUSPECTS: usize = 6;

/// Sums over the sampled calls of one class.
#[derive(Clone, Default, Deserialize, Serialize)]
pub struct ClassRecord {
    pub(super) samples: u64,
    pub(super) calls: f64,
    pub(super) estimated: f64,
    pub(super) loss: f64,
    pub(super) class_loss: f64,
    pub(super) violated: f64,
    /// The highest first.
    suspects: Vec<Suspect>,
}

/// A high loss, and the mix on each channel of the path that had it.
#[derive(Clone, Deserialize, Serialize)]
pub struct Suspect {
    pub loss: f64,
    pub mixes: Vec<(ChannelId, Vec<u32>)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    /// No call of the class was in progress at any sample.
    Unseen,
    Kept,
    /// Too near the guarantee for the estimate's error.
    Borderline,
    Broken,
}

/// Means are over call-time, and NaN if no call was seen.
#[derive(Clone, Copy, Debug)]
pub struct ClassAudit {
    pub samples: u64,
    pub calls: f64,
    pub estimated_loss: f64,
    pub true_loss: f64,
    pub class_loss: f64,
    pub worst_loss: f64,
    pub worst_error: f64,
    pub violated_share: f64,
    pub verdict: Verdict,
}

impl ClassRecord {
    pub fn absorb(&mut self, other: Self) {
        self.samples += other.samples;
        self.calls += other.calls;
        self.estimated += other.estimated;
        self.loss += other.loss;
        self.class_loss += other.class_loss;
        self.violated += other.violated;
        other.suspects.into_iter().for_each(|suspect| self.note(suspect));
    }

    /// The loss that a state must pass to be a suspect.
    pub(super) fn threshold(&self) -> f64 {
        self.suspects.get(SUSPECTS - 1).map_or(0.0, |last| last.loss)
    }

    pub(super) fn note(&mut self, suspect: Suspect) {
        // Equal mixes share their estimate, so an equal loss is the same state on like links.
        if let Err(place) = self.suspects.binary_search_by(|other| suspect.loss.total_cmp(&other.loss)) {
            self.suspects.insert(place, suspect);
            self.suspects.truncate(SUSPECTS);
        }
    }

    /// The suspects are measured again with more walks, since the highest of many estimates errs upwards.
    pub fn conclude(&self, truth: &Truth, setup: &Setup, guarantee: f64) -> ClassAudit {
        let measure = |suspect: &Suspect, effort| {
            let mixes = suspect.mixes.iter();
            let links = mixes.filter_map(|(channel, calls)| truth.at(&setup.kind(*channel).buffer, calls, effort));
            links.fold((0.0, 0.0), |(loss, error): (f64, f64), link| (loss + link.loss, error + link.error))
        };
        let settle = |suspect| match measure(suspect, HIGHEST_EFFORT - 1) {
            (loss, error) if (loss - guarantee).abs() < 2.0 * SIGMAS * error => measure(suspect, HIGHEST_EFFORT),
            clear => clear,
        };
        let worst = self.suspects.iter().map(settle).max_by(|a, b| a.0.total_cmp(&b.0));
        let (worst_loss, worst_error) = worst.unwrap_or_default();
        let verdict = match () {
            () if self.calls == 0.0 => Verdict::Unseen,
            () if worst_loss - SIGMAS * worst_error > guarantee => Verdict::Broken,
            () if worst_loss + 2.0 * worst_error > guarantee => Verdict::Borderline,
            () => Verdict::Kept,
        };
        // If even the worst state keeps the guarantee, what seemed to exceed it was noise.
        let violated = if verdict == Verdict::Kept { 0.0 } else { self.violated };
        ClassAudit {
            samples: self.samples,
            calls: self.calls,
            estimated_loss: self.estimated / self.calls,
            true_loss: self.loss / self.calls,
            class_loss: self.class_loss / self.calls,
            worst_loss: if self.calls == 0.0 { f64::NAN } else { worst_loss },
            worst_error,
            violated_share: violated / self.calls,
            verdict,
        }
    }
}

impl ClassAudit {
    /// The finding for all calls together, from that of each class.
    pub fn overall(classes: &[Self]) -> Self {
        let calls: f64 = classes.iter().map(|class| class.calls).sum();
        let seen = || classes.iter().filter(|class| class.calls > 0.0);
        let mean = |of: fn(&Self) -> f64| seen().map(|class| class.calls * of(class)).sum::<f64>() / calls;
        let worst = seen().max_by(|a, b| a.worst_loss.total_cmp(&b.worst_loss)).unwrap_or(&classes[0]);
        Self {
            calls,
            estimated_loss: mean(|class| class.estimated_loss),
            true_loss: mean(|class| class.true_loss),
            class_loss: mean(|class| class.class_loss),
            violated_share: mean(|class| class.violated_share),
            verdict: classes.iter().map(|class| class.verdict).fold(Verdict::Unseen, Verdict::max),
            ..*worst
        }
    }
}
