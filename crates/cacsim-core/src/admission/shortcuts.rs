//! The check's answer, found sooner.

use super::mixes::Mixes;
use super::setup::{LossScope, Rule};
use super::state::AdmissionState;
use super::trial::{Answer, Change, Refusal, Trial};
use crate::ids::{ChannelId, ClassId};

impl AdmissionState {
    /// What [`check`](Self::check) says. It may move allowances, which no answer depends on.
    #[inline(always)]
    pub fn admits(&mut self, trial: Trial) -> Option<f64> {
        self.admits_by(
            trial,
            #[inline(always)]
            |mixes, channel| mixes.formula(channel, trial.class, trial.calls, LossScope::All),
        )
    }

    /// If the class is plainly judged, `loss` is asked once for the F′ of each hop.
    #[inline(always)]
    pub(super) fn admits_by(&mut self, trial: Trial, loss: impl FnMut(&Mixes, ChannelId) -> f64) -> Option<f64> {
        let sum = match self.check_allowances(trial, loss) {
            Answer::Yes(sum) => Some(sum),
            Answer::No => {
                self.spared = None;
                None
            }
            Answer::Unsure => self.check_affected(trial),
        };
        debug_assert!(
            self.setup.resizing.is_some() || !self.is_due_a_spot_check() || sum == self.check(trial).ok(),
            "a shortcut misjudged {trial:?}"
        );
        sum
    }

    /// Settles most calls from cached values of F′ alone, and leaves those in `changes`.
    #[inline(always)]
    fn check_allowances(
        &mut self,
        Trial { path, class, .. }: Trial,
        mut loss: impl FnMut(&Mixes, ChannelId) -> f64,
    ) -> Answer<f64> {
        if !self.is_plainly_judged(class) {
            return Answer::Unsure;
        }
        let (mut sum, mut is_within, allowances) = (0.0, true, self.allowances.first());
        // An F that is 0 or 1 keeps any guarantee or none.
        let limit = if let Rule::PerLink { target } = self.setup.rule { target } else { 0.0 };
        self.changes.clear();
        for &channel in self.routes.channels(path) {
            let loss = loss(&self.mixes, channel);
            self.changes.push(Change { channel, loss });
            sum += loss;
            is_within &= allowances.map_or(loss <= limit, |allowances| allowances.covers(channel, loss));
        }
        match allowances {
            None if is_within => Answer::Yes(sum),
            Some(allowances) if sum <= self.setup.limit(class) => match is_within && !allowances.is_watching() {
                true => Answer::Yes(sum),
                false => Answer::Unsure,
            },
            _ => Answer::No,
        }
    }

    /// The first half of the check, unless a glance has done that, and the second by moving allowances.
    #[inline(never)]
    fn check_affected(&mut self, trial: Trial) -> Option<f64> {
        if self.setup.resizing.is_some() {
            return self.check_with_growth(trial);
        }
        let mut changes = std::mem::take(&mut self.changes);
        let own = match self.is_plainly_judged(trial.class) {
            true => Some(changes.iter().fold(0.0, |sum, change| sum + change.loss)),
            false => self.check_own(trial, &mut changes).ok(),
        };
        self.spared = None;
        let sum = own.and_then(|sum| match self.make_room(trial, &mut changes) {
            Answer::Yes(()) => Some(sum),
            Answer::No => None,
            Answer::Unsure => {
                self.spared = self.breach(trial);
                self.spared.is_none().then_some(sum)
            }
        });
        self.changes = changes;
        sum
    }

    #[inline(always)]
    pub(super) fn is_plainly_judged(&self, class: ClassId) -> bool {
        self.is_simple[class] && !self.mixes.has_failures()
    }

    /// `changes` comes with F′ for the call's own cells.
    fn make_room(&mut self, trial: Trial, changes: &mut Vec<Change>) -> Answer {
        for index in 0..self.allowances.len() {
            if self.allowances.len() > 1 {
                self.foresee(trial, self.allowances[index].scope, changes);
            }
            if let answer @ (Answer::No | Answer::Unsure) = self.allowances[index].make_room(changes) {
                self.spared = self.allowances[index].tight;
                return answer;
            }
        }
        Answer::Yes(())
    }

    /// Just after a trial has failed: of its hops in the sum that failed, the first with the largest F′.
    #[inline(never)]
    pub fn culprit(&mut self, trial: Trial) -> Option<ChannelId> {
        // Most trials have just left their F′ behind.
        if self.spared.is_none() && !self.is_plainly_judged(trial.class) || self.setup.resizing.is_some() {
            let mut changes = std::mem::take(&mut self.changes);
            let own = self.check_own(trial, &mut changes);
            (self.changes, self.spared) = (changes, self.spared.filter(|_| own.is_ok()));
            if let Err(Refusal::Down(hop)) = own {
                return self.setup.channels_of(trial.path, trial.class).nth(hop);
            }
        }
        let others = self.spared.map(|path| self.routes.channels(path));
        let summed = self.changes.iter().filter(|change| others.is_none_or(|others| others.contains(&change.channel)));
        summed.reduce(|worst, change| if change.loss > worst.loss { change } else { worst }).map(|worst| worst.channel)
    }

    /// The check is so much slower that debug builds ask it of one answer in a few.
    fn is_due_a_spot_check(&mut self) -> bool {
        self.answers = (self.answers + 1) % 31;
        self.answers == 0
    }
}
