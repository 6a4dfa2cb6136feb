//! The mix on each channel, and what its oracle makes of it.

use std::hint::select_unpredictable;
use std::sync::Arc;

use super::cache::{LossCache, LossLevel};
use super::setup::{FixedRates, LossScope, Setup};
use super::simulated_traffic::SimulatedTraffic;
use crate::ids::{ChannelId, ClassId};
use crate::limits::CLASSES;
use crate::numeric::Seed;
use crate::oracle::{Buffer, RateTest};
use crate::traffic::Class;
use crate::units::fits;

/// Added to a mix's key once for each class up to the one whose own loss is meant.
const OWN_CELLS: u64 = 0x9e37_79b9_7f4a_7c15;

/// Added to a mix's key for each step that its channel has grown by.
const GROWN: u64 = 0xd1b5_4a32_d192_ed03;

/// The shortcut reaches only the first so many channels and counts. There are always that many, so it checks no bounds.
pub const SHORTCUT_CHANNELS: usize = 256;
pub const SHORTCUT_COUNTS: usize = 4096;

/// What the keys alone say of more calls on a path.
pub(super) enum Screened {
    WithinLimits,
    /// With the hop to blame.
    Refused(ChannelId),
    Unsure,
}

pub struct Mixes {
    pub(super) setup: Arc<Setup>,
    classes: usize,
    /// The calls of each class, channel after channel. Like the keys and limits, they go on past the last channel.
    pub(super) counts: Vec<u32>,
    /// A stride for each call, added to the base of the channel's model. Where rates are fixed, the rate in use.
    pub(super) keys: Vec<u64>,
    /// The shortcut needs the level of F to be below this, or where rates are fixed, the key.
    pub(super) limits: Vec<u64>,
    /// Where rates are fixed: in the unit of the keys.
    capacities: Vec<u64>,
    /// The failed links beneath each channel.
    failures: Vec<u32>,
    pub(super) strides: [u64; CLASSES],
    /// Whether each class takes one rate on every channel, so that F follows from the key.
    pub(super) is_fixed: bool,
    pub(super) cache: LossCache,
    /// Whether a mix's level follows from its one loss, so that the two are cached together.
    has_one_loss: bool,
    /// Where VPs are resized: the steps that each channel has gained, and its buffer now.
    pub(super) resized: Vec<(i64, Buffer)>,
    /// The class with the tightest guarantee, and the first level that is sure to be above that.
    tightest: (ClassId, u64),
    /// Empty unless some channel measures. Of each channel's calls, those that are only on trial, and their class.
    on_trial: Vec<(u32, ClassId)>,
    pub(super) traffic: Option<SimulatedTraffic>,
}

impl Mixes {
    pub(super) fn new(setup: &Arc<Setup>, seed: Seed, counts_loss: bool) -> Self {
        let (classes, fixed) = (setup.classes.len(), setup.fixed_rates());
        let (channels, padded) = (setup.channels().len(), (setup.channels().len() + 1).max(SHORTCUT_CHANNELS));
        let bases = setup.channels().map(|channel| if fixed.is_some() { 0 } else { setup.model(channel).base_key });
        let capacity = |channel| Some(fixed.as_ref()?.capacity(&setup.model(channel).buffer));
        let tightest =
            setup.class_ids().min_by(|&a, &b| setup.limit(a).total_cmp(&setup.limit(b))).unwrap_or(ClassId::new(0));
        // Where classes are told apart, a level is not one class's own loss.
        let too_high =
            if setup.scopes.len() > 1 { LossLevel::END } else { LossLevel::first_above(setup.limit(tightest)).0 + 1 };
        let resizable = setup.channels().filter(|_| setup.resizing.is_some());
        Self {
            setup: setup.clone(),
            classes,
            counts: vec![0; (channels * classes).max(SHORTCUT_COUNTS)],
            keys: bases.chain(std::iter::repeat(0)).take(padded).collect(),
            limits: vec![0; padded],
            capacities: setup.channels().filter_map(capacity).collect(),
            failures: vec![0; channels],
            is_fixed: fixed.is_some(),
            has_one_loss: fixed.is_none() && !setup.is_measured() && setup.scopes[0].0 == LossScope::All,
            strides: fixed.map_or_else(|| LossCache::strides(classes), |FixedRates { rates, .. }| rates),
            cache: LossCache::of_this_thread(),
            resized: resizable.map(|channel| (0, setup.model(channel).buffer)).collect(),
            tightest: (tightest, too_high),
            on_trial: vec![(0, tightest); if setup.is_measured() { channels } else { 0 }],
            traffic: SimulatedTraffic::new(setup, seed, counts_loss),
        }
    }

