//! The mix on each channel, and what its oracle makes of it.

use std::sync::Arc;

use super::cache::LossCache;
use super::setup::{LossScope, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::Seed;
use crate::oracle::{Buffer, Monitor};
use crate::traffic::Class;
use crate::units::fits;

/// Added to a mix's key once for each class up to the one whose own loss is meant.
const OWN_CELLS: u64 = 0x9e37_79b9_7f4a_7c15;

/// Added to a mix's key for each step that its channel has grown by.
const GROWN: u64 = 0xd1b5_4a32_d192_ed03;

pub struct Mixes {
    pub(super) setup: Arc<Setup>,
    classes: usize,
    /// The mean rate that a call of each class really sends.
    means: Vec<f64>,
    /// The calls of each class, channel after channel, and then those of the channel that fills up short paths.
    pub(super) calls: Vec<u32>,
    pub(super) keys: Vec<u64>,
    /// Where VPs are resized: the steps that each channel has gained, and its buffer now.
    pub(super) resized: Vec<(i64, Buffer)>,
    pub(super) strides: Vec<u64>,
    pub(super) cache: LossCache,
    /// The failed links beneath each channel, and their sum.
    failures: Vec<u32>,
    all_failures: u32,
    /// Empty unless some channel measures.
    monitors: Vec<Option<Box<dyn Monitor>>>,
}

impl Mixes {
    pub(super) fn new(setup: &Arc<Setup>, seed: Seed) -> Self {
        let (channels, classes) = (setup.channels().len(), setup.classes.len());
        let monitor = |channel: ChannelId| {
            let model = setup.model(channel);
            Some(model.oracle.measurement()?.monitor(&model.buffer, &setup.classes, seed.with(channel.index() as u64)))
        };
        Self {
            setup: setup.clone(),
            classes,
            means: setup.classes.iter().map(|class| class.actual.mean()).collect(),
            calls: vec![0; (channels + 1) * classes],
            keys: setup.channels().map(|channel| setup.model(channel).base_key).collect(),
            resized: setup
                .channels()
                .filter(|_| setup.resizing.is_some())
                .map(|channel| (0, setup.model(channel).buffer))
                .collect(),
            strides: LossCache::strides(classes),
            cache: LossCache::of_this_thread(),
            failures: vec![0; channels],
            all_failures: 0,
            monitors: if setup.is_measured() { setup.channels().map(monitor).collect() } else { Vec::new() },
        }
    }

    #[inline]
    pub fn buffer(&self, channel: ChannelId) -> &Buffer {
        self.resized.get(channel.index()).map_or(&self.setup.model(channel).buffer, |resized| &resized.1)
    }

    pub(super) fn steps_gained(&self, channel: ChannelId) -> i64 {
        self.resized[channel].0
    }

    pub(super) fn resize(&mut self, channel: ChannelId, steps: i64, step: f64) {
        let (gained, buffer) = &mut self.resized[channel];
        *gained += steps;
        buffer.capacity = (self.setup.model(channel).buffer.capacity + *gained as f64 * step).max(0.0);
        self.keys[channel] = self.keys[channel].wrapping_add(GROWN.wrapping_mul(steps as u64));
    }

    #[inline]
    pub fn calls(&self, channel: ChannelId) -> &[u32] {
        &self.calls[channel.index() * self.classes..][..self.classes]
    }

    /// The mean rate that the calls on a channel really send.
    #[inline]
    pub fn carried(&self, channel: ChannelId) -> f64 {
        self.calls(channel).iter().zip(&self.means).map(|(&calls, mean)| f64::from(calls) * mean).sum()
    }

    #[inline]
    pub fn utilisation(&self, channel: ChannelId) -> f64 {
        self.carried(channel) / self.buffer(channel).capacity.max(f64::MIN_POSITIVE)
    }

    #[inline]
    pub fn is_down(&self, channel: ChannelId) -> bool {
        self.failures[channel] > 0
    }

    #[inline]
    pub(super) fn has_failures(&self) -> bool {
        self.all_failures > 0
    }

    #[inline]
    pub fn is_measured(&self) -> bool {
        !self.monitors.is_empty()
    }

    /// F by formula, with `extra` more calls of `class`.
    #[inline(always)]
    pub(super) fn formula(&self, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> f64 {
        let whose = if let LossScope::Of(own) = scope { OWN_CELLS.wrapping_mul(own.index() as u64 + 1) } else { 0 };
        let key = self.keys[channel].wrapping_add(self.strides[class].wrapping_mul(extra.into())).wrapping_add(whose);
        match self.cache.get(key) {
            Some(loss) => loss,
            None => self.compute(key, channel, class, extra, scope),
        }
    }

    #[cold]
    fn compute(&self, key: u64, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> f64 {
        let calls = &mut [0; crate::limits::CLASSES][..self.classes];
        calls.copy_from_slice(self.calls(channel));
        calls[class] += extra;
        let loss = self.setup.loss_at(channel, self.buffer(channel), calls, scope);
        self.cache.put(key, loss);
        loss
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

    #[inline]
    pub(super) fn estimate(&self, channel: ChannelId, class: ClassId, extra: u32, scope: LossScope) -> f64 {
        let measured = if self.is_measured() { self.measured(channel, class, extra) } else { None };
        measured.unwrap_or_else(|| self.formula(channel, class, extra, scope))
    }

    fn measured(&self, channel: ChannelId, class: ClassId, extra: u32) -> Option<f64> {
        let monitor = self.monitors[channel].as_ref()?;
        // Fading memory may still hold losses from mixes that could overflow.
        if self.peaks_fit(channel, class, extra, |class| class.source.peak().max(class.actual.peak())) {
            return None;
        }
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
        self.monitors[channel].as_ref().filter(|_| !self.is_down(channel))?;
        let is_measured = self.measured(channel, class, 1).is_some();
        (is_measured || !self.peaks_fit(channel, class, 1, |class| class.source.peak())).then_some(is_measured)
    }

    /// Adds a call to a channel, or with a `step` of −1 takes one away.
    #[inline(always)]
    pub(super) fn count(&mut self, channel: ChannelId, class: ClassId, step: i32) {
        let calls = &mut self.calls[channel.index() * self.classes + class.index()];
        *calls = calls.wrapping_add_signed(step);
        self.keys[channel] = self.keys[channel].wrapping_add(self.strides[class].wrapping_mul(step as u64));
    }

    /// The same for the channel's monitor, if it has one.
    pub(super) fn tell_monitor(&mut self, channel: ChannelId, class: ClassId, step: i32) {
        match self.monitors.get_mut(channel.index()) {
            Some(Some(monitor)) if step > 0 => monitor.add(class.index()),
            Some(Some(monitor)) => monitor.remove(class.index()),
            _ => {}
        }
    }

    /// Lets `change` set the calls of each class, channel after channel. No channel may measure or be down.
    #[inline]
    pub fn recount(&mut self, change: impl FnOnce(&mut [u32])) {
        change(&mut self.calls[..self.keys.len() * self.classes]);
        for (channel, (key, calls)) in
            self.setup.channels().zip(self.keys.iter_mut().zip(self.calls.chunks(self.classes)))
        {
            let parts = calls.iter().zip(&self.strides).map(|(&calls, stride)| stride.wrapping_mul(calls.into()));
            *key = parts.fold(self.setup.model(channel).base_key, u64::wrapping_add);
        }
    }

    /// Runs the channel's sources, if it measures them.
    pub(super) fn advance(&mut self, channel: ChannelId, seconds: f64) -> bool {
        self.monitors[channel].as_mut().map(|monitor| monitor.advance(seconds)).is_some()
    }

    /// Closes a channel, whose calls must have been removed. Failures beneath one channel may overlap.
    pub fn fail(&mut self, channel: ChannelId) {
        self.failures[channel] += 1;
        self.all_failures += 1;
    }

    pub fn repair(&mut self, channel: ChannelId) {
        self.failures[channel] -= 1;
        self.all_failures -= 1;
    }
}
