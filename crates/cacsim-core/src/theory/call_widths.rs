//! How many calls of each class would fill a channel of any capacity, by its admission region.

use std::sync::Arc;

use crate::admission::{LossScope, Memo, Setup};
use crate::ids::{ChannelId, ClassId};
use crate::numeric::last_true;
use crate::oracle::{Buffer, Mix};
use crate::sim::Scenario;
use crate::units::RATE_TOLERANCE;

/// Mixes are looked at in steps of this factor, so that links share them.
const GRAIN: f64 = 1.15;
const MOST_STEPS: u32 = 110;
/// A class's width is found from further calls that take about this share of the mix's capacity.
const PROBE: f64 = 0.04;
const BISECTIONS: usize = 16;

/// A channel's oracle and buffer, and the hops that share a guarantee.
type ChannelKind = (usize, [u64; 3]);

pub struct CallWidths {
    scenario: Arc<Scenario>,
    setup: Arc<Setup>,
    /// By the class, the capacity and the limit.
    alone: Memo<(ChannelKind, ClassId, [u64; 2]), f64>,
    /// The capacity that a mix needs.
    needs: Memo<(ChannelKind, Vec<u32>), f64>,
}

/// A channel, as some calls use it.
#[derive(Clone, Copy)]
pub struct UsedChannel<'a> {
    pub channel: ChannelId,
    /// For each class: how many times a call loads it, and its part of the Erlangs offered.
    pub uses: &'a [u32],
    pub shares: &'a [f64],
    /// The mean hops that its calls' guarantees are spread over.
    pub hops: f64,
}

impl CallWidths {
    pub fn new(scenario: &Arc<Scenario>, setup: &Arc<Setup>) -> Self {
        Self { scenario: scenario.clone(), setup: setup.clone(), alone: Memo::default(), needs: Memo::default() }
    }

    /// For each class, the calls that would fill the channel. With several bursty classes, they are the ends of the plane that
    /// touches the region where the offered mix meets its boundary.
    pub fn filling(&self, used: UsedChannel, capacity: f64) -> Vec<f64> {
        let setup = &*self.setup;
        let present = || setup.class_ids().filter(|&class| used.uses[class] > 0);
        let tightest = present().map(|class| setup.limit(class)).fold(1.0, f64::min);
        let limit =
            |class| if setup.scope_of(class) == LossScope::All { tightest } else { setup.limit(class) } / used.hops;
        let mut calls = vec![0.0; used.uses.len()];
        present().for_each(|class| {
            calls[class] = self.alone(used, class, capacity, limit(class)) / f64::from(used.uses[class])
        });
        let allocates = |class: ClassId| setup.model(used.channel).oracle.allocation(&setup.declared[class]).is_some();
        if present().count() > 1 && !present().all(allocates) && present().all(|class| calls[class] >= 1.0) {
            return self.in_mix(used, capacity, &limit).unwrap_or(calls);
        }
        calls
    }

    fn buffer(&self, channel: ChannelId, capacity: f64) -> Buffer {
        let hop = self.setup.table.overlay.channels[channel].carrier.hop(&self.scenario.topology);
        let size = hop.buffer.map_or(0.0, |size| size.cells(capacity, self.scenario.cell));
        Buffer { capacity, size, ..self.setup.model(channel).buffer }
    }

    fn kind(&self, UsedChannel { channel, hops, .. }: UsedChannel) -> ChannelKind {
        let (model, [small, large]) =
            (self.setup.model(channel), [1.0, 1e6].map(|rate| self.buffer(channel, rate).size));
        (Arc::as_ptr(&model.oracle).addr() + model.buffer.servers as usize, [small, large, hops].map(f64::to_bits))
    }

