//! The guarantee check. Every call that the shortcut does not admit is decided here, and so is every step of a VP.

use std::hint::select_unpredictable;

use super::allowances::CarriedCalls;
use super::mixes::Screened;
use super::setup::{LossScope, Rule};
use super::state::AdmissionState;
use super::trial::Trial;
use crate::ids::{ChannelId, GroupId};

/// Why a trial failed.
#[derive(Clone, Copy)]
pub(super) enum Breach {
    Down(ChannelId),
    /// With the first of the hops that have the largest F′.
    Own(ChannelId),
    /// With one group of the calls in progress whose guarantee would break.
    Other(GroupId),
}

impl AdmissionState {
    /// Σ F′ along the path, if the calls on trial keep the class rules and every guarantee, with VPs grown as far as that
    /// needs. If not, the hop to blame: of those in a sum that failed, the first with the largest F′.
    #[inline]
    pub fn admits(&mut self, trial: Trial) -> Result<f64, ChannelId> {
        self.keeps_class_rules(trial)?;
        self.admits_by_guarantees(trial)
    }

    /// Whether one of the calls on trial may be admitted, and all of them too.
    pub fn admits_with_room(&mut self, trial: Trial) -> bool {
        self.admits(Trial { calls: 1, ..trial }).is_ok() && (trial.calls == 1 || self.admits(trial).is_ok())
    }

