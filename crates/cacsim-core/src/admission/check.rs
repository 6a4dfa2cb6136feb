//! The guarantee check. It is written here and nowhere else, and it changes nothing.

use super::allowances::Allowances;
use super::setup::{LossScope, Rule};
use super::state::AdmissionState;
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

impl AdmissionState {
    /// Σ F′ along the path, if the calls on trial keep every guarantee.
    pub fn check(&self, trial: Trial) -> Result<f64, Refusal> {
        let sum = self.check_own(trial, &mut Vec::new())?;
        self.breach(trial).map_or(Ok(sum), |_| Err(Refusal::BreaksOther))
    }

    /// The path of some calls in progress whose guarantee the trial would break.
    pub(super) fn breach(&self, trial: Trial) -> Option<PathId> {
        self.affected(trial).find(|calls| calls.sum > calls.guarantee).map(|calls| calls.path)
    }

    /// The first half of the check: the call's own sum, which for a bidirectional call is that of the worse direction.
    /// Leaves the F′ of each hop in `changes`.
    pub(super) fn check_own(&self, trial: Trial, changes: &mut Vec<Change>) -> Result<f64, Refusal> {
        self.foresee(trial, self.setup.scope_of(trial.class), changes);
        if let Some(hop) = self.hop_down(trial) {
            return Err(Refusal::Down(hop));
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

    /// Puts the F′ of each hop that is up into `changes`.
    #[inline]
    pub(super) fn foresee(&self, Trial { path, class, calls }: Trial, scope: LossScope, changes: &mut Vec<Change>) {
        changes.clear();
        for path in self.setup.directions(path, class) {
            for &channel in self.routes.channels(path) {
                let extra = calls * self.setup.times_loaded(channel, class);
                changes.extend(self.mixes.loss_with(channel, class, extra, scope).map(|loss| Change { channel, loss }));
            }
        }
    }

    fn hop_down(&self, Trial { path, class, .. }: Trial) -> Option<usize> {
        self.mixes
            .has_failures()
            .then(|| self.setup.channels_of(path, class).position(|hop| self.mixes.is_down(hop)))?
    }

    pub(super) fn own_sum(&self, trial: Trial, changes: &[Change]) -> f64 {
        let directions = changes.chunks(self.routes.hops(trial.path));
        directions.map(|way| way.iter().fold(0.0, |sum, change| sum + change.loss)).fold(0.0, f64::max)
    }

    /// The second half: the calls in progress on the changed channels, with F′ there and F elsewhere on their paths.
    pub(super) fn affected(&self, trial: Trial) -> impl Iterator<Item = Affected> {
        self.allowances.iter().flat_map(move |Allowances { scope, carried, .. }| {
            let mut changes = Vec::new();
            self.foresee(trial, *scope, &mut changes);
            let mut foreseen = vec![None; self.setup.channels().len()];
            changes.iter().for_each(|change| foreseen[change.channel] = Some(change.loss));
            let crossing =
                self.setup.channels_of(trial.path, trial.class).flat_map(|channel| carried.crossing(channel));
            crossing.filter_map(move |calls| {
                let outlook =
                    |&channel: &ChannelId| foreseen[channel].unwrap_or_else(|| self.mixes.loss(channel, *scope));
                let (class, guarantee) = carried.tightest(calls)?;
                Some(Affected {
                    class,
                    path: calls.path,
                    sum: self.routes.channels(calls.path).iter().map(outlook).fold(0.0, |a, b| a + b),
                    guarantee,
                })
            })
        })
    }
}