    /// Between whole numbers, it goes by the logarithm of the loss.
    fn alone(&self, used: UsedChannel, class: ClassId, capacity: f64, limit: f64) -> f64 {
        let (setup, source) = (&*self.setup, &self.setup.declared[class]);
        if let Some(rate) = setup.model(used.channel).oracle.allocation(source) {
            return capacity * (1.0 + RATE_TOLERANCE) / rate;
        }
        self.alone.get((self.kind(used), class, [capacity, limit].map(f64::to_bits)), || {
            let buffer = self.buffer(used.channel, capacity);
            let loss = |count: u32| {
                let calls: Vec<u32> = setup.class_ids().map(|other| count * u32::from(other == class)).collect();
                setup.loss_at(used.channel, &buffer, &calls, setup.scope_of(class))
            };
            let most = last_true((capacity / source.peak()) as u32, crate::limits::CALLS_ON_LINK, |count| {
                loss(count) <= limit
            });
            let (under, over) = (loss(most), loss(most + 1));
            f64::from(most)
                + if under > 0.0 { ((limit / under).ln() / (over / under).ln()).clamp(0.0, 0.999) } else { 0.0 }
        })
    }

    /// `None` if the capacity does not hold a call of each class at once.
    fn in_mix(&self, used: UsedChannel, capacity: f64, limit: &dyn Fn(ClassId) -> f64) -> Option<Vec<f64>> {
        let sources = &self.setup.declared;
        let mix = |step: u32| {
            let calls = |share: f64| {
                GRAIN.powf(f64::from(step - 1) + (share.ln() / GRAIN.ln()).round()).round().max(1.0) as u32
            };
            Vec::from_iter(used.shares.iter().zip(used.uses).map(|(&share, uses)| uses * calls(share)))
        };
        let rough = |class: usize| sources[class].mean() + sources[class].variance().sqrt();
        let mean_width: f64 = (0..sources.len()).map(|class| used.shares[class] * rough(class)).sum();
        let guess = 1 + ((capacity / mean_width).ln() / GRAIN.ln()) as u32;
        let step = last_true(guess, MOST_STEPS, |step| self.need(used, mix(step), limit) <= capacity);
        let calls = (step > 0).then(|| mix(step))?;
        let (need, size) = (
            self.need(used, calls.clone(), limit),
            (0..calls.len()).map(|class| f64::from(calls[class]) * rough(class)).sum::<f64>(),
        );
        let width = |class: usize| {
            let (mut more, added) = (calls.clone(), (PROBE * size / rough(class)).ceil());
            more[class] += added as u32;
            ((self.need(used, more, limit) - need) / added)
                .clamp(0.5 * sources[class].mean(), 2.0 * sources[class].peak())
        };
        let widths = Vec::from_iter((0..calls.len()).map(|class| if calls[class] > 0 { width(class) } else { 0.0 }));
        let room =
            capacity - need + widths.iter().zip(&calls).map(|(width, &calls)| width * f64::from(calls)).sum::<f64>();
        let filling = |(width, &uses): (&f64, &u32)| if uses > 0 { room / width / f64::from(uses) } else { 0.0 };
        Some(widths.iter().zip(used.uses).map(filling).collect())
    }

    fn need(&self, used: UsedChannel, calls: Vec<u32>, limit: &dyn Fn(ClassId) -> f64) -> f64 {
        self.needs.get((self.kind(used), calls.clone()), || {
            let (setup, mix) = (&*self.setup, Mix { sources: &self.setup.declared, calls: &calls });
            let holds = |capacity: f64| {
                let buffer = self.buffer(used.channel, capacity);
                let mut present = setup.class_ids().filter(|&class| calls[class] > 0);
                present.all(|class| setup.loss_at(used.channel, &buffer, &calls, setup.scope_of(class)) <= limit(class))
            };
            let enough = (0..20)
                .map(|doublings| mix.sum(|source| source.peak()) * f64::from(1 << doublings))
                .find(|&high| holds(high));
            let halve = |[low, high]: [f64; 2], _| {
                let middle = (low * high).sqrt();
                if holds(middle) { [low, middle] } else { [middle, high] }
            };
            enough.map_or(f64::INFINITY, |high| (0..BISECTIONS).fold([0.99 * mix.mean(), high], halve)[1])
        })
    }
}
