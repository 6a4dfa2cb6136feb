//! The calls in progress, and whether one more may join them.

use super::allowances::{Allowances, Carried};
use super::{Mixes, Rule, Setup};
use crate::network::{PathId, Routes};
use crate::numeric::Seed;
use crate::stats::Tally;

pub struct Ledger<'a> {
    pub setup: &'a Setup,
    pub mixes: Mixes<'a>,
    routes: &'a Routes,
    /// Kept only where a call can break another's guarantee.
    pub(super) allowances: Option<Allowances<'a>>,
    /// For each class, whether its calls load each channel once and are judged by formula.
    is_simple: Vec<bool>,
    /// F′ on the channels of the call on trial; NaN elsewhere.
    trial: Vec<f64>,
}

impl<'a> Ledger<'a> {
    /// An empty network. The seed drives the sources of measuring mixes.
    pub fn new(setup: &'a Setup, seed: Seed) -> Self {
        let (routes, mixes) = (&setup.table.routes, Mixes::new(setup, seed));
        let affects_others = setup.rule == Rule::EndToEnd && !setup.is_all_or_nothing();
        Self {
            setup,
            routes,
            allowances: affects_others.then(|| Allowances::new(routes, setup.channels(), &setup.classes)),
            is_simple: setup.classes.iter().map(|class| !class.bidirectional && !mixes.is_measured()).collect(),
            mixes,
            trial: vec![f64::NAN; setup.channels()],
        }
    }

    /// Gives [`Mixes::fallbacks`].
    pub fn close(self) -> Vec<Tally> {
        self.mixes.close()
    }

    /// Σ F′ along the path, if one more call of `class` on it keeps every guarantee.
    #[inline(always)]
    pub fn admits(&mut self, path: PathId, class: usize) -> Option<f64> {
        if !self.is_simple[class] {
            self.note_basis(path, class);
            return self.admits_several(path, class, 1);
        }
        let (channels, mut sum) = (self.routes.channels(path), 0.0);
        let Some(allowances) = &self.allowances else {
            let mut highest: f64 = 0.0;
            for &channel in channels {
                let loss = self.mixes.formula(channel as usize, class, 1);
                sum += loss;
                highest = if loss > highest { loss } else { highest };
            }
            // An F that is 0 or 1 keeps any guarantee or none.
            let limit = if let Rule::PerLink { target } = self.setup.rule { target } else { 0.0 };
            return (highest <= limit).then_some(sum);
        };
        let mut allowed = allowances.watched().len() == 0;
        for &channel in channels {
            let loss = self.mixes.formula(channel as usize, class, 1);
            sum += loss;
            allowed &= loss <= allowances.levels[channel as usize].allowance;
        }
        if sum > self.setup.classes[class].guarantee {
            None
        } else if allowed {
            Some(sum)
        } else {
            self.spares_others_simply(channels, class).then_some(sum)
        }
    }

    /// The second half of the check for one call of a simple class, without the general machinery.
    #[inline(never)]
    fn spares_others_simply(&mut self, channels: &[u32], class: usize) -> bool {
        let channels = channels.iter().map(|&channel| channel as usize);
        channels.clone().for_each(|channel| {
            let loss = self.mixes.formula(channel, class, 1);
            self.begin_trial(channel, loss);
        });
        let verdict = self.spares_others(channels.clone());
        channels.for_each(|channel| self.end_trial(channel));
        verdict
    }

    /// The same for so many calls at once. For a bidirectional class the sum is that of the worse direction.
    #[inline(never)]
    pub fn admits_several(&mut self, path: PathId, class: usize, calls: u32) -> Option<f64> {
        self.on_trial(path, class, calls, |ledger| {
            let sum = ledger.own_sum(path, class);
            let feasible = match ledger.setup.rule {
                Rule::PerLink { target } => ledger.channels(path, class).all(|channel| ledger.trial[channel] <= target),
                Rule::EndToEnd => {
                    sum <= ledger.setup.classes[class].guarantee && ledger.spares_others(ledger.channels(path, class))
                }
            };
            feasible.then_some(sum)
        })
    }