    #[inline]
    pub fn buffer(&self, channel: ChannelId) -> &Buffer {
        self.resized.get(channel.index()).map_or(&self.setup.model(channel).buffer, |resized| &resized.1)
    }

    pub(super) fn resize(&mut self, channel: ChannelId, steps: i64, step: f64) {
        let (gained, buffer) = &mut self.resized[channel];
        *gained += steps;
        buffer.capacity = (self.setup.model(channel).buffer.capacity + *gained as f64 * step).max(0.0);
        if let Some(mut watched) = self.traffic.as_ref().and_then(|traffic| traffic.at(channel)) {
            watched.bursts.set_capacity(buffer.capacity);
        }
        self.keys[channel] = self.keys[channel].wrapping_add(GROWN.wrapping_mul(steps as u64));
    }

    #[inline]
    pub fn calls(&self, channel: ChannelId) -> &[u32] {
        &self.counts[channel.index() * self.classes..][..self.classes]
    }

    /// The mean rate that the calls on a channel really send.
    #[inline]
    pub fn carried(&self, channel: ChannelId) -> f64 {
        self.calls(channel).iter().zip(&self.setup.actual_means).map(|(&calls, mean)| f64::from(calls) * mean).sum()
    }

    #[inline]
    pub fn utilisation(&self, channel: ChannelId) -> f64 {
        self.carried(channel) / self.buffer(channel).capacity.max(f64::MIN_POSITIVE)
    }

    /// The same by the declared sources, which are all that a policy may know.
    #[inline]
    pub fn declared_utilisation(&self, channel: ChannelId) -> f64 {
        let rates =
            self.calls(channel).iter().zip(&self.setup.declared_means).map(|(&calls, mean)| f64::from(calls) * mean);
        rates.sum::<f64>() / self.buffer(channel).capacity.max(f64::MIN_POSITIVE)
    }

    #[inline]
    pub fn is_down(&self, channel: ChannelId) -> bool {
        self.failures[channel] > 0
    }

    #[inline]
    pub fn is_measured(&self) -> bool {
        !self.on_trial.is_empty()
    }

    /// Whether the sources are simulated, for an oracle that measures or for the count of lost cells.
    #[inline]
    pub fn has_bursts(&self) -> bool {
        self.traffic.is_some()
    }

    /// That of so many more calls at some capacity, if the channel's oracle goes by the measured rate.
    pub fn rate_test(&self, channel: ChannelId, class: ClassId, calls: u32, capacity: f64) -> Option<RateTest> {
        let traffic = self.traffic.as_ref().filter(|_| self.setup.model(channel).oracle.tests_rates())?;
        // The two directions of a call on a shared channel come together, so neither is there before the other.
        let others = self.setup.times_loaded(channel, class).min(calls.max(1)) - 1;
        let test = traffic.at(channel)?.monitor.as_ref()?.rate_test(class.index(), calls - others, capacity)?;
        Some(RateTest { added: f64::from(calls) * self.setup.declared[class].peak(), ..test })
    }

    /// The place in `counts` of a class on a channel.
    #[inline(always)]
    pub(super) fn place(&self, channel: ChannelId, class: ClassId) -> usize {
        channel.index() * self.classes + class.index()
    }

    /// Adds so many calls to a channel, or with a negative number takes them away. True if it is then within its limit.
    #[inline(always)]
    pub(super) fn count(&mut self, channel: ChannelId, class: ClassId, calls: i32) -> bool {
        let (place, key) = (self.place(channel, class), self.key(channel, class, calls.into()));
        (self.counts[place], self.keys[channel]) = (self.counts[place].wrapping_add_signed(calls), key);
        self.is_fixed || self.is_within(channel, key)
    }

