//! VPs that take capacity from their links in steps, and give it back. After Ohta and Sato, "Dynamic Bandwidth Control
//! of the Virtual Path in an Asynchronous Transfer Mode Network". The plain check judges every step.

use super::setup::{LossScope, Resizing, Rule, Setup};
use super::state::AdmissionState;
use super::trial::{Refusal, Trial};
use crate::ids::{ChannelId, ClassId, PathId};
use crate::units::RATE_TOLERANCE;

impl AdmissionState {
    /// What the check would say once the trial's VPs had grown as far as it needs. They stay as they are.
    pub(super) fn check_with_growth(&mut self, trial: Trial) -> Option<f64> {
        let (sum, grown) = self.grow(trial);
        grown.into_iter().for_each(|channel| self.shift(channel, -1));
        sum
    }

    /// Grows the VPs of a feasible path for one call, which is then to be added.
    pub fn grow_for(&mut self, path: PathId, class: ClassId) {
        let mut grown = self.grow(Trial::one(path, class)).1;
        // A later step on one VP may have made an earlier one on another needless.
        for place in (0..grown.len().saturating_sub(1)).rev() {
            self.shift(grown[place], -1);
            if self.check(Trial::one(path, class)).is_ok() && self.keeps_guarantees(grown[place]) {
                grown.remove(place);
            } else {
                self.shift(grown[place], 1);
            }
        }
        grown.sort_unstable();
        grown.dedup();
        grown.into_iter().for_each(|channel| self.settle(channel, class));
    }

    /// Gives the check's last answer, and a channel for each step taken.
    fn grow(&mut self, trial: Trial) -> (Option<f64>, Vec<ChannelId>) {
        let (setup, mut grown) = (self.setup.clone(), Vec::new());
        loop {
            match self.check(trial) {
                Ok(sum) => return (Some(sum), grown),
                Err(Refusal::Down(_)) => return (None, grown),
                Err(_) => self.spared = self.check_own(trial, &mut Vec::new()).ok().and_then(|_| self.breach(trial)),
            }
            let mut changes = Vec::new();
            self.foresee(trial, setup.scope_of(trial.class), &mut changes);
            let summed = self.spared.map(|path| setup.table.routes.channels(path));
            let least = if let Rule::PerLink { target } = setup.rule { target } else { 0.0 };
            changes
                .retain(|change| change.loss > least && summed.is_none_or(|summed| summed.contains(&change.channel)));
            changes.sort_by(|a, b| b.loss.total_cmp(&a.loss));
            // Past a hop that cannot grow and breaks the guarantee alone, no other's growth can help.
            let limit = setup.limit(trial.class);
            let hopeful = changes.iter().scan(true, |is_hopeful, change| {
                std::mem::replace(is_hopeful, change.loss <= limit).then_some(change.channel)
            });
            match hopeful.into_iter().find(|&channel| self.take_step(channel)) {
                Some(channel) => grown.push(channel),
                None => return (None, grown),
            }
        }
    }

    /// If it is a VP, and each link beneath it can spare a step.
    fn take_step(&mut self, channel: ChannelId) -> bool {
        let setup = self.setup.clone();
        let (Resizing { step, residuals }, beneath) = parts(&setup, channel);
        self.shift(channel, 1);
        let can_spare = |pool @ &(link, backward): &(usize, bool)| {
            let (lent, spare) = (
                self.lent[link][usize::from(backward)] as f64 * step,
                setup.table.overlay.spare[link][usize::from(backward)],
            );
            lent <= spare + RATE_TOLERANCE * lent
                && residuals.get(pool).is_none_or(|&residual| self.keeps_guarantees(residual))
        };
        let is_taken = !beneath.is_empty() && beneath.iter().all(can_spare);
        if !is_taken {
            self.shift(channel, -1);
        }
        is_taken
    }

    /// After a call has left a path, each VP whose calls that relieves gives back what they can do without.
    pub(super) fn shrink_after(&mut self, path: PathId, class: ClassId) {
        let mut channels: Vec<ChannelId> = self.setup.channels_of(path, class).collect();
        let crossing = self
            .allowances
            .iter()
            .flat_map(|allowances| channels.iter().flat_map(|&channel| allowances.carried.crossing(channel)));
        let further: Vec<ChannelId> =
            crossing.flat_map(|carried| self.routes.channels(carried.path)).copied().collect();
        channels.extend(further);
        channels.sort_unstable();
        channels.dedup();
        for channel in channels {
            let before = self.mixes.steps_gained(channel);
            while self.mixes.steps_gained(channel) > 0 {
                self.shift(channel, -1);
                if !self.keeps_guarantees(channel) {
                    self.shift(channel, 1);
                    break;
                }
            }
            if self.mixes.steps_gained(channel) < before {
                self.settle(channel, class);
            }
        }
    }

    /// Moves steps from the links to a VP.
    fn shift(&mut self, channel: ChannelId, steps: i64) {
        let (Resizing { step, residuals }, beneath) = parts(&self.setup, channel);
        self.mixes.resize(channel, steps, *step);
        for pool @ &(link, backward) in beneath {
            self.lent[link][usize::from(backward)] += steps;
            residuals.get(pool).into_iter().for_each(|&residual| self.mixes.resize(residual, -steps, *step));
        }
    }

    /// Counts a resizing that stays, and tells the allowances of the new losses.
    fn settle(&mut self, channel: ChannelId, class: ClassId) {
        self.resizes[class] += 1;
        let (Resizing { residuals, .. }, beneath) = parts(&self.setup, channel);
        for channel in beneath.iter().filter_map(|pool| residuals.get(pool).copied()).chain([channel]) {
            self.allowances
                .iter_mut()
                .for_each(|allowances| allowances.set_loss(channel, self.mixes.loss(channel, allowances.scope)));
        }
    }

    /// Whether the calls that cross a channel keep their guarantees as things stand.
    fn keeps_guarantees(&self, channel: ChannelId) -> bool {
        if self.allowances.is_empty() {
            return self.mixes.loss(channel, LossScope::All)
                <= if let Rule::PerLink { target } = self.setup.rule { target } else { 0.0 };
        }
        self.allowances.iter().all(|allowances| {
            let mut crossing = allowances.carried.crossing(channel);
            crossing.all(|calls| {
                self.routes.channels(calls.path).iter().map(|&hop| self.mixes.loss(hop, allowances.scope)).sum::<f64>()
                    <= allowances.carried.relax(calls)
            })
        })
    }
}

fn parts(setup: &Setup, channel: ChannelId) -> (&Resizing, &[(usize, bool)]) {
    let Some(resizing) = &setup.resizing else { unreachable!("only a policy that resizes comes here") };
    (resizing, &setup.table.overlay.channels[channel].beneath)
}