    /// Every channel that a call loads, in both directions if it has two.
    #[inline]
    pub fn channels(&self, path: PathId, class: usize) -> impl Iterator<Item = usize> + use<'a> {
        let routes = self.routes;
        self.setup.directions(path, class).flat_map(move |path| routes.channels(path)).map(|&channel| channel as usize)
    }

    /// Lets `judge` see the network as if the calls had been added.
    #[inline]
    pub(super) fn on_trial<T>(
        &mut self,
        path: PathId,
        class: usize,
        calls: u32,
        judge: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.channels(path, class).for_each(|channel| {
            // Both directions of a call load a shared channel.
            let extra = if self.trial[channel].is_nan() { calls } else { 2 * calls };
            let loss = self.mixes.loss_with(channel, class, extra);
            self.begin_trial(channel, loss);
        });
        let verdict = judge(self);
        self.channels(path, class).for_each(|channel| self.end_trial(channel));
        verdict
    }

    #[inline(always)]
    fn begin_trial(&mut self, channel: usize, loss: f64) {
        self.trial[channel] = loss;
        self.allowances.iter_mut().for_each(|allowances| allowances.levels[channel].outlook = loss);
    }

    #[inline(always)]
    fn end_trial(&mut self, channel: usize) {
        self.trial[channel] = f64::NAN;
        if let Some(Allowances { levels, .. }) = &mut self.allowances {
            levels[channel].outlook = levels[channel].loss;
        }
    }

    pub(super) fn trial_loss(&self, channel: usize) -> f64 {
        self.trial[channel]
    }

    #[inline]
    pub(super) fn own_sum(&self, path: PathId, class: usize) -> f64 {
        let sum =
            |path| self.routes.channels(path).iter().fold(0.0, |sum, &channel| sum + self.trial[channel as usize]);
        self.setup.directions(path, class).map(sum).fold(0.0, f64::max)
    }

    #[inline]
    fn spares_others(&mut self, mut channels: impl Iterator<Item = usize>) -> bool {
        let Self { allowances: Some(allowances), trial, .. } = self else { return true };
        let is_apart = |carried: &Carried| carried.channels.iter().all(|&channel| trial[channel as usize].is_nan());
        allowances.watched().all(|carried| is_apart(carried) || allowances.outlook(carried) <= carried.guarantee)
            && channels.all(|channel| allowances.spares(channel))
    }

    #[inline(never)]
    fn note_basis(&mut self, path: PathId, class: usize) {
        if self.mixes.is_measured() {
            self.channels(path, class).for_each(|channel| self.mixes.note_basis(channel, class));
        }
    }

    #[inline(always)]
    pub fn add(&mut self, path: PathId, class: usize) {
        self.change::<1>(path, class);
    }

    #[inline(always)]
    pub fn remove(&mut self, path: PathId, class: usize) {
        self.change::<-1>(path, class);
    }

    #[inline(always)]
    fn change<const STEP: i32>(&mut self, path: PathId, class: usize) {
        if !self.is_simple[class] {
            return self.change_in_full::<STEP>(path, class);
        }
        let (mixes, channels) = (&mut self.mixes, self.routes.channels(path));
        let Some(allowances) = &mut self.allowances else {
            return channels.iter().for_each(|&channel| mixes.count(channel as usize, class, STEP));
        };
        allowances.record::<STEP>(
            path,
            channels,
            class,
            #[inline(always)]
            |channel| {
                mixes.count(channel, class, STEP);
                mixes.formula(channel, class, 0)
            },
        );
    }

    #[inline(never)]
    fn change_in_full<const STEP: i32>(&mut self, path: PathId, class: usize) {
        for path in self.setup.directions(path, class) {
            let (mixes, channels) = (&mut self.mixes, self.routes.channels(path));
            for &channel in channels {
                mixes.count(channel as usize, class, STEP);
                mixes.tell_monitor(channel as usize, class, STEP);
            }
            if let Some(allowances) = &mut self.allowances {
                allowances.record::<STEP>(path, channels, class, |channel| mixes.loss(channel));
            }
        }
    }

    /// Lets time pass for the links that measure.
    #[inline]
    pub fn advance(&mut self, seconds: f64) {
        if self.mixes.is_measured() {
            for channel in 0..self.setup.channels() {
                if self.mixes.advance(channel, seconds)
                    && let Some(allowances) = &mut self.allowances
                {
                    allowances.set_loss(channel, self.mixes.loss(channel));
                }
            }
            self.allowances.iter_mut().for_each(Allowances::review);
        }
    }

    /// Closes a channel, whose calls must have been removed. Failures beneath one channel may overlap.
    pub fn fail(&mut self, channel: usize) {
        self.mixes.fail(channel, 1);
    }

    pub fn repair(&mut self, channel: usize) {
        self.mixes.fail(channel, -1);
    }
}