    /// Whether the F of this mix is cached, and within the channel's limit. It is not for fixed rates.
    #[inline(always)]
    pub(super) fn is_within(&self, channel: ChannelId, key: u64) -> bool {
        self.cache.levels().at_least(key) < self.limits[channel]
    }

    /// The same for calls on trial, which no monitor is told of.
    #[inline(always)]
    pub(super) fn count_trial(&mut self, channel: ChannelId, class: ClassId, calls: i32) {
        self.count(channel, class, calls);
        if let Some(on_trial) = self.on_trial.get_mut(channel.index()) {
            *on_trial = (on_trial.0.wrapping_add_signed(calls), class);
        }
    }

    /// For more calls of a simple class, while no link is down. It refuses only where one hop's F′ is above a
    /// guarantee by itself, and is surely the largest.
    #[inline(always)]
    pub(super) fn screen(&self, channels: &[ChannelId], class: ClassId, calls: u32) -> Screened {
        let key = |channel| self.key(channel, class, calls.into());
        if self.is_fixed {
            let rate = self.strides[class.index() % CLASSES].saturating_mul(calls.into());
            let full = channels.iter().find(|&&hop| rate.saturating_add(self.keys[hop]) >= self.limits[hop]);
            return full.map_or(Screened::WithinLimits, |&full| Screened::Refused(full));
        }
        let (mut is_within, mut worst, mut highest, mut second) = (true, channels[0], 0, 0);
        for &channel in channels {
            let level = self.cache.levels().at_least(key(channel));
            is_within &= level < self.limits[channel];
            worst = select_unpredictable(level > highest, channel, worst);
            (highest, second) = (highest.max(level), second.max(highest.min(level)));
        }
        let (tightest, too_high) = self.tightest;
        let meets_tightest = (class == tightest) | (self.counts[self.place(worst, tightest)] > 0);
        if (too_high..LossLevel::END).contains(&highest) & (second < highest) & meets_tightest {
            Screened::Refused(worst)
        } else if is_within {
            Screened::WithinLimits
        } else {
            Screened::Unsure
        }
    }

    /// `None` sends every call on the channel past the shortcut.
    #[inline]
    pub(super) fn set_limit(&mut self, channel: ChannelId, allowance: Option<f64>) {
        self.limits[channel] = match allowance.filter(|_| !self.is_down(channel)) {
            None => 0,
            Some(_) if self.is_fixed => self.capacities[channel] + 1,
            Some(allowance) => LossLevel::first_above(allowance).0,
        };
    }

    #[inline(always)]
    pub(super) fn lower_limit(&mut self, channel: ChannelId, allowance: f64) {
        self.limits[channel] = self.limits[channel].min(LossLevel::first_above(allowance).0);
    }

    /// The key of a channel's mix with `extra` more calls of `class`.
    #[inline(always)]
    pub(super) fn key(&self, channel: ChannelId, class: ClassId, extra: i64) -> u64 {
        self.keys[channel].wrapping_add(self.strides[class.index() % CLASSES].wrapping_mul(extra as u64))
    }

    /// F now: as measured where there is evidence, else by formula.
    #[inline]
    pub fn loss(&self, channel: ChannelId, scope: LossScope) -> f64 {
        self.estimate(channel, ClassId::new(0), 0, scope)
    }