    #[inline(always)]
    fn keeps_class_rules(&mut self, trial: Trial) -> Result<(), ChannelId> {
        if self.rule_tables.bind(trial.class) {
            self.check_class_rules(trial, Self::admits_by_guarantees)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn admits_by_guarantees(&mut self, trial: Trial) -> Result<f64, ChannelId> {
        match self.screen(trial) {
            Screened::Refused(blamed) => Err(blamed),
            Screened::WithinLimits => self.own_sum_if_kept(trial).map_or_else(|| self.admits_in_full(trial), Ok),
            Screened::Unsure => self.admits_in_full(trial),
        }
    }

    #[inline(never)]
    fn admits_in_full(&mut self, trial: Trial) -> Result<f64, ChannelId> {
        if self.setup.resizing.is_some() {
            return self.admits_with_growth(trial);
        }
        self.check(trial).map_err(|breach| self.blame(trial, breach))
    }

    #[inline(always)]
    fn screen(&self, Trial { path, class, calls }: Trial) -> Screened {
        match self.failures == 0 && self.is_simple[class] {
            true => self.mixes.screen(self.routes.channels(path), class, calls),
            false => Screened::Unsure,
        }
    }

    #[inline(always)]
    fn own_sum_if_kept(&self, Trial { path, class, calls }: Trial) -> Option<f64> {
        let scope = self.setup.scope_of(class);
        let losses = self.routes.channels(path).iter().map(|&hop| self.mixes.estimate(hop, class, calls, scope));
        Some(losses.fold(0.0, |sum, loss| sum + loss))
            .filter(|&sum| !self.allowances.is_end_to_end || sum <= self.setup.limit(class))
    }

    /// Adds a call to a group of a simple class if [`admits`](Self::admits) would say yes, and counts the answer there.
    #[inline(always)]
    pub fn try_add(&mut self, id: GroupId) -> Result<(), ChannelId> {
        let trial = Trial::one(self.groups[id].path, self.groups[id].class);
        // The check of another class may change which groups are guarded.
        let refusal = self.keeps_class_rules(trial).err();
        let is_guarded = self.groups[id].is_guarded;
        let answer = match refusal.map_or_else(|| self.screen(trial), Screened::Refused) {
            Screened::Refused(blamed) => Err(blamed),
            Screened::WithinLimits if is_guarded => {
                self.count::<1>(id);
                Ok(())
            }
            _ if is_guarded && self.failures == 0 => self.add_and_check(id),
            _ => self.check_and_add(id),
        };
        let group = &mut self.groups[id];
        (group.admitted, group.refused) =
            (group.admitted + u64::from(answer.is_ok()), group.refused + u64::from(answer.is_err()));
        answer
    }

    #[inline(never)]
    fn check_and_add(&mut self, id: GroupId) -> Result<(), ChannelId> {
        self.admits_by_guarantees(Trial::one(self.groups[id].path, self.groups[id].class)).map(|_| _ = self.add_to(id))
    }

    /// Where the group is guarded, the call's own guarantee is one of those that the second half of the check keeps.
    #[inline(never)]
    fn add_and_check(&mut self, id: GroupId) -> Result<(), ChannelId> {
        self.count::<1>(id);
        let trial = Trial { path: self.groups[id].path, class: self.groups[id].class, calls: 0 };
        let breach = match self.allowances.is_end_to_end {
            true => self.check_affected(trial).map_err(Breach::Other),
            false => self.check_own(trial).map(|_| self.cover_path(id)),
        };
        breach.map_err(|breach| {
            let blamed = self.blame(trial, breach);
            self.change::<-1>(id);
            blamed
        })
    }

    /// On the capacities as they are.
    #[inline(always)]
    pub(super) fn check(&mut self, trial: Trial) -> Result<f64, Breach> {
        let sum = self.check_own(trial)?;
        if self.allowances.is_end_to_end {
            self.on_trial(trial, |state| state.check_affected(trial)).map_err(Breach::Other)?;
        }
        Ok(sum)
    }

    /// The first half: the call's own guarantee.
    #[inline(always)]
    pub(super) fn check_own(&self, trial: Trial) -> Result<f64, Breach> {
        if let Some(down) = self.hop_that_is_down(trial) {
            return Err(Breach::Down(down));
        }
        let (sum, (highest, worst)) = self.sum_and_worst(trial);
        let judged = if let Rule::PerLink { .. } = self.setup.rule { highest } else { sum };
        if judged <= self.setup.limit(trial.class) { Ok(sum) } else { Err(Breach::Own(worst)) }
    }

    /// Σ F′, which for a bidirectional call is that of the worse direction; and the largest F′, with its first hop.
    #[inline(always)]
    fn sum_and_worst(&self, Trial { path, class, calls }: Trial) -> (f64, (f64, ChannelId)) {
        let (scope, back) = (self.setup.scope_of(class), self.setup.way_back(path, class));
        let (mut own, mut worst) = (0.0, (-1.0, ChannelId::new(0)));
        for way in [Some(path), back].into_iter().flatten() {
            let mut sum = 0.0;
            for &channel in self.routes.channels(way) {
                let extra = if back.is_none() { calls } else { calls * self.setup.times_loaded(channel, class) };
                let loss = self.mixes.estimate(channel, class, extra, scope);
                sum += loss;
                worst.1 = select_unpredictable(loss > worst.0, channel, worst.1);
                worst.0 = if loss > worst.0 { loss } else { worst.0 };
            }
            own = if sum > own { sum } else { own };
        }
        (own, worst)
    }

    /// The second half, with the calls on trial added: the calls in progress on their channels.
    #[inline(always)]
    fn check_affected(&mut self, trial: Trial) -> Result<(), GroupId> {
        let back = self.setup.way_back(trial.path, trial.class);
        let (allowances, mut carried) = self.parts();
        for way in [Some(trial.path), back].into_iter().flatten() {
            for &hop in carried.routes.channels(way) {
                allowances.cover::<true>(hop, &mut carried)?;
            }
        }
        Ok(())
    }

    /// While `work` runs, the calls on trial are in the mixes, and in no group.
    #[inline(always)]
    pub(super) fn on_trial<T>(&mut self, Trial { path, class, calls }: Trial, work: impl FnOnce(&mut Self) -> T) -> T {
        self.setup.for_each_channel(path, class, |hop| self.mixes.count_trial(hop, class, calls.cast_signed()));
        let result = work(self);
        self.setup.for_each_channel(path, class, |hop| self.mixes.count_trial(hop, class, -calls.cast_signed()));
        if self.allowances.is_end_to_end {
            let Self { setup, allowances, mixes, groups, routes, .. } = self;
            let mut carried = CarriedCalls { mixes, groups, routes };
            setup.for_each_channel(path, class, |hop| _ = allowances.cover::<false>(hop, &mut carried));
        }
        result
    }

    #[inline(always)]
    pub(super) fn blame(&mut self, trial: Trial, breach: Breach) -> ChannelId {
        let broken = match breach {
            Breach::Down(channel) | Breach::Own(channel) => return channel,
            Breach::Other(group) => &self.groups[group],
        };
        let (_, (_, worst)) = self.sum_and_worst(trial);
        let is_on_path = self.routes.channels(broken.path).contains(&worst);
        if is_on_path { worst } else { self.hops_at_fault(trial, breach, 1)[0].0 }
    }

    /// Up to `most` of the hops that lie in a sum that failed, each with its F′, the largest first. They do not depend on
    /// which of the broken groups the check met first.
    #[inline(never)]
    pub(super) fn hops_at_fault(&mut self, trial: Trial, breach: Breach, most: usize) -> Vec<(ChannelId, f64)> {
        let work = |state: &mut Self| {
            let loss = |hop| (hop, state.mixes.loss(hop, state.setup.scope_of(trial.class)));
            let mut hops: Vec<(ChannelId, f64)> = state.setup.channels_of(trial.path, trial.class).map(loss).collect();
            hops.sort_by(|a, b| b.1.total_cmp(&a.1));
            let (allowances, carried) = state.parts();
            let are_listed = hops.iter().all(|&(hop, _)| allowances.lists_all_for(carried.mixes.bound(hop)));
            let crosses = |id, hop| carried.groups[id].calls > 0 && carried.channels(id).contains(&hop);
            let is_at_fault = |&(hop, _): &(ChannelId, f64)| {
                let Breach::Other(broken) = breach else { return true };
                crosses(broken, hop)
                    || allowances.crossing(hop).any(|id| carried.is_broken(id))
                    || !are_listed && carried.groups.ids().any(|id| crosses(id, hop) && carried.is_broken(id))
            };
            hops.into_iter().filter(is_at_fault).take(most).collect()
        };
        if trial.calls > 0 { self.on_trial(trial, work) } else { work(self) }
    }

    /// Whether the calls that cross a channel keep their guarantees as things stand.
    pub(super) fn keeps_guarantees(&mut self, channel: ChannelId) -> bool {
        let (allowances, mut carried) = self.parts();
        if allowances.is_end_to_end {
            allowances.cover::<true>(channel, &mut carried).is_ok()
        } else {
            carried.mixes.loss(channel, LossScope::All) <= allowances.amount(channel)
        }
    }
}
