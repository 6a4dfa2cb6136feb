//! The mix on each channel, and what its oracle makes of it.

use super::Setup;
use super::cache::LossCache;
use crate::numeric::Seed;
use crate::oracle::Monitor;
use crate::stats::Tally;
use crate::traffic::Class;
use crate::units::fits;

/// Added to a channel's key for each failed link beneath it, so that the fast path needs no test for failures.
const DOWN: u64 = 0x9e37_79b9_7f4a_7c15;

pub struct Mixes<'a> {
    setup: &'a Setup,
    classes: usize,
    /// The calls of each class, channel after channel.
    calls: Vec<u32>,
    keys: Vec<u64>,
    strides: Vec<u64>,
    cache: LossCache,
    /// The failed links beneath each channel.
    failures: Vec<u32>,
    /// Empty unless some channel measures.
    monitors: Vec<Option<Box<dyn Monitor>>>,
    /// For each measuring channel, the estimates of F′ asked for above the peak cap, and those with no evidence.
    pub fallbacks: Vec<Tally>,
}

impl<'a> Mixes<'a> {
    pub(super) fn new(setup: &'a Setup, seed: Seed) -> Self {
        let (channels, classes) = (setup.channels(), setup.classes.len());
        let monitor = |channel: usize| {
            let kind = setup.kind(channel);
            Some(kind.oracle.measurement()?.monitor(&kind.buffer, &setup.classes, seed.with(channel as u64)))
        };
        let monitors: Vec<_> = (0..channels).filter(|_| setup.is_measured()).map(monitor).collect();
        Self {
            setup,
            classes,
            calls: vec![0; channels * classes],
            keys: (0..channels).map(|channel| setup.kind(channel).base_key).collect(),
            strides: LossCache::strides(classes),
            cache: LossCache::take(),
            failures: vec![0; channels],
            fallbacks: vec![Tally::default(); monitors.len()],
            monitors,
        }
    }

    pub(super) fn close(self) -> Vec<Tally> {
        self.cache.give_back();
        self.fallbacks
    }

    pub fn calls(&self, channel: usize) -> &[u32] {
        &self.calls[channel * self.classes..][..self.classes]
    }

    /// The mean rate that the calls on a channel really send.
    pub fn carried(&self, channel: usize) -> f64 {
        self.calls(channel)
            .iter()
            .zip(&self.setup.classes)
            .map(|(&calls, class)| f64::from(calls) * class.actual.mean())
            .sum()
    }

    pub fn is_down(&self, channel: usize) -> bool {
        self.failures[channel] > 0
    }

    #[inline]
    pub(super) fn is_measured(&self) -> bool {
        !self.monitors.is_empty()
    }

    /// F by formula with `extra` more calls of `class`; infinite on a channel that is down.
    #[inline(always)]
    pub fn formula(&mut self, channel: usize, class: usize, extra: u32) -> f64 {
        let key = self.keys[channel].wrapping_add(self.strides[class].wrapping_mul(extra.into()));
        self.cache.get(key).unwrap_or_else(|| self.compute(key, channel, class, extra))
    }

    #[cold]
    fn compute(&mut self, key: u64, channel: usize, class: usize, extra: u32) -> f64 {
        self.calls[channel * self.classes + class] += extra;
        let loss = if self.is_down(channel) { f64::INFINITY } else { self.setup.loss(channel, self.calls(channel)) };
        self.calls[channel * self.classes + class] -= extra;
        self.cache.put(key, loss);
        loss
    }

    /// F now: as measured where there is evidence, else by formula. A channel that is down carries nothing.
    #[inline]
    pub fn loss(&mut self, channel: usize) -> f64 {
        if self.is_measured()
            && let Some(loss) = self.measured(channel, 0, 0)
        {
            return loss;
        }
        Some(self.formula(channel, 0, 0)).filter(|loss| loss.is_finite()).unwrap_or(0.0)
    }

