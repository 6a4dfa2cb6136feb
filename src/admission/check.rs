//! The guarantee check. It is written here and nowhere else, and it changes nothing.

use super::ledger::Ledger;
use super::setup::Rule;
use super::trial::{Change, Refusal, Trial};
use crate::ids::{ChannelId, ClassId, PathId};

/// Calls in progress that share a channel with the new one.
#[derive(Clone, Copy)]
pub struct Affected {
    pub path: PathId,
    /// Of the classes on that path, the one with the tightest guarantee.
    pub class: ClassId,
    /// The sum along their own path, with the new call added.
    pub sum: f64,
    pub guarantee: f64,
}

impl Ledger {
    /// Σ F′ along the path, if the calls on trial keep every guarantee.
    pub fn check(&self, trial: Trial) -> Result<f64, Refusal> {
        let mut changes = Vec::new();
        let sum = self.check_own(trial, &mut changes)?;
        if self.affected(&changes).all(|calls| calls.sum <= calls.guarantee) {
            Ok(sum)
        } else {
            Err(Refusal::BreaksOther)
        }
    }

    /// The first half of the check: the call's own sum, which for a bidirectional call is that of the worse direction.
    /// Leaves the F′ of each hop in `changes`.
    pub(super) fn check_own(&self, trial: Trial, changes: &mut Vec<Change>) -> Result<f64, Refusal> {
        changes.clear();
        for path in self.setup.directions(trial.path, trial.class) {
            for &channel in self.routes.channels(path) {
                let loss = self.loss_on_trial(trial, channel).ok_or(Refusal::Down(changes.len()))?;
                changes.push(Change { channel, loss });
            }
        }
        let sum = self.own_sum(trial, changes);
        let is_kept = match self.setup.rule {
            Rule::EndToEnd => sum <= self.setup.classes[trial.class].guarantee,
            Rule::PerLink { target } => changes.iter().all(|change| change.loss <= target),
        };
        if is_kept {
            return Ok(sum);
        }
        let worst = (0..changes.len()).rev().max_by(|&a, &b| changes[a].loss.total_cmp(&changes[b].loss)).unwrap_or(0);
        Err(match self.setup.rule {
            _ if changes[worst].loss == 1.0 => Refusal::Full(worst),
            Rule::PerLink { .. } => Refusal::OverTarget(worst),
            Rule::EndToEnd => Refusal::BreaksOwn,
        })
    }

    /// F′ on a channel of the path; `None` if it is down.
    #[inline]
    pub(super) fn loss_on_trial(&self, trial: Trial, channel: ChannelId) -> Option<f64> {
        self.mixes.loss_with(channel, trial.class, trial.calls * self.setup.times_loaded(channel, trial.class))
    }

    pub(super) fn own_sum(&self, trial: Trial, changes: &[Change]) -> f64 {
        let directions = changes.chunks(self.routes.hops(trial.path));
        directions.map(|way| way.iter().fold(0.0, |sum, change| sum + change.loss)).fold(0.0, f64::max)
    }

    /// The second half: the calls in progress on the changed channels, with F′ there and F elsewhere on their paths.
    pub(super) fn affected(&self, changes: &[Change]) -> impl Iterator<Item = Affected> {
        let outlook = |&channel: &ChannelId| match changes.iter().find(|change| change.channel == channel) {
            Some(change) => change.loss,
            None => self.mixes.loss(channel),
        };
        self.allowances.iter().map(|allowances| &allowances.carried).flat_map(move |carried| {
            let crossing = changes.iter().flat_map(|change| carried.crossing(change.channel));
            crossing.filter_map(move |calls| {
                Some(Affected {
                    class: carried.tightest_class(calls)?,
                    path: calls.path,
                    sum: self.routes.channels(calls.path).iter().map(outlook).fold(0.0, |a, b| a + b),
                    guarantee: calls.guarantee,
                })
            })
        })
    }
}
