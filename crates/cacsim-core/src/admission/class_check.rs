//! The check of the class rules, which comes before that of the guarantees.

use super::cache::LossLevel;
use super::rule_tables::{BUDGET, reserved_offset};
use super::setup::Rule;
use super::state::AdmissionState;
use super::trial::Trial;
use crate::ids::{ChannelId, ClassId};

impl AdmissionState {
    /// If a rule refuses the calls, gives the hop to blame. `admits` is the check of the guarantees alone.
    #[inline(never)]
    pub(super) fn check_class_rules(
        &mut self,
        trial: Trial,
        admits: fn(&mut Self, Trial) -> Result<f64, ChannelId>,
    ) -> Result<(), ChannelId> {
        let refusing = self.hop_that_is_down(trial).or_else(|| self.hop_at_limit(trial));
        refusing.or_else(|| Some(self.hop_in_reserve(trial)?.0)).map_or(Ok(()), Err)?;
        for place in 0..self.setup.class_rules.equalised.len() {
            if let Some(other) = self.equalised_trial(trial, self.setup.class_rules.equalised[place]) {
                self.hop_at_limit(other).map_or_else(|| admits(self, other), Err)?;
            }
        }
        Ok(())
    }

    /// The same trial for another class, if that may use the path.
    pub(super) fn equalised_trial(&self, trial: Trial, class: ClassId) -> Option<Trial> {
        (class != trial.class && self.setup.table.may_use(self.routes.channels(trial.path), class))
            .then_some(Trial { class, ..trial })
    }

    #[inline]
    pub(super) fn hop_that_is_down(&self, Trial { path, class, .. }: Trial) -> Option<ChannelId> {
        (self.failures > 0).then(|| self.setup.channels_of(path, class).find(|&hop| self.mixes.is_down(hop)))?
    }

    /// The first hop that would carry more calls of the class than its limit.
    #[inline]
    pub(super) fn hop_at_limit(&self, Trial { path, class, calls }: Trial) -> Option<ChannelId> {
        let most = self.setup.class_rules.limit(class)?;
        let carried = |hop| self.mixes.calls(hop)[class] / self.setup.times_loaded(hop, class);
        self.setup.channels_of(path, class).find(|&hop| carried(hop) + calls > most)
    }

    /// If the calls would break their own guarantee without the reserve: the first of the hops with the largest F′ then,
    /// and the loss that is too high.
    #[inline]
    pub(super) fn hop_in_reserve(&self, Trial { path, class, calls }: Trial) -> Option<(ChannelId, f64)> {
        self.setup.class_rules.reserve(class)?;
        (!self.is_surely_outside_reserve(Trial { path, class, calls })).then_some(())?;
        let (mut worse, mut worst) = (0f64, (ChannelId::new(0), -1.0));
        for way in self.setup.directions(path, class) {
            let mut sum = 0.0;
            for &hop in self.routes.channels(way) {
                let loss = self.loss_without_reserve(hop, class, calls * self.setup.times_loaded(hop, class));
                (sum, worst) = (sum + loss, if loss > worst.1 { (hop, loss) } else { worst });
            }
            worse = worse.max(sum);
        }
        let judged = if let Rule::PerLink { .. } = self.setup.rule { worst.1 } else { worse };
        (judged > self.setup.limit(class)).then_some((worst.0, judged))
    }

    /// By the cached levels, which are nearer at hand than the exact losses.
    #[inline(always)]
    fn is_surely_outside_reserve(&self, Trial { path, class, calls }: Trial) -> bool {
        let level = |&hop: &ChannelId| {
            let key = self.mixes.key(hop, class, calls.into()).wrapping_add(reserved_offset(class));
            LossLevel(self.mixes.cache.levels().at_least(key).min(LossLevel::END)).value()
        };
        !self.mixes.is_fixed
            && self.is_simple[class]
            && self.routes.channels(path).iter().map(level).sum::<f64>() <= BUDGET * self.setup.limit(class)
    }

    #[inline]
    fn loss_without_reserve(&self, channel: ChannelId, class: ClassId, extra: u32) -> f64 {
        let mixes = &self.mixes;
        if mixes.is_fixed {
            let rate = mixes.strides[class.index()].saturating_mul(extra.into()).saturating_add(mixes.keys[channel]);
            return f64::from(rate >= self.rule_tables.ceilings[mixes.place(channel, class)]);
        }
        if mixes.is_measured()
            && let Some(test) =
                mixes.rate_test(channel, class, extra, self.setup.buffer_left_to(channel, class).capacity)
        {
            return f64::from(!test.passes());
        }
        let key = mixes.key(channel, class, extra.into()).wrapping_add(reserved_offset(class));
        mixes.cache.loss(key).unwrap_or_else(|| self.ask_without_reserve(key, channel, class, extra))
    }

    #[cold]
    fn ask_without_reserve(&self, key: u64, channel: ChannelId, class: ClassId, extra: u32) -> f64 {
        let (setup, mixes, mut calls) = (&self.setup, &self.mixes, self.mixes.calls(channel).to_vec());
        calls[class] += extra;
        let loss = setup.loss_at(channel, &setup.buffer_left_to(channel, class), &calls, setup.scope_of(class));
        mixes.cache.put_loss(key, loss);
        mixes.cache.put_level(key, LossLevel::at_or_above(loss));
        loss
    }
}