    /// F′, with `extra` more calls of `class`.
    pub fn loss_with(&mut self, channel: usize, class: usize, extra: u32) -> f64 {
        self.measured(channel, class, extra).unwrap_or_else(|| self.formula(channel, class, extra))
    }

    fn measured(&self, channel: usize, class: usize, extra: u32) -> Option<f64> {
        let monitor = self.monitors.get(channel)?.as_ref().filter(|_| !self.is_down(channel))?;
        // Fading memory may still hold losses from mixes that could overflow.
        if self.peaks_fit(channel, class, extra, |class| class.source.peak().max(class.actual.peak())) {
            return None;
        }
        match extra {
            0 => monitor.loss(),
            1 => monitor.loss_with(class),
            // No bank sees further than one call, so each further one is taken to multiply F as the first did.
            _ => {
                let (now, next) = (monitor.loss()?, monitor.loss_with(class)?);
                Some((next * (next / now).max(1.0).powf(f64::from(extra - 1))).min(1.0))
            }
        }
    }

    fn peaks_fit(&self, channel: usize, class: usize, extra: u32, peak: fn(&Class) -> f64) -> bool {
        let present = self.calls(channel).iter().zip(&self.setup.classes);
        let sum: f64 = present.map(|(&calls, class)| f64::from(calls) * peak(class)).sum();
        fits(sum + f64::from(extra) * peak(&self.setup.classes[class]), self.setup.kind(channel).buffer.capacity)
    }

    /// Notes whether the F′ of a decision rests on measurement. Under the peak cap there is nothing to measure.
    pub(super) fn note_basis(&mut self, channel: usize, class: usize) {
        if self.monitors[channel].is_some() && !self.is_down(channel) {
            let is_measured = self.measured(channel, class, 1).is_some();
            if is_measured || !self.peaks_fit(channel, class, 1, |class| class.source.peak()) {
                self.fallbacks[channel] += Tally { offered: 1, lost: (!is_measured).into() };
            }
        }
    }

    /// Adds a call to a channel, or with a `step` of −1 takes one away.
    #[inline(always)]
    pub(super) fn count(&mut self, channel: usize, class: usize, step: i32) {
        let calls = &mut self.calls[channel * self.classes + class];
        *calls = calls.wrapping_add_signed(step);
        self.keys[channel] = self.keys[channel].wrapping_add(self.strides[class].wrapping_mul(step as u64));
    }

    /// The same for the channel's monitor, if it has one.
    pub(super) fn tell_monitor(&mut self, channel: usize, class: usize, step: i32) {
        match self.monitors.get_mut(channel) {
            Some(Some(monitor)) if step > 0 => monitor.add(class),
            Some(Some(monitor)) => monitor.remove(class),
            _ => {}
        }
    }

    /// Lets `change` set the calls of each class, channel after channel. No channel may measure or be down.
    #[inline]
    pub fn recount(&mut self, change: impl FnOnce(&mut [u32])) {
        change(&mut self.calls);
        for (channel, (key, calls)) in self.keys.iter_mut().zip(self.calls.chunks(self.classes)).enumerate() {
            let parts = calls.iter().zip(&self.strides).map(|(&calls, stride)| stride.wrapping_mul(calls.into()));
            *key = parts.fold(self.setup.kind(channel).base_key, u64::wrapping_add);
        }
    }

    /// Runs the channel's sources, if it measures them.
    pub(super) fn advance(&mut self, channel: usize, seconds: f64) -> bool {
        self.monitors[channel].as_mut().map(|monitor| monitor.advance(seconds)).is_some()
    }

    /// Counts a failure beneath an emptied channel, or with a `step` of −1 a repair.
    pub(super) fn fail(&mut self, channel: usize, step: i32) {
        self.failures[channel] = self.failures[channel].wrapping_add_signed(step);
        self.keys[channel] = self.keys[channel].wrapping_add(DOWN.wrapping_mul(step as u64));
    }
}