    /// F′, with `extra` more calls of `class`; `None` on a channel that is down.
    #[inline]
    pub fn loss_with(&self, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> Option<f64> {
        (!self.is_down(channel)).then(|| self.estimate(channel, class, extra, scope))
    }

    #[inline(always)]
    pub(super) fn estimate(&self, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> f64 {
        if self.is_fixed {
            let rate = self.strides[class.index() % CLASSES].saturating_mul(extra.into());
            return f64::from(rate.saturating_add(self.keys[channel]) > self.capacities[channel]);
        } else if self.is_measured()
            && let Some(measured) = self.measured(channel, class, extra)
        {
            return measured;
        }
        let whose = if let LossScope::Of(own) = scope { OWN_CELLS.wrapping_mul(own.index() as u64 + 1) } else { 0 };
        let key = self.key(channel, class, extra.into()).wrapping_add(whose);
        self.cache.loss(key).unwrap_or_else(|| self.ask_oracle(key, channel, class, extra, scope))
    }

    #[cold]
    fn ask_oracle(&self, key: u64, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> f64 {
        let calls = &mut [0; CLASSES][..self.classes];
        calls.copy_from_slice(self.calls(channel));
        calls[class] += extra;
        let loss = self.setup.loss_at(channel, self.buffer(channel), calls, scope);
        self.cache.put_loss(key, loss);
        if self.has_one_loss {
            self.cache.put_level(key, LossLevel::at_or_above(loss));
        }
        loss
    }

    /// What an allowance must cover: F, rounded up to its level. Where classes are told apart, it is the highest of
    /// their weighted losses.
    #[inline(always)]
    pub(super) fn bound(&self, channel: ChannelId) -> f64 {
        let key = self.keys[channel];
        self.cache.level(key).unwrap_or_else(|| self.find_level(key, channel)).value()
    }

    /// The one after the last, which never has a call.
    pub(super) fn spare_channel(&self) -> ChannelId {
        ChannelId::new(self.setup.channels().len())
    }

    #[cold]
    fn find_level(&self, key: u64, channel: ChannelId) -> LossLevel {
        let is_spare = channel == self.spare_channel();
        if self.has_one_loss && !is_spare {
            // The exact loss is not cached either, and looking for it would mean a wait for memory.
            return LossLevel::at_or_above(self.ask_oracle(key, channel, ClassId::new(0), 0, LossScope::All));
        }
        let scopes = self.setup.scopes.iter().filter(|_| !is_spare);
        let level = LossLevel::at_or_above(
            scopes.map(|&(scope, weight)| weight * self.loss(channel, scope)).fold(0.0, f64::max),
        );
        // Measurements change while the mix stays.
        if !self.is_measured() {
            self.cache.put_level(key, level);
        }
        level
    }

    #[inline(never)]
    fn measured(&self, channel: ChannelId, class: ClassId, extra: u32) -> Option<f64> {
        let (model, on_trial) = (self.setup.model(channel), self.on_trial[channel]);
        let (calls, of) = if on_trial.0 > 0 { on_trial } else { (extra, class) };
        if model.oracle.tests_rates() {
            // The test is of new calls. It takes those in progress to lose nothing, whatever it measures.
            return Some(f64::from(calls > 0 && !self.rate_test(channel, of, calls, model.buffer.capacity)?.passes()));
        }
        // Fading memory may still hold losses from mixes that could overflow.
        let highest = |class: &Class| class.source.peak().max(class.actual.peak());
        (model.measures_loss() && !self.peaks_fit(channel, class, extra, highest)).then_some(())?;
        let (monitor, extra, class) = (self.traffic.as_ref()?.at(channel)?, calls, of);
        match extra {
            0 => monitor.loss(),
            1 => monitor.loss_with(class.index()),
            // No bank sees further than one call, so each further one is taken to multiply F as the first did.
            _ => {
                let (now, next) = (monitor.loss()?, monitor.loss_with(class.index())?);
                Some((next * (next / now).max(1.0).powf(f64::from(extra - 1))).min(1.0))
            }
        }
    }

    fn peaks_fit(&self, channel: ChannelId, class: ClassId, extra: u32, peak: fn(&Class) -> f64) -> bool {
        let present = self.calls(channel).iter().zip(&self.setup.classes);
        let sum: f64 = present.map(|(&calls, class)| f64::from(calls) * peak(class)).sum();
        fits(sum + f64::from(extra) * peak(&self.setup.classes[class]), self.buffer(channel).capacity)
    }

    /// Whether F′ rests on measurement. `None` where there is nothing to measure, as under the peak cap.
    pub fn has_evidence(&self, channel: ChannelId, class: ClassId) -> Option<bool> {
        (self.setup.model(channel).measures_loss() && !self.is_down(channel)).then_some(())?;
        let is_measured = self.measured(channel, class, 1).is_some();
        (is_measured || !self.peaks_fit(channel, class, 1, |class| class.source.peak())).then_some(is_measured)
    }

    /// Failures beneath one channel may overlap.
    pub(super) fn count_failure(&mut self, channel: ChannelId, step: i32) {
        self.failures[channel] = self.failures[channel].wrapping_add_signed(step);
    }
}
